"""Amendments and figures that load, but probably do not say what was meant."""

import pytest

import provisions
from support import cli, mistakes, one_formula, provision, write, write_plan

PLAN = """
inputs: {day: {type: date}}
provisions:
  rate: {title: Rate, type: percent, source: deed, value: 1%}
calculations:
  c: {title: C, as_of: day, outputs: [rate]}
"""


def amend(plan, name, recorded, version, more="", status="adopted"):
    head = f"format: 1\namendment: {name}\ntitle: T\nstatus: {status}\nrecorded: {recorded}\nsource: deed\n{more}\n"
    write(plan / "amendments" / f"{name}.yaml", head + f"provisions: {{rate: {{versions: [{{{version}}}]}}}}\n")


def codes(plan):
    return [(each.code, each.severity) for each in provisions.check(plan)]


@pytest.mark.parametrize(
    ("recorded", "version", "more", "status", "clashes"),
    [
        ("2020-01-01", "from: 2021-01-01, value: 3%", "", "adopted", True),
        ("2020-01-01", "from: 2021-01-01, value: 3%", "builds_on: [a]", "adopted", False),
        ("2020-01-02", "from: 2021-01-01, value: 3%", "", "adopted", False),
        ("2020-01-01", "until: 2019-12-31, value: 3%", "", "adopted", False),
        ("2020-01-01", "from: 2021-01-01, value: 0.02", "", "adopted", False),
        ("2020-01-01", "from: 2021-01-01, value: 3%", "", "proposed", False),
    ],
)
def test_amendments_of_one_day_clash_only_if_their_order_matters(tmp_path, recorded, version, more, status, clashes):
    plan = write_plan(tmp_path, PLAN)
    amend(plan, "a", "2020-01-01", "from: 2020-01-01, value: 2%")
    amend(plan, "b", recorded, version, more, status)
    assert codes(plan) == [("amendments-clash", "warning")] * clashes
    assert ("both change 'rate' from 2021-01-01" in mistakes(plan)) == clashes


def test_an_amendment_that_builds_on_a_later_one(tmp_path):
    plan = write_plan(tmp_path / "p", PLAN)
    amend(plan, "a", "2020-01-01", "from: 2020-01-01, value: 2%", "builds_on: [b]")
    amend(plan, "b", "2022-01-01", "from: 2022-01-01, value: 3%")
    assert codes(plan) == [("builds-on-later", "warning")]
    members = write(tmp_path / "m.csv", "member_id,day\nA,2021-01-01\n")
    runs = [cli("run", plan, "c", members, "--known-at", day) for day in ("2019-01-01", "2021-06-01", "2022-01-01")]
    assert ["The amendment a was left out: it builds on b" in each.err for each in runs] == [False, True, False]


INPUTS = "{share: {type: percent}, n: {type: integer}}"


@pytest.mark.parametrize(
    ("value_type", "formula", "warns"),
    [
        ("percent", "75", True),
        ("percent", "1.5 if n > 2 else 1%", True),
        ("percent", "min(share, 75)", True),
        ("boolean", "share > 75", True),
        ("percent", "100 - share", True),
        ("percent", "1 - share", False),
        ("percent", "share * 75", False),
        ("percent", "7500%", False),
        ("percent", "3 / 2", False),
        ("boolean", "1 + share > 1.05 and n > 75", False),
        ("number", "75", False),
    ],
)
def test_a_bare_figure_in_a_formula(tmp_path, value_type, formula, warns):
    assert codes(one_formula(tmp_path, value_type, formula, INPUTS)) == [("bare-percentage", "warning")] * warns


def test_a_bare_figure_that_stands_alone(tmp_path):
    text = "inputs: {share: {type: percent, default: 25, min: 0, max: 100}}\nprovisions:\n"
    text += "  a: {title: A, source: deed, type: percent, value: 75}\n"
    text += "  b: {title: B, source: deed, type: percent, value: 0.75}\n"
    text += provision("f", "percent", "p", ", parameters: {p: {type: percent}}") + provision("g", "percent", "f(40)")
    found = provisions.check(write_plan(tmp_path, text))
    assert [each.message.split()[0] for each in found] == ["25", "100", "75", "40"]
    assert (found[2].message, found[2].suggestion) == (
        "75 as a percentage is 7500%",
        "Write 75%, or 7500% if that is meant.",
    )


def test_a_bare_what_if_is_spelt_out(tmp_path):
    members = write(tmp_path / "m.csv", "member_id,day\nA,2021-01-01\n")
    finished = cli("run", write_plan(tmp_path / "p", PLAN), "c", members, "--set", "rate=2")
    assert "rate is set to 2, which is 200%." in finished.err
