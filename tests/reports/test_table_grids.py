import json

import pytest

from provisions.reports.pages.table_grids import grid_elements, revision_elements
from provisions.reports.setting.page import Highlighted, Paragraph, Table
from provisions.values.currencies import Currency
from published_tables import AGE, AGE_BANDS, AGE_SERVICE, grid_of, plan_with
from support import cli, write

POUNDS = Currency("GBP")


def tables(elements):
    return [[list(each.headings), *each.rows] for each in elements if isinstance(each, Table)]


def test_a_grid_keeps_its_way_round_and_its_decimals(tmp_path):
    grid = grid_of(plan_with(tmp_path, AGE_SERVICE, "service,60,61\n10,0.7,-\n5,0.625,1\n"))
    assert tables(grid_elements(grid, POUNDS)) == [
        [["service", "age 60", "age 61"], ["5", "0.625", "1.000"], ["10", "0.700", ""]]
    ]


def test_bands_and_months_are_shown_as_written(tmp_path):
    grid = grid_of(plan_with(tmp_path, AGE_BANDS, "age,f\nUnder 20,1\n20–29,2\n"))
    assert tables(grid_elements(grid, POUNDS)) == [[["age", "Value"], ["Under 20", "1"], ["20–29", "2"]]]
    grid = grid_of(plan_with(tmp_path, "{a: {type: period}}", "Years,0,1\n60,,2\n61,3,\n", "layout: years_by_months"))
    assert tables(grid_elements(grid, POUNDS)) == [[["Years", "0m", "1m"], ["60", "", "2"], ["61", "3", ""]]]


def test_a_wide_grid_is_set_in_parts(tmp_path):
    content = f"age,{','.join(map(str, range(20)))}\n60{',1' * 20}\n"
    parts = tables(grid_elements(grid_of(plan_with(tmp_path, AGE_SERVICE, content)), POUNDS))
    assert [part[0][1] for part in parts] == ["service 0", "service 13"]


def test_a_revision_marks_each_change_with_its_size(tmp_path):
    before = grid_of(plan_with(tmp_path, AGE_SERVICE, "age,5,10\n60,0.6,0.7\n61,0.8,0.9\n"))
    after = grid_of(plan_with(tmp_path, AGE_SERVICE, "age,5,10\n60,0.6,0.75\n61,0.7,\n62,1,\n"))
    elements = revision_elements(before, after, POUNDS)
    assert elements[0] == Paragraph(
        "4 of 6 figures changed: 1 higher, 1 lower, 1 new, 1 gone. "
        "The largest change is for age 61, service 5: 0.80 to 0.70, -0.10 (-12.5%)."
    )
    assert tables(elements)[0][1:] == [
        ["60", "0.60", Highlighted("0.75\n(+0.05)")],
        ["61", Highlighted("0.70\n(-0.10)"), Highlighted("none\n(was 0.90)")],
        ["62", Highlighted("1.00\n(new)"), ""],
    ]


def test_a_new_entry_is_compared_with_what_was_interpolated_there(tmp_path):
    keys = "{age: {type: integer, match: interpolate}}"
    before = grid_of(plan_with(tmp_path, keys, "age,f\n60,0.8\n62,1\n"))
    after = grid_of(plan_with(tmp_path, keys, "age,f\n60,0.8\n61,0.81\n62,1\n"))
    assert tables(revision_elements(before, after, POUNDS))[0][2] == [
        "61",
        "0.90",
        "0.81",
        Highlighted("-0.09 (-10.0%)"),
    ]


def test_a_long_table_keeps_its_changed_rows(tmp_path):
    content = "age,f\n" + "".join(f"{age},1\n" for age in range(400))
    before = grid_of(plan_with(tmp_path, AGE, content))
    elements = revision_elements(before, grid_of(plan_with(tmp_path, AGE, content.replace("399,1", "399,2"))), POUNDS)
    assert tables(elements)[0][1:] == [["399", "1", "2", Highlighted("+1 (+100.0%)")]]


@pytest.mark.slow
def test_diff_and_the_handbook_show_the_grid(tmp_path):
    plan = plan_with(tmp_path / "p", AGE_SERVICE, "age,5,10\n60,0.6,0.7\n")
    write(
        plan / "plan.yaml", (plan / "plan.yaml").read_text("utf-8").replace("title: C,", "title: C, as_of: 2030-01-01,")
    )
    write(plan / "new.csv", "Revised\nservice,60\n5,0.6\n10,0.8\n")
    write(
        plan / "amendments" / "a.yaml",
        "{format: 1, amendment: a, title: A, source: deed, status: proposed,"
        " tables: {t: {versions: [{from: 2024-01-01, file: new.csv}]}}}",
    )
    assert "<mark>0.8\n(+0.1)</mark>" in cli("diff", plan, f"{plan}+a", "--format", "html").out
    assert "| 10 | **0.8<br>(+0.1)** |" in (handbook := cli("handbook", f"{plan}+a", "--format", "markdown").out)
    assert "new.csv, cells A2:B4" in handbook
    (change,) = json.loads(cli("diff", plan, f"{plan}+a", "--format", "json").out)["changes"]
    assert change["details"] == [
        {"what": "from 2024-01-01: age 60, service 10", "before": "0.7", "after": "0.8", "citation": "Deed"}
    ]


def test_a_revision_shows_where_the_bands_now_end(tmp_path):
    closed = grid_of(plan_with(tmp_path, AGE_BANDS, "age,f\n55-59,1\n60-64,2\n"))
    endless = grid_of(plan_with(tmp_path, AGE_BANDS, "age,f\n55-59,1\n60+,2\n"))
    assert tables(revision_elements(closed, endless, POUNDS))[0][-1] == ["from 65", "", "2", Highlighted("new")]
    assert tables(revision_elements(endless, closed, POUNDS))[0][-1] == ["from 65", "2", "", Highlighted("gone")]


def test_a_band_that_has_moved_is_listed_by_its_old_start(tmp_path):
    before = grid_of(plan_with(tmp_path, AGE_BANDS, "age,f\nUnder 30,1\nUnder 60,2\n"))
    after = grid_of(plan_with(tmp_path, AGE_BANDS, "age,f\nUnder 35,1\nUnder 60,2\n"))
    rows = [row[:3] for row in tables(revision_elements(before, after, POUNDS))[0][1:]]
    assert rows == [["Under 35", "1", "1"], ["from 30", "2", "1"], ["Under 60", "2", "2"]]
