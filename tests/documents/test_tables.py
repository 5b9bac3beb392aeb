import openpyxl
import pytest

import provisions
from support import mistakes, one_formula, rows_of, run_both, write


def table_plan(folder, keys, content, formula="t(a)", more="file: t.csv"):
    table = f"tables: {{t: {{title: T, source: deed, type: number, keys: {keys}, {more}}}}}"
    write(folder / "t.csv", content)
    return one_formula(folder, "number", formula, "{a: {type: number}, b: {type: text, optional: true}}", table)


def looked_up(folder, *members):
    members = [each if isinstance(each, dict) else {"a": each} for each in members]
    run = run_both(provisions.load(folder), "c", members)
    return [message.partition("the table t ")[2] if message else x for x, message in rows_of(run, "x", "message")]


CONTENT = "age,factor\n60,0.8\n62,0.9\n63,\n65,1\n"


def test_exact(tmp_path):
    assert looked_up(table_plan(tmp_path, "{age: {type: number}}", CONTENT), 60, 61, 63, 66) == [
        0.8,
        "has no entry for age 61",
        "is blank for age 63 (t.csv, line 4)",
        "has no entry for age 66: it runs from 60 to 65",
    ]


def test_bands(tmp_path):
    plan = table_plan(tmp_path, "{age: {type: integer, match: band, max: 70}}", CONTENT)
    outside = "has no entry for age {}: it runs from 60 to 70".format
    assert looked_up(plan, 61.99, 62, 70, 59, 71) == [0.8, 0.9, 1, outside(59), outside(71)]


def test_interpolation_never_crosses_a_blank_or_an_end(tmp_path):
    plan = table_plan(tmp_path, "{age: {type: integer, match: interpolate}}", CONTENT)
    assert looked_up(plan, 60.5, 62, 62.5, 65.5) == [
        0.825,
        0.9,
        "is blank for age 63 (t.csv, line 4)",
        "has no entry for age 65.5: it runs from 60 to 65",
    ]


@pytest.mark.parametrize(
    "content",
    [
        "age,sex,factor\n60,M,10\n60,F,12\n70,M,20\n70,F,32\n",
        "age,M,F\n60,10,12\n70,20,32\n",
        "Table 4: factors\n\nAge;M;F\r\n70;20,0;32,0\r\n60;10,0;12,0\r\n",
    ],
)
def test_long_and_grid_layouts_mean_the_same(tmp_path, content):
    plan = table_plan(tmp_path, "{age: {type: integer, match: interpolate}, sex: {type: text}}", content, "t(a, b)")
    assert looked_up(plan, {"a": 65, "b": "M"}, {"a": 61, "b": "F"}, {"a": 61, "b": "X"}) == [
        15,
        14,
        "has no entry for sex X",
    ]


def test_a_sheet_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for title, factor in (("Old", 0.1), ("New", 0.946)):
        sheet = book.create_sheet(title)
        sheet.append(["age", "factor"])
        sheet.append([60, factor])
    book.save(tmp_path / "t.xlsx")
    assert looked_up(table_plan(tmp_path, "{age: {type: number}}", "", more="file: t.xlsx, sheet: New"), 60) == [0.946]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("age,factor\n60,0.8\n60,0.9\n", "t.csv:3:1: error: duplicate entry: age 60 is already on line 2"),
        ("age,factor\n60,O.8\n", "t.csv:2:4: error: in column 'factor', 'O.8' is not a number"),
        ("age,factor\n,0.8\n", "t.csv:2:1: error: in column 'age', the key is blank"),
        ("age,factor\n60,0,8\n61,0.9\n62,1\n", "t.csv:2:1: error: it has 3 fields where 2 are expected"),
        ("years,factor\n60,0.8\n", "t.csv has no column for the key 'age'"),
        ("age,male,female\n60,0.8,0.9\n", "name it with 'column:'"),
        ("age,factor\n", "t.csv has no figures below its headings"),
    ],
)
def test_a_mistake_in_a_table_is_found_at_load(tmp_path, content, message):
    assert message in mistakes(table_plan(tmp_path, "{age: {type: number}}", content))
