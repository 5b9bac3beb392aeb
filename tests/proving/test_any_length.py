"""`never` is about whole careers. Each verdict here follows from reading the two formulas."""

import pytest

import provisions
from support import cli, provision, write_plan

PLAN = """\
inputs:
  age: {type: integer, min: 55, max: 70}
  years: {type: integer, min: 0, max: 100}
records:
  earnings:
    order_by: year
    fields:
      year: {type: integer, min: 1970, max: 2060}
      pay: {type: money, min: 0}
      hours: {type: number, min: 0, max: 4000}
timelines: {paid: {step: paid_year, from: 1, until: years, every: 1}}
calculations:
  c: {title: C, requires: [{that: vested, else: Not vested}], outputs: [pension]}
provisions:
"""
PARTS = {
    "vested": "count(hours >= 1000) >= 5",
    "balance": "previous(balance, 0) * 1.02 + pay / 60",
    "rate": "previous(rate, 1000) * 1.02",
}
CARE, FINAL = "last(balance, 0)", "best_consecutive_average(pay, 3, 0) * count(earnings) / 60"


def plan(folder, pension, **changed):
    parts = PARTS | changed
    text = PLAN + provision("vested", "boolean", parts["vested"])
    text += provision("balance", "money", parts["balance"]).replace("type:", "per: earnings, type:")
    text += provision("rate", "money", parts["rate"]).replace("type:", "per: paid, type:")
    text += provision("pension", "money", f"round({pension}, 2)").replace("type:", "better: higher, type:")
    return write_plan(folder, text)


def proof(tmp_path, old, new, **options):
    """`new` is another formula for the pension, or else has changes to its parts."""
    after = plan(tmp_path / "new", new) if isinstance(new, str) else plan(tmp_path / "new", old, **new)
    return provisions.prove(plan(tmp_path / "old", old), after, calculation="c", **{"time_limit": 60} | options)


IMPROVEMENTS = [
    ("sum(pay) / 60", "sum(pay) / 54"),
    ("sum(pay / 60)", "sum(pay / 54)"),
    ("sum(min(pay, 100000)) / 60", "sum(min(pay, 120000)) / 60"),
    ("sum(min(pay, 100000)) / 60", "sum(pay) / 60"),
    ("sum(max(pay - 6000, 0)) / 60", "sum(max(pay - 5000, 0)) / 60"),
    ("sum(pay if hours >= 1000 else 0) / 60", "sum(pay if hours >= 500 else 0) / 60"),
    (
        "sum(e.pay for e in earnings where e.year >= 2000) / 60",
        "sum(e.pay for e in earnings where e.year >= 1995) / 60",
    ),
    ("sum(round(pay / 60, 2))", "sum(round(pay / 54, 2))"),
    ("sum(pay * (2% if year < 2015 else 1.5%))", "sum(pay * (2% if year < 2020 else 1.6%))"),
    ("sum(pay) / 60", "max(sum(pay) / 60, 100 * count(earnings))"),
    (CARE, {"balance": "previous(balance, 0) * 1.025 + pay / 60"}),
    (CARE, {"balance": "previous(balance, 0) * 1.02 + pay / 54"}),
    (CARE, {"balance": "previous(balance, 0) * (1.03 if year > 2020 else 1.02) + max(pay, 10000) / 60"}),
    (CARE, f"{CARE} * 1.1"),
    (CARE, {"vested": "count(hours >= 1000) >= 2"}),
    (CARE, {"vested": "count(hours >= 500) >= 5"}),
    (CARE, {"vested": "count(hours >= 1000) >= 5 or count(earnings) >= 10"}),
    (FINAL, FINAL.replace("60", "50")),
    (FINAL.replace("(pay", "(min(pay, 90000)"), FINAL.replace("(pay", "(min(pay, 95000)")),
    (
        FINAL.replace("count(earnings)", "min(count(earnings), 35)"),
        FINAL.replace("count(earnings)", "min(count(earnings), 40)"),
    ),
    (FINAL.replace("count(earnings)", "count(hours >= 1000)"), FINAL.replace("count(earnings)", "count(hours >= 800)")),
    ("best_average(pay, 5, 0) / 2", "best_average(pay, 3, 0) / 2"),
    ("best_sum(pay, 35) / 60", "best_sum(pay, 40) / 60"),
    ("last(pay, 0) / 2", "highest(pay, 0) / 2"),
    ("highest(min(pay, 80000), 0) / 2", "highest(pay, 0) / 2"),
    ("average(pay, 0) / 2", "average(max(pay, 12000), 0) / 2"),
    (f"min({FINAL}, 70% * last(pay, 0))", f"min({FINAL}, 80% * last(pay, 0))"),
    (
        f"{FINAL} * (1 if age + count(earnings) >= 85 else 0.7)",
        f"{FINAL} * (1 if age + count(earnings) >= 80 else 0.7)",
    ),
    ("last(rate, 1000)", {"rate": "previous(rate, 1000) * 1.03"}),
    ("1000 * product(1.02 for y in paid)", "1000 * product(1.025 for y in paid)"),
]
RULE_OF_85 = "sum(pay) * 2% * (1 if age + count(earnings) >= {} else 1 - {}% * max(0, 65 - age))"
CUTS = [
    (RULE_OF_85.format(85, 5), RULE_OF_85.format(90, 4)),
    ("best_sum(pay, 40) / 60", "best_sum(pay, 35) / 59"),
    ("sum(pay) / 60", "sum(pay / (50 if position(earnings) <= 30 else 1000))"),
    (FINAL, FINAL.replace("count(earnings)", "min(count(earnings), 40)").replace("60", "59")),
    ("best_consecutive_average(pay, 5, 0)", "best_consecutive_average(pay, 3, 0)"),
    (CARE, {"balance": "previous(balance, 0) * 1.015 + pay / 55"}),
    (CARE, {"vested": "count(hours >= 1000) >= 5 and count(earnings) < 45"}),
    ("last(rate, 1000)", {"rate": "previous(rate, 1500) * 1.01"}),
]


def quick_few(cases):
    return [pytest.param(*each, marks=[pytest.mark.slow] if k % 10 else []) for k, each in enumerate(cases)]


@pytest.mark.parametrize(("old", "new"), quick_few(IMPROVEMENTS))
def test_an_improvement_is_proved_for_any_career(tmp_path, old, new):
    data = proof(tmp_path, old, new).to_dict()
    assert data["loses"] == "never"
    assert not any(each.startswith("up to") for each in data["bounds"])


@pytest.mark.parametrize(("old", "new"), quick_few(CUTS))
def test_a_cut_that_needs_a_long_career_is_found(tmp_path, old, new):
    assert proof(tmp_path, old, new, time_limit=60).loses == "found"


@pytest.mark.slow
def test_a_proof_for_short_histories_is_unknown_unless_the_bound_was_given(tmp_path):
    # No average is above the highest, but no law says so.
    old, new = (
        plan(tmp_path / "old", "average(pay, 0)", vested="true"),
        plan(tmp_path / "new", "highest(pay, 0)", vested="true"),
    )
    finished = cli("prove", old, new, "--calculation", "c")
    assert finished.status == 1
    assert "It cannot happen with up to 3 records of earnings, but longer" in " ".join(finished.out.split())
    finished = cli("prove", old, new, "--calculation", "c", "--most-records", "3")
    assert (finished.status, "never, with up to 3 records of earnings" in finished.out) == (0, True)
