"""Reports and query output: lines that are no members, and cells that could mean two things."""

from datetime import date

import pytest
from offices import echo_plan, read

import provisions
from provisions.extracts import file_cutting
from support import rows_of, write

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return provisions.load(echo_plan(tmp_path_factory.mktemp("plan")))


def column(plan, folder, name, cells, heading=None, **options):
    text = f"member_id,{heading or name}\n" + "".join(f'M{k},"{cell}"\n' for k, cell in enumerate(cells))
    values, notices = read(plan, name, write(folder / "m.csv", text), **options)
    return list(values.values()), notices


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("Health Total,100", "totals-line"),
        ("Total for Health,100", "totals-line"),
        ("Sub-total:,100", "totals-line"),
        ("Carried forward,100", "totals-line"),
        ("---------,------", "ruled-line"),
        ("member_id,salary", "page-heading"),
        ("\fPayroll list page 2", "page-heading"),
        ("(2 rows affected)", "note-line"),
        ("Page 2 of 3,", "note-line"),
        ("* Provisional figures, to be audited", "note-line"),
        ("Salaries are as at 31 March.,", "note-line"),
    ],
)
def test_a_line_that_is_no_member_is_left_out_with_a_notice(plan, tmp_path, line, code):
    extract = write(tmp_path / "m.csv", f"Payroll list page 1\nmember_id,salary\nA,100\n{line}\nB,50\n")
    values, notices = read(plan, "salary", extract)
    assert (values, list(notices)) == ({"A": 100, "B": 50}, [code])
    assert "line 4" in notices[code]


@pytest.mark.parametrize(
    "member", ["SUM-001", "Sum, Ada", "Kim Sum", "TOTAL-7", "Note: 7", "AB 12 34 56 C", "Li in Ho"]
)
def test_a_member_with_a_like_name_is_kept(plan, tmp_path, member):
    assert read(plan, "salary", write(tmp_path / "m.csv", f'member_id,salary\n"{member}",70')) == ({member: 70}, {})


@pytest.mark.parametrize("line", ["A7", "A7,", "Maria de la Cruz,", "A7,to be agreed"])
def test_a_line_that_may_be_a_member_stays_as_an_error(plan, tmp_path, line):
    assert plan.run("salary", write(tmp_path / "m.csv", f"member_id,salary\nA,1\n{line}")).counts["error"] == 1


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("A,1961-03-25\nB,1962-01-01", {}, "seems to have no headings: line 1 has values"),
        ("A,1961-03-25\nB,1962-01-01", {"columns": {"member_id": "A", "born": "1961-03-25"}}, "no headings"),
        ("MEMBER_ID  BORN\nA          1961-03-25", {}, "columns of fixed width"),
        ("member_id~born\nA~1961-03-25", {}, "has '~' between its columns"),
        ("member_id,born\nA,1961-03-25\nborn,member_id\n1962-01-01,B", {}, "line 3 has the headings again"),
        ('<meta charset="utf-8"><table>', {}, "is a web page"),
    ],
)
def test_the_cause_of_a_misshapen_file_is_named(plan, tmp_path, text, options, cause):
    with pytest.raises(provisions.ExtractError, match=cause):
        plan.run("born", write(tmp_path / "m.csv", text), **options)


@pytest.mark.parametrize(
    ("hint", "cell", "day"),
    [
        ("", "25-MAR-61 12.00.00.000000000 AM", date(1961, 3, 25)),
        ("", "1961-03-25-00.00.00.000000", date(1961, 3, 25)),
        ("", "25/03/1961 12:00:00 a.m.", date(1961, 3, 25)),
        ("", "Mar 25 1961 12:00:00:000AM", date(1961, 3, 25)),
        ("", "Sat 25.03.61", date(1961, 3, 25)),
        (" (DDMMYY)", "30190", date(1990, 1, 3)),
        (" (MMDDYYYY)", "3251961", date(1961, 3, 25)),
        (" (YYMMDD)", "50103", date(2005, 1, 3)),
        (" (DDMMYYYY)", "19610325", date(1961, 3, 25)),
        (" (DD/MM/YY)", "36526", date(2000, 1, 1)),
    ],
)
def test_dates_from_databases(plan, tmp_path, hint, cell, day):
    assert column(plan, tmp_path, "born", [cell], f"born{hint}")[0] == [day]


def test_other_times_of_day_are_still_refused(plan, tmp_path):
    cells = ["25-MAR-61 12.00.00 PM", "1961-03-25-23.00.00.000000", "25/03/1961 12:00:00 p.m."]
    assert all("has a time of day" in each for each in column(plan, tmp_path, "born", cells)[0])


