"""Dates and periods."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from fractions import Fraction

import numpy as np

from provisions.values import arithmetic, calendar, period_order
from provisions.values.builtins.builtin import Builtin, takes
from provisions.values.conventions import MissingDay
from provisions.values.faults import Array, Fault, Referred
from provisions.values.numbers import Numbers, largest, scaled
from provisions.values.period_order import MOST_ODD_DAYS
from provisions.values.periods import MONTH, Period, pack, unpack
from provisions.values.rounding import divide_signed, divide_unsigned
from provisions.values.types import DATE, INTEGER, PERIOD

# More months, or days, than the calendar holds.
LONGEST_PERIOD = 4_000_000
# What can be left over from whole years.
MOST_DAYS_OF_A_YEAR = 365


def checked_period(months: int, days: int) -> Period:
    if max(abs(months), abs(days)) > LONGEST_PERIOD:
        raise Fault("off-the-calendar", "the period is longer than the calendar")
    return Period(months, days)


def checked_periods(months: Array, days: Array, referred: Array = np.False_) -> Referred:
    if max(largest(months), largest(days)) > LONGEST_PERIOD:
        fits = (abs(months) <= LONGEST_PERIOD) & (abs(days) <= LONGEST_PERIOD)
        months, days, referred = months * fits, days * fits, referred | ~fits
    return Referred(months * MONTH + days, referred)


def _repeat(period: Period, times: Fraction) -> Period:
    return checked_period(period.months * int(times), period.days * int(times))


def _repeat_array(periods: Array, times: Numbers) -> Referred:
    months, days = unpack(periods)
    if not np.ndim(periods):
        whole = arithmetic.integers(times, LONGEST_PERIOD // max(abs(int(months)), abs(int(days)), 1))
        return Referred(periods * whole.data, whole.rows)
    whole = arithmetic.integers(times, LONGEST_PERIOD)
    return checked_periods(months * whole.data, days * whole.data, whole.rows)


def _make_array(*parts: Numbers) -> Referred:
    year, month, day = (arithmetic.integers(part, LONGEST_PERIOD) for part in parts)
    made = calendar.make_array(year.data, month.data, day.data)
    return Referred(made.data, made.rows | year.rows | month.rows | day.rows)


def _go_back(day: date, period: Period, missing_day: MissingDay) -> date:
    return calendar.add(day, Period(-period.months, -period.days), missing_day)


def _unit(name: str, unit: Period) -> Builtin:
    return Builtin(
        name,
        f"{name}(whole number)",
        takes(INTEGER, gives=PERIOD),
        lambda times: _repeat(unit, times),
        lambda times: _repeat_array(np.int64(pack(unit)), times),
    )


def _part(name: str, of_split: Callable[[Array, Array], Array]) -> Builtin:
    return Builtin(
        name,
        f"{name}(date)",
        takes(DATE, gives=INTEGER),
        lambda day: Fraction(getattr(day, name)),
        lambda days: scaled(of_split(*calendar.split_array(days))),
        can_fail=False,
    )


def _complete(name: str, length: int) -> tuple[Builtin, Builtin]:
    def exact(months: int) -> Fraction:
        return Fraction(divide_signed(months, length, "down"))

    def array(months: Array) -> Numbers:
        if length == 1:
            return scaled(months)
        return scaled((divide_signed if months.min() < 0 else divide_unsigned)(months, length, "down"))

    def held(period: Period) -> Fraction:
        if period.months >= 0 and 0 <= period.days <= MOST_ODD_DAYS:
            return exact(period.months)
        fewest, most = (exact(int(each)) for each in period_order.complete_months(pack(period)))
        if fewest != most:
            words = f"{period} is {fewest} or {most} {name.replace('_', ' ')}, depending on which months they are"
            days = "days_in_month = 30" if length == 1 else "days_in_year = 365"
            advice = f"Say how the plan counts days, as in {name}(carry(period, {days}))"
            raise Fault("calendar-matters", f"{words}. {advice}")
        return fewest

    def held_array(periods: Array) -> Referred:
        if period_order.are_usual(periods) and periods.min() >= 0:
            return Referred(array(unpack(periods)[0]), np.False_)
        fewest, most = map(array, period_order.complete_months(periods))
        return Referred(fewest, arithmetic.compare(np.not_equal, fewest, most))

    between_dates = Builtin(
        name,
        f"{name}(start date, end date)",
        takes(DATE, DATE, gives=INTEGER),
        lambda start, end, missing_day: exact(calendar.complete_months(start, end, missing_day)),
        lambda start, end, missing_day: array(calendar.complete_months_array(start, end, missing_day)),
        "missing_day",
        can_fail=False,
    )
    return between_dates, Builtin(
        name, f"{name}(period)", takes(PERIOD, gives=INTEGER), held, held_array, can_fail=False
    )


def _uncarried(months: Array, days: Array) -> Array:
    """Whether the days are not what is left over from its complete months, nor from its complete years."""
    too_many = (abs(days) > MOST_ODD_DAYS) & ((months % 12 != 0) | (abs(days) > MOST_DAYS_OF_A_YEAR))
    return too_many | (months * days < 0)


def _odd_days(period: Period) -> Fraction:
    if _uncarried(period.months, period.days):
        advice = "Write odd_days(carry(period, days_in_month = 30)), or days_in_year = 365"
        raise Fault("calendar-matters", f"the odd days of {period} depend on which months they are. {advice}")
    return Fraction(period.days)


def _odd_days_array(periods: Array) -> Referred:
    months, days = unpack(periods)
    usual = period_order.are_usual(periods) and periods.min() >= 0
    return Referred(scaled(days), np.False_ if usual else _uncarried(months, days))


_MOVED, _COMBINED = takes(DATE, PERIOD, gives=DATE), takes(PERIOD, PERIOD, gives=PERIOD)

BUILTINS = (
    Builtin("+", "date + period", _MOVED, calendar.add, calendar.add_array, "missing_day"),
    Builtin("add_period", "add_period(date, period)", _MOVED, calendar.add, calendar.add_array, "missing_day"),
    Builtin(
        "-",
        "date - period",
        _MOVED,
        _go_back,
        lambda days, periods, missing_day: calendar.add_array(days, -periods, missing_day),
        "missing_day",
    ),
    Builtin(
        "+",
        "period + period",
        _COMBINED,
        lambda a, b: checked_period(a.months + b.months, a.days + b.days),
        lambda a, b: checked_periods(*unpack(a + b)),
    ),
    Builtin(
        "-",
        "period - period",
        _COMBINED,
        lambda a, b: checked_period(a.months - b.months, a.days - b.days),
        lambda a, b: checked_periods(*unpack(a - b)),
    ),
    Builtin("*", "period * whole number", takes(PERIOD, INTEGER, gives=PERIOD), _repeat, _repeat_array),
    Builtin(
        "*",
        "whole number * period",
        takes(INTEGER, PERIOD, gives=PERIOD),
        lambda times, period: _repeat(period, times),
        lambda times, periods: _repeat_array(periods, times),
    ),
    Builtin(
        "unary -",
        "-period",
        takes(PERIOD, gives=PERIOD),
        lambda a: Period(-a.months, -a.days),
        np.negative,
        can_fail=False,
    ),
    _unit("years", Period(12)),
    _unit("months", Period(1)),
    _unit("days", Period(0, 1)),
    Builtin(
        "date",
        "date(year, month, day)",
        takes(INTEGER, INTEGER, INTEGER, gives=DATE),
        lambda year, month, day: calendar.make(int(year), int(month), int(day)),
        _make_array,
    ),
    _part("year", lambda month, day: month // 12),
    _part("month", lambda month, day: month % 12 + 1),
    _part("day", lambda month, day: day),
    *_complete("complete_years", 12),
    *_complete("complete_months", 1),
    Builtin("odd_days", "odd_days(period)", takes(PERIOD, gives=INTEGER), _odd_days, _odd_days_array),
    Builtin(
        "days_between",
        "days_between(start date, end date)",
        takes(DATE, DATE, gives=INTEGER),
        lambda start, end: Fraction((end - start).days),
        lambda start, end: scaled(end - start),
        can_fail=False,
    ),
    Builtin(
        "period_between",
        "period_between(start date, end date)",
        takes(DATE, DATE, gives=PERIOD),
        calendar.period_between,
        calendar.period_between_array,
        "missing_day",
    ),
)
