"""After every operation on arrays, the true value lies within the bound that the result carries.

"Exact to the penny" rests on this: a rounding is done again in fractions only where the bound leaves it in doubt.
Rounding errors seldom come near their bounds by chance, so many operands here are made as wrong as their bounds allow.
One bound covers a whole block, so the blocks are small.
"""

import math
import operator
from dataclasses import replace
from datetime import date, timedelta
from decimal import ROUND_HALF_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np
import pytest

from provisions.values import arithmetic, arrays, joining, numbers
from provisions.values.faults import Referred
from provisions.values.numbers import UNIT_LIMIT, Estimate, Scaled
from provisions.values.periods import Period
from provisions.values.ratios import Ratios
from provisions.values.spells import array as spells_in_arrays
from provisions.values.spells import exact as spells_exactly
from provisions.values.spells.terms import Terms
from provisions.values.stacks import Stack
from provisions.values.types import NUMBER

TRIALS = 400
WIDE, AS_A_POWER_IS_KEPT = Context(prec=200), Context(prec=40)

pytestmark = pytest.mark.parametrize("seed", [0])


class Block(NamedTuple):
    held: numbers.Numbers
    truths: list[Fraction]


def any_figure(random):
    if random.random() < 0.15:
        return Fraction(random.choice(["0", "1", "-1", "1/2", "-5/2", "2/3", "1.005", "2"]))
    top = random.randrange(1, random.choice([10, 10**3, 10**7, 2**31, 2**55, 2**61, 10**30]))
    return Fraction(random.choice([1, 1, -1]) * top, random.choice([1, 1, 2, 100, 100, 3, 365, 10**9 + 7, 10**25]))


def blurred(random, truths):
    """Floats that are far out, with a bound that only just admits it."""
    share = random.choice([1e-13, 1e-7, 1e-3, 0.2, 0.45, 3])
    floats = [float(each) + random.choice([-1, 1]) * share * (abs(float(each)) or 1) for each in truths]
    error = max(abs(Fraction(value) - truth) for value, truth in zip(floats, truths, strict=True))
    bound = math.nextafter(float(error), math.inf)
    return Estimate(np.array(floats), bound, max(map(abs, floats)), lambda same: same, (Ratios.of(truths),))


def any_block(random, size, figure=any_figure):
    truths = [figure(random) for _ in range(size)]
    match random.choice(["constant", "exact", "exact", "blurred", "blurred"]):
        case "constant":
            return Block(numbers.constant(truths[0]), truths[:1] * size)
        case "exact":
            return Block(numbers.from_fractions(truths), truths)
    return Block(blurred(random, truths), truths)


def trials(seed):
    random = Random(seed)
    return [(random, random.choice([1, 1, 2, 5])) for _ in range(TRIALS)]


def rows_that_hold(result, size):
    """Those that are not left to the exact evaluator."""
    return np.flatnonzero(~np.broadcast_to(result.rows, size)).tolist()


def check_bound(result, truths):
    """Returns how many rows it checked. A truth of `None` is a failure, so that row must have been referred."""
    result = result if isinstance(result, Referred) else Referred(result, np.False_)
    held, rows = result.data, rows_that_hold(result, len(truths))
    if isinstance(held, Scaled):
        assert max(abs(int(each)) for each in np.ravel(held.units)) <= held.bound < UNIT_LIMIT
    estimate = held.estimate
    floats = np.broadcast_to(estimate.value, len(truths))
    assert abs(floats).max() <= estimate.size
    for row in rows:
        assert numbers.item(held, row) == truths[row]
        assert abs(Fraction(floats[row]) - truths[row]) <= estimate.error
    return len(rows)


def as_decimal(figure):
    return WIDE.divide(Decimal(figure.numerator), Decimal(figure.denominator))


def true_power(base, exponent):
    if (base == 0 and exponent < 0) or (base < 0 and exponent.denominator != 1):
        return None
    if exponent.denominator == 1:
        return base**exponent
    return Fraction(AS_A_POWER_IS_KEPT.plus(WIDE.power(as_decimal(base), as_decimal(exponent))))


