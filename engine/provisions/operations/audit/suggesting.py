"""Suggesting members for the branches and boundaries that a plan's examples miss."""

from __future__ import annotations

from dataclasses import dataclass

from provisions.diagnostics import Diagnostics, PlanError
from provisions.documents.resolving.examples import ExampleReader
from provisions.operations.audit.proving import limits_from
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.proving import suggesting
from provisions.reports.result_files.suggested_examples import document

TIME_LIMIT = 120.0


@dataclass(frozen=True)
class Suggested:
    """Of the small edits `tried`, those that no example notices have `members`, or are `idle`, or `undecided`."""

    document: str
    members: int
    tried: int
    idle: int
    undecided: int


def suggest(loaded: LoadedPlan, time_limit: float = TIME_LIMIT) -> Suggested:
    seconds, selection, diagnostics = limits_from(time_limit).seconds, loaded.selection, Diagnostics()
    reader = ExampleReader(loaded.folder, selection.amendments, selection.known_at, selection.settings, diagnostics)
    examples = list(reader.examples())
    diagnostics.raise_if_failed()
    variants = [loaded.resolved]
    for name in loaded.amendments:
        if name not in loaded.applied:
            try:
                variants.append(loaded.overlaid([name]).resolved)
            except PlanError:  # `check` reports it
                continue
    if doubts := dict.fromkeys(doubt.diagnostic for each in variants for doubt in each.plan.doubts):
        raise PlanError(list(doubts))
    found = suggesting.suggest(variants, examples, seconds)
    return Suggested(
        document(found, loaded.plan), len(found.members), found.tried, len(found.idle), len(found.undecided)
    )
