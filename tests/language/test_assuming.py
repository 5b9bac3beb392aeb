"""assuming(x, name = value): each expected figure is worked out by hand from the small plan here."""

from decimal import Decimal

import pytest

import provisions
from provisions.reports.pages.formula_words import Words
from provisions.reports.setting.page import plain_text
from support import mistakes, provision, rows_of, run_both, write_plan

PLAN = """\
inputs:
  pay: {title: Pay, type: money}
  joined: {type: date}
  left: {title: Day of leaving, type: date}
  sex: {type: choice, choices: [female, male], optional: true}
records:
  bonuses: {order_by: year, optional: true, fields: {year: {type: integer}, bonus: {type: money}}}
timelines:
  service: {step: anniversary, from: joined + 1y, until: left, every: 1y}
  ages: {step: age, from: 1, until: 3, every: 1}
calculations: {c: {title: C, as_of: left, outputs: [x], requires: [{that: pay > 0, else: No pay, source: deed}]}}
provisions:
  rate:
    {title: Rate, source: deed, type: percent,
     versions: [{until: 2009-12-31, value: 2%}, {from: 2010-01-01, value: 1%}]}
  pension: {title: Pension, source: deed, type: money, formula: pay * rate * count(service)}
  slice: {title: Slice, source: deed, type: money, per: service, formula: pay / (year(anniversary) - 1990)}
  twice: {title: Twice, source: deed, type: money, parameters: {m: {type: money}}, formula: 2 * m}
"""
# Twelve years at 1%, and five.
MEMBERS = [
    {"member_id": "A", "pay": 1000, "joined": "2000-01-01", "left": "2012-06-30"},
    {"member_id": "B", "pay": 2000, "joined": "2006-01-01", "left": "2011-01-01"},
]


def plan_with(folder, formula, more="", value_type="money", per=""):
    return write_plan(folder, PLAN + provision("x", value_type, formula, per and f", per: {per}") + more)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("assuming(pension, pay = 500)", [60, 25]),
        ("assuming(pension, rate = 3%)", [360, 300]),
        ("assuming(pension, left = 2009-06-30)", [180, 120]),
        ("assuming(pension, left = left - 2y)", [100, 120]),
        ("assuming(pension, pay = pension) + pension", [Decimal("134.4"), 105]),
        ("assuming(pension, pay = 2 * pay, rate = pay / pay * rate)", [240, 200]),
        ("assuming(assuming(pension, pay = pay + 100), pay = 400)", [60, 25]),
        ("assuming(assuming(pension, pay = 100), left = 2009-06-30)", [18, 6]),
        ("at(assuming(pension, left = 2015-01-01), 2005-01-01)", [300, 360]),
        ("assuming(at(pension, left - 5y), left = 2014-01-01)", [280, 320]),
        ("assuming(pay + 1, pay = -5)", [-4, -4]),
        ("assuming(pay if given(sex) and sex == 'male' else 0, sex = 'male')", [1000, 2000]),
        ("sum(assuming(pension, left = joined + years(k)) for k in [1, 4])", [100, 120]),
        ("twice(assuming(twice(pay), pay = 3))", [12, 12]),
        ("assuming(last(slice), left = 2010-01-01)", [50, 100]),
    ],
)
def test_value(tmp_path, formula, expected):
    run = run_both(provisions.load(plan_with(tmp_path, formula)), "c", MEMBERS)
    assert rows_of(run, "x") == expected
    assert run._results.tally.slow == 0


def test_a_step_for_each_age(tmp_path):
    plan = provisions.load(plan_with(tmp_path, "assuming(pension, left = 2007-01-01 + years(age))", per="ages"))
    assert rows_of(run_both(plan, "c", MEMBERS), "x") == [[160, 180, 100], [80, 120, 80]]


def test_a_step_that_the_new_timeline_lacks_is_an_error(tmp_path):
    plan = provisions.load(plan_with(tmp_path, "assuming(slice, left = 2011-01-01)", per="service"))
    run = run_both(plan, "c", MEMBERS)
    assert rows_of(run, "status") == ["error", "ok"]
    assert "with what is assumed, the timeline service has no step 12" in rows_of(run, "message")[0]


