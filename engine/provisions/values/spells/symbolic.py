"""Questions about spells, as `values.spells.exact` answers them. The best stretch is not translated."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import MAXYEAR, date
from fractions import Fraction
from functools import partial
from itertools import pairwise, permutations
from typing import NamedTuple

from provisions.values.spells.terms import Arguments, Terms
from provisions.values.symbolic import dates, values
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.dates import Day
from provisions.values.symbolic.terms import Figure, Test
from provisions.values.symbolic.values import FAILS, Result, Symbolic, bounded, divide

_NEVER_STOPS = Day((MAXYEAR + 1) * 12, 1)
_later, _earlier = partial(values.extreme, True), partial(values.extreme, False)


class _Spell(NamedTuple):
    """It stops on the day after its last."""

    present: Test
    start: Day
    stop: Day
    value: Symbolic

    def covers(self, day: Day) -> Test:
        return t.both(self.present, values.at_most(self.start, day), values.less(day, self.stop))


def answer(terms: Terms, *arguments: Symbolic) -> Result | None:
    given = terms.named(arguments)
    lists = [each for each in (given.values, given.starts, given.ends) if each is not None]
    if terms.seeks_best or len({each.present for each in lists}) > 1:
        return None
    spells, fails = _recorded(terms, given)
    if given.ends is not None and terms.overlaps == "error":
        fails = t.either(fails, *(t.both(b.present, a.covers(b.start)) for a, b in permutations(spells, 2)))
    elif given.ends is not None:
        spells = list(_pieces(terms, spells))
    if given.at_most is not None:
        spells = [each._replace(value=t.smaller(each.value, given.at_most)) for each in spells]
    if terms.question == "value_on":
        result = FAILS if given.otherwise is None else Result(given.otherwise)
        for each in spells:
            result = values.choose_result(each.covers(given.first), Result(each.value), result)
    else:
        result = _over(terms, spells, given)
    return result.after(Result(None, fails))


def _recorded(terms: Terms, given: Arguments[Symbolic]) -> tuple[list[_Spell], Test]:
    """Those with no days are absent."""
    records = list(zip(given.starts.present, given.starts.values, given.values.values, strict=True))
    spells, faults = [], []
    for index, (present, start, value) in enumerate(records):
        if given.ends is None:
            stop = _NEVER_STOPS
            for k, (there, other, _) in enumerate(records):
                follows = (values.at_most if k > index else values.less)(start, other)
                stop = values.choose(t.both(there, follows), _earlier(stop, other), stop)
        else:
            end = given.ends.values[index]
            endless = values.equal(end, Day.of(date.max))
            stop = dates.add_days(end, 1) if terms.ending == "until" else values.choose(endless, _NEVER_STOPS, end)
            faults.append(t.both(present, values.less(end, start)))
            if terms.spread:
                faults.append(t.both(present, t.either(endless, values.equal(start, stop))))
                count, least = (_in_months, Fraction(1, 56)) if terms.monthly else (dates.ordinal, 1)
                value = t.multiply(value, t.inverse(t.larger(t.subtract(count(stop), count(start)), least)))
            if terms.monthly:
                faults.append(t.both(present, _nearly_whole_years(start, stop)))
        spells.append(_Spell(t.both(present, values.less(start, stop)), start, stop, value))
    return spells, t.either(*faults)


def _pieces(terms: Terms, spells: Sequence[_Spell]) -> Iterator[_Spell]:
    """Between one edge and the next, the spells that overlap make one value."""
    edges = [edge for each in spells for edge in (each.start, each.stop)]
    for last in range(1, len(edges)):
        for k in range(last, 0, -1):
            edges[k - 1], edges[k] = _earlier(edges[k - 1], edges[k]), _later(edges[k - 1], edges[k])
    for start, stop in pairwise(edges):
        covered: Test = False
        value: Symbolic = 0 if terms.overlaps == "add" else None
        rank: Symbolic = None
        for each in spells:
            running = each.covers(start)
            if terms.overlaps == "add":
                value = t.add(value, t.choose(running, each.value, 0))
            else:
                own = each.value if terms.overlaps == "highest" else each.start
                wins = t.both(running, rank is None or t.either(t.negation(covered), values.at_most(rank, own)))
                value, rank = values.choose(wins, each.value, value), values.choose(wins, own, rank)
            covered = t.either(covered, running)
        yield _Spell(covered, start, stop, value)


def _in_months(day: Day) -> Figure:
    """Calendar months, with a part of one counted by its days."""
    length, passed = dates.days_in(day.months), t.add(day.day, -1)
    lengths = {28: t.at_most(length, 29), 30: t.equal(length, 30), 31: t.equal(length, 31)}
    parts = (t.choose(test, t.scale(passed, Fraction(1, each)), 0) for each, test in lengths.items())
    return t.add(day.months, *parts, t.choose(_falls_on(day, 2, 29), Fraction(-1, 56), 0))


def _falls_on(day: Day, month: int, number: int) -> Test:
    return t.both(t.equal(day.month, month), t.equal(day.day, number))


def _nearly_whole_years(start: Day, stop: Day) -> Test:
    either_way = (
        t.both(_falls_on(one, 2, 29), t.either(_falls_on(other, 2, 28), _falls_on(other, 3, 1)))
        for one, other in permutations((start, stop))
    )
    return t.both(t.less(t.add(start.months, 1), stop.months), t.either(*either_way))


def _counter(terms: Terms, first: Day, stop: Day) -> Callable[[Day], Figure]:
    """The length of a stretch is the count at its stop less that at its start."""
    if terms.adds_up_months:
        return _in_months
    if terms.in_months:
        return partial(
            dates.complete_months, first if terms.counting == "months" else stop, missing_day=terms.missing_day
        )
    if terms.counting == "days":
        return dates.ordinal
    return lambda day: t.subtract(dates.ordinal(day), dates.leap_days_before(day))


def _over(terms: Terms, spells: Sequence[_Spell], given: Arguments[Symbolic]) -> Result:
    first, stop = given.first, dates.add_days(given.last, 1)
    count = _counter(terms, first, stop)
    start, end = count(first), count(stop)
    lengths = [
        t.choose(
            each.present,
            t.larger(t.subtract(t.smaller(count(each.stop), end), t.larger(count(each.start), start)), 0),
            0,
        )
        for each in spells
    ]
    parts = [t.multiply(each.value, length) for each, length in zip(spells, lengths, strict=True)]
    whole = t.add(*lengths)
    if given.otherwise is not None:
        covered, whole = whole, t.larger(t.subtract(end, start), 0)
        parts.append(t.multiply(given.otherwise, t.larger(t.subtract(whole, covered), 0)))
    total = bounded(t.add(*parts))
    if terms.in_months:
        reached = (t.both(each.present, values.less(first, each.stop)) for each in spells)
        too_far = t.both(values.equal(stop, _NEVER_STOPS), t.either(given.otherwise is not None, *reached))
        total = total.after(Result(None, too_far))
    return divide(total.value, whole).after(total) if terms.averages else total
