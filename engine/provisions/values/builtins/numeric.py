"""Arithmetic and rounding."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from provisions.values import arithmetic, arrays, period_order
from provisions.values.arithmetic import in_range
from provisions.values.builtins.builtin import Builtin, takes
from provisions.values.builtins.folds import extreme_array
from provisions.values.conventions import Rounding
from provisions.values.faults import Fault, Referred
from provisions.values.fractions import add, bounded, divide, multiply, power, subtract
from provisions.values.numbers import Numbers, Scaled, scaled
from provisions.values.rounding import round_fraction
from provisions.values.types import INTEGER, MONEY, NUMBER, Kind, Type, common_type

_MOST_PLACES = 30


def _alike(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return common if common and common.numeric else None


def _unchanged(arguments: Sequence[Type]) -> Type | None:
    return _alike(arguments) if len(arguments) == 1 else None


def _product(arguments: Sequence[Type]) -> Type | None:
    a, b = arguments
    if a.plain and b.plain:
        return Type(Kind.INTEGER if a.kind is b.kind is Kind.INTEGER else Kind.NUMBER, bare=a.bare or b.bare)
    return MONEY if a.numeric and b.numeric and (a.plain or b.plain) else None


def _quotient(arguments: Sequence[Type]) -> Type | None:
    a, b = arguments
    if b.kind is Kind.MONEY:
        return NUMBER if MONEY.accepts(a) else None
    if not (a.numeric and b.plain):
        return None
    return Type(Kind.NUMBER, bare=a.bare) if a.plain else MONEY


def _ordered(arguments: Sequence[Type]) -> Type | None:
    common = common_type(arguments)
    return common if common and common.ordered and len(arguments) > 1 else None


def _extreme(name: str, highest: bool) -> Builtin:
    return Builtin(
        name,
        f"{name}(a, b, ...), all of one type",
        _ordered,
        lambda *each: period_order.extreme(highest, each),
        lambda *each: extreme_array(highest, arrays.Lists(each, [np.True_] * len(each))),
        can_fail=False,
    )


def _rounded(arguments: Sequence[Type]) -> Type | None:
    if len(arguments) not in (1, 2) or not arguments[0].numeric or not all(map(INTEGER.accepts, arguments[1:])):
        return None
    value = arguments[0]
    return Type(Kind.INTEGER, bare=value.bare) if value.plain and len(arguments) == 1 else value


def _rounding_function(name: str, fixed: Rounding | None) -> Builtin:
    def exact(value: Fraction, places: Fraction = Fraction(0), *, rounding: Rounding = fixed or "half_up") -> Fraction:
        if abs(places) > _MOST_PLACES:
            raise Fault("bad-argument", f"a figure cannot be rounded to more than {_MOST_PLACES} places")
        return bounded(round_fraction(value, int(places), rounding))

    def array(
        value: Numbers, places: Numbers = arithmetic.ZERO, *, rounding: Rounding = fixed or "half_up"
    ) -> Referred:
        wanted = arithmetic.integers(places, _MOST_PLACES)
        result = value
        for each in np.unique(wanted.data) if wanted.data.ndim else [wanted.data]:
            result = arrays.choose(wanted.data == each, arithmetic.round_to(value, int(each), rounding), result)
        return Referred(result, wanted.rows)

    return Builtin(
        name, f"{name}(number) or {name}(number, places)", _rounded, exact, array, None if fixed else "rounding"
    )


def _divisible(arguments: Sequence[Type]) -> Type | None:
    return _alike(arguments) if len(arguments) == 2 else None


def _remainder(a: Fraction, b: Fraction) -> Fraction:
    return bounded(a - b * math.floor(divide(a, b)))


def _remainder_array(a: Numbers, b: Numbers) -> Referred:
    if isinstance(a, Scaled) and isinstance(b, Scaled) and a.scale == b.scale:
        by_zero = b.units == 0
        return Referred(scaled(a.units % (b.units + by_zero), a.scale), by_zero)
    quotient = arithmetic.divide(a, b)
    left = in_range(arithmetic.subtract(a, arithmetic.multiply(b, arithmetic.whole(quotient.data, "floor"))))
    return Referred(left.data, left.rows | quotient.rows)


BUILTINS = (
    Builtin("+", "number + number", _alike, add, lambda a, b: in_range(arithmetic.add(a, b)), can_fail=False),
    Builtin("-", "number - number", _alike, subtract, lambda a, b: in_range(arithmetic.subtract(a, b)), can_fail=False),
    Builtin(
        "*", "number * number", _product, multiply, lambda a, b: in_range(arithmetic.multiply(a, b)), can_fail=False
    ),
    Builtin("/", "number / number", _quotient, divide, arithmetic.divide),
    Builtin("^", "number ^ number", takes(NUMBER, NUMBER, gives=NUMBER), power, arithmetic.power),
    Builtin("remainder", "remainder(number, divisor)", _divisible, _remainder, _remainder_array),
    Builtin("unary -", "-number", _unchanged, lambda a: -a, arithmetic.negate, can_fail=False),
    Builtin(
        "abs", "abs(number)", _unchanged, abs, lambda a: arithmetic.maximum(a, arithmetic.negate(a)), can_fail=False
    ),
    _extreme("min", False),
    _extreme("max", True),
    _rounding_function("round", None),
    _rounding_function("floor", "floor"),
    _rounding_function("ceiling", "ceiling"),
)
