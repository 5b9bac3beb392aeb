"""An amendment that has been adopted is on both sides of a comparison, unless it is left out on purpose."""

import pytest

import provisions
from support import cli, provision, write, write_plan

PLAN = "inputs: {pay: {type: money, min: 0}}\ncalculations: {c: {title: C, outputs: [pension]}}\nprovisions:\n"
HALVED = "format: 1\namendment: {}\ntitle: T\nstatus: adopted\nrecorded: 2020-01-01\nsource: deed\n"


@pytest.fixture
def plan(tmp_path):
    folder = write_plan(tmp_path, PLAN + provision("pension", "money", "round(pay / 2, 2)"))
    write(folder / "amendments/a.yaml", HALVED.format("a") + "provisions: {pension: {formula: 'round(pay / 4, 2)'}}\n")
    return folder


@pytest.mark.parametrize("command", [("diff",), ("prove", "--calculation", "c")])
def test_naming_it_is_refused_with_the_way_to_compare(plan, command):
    finished = cli(command[0], plan, f"{plan}+a", *command[1:])
    assert finished.status == 2
    assert "a has been adopted, so both plans have it" in finished.err
    assert "--without a" in finished.err


def test_the_old_plan_can_be_taken_without_it(plan):
    members = [{"member_id": "A", "pay": 1000}]
    rows = provisions.compare(plan, f"{plan}+a", without=["a"], calculation="c", members=members).by_member()
    assert rows.select("pension_before", "pension_after").row(0) == (500, 250)
    assert provisions.prove(plan, calculation="c", without=["a"]).to_dict()["loses"] == "found"
    assert cli("diff", plan, f"{plan}+a", "--old-known-at", "2019-01-01", "--exit-code").status == 1


def test_it_is_not_left_out_from_under_one_that_builds_on_it(plan):
    write(plan / "amendments/b.yaml", HALVED.format("b") + "builds_on: [a]\nprovisions: {pension: {formula: pay}}\n")
    with pytest.raises(provisions.ProvisionsError, match="cannot leave out a"):
        provisions.compare(plan, plan, without=["a"])
    assert provisions.compare(plan, plan, without=["a", "b"]).differs
