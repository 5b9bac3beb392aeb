"""Comparisons and lists."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from provisions.values import arithmetic, arrays, period_order
from provisions.values.arrays import Data, Lists
from provisions.values.builtins.builtin import Builtin, takes
from provisions.values.faults import Array, Fault, Referred
from provisions.values.numbers import Numbers
from provisions.values.periods import Period
from provisions.values.texts import folded, needs_folding
from provisions.values.types import BOOLEAN, INTEGER, Kind, Type, common_type, list_of

LONGEST_SEQUENCE = 2_000


def _equatable(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return BOOLEAN if common and common.kind is not Kind.LIST and not needs_folding(arguments) else None


def _texts(arguments: Sequence[Type]) -> Type | None:
    return BOOLEAN if needs_folding(arguments) and not any(each.item for each in arguments) else None


def _orderable(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return BOOLEAN if common and common.ordered else None


def _comparison(name: str, exact: Callable[[Any, Any], bool], array: np.ufunc) -> Builtin:
    signature = _equatable if name in ("==", "!=") else _orderable

    def compared(a: Any, b: Any) -> bool:
        if type(a) is not Fraction:
            return period_order.compare(exact, a, b) if type(a) is Period else exact(a, b)
        # Quicker than Fraction's own comparison.
        (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
        return exact(p * s, r * q)

    return Builtin(
        name, f"a {name} b, both of one type", signature, compared, partial(_compare_array, array), can_fail=False
    )


def _compare_array(test: np.ufunc, a: Data, b: Data) -> Array | Referred:
    return period_order.compare_array(test, a, b) if arrays.are_periods(a) else arrays.compare(test, a, b)


def _listable(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return list_of(common) if common and common.kind is not Kind.LIST else None


def _member(arguments: Sequence[Type]) -> Type | None:
    value, options = arguments
    common = options.item and common_type([value, options.item])
    return BOOLEAN if common and common.kind is not Kind.LIST and not needs_folding(arguments) else None


def _text_member(arguments: Sequence[Type]) -> Type | None:
    value, options = arguments
    return BOOLEAN if options.item and not value.item and needs_folding(arguments) else None


def _contains(value: Any, options: Sequence[Any]) -> bool:
    if value in options or type(value) is not Period:
        return value in options
    return any(period_order.compare(operator.eq, value, each) for each in options)


def _contains_array(equal: Callable[[Data, Data], Array | Referred], value: Data, options: Lists) -> Referred:
    found = unsettled = np.False_
    for option, present in zip(options.items, options.present, strict=True):
        if isinstance(same := equal(value, option), Referred):
            unsettled = arrays.either(unsettled, arrays.both(present, same.rows))
            same = arrays.both(same.data, ~same.rows)
        found = arrays.either(found, arrays.both(present, same))
    return Referred(found, arrays.both(unsettled, ~found) if unsettled.any() else np.False_)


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
    Builtin("not", "not test", takes(BOOLEAN, gives=BOOLEAN), operator.not_, np.logical_not, can_fail=False),
    Builtin(
        "in",
        "value in [a, b, ...]",
        _member,
        _contains,
        partial(_contains_array, partial(_compare_array, np.equal)),
        can_fail=False,
    ),
    Builtin("==", "text == text", _texts, lambda a, b: folded(a) == folded(b), arrays.same_text, can_fail=False),
    Builtin(
        "!=",
        "text != text",
        _texts,
        lambda a, b: folded(a) != folded(b),
        lambda a, b: ~arrays.same_text(a, b),
        can_fail=False,
    ),
    Builtin(
        "in",
        "text in [a, b, ...]",
        _text_member,
        lambda text, options: folded(text) in map(folded, options),
        partial(_contains_array, arrays.same_text),
        can_fail=False,
    ),
    Builtin(
        "[]",
        "[a, b, ...], all of one type",
        _listable,
        lambda *items: items,
        lambda *items: Lists(items, [np.True_] * len(items)),
        can_fail=False,
    ),
    Builtin(
        "sequence",
        "sequence(first whole number, last whole number)",
        takes(INTEGER, INTEGER, gives=list_of(INTEGER)),
        _sequence,
        _sequence_array,
    ),
)
