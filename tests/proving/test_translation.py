"""The solver's terms mean what the exact evaluator does."""

from datetime import date, timedelta
from fractions import Fraction
from random import Random

import pytest

import generated
import provisions
from provisions.proving.search import Search
from provisions.proving.solving import worker
from provisions.proving.solving.smt_text import EXACT, LOOSEST, UNROUNDED, Script
from provisions.proving.trials import Ran
from provisions.values.faults import Fault
from provisions.values.symbolic import dates, values
from provisions.values.symbolic import terms as t
from solver_support import as_value, roots_of, subject_of, translate, variables_for, worked_out
from support import despite_doubts, one_formula

MOST_RECORDS = 4


def members_for(subject, seed, count):
    search = Search(subject, [], seed)
    candidates = (search.anyone() for _ in range(count * 4))
    fitting = [
        each
        for each in candidates
        if subject.ranges.allows(each) and all(len(rows) <= MOST_RECORDS for rows in each.records.values())
    ]
    return fitting[:count]


def agree(plan, calculation, seed, count, with_z3):
    """Returns how many members had a value to compare."""
    subject = subject_of(plan, calculation)
    output, (member, result) = subject.old.calculation.outputs[0], translate(subject, MOST_RECORDS)
    roots, compared = roots_of(result), 0
    has_unknown = any(each.operator == "unknown" for each in t.below(roots))
    for number, candidate in enumerate(members_for(subject, seed, count)):
        exact, named = Ran.of(subject.old, candidate).value(output.rule), variables_for(member, candidate)
        if not has_unknown:
            figure = worked_out([*roots, *member.facts], named)
            assert all(map(figure, member.facts)), candidate
            if figure(result.beyond):
                continue
            assert bool(figure(result.fails)) == isinstance(exact, Fault), (candidate, exact)
            if not isinstance(exact, Fault):
                assert as_value(result.value, output.node.type, figure, member) == exact, candidate
                compared += 1
        if number < with_z3:
            z3_agrees(member, result, named, exact, has_unknown)
    return compared


def z3_agrees(member, result, named, exact, has_unknown):
    """However loosely it is written, the true result is allowed. Written exactly, no other is."""
    if isinstance(exact, Fault):
        right = result.fails
    else:
        right = t.both(t.negation(result.fails), values.equal(result.value, values.lifted(exact, member.terms)))
    right = t.either(result.beyond, right)
    variables = (each for each in t.below([right]) if each.operator in ("variable", "flag"))
    pinned = [
        values.equal(each, bool(given) if values.is_test(each) else given)
        for each in variables
        for given in [named.get(each.detail[0], each.low)]
    ]

    def verdict(test, precision):
        script = Script([*pinned, test], precision)
        return worker.answer(script.text, [], 2_000_000, 600, 0, script.is_linear)["verdict"]

    assert "unsat" not in [verdict(right, precision) for precision in (LOOSEST, UNROUNDED, EXACT)], named
    assert has_unknown or verdict(t.negation(right), EXACT) != "sat", named


def generated_formulas_agree(folder, seed, count, members, with_z3):
    path, formulas = generated.plan_of(folder, Random(seed), count)
    plan, compared = despite_doubts(path), 0
    for number, formula in enumerate(formulas):
        try:
            compared += agree(plan, f"c{number}", seed, members, with_z3)
        except AssertionError as error:
            raise AssertionError(formula) from error
    assert compared > count * members / 5


@pytest.mark.parametrize("seed", [0])
def test_generated_formulas_agree(tmp_path, seed):
    generated_formulas_agree(tmp_path, seed, 8, 6, 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1])
def test_generated_formulas_agree_in_z3_too(tmp_path, seed):
    generated_formulas_agree(tmp_path, seed, 25, 10, 1)


@pytest.mark.parametrize("rounding", ["half_up", "half_even", "half_down", "up", "down", "floor", "ceiling"])
def test_every_rounding_agrees_at_ties_of_either_sign(tmp_path, rounding):
    inputs = "{a: {type: money, min: -0.3, max: 0.3}}"
    plan = provisions.load(one_formula(tmp_path, "money", f"round(a / 2, 2, rounding={rounding})", inputs))
    assert agree(plan, "c", 0, 25, 0) == 25


def test_day_numbers_are_those_of_the_calendar():
    number = t.Terms().variable("n", 1, date.max.toordinal(), True)
    day = dates.from_ordinal(number)
    back = dates.ordinal(day)
    firsts = [date(year, month, 1) for year in (2, 1900, 2000, 2023, 2024, 2100, 2400, 9999) for month in (1, 3, 12)]
    for wanted in [date.min, date.max, *firsts, *(each - timedelta(1) for each in firsts)]:
        figure = worked_out([*day, back], {"n": Fraction(wanted.toordinal())})
        assert (figure(day.months), figure(day.day)) == (wanted.year * 12 + wanted.month - 1, wanted.day)
        assert figure(back) == wanted.toordinal()
