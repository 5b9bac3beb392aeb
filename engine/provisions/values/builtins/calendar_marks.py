"""Weekdays, the ends of months and scheme years, and counts of days in which every month has 30."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np

from provisions.values import calendar
from provisions.values.builtins.builtin import Builtin, takes
from provisions.values.conventions import MissingDay
from provisions.values.faults import Array, Referred
from provisions.values.numbers import Numbers, scaled
from provisions.values.periods import MONTH, Period
from provisions.values.types import DATE, INTEGER


def _end_of_month_array(days: Array) -> Array:
    return calendar.month_start_array(calendar.split_array(days)[0] + 1) - np.int32(1)


def _year_edge(name: str, closing: bool) -> Builtin:
    """A year starts on each anniversary of `start`, before it as well as after."""

    def exact(day: date, start: date, missing_day: MissingDay) -> date:
        years = day.year - start.year
        years -= calendar.add(start, Period(12 * years), missing_day) > day
        return calendar.add(start, Period(12 * (years + closing), -closing), missing_day)

    def array(days: Array, start: Array, missing_day: MissingDay) -> Referred:
        years = (calendar.split_array(days)[0] // 12 - calendar.split_array(start)[0] // 12).astype(np.int64)
        years = years - (calendar.add_array(start, years * 12 * MONTH, missing_day).data > days)
        return calendar.add_array(start, (years + closing) * 12 * MONTH - closing, missing_day)

    usage = f"{name}(date, a day on which such a year starts)"
    return Builtin(name, usage, takes(DATE, DATE, gives=DATE), exact, array, "missing_day")


# From the two days of the month, and whether each is the last of February, to the days between them.
# Each serves for single values and for arrays.
_OddDays = Callable[[Any, Any, Any, Any], Any]


def _bond(start: Any, end: Any, start_closes_february: Any, end_closes_february: Any) -> Any:
    return end - ((end == 31) & (start >= 30)) - (start - (start == 31))


def _european(start: Any, end: Any, start_closes_february: Any, end_closes_february: Any) -> Any:
    return end - (end == 31) - (start - (start == 31))


def _us(start: Any, end: Any, start_closes_february: Any, end_closes_february: Any) -> Any:
    end = end + (30 - end) * (start_closes_february & end_closes_february)
    return _bond(start + (30 - start) * start_closes_february, end, False, False)


def _days_360(name: str, odd_days: _OddDays) -> Builtin:
    def exact(start: date, end: date) -> Fraction:
        if end < start:
            return -exact(end, start)
        closing = (day.month == 2 and day == calendar.end_of_month(day) for day in (start, end))
        months = (end.year - start.year) * 12 + end.month - start.month
        return Fraction(30 * months + odd_days(start.day, end.day, *closing))

    def array(start: Array, end: Array) -> Numbers:
        ends = np.minimum(start, end), np.maximum(start, end)
        months, days = zip(*map(calendar.split_array, ends), strict=True)
        closing = (
            (month % 12 == 1) & (day == _end_of_month_array(day)) for month, day in zip(months, ends, strict=True)
        )
        return scaled((30 * (months[1] - months[0]) + odd_days(*days, *closing)) * (1 - 2 * (end < start)))

    return Builtin(
        name, f"{name}(start date, end date)", takes(DATE, DATE, gives=INTEGER), exact, array, can_fail=False
    )


BUILTINS = (
    Builtin(
        "weekday",
        "weekday(date)",
        takes(DATE, gives=INTEGER),
        lambda day: Fraction(day.isoweekday()),
        lambda days: scaled((days - 1) % 7 + 1),
        can_fail=False,
    ),
    Builtin(
        "start_of_month",
        "start_of_month(date)",
        takes(DATE, gives=DATE),
        lambda day: day.replace(day=1),
        lambda days: calendar.month_start_array(calendar.split_array(days)[0]),
        can_fail=False,
    ),
    Builtin(
        "end_of_month",
        "end_of_month(date)",
        takes(DATE, gives=DATE),
        calendar.end_of_month,
        _end_of_month_array,
        can_fail=False,
    ),
    _year_edge("start_of_year", closing=False),
    _year_edge("end_of_year", closing=True),
    _days_360("days_360", _bond),
    _days_360("days_360_european", _european),
    _days_360("days_360_us", _us),
)