OPERATIONS = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": lambda top, bottom: top / bottom if bottom else None,
    "minimum": min,
    "maximum": max,
}
ROUNDINGS = {
    "half_up": lambda figure: int(as_decimal(figure).to_integral_value(ROUND_HALF_UP)),
    "half_even": lambda figure: int(as_decimal(figure).to_integral_value(ROUND_HALF_EVEN)),
    "half_down": lambda figure: int(as_decimal(figure).to_integral_value(ROUND_HALF_DOWN)),
    "up": lambda figure: math.ceil(figure) if figure > 0 else math.floor(figure),
    "down": math.trunc,
    "floor": math.floor,
    "ceiling": math.ceil,
}


def test_figures_as_they_are_read_and_negated(seed):
    for random, size in trials(seed):
        block = any_block(random, size)
        check_bound(block.held, block.truths)
        check_bound(arithmetic.negate(block.held), [-each for each in block.truths])


@pytest.mark.parametrize("name", OPERATIONS)
def test_operations_on_two_figures(seed, name):
    checked = 0
    for random, size in trials(seed):
        a, b = any_block(random, size), any_block(random, size)
        result = getattr(arithmetic, name)(a.held, b.held)
        checked += check_bound(result, list(map(OPERATIONS[name], a.truths, b.truths)))
    assert checked > TRIALS


def test_long_chains_of_operations(seed):
    for random, size in trials(seed)[::10]:
        block = any_block(random, size)
        for name in random.choices(list(OPERATIONS), k=20):
            other = any_block(random, size)
            result = getattr(arithmetic, name)(block.held, other.held)
            truths = list(map(OPERATIONS[name], block.truths, other.truths))
            if check_bound(result, truths) == size and max(map(abs, truths)) < 10**50:
                block = Block(result.data if isinstance(result, Referred) else result, truths)


def test_powers(seed):
    def base(random):
        return Fraction(random.randrange(-20, 300), random.choice([100, 100, 7, 10**4]))

    def exponent(random):
        return Fraction(random.randrange(-12, 25), random.choice([1, 1, 2, 12]))

    checked = 0
    for random, size in trials(seed):
        a, b = any_block(random, size, base), any_block(random, size, exponent)
        checked += check_bound(arithmetic.power(a.held, b.held), list(map(true_power, a.truths, b.truths)))
    assert checked > TRIALS


def test_a_choice_between_two_figures(seed):
    for random, size in trials(seed):
        yes, no = any_block(random, size), any_block(random, size)
        test = [random.random() < 0.5 for _ in range(size)]
        truths = [(yes if taken else no).truths[row] for row, taken in enumerate(test)]
        check_bound(arithmetic.choose(np.array(test), yes.held, no.held), truths)


def test_rows_that_are_taken_joined_or_stacked(seed):
    for random, size in trials(seed):
        blocks = [any_block(random, size) for _ in range(random.randint(1, 3))]
        held = [each.held for each in blocks]
        rows, steps = random.choices(range(size), k=3), random.choices(range(len(blocks)), k=size)
        check_bound(numbers.take(held[0], np.array(rows)), [blocks[0].truths[row] for row in rows])
        check_bound(joining.end_to_end(held, [size] * len(held)), [truth for each in blocks for truth in each.truths])
        check_bound(Stack(held, size).at(np.array(steps)), [blocks[step].truths[row] for row, step in enumerate(steps)])


def test_a_figure_that_may_be_too_large_is_referred(seed):
    for random, size in trials(seed):
        block = any_block(random, size, lambda random: Fraction(random.choice([1, -7]) * 10 ** random.randint(85, 101)))
        check_bound(arithmetic.in_range(block.held), [each if abs(each) < 10**100 else None for each in block.truths])


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_roundings_are_those_of_the_true_values(seed, rounding):
    for random, size in trials(seed):
        block, places = any_block(random, size), random.choice([0, 0, 2, -1])
        unit = Fraction(10) ** -places
        truths = [ROUNDINGS[rounding](each / unit) * unit for each in block.truths]
        check_bound(arithmetic.round_to(block.held, places, rounding), truths)


@pytest.mark.parametrize("test", [np.less, np.less_equal, np.equal, np.not_equal, np.greater, np.greater_equal])
def test_comparisons_are_those_of_the_true_values(seed, test):
    for random, size in trials(seed):
        a = any_block(random, size)
        near = [each + random.choice([0, Fraction(1, 100), Fraction(-1, 10**20)]) for each in a.truths]
        b = random.choice([any_block(random, size), Block(numbers.from_fractions(near), near)])
        found = np.broadcast_to(arithmetic.compare(test, a.held, b.held), size)
        assert found.tolist() == list(map(test, a.truths, b.truths))


