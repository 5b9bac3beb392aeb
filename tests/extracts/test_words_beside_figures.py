"""Words that change a figure are obeyed or stop it, wherever they stand, and those that do not need no setting."""

import json
import zipfile
from datetime import date

import openpyxl
import pytest
import xlsxwriter
import xlwt
from offices import WORKBOOKS, echo_plan, layout, read, save_xlsb, workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import provisions
from provisions.extracts import file_cutting
from support import write

pytestmark = pytest.mark.slow
MEMBER = "member_id,born,grade,salary\nA,1961-03-25,7,100"
FIXED = "columns: {member_id: {position: 1}, %s: {position: 3-7}}"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return provisions.load(echo_plan(tmp_path_factory.mktemp("plan")))


@pytest.fixture
def values(plan, tmp_path):
    def values(name, source, said=None, **options):
        source = write(tmp_path / "m.csv", source) if isinstance(source, str) else source
        return read(plan, name, source, layout=said and layout(tmp_path, said), **options)[0]

    return values


def refusal(action, *arguments, **options):
    with pytest.raises(provisions.ExtractError) as raised:
        action(*arguments, **options)
    return str(raised.value)


@pytest.mark.parametrize(
    ("cell", "value"),
    [("30.000,-", 30000), ("30000.-", 30000), ("30'000.–", 30000), ("£30,000.--", 30000), ("-30,-", -30), ("30-", -30)],
)
def test_a_dash_for_the_decimals_is_no_sign(values, cell, value):
    assert values("salary", f"member_id;salary\nA;{cell}") == {"A": value}


@pytest.mark.parametrize(
    ("top", "cell"),
    [
        ("member_id,born (M/D/Y)", "05/03/1961"),
        ("member_id,born (MDY)", "05/03/1961"),
        ("member_id,born (Y/M/D)", "61/05/03"),
        ("Date format: MM/DD/YYYY\n\nmember_id,born", "05/03/1961"),
        ("Date format,MM/DD/YYYY\nmember_id,born", "05/03/1961"),
        ("Dates are in US format\nmember_id,born", "05/03/1961"),
        ("Dates are YY/MM/DD\nmember_id,born", "61/05/03"),
        ("US staff\nmember_id,born", "03/05/1961"),
    ],
)
def test_a_hint_of_date_order_is_obeyed(values, top, cell):
    assert values("born", f"{top}\nA,{cell}") == {"A": date(1961, 5, 3)}


def test_a_hint_of_date_order_that_cannot_be_obeyed(values):
    assert "the title 'US format'" in refusal(values, "born", "US format\nmember_id,born\nA,25/03/1961\nB,05/03/1961")
    assert "Did you mean" in refusal(values, "born", "member_id,born (M/Y/D)\nA,05/61/03")


