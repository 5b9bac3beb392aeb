from pathlib import Path

import pytest

import provisions
from provisions.operations.drafts.plan_writing import PlanFile, stamp, write_into_plan
from provisions.operations.plans.selection import select
from support import write

HEAD = "format: 1\namendment: {0}\ntitle: T\nstatus: {1}\nrecorded: 2020-01-01\nsource: rules\n"
NEW = PlanFile("amendments/new.yaml", HEAD.format("new", "proposed").encode())


@pytest.fixture
def plan(tmp_path):
    provisions.new_plan(folder := tmp_path / "ours")
    write(folder / "amendments/done.yaml", HEAD.format("done", "adopted"))
    return folder


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def over(plan, relative, content=b"changed"):
    return PlanFile(relative, content, stamp((plan / relative).read_bytes()))


def refusal(plan, *files):
    before = contents(plan.parent)
    with pytest.raises(provisions.ProvisionsError) as raised:
        write_into_plan(select(plan, None, None), files)
    assert contents(plan.parent) == before
    return raised.value.message.code


def test_a_layout_is_written_and_then_replaced(plan):
    write_into_plan(select(plan, None, None), [PlanFile("layouts/payroll.yaml", b"first")])
    assert refusal(plan, PlanFile("layouts/payroll.yaml", b"second")) == "file-exists"
    write_into_plan(select(plan, None, None), [PlanFile("layouts/payroll.yaml", b"second", stamp(b"first"))])
    assert refusal(plan, PlanFile("layouts/payroll.yaml", b"third", stamp(b"first"))) == "changed-on-disk"
    assert [each.read_text() for each in (plan / "layouts").iterdir()] == ["second"]


def test_nothing_else_is_written(plan):
    for relative in ("plan.yaml", "provisions/x.yaml", "layouts/../x.yaml", "layouts/x.py", "../x.yaml", "tables/.x"):
        assert refusal(plan, NEW, PlanFile(relative, b"")) == "not-writable"
    assert refusal(plan, PlanFile("tables/alone.csv", b"")) == "not-writable"
    proposed = over(plan, "amendments/higher-accrual.yaml")
    assert refusal(plan, proposed, over(plan, "tables/early-factors.csv")) == "not-writable"
    assert refusal(plan, proposed, over(plan, "examples/retirement.yaml", None)) == "not-writable"
    assert refusal(plan, over(plan, "amendments/done.yaml")) == "adopted"


def test_a_bundled_plan_is_never_written(monkeypatch):
    monkeypatch.setattr("provisions.operations.drafts.plan_writing._write", lambda *_: pytest.fail("it wrote"))
    with pytest.raises(provisions.ProvisionsError, match="A bundled plan is never changed"):
        write_into_plan(select("hsc-2015", None, None), [NEW])


def test_a_failure_part_way_leaves_nothing(plan, monkeypatch):
    write(
        plan / "examples/own.yaml",
        "format: 1\ndefaults: {with: [higher-accrual]}\nexamples: [{name: a, expect: {1: 1}}]",
    )
    real = Path.replace

    def replace(path, target):
        if target.name == "last.yaml":
            raise OSError(28, "No space left on device")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    files = [over(plan, "amendments/higher-accrual.yaml"), PlanFile("tables/new.csv", b"1")]
    files += [over(plan, "examples/own.yaml", None), PlanFile("layouts/last.yaml", b"1")]
    assert refusal(plan, *files) == "cannot-write"
