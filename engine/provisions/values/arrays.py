"""A block of values of any type.

Numbers are `Scaled` or `Estimate`, and lists are `Lists`. The rest are plain arrays: dates as day numbers (int32),
periods packed (int64), booleans, and text as objects. So the data alone tells what it holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from provisions.values import arithmetic, numbers
from provisions.values.faults import Array
from provisions.values.numbers import Numbers
from provisions.values.periods import Period, pack, unpack
from provisions.values.types import Kind, Type, Value

Data: TypeAlias = Any  # Numbers, Lists or Array


@dataclass(frozen=True, eq=False)
class Lists:
    """`items[k]` is every member's item number k; it counts only where `present[k]`."""

    items: Sequence[Data]
    present: Sequence[Array]

    @cached_property
    def positions(self) -> list[tuple[Array, int, int]]:
        """For each item: where it stands in each member's list, from 1, or 0 if absent; and the least and most."""
        positions, seen = [], np.int32(0)
        for present in self.present:
            seen = seen + present
            most = int((seen * present).max())
            positions.append((seen * present, int(np.where(present, seen, most).min()), most))
        return positions


def placeholder(value_type: Type) -> Value:
    """A harmless value for rows whose result will not be used."""
    if value_type.textual:
        return ""
    others: dict[Kind, Value] = {Kind.DATE: date(2000, 1, 1), Kind.PERIOD: Period(), Kind.BOOLEAN: False, Kind.LIST: ()}
    return others.get(value_type.kind, Fraction(0))


def constant(value: Value) -> Data:
    match value:
        case bool():
            return np.bool_(value)
        case Fraction():
            return numbers.constant(value)
        case date():
            return np.int32(value.toordinal())
        case Period():
            return np.int64(pack(value))
        case tuple():
            return Lists([constant(each) for each in value], [np.True_] * len(value))
    return np.array(str(value), dtype=object)


def from_values(values: Sequence[Any], value_type: Type) -> Data:
    """`None` among the values becomes the placeholder."""
    blank = placeholder(value_type)
    values = [blank if value is None else value for value in values]
    if value_type.numeric:
        return numbers.from_fractions(values)
    if value_type.item:
        lengths = np.array([len(value) for value in values], dtype=np.int64)
        places = range(lengths.max(initial=0))
        items = [from_values([each[k] if k < len(each) else None for each in values], value_type.item) for k in places]
        return Lists(items, [lengths > k for k in places])
    if value_type.kind is Kind.DATE:
        return np.array([value.toordinal() for value in values], dtype=np.int32)
    if value_type.kind is Kind.PERIOD:
        return np.array([pack(value) for value in values], dtype=np.int64)
    return np.array(values, dtype=object if value_type.textual else bool)


def take(data: Data, rows: Array) -> Data:
    if isinstance(data, Numbers):
        return numbers.take(data, rows)
    if isinstance(data, Lists):
        return Lists([take(each, rows) for each in data.items], [take(each, rows) for each in data.present])
    if not np.ndim(data):
        return data
    taken = data[rows]
    return np.array(taken, dtype=object) if isinstance(taken, str) else taken


def item(data: Data, row: int) -> Value:
    if isinstance(data, Numbers):
        return numbers.item(data, row)
    if isinstance(data, Lists):
        return tuple(
            item(each, row) for each, present in zip(data.items, data.present, strict=True) if item(present, row)
        )
    value = data[row] if np.ndim(data) else data[()]
    if data.dtype == np.int32:
        return date.fromordinal(int(value))
    if data.dtype == np.int64:
        return Period(*unpack(int(value)))
    return bool(value) if data.dtype == bool else str(value)


def choose(test: Array, yes: Data, no: Data) -> Data:
    if yes is no or test.all():
        return yes
    if not test.any():
        return no
    if isinstance(yes, Numbers):
        return arithmetic.choose(test, yes, no)
    if isinstance(yes, Lists):
        return Lists(
            [*yes.items, *no.items], [*(each & test for each in yes.present), *(each & ~test for each in no.present)]
        )
    if yes.dtype == bool:
        return (test & yes) | (~test & no)
    return arithmetic.select(test, yes, no)


def compare(test: np.ufunc, a: Data, b: Data) -> Array:
    return arithmetic.compare(test, a, b) if isinstance(a, Numbers) else test(a, b, dtype=bool)


def minimum(a: Data, b: Data) -> Data:
    return arithmetic.minimum(a, b) if isinstance(a, Numbers) else np.minimum(a, b)


def maximum(a: Data, b: Data) -> Data:
    return arithmetic.maximum(a, b) if isinstance(a, Numbers) else np.maximum(a, b)
