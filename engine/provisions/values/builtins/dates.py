"""Dates and periods."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from fractions import Fraction

import numpy as np

from provisions.values import arithmetic, calendar
from provisions.values.builtins.builtin import Builtin, takes
from provisions.values.conventions import MissingDay
from provisions.values.faults import Array, Fault, Referred
from provisions.values.numbers import Numbers, largest, scaled
from provisions.values.periods import MONTH, Period, pack, unpack
from provisions.values.rounding import divide_signed, divide_unsigned
from provisions.values.types import DATE, INTEGER, PERIOD

# More months, or days, than the calendar holds.
LONGEST_PERIOD = 4_000_000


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
    )


def _complete(name: str, length: int) -> tuple[Builtin, Builtin]:
    def exact(months: int) -> Fraction:
        return Fraction(divide_signed(months, length, "down"))

    def array(months: Array) -> Numbers:
        if length == 1:
            return scaled(months)
        return scaled((divide_signed if months.min() < 0 else divide_unsigned)(months, length, "down"))

    between_dates = Builtin(
        name,
        f"{name}(start date, end date)",
        takes(DATE, DATE, gives=INTEGER),
        lambda start, end, missing_day: exact(calendar.complete_months(start, end, missing_day)),
        lambda start, end, missing_day: array(calendar.complete_months_array(start, end, missing_day)),
        "missing_day",
    )
    in_period = Builtin(
        name,
        f"{name}(period)",
        takes(PERIOD, gives=INTEGER),
        lambda period: exact(period.months),
        lambda periods: array(unpack(periods)[0]),
    )
    return between_dates, in_period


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
    Builtin("unary -", "-period", takes(PERIOD, gives=PERIOD), lambda a: Period(-a.months, -a.days), np.negative),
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
    Builtin(
        "odd_days",
        "odd_days(period)",
        takes(PERIOD, gives=INTEGER),
        lambda period: Fraction(period.days),
        lambda periods: scaled(unpack(periods)[1]),
    ),
    Builtin(
        "days_between",
        "days_between(start date, end date)",
        takes(DATE, DATE, gives=INTEGER),
        lambda start, end: Fraction((end - start).days),
        lambda start, end: scaled(end - start),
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
