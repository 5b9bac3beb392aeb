"""Dated versions, amendments, the second time axis and what-ifs."""

import shutil
from decimal import Decimal

import pytest

import provisions
from support import SCHEME, cli, mistakes, rows_of, run_both, write, write_plan

PLAN = """
    inputs: {day: {type: date}, start: {type: date, default: 2009-06-20}}
    calculations:
      c: {title: C, as_of: day, outputs: [doubled]}
      earlier: {title: E, as_of: day, outputs: [at_start]}
      accrued: {title: A, as_of: day, outputs: [built_up]}
    provisions:
      rate:
        title: Rate
        type: number
        source: deed
        versions:
          - {from: 2000-01-01, until: 2009-12-31, value: 12}
          - {from: 2010-01-01, value: 120, confirmed_until: 2030-12-31}
      doubled: {title: D, type: number, source: deed, formula: 2 * rate}
      at_start: {title: S, type: number, source: deed, formula: "at(doubled, start)"}
      built_up: {title: B, type: number, source: deed, formula: "accrue(rate, start, day)"}
"""


def amendment(name, versions, more="status: proposed"):
    head = f"format: 1\namendment: {name}\ntitle: T\nsource: deed\n{more}\n"
    return head + f"provisions: {{rate: {{versions: [{versions}]}}}}\n"


def on_days(plan, *days, calculation="c", **options):
    run = run_both(provisions.load(plan, **options), calculation, [{"day": day} for day in days])
    return [row[2] if row[1] == "ok" else row[-1] for row in rows_of(run)]


def test_each_member_gets_the_version_of_their_own_day(tmp_path):
    assert on_days(write_plan(tmp_path, PLAN), "2009-12-31", "2010-01-01", "1999-12-31") == [
        24,
        240,
        "row 3: Rate (rate): it has no version in force on 1999-12-31",
    ]


def test_at_carries_through_to_all_that_a_provision_depends_on(tmp_path):
    assert on_days(write_plan(tmp_path, PLAN), "2020-01-01", calculation="earlier") == [24]


def test_the_parts_of_an_accrual_add_up_to_the_whole(tmp_path):
    # From 20 June, six complete months end by 1 January, and the seventh on the 20th.
    days = ("2010-01-19", "2010-01-20", "2009-01-01")
    assert on_days(write_plan(tmp_path, PLAN), *days, calculation="accrued") == [6, 16, 0]


def test_use_past_confirmed_until_works_and_gives_a_notice(tmp_path):
    run = run_both(provisions.load(write_plan(tmp_path, PLAN)), "c", [{"day": "2030-12-31"}, {"day": "2031-01-01"}])
    assert run.counts["ok"] == 2
    assert run.notices == ["Rate (rate) is confirmed only until 2030-12-31, but was used for a later day (1 member)."]


def test_the_earlier_version_returns_after_an_amendment_ends(tmp_path):
    write_plan(tmp_path, PLAN, amendments__a_yaml=amendment("a", "{from: 2015-01-01, until: 2015-12-31, value: 1}"))
    days = ("2014-12-31", "2015-01-01", "2015-12-31", "2016-01-01")
    assert on_days(f"{tmp_path}+a", *days) == [240, 2, 2, 240]
    assert on_days(tmp_path, *days) == [240] * 4


def test_adopted_amendments_apply_as_recorded_and_then_proposed_ones_as_asked(tmp_path):
    write_plan(
        tmp_path,
        PLAN,
        amendments__a_yaml=amendment("a", "{from: 2015-01-01, value: 1}", "status: adopted\nrecorded: 2018-01-01"),
        amendments__b_yaml=amendment("b", "{from: 2015-01-01, value: 2}", "status: adopted\nrecorded: 2017-01-01"),
        amendments__c_yaml=amendment("c", "{from: 2015-01-01, value: 3}"),
        amendments__d_yaml=amendment("d", "{from: 2015-01-01, value: 4}"),
        amendments__e_yaml=amendment("e", "{from: 2020-01-01, value: 5}", "status: proposed\nbuilds_on: [c]"),
    )
    assert [on_days(f"{tmp_path}{more}", "2016-01-01")[0] for more in ("", "+c+d", "+d+c", "+e")] == [2, 8, 6, 6]
    known = [on_days(tmp_path, "2016-01-01", known_at=day)[0] for day in ("2016-12-31", "2017-01-01", "2018-01-01")]
    assert known == [240, 4, 2]


def test_a_faulty_draft_stops_nobody_but_check_reports_it(tmp_path):
    write_plan(tmp_path, PLAN, amendments__a_yaml=amendment("a", "{from: 2015-01-01, value: lots}"))
    assert on_days(tmp_path, "2016-01-01") == [240]
    assert "amendments/a.yaml:6:58: error: 'lots' is not a number" in mistakes(tmp_path)


def leaver(day):
    return {"date_of_birth": "1961-01-01", "date_joined": "2003-01-01", "date_of_leaving": day, "salary": 80000}


@pytest.mark.parametrize("inside", [True, False])
def test_a_factor_revision_by_data_alone_changes_only_members_after_its_date(tmp_path, inside):
    plan = shutil.copytree(SCHEME, tmp_path / "plan")
    members = [leaver("2022-12-31"), leaver("2023-01-01")]
    before = rows_of(provisions.load(plan).run("retirement", members), "pension")
    write((plan if inside else tmp_path) / "revised.csv", "age,factor\n61,0.5\n62,0.9\n")
    revision = write(
        (plan / "amendments" if inside else tmp_path) / "revision.yaml",
        """
        format: 1
        amendment: revision
        title: Revised factors
        status: adopted
        recorded: 2022-10-01
        source: deed, review
        tables: {early: {versions: [{from: 2023-01-01, file: revised.csv}]}}
        """,
    )
    after = rows_of(
        run_both(provisions.load(plan if inside else f"{plan}+{revision}"), "retirement", members), "pension"
    )
    assert before == [Decimal("15933.33"), 17000]
    assert after == [Decimal("15933.33"), 18000]


def test_a_what_if_replaces_a_provision_or_an_input_and_is_shown():
    plan = provisions.load(SCHEME, settings={"accrual": "1%", "offshore": True})
    result = plan.calculate("retirement", leaver("2023-01-01"))
    assert result["pension"] == 16000
    assert "What-if: accrual is set to 1%." in result.notices


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([f"{SCHEME}+beter-accrual"], "Did you mean 'better-accrual'?"),
        ([SCHEME, "--set", "acrual=1%"], "Did you mean 'accrual'?"),
        ([SCHEME, "--set", "accrual=high"], "Cannot set accrual: 'high' is not a percentage"),
        ([SCHEME, "--known-at", "01/02/2020"], "The known-at date '01/02/2020' is not a date"),
    ],
)
def test_a_bad_choice_of_plan_exits_2(arguments, message):
    finished = cli("test", *arguments)
    assert finished.status == 2
    assert message in finished.err
