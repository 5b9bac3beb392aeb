"""The Society of Actuaries' format, with made-up rates."""

import pytest

from published_tables import AGE, cells_of, grid_of, plan_with, told

SELECT_KEYS = "{issue_age: {type: integer}, duration: {type: integer}}"


def table(axes, values, scaling=0):
    names = "".join(f"<AxisDef><AxisName>{axis}</AxisName></AxisDef>" for axis in axes)
    return (
        f"<Table><MetaData><ScalingFactor>{scaling}</ScalingFactor>{names}</MetaData><Values>{values}</Values></Table>"
    )


def axis(rates):
    return "<Axis>" + "".join(f'\n<Y t="{key}">{rate}</Y>' for key, rate in rates.items()) + "</Axis>"


def document(*tables):
    return '\ufeff<?xml version="1.0" encoding="utf-8"?>\n<XTbML>' + "".join(tables) + "</XTbML>"


ULTIMATE = table(["Age"], axis({62: 0.5, 63: 0.6, 64: 1}))
SELECT = table(
    ["Age", "Duration"], f'<Axis t="60">{axis({1: 0.1, 2: 0.2})}</Axis><Axis t="61">{axis({1: 0.3, 2: 0.4})}</Axis>'
)
# Someone who enters at 60 is 62 in the third year.
WHOLE = {
    "60 1": 0.1,
    "60 2": 0.2,
    "60 3": 0.5,
    "60 4": 0.6,
    "60 5": 1,
    "61 1": 0.3,
    "61 2": 0.4,
    "61 3": 0.6,
    "61 4": 1,
}


def test_an_aggregate_table(tmp_path):
    plan = plan_with(tmp_path, AGE, document(table(["Age"], axis({1: "9E-05", 2: "", 3: "1.000"}))), file="t.xml")
    assert cells_of(plan) == {"1": 0.00009, "2": None, "3": 1}
    assert [cell.line for cell in grid_of(plan).cells.values()] == [3, 4, 5]


def test_select_rates_go_on_into_the_ultimate(tmp_path):
    content = document(SELECT, ULTIMATE)
    assert cells_of(plan_with(tmp_path, SELECT_KEYS, content, file="t.xml")) == WHOLE
    turned = cells_of(plan_with(tmp_path, "{duration: {type: integer}, x: {type: integer}}", content, file="t.xml"))
    assert {" ".join(keys.split()[::-1]): rate for keys, rate in turned.items()} == WHOLE
    assert cells_of(plan_with(tmp_path, AGE, content, "sheet: ultimate", file="t.xml")) == {
        "62": 0.5,
        "63": 0.6,
        "64": 1,
    }


def test_the_same_as_a_csv_download(tmp_path):
    content = (
        "Table Name:,Made up\nTable # ,1\nRow\\Column,1,2\n60,0.1,0.2\n61,0.3,0.4\n\n"
        'Table # ,2\nScaling Factor:,0\n"Row, Column (if applicable)->id:",Age\n\nRow\\Column,1\n62,0.5\n63,0.6\n64,1\n'
    )
    assert cells_of(plan_with(tmp_path, SELECT_KEYS, content)) == WHOLE


@pytest.mark.parametrize(
    ("keys", "content", "message"),
    [
        (
            AGE,
            document(SELECT, ULTIMATE),
            "holds 2 tables: 1 (by age and duration), 2 (by age). Name one with 'sheet:'",
        ),
        (SELECT_KEYS, document(ULTIMATE), "has rates by age, but the table has 2 keys"),
        ("{x: {type: integer}, t: {type: integer}}", document(SELECT), "use those words in the keys' names"),
        (SELECT_KEYS.replace("issue", "attained"), document(SELECT, ULTIMATE), "and not the age attained"),
        (AGE, document(table(["Age"], axis({1: 5}), scaling=3)), "has the scaling factor '3'"),
        (
            AGE,
            document(table(["Age"], axis({1: "O.5"}))),
            "t.xml:3:10: error: in column 'value', 'O.5' is not a number",
        ),
        (AGE, document(ULTIMATE)[:-20], "is not well-formed XML"),
        (AGE, document(), "has no table of rates"),
        (AGE, '<!DOCTYPE XTbML [<!ENTITY a "1">]><XTbML/>', "has a DOCTYPE"),
    ],
)
def test_mistakes(tmp_path, keys, content, message):
    assert message in told(tmp_path, keys, content, file="t.xml")