def test_a_result_is_taken_for_nought_only_if_it_is(seed):
    """Many doubtful rows are sifted by how they were made, without fractions."""
    random, size = Random(seed), 200
    for name in OPERATIONS:
        # With these denominators nothing fits 64 bits and the results are floats.
        a, b = ([Fraction(random.choice([0, 0, 1, -1]), bottom) for _ in range(size)] for bottom in (3**30, 7**17))
        b = [each or Fraction(1, 7**17) for each in b] if name == "divide" else b
        result = getattr(arithmetic, name)(numbers.from_fractions(a), numbers.from_fractions(b))
        result = result.data if isinstance(result, Referred) else result
        found = arithmetic.compare(np.equal, replace(result, error=10.0), arithmetic.ZERO)
        assert found.tolist() == [each == 0 for each in map(OPERATIONS[name], a, b)], name


def test_whole_numbers_are_within_their_limit_or_referred(seed):
    checked = 0
    for random, size in trials(seed):
        block = any_block(random, size, lambda random: Fraction(random.randint(-150, 150)))
        result = arithmetic.integers(block.held, 100)
        for row in rows_that_hold(result, size):
            assert np.broadcast_to(result.data, size)[row] == block.truths[row]
            assert abs(block.truths[row]) <= 100
            checked += 1
    assert checked > TRIALS


def any_career(random, overlapping):
    """The first and last days of three spells."""
    day, spells = date(2020, 1, 1), []
    for _ in range(3):
        spells.append((day, day + timedelta(random.choice([0, 1, 27, 58, 200]))))
        day = (
            day + timedelta(random.choice([0, 1])) if overlapping else spells[-1][1] + timedelta(random.choice([1, 9]))
        )
    return zip(*spells, strict=True)


@pytest.mark.parametrize("question", ["value_on", "total_over", "average_over", "best_total_over", "best_average_over"])
def test_questions_about_spells(seed, question):
    """tests/values/test_spells.py holds the exact answers to a count of the days."""
    random, checked = Random(seed), 0
    cases = list(product(["", "days", "months"], ["error", "add", "highest", "latest"], range(15)))
    for spread, overlaps, _ in cases:
        terms = Terms(
            question,
            NUMBER,
            spread=bool(spread),
            ending="until",
            overlaps=overlaps,
            counting="days",
            missing_day="last_of_month",
            has_otherwise=False,
            has_at_most=False,
            monthly=spread == "months",
        )
        values = [any_block(random, 1) for _ in range(3)]
        plain = [*any_career(random, overlaps != "error")]
        if terms.seeks_best:
            plain.append(random.choice([Period(1), Period(3), Period(0, 1), Period(0, 45)]))
        plain.append(date(2020, 1, 1))
        if question != "value_on":
            plain.append(date(2020, 1, 1) + timedelta(random.choice([0, 40, 700])))
        truth = spells_exactly.answer(terms, tuple(each.truths[0] for each in values), *plain).value
        held = arrays.Lists([each.held for each in values], [np.True_] * 3)
        checked += check_bound(spells_in_arrays.answer(terms, held, *map(arrays.constant, plain)), [truth])
    assert checked > len(cases) / 2


@pytest.mark.parametrize(("question", "overlaps"), [("value_on", "add"), ("best_total_over", "error")])
def test_what_adding_up_spells_loses_is_within_the_bound(seed, question, overlaps):
    """The figures are floats with no error of their own, and a running total of them keeps being rounded down."""
    count, figure = 256, Fraction(2**52 + 63)
    terms = Terms(question, NUMBER, False, "until", overlaps, "days", "last_of_month", False, False, False)
    starts = tuple(date(2020, 1, 1) + timedelta(seed % 1_000 + k) for k in range(count))
    if overlaps == "add":
        ends, asked = starts[-1:] * count, [starts[-1]]
    else:
        ends, asked = starts, [Period(0, count), starts[0], starts[-1]]
    held = arrays.Lists([replace(numbers.from_ratios(Ratios.of([figure])), error=0.0)] * count, [np.True_] * count)
    result = spells_in_arrays.answer(terms, held, *map(arrays.constant, [starts, ends, *asked]))
    assert check_bound(result, [figure * count]) == 1
