"""Finds the sample extracts that come with a plan, by name."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from provisions.diagnostics import ExtractError, listed, quoted
from provisions.documents import bundled

_FOLDER = "extracts"


def sample_or_same(source: Any, plans: list[str], own: Path | None = None) -> Any:
    """The sample that `source` names, among those of the bundled `plans`; or else `source`. A real file comes first.

    The plan's `own` folder may hold real members, so there a name must have no extension: a file that was typed in
    the wrong folder is never swapped for another.
    """
    if not isinstance(source, str | os.PathLike) or os.path.lexists(text := os.fspath(source)):
        return source
    path, names = Path(text), bundled.plan_names()
    match path.parts:
        case ("plans", plan, "extracts", name) if plan in names:
            folders = [bundled.PLANS / plan / _FOLDER]
        case (name,) if name == text:
            folders = [bundled.PLANS / each / _FOLDER for each in plans if each in names]
            folders[:0] = [own / _FOLDER] if own and not path.suffix else []
        case _:
            return source
    samples = [each for folder in folders for each in sorted(folder.glob("*.*"))]
    if found := next((each for each in samples if name in (each.name, each.stem)), None):
        return found
    if samples and not path.suffix and "#" not in name:
        known = listed(list(dict.fromkeys(each.stem for each in samples)))
        raise ExtractError.of("no-file", f"There is no file or sample {quoted(name)}. The plan's samples are {known}.")
    return source