def test_a_fault_says_what_was_assumed(tmp_path):
    plan = provisions.load(plan_with(tmp_path, "assuming(sum(slice), joined = 1989-01-01)"))
    (message,) = rows_of(run_both(plan, "c", MEMBERS[:1]), "message")
    assert "anniversary 1990-01-01: Slice (slice), assuming that joined is 1989-01-01: division by zero" in message


def test_a_provision_may_assume_itself_away(tmp_path):
    more = provision("top_up", "money", "max(0, 110 - assuming(x, top_up = 0))")
    assert rows_of(run_both(provisions.load(plan_with(tmp_path, "pension + top_up", more)), "c", MEMBERS), "x") == [
        120,
        110,
    ]


def test_an_input_that_is_always_assumed_need_not_be_given(tmp_path):
    plan = provisions.load(plan_with(tmp_path, "assuming(pension, left = 2009-06-30, joined = 2008-01-01)"))
    assert rows_of(run_both(plan, "c", [{"pay": 1000}]), "x") == [20]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("assuming(pension)", "Write assuming(value, name = other value, ...)."),
        ("assuming(pension, pay == 1)", "does not take these values"),
        ("assuming(pension, joind = left)", "Did you mean 'joined'?"),
        ("assuming(pension, pay = left)", "'pay' must be money, but 'left' is a date"),
        ("assuming(pension, sex = 'mail')", "'sex' must be one of female, male"),
        ("assuming(pension, pay = 1, pay = 2)", "'pay' is assumed twice"),
        ("assuming(pension, slice = 1)", "'slice' cannot be assumed: it is a provision with 'per'"),
        ("assuming(pension, twice = 1)", "it is a provision with parameters"),
        ("assuming(pension, bonus = 1)", "it is a field of a history"),
        ("assuming(x, pay = 1)", "'x' depends on itself"),
        ("assuming(pension, x = x)", "'x' depends on itself"),
        ("assuming(pension, sex = 'male')", "'pension' does not depend on 'sex', so assuming it changes nothing"),
    ],
)
def test_mistake(tmp_path, formula, message):
    assert message in mistakes(plan_with(tmp_path, formula))


def test_explanation_keeps_the_assumed_figures_apart(tmp_path):
    plan = provisions.load(plan_with(tmp_path, "pension - assuming(pension, left = 2009-06-30)"))
    text = str(plan.explain("c", MEMBERS[0], full=True))
    real, assumed = text.split("Assuming that Day of leaving is 2009-06-30")
    assert "= £120.00 - £180.00" in real
    assert "= £1,000.00 * 1% * 12" in real
    assert "= £1,000.00 * 2% * 9" in assumed


def test_in_words(tmp_path):
    plan = provisions.load(plan_with(tmp_path, "assuming(pension, left = joined + 9y, rate = 3%)"))._loaded.plan
    words = "the pension as it would be if the day of leaving were “joined” plus 9y and the rate were 3%"
    assert plain_text(Words(plan).of(plan.rules["x"].versions[0].body)) == words


@pytest.mark.parametrize(
    ("edited", "differs"),
    [("left = joined, pay = 1", False), ("pay = 2, left = joined", True), ("pay = 1, joined = joined", True)],
)
def test_what_is_assumed_is_part_of_the_meaning_but_its_order_is_not(tmp_path, edited, differs):
    old, new = (
        provisions.load(plan_with(tmp_path / name, f"assuming(pension, {assumed})"))
        for name, assumed in (("old", "pay = 1, left = joined"), ("new", edited))
    )
    assert (old.fingerprint != new.fingerprint) == differs


def test_a_list_can_be_assumed(tmp_path):
    more = provision("parts", "list, of: integer", "[1, 2]") + provision("share", "money", "pay / sum(parts)")
    plan = provisions.load(plan_with(tmp_path, "assuming(share, parts = [5, count(service) - 10])", more))
    run = run_both(plan, "c", MEMBERS)
    assert rows_of(run, "x") == [Decimal("142.86"), None]
    assert "assuming that parts is 5 -5: division by zero" in rows_of(run, "message")[1]
