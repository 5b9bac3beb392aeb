"""A run gives the same with a cached plan as without, whatever has happened to the plan or the cache."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import provisions
from provisions.audit.meaning import fingerprint
from provisions.documents import bundled, plan_data
from provisions.files import cache as cache_files
from provisions.operations import plan_cache
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.selection import select
from support import cli, provision, write, write_plan

PLAN = """
uses: [law, {plan: other, as: other}]
inputs: {pay: {type: money}}
tables:
  factors: {title: F, type: number, source: deed, keys: {k: {type: integer}}, file: tables/f.csv}
calculations: {c: {title: C, outputs: [x]}}
"""
MODULE = "format: 1\nmodule: law\ntitle: Law\nsources: {deed: Deed}\nprovisions:\n"
AMENDMENT = """
format: 1
amendment: more
title: More
status: {}
recorded: 2020-01-01
source: deed
provisions: {{x: {{formula: pay}}}}
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PROVISIONS_CACHE", str(tmp_path / "cache"))
    rules = "format: 1\nprovisions:\n" + provision("x", "money", "pay * factors(1) * legal * other.y")
    write_plan(Path("plans/own"), PLAN, tables__f_csv="k,factor\n1,2\n", provisions__x_yaml=rules)
    write_plan(Path("plans/other"), "provisions:\n" + provision("y", "number", "5"))
    write(Path("rules/law/module.yaml"), MODULE + provision("legal", "number", "3"))
    write(Path("m.csv"), "member_id,pay\nA,10\n")
    return tmp_path / "cache"


def recalled(plan="plans/own"):
    return isinstance(plan_cache.cached_plan(select(plan, None, None)), plan_cache._Recalled)


def paid(*options, plan="plans/own"):
    finished = cli("run", plan, "c", "m.csv", *options)
    return finished.out.splitlines()[1].split(",")[2] if finished.out else finished.err


def alter(name, old, new):
    """In place, with the size and time as they were."""
    before = (path := Path(name)).stat()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


CHANGES = {
    "a table": (lambda: alter("plans/own/tables/f.csv", "1,2", "1,4"), "600.00"),
    "a module": (lambda: alter("rules/law/module.yaml", '"3"', '"7"'), "700.00"),
    "a plan that is used": (lambda: alter("plans/other/plan.yaml", '"5"', '"1"'), "60.00"),
    "a nearer module": (
        lambda: write(Path("plans/own/rules/law/module.yaml"), MODULE + provision("legal", "number", "1")),
        "100.00",
    ),
    "a new amendment": (lambda: write(Path("plans/own/amendments/a.yaml"), AMENDMENT.format("adopted")), "10.00"),
    "a new document": (lambda: write(Path("plans/own/provisions/deep/z.yml"), "format: 1\nnonsense: 1\n"), "nonsense"),
    "a table gone": (lambda: Path("plans/own/tables/f.csv").unlink(), "there is no file"),
    "a plan gone": (lambda: shutil.rmtree("plans/other"), "there is no plan"),
}


@pytest.mark.parametrize("change", [pytest.param(k, marks=[pytest.mark.slow] * (k != "a table")) for k in CHANGES])
def test_every_change_is_noticed(change):
    assert (paid(), recalled()) == ("300.00", True)
    make, expected = CHANGES[change]
    make()
    assert expected in paid()


@pytest.mark.slow
def test_each_choice_of_amendments_day_and_what_ifs_is_kept_apart():
    write(Path("plans/own/amendments/a.yaml"), AMENDMENT.format("adopted"))
    for _ in range(2):
        assert [paid(), paid("--known-at", "2019-01-01"), paid("--set", "pay=1")] == ["10.00", "300.00", "1.00"]


@pytest.mark.slow
def test_an_amendment_named_by_its_path_is_read_each_time():
    write(Path("draft.yaml"), AMENDMENT.format("proposed"))
    assert (paid(plan="plans/own+draft.yaml"), recalled("plans/own+draft.yaml")) == ("10.00", False)


@pytest.mark.slow
def test_other_software_does_not_trust_it(monkeypatch):
    assert [recalled(), recalled()] == [False, True]
    monkeypatch.setattr(sys, "version", "another")
    assert not recalled()


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-9], lambda b: b.replace(b"legal", b"regal")])
def test_a_damaged_entry_is_made_again(cache, damage):
    paid()
    (entry,) = cache.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert (recalled(), recalled(), paid()) == (False, True, "300.00")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no such permissions")
def test_an_entry_that_another_user_could_have_written_is_not_trusted(cache, monkeypatch):
    paid()
    next(cache.iterdir()).chmod(0o666)
    assert [recalled(), recalled()] == [False, True]
    monkeypatch.setattr(os, "getuid", lambda: -1)
    assert not recalled()


@pytest.mark.slow
@pytest.mark.parametrize("place", ["off", "m.csv/cache"])
def test_a_run_needs_no_cache(monkeypatch, place):
    monkeypatch.setenv("PROVISIONS_CACHE", place)
    assert (paid(), recalled(), Path(place).exists()) == ("300.00", False, False)


def test_old_entries_go_and_other_files_stay(cache):
    write(cache / "notes.txt", "mine")
    for number in range(60):
        cache_files.Cache(cache).put(bytes([number]), b"x")
    assert (len(list(cache.iterdir())), (cache / "notes.txt").read_text()) == (51, "mine")


def test_a_function_has_no_form_as_data():
    with pytest.raises(TypeError):
        plan_data.as_data([print])


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled.plan_names())
def test_every_bundled_plan_comes_back_whole(name):
    plan = LoadedPlan.named(name).plan
    data = json.loads(json.dumps(plan_data.as_data(plan)))
    again = plan_data.from_data(data)
    assert (fingerprint(again), plan_data.as_data(again)) == (fingerprint(plan), data)


@pytest.mark.slow
@pytest.mark.parametrize("output", ["r.csv", "r.xlsx"])
def test_results_notices_and_record_are_the_same_and_replay(output):
    arguments = ("run", "hsc-2015", "errbo-quote", "synthetic-applications", "-o", output)
    runs = [(cli(*arguments), Path(output).read_bytes(), Path(f"{output}.run.json").read_bytes()) for _ in range(2)]
    assert recalled("hsc-2015")
    assert runs[0] == runs[1]
    assert provisions.replay(f"{output}.run.json").reproduced


@pytest.mark.slow
def test_a_cached_plan_s_files_are_still_not_overwritten():
    paid()
    assert "will not be overwritten" in paid("-o", "plans/own/tables/f.csv")


@pytest.mark.slow
def test_a_run_from_the_cache_imports_no_reader_of_documents_and_no_report():
    command = [sys.executable, "-X", "importtime", "-m", "provisions", "run", "plans/own", "c", "m.csv", "-o", "r.csv"]
    first, second = (subprocess.run(command, capture_output=True, text=True, check=True).stderr for _ in range(2))
    assert "documents.resolving" in first
    assert not [
        each for each in ("yaml", "documents.resolving", "reports.pages", "pandas", "pydantic") if each in second
    ]