@pytest.mark.parametrize("writer", ["inline", "shared", "xls", "xlsb", "ods"])
def test_a_raised_digit_in_rich_text(values, tmp_path, writer):
    path, rows = tmp_path / "m.xlsx", [["member_id", "salary"], ["B", "200"], ["A", "30000"]]
    if writer == "inline":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.active["B3"] = CellRichText("30000", TextBlock(InlineFont(vertAlign="superscript"), "1"))
        book.save(path)
    elif writer == "shared":
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for k, row in enumerate(rows):
                sheet.write_row(k, 0, row)
            sheet.write_rich_string("B3", "30000", book.add_format({"font_script": 1}), "1")
    elif writer == "xls":
        sheet = (book := xlwt.Workbook()).add_sheet("Sheet")
        for k, cell in enumerate([*rows[0], *rows[1], "A"]):
            sheet.write(k // 2, k % 2, cell)
        sheet.write_rich_text(2, 1, ["30000", ("1", xlwt.easyfont("escapement superscript"))])
        book.save(path)
    elif writer == "xlsb":
        save_xlsb(path, [*rows[:2], ["A", b"\x07" + bytes(4)]], raised="300001")
    else:
        style = '<style:style style:name="T"><style:text-properties style:text-position="super 58%"/></style:style>'
        with zipfile.ZipFile(workbook(tmp_path, rows, "ods")) as old, zipfile.ZipFile(path, "w") as new:
            for part in old.namelist():
                text = old.read(part).decode().replace("<office:body>", f"{style}<office:body>")
                new.writestr(part, text.replace(">30000<", '>30000<text:span text:style-name="T">1</text:span><'))
    found = values("salary", path)
    assert ("'30000¹' has raised digits" in found["A"], found["B"]) == (True, 200)


@pytest.mark.parametrize(
    "top", ["member_id,Service (years),Service (months)", "member_id,Service,\n,Years,Months", "member_id,Service,Mths"]
)
def test_months_beside_years_are_not_dropped(values, top):
    found = values("service", f"{top}\nA,20,6\nB,20,0\nC,20.5,246")
    assert "may leave out" in found.pop("A")
    assert found == {"B": 20, "C": 20.5}


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_heading_over_two_columns_of_figures(values, tmp_path, kind):
    def book(*rows):
        return workbook(tmp_path, [["member_id", "salary", None], *rows], kind, merged=[(0, 0, 1, 2)])

    assert "more than one column" in refusal(values, "salary", book(["A", 28, 30]))
    assert values("salary", book(["A", 28, None])) == {"A": 28}
    parts = book([None, "Basic", "Total"], ["A", 28, 30])
    assert "'salary Total'" in refusal(values, "salary", parts)
    assert values("salary", parts, columns={"salary": "salary Total"}) == {"A": 30}


@pytest.mark.parametrize(
    ("name", "heading", "same", "other"),
    [
        ("salary", "Pay basis", "Annual", "Monthly"),
        ("salary", "Pay frequency", "A", "M"),
        ("salary", "Units", "£", "£000"),
        ("salary", "Per", "year", "week"),
        ("salary", "", "p.a.", "per month"),
        ("service", "Units", "years", "months"),
    ],
)
def test_a_unit_beside_a_figure(values, name, heading, same, other):
    text, called = f"member_id,{name},{heading}\nA,1,{same}\nB,2,{other}", heading or "column 3"
    found = values(name, text)
    assert (found["A"], f"its '{called}' is '{other}'" in found["B"]) == (1, True)
    assert values(name, text, f"ignore: {called}") == {"A": 1, "B": 2}


def test_columns_that_give_no_unit(values):
    assert values("salary", "member_id,Annual salary,Pay frequency\nA,1,Monthly") == {"A": 1}
    assert values("salary", "member_id,salary,Notice period,Pay scale,Business unit\nA,1,Monthly,M,K") == {"A": 1}


@pytest.mark.parametrize(
    "title",
    [
        *("Salary (x1000)", "GBP000", "In hundreds", "Scale: 1000", "Currency: Swiss francs", "Currency: zloty"),
        *("YTD", "Year to date figures", "Half-year earnings", "Q1 2024 earnings", "Pay for March 2024"),
        *("Monthly pay of leavers", "Monthly return", "Currency,EUR,,", "Amounts in Canadian dollars"),
    ],
)
def test_more_titles_that_are_questions(values, title):
    assert "the figures under 'salary'" in refusal(values, "salary", f"{title}\n{MEMBER}")


def test_a_currency_over_a_date_is_not_lost_by_naming_that_column(values):
    text = ",EUR,,\nmember_id,born,sex,salary\nA,1961-03-25,male,100"
    assert "never converted" in refusal(values, "all", text, columns={"born": "born"})


@pytest.mark.parametrize(
    "line",
    [
        *("Monthly leavers report", "Quarterly return to the actuary", "Daily Mail Pension Fund", "Q1 2024"),
        *("Salary is as defined in rule 3.", "Currency: Sterling", "All amounts in British pounds", "Currency,GBP,,"),
        *("Prepared by,J Smith,,", ",Leavers report,,", "Acme Ltd,,,Confidential"),
    ],
)
def test_more_titles_that_need_no_setting(values, line):
    assert values("salary", f"{line}\n{MEMBER}") == {"A": 100}
    assert values("born", f"{line}\n{MEMBER}") == {"A": date(1961, 3, 25)}


def test_a_note_beside_the_headings_and_a_sheets_name(values, tmp_path):
    assert "All pay is monthly" in refusal(values, "salary", "member_id,salary,,All pay is monthly\nA,1,,")
    assert values("salary", "member_id,salary,Monthly allowance\nA,1,") == {"A": 1}
    book = openpyxl.load_workbook(path := workbook(tmp_path, [["member_id", "salary"], ["A", 1]]))
    book.active.title = "Monthly pay"
    book.save(path)
    assert "says 'Monthly pay'" in refusal(values, "salary", path)
    assert values("salary", path, "ignore: Monthly pay") == {"A": 1}


def test_a_title_before_the_first_line_is_still_heeded(values):
    said = f"first_line: 2\n{FIXED % 'salary'}"
    assert "may change what" in refusal(values, "salary", "MONTHLY SALARIES IN EUROS\nA  2500\n", said)
    assert values("salary", "STAFF LIST\nA  2500\n", said) == {"A": 2500}


@pytest.mark.parametrize(("name", "unit"), [("salary", "k"), ("salary", " pcm"), ("service", " months")])
def test_a_unit_just_outside_a_position(values, name, unit):
    text = f"A    30{unit}\nB    40 M\n"
    found = values(name, text, FIXED % name)
    assert ("a unit follows" in found["A"], found["B"]) == (True, 40)
    assert values(name, text, f"ignore: [8-14]\n{FIXED % name}")["A"] == 30


def test_a_year_that_is_headed_in_words(values, tmp_path):
    said = 'records: {pay: {columns: {amount: {each_year: "Pay {year}"%s}, year: {value: "{year}"}}}}'
    records = {"pay": write(tmp_path / "pay.csv", "member_id,Pay 2021,Pay current year,Pay grade\nA,1,10,7")}
    assert "'Pay current year' may be a year" in refusal(values, "pay", "member_id\nA", said % "", records=records)
    assert values("pay", "member_id\nA", said % ", years: {2022: Pay current year}", records=records) == {"A": 21}


@pytest.mark.parametrize("piece", [4_000, 10**9])
def test_identifiers_that_are_none_or_differ_only_in_case(values, monkeypatch, piece):
    monkeypatch.setattr(file_cutting, "PIECE_BYTES", piece)
    stand_ins = ["N/A", "TBC", "NULL", "-"]
    names = ["A1", *(f"M-{k}" for k in range(900)), "a1", "042", "42", *stand_ins]
    found = values("salary", "member_id,salary\n" + "".join(f"{each},10000\n" for each in names))
    assert all("duplicate identifier" in found.pop(each) for each in ("A1", "a1"))
    assert all("stands for no identifier" in found.pop(each) for each in stand_ins)
    assert set(found.values()) == {10000}


def test_a_spare_column_is_judged_by_what_it_measures(values):
    assert "Did you mean 'Shared'" in refusal(values, "share", "member_id,Shared\nA,N")
    assert "which is blank" in values("bonus", "member_id,Bonus hours,Bonus No\nA,3,4")["A"]


@pytest.mark.parametrize(
    "foot", ["Signed:,,Date:,", "Signed,J Smith,Date,01/02/2024", "Key:,,,\nR,Retired,,", "Acme Ltd Pension Scheme,,,"]
)
def test_signatures_and_keys_are_left_out(values, foot):
    assert values("salary", f"{MEMBER}\n\n{foot}") == {"A": 100}
    assert values("born", f"{MEMBER}\n\n{foot}\nB,1962-01-01,7,5") == {"A": date(1961, 3, 25), "B": date(1962, 1, 1)}


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_list_inside_an_object(values, indent):
    rows = {"members": [{"member_id": "A", "salary": 1}]}
    assert values("salary", json.dumps(rows, indent=indent)) == {"A": 1}
    assert "Save their list alone" in refusal(values, "salary", json.dumps(rows | {"in": "EUR"}, indent=indent))
