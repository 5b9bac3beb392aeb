"""Starting a new plan."""

from __future__ import annotations

from pathlib import Path

from provisions.operations.plans.selection import PathLike
from provisions.operations.plans.starting import make_starter


def new_plan(folder: PathLike) -> Path:
    """Make a small working plan in a new or empty folder, with copies of the schemas for editors to use."""
    return make_starter(folder)
