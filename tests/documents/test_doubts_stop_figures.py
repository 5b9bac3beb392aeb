"""Every way to a figure refuses a rule in doubt, every report shows it, and `accepts` settles just that one."""

import json
import re
import shutil

import pytest
from fastapi.testclient import TestClient

import provisions
from provisions.operations.plans.selection import select
from provisions.web.app import create_app
from support import ROOT, cli, doubts, provision, write, write_plan

PLAN = """
inputs: {pay: {type: money, min: 0}}
calculations:
  c: {title: C, outputs: [pension]}
  sound: {title: Sound, outputs: [half]}
provisions:
  share: {title: Share, type: percent, source: deed, value: 75}
  pension: {title: Pension, type: money, source: deed, formula: pay * share}
  half: {title: Half, type: money, source: deed, formula: pay / 2}
"""
LETTER = "---\nformat: 1\ntitle: L\ncalculation: {}\n---\nYou have {{pension}}.\n"
EXAMPLE = "format: 1\nexamples: [{name: One, calculation: c, given: {pay: 100}, expect: {pension: 7500}}]\n"
DOUBT = "75 as a percentage is 7500%"
RECORDED = ROOT / "tests" / "stored" / "run-record-2-in-doubt"


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "m.csv", "member_id,pay,theirs\nA,10000,7500\n")
    write(tmp_path / "none.csv", "member_id,pay\nA,n/a\n")
    letters = {"letters__own_md": LETTER.format("c"), "letters__aside_md": LETTER.format("sound")}
    return write_plan(tmp_path / "p", PLAN, examples__e_yaml=EXAMPLE, **letters)


@pytest.mark.parametrize(
    "command",
    [
        "run p c m.csv -o out.csv",
        "run p c m.csv --exact",
        "run p c none.csv",
        "explain p c m.csv",
        "letters p own m.csv -o out.html",
        "letters p aside m.csv -o out.html",
        "reconcile p c m.csv --against pension=theirs",
        "diff p p --calculation c --members m.csv",
        "prove p p --calculation c",
        "prove p --calculation sound --that pension>0",
    ],
)
def test_no_command_gives_a_figure(plan, command):
    finished = cli(*command.split())
    assert (finished.status, finished.out) == (2, "")
    assert "p/plan.yaml:11:61: doubt: " + DOUBT in finished.err
    assert "If 75% is meant, write 75%" in finished.err
    assert not list(plan.parent.glob("out*"))


def test_check_and_the_examples_fail(plan):
    checked, tested = cli("check", "p"), cli("test", "p")
    assert (checked.status, checked.out.splitlines()[-1]) == (1, "p: 1 doubt.")
    assert (tested.status, DOUBT in tested.out) == (1, True)


def test_other_calculations_run(plan):
    assert cli("run", "p", "sound", "m.csv").out.splitlines()[1] == "A,ok,5000.00,"


@pytest.mark.parametrize(
    "command", ["handbook p", "history p", "history p share", "diff p p", "history p --format json"]
)
def test_reports_open_and_show_it(plan, command):
    finished = cli(*command.split())
    assert finished.status == 0
    assert DOUBT in " ".join(finished.out.split())


def test_the_workbench_and_json(plan):
    with TestClient(create_app([select(plan, None, None)]), base_url="http://127.0.0.1") as client:
        asked = {"plan": "p", "calculation": "c", "member": {"pay": 10000}}
        [name] = client.get("/api/v1/plans").json()
        answer = client.post("/api/v1/calculate", json=asked | {"plan": name})
        assert (answer.status_code, DOUBT in answer.json()["error"]) == (422, True)
        [edit] = answer.json()["doubts"][0]["rewrites"][0]["edits"]
        assert (edit["start"], edit["end"], edit["text"]) == ([11, 61], [11, 63], "75%")
        assert DOUBT in client.get(f"/plans/{name}/").text


def test_a_what_if_can_bring_a_doubt_or_end_one(plan):
    assert cli("run", "p", "c", "m.csv", "--set", "share=75%").out.splitlines()[1] == "A,ok,7500.00,"
    refused = cli("run", "p", "c", "m.csv", "--set", "share=2")
    assert (refused.status, "If 2% is meant, write 2%" in refused.err) == (2, True)


def test_an_amendment_ends_a_doubt_only_if_it_covers_every_day(plan):
    head = "format: 1\namendment: a\ntitle: A\nstatus: adopted\nrecorded: 2020-01-01\nsource: deed\n"
    write(plan / "amendments/a.yaml", head + "provisions: {share: {value: 75%}}\n")
    assert provisions.check(plan) == []
    assert cli("run", "p", "c", "m.csv", "--known-at", "2019-12-31").status == 2


