"""Formulas that load and mislead keep their values, and get a warning that shows what to write."""

import re

import pytest

import provisions
from support import SCHEME, cli, provision, write_plan

pytestmark = pytest.mark.slow

FACTS = """
inputs:
  grade: {type: text, default: senior}
  age: {type: period, default: 60y6m20d}
  service: {type: period, default: 24y5m20d}
  joined: {type: date, default: 2000-01-01}
  left: {type: date, default: 2020-01-01}
records:
  earnings: {order_by: year, fields: {year: {type: integer}, amount: {type: money}}}
timelines:
  terms: {step: term, from: 1, until: n, every: 1}
calculations:
  c: {title: C, as_of: left, outputs: [x]}
provisions:
  n: {title: N, type: integer, source: deed, versions: [{until: 2009-12-31, value: 3}, {from: 2010-01-01, value: 5}]}
  rate:
    title: R
    type: percent
    source: deed
    versions: [{until: 2009-12-31, value: 2%}, {from: 2010-01-01, value: 1%}]
"""
PER, TAKES = ", per: earnings", ", parameters: {q: {type: percent}}"
HELPERS = [
    provision("this_year", "integer", "year", PER),
    provision("next_year", "integer", "year + 1", PER),
    provision("this_amount", "money", "amount", PER),
    provision("capped", "money", "min(amount, 250)", PER),
    provision("earned", "number", "accrue(q, joined, left)", TAKES),
    provision("doubled", "number", "2 * earned(q)", TAKES),
    provision("as_joined", "percent", "at(q, joined)", TAKES),
    provision("term_count", "integer", "count(terms)"),
    provision("whole_age", "period", "years(complete_years(joined, left))"),
]
PAY = {2000: 100, 2001: 300, 2004: 200, 2005: 400}
MEMBER = {"earnings": [{"year": year, "amount": amount} for year, amount in PAY.items()]}


def tried(folder, kind, formula, more="", others=""):
    write_plan(folder, FACTS + "".join(HELPERS) + others + provision("x", kind, formula, more))
    plan = provisions.load(folder)
    return plan.calculate("c", MEMBER if "earnings" in plan._loaded.needs("c").records else {})["x"], provisions.check(
        folder
    )


@pytest.mark.parametrize(
    ("kind", "formula", "as_stored", "meant"),
    [
        ("money", "sum(amount where year <= this_year)", [1000] * 4, [100, 400, 600, 1000]),
        ("money", "sum(amount where year <= year)", [1000] * 4, [100, 400, 600, 1000]),
        ("money", "sum(capped where next_year > earnings.year)", [800] * 4, [100, 350, 550, 800]),
        ("money", "sum(amount * (this_year - year) where year <= this_year)", [0] * 4, [0, 100, 1300, 1900]),
        ("integer", "count(earnings where amount > this_amount)", [0] * 4, [3, 1, 2, 0]),
        ("integer", "count(amount > amount)", [0] * 4, [3, 1, 2, 0]),
        ("boolean", "all(amount <= this_amount)", [True] * 4, [False, False, False, True]),
        ("money", "last(amount where position(earnings) < position(earnings), 0)", [0] * 4, [0, 100, 300, 200]),
        ("money", "sum(amount)", [1000] * 4, [100, 400, 600, 1000]),
        ("money", "highest(amount where year < 2001 or year > 2002, 0)", [400] * 4, [100, 100, 200, 400]),
    ],
)
def test_a_fold_over_its_own_history(tmp_path, kind, formula, as_stored, meant):
    value, [warning] = tried(tmp_path, kind, formula, PER)
    assert (value, warning.code, warning.severity) == (as_stored, "own-history", "warning")
    advised = re.search(r"[Ww]rite (.*\))\.", warning.suggestion)[1]
    assert tried(tmp_path, kind, advised, PER) == (meant, [])


@pytest.mark.parametrize(
    ("kind", "formula"),
    [
        ("boolean", "age + service >= 85y"),
        ("boolean", "60y6m20d + 24y5m20d >= 85y"),
        ("boolean", "age + service + 0y >= 85y"),
        ("boolean", "2 * 42y5m20d >= 84y11m"),
        ("boolean", "sum(21y2m25d for e in earnings) >= 84y11m"),
        ("boolean", "85y - age <= 24y5m20d"),
    ],
)
def test_periods_that_do_not_carry(tmp_path, kind, formula):
    value, [warning] = tried(tmp_path, kind, formula)
    assert (value, warning.code) == (False, "uncarried-period")
    advised = re.search(r"carry\(.*= 30\)", warning.suggestion)[0]
    assert tried(tmp_path, kind, advised + re.search(" [<>]=.*", formula)[0]) == (True, [])


