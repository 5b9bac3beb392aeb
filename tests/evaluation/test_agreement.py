"""Cases in which the evaluators once disagreed, crashed or gave a member another's figures."""

from decimal import Decimal

import pytest

import provisions
from provisions.extracts import records
from support import one_formula, rows_of, run_both, write

BY_AGE = (
    "tables: {u: {title: U, source: deed, type: number, keys: {a: {type: period, match: interpolate}}, file: u.csv}}"
)
STAMPED = "records: {h: {order_by: stamp, fields: {stamp: {type: number}, pay: {type: money}}}}"


def test_odd_days_in_an_interpolated_key(tmp_path):
    folder = one_formula(tmp_path, "number", "u(a) if given(u(a)) else 1", "{a: {type: period}}", BY_AGE)
    write(folder / "u.csv", "a,v\n60y,0.5\n65y,0.8\n65y1d,0.9\n65y4m1d,0.7\n")
    ages = {"62y": "0.62", "65y": "0.8", "65y1d": "0.9", "65y2d": "1", "65y2m": "0.8", "65y4m1d": "0.7", "66y": "1"}
    run = run_both(provisions.load(folder), "c", [{"a": age} for age in ages])
    assert [Decimal(str(x)) for x in rows_of(run, "x")] == list(map(Decimal, ages.values()))


@pytest.mark.parametrize("stem", ["2024040112000000", "0.3333333333333333333333"])
def test_records_are_ordered_by_every_digit_of_their_key(tmp_path, stem):
    plan = provisions.load(one_formula(tmp_path, "money", "last(pay)", more=STAMPED))
    history = [{"member_id": "A", "stamp": f"{stem}{k}", "pay": k} for k in (2, 3, 1)]
    assert rows_of(run_both(plan, "c", [{"member_id": "A"}], records={"h": history}), "x") == [3]


def test_too_many_records_do_not_displace_those_of_the_next_member(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "LONGEST_HISTORY", 3)
    plan = provisions.load(one_formula(tmp_path, "money", "sum(pay)", more=STAMPED))
    careers = {"A": [1, 2], "B": [10] * 4, "C": [100, 200]}
    history = [{"member_id": m, "stamp": k, "pay": pay} for m, pays in careers.items() for k, pay in enumerate(pays)]
    run = run_both(plan, "c", [{"member_id": m} for m in careers], records={"h": history})
    assert rows_of(run, "status", "x") == [("ok", 3), ("error", None), ("ok", 300)]
