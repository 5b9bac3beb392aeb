"""A row that fails is worded from the batch, exactly as the exact evaluator words it."""

import random

import pytest

import provisions
from provisions.evaluation.batch import outcomes
from support import provision, rows_of, run_both, write_plan

PLAN = """\
inputs: {n: {type: integer}, day: {type: date}, extra: {type: money, optional: true}}
records: {h: {order_by: k, fields: {k: {type: integer}, on: {type: date}, pay: {type: money, optional: true}}}}
timelines: {years: {step: y, from: day, until: day + years(n), every: 1y}}
tables:
  t: {title: T, source: deed, type: number, keys: {a: {type: integer}}, file: t.csv, if_missing: Ask the actuary}
  u: {title: U, source: deed, type: number, keys: {a: {type: integer}, b: {type: integer, match: band}}, file: u.csv}
calculations: {c: {title: C, as_of: day, requires: [REQUIRES], outputs: [x]}}
provisions:
  late: {title: Late, source: deed, type: number, versions: [{from: 2020-01-20, value: 2}]}
  guess: {title: Guess, source: deed, type: integer, estimate: true, value: 1}
"""
HELPERS = (
    provision("by_year", "number", "t(year(y) - 2020 + n)", ", per: years"),
    provision("by_record", "number", "pay / pay * t(k + n)", ", per: h"),
    provision("so_far", "number", "sum(1 / (e.k - 2 * n - 9) + t(0) for e in h where e.k <= k)", ", per: h"),
    provision("by_day", "number", "sum(t(e.k * n) for e in h where e.on <= y)", ", per: years"),
    provision("of", "number", "t(a)", ", parameters: {a: {type: integer}}"),
)


def outcome(tmp_path, monkeypatch, formula, requires=""):
    """The run, once both evaluators are known to agree, and how many rows the batch could not settle."""
    text = PLAN.replace("REQUIRES", requires) + "".join(HELPERS) + provision("x", "number", formula)
    tables = {"t_csv": "a,v\n0,1\n1,2\n2,\n3,4\n4,5\n6,7\n", "u_csv": "a,b,v\n0,0,1\n0,2,2\n1,1,3\n2,3,4\n"}
    plan, draw = provisions.load(write_plan(tmp_path, text, **tables)), random.Random(1)
    members = [
        {"member_id": m, "n": m % 7, "day": f"2020-01-{1 + m % 28:02}", "extra": draw.choice([None, 5])}
        for m in range(42)
    ]
    history = [
        {"member_id": m, "k": k, "on": f"{draw.randint(2019, 2027)}-01-01", "pay": draw.choice([None, *[3] * 9])}
        for m in range(42)
        for k in range(draw.choice([0, 2, 3, 14]))
    ]
    options = {"records": {"h": history}}
    run = run_both(plan, "c", members, **options)
    exact = plan.run("c", members, exact=True, **options)._results.messages
    for row in range(len(members)):
        ours, theirs = run._results.messages.of(row), exact.of(row)
        assert (ours, ours.code, ours.place) == (theirs, theirs.code, theirs.place)
        assert ours.unplaced == theirs.unplaced if ours else not theirs
    alone, calculate = [], outcomes.calculate
    monkeypatch.setattr(outcomes, "calculate", lambda working: alone.append(working) or calculate(working))
    plan.run("c", members, **options)
    return run, len(alone)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("t(n)", "row 6: x (x): the table t has no entry for a 5. Ask the actuary"),
        ("of(n) + extra / extra", "row 3: of (of): the table t is blank for a 2 (t.csv, line 4)"),
        ("extra / extra + t(n)", "it needs extra, which is blank"),
        ("u(n, n - 1)", "the table u has no entry for b -1: for a 0, it starts at 0"),
        ("(n + 0.5) / (n - 3) + late", "Late (late): it has no version in force on 2020-01-01"),
        ('error("No") if n == 2 else t(n)', "row 3: x (x): No"),
        ("sum(by_year)", "row 2: y 2021-01-02: by_year (by_year): the table t is blank"),
        ("last(by_year) + first(by_record)", "first(by_record) has nothing to go on: there are no such h"),
        ("sum(by_record)", "by_record (by_record): it needs pay, which is blank (h"),
        ("assuming(sum(by_year), n = n + 1, day = day + 1m)", "assuming that day is 2020-02-01 and n is 1"),
        ("sum(so_far)", "so_far (so_far): division by zero"),
        ("sum(by_day)", "by_day (by_day): the table t"),
        ("year(date(2021, 2, day(day) + 5))", "there is no date with year 2021, month 2 and day 29"),
        ("item([1, 2, 3], n)", "a list of 3 has no item 0"),
    ],
)
@pytest.mark.slow
def test_a_fault_is_worded_without_the_exact_evaluator(tmp_path, monkeypatch, formula, words):
    run, alone = outcome(tmp_path, monkeypatch, formula)
    assert any(words in (each or "") for each in rows_of(run, "message"))
    assert alone == 0


def test_a_stand_in_for_the_day_is_never_named(tmp_path, monkeypatch):
    run, _ = outcome(tmp_path, monkeypatch, "accrue(late, day - 2m, day + 1y)")
    assert rows_of(run, "message")[4].endswith("no version in force on 2019-11-05")


def test_requirements_stop_each_member_at_the_earliest_step(tmp_path, monkeypatch):
    requires = """
        {that: n != 6, else: Six, status: error},
        {per: h, that: k < 5 or guess == 0, else: Long},
        {per: h, that: given(pay), else: Unpaid, status: error},
        {per: years, that: year(y) < 2024, else: Late},
        {per: years, that: by_year != 1, else: Low, status: error}"""
    run, alone = outcome(tmp_path, monkeypatch, "guess", requires)
    ends = {(status, message.rpartition(": ")[2]) for status, message in rows_of(run, "status", "message")}
    assert {("error", "Six"), ("ineligible", "Long"), ("error", "Unpaid"), ("error", "Low")} <= ends
    assert alone == 0