def test_a_doubt_in_another_plan_stops_only_what_uses_it(tmp_path):
    write_plan(tmp_path / "plans/theirs", PLAN)
    ours = "uses: [{plan: theirs, as: t}]\n"
    ours += "calculations: {a: {title: A, outputs: [t.pension]}, b: {title: B, outputs: [t.half]}}\n"
    plan = provisions.load(write_plan(tmp_path / "plans/ours", ours))
    assert plan.calculate("b", {"pay": 10})["t.half"] == 5
    with pytest.raises(provisions.PlanError, match=DOUBT):
        plan.calculate("a", {"pay": 10})


def test_a_study_refuses(tmp_path):
    plan = shutil.copytree(ROOT / "plans/variable-annuity", tmp_path / "p")
    with pytest.raises(provisions.PlanError, match="5 as a percentage is 500%"):
        provisions.simulate(plan, trials=100, settings={"hurdle_rate": "5"})


def test_a_studys_own_formulas_are_looked_at(tmp_path):
    plan = shutil.copytree(ROOT / "plans/variable-annuity", tmp_path / "p")
    basis = next((plan / "assumptions").glob("*.yaml"))
    write(basis, re.sub(r"(?m)^( +neutral_rate:).*", r"\1 hurdle_rate + 2", basis.read_text("utf-8")))
    with pytest.raises(provisions.PlanError, match="2 as a percentage is 200%"):
        provisions.simulate(plan, trials=100)


def accepting(tmp_path, accepts, formula="75 if pay > 0 else 80"):
    text = PLAN.replace("value: 75", f"formula: {formula}, accepts: [{accepts}]")
    return [(each.code, each.at) for each in provisions.check(write_plan(tmp_path, text))]


def test_an_acceptance_settles_one_doubt_and_no_other(tmp_path):
    both, idle = [("bare-percentage", "75"), ("bare-percentage", "80")], [("idle-acceptance", "")]
    assert accepting(tmp_path, "{doubt: bare-percentage, at: 75, because: So it is}") == both[1:]
    assert accepting(tmp_path, "{doubt: bare-percentage, because: So it is}") == both + idle
    assert accepting(tmp_path, "{doubt: bare-percentage, because: So it is}", "75") == []
    assert accepting(tmp_path, "{doubt: bare-percentage, because: ...}", "75") == both[:1] + idle
    assert accepting(tmp_path, "{doubt: percent-fraction, because: So it is}", "75") == both[:1] + idle
    assert [code for code, _ in accepting(tmp_path, "{doubt: bare-percentage}", "75")] == ["missing-key"]


def test_an_acceptance_does_not_reach_another_provision_or_a_later_version(tmp_path):
    accepted = PLAN.replace("value: 75", "value: 75, accepts: [{doubt: bare-percentage, at: 75, because: So it is}]")
    later = "format: 1\namendment: a\ntitle: A\nstatus: proposed\nsource: deed\nprovisions: {share: {value: 75}}\n"
    plan = write_plan(tmp_path, accepted + provision("other", "percent", "75"), amendments__a_yaml=later)
    assert [(each.span.file.rpartition("/")[2], each.span.line) for each in doubts(plan)] == [
        ("a.yaml", 6),
        ("plan.yaml", 14),
    ]


def test_diff_and_the_handbook_show_an_acceptance(plan):
    write_plan(
        plan.with_name("q"), PLAN.replace("75}", "75, accepts: [{doubt: bare-percentage, because: It is a multiple.}]}")
    )
    shutil.copytree(plan / "letters", plan.with_name("q") / "letters")
    assert cli("diff", "p", "q", "--exit-code").status == 1
    for command in ("diff p q", "handbook q"):
        assert "It is a multiple." in " ".join(cli(*command.split()).out.split())
    assert provisions.load("p").fingerprint == provisions.load("q").fingerprint


def test_a_record_of_rules_in_doubt_replays_and_shows_them(tmp_path):
    record = RECORDED / "results.csv.run.json"
    finished = cli("replay", record, "-o", tmp_path / "again.csv")
    assert (finished.status, finished.out.startswith("Reproduced"), DOUBT in finished.out) == (0, True, True)
    assert [each.code for each in provisions.replay(record).doubts] == ["bare-percentage"]
    assert json.loads(record.read_text("utf-8"))["format"] == 2


def test_a_replay_is_no_way_to_new_figures(tmp_path):
    others = write(tmp_path / "others.csv", "member_id,pay\nSYN-2,20000\n")
    finished = cli("replay", RECORDED / "results.csv.run.json", "--members", others)
    assert (finished.status, finished.out, DOUBT in finished.err) == (2, "", True)
