"""The marks of the calendar, periods of service, and lists read by position, by their `usage`."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from provisions.proving.symbolic import dates, values
from provisions.proving.symbolic import terms as t
from provisions.proving.symbolic.dates import Day, Length
from provisions.proving.symbolic.functions import period
from provisions.proving.symbolic.terms import Figure, Test
from provisions.proving.symbolic.values import FAILS, LONGEST_PERIOD, Items, Result, bounded
from provisions.values.conventions import MissingDay, Rounding

_MONTHS = {"month": 1, "year": 12}


def _year_edge(closing: int, day: Day, start: Day, missing_day: MissingDay) -> Result:
    years = t.subtract(day.year, start.year)
    years = t.subtract(years, t.one_if(values.less(day, dates.add_months(start, t.scale(years, 12), missing_day))))
    return Result(*dates.add(start, Length(t.weighted(((years, 12),), 12 * closing), -closing), missing_day))


def _days_360(method: str, start: Day, end: Day) -> Result:
    def closes_february(day: Day) -> Test:
        return t.both(method == "us", t.equal(day.month, 2), t.equal(day.day, dates.days_in(day.months)))

    def forwards(first: Day, last: Day) -> Figure:
        opening = t.choose(closes_february(first), 30, t.smaller(first.day, 30))
        closing = t.choose(t.both(closes_february(first), closes_february(last)), 30, last.day)
        closing = t.choose(t.either(method == "european", t.equal(opening, 30)), t.smaller(closing, 30), closing)
        return t.weighted(((last.months, 30), (first.months, -30), (closing, 1), (opening, -1)))

    return Result(t.choose(values.at_most(start, end), forwards(start, end), t.scale(forwards(end, start), -1)))


def _days(length: Length, days_in_unit: int, unit: str) -> Figure:
    return t.weighted(((length.months, Fraction(days_in_unit, _MONTHS[unit])), (length.days, 1)))


def _carried(days: Figure, days_in_unit: int, unit: str, rounding: Rounding) -> Result:
    whole = t.to_whole(days, rounding)
    units = t.to_whole(t.scale(whole, Fraction(1, days_in_unit)), "down")
    odd = t.within(t.weighted(((whole, 1), (units, -days_in_unit))), 1 - days_in_unit, days_in_unit - 1)
    too_long = t.negation(t.between(whole, -LONGEST_PERIOD, LONGEST_PERIOD))
    return period(t.scale(units, _MONTHS[unit]), odd).after(Result(None, too_long))


def _scale(length: Length, share: Figure, days_in_unit: int, unit: str, rounding: Rounding) -> Result:
    return _carried(t.multiply(_days(length, days_in_unit, unit), share), days_in_unit, unit, rounding)


def _item(items: Items, position: Figure) -> Result:
    result = FAILS
    for number, (value, present) in enumerate(items.without_gaps().pairs, 1):
        result = values.choose_result(t.both(present, t.equal(position, number)), Result(value), result)
    return result


def _running_product(items: Items) -> Result:
    steps = [Result(1)]
    for value, present in items.pairs:
        steps.append(bounded(t.multiply(steps[-1].value, t.choose(present, value or 0, 1))))
    return Result(Items(tuple(each.value for each in steps[1:]), items.present, items.packed)).after(*steps)


EVERYDAY: dict[str, Callable[..., Result]] = {
    "weekday(date)": lambda day: Result(t.add(t.remainder(t.add(dates.ordinal(day), -1), 7), 1)),
    "start_of_month(date)": lambda day: Result(Day(day.months, 1)),
    "end_of_month(date)": lambda day: Result(Day(day.months, dates.days_in(day.months))),
    "start_of_year(date, a day on which such a year starts)": partial(_year_edge, 0),
    "end_of_year(date, a day on which such a year starts)": partial(_year_edge, 1),
    "days_360(start date, end date)": partial(_days_360, "bond"),
    "days_360_european(start date, end date)": partial(_days_360, "european"),
    "days_360_us(start date, end date)": partial(_days_360, "us"),
    "carry(period, {})": lambda length, days, **convention: _scale(length, 1, days, **convention),
    "scale(period, share, {})": _scale,
    "as_period(number of days, {})": _carried,
    "in_years(period, {})": lambda length, days, unit: Result(
        t.scale(_days(length, days, unit), Fraction(_MONTHS[unit], 12 * days))
    ),
    "item(list of figures, position from 1)": _item,
    "running_product(list of numbers)": _running_product,
}
