"""Finding the mistakes in a plan, and running its examples."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any

from provisions.diagnostics import Diagnostic
from provisions.operations.plans.checking import ExamplesReport, examples_of, mistakes_in
from provisions.operations.plans.selection import PathLike, select


def check(
    plan: PathLike, *, known_at: date | str | None = None, settings: Mapping[str, Any] | None = None
) -> list[Diagnostic]:
    """Every mistake, doubt and warning in a plan, in each of its amendments, and in its assumptions and examples."""
    return mistakes_in(select(plan, known_at, settings))


def run_examples(
    plan: PathLike, *, known_at: date | str | None = None, settings: Mapping[str, Any] | None = None
) -> ExamplesReport:
    """Run the examples in a plan's folder. Raises `PlanError` if the plan or an example has a mistake."""
    return examples_of(select(plan, known_at, settings))
