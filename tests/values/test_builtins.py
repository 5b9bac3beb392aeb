"""Each built-in and fold keeps to its declaration: its three forms agree, and it fails only if it says that it can."""

import re
from datetime import date
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

from provisions.values import arrays
from provisions.values.builtins import BUILTINS
from provisions.values.builtins.folds import FOLDS, PERIOD_SUM
from provisions.values.builtins.service_periods import SERVICE_PERIODS
from provisions.values.faults import Fault, Referred
from provisions.values.periods import Period
from provisions.values.symbolic.terms import Terms
from provisions.values.symbolic.values import Counting, Items, Result, if_known, lifted
from provisions.values.types import BOOLEAN, DATE, INTEGER, NUMBER, PERIOD, TEXT, list_of

SAMPLES = {
    INTEGER: [*map(Fraction, (0, 1, 2, 3, -1, 12, 29, 31, 2024))],
    NUMBER: [*map(Fraction, ("0", "0.5", "-2.5", "1/3", "1.015", "7"))],
    DATE: [date.min, date.max, date(2000, 2, 29), date(2023, 2, 28), date(2023, 3, 30), date(2024, 1, 31)],
    PERIOD: [Period(), Period(1), Period(0, 1), Period(780), Period(13, 27), Period(-5)],
    BOOLEAN: [True, False],
    TEXT: ["Clerk", " CLERK", "x"],
}
TYPES = [*SAMPLES, *map(list_of, SAMPLES)]
OPERANDS = {"not": 1, "unary -": 1}
CONVENTIONS = {
    None: [{}],
    "missing_day": [{"missing_day": each} for each in ("last_of_month", "first_of_next_month")],
    "rounding": [{"rounding": each} for each in ("half_up", "half_even", "down")],
}
EVERY_BUILTIN = [*(each for meanings in BUILTINS.values() for each in meanings), *SERVICE_PERIODS.values()]
MEMBERS = 25


def sample(random, value_type, least=0):
    if value_type.item:
        return tuple(random.choices(SAMPLES[value_type.item], k=random.randint(least, 4)))
    return random.choice(SAMPLES[value_type])


def signatures(builtin):
    is_function = builtin.name == "[]" or (builtin.name.isidentifier() and builtin.name not in ("in", "not"))
    counts = (1, 2, 3) if is_function else (OPERANDS.get(builtin.name, 2),)
    every = (types for count in counts for types in product(TYPES, repeat=count))
    return [(types, result) for types in every if (result := builtin.signature(types))]


def outcome(exact, *arguments, **convention):
    """`None` if it fails."""
    try:
        return exact(*arguments, **convention)
    except Fault:
        return None


def check_array(result, expected):
    """It may refer a row that does not fail, since the exact evaluator then settles it."""
    data, referred = (result.data, result.rows) if isinstance(result, Referred) else (result, np.False_)
    for row, wanted in enumerate(expected):
        assert arrays.item(referred, row) or arrays.item(data, row) == wanted


def check_symbolic(result, wanted, result_type, terms):
    if isinstance(result, Counting):
        too_many = result.length > result.limit
        result = Result(Items.of(*range(result.first, result.first + result.length)), too_many)
    value, fails, _ = result if isinstance(result, Result) else Result(result)
    assert fails == (wanted is None)
    assert fails or if_known(value, result_type, terms) == wanted


@pytest.mark.parametrize("builtin", EVERY_BUILTIN, ids=lambda builtin: builtin.usage)
def test_a_builtin_keeps_to_its_declaration(builtin):
    random, terms, answers = Random(0), Terms(), 0
    for (types, result_type), convention in product(signatures(builtin), CONVENTIONS[builtin.convention]):
        rows = [[sample(random, each) for each in types] for _ in range(MEMBERS)]
        columns = [arrays.from_values([row[k] for row in rows], each) for k, each in enumerate(types)]
        if builtin.name in SERVICE_PERIODS:
            rows = [[*row[:-1], Fraction(365)] for row in rows]
            columns[-1], convention = arrays.constant(Fraction(365)), convention | {"unit": "year"}
        expected = [outcome(builtin.exact, *row, **convention) for row in rows]
        answers += sum(each is not None for each in expected)
        assert builtin.can_fail or None not in expected
        with np.errstate(all="ignore"):
            check_array(builtin.array(*columns, **convention), expected)
        for row, wanted in zip(rows, expected, strict=True):
            result = builtin.symbolic(*(lifted(each, terms) for each in row), **convention)
            check_symbolic(result, wanted, result_type, terms)
    assert answers


@pytest.mark.parametrize("builtin", EVERY_BUILTIN, ids=lambda builtin: builtin.usage)
def test_its_words_leave_out_no_argument(builtin):
    for types, _ in signatures(builtin):
        places = set(re.findall(r"\{(\w+)\}", builtin.phrase(types))) - {"unit"}
        assert places in ({"all"}, set(map(str, range(len(types)))))


@pytest.mark.parametrize("folding", [*FOLDS.values(), PERIOD_SUM], ids=lambda folding: folding.usage)
def test_the_forms_of_a_fold_agree(folding):
    random, terms = Random(0), Terms()
    item_types = [PERIOD] if folding is PERIOD_SUM else [each for each in SAMPLES if folding.gives(each)]
    assert item_types
    for item in item_types:
        types = [list_of(item), INTEGER] if folding.sized else [list_of(item)]
        rows = [[sample(random, each, int(folding.needs_an_item)) for each in types] for _ in range(MEMBERS)]
        expected = [outcome(folding.exact, *row) for row in rows]
        columns = [arrays.from_values([row[k] for row in rows], each) for k, each in enumerate(types)]
        check_array(folding.array(*columns), expected)
        for row, wanted in zip(rows, expected, strict=True):
            check_symbolic(folding.symbolic(*(lifted(each, terms) for each in row)), wanted, folding.gives(item), terms)
