"""Runs a crowd of members through the batch evaluator, to pick the few who are worth the exact one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import ProvisionsError
from provisions.evaluation.batch.block import Block
from provisions.evaluation.batch.block_sizing import TooLarge
from provisions.evaluation.batch.outcomes import evaluate
from provisions.evaluation.results import results_of
from provisions.evaluation.timelines import length_array
from provisions.extracts.columns import MEMBER_ID, Reading
from provisions.extracts.members import Members, read_members
from provisions.extracts.records import RecordsFile, no_records, read_records
from provisions.proving.ranges import Candidate, Range, Row, as_cell
from provisions.proving.subject import Side, Subject
from provisions.values.faults import Array

_OF_EACH_KIND = 2
# A block cannot be stopped part-way, and over thousands of steps it would outlast any time limit.
_MOST_STEPS = 120


def frame_of(rows: Iterable[tuple[str, Row]], columns: Mapping[str, Range]) -> pl.DataFrame:
    """The text of an extract, from rows and the identifiers of their members."""
    cells = [
        {name: as_cell(row[name], each.type) for name, each in columns.items()} | {MEMBER_ID.name: identifier}
        for identifier, row in rows
    ]
    return pl.DataFrame(cells, schema=dict.fromkeys((MEMBER_ID.name, *columns), pl.String))


def sift(subject: Subject, crowd: Sequence[Candidate], check_time: Callable[[], None]) -> list[Candidate]:
    """A few for each combination of statuses, and of outputs that rise or fall. No verdict rests on this."""
    try:
        crowd = list(compress(crowd, np.all([_is_short(*each) for each in _read(subject, crowd)], axis=0)))
        if not crowd:
            return []
        results = []
        for side, members in _read(subject, crowd):
            check_time()
            outcomes = evaluate(side.dependencies, side.calculation, members)
            results.append(results_of(side.plan, side.calculation, members, outcomes).by_member.to_dicts())
    except (ProvisionsError, TooLarge):
        return []
    kinds: dict[object, list[Candidate]] = {}
    for candidate, old, new in zip(crowd, results[0], results[-1], strict=True):
        moves = (_move(old[name], new[name]) for name in subject.shared)
        kinds.setdefault((old["status"], new["status"], *moves), []).append(candidate)
    return [each for alike in kinds.values() for each in alike[:_OF_EACH_KIND]]


def _read(subject: Subject, crowd: Sequence[Candidate]) -> Iterator[tuple[Side, Members]]:
    ranges, named = subject.ranges, [(f"M{k}", each) for k, each in enumerate(crowd)]
    members = frame_of(((name, each.inputs) for name, each in named), ranges.inputs)
    records = {
        history: frame_of(((name, row) for name, each in named for row in each.records[history]), fields)
        for history, fields in ranges.fields.items()
    }
    for side in subject.sides:
        plan, reading = side.plan, Reading(side.plan.currency, decimal_mark="point")
        read = read_members(members, plan.identifier, side.needs.inputs, reading)
        for name, layout in side.needs.records.items():
            file = RecordsFile(records[name], layout, plan.identifier, reading)
            read.records[name] = read_records(file, read) if len(records[name]) else no_records(read, layout)
        yield side, read


def _is_short(side: Side, members: Members) -> Array:
    """Whether each member has few steps in every timeline."""
    block = Block(side.dependencies, side.calculation, members, slice(0, len(members)))
    reached = side.dependencies.reached_from(side.dependencies.roots_of(side.calculation))
    short = np.ones(len(members), dtype=bool)
    for timeline in (each for name, each in side.plan.timelines.items() if name in reached):
        with np.errstate(all="ignore"):
            steps = length_array(timeline, *(block.work(bound).data for bound in timeline.bounds))
        short &= ~steps.rows & (steps.data <= _MOST_STEPS)
    return short


def _move(before: Any, after: Any) -> object:
    if isinstance(before, list) and isinstance(after, list):
        return frozenset(map(_move, before, after)), _move(len(before), len(after))
    if before is None or type(before) is not type(after):
        return None
    return (before < after) - (after < before)
