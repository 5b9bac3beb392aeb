"""Runs a crowd of members through the batch evaluator, to pick the few who are worth the exact one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import polars as pl

from provisions.diagnostics import ProvisionsError
from provisions.evaluation.batch.outcomes import evaluate
from provisions.evaluation.results import results_of
from provisions.extracts.columns import MEMBER_ID, Reading
from provisions.extracts.members import read_members
from provisions.extracts.records import RecordsFile, no_records, read_records
from provisions.proving.ranges import Candidate, Range, Row, as_cell
from provisions.proving.subject import Side, Subject

_OF_EACH_KIND = 2


def frame_of(rows: Iterable[tuple[str, Row]], columns: Mapping[str, Range]) -> pl.DataFrame:
    """The text of an extract, from rows and the identifiers of their members."""
    cells = [
        {name: as_cell(row[name], each.type) for name, each in columns.items()} | {MEMBER_ID.name: identifier}
        for identifier, row in rows
    ]
    return pl.DataFrame(cells, schema=dict.fromkeys((MEMBER_ID.name, *columns), pl.String))


def sift(subject: Subject, crowd: Sequence[Candidate], check_time: Callable[[], None]) -> list[Candidate]:
    """A few for each combination of statuses, and of outputs that rise or fall. No verdict rests on this."""
    ranges, named = subject.ranges, [(f"M{k}", each) for k, each in enumerate(crowd)]
    members = frame_of(((name, each.inputs) for name, each in named), ranges.inputs)
    records = {
        history: frame_of(((name, row) for name, each in named for row in each.records[history]), fields)
        for history, fields in ranges.fields.items()
    }
    results = []
    for side in subject.sides:
        check_time()
        try:
            results.append(_results(side, members, records))
        except ProvisionsError:
            return []
    kinds: dict[object, list[Candidate]] = {}
    for candidate, old, new in zip(crowd, results[0], results[-1], strict=True):
        moves = (_move(old[name], new[name]) for name in subject.shared)
        kinds.setdefault((old["status"], new["status"], *moves), []).append(candidate)
    return [each for alike in kinds.values() for each in alike[:_OF_EACH_KIND]]


def _results(side: Side, members: pl.DataFrame, records: Mapping[str, pl.DataFrame]) -> list[dict[str, Any]]:
    plan, reading = side.plan, Reading(side.plan.currency, decimal_mark="point")
    read = read_members(members, plan.identifier, side.needs.inputs, reading)
    for name, layout in side.needs.records.items():
        file = RecordsFile(records[name], layout, plan.identifier, reading)
        read.records[name] = read_records(file, read) if len(records[name]) else no_records(read, layout)
    outcomes = evaluate(side.dependencies, side.calculation, read)
    return results_of(plan, side.calculation, read, outcomes).by_member.to_dicts()


def _move(before: Any, after: Any) -> object:
    if isinstance(before, list) and isinstance(after, list):
        return frozenset(map(_move, before, after)), _move(len(before), len(after))
    if before is None or type(before) is not type(after):
        return None
    return (before < after) - (after < before)
