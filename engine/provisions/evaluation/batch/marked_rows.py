"""Values for a block of members, with the rows that need the exact evaluator or a notice."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from provisions.values import arrays
from provisions.values.arrays import Data
from provisions.values.faults import Array, Referred
from provisions.values.types import Type

# Every other key is the text of a notice.
REFER = ""
Marks: TypeAlias = Mapping[str, Array]


class Marked(NamedTuple):
    data: Data
    marks: Marks


def mark(key: str, rows: Array) -> Marks:
    return {key: rows} if rows.any() else {}


def merged(*groups: Marks) -> Marks:
    result: Marks = {}
    for marks in groups:
        if not result:
            result = marks
        elif marks and marks is not result:
            both = dict(result)
            for key, rows in marks.items():
                both[key] = rows if both.get(key, rows) is rows else both[key] | rows
            result = both
    return result


def only(rows: Array, marks: Marks) -> Marks:
    """A branch that a member does not take raises nothing for that member."""
    return {key: kept for key, marked in marks.items() if (kept := marked & rows).any()} if marks else marks


def unwrapped(result: Any, *inherited: Marks) -> Marked:
    if isinstance(result, Referred):
        return Marked(result.data, merged(*inherited, mark(REFER, result.rows)))
    return Marked(result, merged(*inherited))


def failed(value_type: Type) -> Marked:
    return Marked(arrays.constant(arrays.placeholder(value_type)), {REFER: np.True_})


def chosen(options: Sequence[tuple[Array, Marked]], value_type: Type) -> Marked:
    """The rows of the options do not overlap, and those that none covers do not matter."""
    usable = [(rows, each.data) for rows, each in options if each.marks.get(REFER) is not np.True_]
    data = usable.pop()[1] if usable else failed(value_type).data
    for rows, other in usable:
        data = arrays.choose(rows, other, data)
    return Marked(data, merged(*(only(rows, each.marks) for rows, each in options)))
