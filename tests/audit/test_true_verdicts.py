"""Changes that a comparison could miss, or blame on something else."""

import shutil
from decimal import Decimal
from hashlib import sha256
from random import Random

import polars as pl
import pytest

import provisions
from provisions.audit import gains
from provisions.operations.audit import comparing
from provisions.operations.plans.loaded_plan import LoadedPlan
from random_edits import SAMPLE
from support import ROOT, cli, one_formula, provision, write, write_plan

RATE = """
inputs: {day: {type: date, optional: true}, pay: {type: money}, avc: {type: money, title: Added pension, default: 0}}
provisions:
  rate: {title: Rate, type: percent, source: deed, value: 1%}
  pension: {title: Pension, type: money, source: deed, formula: pay * rate + avc}
calculations:
  c: {title: C, as_of: day, outputs: [pension]}
"""
AMENDMENT = """
format: 1
amendment: a
title: A
status: adopted
recorded: 2023-01-01
source: deed
provisions: {rate: {versions: [{value: 2%}]}}
"""


def edited(old, folder, file, *edits):
    new = shutil.copytree(old, folder)
    text = (new / file).read_text("utf-8")
    for before, after in zip(edits[::2], edits[1::2], strict=True):
        assert before in text
        text = text.replace(before, after)
    write(new / file, text)
    return new


def told(old, new, **options):
    found = provisions.compare(old, new, **options).to_dict()
    changes = {
        each["name"]: [(d["what"], d["before"], d["after"]) for d in each["details"]] for each in found["changes"]
    }
    return changes, [each["code"] for each in found["flags"]], found


def test_accrue_reaches_days_other_than_the_one_compared(tmp_path):
    new = edited(ROOT / "starter", tmp_path / "new", "provisions/pension.yaml", "2%}", "1%}", "then: 1", "then: 0.5")
    member = {"date_of_birth": "1960-01-01", "date_joined": "2005-01-01", "date_of_retirement": "2025-01-01"}
    days = {"old_on": "2026-01-01", "new_on": "2026-01-01"}
    members = [member | {"final_pay": 10_000}]
    changes, flags, found = told(ROOT / "starter", new, **days, calculation="retirement", members=members)
    assert changes["accrual_rate"] == [("until 2014-12-31", "2%", "1%")]
    assert "edited-in-force" in flags
    # Ten years lose 1% each; then half goes of the 25% that is left.
    assert [(each["changes"], each["totals"]["pension"]) for each in found["impact"]["shares"]] == [
        (["accrual_rate"], -1000),
        (["share_payable"], -1250),
    ]


def test_a_rule_that_is_read_only_on_the_day_is_compared_only_on_it(tmp_path):
    dated = "versions: [{until: 2014-12-31, value: 2%}, {from: 2015-01-01, value: 1%}]"
    old = write_plan(tmp_path / "old", RATE.replace("value: 1%", dated))
    new = edited(old, tmp_path / "new", "plan.yaml", "2%", "3%")
    assert told(old, new, old_on="2026-01-01", new_on="2026-01-01")[:2] == ({}, [])


def test_a_title_is_a_heading(tmp_path):
    old = write_plan(tmp_path / "old", RATE)
    changes, _, found = told(old, edited(old, tmp_path / "a", "plan.yaml", "Added pension", "Pension bought"))
    assert changes == {"avc": [("headings", "avc, Added pension", "avc, Pension bought")]}
    assert found["changes"][0]["reaches"] == {"c": ["status", "pension"]}
    assert told(old, edited(old, tmp_path / "b", "plan.yaml", "Added pension", "Added Pension"))[0] == {}


@pytest.mark.parametrize("known_at", [None, "2021-01-01"])
def test_a_day_of_record_that_moves(tmp_path, known_at):
    old = write_plan(tmp_path / "old", RATE, amendments__a_yaml=AMENDMENT)
    new = edited(old, tmp_path / "new", "amendments/a.yaml", "2023-01-01", "2019-12-01")
    changes, flags, _ = told(*(provisions.load(each, known_at=known_at) for each in (old, new)))
    assert changes["a"] == [("recorded", "2023-01-01", "2019-12-01")]
    assert "recorded-moved" in flags


