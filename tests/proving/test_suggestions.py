"""`test --suggest`."""

import re

import pytest
import yaml

import provisions
from support import cli, provision, write, write_plan

pytestmark = pytest.mark.slow

PLAN = """\
inputs:
  age: {type: integer, min: 0, max: 100}
  pay: {type: money, min: 0}
calculations:
  c:
    title: C
    requires: [{that: age >= 55, else: Too young}]
    outputs: [pension]
provisions:
  capped: {title: Capped, source: deed, type: boolean, value: false}
""" + provision("pension", "money", "(min(pay, 50000) if capped else pay) * (0.5 if age >= 65 else 0.4)")
EXAMPLES = """\
format: 1
examples:
  - {name: At 70, calculation: c, given: {age: 70, pay: 20000}, expect: {pension: 10000}}
  - {name: Capped, calculation: c, set: {capped: true}, given: {age: 70, pay: 20000}, expect: {pension: 10000}}
"""


def expected(example):
    """Worked out apart from the plan."""
    age, pay = int(example["given"]["age"]), float(example["given"]["pay"])
    pay = min(pay, 50_000) if "set" in example else pay
    figures = {"status": "ok" if age >= 55 else "ineligible", "pension": round(pay * (0.5 if age >= 65 else 0.4), 2)}
    return {name: figures[name] for name in example["expect"]}


def test_suggested_members_close_every_gap_once_filled_in(tmp_path):
    plan = write_plan(tmp_path, PLAN, examples__own_yaml=EXAMPLES)
    target = plan / "examples" / "more.yaml"
    assert cli("test", plan, "--suggest", "-o", target, "--time-limit", 3600).status == 0
    document = yaml.safe_load(target.read_text("utf-8"))
    examples = document["examples"]
    assert {54, 55, 64, 65} <= {each["given"]["age"] for each in examples}
    assert any(each["given"]["pay"] > 50_000 and each["set"] == {"capped": True} for each in examples)
    assert {figure for each in examples for figure in each["expect"].values()} == {None}
    assert "Fill it in" in cli("test", plan).err

    write(target, yaml.safe_dump(document | {"examples": [each | {"expect": expected(each)} for each in examples]}))
    report = provisions.run_examples(plan)
    assert report.passed and not report.unreached
    again = cli("test", plan, "--suggest", "--time-limit", 3600)
    assert re.search(r"Tried \d+ small edits: no member to suggest\.\n", again.err)


def test_standard_output_is_the_document_alone_and_a_file_is_never_overwritten(tmp_path):
    plan = write_plan(tmp_path, PLAN, examples__own_yaml=EXAMPLES)
    assert yaml.safe_load(cli("test", plan, "--suggest", "--time-limit", 3600).out)["format"] == 1
    refused = cli("test", plan, "--suggest", "-o", plan / "examples" / "own.yaml")
    assert refused.status == 2 and "exists already" in refused.err
    assert (plan / "examples" / "own.yaml").read_text("utf-8") == EXAMPLES
