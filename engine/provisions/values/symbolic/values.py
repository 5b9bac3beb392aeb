"""A value of any type of the language, for a member who is not known."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, date
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from provisions.values.fractions import LARGEST_DIGITS
from provisions.values.periods import LONGEST_PERIOD, Period
from provisions.values.symbolic import dates, periods
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.dates import Day, Length
from provisions.values.symbolic.terms import Figure, Term, Terms, Test
from provisions.values.types import Kind, Type, Value

# A figure, a test, a Day, a Length or Items. Text is a whole number, by `Terms.code`. None is for what always fails.
Symbolic: TypeAlias = Any

LARGEST = 10**LARGEST_DIGITS


class Untranslated(Exception):
    """The message says what could not be put to the solver."""


@dataclass(frozen=True)
class Items:
    """A list: those of `values` that are `present`. If it is `packed`, none follows one that is absent."""

    values: tuple[Symbolic, ...]
    present: tuple[Test, ...]
    packed: bool = True

    @staticmethod
    def of(*values: Symbolic) -> Items:
        return Items(values, (True,) * len(values))

    @property
    def pairs(self) -> Iterator[tuple[Symbolic, Test]]:
        return zip(self.values, self.present, strict=True)

    @property
    def count(self) -> Figure:
        return t.add(*map(t.one_if, self.present))

    def without_gaps(self) -> Items:
        if self.packed:
            return self
        slots: list[Symbolic] = [None] * len(self.values)
        seen: Figure = 0
        for index, (value, present) in enumerate(self.pairs):
            for slot in range(index + 1):
                slots[slot] = choose(t.both(present, t.equal(seen, slot)), value, slots[slot])
            seen = t.add(seen, t.one_if(present))
        return Items(tuple(slots), tuple(t.less(slot, seen) for slot in range(len(slots))))


class Counting(NamedTuple):
    """A list of `length` whole numbers from `first`, yet to be laid out. It fails if they are more than `limit`."""

    first: Figure
    length: Figure
    limit: int


class Result(NamedTuple):
    """`value` holds unless it `fails`. Neither means anything for a member who goes `beyond` the steps laid out."""

    value: Symbolic
    fails: Test = False
    beyond: Test = False

    def after(self, *earlier: Result) -> Result:
        """When those must be worked out too."""
        every = (*earlier, self)
        return Result(self.value, t.either(*(e.fails for e in every)), t.either(*(e.beyond for e in every)))

    def only_if(self, test: Test) -> Result:
        return Result(self.value, t.both(test, self.fails), t.both(test, self.beyond))


FAILS = Result(None, True)


def is_test(value: Symbolic) -> bool:
    return isinstance(value, bool) or (isinstance(value, Term) and value.operator in ("flag", "<=", "==", "not", "and"))


def choose(test: Test, yes: Symbolic, no: Symbolic) -> Symbolic:
    if yes is None or no is None:
        return no if yes is None else yes
    if not isinstance(test, Term):
        return yes if test else no
    if not all(isinstance(each, Term | Real | tuple | Items) for each in (yes, no)):
        raise Untranslated("a rule chooses between lists of any length")
    if isinstance(yes, Day | Length):
        return type(yes)(*(t.choose(test, ours, theirs) for ours, theirs in zip(yes, no, strict=True)))
    if isinstance(yes, Items):
        size = max(len(yes.values), len(no.values))
        ours, theirs = ([*each.pairs, *[(None, False)] * size][:size] for each in (yes, no))
        return Items(
            tuple(choose(test, a[0], b[0]) for a, b in zip(ours, theirs, strict=True)),
            tuple(t.choose_test(test, a[1], b[1]) for a, b in zip(ours, theirs, strict=True)),
            yes.packed and no.packed,
        )
    return (t.choose_test if is_test(yes) else t.choose)(test, yes, no)


def choose_result(test: Test, yes: Result, no: Result) -> Result:
    return Result(*(choose(test, ours, theirs) for ours, theirs in zip(yes, no, strict=True)))


def at_most(a: Symbolic, b: Symbolic) -> Test:
    if isinstance(a, Day):
        return t.at_most(a.stamp, b.stamp)
    if isinstance(a, Length):
        return periods.at_most(a, b)
    return t.either(t.negation(a), b) if is_test(a) else t.at_most(a, b)


def less(a: Symbolic, b: Symbolic) -> Test:
    return t.negation(at_most(b, a))


def may_be_less(a: Symbolic, b: Symbolic) -> Test:
    return t.either(less(a, b), isinstance(a, Length) and periods.unsettled(a, b))


def folded(text: Figure) -> Figure:
    return t.remainder(text, t.MOST_WORDS)


def equal(a: Symbolic, b: Symbolic) -> Test:
    if isinstance(a, Day | Length):
        return t.both(*map(t.equal, a, b))
    if is_test(a):
        return a is b or t.choose_test(a, b, t.negation(b))
    return t.equal(a, b)


def extreme(highest: bool, a: Symbolic, b: Symbolic) -> Symbolic:
    pick = t.larger if highest else t.smaller
    if not isinstance(a, Day | Length):
        return pick(a, b)
    if isinstance(a, Length) and not periods.order_by_months(a, b):
        return choose(less(a, b) if highest else less(b, a), b, a)
    chosen = choose(at_most(a, b), *((b, a) if highest else (a, b)))
    limit = max if highest else min
    t.within(chosen.months, limit(t.low(a.months), t.low(b.months)), limit(t.high(a.months), t.high(b.months)))
    return chosen


def checked_less(a: Symbolic, b: Symbolic) -> Result:
    """It fails where the calendar decides the order of two periods."""
    return Result(less(a, b), isinstance(a, Length) and periods.unsettled(a, b))


def checked_equal(a: Symbolic, b: Symbolic) -> Result:
    if not isinstance(a, Length):
        return Result(equal(a, b))
    same = equal(a, b) if periods.order_by_months(a, b) else t.both(at_most(a, b), at_most(b, a))
    return Result(same).after(checked_less(a, b), checked_less(b, a))


def lifted(value: Value, terms: Terms) -> Symbolic:
    match value:
        case bool():
            return value
        case date():
            return Day.of(value)
        case Period():
            return Length(value.months, value.days)
        case str():
            return terms.code(value)
        case tuple():
            return Items.of(*(lifted(each, terms) for each in value))
    return t.known(value)


def flattened(value: Symbolic) -> list[Figure]:
    if isinstance(value, Items):
        return [part for item, present in value.pairs for part in (t.one_if(present), *flattened(item))]
    if isinstance(value, Day | Length):
        return list(value)
    return [] if value is None else [t.one_if(value) if is_test(value) else value]


def if_known(value: Symbolic, value_type: Type, terms: Terms) -> Value | None:
    """As the exact evaluator has it, if it is the same for every member."""
    if value is None or any(isinstance(each, Term) for each in flattened(value)):
        return None
    if isinstance(value, Items):
        items = tuple(if_known(each, value_type.single, terms) for each, present in value.pairs if present)
        return None if None in items else items
    if isinstance(value, Day):
        year, month = divmod(int(t.low(value.months)), 12)
        return date(year, month + 1, int(t.low(value.day))) if MINYEAR <= year <= MAXYEAR else None
    if isinstance(value, Length):
        return Period(int(t.low(value.months)), int(t.low(value.days)))
    if value_type.textual:
        return terms.word(int(value))
    return value if isinstance(value, bool) else Fraction(value)


def anything(name: str, arguments: Sequence[Symbolic], value_type: Type, terms: Terms) -> Result:
    """Stands for a function that is not translated. It may give any value, or fail."""
    flat = [0, *(part for each in arguments for part in flattened(each))]

    sizes = [len(flattened(each)) for each in arguments]

    def part(label: str, lowest: int, highest: int, whole: bool = True) -> Figure:
        return terms.unknown(f"{name}: {label} of {sizes}", flat, lowest, highest, whole)

    value: Symbolic
    match value_type.kind:
        case Kind.LIST | Kind.NEVER:
            raise Untranslated(f"{name}, which gives a list, is not translated for the solver")
        case Kind.BOOLEAN:
            value = t.equal(part("test", 0, 1), 1)
        case Kind.DATE:
            months = part("months", MINYEAR * 12, MAXYEAR * 12 + 11)
            value = Day(months, t.smaller(part("day", 1, 31), dates.days_in(months)))
        case Kind.PERIOD:
            value = Length(*(part(f"period's {each}", -LONGEST_PERIOD, LONGEST_PERIOD) for each in ("months", "days")))
        case _:
            whole = value_type.kind is Kind.INTEGER or value_type.textual
            value = part("whole number" if whole else "figure", -LARGEST, LARGEST, whole)
    return Result(value, t.equal(part("fails", 0, 1), 1))


def bounded(x: Figure) -> Result:
    """A figure that is too large fails, and is taken as 0 so that limits stay small enough to work with."""
    fits = t.both(t.less(-LARGEST, x), t.less(x, LARGEST))
    return Result(x if fits is True else t.within(t.choose(fits, x, 0), -LARGEST, LARGEST), t.negation(fits))


def divide(a: Figure, b: Figure) -> Result:
    return bounded(t.multiply(a, t.inverse(b))).after(Result(None, t.equal(b, 0)))