def test_what_an_amendment_has_overridden_still_counts(tmp_path):
    old = write_plan(tmp_path / "old", RATE, amendments__a_yaml=AMENDMENT)
    new = edited(old, tmp_path / "new", "plan.yaml", "1%", "5%")
    assert told(old, new)[0] == {"rate": [("at all times, as known before 2023-01-01", "1%", "5%")]}
    written_in = write_plan(tmp_path / "in", RATE.replace("1%", "2%"))
    assert told(old, written_in)[0] != {}


def test_dates_alone_matter_to_a_member_with_no_day(tmp_path):
    old = write_plan(tmp_path / "old", RATE)
    split = "versions: [{until: 2014-12-31, value: 1%}, {from: 2015-01-01, value: 1%}]"
    new = edited(old, tmp_path / "new", "plan.yaml", "value: 1%", split)
    changes, _, found = told(old, new, calculation="c", members=[{"pay": 100, "day": None}])
    assert changes == {"rate": [("needs the calculation's day", "no", "yes")]}
    assert found["impact"]["status_changes"] == [{"before": "ok", "after": "error", "members": 1}]


def test_a_draft_that_differs_is_not_passed_over_in_silence(tmp_path):
    old = write_plan(tmp_path / "old", RATE, amendments__a_yaml=AMENDMENT.replace("adopted", "proposed"))
    out = cli("diff", old, edited(old, tmp_path / "new", "amendments/a.yaml", "2%", "3%")).out
    assert "The amendment a differs, but is left out" in out
    assert "No differences" not in out


@pytest.mark.parametrize(
    ("formula", "before", "after", "status"),
    [
        ("pay * k", "2", "3", False),
        ("pay / k", "2", "0", True),
        ("pay * k", "2", "2 / n", True),
        ('pay if k > n else error("no")', "2", "3", True),
        ("pay * k / n", "2", "3", False),
        ("pay * k", "2 / n", "2 / n + 1", False),
        ("pay / n if pay > 1 else pay * k", "2", "0", False),
        ("pay if k > 1 and pay / n > 1 else 0", "2", "0", True),
        ("sum(pay / j for j in [1, k])", "2", "0", True),
        ("sum(pay * k / j for j in [1, n])", "2", "3", False),
    ],
)
def test_a_change_reaches_the_status_if_it_can_decide_who_fails(tmp_path, formula, before, after, status):
    def plan(name, value):
        write(tmp_path / name / "provisions/k.yaml", "format: 1\nprovisions:\n" + provision("k", "number", value))
        return one_formula(tmp_path / name, "money", formula, "{pay: {type: money}, n: {type: integer}}")

    (change,) = told(plan("old", before), plan("new", after))[2]["changes"]
    assert change["reaches"] == {"c": ["status"] * status + ["x"]}


SWITCHED = """
inputs: {day: {type: date}, pay: {type: money}}
provisions:
  applies:
    {title: A, type: boolean, source: deed, versions: [{until: 2021-12-31, value: no}, {from: 2022-01-01, value: ON}]}
  limit:
    {title: L, type: money, source: deed, versions: [{until: 2019-12-31, value: 70}, {from: 2020-01-01, value: 80}]}
  x: {title: X, type: money, source: deed, formula: "FORMULA"}
calculations:
  c: {title: C, as_of: day, outputs: [x]}
"""


@pytest.mark.parametrize(
    ("switch", "formula", "figure", "dormant"),
    [
        ("no", "min(pay, limit) if applies else pay", "80", True),
        ("no", "0 if applies and pay > limit else pay", "80", True),
        ("yes", "min(pay, limit) if applies else pay", "80", False),
        ("yes", "min(pay, limit) if applies else pay", "70", True),
        ("yes", "at(limit, day - 5y) if applies else pay", "70", False),
        ("yes", "assuming(limit, day = day - 5y) if applies else pay", "70", False),
        ("no", "assuming(limit if applies else pay, applies = true)", "80", False),
        ("no", "limit if applies or pay > 5 else pay", "80", False),
        ("no", "limit if applies or pay > 5 or applies else pay", "80", False),
        ("no", "limit if pay > 5 and applies else pay", "80", True),
        ("no", "pay if pay > 5 or not applies or pay > limit else 0", "80", True),
        ("yes", "sum(limit * k for k in [1, 2]) if applies else pay", "70", True),
        ("yes", "sum(at(limit, day - years(k)) for k in [1, 5]) if applies else pay", "70", False),
    ],
)
def test_a_change_behind_a_switch_that_is_off_lies_dormant(tmp_path, switch, formula, figure, dormant):
    old = write_plan(tmp_path / "old", SWITCHED.replace("ON", switch).replace("FORMULA", formula))
    _, flags, found = told(old, edited(old, tmp_path / "new", "plan.yaml", f"value: {figure}", "value: 60"))
    assert (found["changes"][0]["dormant"], "dormant" in flags) == (dormant, dormant)


