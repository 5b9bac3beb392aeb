from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import provisions
from support import SCHEME, cli, write_plan

MEMBER = {
    "date_of_birth": date(1961, 1, 1),
    "date_joined": "1990-01-01",
    "date_of_leaving": "2023-01-01",
    "salary": Decimal("48000"),
}


def test_one_member(scheme):
    result = scheme.calculate("retirement", MEMBER)
    assert result.status == "ok"
    assert result.outputs == {"service": 33, "pension_age": "65y", "pension": Decimal("19890.00"), "cash": 0}


def test_a_misspelt_input_does_not_silently_take_its_default(scheme):
    with pytest.raises(provisions.ExtractError, match="Did you mean 'cash_share'"):
        scheme.calculate("retirement", MEMBER | {"cashshare": "25%"})


def test_pandas_in_and_out_with_gaps(scheme):
    frame = pd.DataFrame([MEMBER | {"cash_share": 0.25}, MEMBER, MEMBER | {"salary": None}])
    run = scheme.run("retirement", frame)
    assert run.to_pandas()["pension"].tolist() == [Decimal("14917.50"), Decimal("19890.00"), None]
    assert run.counts == {"ok": 2, "ineligible": 0, "error": 1}
    assert run.totals == {"pension": Decimal("34807.50"), "cash": Decimal("62156.25")}


def test_an_invalid_plan_raises_with_every_mistake_and_exits_2(tmp_path):
    write_plan(tmp_path, "inputs: {a: {type: dat}, b: {type: mony}}")
    with pytest.raises(provisions.PlanError) as raised:
        provisions.load(tmp_path)
    assert [each.suggestion for each in raised.value.diagnostics] == ["Did you mean 'date'?", "Did you mean 'money'?"]
    finished = cli("run", tmp_path, "c", "m.csv")
    assert (finished.status, finished.out) == (2, "")


def test_unknown_names_get_a_suggestion():
    assert "Did you mean 'hsc-2015'?" in cli("check", "hsc2015").err
    assert "Did you mean 'retirement'?" in cli("run", SCHEME, "retire", "m.csv").err


def test_plans_lists_calculations_and_amendments():
    shown = cli("plans").out
    assert all(word in shown for word in ("anguilla-pspf", "errbo-quote", "+aggregate-limit"))


def test_a_new_plan_works_and_points_editors_at_its_schemas(tmp_path):
    folder = tmp_path / "Our Scheme"
    assert cli("new", folder).status == 0
    assert provisions.load(folder).name == "our-scheme"
    assert cli("test", folder).status == 0
    assert cli("run", folder, "retirement", folder / "extracts" / "synthetic-members.csv").status == 0
    for path in folder.rglob("*.yaml"):
        assert (path.parent / path.read_text().splitlines()[0].partition("$schema=")[2]).is_file()
    assert cli("new", folder).status == 2
