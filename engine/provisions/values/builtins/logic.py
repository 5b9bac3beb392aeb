"""Comparisons and lists."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from provisions.values import arithmetic, arrays
from provisions.values.arrays import Data, Lists
from provisions.values.builtins.builtin import Builtin, takes
from provisions.values.faults import Array, Fault, Referred
from provisions.values.numbers import Numbers
from provisions.values.types import BOOLEAN, INTEGER, Kind, Type, common_type, list_of

LONGEST_SEQUENCE = 2_000


def _equatable(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return BOOLEAN if common and common.kind is not Kind.LIST else None


def _orderable(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return BOOLEAN if common and common.ordered else None


def _comparison(name: str, exact: Callable[[Any, Any], bool], array: np.ufunc) -> Builtin:
    signature = _equatable if name in ("==", "!=") else _orderable

    def compared(a: Any, b: Any) -> bool:
        if type(a) is not Fraction:
            return exact(a, b)
        # Quicker than Fraction's own comparison.
        (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
        return exact(p * s, r * q)

    return Builtin(name, f"a {name} b, both of one type", signature, compared, partial(arrays.compare, array))


def _listable(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return list_of(common) if common and common.kind is not Kind.LIST else None


def _member(arguments: Sequence[Type]) -> Type | None:
    value, options = arguments
    return options.item and _equatable([value, options.item])


def _contains(value: Data, options: Lists) -> Array:
    found = np.False_
    for option, present in zip(options.items, options.present, strict=True):
        found = arrays.either(found, arrays.both(present, arrays.compare(np.equal, value, option)))
    return found


def _sequence(first: Fraction, last: Fraction) -> tuple[Fraction, ...]:
    if last - first >= LONGEST_SEQUENCE:
        raise Fault("too-large", f"a sequence may not have more than {LONGEST_SEQUENCE:,} items")
    return tuple(map(Fraction, range(int(first), int(last) + 1)))


def _sequence_array(first: Numbers, last: Numbers) -> Referred:
    span = arithmetic.integers(arithmetic.subtract(last, first), LONGEST_SEQUENCE - 1)
    places = range(int(span.data.max()) + 1)
    items = [arithmetic.add(first, arrays.constant(Fraction(place))) for place in places]
    return Referred(Lists(items, [span.data >= place for place in places]), span.rows)


BUILTINS = (
    _comparison("==", operator.eq, np.equal),
    _comparison("!=", operator.ne, np.not_equal),
    _comparison("<", operator.lt, np.less),
    _comparison("<=", operator.le, np.less_equal),
    _comparison(">", operator.gt, np.greater),
    _comparison(">=", operator.ge, np.greater_equal),
    Builtin("not", "not test", takes(BOOLEAN, gives=BOOLEAN), operator.not_, np.logical_not),
    Builtin("in", "value in [a, b, ...]", _member, lambda value, options: value in options, _contains),
    Builtin(
        "[]",
        "[a, b, ...], all of one type",
        _listable,
        lambda *items: items,
        lambda *items: Lists(items, [np.True_] * len(items)),
    ),
    Builtin(
        "sequence",
        "sequence(first whole number, last whole number)",
        takes(INTEGER, INTEGER, gives=list_of(INTEGER)),
        _sequence,
        _sequence_array,
    ),
)