@pytest.mark.slow
def test_a_period_that_the_calendar_may_put_out_of_order_reaches_the_status(tmp_path):
    text = """
    timelines: {steps: {title: Steps, step: k, from: 1, until: 2, every: 1}}
    calculations: {c: {title: C, outputs: [x]}}
    provisions:
      notice: {title: Notice, source: deed, type: period, value: 90d}
      x: {title: X, source: deed, type: period, formula: highest(notice if k == 1 else 2m)}
    """
    old = write_plan(tmp_path / "old", text)
    new = edited(old, tmp_path / "new", "plan.yaml", "90d", "60d")
    # Two months are shorter than 90 days, but may be longer or shorter than 60.
    runs = [provisions.load(each).run("c", [{"member_id": "1"}]) for each in (old, new)]
    assert [each.to_polars()["status"][0] for each in runs] == ["ok", "error"]
    assert told(old, new)[2]["changes"][0]["reaches"] == {"c": ["status", "x"]}


def test_the_anguilla_limit_is_dormant_without_the_offset():
    assert "lies dormant: no calculation comes to use it, because offset_applies is false." in " ".join(
        cli("diff", "anguilla-pspf", "--set", "combined_limit=70%").out.split()
    )
    assert "dormant" not in cli("diff", "anguilla-pspf+social-security-offset", "--set", "combined_limit=70%").out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "before", "after", "what"),
    [
        ("assumptions/basis.yaml", "return: 10%", "return: 0.10", None),
        ("assumptions/basis.yaml", "return: 10%", "return: 9%", "projection: fund: return"),
        ("assumptions/basis.yaml", "{value: 2%}", "{value: 3%}", "provision growth: at all times"),
        ("tables/points.csv", "3000", "3001", "SHA-256 of tables/points.csv"),
        ("amendments/draft.yaml", "8%", "9%", "amendment draft: provisions: rate: versions: 1: value"),
    ],
)
def test_assumptions_are_compared(tmp_path, file, before, after, what):
    new = edited(SAMPLE, tmp_path / "new", f"plans/ours/{file}", before, after)
    changes = told(SAMPLE / "plans/ours", new / "plans/ours")[0]
    assert {name: [each[0] for each in details] for name, details in changes.items()} == (
        {"basis": [what]} if what else {}
    )


@pytest.mark.slow
def test_those_who_must_pay_more_lose():
    members = [{"salary": 1000, "payment_date": "2030-01-01"}, {"salary": 1000, "payment_date": "2010-01-01"}]
    comparison = provisions.compare(
        "anguilla-pspf", "anguilla-pspf+contributions-9-5", calculation="contributions", members=members
    )
    impact = comparison.to_dict()["impact"]
    assert [impact[key] for key in ("gain", "lose", "mixed")] == [0, 1, 0]
    assert comparison.by_member()["effect"].to_list() == ["lose", "none"]


def test_an_amendment_cannot_make_a_loss_a_gain_by_saying_so(tmp_path):
    old = write_plan(tmp_path / "old", RATE.replace("formula: pay", "better: lower, formula: pay"))
    new = edited(old, tmp_path / "new", "plan.yaml", "lower", "higher", "1%", "2%")
    _, flags, found = told(old, new, calculation="c", members=[{"pay": 100}])
    assert (found["impact"]["lose"], "better-changed" in flags) == (1, True)


def test_words_have_no_direction(tmp_path):
    text = "provisions:\n" + provision("x", "text", '"a"', ", better: higher")
    assert [each.message for each in provisions.check(write_plan(tmp_path, text))] == [
        "'x' is text, which cannot be higher"
    ]


