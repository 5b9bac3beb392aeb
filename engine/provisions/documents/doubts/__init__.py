"""Warnings about formulas that load, and do not mean what they seem to. No value changes: each says what to write."""

from __future__ import annotations

from provisions.diagnostics import Diagnostic
from provisions.documents.dependencies import Dependencies
from provisions.documents.doubts import hidden_names, own_history, uncarried_periods, unpinned_days
from provisions.documents.doubts.formulas import own_formulas


def doubts_about(dependencies: Dependencies) -> list[Diagnostic]:
    """The plan must have no mistakes."""
    formulas = list(own_formulas(dependencies))
    kinds = (own_history, hidden_names, uncarried_periods, unpinned_days)
    return [doubt for kind in kinds for doubt in kind.doubts(dependencies, formulas)]
