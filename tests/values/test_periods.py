"""Periods are compared as they would be from every day on which they could start."""

import operator
import random
from datetime import date
from functools import cache

import numpy as np
import pytest

import provisions
from provisions.values import period_order
from provisions.values.periods import Period
from solver_support import as_value, roots_of, subject_of, translate, worked_out
from support import doubts, follow, one_formula, provision, rows_of, run_both, write_plan

TWO = "{a: {type: period}, b: {type: period}}"
TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne}
UNSETTLED = "depends"


@cache
def month_starts():
    return np.array([date(year, month, 1).toordinal() for year in range(1800, 2600) for month in range(1, 13)])


def in_days(period):
    """From the first of each month in 400 years."""
    first = np.arange(2400, 7200)
    return month_starts()[first + period.months] - month_starts()[first] + period.days


def outcomes(test, a, b):
    if max(abs(a.days), abs(b.days), abs(a.days - b.days)) <= 30:
        return {test((a.months, a.days), (b.months, b.days))}
    return set(test(in_days(a), in_days(b)).tolist())


def only(answers):
    return next(iter(answers)) if len(answers) == 1 else UNSETTLED


def whole(period, length):
    sign = 1 if in_days(period).mean() >= 0 else -1
    period = Period(sign * period.months, sign * period.days)
    near = round(in_days(period).mean() / 30.44)
    marks = [(k, outcomes(operator.ge, period, Period(k))) for k in range(max(near - 2, 0), near + 2)]
    fewest = max([0, *(k for k, reached in marks if reached == {True})])
    most = max([0, *(k for k, reached in marks if True in reached)])
    return only({sign * (fewest // length), sign * (most // length)})


def pairs(count):
    chance = random.Random(0)
    for _ in range(count):
        a = Period(chance.choice([0, 1, 11, 12, 24, 47, 780]), chance.choice([0, 0, 1, 28, 30, 31, 45, 300, -1, -40]))
        months = chance.choice([0, 1, 1, 2, 3, 6, 12, 12, 24, 48])
        b = Period(a.months - months, a.days + round(months * 30.44) + chance.randint(-4, 4))
        if chance.random() < 0.2:
            a, b = (Period(-each.months, -each.days) for each in (a, b))
        yield (a, b) if chance.random() < 0.5 else (b, a)


def results(plan, members, **options):
    run = run_both(plan, "c", members, **options)
    found = rows_of(run, "x", "message")
    return [UNSETTLED if message and "which months they are" in message else message or x for x, message in found]


def extreme(test, *periods):
    best = [a for a in periods if all(outcomes(test, a, b) == {True} for b in periods)]
    return str(best[0]) if best else UNSETTLED


FORMULAS = {
    **{f"a {sign} b": ("boolean", lambda a, b, test=test: only(outcomes(test, a, b))) for sign, test in TESTS.items()},
    "a in [b, 1m]": ("boolean", lambda a, b: a == Period(1) or _either(a, b, Period(1))),
    "max(a, b, 1y)": ("period", lambda a, b: extreme(operator.ge, a, b, Period(12))),
    "lowest([a, b])": ("period", lambda a, b: extreme(operator.le, a, b)),
    "complete_months(a)": ("integer", lambda a, b: whole(a, 1)),
    "complete_years(a)": ("integer", lambda a, b: whole(a, 12)),
}


def _either(a, *options):
    found = [only(outcomes(operator.eq, a, each)) for each in options]
    return True in found or (UNSETTLED if UNSETTLED in found else False)


@pytest.mark.parametrize("formula", FORMULAS)
def test_both_evaluators_and_the_prover_agree_with_the_calendar(tmp_path, monkeypatch, formula):
    monkeypatch.setattr("provisions.values.symbolic.periods._MOST_MONTHS_LISTED", 300)
    kind, meaning = FORMULAS[formula]
    cases = list(pairs(150))
    expected = [meaning(a, b) for a, b in cases]
    assert 0 < expected.count(UNSETTLED) < 100
    inputs = "{am: {type: integer, min: -999, max: 999}, ad: {type: integer, min: -1900, max: 1900},"
    inputs += " bm: {type: integer, min: -999, max: 999}, bd: {type: integer, min: -1900, max: 1900}}"
    folder = one_formula(tmp_path, kind, formula, inputs)
    with (folder / "plan.yaml").open("a") as file:
        file.writelines(provision(name, "period", f"months({name}m) + days({name}d)") for name in "ab")
    plan = provisions.load(folder)
    members = [{"am": a.months, "ad": a.days, "bm": b.months, "bd": b.days} for a, b in cases]
    assert results(plan, members) == expected

    subject = subject_of(plan, "c")
    member, result = translate(subject)
    for inputs, wanted in zip(members, expected, strict=True):
        figure = worked_out(roots_of(result), inputs)
        value = as_value(result.value, subject.old.calculation.outputs[0].node.type, figure, member)
        assert (UNSETTLED if figure(result.fails) else str(value) if kind == "period" else value) == wanted, inputs


def test_no_run_of_months_is_far_from_its_mean_length():
    months = np.arange(4800)
    assert (months * 365.2425 / 12 - period_order.fewest_days(months)).max() < period_order.LEEWAY


@pytest.mark.parametrize(
    ("kind", "formula", "a", "expected"),
    [
        ("boolean", "a >= 730d", "1m14d", False),
        ("boolean", "a >= 730d", "2y", True),
        ("boolean", "a >= 730d", "1y11m30d", UNSETTLED),
        ("boolean", "a >= 2y6m", "2 years 300 days", True),
        ("boolean", "a < 1m", "30d", True),
        ("boolean", "carry(a, days_in_year = 365) < 2y", "729d", True),
        ("boolean", "a >= 85y", "84y11m40d", True),
        ("integer", "complete_months(a)", "2 years 300 days", 33),
        ("integer", "complete_years(a)", "2y364d", 2),
        ("integer", "complete_years(a)", "65y-1d", 64),
        ("integer", "odd_days(a)", "2y364d", 364),
        ("integer", "odd_days(a)", "2y1m40d", UNSETTLED),
        ("integer", "odd_days(a)", "65y-1d", UNSETTLED),
    ],
)
def test_everyday_cases(tmp_path, kind, formula, a, expected):
    plan = provisions.load(one_formula(tmp_path, kind, formula, "{a: {type: period}}"))
    assert results(plan, [{"a": a}]) == [expected]


@pytest.mark.parametrize(
    ("match", "expected"),
    [
        ("band", [1, 2, 3, 3, UNSETTLED, 2, 4, -1, UNSETTLED]),
        ("exact", [-1, -1, -1, 3, UNSETTLED, -1, -1, -1, UNSETTLED]),
        ("interpolate", [-1, -1, -1, 3, UNSETTLED, -1, -1, -1, UNSETTLED]),
    ],
)
def test_tables_are_looked_up_by_length(tmp_path, match, expected):
    key = f"{{type: period, match: {match}{', max: 4y' * (match == 'band')}}}"
    text = f"""
    inputs: {{a: {{type: period}}}}
    calculations: {{c: {{title: C, outputs: [x]}}}}
    tables:
      t: {{title: T, source: deed, type: number, keys: {{k: {key}}}, file: t.csv}}
    provisions:
    {provision("x", "number", "t(a) if given(t(a)) else -1")}"""
    plan = provisions.load(write_plan(tmp_path, text, t_csv="k,value\n0y,1\n400d,2\n2y6m,3\n3y,4\n"))
    wanted = [
        "6m",
        "1y100d",
        "2y300d",
        "2y6m",
        "2y182d",
        "2y",
        "3y300d",
        "1y1200d",
        "2y731d" if match == "band" else "2y365d",
    ]
    assert results(plan, [{"a": each} for each in wanted]) == expected


def test_the_limits_of_an_input_go_by_length(tmp_path):
    plan = provisions.load(one_formula(tmp_path, "boolean", "a > 0y", "{a: {type: period, min: 90d, max: 2y6m}}"))
    found = results(plan, [{"a": each} for each in ("1m", "3m", "4m", "2y100d", "2y182d", "2y300d")])
    assert found[1:5] == [UNSETTLED, True, True, UNSETTLED]
    assert "is below the minimum" in found[0] and "is above the maximum" in found[5]


def test_long_histories_are_ordered_by_length(tmp_path):
    more = "records: {r: {order_by: served, fields: {served: {type: period}}}}"
    formula = "sum(position(r) * count(e for e in r where e.served < served))"
    plan = provisions.load(one_formula(tmp_path, "integer", formula, more=more))
    sure = [*(f"{k}m" for k in range(1, 20)), "45d", "1y75d"]
    records = [
        {"member_id": name, "served": each} for name, own in (("A", sure), ("B", [*sure, "365d"])) for each in own
    ]
    expected = sum(k * (k - 1) for k in range(1, len(sure) + 1))
    assert results(plan, [{"member_id": "A"}, {"member_id": "B"}], records={"r": records}) == [expected, UNSETTLED]


def test_who_gains_goes_by_length(tmp_path):
    plans = [
        write_plan(
            tmp_path / name,
            f"inputs: {TWO}\ncalculations: {{c: {{title: C, outputs: [x]}}}}\nprovisions:\n"
            + provision("x", "period", name, ", better: higher"),
        )
        for name in "ab"
    ]
    members = [{"a": "2y6m", "b": "2y300d"}, {"a": "730d", "b": "1m"}, {"a": "2m", "b": "60d"}, {"a": "1m", "b": "31d"}]
    compared = provisions.compare(*plans, calculation="c", members=members)
    assert compared.by_member()["effect"].to_list() == ["gain", "lose", "mixed", "gain"]


def test_the_prover_knows_that_the_calendar_can_matter(tmp_path):
    def proof(old, new):
        inputs = "{a: {type: period, min: 0y, max: 50y}, n: {type: integer, min: 0, max: 600}}"
        plans = [
            one_formula(tmp_path / k, "money", f"1 if {each} else 0", inputs) for k, each in (("a", old), ("b", new))
        ]
        return provisions.prove(*plans, calculation="c", time_limit=3_600)

    assert proof("months(n) >= 2y", "months(n) >= 730d").loses == "never"
    assert proof("months(n) >= 2y", "months(n) > 730d").loses == "found"


def test_complete_months_and_odd_days_do_not_count_days_twice(tmp_path):
    folder = one_formula(tmp_path, "number", "complete_months(a) + odd_days(a) / 30", "{a: {type: period}}")
    (doubt,) = doubts(folder)
    assert doubt.code == "days-counted-twice"
    follow(doubt.rewrites[0])
    assert results(provisions.load(folder), [{"a": "2y315d"}]) == [34.5]


@pytest.mark.parametrize(
    ("sides", "days", "expected"),
    [
        (("a", "730d"), "days_in_month = 30", {"2y": False, "720d": False, "730d": True, "2y1m": True}),
        (("a", "730d"), "days_in_year = 365", {"2y": True, "720d": False, "730d": True, "1y11m": False}),
        (("carry(a, days_in_year = 365)", "2y6m"), "days_in_year = 365", {"2y6m": True, "2y181d": False}),
    ],
)
def test_the_advice_for_a_comparison_works_when_followed(tmp_path, sides, days, expected):
    def outcome(name, formula, periods):
        plan = provisions.load(one_formula(tmp_path / name, "boolean", formula, "{a: {type: period}}"))
        return rows_of(run_both(plan, "c", [{"a": each} for each in periods]), "x", "message")

    ((_, message),) = outcome("before", " > ".join(sides), list(expected)[:1])
    assert "compare carry(one, days_in_year = 365) with carry(other, days_in_year = 365)" in message and days in message
    followed = " >= ".join(f"carry({each}, {days})" for each in sides)
    assert [x for x, _ in outcome("after", followed, expected)] == list(expected.values())


@pytest.mark.parametrize(("name", "period", "expected"), [("months", "2y304d", 34), ("years", "2y365d", 3)])
def test_the_advice_for_counting_works_when_followed(tmp_path, name, period, expected):
    def outcome(folder, formula):
        plan = provisions.load(one_formula(tmp_path / folder, "integer", formula, "{period: {type: period}}"))
        return rows_of(run_both(plan, "c", [{"period": period}]), "x", "message")[0]

    advice = outcome("before", f"complete_{name}(period)")[1].split("as in ")[1]
    assert outcome("after", advice[: advice.index("))") + 2])[0] == expected