@pytest.mark.parametrize(
    ("declared", "before", "after", "loses", "gains_too"),
    [
        ("period, better: lower", "9y", "10y", True, False),
        ("boolean, better: higher", True, False, True, False),
        ("integer", 1, 2, False, False),
        ("list, of: money", [Decimal(5), Decimal(1)], [Decimal(6)], True, True),
        ("list, of: money", [], [Decimal(6)], False, True),
        ("list, of: integer, better: lower", [3], [2, 9], False, True),
    ],
)
def test_each_type_of_output(tmp_path, declared, before, after, loses, gains_too):
    text = f"inputs: {{v: {{type: {declared.partition(', better')[0]}}}}}\n"
    text += "calculations: {c: {title: C, outputs: [x]}}\nprovisions:\n" + provision("x", declared, "v")
    (output,) = LoadedPlan.named(write_plan(tmp_path, text)).plan.calculations["c"].outputs
    dtype = pl.Series([after]).dtype
    columns = (pl.Series([each, None], dtype=dtype) for each in (before, after))
    found = gains.column_verdict(output, output, *columns, pl.Series([True, False]))
    assert (found.loses.to_list(), found.gains.to_list()) == ([loses, False], [gains_too, False])
    if not declared.startswith("period"):
        assert gains.output_verdict(output, output, before, after) == (loses, gains_too)


@pytest.mark.slow
@pytest.mark.parametrize("days", [{}, {"old_on": "2019-07-01", "new_on": "2021-01-01"}])
def test_figures_carried_from_run_to_run_alter_no_share(tmp_path, monkeypatch, days):
    edits = ("2%}", "3%}", "* 2 /", "* 5 /", "+ paid +", "+ 2 * paid +", "+ extra", "- extra", "300", "900")
    new = edited(SAMPLE, tmp_path / "new", "plans/ours/provisions/pension.yaml", *edits)
    new = edited(new, tmp_path / "newer", "plans/ours/plan.yaml", "5000", "4000", 'then: "1"', 'then: "0.9"')
    random = Random(0)
    members = pl.read_csv(SAMPLE / "members.csv", infer_schema=False)
    members = members.with_columns(pay=pl.Series([random.randint(1000, 80_000) for _ in range(len(members))]))

    def shares(calculation):
        records = {"pays": SAMPLE / "pays.csv"}
        options = {"calculation": calculation, "members": members, "records": records}
        return told(SAMPLE / "plans/ours", new / "plans/ours", **options, **days)[2]["impact"]["shares"]

    carried = [shares("c"), shares("options")]
    assert len(carried[0]) >= 7
    monkeypatch.setattr("provisions.audit.successive_plans._frame", lambda plan: object())
    assert [shares("c"), shares("options")] == carried


def test_only_what_a_change_reaches_is_worked_out_again_and_progress_is_told(tmp_path, monkeypatch):
    def plan(name, rate):
        parts = "".join(provision(f"p{k}", "money", f"pay * {rate + k}") for k in range(10))
        total = provision("x", "money", " + ".join(f"p{k}" for k in range(10)))
        text = "inputs: {pay: {type: money}}\ncalculations: {c: {title: C, outputs: [x]}}\nprovisions:\n"
        return LoadedPlan.named(write_plan(tmp_path / name, text + parts + total))

    from provisions.evaluation.batch.block import MemberBlock

    worked, progress, work_out = [], [], MemberBlock._rule
    monkeypatch.setattr(
        MemberBlock, "_rule", lambda block, call: worked.append(call.rule.name) or work_out(block, call)
    )
    compared = comparing.compare(
        [plan("old", 1), plan("new", 2)], calculation="c", members=[{"pay": 7}], progress=lambda *n: progress.append(n)
    )
    assert [share.totals["x"] for share in compared.impact.shares] == [7] * 10
    # For the old plan, the new, the first step and its own.
    assert worked.count("p4") == 4
    assert progress == [(done, 11) for done in range(1, 12)]


def test_a_term_is_carried_only_until_a_change_reaches_it(tmp_path):
    def plan(name, a, b, c):
        text = "inputs: {pay: {type: money}}\ncalculations: {c: {title: C, outputs: [x]}}\nprovisions:\n"
        text += provision("a", "number", a) + provision("b", "number", b) + provision("c", "number", c)
        return write_plan(tmp_path / name, text + provision("x", "money", "pay * (a + c) + pay * b"))

    old, new = plan("old", "1", "a * 2 + a * 3", "0"), plan("new", "2", "a * 4 + a * 3", "100")
    shares = told(old, new, calculation="c", members=[{"pay": 10}])[2]["impact"]["shares"]
    # 10 + 50, then 20 + 100, then 20 + 140, then 1,020 + 140.
    assert [each["totals"]["x"] for each in shares] == [60, 40, 1000]


