"""Values for a block of members, with the rows that fail, are in doubt or need a notice."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from provisions.documents.plan import Rule
from provisions.values import arrays
from provisions.values.arrays import Data, both, either
from provisions.values.faults import Array, Fault, Referred
from provisions.values.tables import Grid
from provisions.values.types import Type

# The rows whose data cannot be trusted. Any other text among the keys is a notice.
REFER = ""


class Culprit(NamedTuple):
    """The rule in which a failure first showed."""

    rule: Rule
    step: int | None
    assumed: tuple[tuple[str, Data], ...]
    # For a rule that is per step of a timeline: the step's day or number.
    step_value: Data = np.False_


@dataclass(frozen=True, eq=False)
class Failure:
    """Marks the rows under REFER for which this is the first thing to go wrong.

    `attempt` does again, on one row's exact `figures`, the one operation that the batch could not do. Its `Fault` is
    that row's. If it raises none, the row was only in doubt, and goes to the exact evaluator.
    """

    attempt: Callable[..., object]
    figures: Sequence[Data] = ()
    culprit: Culprit | None = None
    # Its figure is the day for which the rule was wanted.
    names_day: bool = False

    def take(self, rows: Array) -> Failure:
        culprit = self.culprit and self.culprit._replace(
            assumed=tuple((name, arrays.take(each, rows)) for name, each in self.culprit.assumed),
            step_value=arrays.take(self.culprit.step_value, rows),
        )
        return replace(self, figures=[arrays.take(each, rows) for each in self.figures], culprit=culprit)


@dataclass(frozen=True, eq=False)
class NotFound:
    """Marks the rows that a table's look-up missed, until the formula that asked decides what that means."""

    grid: Grid


Mark: TypeAlias = str | Failure | NotFound
Marks: TypeAlias = Mapping[Mark, Array]


class Marked(NamedTuple):
    data: Data
    marks: Marks


def mark(key: Mark, rows: Array) -> Marks:
    return {key: rows} if rows.any() else {}


def failing(rows: Array, attempt: Callable[..., object], *figures: Data, names_day: bool = False) -> Marks:
    return {REFER: rows, Failure(attempt, figures, None, names_day): rows} if rows.any() else {}


def raising(fault: Callable[..., Fault], *given: Any) -> Callable[..., NoReturn]:
    """An attempt that always fails, with the fault made from `given` and then the figures."""

    def attempt(*figures: Any) -> NoReturn:
        raise fault(*given, *figures)

    return attempt


def merged(*groups: Marks) -> Marks:
    """Give them in the order in which the exact evaluator would meet them, since a member's first failure counts."""
    result: Marks = {}
    for marks in groups:
        if not result:
            result = marks
        elif marks and marks is not result:
            joined, earlier = dict(result), result.get(REFER)
            for key, rows in marks.items():
                if (known := joined.get(key)) is rows:
                    continue
                if earlier is not None and type(key) is Failure and not (rows := both(rows, ~earlier)).any():
                    continue
                joined[key] = rows if known is None else either(known, rows)
            result = joined
    return result


def only(rows: Array, marks: Marks) -> Marks:
    """A branch that a member does not take raises nothing for that member."""
    if not marks or rows is np.True_:
        return marks
    return {key: kept for key, marked in marks.items() if (kept := both(marked, rows)).any()}


def unexplained(marks: Marks, which: Callable[[Failure], bool] = lambda _: True) -> Marks:
    """For failures that the exact evaluator might not meet, or might word otherwise. It is left to say."""
    return {key: rows for key, rows in marks.items() if not (isinstance(key, Failure) and which(key))}


def unwrapped(result: Any, *inherited: Marks) -> Marked:
    if isinstance(result, Referred):
        return Marked(result.data, merged(*inherited, mark(REFER, result.rows)))
    return Marked(result, merged(*inherited))


def failed(value_type: Type, attempt: Callable[[], object] | None = None) -> Marked:
    marks = failing(np.True_, attempt) if attempt else mark(REFER, np.True_)
    return Marked(arrays.constant(arrays.placeholder(value_type)), marks)


def chosen(options: Sequence[tuple[Array, Marked]], value_type: Type) -> Marked:
    """The rows of the options do not overlap, and those that none covers do not matter."""
    usable = [(rows, each.data) for rows, each in options if each.marks.get(REFER) is not np.True_]
    data = usable.pop()[1] if usable else failed(value_type).data
    for rows, other in usable:
        data = arrays.choose(rows, other, data)
    return Marked(data, merged(*(only(rows, each.marks) for rows, each in options)))
