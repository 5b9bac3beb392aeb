"""The calendar for dates that are not known. Each function is the twin of one in `values.calendar`.

A date is always a day that exists, even on a branch that fails, though its year may be off the calendar.
"""

from __future__ import annotations

from datetime import MAXYEAR, MINYEAR, date
from typing import NamedTuple

from provisions.values.conventions import MissingDay
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.terms import Figure, Term, Test

_SHORTEST_MONTH = 28


class Day(NamedTuple):
    """`months` is year * 12 + month - 1."""

    months: Figure
    day: Figure

    @staticmethod
    def of(day: date) -> Day:
        return Day(day.year * 12 + day.month - 1, day.day)

    @property
    def year(self) -> Figure:
        return t.quotient(self.months, 12)

    @property
    def month(self) -> Figure:
        return t.add(t.remainder(self.months, 12), 1)

    @property
    def stamp(self) -> Figure:
        """Orders as the dates do."""
        return t.weighted(((self.months, 32), (self.day, 1)))

    @property
    def off_the_calendar(self) -> Test:
        return t.negation(t.between(self.months, MINYEAR * 12, MAXYEAR * 12 + 11))


class Length(NamedTuple):
    """A period."""

    months: Figure
    days: Figure

    def __neg__(self) -> Length:
        return Length(t.negate(self.months), t.negate(self.days))


def choose_day(test: Test, yes: Day, no: Day) -> Day:
    return Day(t.choose(test, yes.months, no.months), t.choose(test, yes.day, no.day))


def _is_leap(year: Figure) -> Test:
    def divides(divisor: int) -> Test:
        return t.equal(t.remainder(year, divisor), 0)

    if t.low(year) > 1900 and t.high(year) < 2100:
        return divides(4)
    if t.high(year) - t.low(year) > 1200:
        return t.both(divides(4), t.either(t.negation(divides(100)), divides(400)))
    centuries = range(-(-int(t.low(year)) // 100) * 100, int(t.high(year)) + 1, 100)
    return t.both(divides(4), *(t.negation(t.equal(year, each)) for each in centuries if each % 400))


def days_in(months: Figure) -> Figure:
    """Kept as one term, so that a proof may use no more than that it is from 28 to 31."""
    first = Day(months, 1)
    short = t.either(*(t.equal(first.month, each) for each in (4, 6, 9, 11)))
    exact = t.choose(t.equal(first.month, 2), t.choose(_is_leap(first.year), 29, 28), t.choose(short, 30, 31))
    if not isinstance(exact, Term):
        return exact
    return exact.terms.make("month length", (months, exact), None, exact.low, exact.high, 1)


def leap_days_before(day: Day) -> Figure:
    year = t.quotient(t.add(day.months, -2), 12)
    return t.weighted(((t.quotient(year, 4), 1), (t.quotient(year, 100), -1), (t.quotient(year, 400), 1)))


def ordinal(day: Day) -> Figure:
    """Years are counted from March, so that a leap day comes last."""
    from_march = t.add(day.months, -2)
    year, month = t.quotient(from_march, 12), t.remainder(from_march, 12)
    before: Figure = 337
    for each in range(10, -1, -1):
        before = t.choose(t.at_most(month, each), (153 * each + 2) // 5, before)
    return t.weighted([(year, 365), (leap_days_before(day), 1), (before, 1), (day.day, 1)], -306)


def days_between(start: Day, end: Day) -> Figure:
    return t.subtract(ordinal(end), ordinal(start))


def from_ordinal(number: Figure) -> Day:
    from_march = t.add(number, 305)
    era, rest = t.quotient(from_march, 146_097), t.remainder(from_march, 146_097)
    century = t.smaller(t.quotient(rest, 36_524), 3)
    rest = t.within(t.weighted(((rest, 1), (century, -36_524))), 0, 36_524)
    cycle, rest = t.quotient(rest, 1461), t.remainder(rest, 1461)
    year = t.smaller(t.quotient(rest, 365), 3)
    rest = t.within(t.weighted(((rest, 1), (year, -365))), 0, 365)
    month = t.quotient(t.weighted(((rest, 5),), 2), 153)
    day = t.weighted(((rest, 1), (t.quotient(t.weighted(((month, 153),), 2), 5), -1)), 1)
    months = t.weighted(((era, 4800), (century, 1200), (cycle, 48), (year, 12), (month, 1)), 2)
    earliest, latest = (each * 4800 // 146_097 + 12 for each in (t.low(number), t.high(number)))
    return Day(t.within(months, earliest - 2, latest + 2), t.within(day, 1, 31))


def add_months(start: Day, months: Figure, missing_day: MissingDay) -> Day:
    if months == 0:
        return start
    moved = t.add(start.months, months)
    if t.high(start.day) <= _SHORTEST_MONTH:
        return Day(moved, start.day)
    last = days_in(moved)
    if missing_day == "last_of_month":
        return Day(moved, t.smaller(start.day, last))
    missing = t.less(last, start.day)
    return Day(t.add(moved, t.one_if(missing)), t.choose(missing, 1, start.day))


def add_days(start: Day, days: Figure) -> Day:
    if days == 0:
        return start
    furthest = max(t.high(days), -t.low(days))
    if furthest > 3 * _SHORTEST_MONTH:
        return from_ordinal(t.add(ordinal(start), days))
    months, day = start.months, t.add(start.day, days)
    for _ in range(-(-furthest // _SHORTEST_MONTH)):
        length, previous = days_in(months), days_in(t.add(months, -1))
        over = t.less(length, day) if t.high(days) > 0 else False
        under = t.less(day, 1) if t.low(days) < 0 else False
        day = t.choose(over, t.subtract(day, length), t.choose(under, t.add(day, previous), day))
        months = t.add(months, t.choose(over, 1, t.choose(under, -1, 0)))
    return Day(months, t.within(day, 1, 31))


def add(start: Day, length: Length, missing_day: MissingDay) -> tuple[Day, Test]:
    """The date, and whether it is off the calendar."""
    end = add_days(moved := add_months(start, length.months, missing_day), length.days)
    return end, t.either(moved.off_the_calendar, end.off_the_calendar)


def months_forward(start: Day, end: Day, missing_day: MissingDay) -> Figure:
    """Complete months, if `end` is not the earlier; otherwise not more than 0."""
    short = t.less(end.day, start.day)
    if missing_day == "last_of_month" and short is not False:
        short = t.both(short, t.less(end.day, days_in(end.months)))
    return t.weighted(((end.months, 1), (start.months, -1), (t.one_if(short), -1)))


def complete_months(start: Day, end: Day, missing_day: MissingDay) -> Figure:
    backwards = t.negate(months_forward(end, start, missing_day))
    return t.choose(t.at_most(start.stamp, end.stamp), months_forward(start, end, missing_day), backwards)


def period_between(start: Day, end: Day, missing_day: MissingDay) -> Length:
    forwards = t.at_most(start.stamp, end.stamp)
    first, last = choose_day(forwards, start, end), choose_day(forwards, end, start)
    months = months_forward(first, last, missing_day)
    reached = add_months(first, months, missing_day)
    crossed = t.choose(t.equal(reached.months, last.months), 0, days_in(reached.months))
    days = t.within(t.weighted(((last.day, 1), (reached.day, -1), (crossed, 1))), 0, 30)
    return Length(t.choose(forwards, months, t.negate(months)), t.choose(forwards, days, t.negate(days)))