@pytest.mark.slow
def test_assumptions_that_cannot_be_read_are_not_taken_as_removed(tmp_path):
    new = edited(SAMPLE, tmp_path / "new", "plans/ours/assumptions/basis.yaml", "years: 2", "yaers: 2")
    changes, _, found = told(SAMPLE / "plans/ours", new / "plans/ours")
    assert changes == {"basis": [("can be read", "yes", "no")]}
    assert [each["code"] for each in found["notices"]] == ["not-compared"]


def test_an_amount_that_is_dropped_is_lost(tmp_path):
    with_lump = RATE.replace("[pension]", "[pension, lump]").replace(
        "calculations:", provision("lump", "money", "3 * pay") + "calculations:"
    )
    plans = write_plan(tmp_path / "old", with_lump), write_plan(tmp_path / "new", RATE)
    members = [{"member_id": "A", "pay": 100}, {"member_id": "B", "pay": 0}]
    assert provisions.compare(*plans, calculation="c", members=members).by_member()["effect"].to_list() == [
        "lose",
        "other",
    ]


def test_a_changed_layout_is_a_difference(tmp_path):
    plans = [write_plan(tmp_path / each, RATE) for each in ("old", "new")]
    for plan, title in zip(plans, "AB", strict=True):
        write(
            plan / "layouts/p.yaml",
            f"format: 1\nlayout: p\ntitle: {title}\ncolumns: {{pay: {{implied_decimals: 2}}}}\n",
        )
    assert not provisions.compare(*plans).differs
    write(plans[1] / "layouts/p.yaml", (plans[0] / "layouts/p.yaml").read_text().replace(": 2", ": 3"))
    assert [(each["kind"], each["name"]) for each in provisions.compare(*plans).to_dict()["changes"]] == [
        ("layout", "p")
    ]


def test_a_day_that_is_assumed_is_compared_too(tmp_path):
    text = RATE.replace("pay * rate + avc", "'assuming(pay * rate, day = 2010-01-01)'")
    versions = "versions: [{{until: 2014-12-31, value: {}%}}, {{from: 2015-01-01, value: 1%}}]"
    plans = [write_plan(tmp_path / str(k), text.replace("value: 1%", versions.format(k))) for k in (2, 3)]
    assert provisions.compare(*plans, old_on="2025-01-01", new_on="2025-01-01").differs


def test_parameters_in_another_order_are_shown(tmp_path):
    rule = "  g: {{title: G, type: money, source: deed, formula: a - b,"
    rule += " parameters: {{{}: {{type: money}}, {}: {{type: money}}}}}}\n"
    text = RATE.replace("pay * rate + avc", "'g(pay, avc)'").replace("calculations:", "RULE\ncalculations:")
    plans = [write_plan(tmp_path / each, text.replace("RULE", rule.format(*each))) for each in ("ab", "ba")]
    (change,) = provisions.compare(*plans).to_dict()["changes"]
    assert (change["details"][0]["before"], change["details"][0]["after"]) == ("a, b", "b, a")


def test_the_median_of_two_changes_is_between_them(tmp_path):
    old, new = (
        one_formula(tmp_path / k, "money", each, "{pay: {type: money}}") for k, each in (("a", "pay"), ("b", "0"))
    )
    members = [{"member_id": "A", "pay": "609.38"}, {"member_id": "B", "pay": "334.13"}]
    found = provisions.compare(old, new, calculation="c", members=members).to_dict()
    assert str(found["impact"]["outputs"]["x"]["spread"]["median"]) == "-471.76"


def test_a_comparison_says_which_extract_it_ran(tmp_path):
    old, new = (one_formula(tmp_path / k, "money", k, "{a: {type: money}, b: {type: money}}") for k in "ab")
    members = write(tmp_path / "m.csv", "member_id,a,b\nA,1,2\n")
    found, digest = (
        provisions.compare(old, new, calculation="c", members=members),
        sha256(members.read_bytes()).hexdigest(),
    )
    assert found.to_dict()["files"] == [{"name": "m.csv", "sha256": digest}] and digest in str(found)