@pytest.mark.parametrize("day", ["9999-12-31", "1900-01-01", "1899-12-30"])
def test_a_placeholder_date_is_an_error(plan, tmp_path, day):
    good, refused = column(plan, tmp_path, "born", ["1961-03-25", day])[0]
    assert (good, refused.startswith(f"line 3, column 'born': '{day}'")) == (date(1961, 3, 25), True)


def test_years_and_days_are_not_taken_for_a_fraction(plan, tmp_path):
    doubted = [
        *column(plan, tmp_path, "service", ["12/120", "1/60"])[0],
        *column(plan, tmp_path, "factor", ["12/120"])[0],
    ]
    assert all("could be a fraction, or years and days" in each for each in doubted)
    assert column(plan, tmp_path, "factor", ["1/160", "3/80", "73/365"])[0] == [0.00625, 0.0375, 0.2]


def test_rates_with_no_sign_get_one_decision_for_the_column(plan, tmp_path):
    values, _ = column(plan, tmp_path, "share", ["1", "5.5", "0", "2%"])
    assert "in a column where '5.5' (line 3) is no fraction" in values[0]
    assert values[2:] == [0, 0.02]
    assert column(plan, tmp_path, "share", ["1", "5.5"], percentages="points")[0] == [0.01, 0.055]
    assert column(plan, tmp_path, "share", ["0.1", "48000"])[0][0] == 0.1


def test_an_accountants_dash_is_zero_only_beside_the_currency_sign(plan, tmp_path):
    values, notices = column(plan, tmp_path, "bonus", [" £-   ", "£ -", "€ -", "-"])
    assert values[:2] == [0, 0]
    assert "not in the plan's currency" in values[2]
    assert "is not money" in values[3]
    assert "may stand for blanks" in notices["layout-could-help"]


@pytest.mark.parametrize("mark", ["", "ditto"])
def test_a_record_that_names_no_member_stops_the_one_above(plan, tmp_path, mark):
    pay = write(tmp_path / "pay.csv", f"member_id,year,amount\nA,2021,1\n{mark},2022,2\nB,2021,4")
    values, _ = read(plan, "pay", write(tmp_path / "m.csv", "member_id\nA\nB"), records={"pay": pay})
    assert values == {"A": "pay.csv, line 3: it names no member, and may belong to the one beside it", "B": 4}


@pytest.mark.parametrize("label", ["Total", "Sub-total", "TOTAL 2022", "Year total:"])
def test_a_subtotal_with_a_member_and_a_date_of_its_own_stops_the_member(plan, tmp_path, label):
    lines = f"member_id,year,amount,kind\nA,2020,1,Basic\nA,2021,2,Basic\nA,2022,3,{label}\nB,2021,4,Total Oil plc"
    members, pay = write(tmp_path / "m.csv", "member_id\nA\nB"), write(tmp_path / "pay.csv", lines)
    values, _ = read(plan, "pay", members, records={"pay": pay})
    assert ("so it may add up other records" in values["A"], values["B"]) == (True, 4)


def test_five_digits_beside_six_are_not_taken_for_a_serial(plan, tmp_path):
    assert "could be a serial, or a date in bare digits" in column(plan, tmp_path, "born", ["30190", "250364"])[0][0]


@pytest.mark.parametrize(("name", "usual", "late"), [("share", "1", "5.5"), ("born", "30190", "250364")])
def test_a_doubt_raised_in_a_late_piece_stops_the_file(plan, tmp_path, monkeypatch, name, usual, late):
    monkeypatch.setattr(file_cutting, "PIECE_BYTES", 3_000)
    with pytest.raises(provisions.ExtractError, match="puts the figures above it in doubt"):
        column(plan, tmp_path, name, [*[usual] * 800, late])


def test_the_bundled_plans_refuse_placeholder_dates(tmp_path):
    days = ["1959-07-14,1985-01-07,9999-12-31", "1900-01-01,1990-09-01,2024-04-01", "1964-03-25,1899-12-30,2024-04-01"]
    lines = [f"A{k},{each},61260" for k, each in enumerate([*days, "25/03/0964,1990-09-01,2024-04-01"])]
    extract = write(tmp_path / "m.csv", "\n".join(["member_id,DOB,date_joined,date_of_retirement,salary", *lines]))
    messages = rows_of(provisions.load("anguilla-pspf").run("retirement", extract), "message")
    assert ["the maximum" in each or "the minimum" in each for each in messages] == [True] * 4
