"""Figures and tests that depend on a member who is not known.

What is known stays a Python number or boolean. Equal terms are one object, so whatever two plans work out alike
cancels before a solver sees it. Each figure carries limits that hold for every member, on every branch.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from provisions.values.conventions import Rounding
from provisions.values.rounding import divide_signed
from provisions.values.texts import folded

Known: TypeAlias = int | Fraction
Figure: TypeAlias = "Term | int | Fraction"
Test: TypeAlias = "Term | bool"
Operator = Literal[
    "variable", "sum", "product", "inverse", "floor", "round", "month length", "choice", "unknown",
    "flag", "<=", "==", "not", "and",
]  # fmt: skip

# Where nothing else keeps a divisor from zero, members for whom it is nearer than this are left out.
SMALLEST_DIVISOR = Fraction(1, 10**12)
_FINEST_GRAIN = 10**24
_MOST_CASES = 24
MOST_WORDS = 10**6
_BETWEEN_CHECKS = 256


@dataclass(eq=False, slots=True, repr=False)
class Term:
    """`grain` times a figure is a whole number; it is 0 if there is no such multiplier."""

    terms: Terms
    serial: int
    operator: Operator
    arguments: tuple[Any, ...]
    detail: Any
    low: Known = 0
    high: Known = 1
    grain: int = 1
    # For a choice among known figures, how many there are.
    cases: int = 0


@dataclass
class Terms:
    """All the terms of one proof. `check` is called now and then, and may raise to stop the work."""

    check: Callable[[], None] = lambda: None
    made: dict[Any, Term] = field(default_factory=dict)
    # For each text, in the order of their codes, the ways in which it has been spelt.
    words: dict[str, list[str]] = field(default_factory=lambda: {"": [""]})

    def make(self, operator: Operator, arguments: tuple[Any, ...], detail: Any = None, *limits: Any) -> Term:
        key = operator, arguments, detail
        if key not in self.made:
            if len(self.made) % _BETWEEN_CHECKS == _BETWEEN_CHECKS - 1:
                self.check()
            self.made[key] = Term(self, len(self.made), operator, arguments, detail, *limits)
        return self.made[key]

    def variable(self, name: str, lowest: Known, highest: Known, whole: bool, fine: int = 0) -> Figure:
        """A count of pence, `fine` to the pound, may be taken as any number when that eases a proof."""
        if lowest == highest:
            return lowest
        return self.make("variable", (), (name, fine), lowest, highest, int(whole))

    def flag(self, name: str) -> Term:
        return self.make("flag", (), (name, False))

    def unknown(self, name: str, arguments: Iterable[Figure], lowest: Known, highest: Known, whole: bool) -> Term:
        """A function of which nothing is known but its limits, and that equal arguments give equal values."""
        return self.make("unknown", tuple(arguments), name, lowest, highest, int(whole))

    @property
    def limits_divisors(self) -> bool:
        """Whether any term rests on `SMALLEST_DIVISOR`."""
        inverses = (each for each in self.made.values() if each.operator == "inverse")
        return any(each.detail and not each.arguments[0].grain for each in inverses)

    def code(self, word: str) -> int:
        """Equal texts leave the same remainder by `MOST_WORDS`, and the quotient tells their spellings apart."""
        spellings = self.words.setdefault(folded(word), [])
        if word not in spellings:
            spellings.append(str(word))
        return list(self.words).index(folded(word)) + MOST_WORDS * spellings.index(word)

    def word(self, code: int) -> str:
        spelling, index = divmod(code, MOST_WORDS)
        known = list(self.words.values())[index] if index < len(self.words) else [f"other {index}"]
        if spelling < len(known):
            return known[spelling]
        return next(
            (each for each in (known[0].upper(), known[0].lower(), known[0].title()) if each not in known), known[0]
        )


def below(roots: Iterable[Any]) -> Iterator[Term]:
    """Each term that the roots are made from, after its own arguments."""
    found = {root for root in roots if isinstance(root, Term)}
    waiting = list(found)
    while waiting:
        for each in waiting.pop().arguments:
            if isinstance(each, Term) and each not in found:
                found.add(each)
                waiting.append(each)
    return iter(sorted(found, key=lambda term: term.serial))


def low(x: Figure) -> Known:
    return x.low if isinstance(x, Term) else x


def high(x: Figure) -> Known:
    return x.high if isinstance(x, Term) else x


def grain(x: Figure) -> int:
    return x.grain if isinstance(x, Term) else x.denominator


def known(x: Known) -> Known:
    return x.numerator if x.denominator == 1 else x


def _common(*grains: int) -> int:
    common = math.lcm(*grains)
    return common if common <= _FINEST_GRAIN else 0


def within(x: Figure, lowest: Known, highest: Known) -> Figure:
    """Records limits that hold for every member, even one who takes another branch."""
    if isinstance(x, Term):
        x.low, x.high = max(x.low, lowest), min(x.high, highest)
    return x


# Tests


def negation(test: Test) -> Test:
    if not isinstance(test, Term):
        return not test
    return test.arguments[0] if test.operator == "not" else test.terms.make("not", (test,))


def both(*tests: Test) -> Test:
    parts: set[Term] = set()
    for test in tests:
        if isinstance(test, Term):
            parts.update(test.arguments if test.operator == "and" and len(test.arguments) < 50 else (test,))
        elif not test:
            return False
    if len(parts) < 2:
        return parts.pop() if parts else True
    for part in parts:
        if part.operator == "not":
            denied = part.arguments[0]
            if denied in parts or (denied.operator == "and" and parts.issuperset(denied.arguments)):
                return False
    ordered = tuple(sorted(parts, key=lambda term: term.serial))
    return ordered[0].terms.make("and", ordered)


def either(*tests: Test) -> Test:
    open_tests = [test for test in tests if test is not False]
    if len(open_tests) < 2:
        return open_tests[0] if open_tests else False
    return negation(both(*map(negation, open_tests)))


def choose_test(test: Test, yes: Test, no: Test) -> Test:
    if yes is True or no is True:
        return either(test, no) if yes is True else either(negation(test), yes)
    return yes if yes is no else either(both(test, yes), both(negation(test), no))


def at_most(a: Figure, b: Figure) -> Test:
    if high(a) <= low(b) or low(a) > high(b):
        return high(a) <= low(b)
    gap = subtract(a, b)
    if not isinstance(gap, Term) or gap.high <= 0 or gap.low > 0:
        return high(gap) <= 0
    return gap.terms.make("<=", (gap,))


def less(a: Figure, b: Figure) -> Test:
    return negation(at_most(b, a))


def equal(a: Figure, b: Figure) -> Test:
    if high(a) < low(b) or low(a) > high(b):
        return False
    gap = subtract(a, b)
    if not isinstance(gap, Term) or gap.high < 0 or gap.low > 0:
        return gap == 0
    if gap.operator == "sum" and gap.detail[0][0] < 0:
        gap = negate(gap)
    return gap.terms.make("==", (gap,)) if isinstance(gap, Term) else gap == 0


def between(x: Figure, lowest: Known, highest: Known) -> Test:
    return both(at_most(lowest, x), at_most(x, highest))


# Figures


def _parts(x: Figure) -> tuple[Iterable[tuple[Term, Known]], Known]:
    if not isinstance(x, Term):
        return (), x
    return (zip(x.arguments, x.detail[0], strict=True), x.detail[1]) if x.operator == "sum" else (((x, 1),), 0)


def weighted(pairs: Iterable[tuple[Figure, Known]], constant: Known = 0) -> Figure:
    """The sum of each figure times its weight."""
    weights: dict[Term, Known] = {}
    floor_of_all = ceiling_of_all = constant
    for figure, weight in pairs:
        parts, own = _parts(figure)
        constant += own * weight
        floor_of_all += weight * (low(figure) if weight > 0 else high(figure))
        ceiling_of_all += weight * (high(figure) if weight > 0 else low(figure))
        for term, factor in parts:
            weights[term] = weights.get(term, 0) + factor * weight
    terms = tuple(sorted((term for term, weight in weights.items() if weight), key=lambda term: term.serial))
    if not terms:
        return known(constant)
    factors = tuple(known(weights[term]) for term in terms)
    if factors == (1,) and not constant:
        return terms[0]
    lowest = highest = constant = known(constant)
    grains = [constant.denominator]
    for term, factor in zip(terms, factors, strict=True):
        lowest += factor * (term.low if factor > 0 else term.high)
        highest += factor * (term.high if factor > 0 else term.low)
        grains.append(term.grain and (term.grain if factor == 1 else Fraction(factor, term.grain).denominator))
    total = terms[0].terms.make("sum", terms, (factors, constant), lowest, highest, _common(*grains))
    return within(total, floor_of_all, ceiling_of_all)


def add(*figures: Figure) -> Figure:
    return weighted((figure, 1) for figure in figures)


def subtract(a: Figure, b: Figure) -> Figure:
    return weighted(((a, 1), (b, -1)))


def scale(x: Figure, factor: Known) -> Figure:
    return weighted(((x, factor),))


def negate(x: Figure) -> Figure:
    return scale(x, -1)


def choose(test: Test, yes: Figure, no: Figure) -> Figure:
    if not isinstance(test, Term):
        return yes if test else no
    if test.operator == "not":
        test, yes, no = test.arguments[0], no, yes
    if isinstance(yes, Term) and yes.operator == "choice" and yes.arguments[0] is test:
        yes = yes.arguments[1]
    if isinstance(no, Term) and no.operator == "choice" and no.arguments[0] is test:
        no = no.arguments[2]
    if yes == no:
        return yes
    counts = [each.cases if isinstance(each, Term) else 1 for each in (yes, no)]
    limits = min(low(yes), low(no)), max(high(yes), high(no)), _common(grain(yes), grain(no))
    assert isinstance(test, Term)
    return test.terms.make("choice", (test, yes, no), None, *limits, sum(counts) if all(counts) else 0)


def smaller(a: Figure, b: Figure) -> Figure:
    a, b = _in_order(a, b)
    return within(choose(at_most(a, b), a, b), min(low(a), low(b)), min(high(a), high(b)))


def larger(a: Figure, b: Figure) -> Figure:
    a, b = _in_order(a, b)
    return within(choose(at_most(a, b), b, a), max(low(a), low(b)), max(high(a), high(b)))


def _in_order(a: Figure, b: Figure) -> tuple[Figure, Figure]:
    return (b, a) if isinstance(b, Term) and (not isinstance(a, Term) or b.serial < a.serial) else (a, b)


def magnitude(x: Figure) -> Figure:
    return within(choose(at_most(0, x), x, negate(x)), 0, max(high(x), -low(x)))


def one_if(test: Test) -> Figure:
    return choose(test, 1, 0)


def _factored(x: Term) -> tuple[Term, Known]:
    """With the weight of its first part taken out, so that multiples of a figure share their products."""
    if x.operator != "sum":
        return x, 1
    # Amounts stay in pounds and not pence, so that products of amounts can be compared.
    first = x.arguments[0]
    units = (
        Fraction(10) ** first.detail[0] if first.operator == "round" else first.detail[1] if _is_amount(first) else 1
    )
    if (weight := known(abs(x.detail[0][0]) * units)) == 1:
        return x, 1
    rest = scale(x, 1 / Fraction(weight))
    assert isinstance(rest, Term)
    return rest, weight


def _few_cases(x: Term) -> int:
    choice = x.arguments[0] if x.operator == "sum" and len(x.arguments) == 1 else x
    return choice.cases if choice.cases <= _MOST_CASES else 0


def multiply(a: Figure, b: Figure) -> Figure:
    if not isinstance(a, Term):
        return scale(b, a)
    if not isinstance(b, Term):
        return scale(a, b)
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    return within(_product(a, b), max(min(corners), 0) if a is b else min(corners), max(corners))


def _product(a: Term, b: Term) -> Figure:
    for x, other in sorted(((a, b), (b, a)), key=lambda pair: _few_cases(pair[0]) or math.inf):
        if _few_cases(x) and x.operator == "choice":
            test, yes, no = x.arguments
            return choose(test, multiply(yes, other), multiply(no, other))
        # Multiplied out, a rate with few cases stays linear, and a difference of amounts keeps each amount's sign.
        if x.operator == "sum" and (_few_cases(x) or (len(x.arguments) > 1 and all(map(_is_amount, x.arguments)))):
            parts, constant = _parts(x)
            return add(*(_part_times(term, weight, other) for term, weight in parts), scale(other, constant))
    (a, first), (b, second) = _factored(a), _factored(b)
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    product = a.terms.make("product", _in_order(a, b), None, min(corners), max(corners), _common(a.grain * b.grain))
    return scale(product, first * second)


def _part_times(term: Term, weight: Known, other: Term) -> Figure:
    return multiply(scale(term, weight), other) if _is_amount(term) else scale(multiply(term, other), weight)


def _is_amount(x: Term) -> bool:
    return x.operator == "variable" and bool(x.detail[1])


def inverse(x: Figure) -> Figure:
    """One over it, or 0 for 0."""
    if not isinstance(x, Term):
        return known(1 / Fraction(x)) if x else 0
    if x.operator == "choice" and _few_cases(x):
        return choose(x.arguments[0], inverse(x.arguments[1]), inverse(x.arguments[2]))
    x, weight = _factored(x)
    if x.low > 0 or x.high < 0:
        made = x.terms.make("inverse", (x,), 0, 1 / Fraction(x.high), 1 / Fraction(x.low), 0)
    else:
        nearest = Fraction(1, x.grain) if x.grain else SMALLEST_DIVISOR / max(weight, 1)
        made = x.terms.make("inverse", (x,), nearest, -(x.low < 0) / nearest, (x.high > 0) / nearest, 0)
    return scale(made, 1 / Fraction(weight))


def floor(x: Figure) -> Figure:
    lowest, highest = math.floor(low(x)), math.floor(high(x))
    if lowest == highest or not isinstance(x, Term):
        return lowest
    if x.grain == 1:
        return x
    parts, constant = _parts(x)
    whole: list[tuple[Figure, Known]] = []
    broken: list[tuple[Figure, Known]] = []
    for term, weight in parts:
        (whole if term.grain == weight.denominator == 1 else broken).append((term, weight))
    if whole or not 0 <= constant < 1:
        rest = floor(weighted(broken, constant % 1))
        return within(weighted([*whole, (rest, 1)], math.floor(constant)), lowest, highest)
    return x.terms.make("floor", (x,), None, lowest, highest, 1)


def quotient(x: Figure, divisor: int) -> Figure:
    """Rounded down."""
    return floor(scale(x, Fraction(1, divisor)))


def remainder(x: Figure, divisor: int) -> Figure:
    return within(weighted(((x, 1), (quotient(x, divisor), -divisor))), 0, divisor - 1)


def to_whole(x: Figure, rounding: Rounding) -> Figure:
    """Exactly as `values.rounding` does it."""
    if rounding == "floor":
        return floor(x)
    if rounding == "ceiling":
        return negate(floor(negate(x)))

    def unsigned(y: Figure) -> Figure:
        if rounding in ("down", "up"):
            return to_whole(y, "floor" if rounding == "down" else "ceiling")
        if rounding == "half_down":
            return to_whole(add(y, Fraction(-1, 2)), "ceiling")
        up = floor(shifted := add(y, Fraction(1, 2)))
        if rounding == "half_up":
            return up
        return subtract(up, choose(equal(up, shifted), remainder(up, 2), 0))

    return unsigned(x) if low(x) >= 0 else choose(at_most(0, x), unsigned(x), negate(unsigned(negate(x))))


def rounded(x: Figure, places: int, rounding: Rounding) -> Figure:
    """Rounding to places is kept as one term, so that a proof may use no more than that it keeps order."""
    unit = Fraction(10) ** -places
    units = scale(x, 1 / unit)
    lowest, highest = (divide_signed(y.numerator, y.denominator, rounding) for y in (low(units), high(units)))
    if lowest == highest or not isinstance(units, Term):
        return known(lowest * unit)
    if units.grain == 1:
        return x
    if isinstance(x, Term) and x.operator == "choice" and _few_cases(x):
        test, yes, no = x.arguments
        return choose(test, rounded(yes, places, rounding), rounded(no, places, rounding))
    exact = within(to_whole(units, rounding), lowest, highest)
    if places == 0 and 0 < units.grain <= 12:
        return exact
    return scale(units.terms.make("round", (units, exact), (places, rounding), lowest, highest, 1), unit)
