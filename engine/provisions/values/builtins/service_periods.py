"""Periods of service, under a convention that says how many days make a month or a year.

The `unit` of a call is `month` or `year`, and its last argument is the number of days in one.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Literal

import numpy as np

from provisions.values import arithmetic, arrays, numbers
from provisions.values.builtins.builtin import Builtin, takes
from provisions.values.builtins.dates import LONGEST_PERIOD, checked_period, checked_periods
from provisions.values.conventions import Rounding
from provisions.values.faults import Array, Fault, Referred
from provisions.values.numbers import Numbers
from provisions.values.periods import Period, unpack
from provisions.values.rounding import round_fraction
from provisions.values.types import INTEGER, NUMBER, PERIOD

Unit = Literal["month", "year"]
_MONTHS = {"month": 1, "year": 12}
USUAL_DAYS = {"month": range(28, 32), "year": range(360, 367)}


def _days(period: Period, length: Fraction, unit: Unit) -> Fraction:
    return period.months * length / _MONTHS[unit] + period.days


def _days_array(periods: Array, length: Numbers, unit: Unit) -> Numbers:
    months, days = unpack(periods)
    return arithmetic.add(arithmetic.multiply(numbers.scaled(months, _MONTHS[unit]), length), numbers.scaled(days))


def _carried(days: Fraction, length: Fraction, unit: Unit, rounding: Rounding) -> Period:
    whole = int(round_fraction(days, 0, rounding))
    if abs(whole) > LONGEST_PERIOD:
        raise Fault("off-the-calendar", "the period is longer than the calendar")
    units, odd = divmod(abs(whole), int(length))
    sign = -1 if whole < 0 else 1
    return checked_period(sign * units * _MONTHS[unit], sign * odd)


def _carried_array(days: Numbers, length: Numbers, unit: Unit, rounding: Rounding) -> Referred:
    whole = arithmetic.integers(arithmetic.whole(days, rounding), LONGEST_PERIOD)
    units, odd = np.divmod(abs(whole.data), int(numbers.item(length, 0)))
    sign = np.sign(whole.data)
    return checked_periods(sign * units * _MONTHS[unit], sign * odd, whole.rows)


def _carry(period: Period, length: Fraction, unit: Unit, rounding: Rounding) -> Period:
    return _carried(_days(period, length, unit), length, unit, rounding)


def _carry_array(periods: Array, length: Numbers, unit: Unit, rounding: Rounding) -> Referred:
    return _carried_array(_days_array(periods, length, unit), length, unit, rounding)


def _scale(period: Period, share: Fraction, length: Fraction, unit: Unit, rounding: Rounding) -> Period:
    return _carried(_days(period, length, unit) * share, length, unit, rounding)


def _scale_array(periods: Array, share: Numbers, length: Numbers, unit: Unit, rounding: Rounding) -> Referred:
    return _carried_array(arithmetic.multiply(_days_array(periods, length, unit), share), length, unit, rounding)


def _in_years(period: Period, length: Fraction, unit: Unit) -> Fraction:
    return _days(period, length, unit) * _MONTHS[unit] / (12 * length)


def _in_years_array(periods: Array, length: Numbers, unit: Unit) -> Numbers:
    per_day = arrays.constant(_MONTHS[unit] / (12 * numbers.item(length, 0)))
    return arithmetic.multiply(_days_array(periods, length, unit), per_day)


_ALL = (
    Builtin("carry", "carry(period, {})", takes(PERIOD, INTEGER, gives=PERIOD), _carry, _carry_array, "rounding"),
    Builtin(
        "scale",
        "scale(period, share, {})",
        takes(PERIOD, NUMBER, INTEGER, gives=PERIOD),
        _scale,
        _scale_array,
        "rounding",
    ),
    Builtin(
        "as_period",
        "as_period(number of days, {})",
        takes(NUMBER, INTEGER, gives=PERIOD),
        _carried,
        _carried_array,
        "rounding",
    ),
    Builtin("in_years", "in_years(period, {})", takes(PERIOD, INTEGER, gives=NUMBER), _in_years, _in_years_array),
)
SERVICE_PERIODS = {each.name: each for each in _ALL}
