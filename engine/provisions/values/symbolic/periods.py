"""The order of periods that are not known, as `values.period_order` has it."""

from __future__ import annotations

from provisions.values.period_order import LEEWAY, MOST_ODD_DAYS, fewest_days, most_days
from provisions.values.periods import CYCLE_DAYS, CYCLE_MONTHS
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.dates import Length
from provisions.values.symbolic.terms import Figure, Term, Test

_MOST_MONTHS_LISTED = 130


def order_by_months(a: Length, b: Length) -> bool:
    """Whether their days can never differ by a month."""
    return are_few(t.subtract(a.days, b.days)) is True


def at_most(a: Length, b: Length) -> Test:
    """By their mean lengths."""
    if order_by_months(a, b):
        return t.choose_test(t.at_most(a.days, b.days), t.at_most(a.months, b.months), t.less(a.months, b.months))
    return t.at_most(*(t.weighted(((each.months, CYCLE_DAYS), (each.days, CYCLE_MONTHS))) for each in (a, b)))


def unsettled(a: Length, b: Length) -> Test:
    """Whether it depends on the calendar that `a` is shorter than `b`."""
    days, months = t.subtract(a.days, b.days), t.subtract(b.months, a.months)
    if (few := are_few(a.days, b.days, days)) is True:
        return False
    fewest, most = _months_in(days)
    return t.both(t.negation(few), t.less(fewest, months), t.at_most(months, most))


def complete_months(length: Length) -> tuple[Figure, Figure]:
    """The fewest and the most that it can hold, counted towards nought."""

    def floors(months: Figure, days: Figure) -> list[Figure]:
        few, usual = are_few(days), t.choose(t.less(days, 0), -1, 0)
        spans = (usual, usual) if few is True else _months_in(days)
        return [t.larger(t.add(months, t.choose(few, usual, each)), 0) for each in spans]

    forwards, backwards = floors(*length), floors(*-length)
    return t.subtract(forwards[0], backwards[1]), t.subtract(forwards[1], backwards[0])


def are_few(*days: Figure) -> Test:
    return t.both(*(t.between(each, -MOST_ODD_DAYS, MOST_ODD_DAYS) for each in days))


def _months_in(days: Figure) -> tuple[Figure, Figure]:
    """The fewest and the most months that fit into them, rounded down."""
    first = (int(t.low(days)) - LEEWAY) * CYCLE_MONTHS // CYCLE_DAYS
    last = (int(t.high(days)) + LEEWAY) * CYCLE_MONTHS // CYCLE_DAYS
    if isinstance(days, Term) and last - first > _MOST_MONTHS_LISTED:
        less, more = (days.terms.unknown(f"leeway {side}", [days], 0, LEEWAY, True) for side in ("below", "above"))
        fewest, most = (
            t.quotient(t.scale(each, CYCLE_MONTHS), CYCLE_DAYS) for each in (t.subtract(days, less), t.add(days, more))
        )
    else:
        fewest, most = (
            t.add(first, *(t.one_if(t.at_most(int(needed(k)), days)) for k in range(first + 1, last + 1)))
            for needed in (most_days, fewest_days)
        )
    return fewest, most