def test_a_sum_of_periods_may_be_carried_elsewhere(tmp_path):
    total = provision("total", "period", "age + service")
    assert tried(tmp_path, "period", "carry(total, days_in_month = 30)", others=total) == ("85y10d", [])
    assert [each.code for each in tried(tmp_path, "boolean", "total > 85y", others=total)[1]] == ["uncarried-period"]


@pytest.mark.parametrize(
    ("formula", "as_stored", "advised", "meant"),
    [
        ("earned(rate)", "0.2", "accrue(rate, joined, left)", "0.3"),
        ("doubled(rate)", "0.4", "accrue(rate, joined, left)", "0.3"),
        ("as_joined(rate)", "0.01", "at(rate, joined)", "0.02"),
        ("at(count(terms), joined)", "5", "assuming(at(count(terms), joined), n = at(n, joined))", "3"),
        ("at(term_count, joined)", "5", "assuming(at(term_count, joined), n = at(n, joined))", "3"),
    ],
)
def test_what_at_and_accrue_cannot_move(tmp_path, formula, as_stored, advised, meant):
    value, [warning] = tried(tmp_path, "number", formula)
    assert str(value) == as_stored
    assert advised in warning.suggestion
    value, warnings = tried(tmp_path, "number", advised)
    assert (str(value), warnings) == (meant, [])


def test_for_does_not_set_a_provision_of_the_same_name(tmp_path):
    twice = provision("twice", "integer", "2 * n")
    value, [warning] = tried(tmp_path, "integer", "sum(twice for n in [1, 2])", others=twice)
    assert (value, warning.code) == (20, "hidden-name")
    advised = re.search(r"assuming\(.*\)", warning.suggestion)[0]
    assert tried(tmp_path, "integer", f"sum({advised} for n in [1, 2])", others=twice) == (6, [])
    assert tried(tmp_path, "integer", "sum(twice * n for n in [1, 2])", others=twice) == (30, [])


def test_spells_over_their_own_history_get_one_warning(tmp_path):
    asked = "total_over({}, 2000-01-01, 2005-01-01)"
    formula = asked.format("spells(amount where year <= this_year, from = date(year, 1, 1), until = date(year, 1, 1))")
    value, [warning] = tried(tmp_path, "money", formula, PER)
    assert value == [1000] * 4
    advised = re.search(r"spells\(.*\)", warning.suggestion)[0].replace("VALUE", "amount")
    advised = advised.replace("s.START", "date(s.year, 1, 1), until = date(s.year, 1, 1)")
    assert tried(tmp_path, "money", asked.format(advised), PER) == ([100, 400, 600, 1000], [])


def test_a_dated_rate_in_the_list_of_a_for(tmp_path):
    value, [warning] = tried(tmp_path, "number", "sum(accrue(q, joined, left) for q in [rate, 1%])")
    assert (str(value), warning.code) == ("0.4", "dated-argument")
    value, warnings = tried(tmp_path, "number", "sum([accrue(rate, joined, left), accrue(1%, joined, left)])")
    assert (str(value), warnings) == ("0.5", [])


@pytest.mark.parametrize("word", ["grde", "garde", "grades"])
def test_a_quoted_misspelling(tmp_path, word):
    value, [warning] = tried(tmp_path, "text", word)
    assert value == word
    assert "Did you mean 'grade'?" in warning.suggestion
    finished = cli("check", tmp_path)
    assert (finished.status, finished.out.splitlines()[-1].endswith("no mistakes, 1 warning.")) == (0, True)
    assert tried(tmp_path, "text", f'"{word}"') == (word, [])


@pytest.mark.parametrize(
    ("kind", "formula", "more"),
    [
        ("percent", "amount / sum(amount)", PER),
        ("money", "amount + sum(amount - capped where amount > capped)", PER),
        ("money", "amount + sum(amount where amount > previous(amount, 0))", PER),
        ("money", "sum(amount where year <= this_year)", ""),
        ("period", "age + 5y - 6m", ""),
        ("period", "whole_age + service", ""),
        ("date", "joined + (age + service)", ""),
        ("number", "earned(2%)", ""),
        ("number", "earned(at(rate, joined))", ""),
        ("text", "Ill health", ""),
        ("text", "refund", ""),
    ],
)
def test_what_means_what_it_says(tmp_path, kind, formula, more):
    assert tried(tmp_path, kind, formula, more)[1] == []


@pytest.mark.parametrize("plan", [SCHEME, *provisions.bundled_plans()], ids=lambda each: getattr(each, "name", each))
def test_our_own_plans_give_no_cause(plan):
    assert provisions.check(plan) == []
