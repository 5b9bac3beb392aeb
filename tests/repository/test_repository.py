"""What must hold of the repository as a whole."""

import json
import os
import re
import subprocess
import sys
import zipfile

import jsonschema
import pytest
import yaml

import provisions
from provisions.documents.format.kinds import DOCUMENTS
from provisions.documents.format.schemas import schema_text
from support import ROOT


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_the_schemas_match_the_models(kind):
    assert (ROOT / "schemas" / f"{kind}.schema.json").read_text(encoding="utf-8") == schema_text(kind), "make schemas"


def test_an_editor_would_accept_every_bundled_document():
    """Editors, unlike our loader, see 12 as a number and true as a boolean."""
    for path in [*(ROOT / "plans").rglob("*.yaml"), *(ROOT / "rules").rglob("*.yaml")]:
        text = path.read_text(encoding="utf-8")
        schema = json.loads((path.parent / text.splitlines()[0].partition("$schema=")[2]).read_text(encoding="utf-8"))
        document = json.loads(json.dumps(yaml.safe_load(text), default=str))
        assert [error.message for error in jsonschema.Draft202012Validator(schema).iter_errors(document)] == [], path


def test_the_engine_knows_no_plan():
    names = {
        "anguilla",
        "errbo",
        "hsc",
        "nhs",
        "pspf",
        "rra",
        "npa",
        "gratuity",
        "hurdle",
        "britain",
        "social security",
    }
    for plan in map(provisions.load, provisions.bundled_plans()):
        names |= {plan.name, *plan.amendments, *(name for name in plan._loaded.plan.rules if "_" in name)}
    pattern = re.compile(rf"\b({'|'.join(map(re.escape, names))})\b", re.IGNORECASE)
    found = {
        (path.name, name)
        for path in (ROOT / "engine").rglob("*.py")
        for name in pattern.findall(path.read_text("utf-8"))
    }
    assert found == set()


@pytest.mark.slow
def test_a_built_wheel_runs_the_bundled_plans_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")

    def installed(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, "-m", "provisions", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True).stdout

    assert str(tmp_path / "site") in installed("plans")
    assert ", 0 failed." in installed("test", "hsc-2015")
    installed("new", "ours")
    assert "no mistakes" in installed("check", "ours")
