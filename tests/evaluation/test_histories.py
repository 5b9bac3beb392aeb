from datetime import date, timedelta
from decimal import Decimal
from random import Random

import pytest

import provisions
from support import SCHEME, cli, one_formula, rows_of, run_both, write

MEMBERS = "member_id,date_joined,date_of_leaving\n" + "".join(f"{name},2000-02-29,2023-02-28\n" for name in "ABC")
DEPOSITS = ["A,2020-01-01,1000", "A,2021-01-01,100", "A,2022-01-01,0.05", "B,2020-01-01,7"]


def savings(scheme, folder, lines, members=MEMBERS):
    deposits = write(folder / "deposits.csv", "\n".join(["member_id,paid_on,amount", *lines]))
    return run_both(scheme, "savings", write(folder / "members.csv", members), records={"deposits": deposits})


@pytest.mark.parametrize("seed", range(3))
def test_records_in_any_order_give_the_same_result(scheme, tmp_path, seed):
    run = savings(scheme, tmp_path, Random(seed).sample(DEPOSITS, len(DEPOSITS)))
    assert rows_of(run, "balance", "pot", "anniversary_count") == [
        ([1000, 1200, Decimal("1320.05")], Decimal("1320.05"), 23),
        ([7], 7, 23),
        ([], 0, 23),
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("B,2020-01-01,8", "deposits.csv, line 6: duplicate record: line 5 has the same member and paid_on"),
        ("B,2021-02-30,8", "deposits.csv, line 6, column 'paid_on': '2021-02-30' is not a day in the calendar"),
        ("B,2021-01-01,-8", "deposits.csv, line 6, column 'amount': '-8' is below the minimum of £0.00"),
        ("B,2021-01-01,", "deposits.csv, line 6, column 'amount': is blank"),
    ],
)
def test_a_bad_record_affects_its_member_only(scheme, tmp_path, line, message):
    run = savings(scheme, tmp_path, [*DEPOSITS, line])
    assert rows_of(run, "status", "message") == [("ok", None), ("error", message), ("ok", None)]


def test_a_record_with_no_member_is_reported_and_exits_1(scheme, tmp_path):
    run = savings(scheme, tmp_path, [*DEPOSITS, "Z,2020-01-01,1"])
    assert run.counts["ok"] == 3
    assert run.stray_records == ["deposits.csv, line 6: there is no member 'Z' in members.csv"]
    finished = cli("run", SCHEME, "savings", tmp_path / "members.csv", "--records", f"deposits={tmp_path}/deposits.csv")
    assert finished.status == 1
    assert "3 rows read: 3 ok, 0 ineligible, 0 error; 1 record with no member." in finished.err


def test_records_are_not_shared_between_rows_with_one_identifier(scheme, tmp_path):
    run = savings(scheme, tmp_path, DEPOSITS, MEMBERS.replace("C,", "B,"))
    assert rows_of(run, "status") == ["ok", "error", "error"]


def test_too_long_a_history_affects_its_member_only(scheme, tmp_path):
    run = savings(scheme, tmp_path, [*(f"A,{date(1950, 1, 1) + timedelta(k)},1" for k in range(20_001)), *DEPOSITS[3:]])
    assert rows_of(run, "pot") == [None, 7, 0]
    assert "more than the limit of 20,000 records" in rows_of(run, "message")[0]


def test_a_file_of_no_records_is_not_the_same_as_no_file(scheme, tmp_path):
    assert rows_of(savings(scheme, tmp_path, []), "pot") == [0, 0, 0]
    with pytest.raises(provisions.ExtractError, match=r'Give them with records=\{"deposits": FILE\}'):
        scheme.run("savings", tmp_path / "members.csv")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(pay)", [22, 0]),
        ("sum(pay where year > 2)", [12, 0]),
        ("product(pay)", [315, 1]),
        ("count(pays) + count(pay > 5) / 10", [4.2, 0]),
        ("highest(pay, -1)", [9, -1]),
        ("lowest(pay where year != 2, -1)", [5, -1]),
        ("first(pay, -1) * last(pay, -1)", [63, 1]),
        ("average(pay, -1)", [5.5, -1]),
        ("best_average(pay, 2, -1)", [8, -1]),
        ("best_consecutive_average(pay, 2, -1)", [6, -1]),
        ("best_average(pay, 10, -1)", [5.5, -1]),
        ("(1 if any(pay == 1) else 0) + (2 if all(pay > 1) else 0)", [1, 2]),
        ("sum(abs(pay - previous(pay, 0)))", [23, 0]),
        ("sum(position(pays) * pay)", [54, 0]),
        ("highest(pay)", [9, None]),
    ],
)
def test_folds(tmp_path, formula, expected):
    records = "records: {pays: {order_by: year, fields: {year: {type: integer}, pay: {type: number}}}}"
    pays = [{"member_id": "A", "year": year, "pay": pay} for year, pay in enumerate([9, 1, 5, 7], 1)]
    plan = provisions.load(one_formula(tmp_path, "number", formula, more=records))
    run = run_both(plan, "c", [{"member_id": "A"}, {"member_id": "B"}], records={"pays": pays})
    assert rows_of(run, "x") == expected


def test_steps_of_a_timeline_are_counted_from_its_start(tmp_path):
    timeline = "timelines: {months: {step: day, from: 2024-01-31, until: 2024-04-30, every: 1m}}"
    plan = provisions.load(one_formula(tmp_path, "list, of: date", "each(day)", more=timeline))
    (days,) = rows_of(run_both(plan, "c", [{"member_id": "A"}]), "x")
    assert [day.isoformat() for day in days] == ["2024-01-31", "2024-02-29", "2024-03-31", "2024-04-30"]
