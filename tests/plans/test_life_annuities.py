"""The bundled annuities, against the value of each payment in turn, in floats."""

import csv
import math

import pytest

import provisions
from support import ROOT, provision, rows_of, run_both, write_plan

BASIS = "rate, payments"
OUTPUTS = {
    "single": f"life_annuity(own, {BASIS})",
    "deferred": f"deferred_life_annuity(own, {BASIS}, wait)",
    "temporary": f"temporary_life_annuity(own, {BASIS}, wait)",
    "certain": f"annuity_certain({BASIS}, wait)",
    "guaranteed": f"certain_and_life_annuity(own, {BASIS}, wait)",
    "joint": f"joint_life_annuity(own, other, {BASIS})",
    "reversion": f"reversionary_annuity(own, other, {BASIS})",
    "survivor": f"joint_and_survivor_annuity(own, other, {BASIS}, 60%)",
}
PLAN = f"""\
uses: [life-annuities, gam-1994]
inputs:
  {{age: {{type: integer}}, other_age: {{type: integer}}, last_age: {{type: integer, default: 120}},
   rate: {{type: percent}}, payments: {{type: integer}}, wait: {{type: integer}}}}
calculations: {{c: {{title: C, outputs: [{", ".join(OUTPUTS)}]}}}}
tables:
  ours: {{title: Ours, source: deed, type: number, keys: {{age: {{type: integer}}}}, file: ours.csv}}
provisions:
"""
# A fictional table, on Gompertz's law.
OURS = {age: round(1 - math.exp(-0.00004 * 1.1**age), 6) for age in range(50, 110)} | {110: 1}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    text = PLAN + provision("own", "list, of: number", 'each(gam_1994(x, "male") for x in sequence(age, last_age))')
    text += provision("other", "list, of: number", "each(ours(x) for x in sequence(other_age, 110))")
    text += "".join(provision(name, "number", formula) for name, formula in OUTPUTS.items())
    # The module uses the built-in of this name, and must not be given the plan's own.
    text += provision("item", "number", "0", ", parameters: {a: {type: number}, b: {type: number}}")
    table = "age,q\n" + "".join(f"{age},{rate:.6f}\n" for age, rate in OURS.items())
    return provisions.load(write_plan(tmp_path_factory.mktemp("plan"), text, ours_csv=table))


def alive(table, age, years):
    whole = int(years)
    return math.prod(1 - table.get(age + k, 1) for k in range(whole)) * (
        1 - (years - whole) * table.get(age + whole, 1)
    )


def expected(age, other_age, rate, payments, wait):
    with (ROOT / "rules/gam-1994/tables/static.csv").open(encoding="utf-8") as file:
        gam = {int(row["age"]): float(row["male"]) for row in csv.DictReader(file)}
    totals = [0.0] * len(OUTPUTS)
    for time in (k / payments for k in range(100 * payments)):
        one, two, waited = alive(gam, age, time), alive(OURS, other_age, time), time >= wait
        chances = one, one * waited, one * (not waited), not waited, one if waited else 1
        chances += one * two, (1 - one) * two, one + 0.6 * (1 - one) * two
        worth = (1 + float(rate[:-1]) / 100) ** -time / payments
        totals = [total + chance * worth for total, chance in zip(totals, chances, strict=True)]
    return totals


@pytest.mark.parametrize(
    "cases",
    [
        [(100, 105, "5%", 12, 5), (120, 110, "0%", 1, 0)],
        pytest.param(
            [(65, 62, "5%", 1, 10), (65, 62, "5%", 12, 10), (40, 80, "0%", 12, 25), (90, 50, "-1.5%", 4, 40)],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_each_annuity_is_the_sum_of_its_payments(plan, cases):
    members = [dict(zip(("age", "other_age", "rate", "payments", "wait"), case, strict=True)) for case in cases]
    run = run_both(plan, "c", members)
    assert run._results.tally.slow == 0
    for actual, case in zip(rows_of(run, *OUTPUTS), cases, strict=True):
        assert list(map(float, actual)) == pytest.approx(expected(*case), abs=1e-9)


def test_a_basis_that_makes_no_sense_is_refused(plan):
    sound = {"age": 115, "other_age": 108, "rate": "5%", "payments": 1, "wait": 1}
    faults = {"last_age": 118, "payments": 0, "wait": -1, "rate": "-100%"}
    messages = rows_of(run_both(plan, "c", [sound | {name: value} for name, value in faults.items()]), "message")
    causes = ["stop while some still live", "from 1 to 365 payments", "cannot be negative", ""]
    assert all(message and cause in message for cause, message in zip(causes, messages, strict=True)), messages
