"""Each expected value is worked out from the function's definition, by other means than the engine's."""

import random
from datetime import date, timedelta

import pytest

import provisions
from generated import awkward_date
from support import mistakes, one_formula, provision, rows_of, run_both, write_plan

DAY = timedelta(1)


def results(folder, inputs, members, *formulas, more="", **options):
    names = [f"x{k}" for k in range(len(formulas))]
    text = f"inputs: {inputs}\n{more}\ncalculations: {{c: {{title: C, outputs: [{', '.join(names)}]}}}}\nprovisions:\n"
    text += "".join(provision(name, *each) for name, each in zip(names, formulas, strict=True))
    run = run_both(provisions.load(write_plan(folder, text)), "c", members, **options)
    assert run._results.tally.slow == 0
    return rows_of(run, *names)


def walk(day, step, found):
    while not found(day):
        day += step
    return day


def test_the_edges_of_months_and_years_are_those_found_by_walking_the_calendar(tmp_path):
    chance = random.Random(0)
    days = [date(2024, 4, 5), date(2024, 4, 6), *(awkward_date(chance) for _ in range(60))]
    formulas = ["start_of_month(d)", "end_of_month(d)", "start_of_year(d, 1990-04-06)", "end_of_year(d, 1990-04-06)"]
    formulas.append("start_of_year(d, 2000-02-29)")
    actual = results(
        tmp_path,
        "{d: {type: date}}",
        [{"d": d} for d in days],
        *(("date", f) for f in formulas),
        ("integer", "weekday(d)"),
    )
    assert actual == [
        (
            walk(day, -DAY, lambda d: d.day == 1),
            walk(day, DAY, lambda d: (d + DAY).day == 1),
            walk(day, -DAY, lambda d: (d.month, d.day) == (4, 6)),
            walk(day, DAY, lambda d: (d.month, d.day) == (4, 5)),
            walk(day, -DAY, lambda d: d.month == 2 and (d + DAY).month == 3),
            (day - date(2024, 1, 1)).days % 7 + 1,  # a Monday
        )
        for day in days
    ]


def test_the_three_kinds_of_30_360(tmp_path):
    cases = {
        ("2023-01-15", "2024-03-15"): (420, 420, 420),
        ("2023-01-31", "2023-03-31"): (60, 60, 60),
        ("2023-01-15", "2023-03-31"): (76, 75, 76),
        ("2023-02-28", "2023-03-31"): (33, 32, 30),
        ("2024-02-28", "2024-03-31"): (33, 32, 33),
        ("2023-02-28", "2024-02-29"): (361, 361, 360),
        ("2023-01-31", "2023-02-28"): (28, 28, 28),
        ("2023-03-31", "2023-01-15"): (-76, -75, -76),
    }
    formulas = [("integer", f"days_360{kind}(a, b)") for kind in ("", "_european", "_us")]
    members = [{"a": a, "b": b} for a, b in cases]
    assert results(tmp_path, "{a: {type: date}, b: {type: date}}", members, *formulas) == list(cases.values())


def test_a_remainder_has_the_sign_of_its_divisor(tmp_path):
    members = [{"a": a, "b": b} for a, b in [(17, 5), (-17, 5), (17, -5), (15, 5), (1, 0)]]
    formulas = ("integer", "remainder(a, b)"), ("number", "remainder(a / 4, b / 10)")
    actual = results(tmp_path, "{a: {type: integer}, b: {type: integer}}", members, *formulas)
    assert actual == [(2, 0.25), (3, 0.25), (-3, -0.25), (0, 0.25), (None, None)]


def test_periods_carry_and_scale_by_the_stated_convention(tmp_path):
    members = [{"p": "60y6m20d", "q": "24y5m20d"}, {"p": "10y200d", "q": "4y300d"}, {"p": "1y", "q": "1y1d"}]
    actual = results(
        tmp_path,
        "{p: {type: period}, q: {type: period}}",
        members,
        ("period", "carry(p + q, days_in_month = 30)"),
        ("period", "carry(p + q, days_in_year = 365, rounding = down)"),
        ("period", "carry(p - q, days_in_month = 30)"),
        ("period", "scale(p, 50%, days_in_year = 365, rounding = down)"),
        ("period", "carry(sum([p, q]), days_in_month = 30)"),
        ("number", "round(in_years(q, days_in_year = 365) * 365, 2)"),
    )
    assert actual == [
        # Eleven months of a 365-day year are 334.58 days, six are 182.5, and five are 152.08.
        ("85y10d", "85y9d", "36y1m", "30y101d", "85y10d", 8932.08),
        ("15y4m20d", "15y135d", "5y8m20d", "5y100d", "15y4m20d", 1760),
        ("2y1d", "2y1d", "-1d", "182d", "2y1d", 366),
    ]


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("carry(1y + 40d)", "must say how many days make a month"),
        ("carry(1y, days_in_month = 30, days_in_year = 365)", "must say how many days make a month"),
        ("carry(1y, days_in_month = 365)", "a whole number from 28 to 31"),
        ("scale(1y, days_in_year = 365)", "Write scale(period, share, days_in_month = 30)"),
    ],
)
def test_a_period_is_not_carried_by_a_guess(tmp_path, formula, advice):
    assert advice in mistakes(one_formula(tmp_path, "period", formula))


def test_the_next_step_and_the_sum_of_the_best(tmp_path):
    pay = {"A": [5, 9, 7, 1], "B": [4], "C": [], "D": [3, 8]}
    records = [{"member_id": who, "k": k, "v": v} for who, each in pay.items() for k, v in enumerate(each)]
    actual = results(
        tmp_path,
        "{n: {type: integer}}",
        [{"member_id": who, "n": n} for who, n in zip(pay, (2, 2, 2, 0), strict=True)],
        ("integer", "best_sum(v, n)"),
        ("integer", "sum(v * next(v, 100))"),
        ("integer", "sum(p.v * next(next(p.v, 10), 100) for p in pay)"),
        ("integer", "item(each(v where v > 3), 1) if any(v > 3) else 0"),
        more="records: {pay: {order_by: k, fields: {k: {type: integer}, v: {type: integer}}}}",
        records={"pay": records},
    )
    assert actual == [(16, 45 + 63 + 7 + 100, 35 + 9 + 70 + 100, 5), (4, 400, 400, 4), (0, 0, 0, 0), (0, 824, 830, 8)]


def test_a_provision_may_use_its_own_next_step(tmp_path):
    text = "inputs: {n: {type: integer}}\ntimelines: {steps: {step: k, from: 1, until: n, every: 1}}\n"
    text += "calculations: {c: {title: C, outputs: [x]}}\nprovisions:\n"
    text += provision("to_come", "integer", "k + next(to_come, 0)", ", per: steps")
    plan = provisions.load(write_plan(tmp_path, text + provision("x", "integer", "first(to_come)")))
    assert rows_of(run_both(plan, "c", [{"n": 1}, {"n": 4}, {"n": 400}]), "x") == [1, 10, 400 * 401 // 2]


def test_a_provision_may_not_go_both_ways(tmp_path):
    text = "timelines: {steps: {step: k, from: 1, until: 3, every: 1}}\nprovisions:\n"
    text += provision("up", "integer", "next(down, 0)", ", per: steps")
    text += provision("down", "integer", "previous(up, 0)", ", per: steps")
    assert "needs both a later and an earlier step" in mistakes(write_plan(tmp_path, text))
