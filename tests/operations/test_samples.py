"""The bundled samples, from a folder that has nothing in it."""

import pytest

import provisions
from support import cli, write

QUOTE = ("hsc-2015", "errbo-quote")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "name",
    ["synthetic-applications", "synthetic-applications.csv", "plans/hsc-2015/extracts/synthetic-applications.csv"],
)
def test_a_sample_is_found_by_name(name):
    assert "\nSYN-001,ok," in cli("run", *QUOTE, name).out


def test_a_real_file_comes_first_and_a_wrong_name_lists_the_samples(tmp_path):
    write(tmp_path / "synthetic-applications.csv", "member_id\n")
    assert "SYN-001" not in cli("run", *QUOTE, "synthetic-applications.csv").out
    assert "samples are synthetic-applications, " in cli("run", *QUOTE, "synthetic").err


@pytest.mark.slow
def test_records_are_found_too_and_the_run_replays():
    records = ("--records", "earnings=synthetic-earnings", "--records", "events=synthetic-events")
    asked = ("hsc-2015", "retirement", "synthetic-members", *records)
    assert cli("explain", *asked, "--member", "SYN-101").status == 0
    assert "Wrote r.csv" in cli("run", *asked, "-o", "r.csv").err
    assert provisions.replay("r.csv.run.json").reproduced


def test_a_plans_own_extracts_are_never_taken_for_a_missing_file():
    provisions.new_plan("ours")
    assert cli("run", "ours", "retirement", "synthetic-members").status == 0
    assert cli("run", "ours", "retirement", "synthetic-members.csv").status == 2


@pytest.mark.slow
def test_a_comparison_takes_a_sample():
    plans = ("anguilla-pspf", "anguilla-pspf+accrual-1-percent")
    assert "SYN-001" in cli("diff", *plans, "--calculation", "retirement", "--members", "synthetic-retirements").out
