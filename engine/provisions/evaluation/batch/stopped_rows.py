"""Words the messages of rows that the batch knows to fail, once for each distinct set of figures."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from provisions.documents.plan import Plan, Requirement
from provisions.evaluation.batch.marked_rows import Failure
from provisions.evaluation.fault_wording import at, in_rule, step_of
from provisions.evaluation.notices import refusal
from provisions.messages import Message
from provisions.values import arrays, numbers
from provisions.values.arrays import Data, Lists
from provisions.values.faults import Array, Fault
from provisions.values.numbers import Estimate, Scaled


class Stopped(NamedTuple):
    """`which` has the index in `messages` for each of the `rows`. The messages lack the lines that they name."""

    rows: Array
    messages: Sequence[Message]
    which: Array
    names_member: bool
    # The records, and the step, of a record that it names.
    record: tuple[str, int] | None = None


def by_failure(plan: Plan, failure: Failure, rows: Array) -> Stopped:
    """Without any of the `rows` that turn out not to fail."""
    assert failure.culprit is not None
    rule, step, assumed, step_value = failure.culprit
    timeline = plan.timelines.get(rule.per or "")

    def word(when: Any, *values: Any) -> Message | None:
        try:
            failure.attempt(*values[len(assumed) :])
        except Fault as fault:
            case = [(name, value) for (name, _), value in zip(assumed, values, strict=False)]
            return at(step_of(timeline, when) if timeline else None, in_rule(rule, case, fault.message))
        return None

    worded = _worded(rows, word, [step_value, *(each for _, each in assumed), *failure.figures])
    return Stopped(*worded, True, (rule.per, step or 0) if rule.per and not timeline else None)


def by_requirement(plan: Plan, requirement: Requirement, step: int, step_value: Data, rows: Array) -> Stopped:
    per, message = requirement.test.per, refusal(requirement)
    if timeline := plan.timelines.get(per or ""):
        return Stopped(*_worded(rows, lambda when: at(step_of(timeline, when), message), [step_value]), False)
    return Stopped(rows, [message], np.zeros(len(rows), np.intp), not per, (per, step) if per else None)


def _worded(
    rows: Array, word: Callable[..., Message | None], figures: Sequence[Data]
) -> tuple[Array, list[Message], Array]:
    figures = [_at_rows(each, rows) for each in figures]
    firsts, groups = np.zeros(1, np.intp), np.zeros(len(rows), np.intp)
    for column in (column for each in figures for column in _columns(each) if np.ndim(column)):
        distinct, codes = np.unique(column, return_inverse=True)
        _, firsts, groups = np.unique(groups * len(distinct) + codes, return_index=True, return_inverse=True)
    # Figures that differ may well fail in the same words.
    messages: dict[Message, int] = {}
    worded = (word(*(arrays.item(each, row) for each in figures)) for row in firsts.tolist())
    which = np.array([-1 if each is None else messages.setdefault(each, len(messages)) for each in worded])[groups]
    return rows[which >= 0], list(messages), which[which >= 0]


def _at_rows(data: Data, rows: Array) -> Data:
    """Estimates are made exact all at once, which is far quicker than row by row."""
    if isinstance(data, Lists):
        return Lists([_at_rows(each, rows) for each in data.items], [arrays.take(each, rows) for each in data.present])
    if isinstance(data, Estimate) and not numbers.is_constant(data):
        return numbers.from_fractions(numbers.exactly(data, rows).fractions())
    return arrays.take(data, rows)


def _columns(data: Data) -> Iterator[Array]:
    """Rows that agree in all of these have the same value."""
    if isinstance(data, Lists):
        for each in (*data.items, *data.present):
            yield from _columns(each)
    elif isinstance(data, Estimate):
        yield np.arange(len(data.value)) if np.ndim(data.value) else data.value
    else:
        yield data.units if isinstance(data, Scaled) else data
