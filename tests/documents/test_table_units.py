"""Units and ends of bands that a file gives outside its figures. No answer to one question silences another."""

import pytest

from published_tables import AGE, AGE_BANDS, cells_of, looked_up, plan_with, told, workbook
from support import doubts, follow

PAY = "{pay: {type: money, match: band}}"
SERVICE = "{service: {type: number, match: band}}"
PERIOD = "{service: {type: period, match: band}}"
TOPS = "20000,5\n40000,6\n60000,7\n"


def answer(plan, *answers):
    """Follows the rewrite that has each of the words in turn, and then there must be no question left."""
    for words in answers:
        follow(next(each for doubt in doubts(plan) for each in doubt.rewrites if words in each.meaning))
    assert doubts(plan) == []
    return plan


def codes(plan):
    return sorted({each.code for each in doubts(plan)})


def formatted(folder, keys, rows, formats, more="", value_type="number", sheet="Sheet1"):
    plan = plan_with(folder, keys, None, more, value_type, "t.xlsx")
    book = workbook(plan / "t.xlsx", **{sheet: rows})
    for cells, code in formats.items():
        for (cell,) in book[sheet][cells]:
            cell.number_format = code
    book.save(plan / "t.xlsx")
    return plan


@pytest.mark.parametrize(
    ("content", "unit", "members"),
    [
        ("Service (months),f\n0,1\n6,2\n24,3\n", "months", ["5m", "9m", "7y"]),
        ("Complete months of service,f\n0-5,1\n6-23,2\n24+,3\n", "months", ["5m20d", "1y11m", "2y"]),
        ("Service from (months),Service to (months),f\n0,5,1\n6,23,2\n24,,3\n", "months", ["5m", "6m", "2y"]),
        ("Service (months) up to,f\n6,1\n12,2\n24,3\n", "months", ["6m", "7m", "2y"]),
        ("Service,f\nUnder 6 months,1\n6-23,2\n24+,3\n", "months", ["5m", "9m", "7y"]),
        ("Service (days),f\n0,1\n90,2\n730,3\n", "days", ["89d", "9m", "7y"]),
        ("Service (weeks),f\n0,1\n13,2\n104,3\n", "weeks", ["90d", "91d", "7y"]),
        ("Vesting by months of service\n\nService,f\n0,1\n6,2\n24,3\n", "months", ["5m", "9m", "7y"]),
        ("Service (months),f\n0,1\n6,2\n24,3\n", "years", ["5y", "6y", "24y"]),
    ],
)
def test_the_unit_of_a_period(tmp_path, content, unit, members):
    assert looked_up(answer(plan_with(tmp_path, PERIOD, content), f"in {unit}"), *members) == [1, 2, 3]


def test_a_period_in_months_that_runs_across(tmp_path):
    keys = "{age: {type: integer}, service: {type: period, match: band}}"
    plan = plan_with(tmp_path, keys, ",Months of service\nAge,5,10,15\n60,1,2,3\n61,1,2,3\n")
    assert looked_up(answer(plan, "in months"), (60, "7y"), (60, "11m")) == [3, 2]


def test_twelfths_of_a_period_are_months(tmp_path):
    keys, content = "{early: {type: period, match: interpolate}}", "Months early,f\n0,1\n12,0.95\n24,0.9\n"
    assert looked_up(plan_with(tmp_path, keys, content, "key_columns: {early: {multiply_by: 1/12}}"), "2y") == [0.9]
    assert "written_as: days" in told(tmp_path, keys, content, "key_columns: {early: {multiply_by: 1/365}}")
    assert "only for a period" in told(tmp_path, AGE, "Age,f\n1,1\n", "key_columns: {age: {written_as: days}}")


def test_values_that_are_periods(tmp_path):
    plan = plan_with(tmp_path, AGE, "Age,Wait (months)\n60,6\n61,18\n", value_type="period")
    assert list(map(str, looked_up(answer(plan, "are months"), 60, 61))) == ["6m", "1y6m"]


@pytest.mark.parametrize("column", ["Years early", "A"])
def test_to_name_a_column_does_not_settle_its_unit(tmp_path, column):
    keys, more = (
        "{months_early: {type: integer, match: interpolate}}",
        f"key_columns: {{months_early: {{column: {column}}}}}",
    )
    plan = plan_with(tmp_path, keys, "Years early,f\n0,1\n1,0.94\n2,0.88\n", more)
    assert looked_up(answer(plan, "by 12"), 2) == [0.99]


@pytest.mark.parametrize(
    ("keys", "content", "more", "code"),
    [
        (PERIOD, "Service (days),f\n0,1\n90,2\n", "key_columns: {service: {column: A, bands: from}}", "table-unit"),
        (PAY, "Pay (lakh),f\n0,1\n5,2\n", "key_columns: {pay: {column: Pay (lakh), bands: from}}", "table-unit"),
        (PAY, "Pay lakh,f\n0,1\n5,2\n", "key_columns: {pay: {bands: from}}", "table-heading"),
        (PAY, "Pay (lakh),f\n0,1\n5,2\n", "key_columns: {pay: {multiply_by: 100000}}", "band-limit"),
        (
            PAY,
            f"For pay not exceeding the figure in column 1\n\nPay,f\n{TOPS}",
            "key_columns: {pay: {multiply_by: 1}}",
            "band-limit",
        ),
        (AGE, "Spouse's age (months),f\n720,1\n", "key_columns: {age: {multiply_by: 1/12}}", "table-heading"),
        (AGE, "Age,Single (£/week),Couple (£/week)\n60,12,20\n", "column: B", "table-unit"),
        (AGE, "Age,Male (Prozent),Female (Prozent)\n60,12,20\n", "column: B", "table-unit"),
        (AGE, "Age,Amount (lakh)\n60,12\n", "column: Amount (lakh)", "table-unit"),
    ],
)
def test_one_answer_leaves_the_other_question(tmp_path, keys, content, more, code):
    assert codes(plan_with(tmp_path, keys, content, more, "money")) == [code]


def test_the_answer_about_an_end_does_not_give_a_unit_that_is_in_question(tmp_path):
    plan = plan_with(tmp_path, PAY, "Highest,\nPay (£000),f\n10,1\n20,2\n")
    assert looked_up(answer(plan, "up_to", "by 1000"), 10000, 10001) == [1, 2]


@pytest.mark.parametrize(("words", "figures"), [("thousands", [950, 1200]), ("decimal points", [950, 1.2])])
def test_a_point_in_an_amount(tmp_path, words, figures):
    plan = plan_with(tmp_path, AGE, "Age,Amount\n60,£950\n65,£1.200\n", value_type="money")
    assert list(map(float, looked_up(answer(plan, words), 60, 65))) == figures


@pytest.mark.parametrize(
    "content",
    ["Pay,f\n0,5\n£20.000,6\n", "Pay,f\n0 - 19.999,5\n20.000 - 39.999,6\n", "Pay up to,f\n20.000,5\n40.000,6\n"],
)
def test_a_point_in_a_key_that_is_an_amount(tmp_path, content):
    assert looked_up(answer(plan_with(tmp_path, PAY, content), "thousands,"), 100, 30000) == [5, 6]


@pytest.mark.parametrize(
    ("code", "value_type", "words", "figure"),
    [
        ('0.0"‰"', "number", "by 1/1000", 0.012),
        ('0.0" per 1,000"', "number", "by 1/1000", 0.012),
        ('0"p"', "money", "as they stand", 12),
        ('£0" per week"', "money", "as it stands", 12),
        ('£0" per month"', "money", "by 12", 144),
    ],
)
def test_the_format_of_the_values(tmp_path, code, value_type, words, figure):
    plan = formatted(tmp_path, AGE, [["Age", "f"], [60, 12], [61, 13]], {"B2:B3": code}, value_type=value_type)
    assert looked_up(answer(plan, words), 60) == [figure]


@pytest.mark.parametrize(
    ("keys", "code", "answers", "members"),
    [
        (SERVICE, '0" months"', ["by 1/12"], [0.5, 1]),
        (PERIOD, '0" months"', ["in months"], ["6m", "1y"]),
        (SERVICE, '"Up to "0" years"', ["up_to"], [6, 7]),
        (SERVICE, '"<"0', ["under"], [5, 6]),
        (SERVICE, '0" years"', [], [6, 12]),
        (PAY, '"Up to "£#,##0', [], [6, 7]),
        (PAY, '£#,##0" p.a."', [], [6, 12]),
    ],
)
def test_the_format_of_a_key(tmp_path, keys, code, answers, members):
    plan = formatted(tmp_path, keys, [[keys[1:].split(":")[0], "f"], [6, 1], [12, 2]], {"A2:A3": code})
    assert looked_up(answer(plan, *answers), *members) == [1, 2]


def test_no_one_answer_is_offered_for_formats_that_vary(tmp_path):
    formats = {"A2:A2": '0" months"', "A3:A3": '0" years"'}
    (doubt,) = doubts(formatted(tmp_path, SERVICE, [["Service", "f"], [6, 1], [12, 2]], formats))
    assert (doubt.at, len(doubt.rewrites)) == ("months", 1)


def test_a_figure_that_is_stored_in_full_and_shown_in_thousands(tmp_path):
    table = AGE, [["Age", "Amount (£000)"], [60, 12000]], {"B2:B2": "#,##0,"}
    plan = formatted(tmp_path / "a", *table)
    follow(doubts(plan)[0].rewrites[0])
    assert looked_up(plan, 60) == [12000]
    assert codes(formatted(tmp_path / "b", *table, "multiply_by: 1000")) == ["table-unit"]


def test_the_name_of_the_sheet(tmp_path):
    plan = formatted(tmp_path, AGE, [["Age", "Amount"], [60, 12]], {}, sheet="£000")
    assert looked_up(answer(plan, "by 1000"), 60) == [12000]


@pytest.mark.parametrize("last", ["Over 60000", ">60000", "60001+", "999999999"])
@pytest.mark.parametrize(("words", "figures"), [("up_to", [5, 6, 7]), ("from", [None, 5, 7])])
def test_a_last_row_that_shows_the_figures_to_be_tops(tmp_path, last, words, figures):
    plan = plan_with(tmp_path, PAY, f"Pay,f\n{TOPS}{last},8\n")
    assert looked_up(answer(plan, f"bands: {words}"), 10000, 30000, 60000) == figures
    assert looked_up(plan, 70000) == [7 if (last, words) == ("999999999", "from") else 8]


def test_a_last_column_that_shows_the_figures_to_be_tops(tmp_path):
    keys = "{age: {type: integer}, service: {type: number, match: band}}"
    plan = plan_with(tmp_path, keys, ",Service\nAge,5,10,>10\n60,1,2,3\n61,1,2,3\n")
    assert looked_up(answer(plan, "up_to"), (60, 7), (60, 11)) == [2, 3]


@pytest.mark.parametrize(
    ("keys", "content", "members", "figures"),
    [
        (PAY, "Pay,,f\n20000,or less,5\n40000,or less,6\n", [100, 30000], [5, 6]),
        (PAY, ",Pay,f\nUp to,20000,5\nUp to,40000,6\n", [100, 30000], [5, 6]),
        (PAY, "Pay,,f\n0,20000,5\n20001,40000,6\n", [30000, 90000], [6, None]),
        (PAY, "Pay,,,f\n0,to,20000,5\n20001,to,40000,6\n", [30000, 90000], [6, None]),
        (PERIOD, "Service,,f\n6,months,1\n2,years,2\n", ["9m", "7y"], [1, 2]),
    ],
)
def test_a_column_with_no_heading_beside_a_key(tmp_path, keys, content, members, figures):
    assert looked_up(answer(plan_with(tmp_path, keys, content), "one cell"), *members) == figures


@pytest.mark.parametrize(
    ("keys", "content", "members", "figures"),
    [
        (PAY, "Pay,Basis,f\n20000,or less,5\n40000,or less,6\n", [100, 30000], [5, 6]),
        (PAY, "Band,Pay,f\nUp to,20000,5\nUp to,40000,6\n", [100, 30000], [5, 6]),
        (PAY, "Pay,bis,f\n0,20000,5\n20001,40000,6\n", [30000, 90000], [6, None]),
        (PERIOD, "Service,Measure,f\n6,months,1\n2,years,2\n", ["9m", "7y"], [1, 2]),
    ],
)
def test_a_headed_column_that_is_the_rest_of_a_key(tmp_path, keys, content, members, figures):
    assert looked_up(answer(plan_with(tmp_path, keys, content, "column: f"), "one cell"), *members) == figures


@pytest.mark.parametrize(
    ("keys", "content"),
    [
        (PAY, "Pay,Basis,f\n0,Weekly,5\n500,Weekly,6\n"),
        ("{age: {type: number, match: band}}", "Age,Months,f\n55,0,1\n56,6,2\n"),
    ],
)
def test_a_headed_column_that_changes_the_unit_of_a_key(tmp_path, keys, content):
    assert "stands beside" in told(tmp_path, keys, content, "column: f")


@pytest.mark.parametrize(
    "content",
    ["Pay,Name,f\n0,Basic,5\n500,Higher,6\n", "Pay,Members,f\n0,700,5\n500,40,6\n", "Tier,Pay,f\nA,0,5\nB,500,6\n"],
)
def test_a_headed_column_that_leaves_a_key_as_it_is(tmp_path, content):
    assert told(tmp_path, PAY, content, "column: f") == ""


def test_a_sentence_in_another_language_may_give_the_end_of_a_band(tmp_path):
    title = "Der Satz gilt jeweils bis zu dem Gehalt der betreffenden Zeile"
    plan = plan_with(tmp_path, PAY, f"{title}\n\nPay,f\n20000,5%\n40000,6%\n", value_type="percent")
    assert looked_up(answer(plan, "up_to", "of pay is right"), 30000) == [0.06]


def test_a_heading_in_doubt_opens_with_its_figures_as_starts_so_that_runs_replay(tmp_path):
    plan = plan_with(tmp_path, PAY, "Pay not in excess of,f\n100,1\n200,2\n")
    assert (codes(plan), cells_of(plan)) == (["band-limit"], {"100": 1, "200": 2})


def test_units_beside_a_key_that_is_a_number(tmp_path):
    assert "in the same unit" in told(tmp_path, SERVICE, "Service,,f\n6,months,1\n2,years,2\n")


@pytest.mark.parametrize(
    "title",
    [
        *("Amounts (£/week)", "Amounts pcm", "Amounts p.w.", "Amounts payable each week", "Lump sums (p)"),
        *("Lump sums (EUR)", "Amounts in euros", "Factors for a pension of £100 a year", "Cost of £250 of pension"),
        *("Angaben in Prozent", "Montants en milliers", "Beträge in Tsd.", "Beträge in TEUR", "単位：千円"),
        *("Lakhs", "Crore", "Les montants de la table de pension sont tous donnés en dizaines de livres"),
        "Alle Werte dieser Tabelle sind vor der Anwendung durch Zehntausend zu teilen",
    ],
)
def test_a_unit_in_a_title(tmp_path, title):
    assert codes(plan_with(tmp_path, AGE, f"{title}\n\nAge,Amount\n60,12\n", value_type="money")) == ["table-unit"]


@pytest.mark.parametrize(
    ("title", "more"), [("Rate payable where pay is below", []), ("Gehalt bis", ["of pay is right", "value is right"])]
)
def test_the_end_of_a_band_in_a_title(tmp_path, title, more):
    assert looked_up(answer(plan_with(tmp_path, PAY, f"{title}\n\nPay,f\n{TOPS}"), "up_to", *more), 30000) == [6]


def test_a_note_that_gives_a_key_another_sense(tmp_path):
    content = "Age,f\n60,1\n\nNote: age is age next birthday\n"
    assert codes(plan_with(tmp_path, "{age: {type: integer, title: Age last birthday}}", content)) == ["table-heading"]
    assert told(tmp_path, "{age: {type: integer, title: Age next birthday}}", content) == ""


@pytest.mark.parametrize(
    "keys",
    [
        [f"{55 + n // 12}.{n % 12:02}" for n in range(14)],
        [f"{55 + n // 12 + n % 12 / 100:g}" for n in range(14)],
        ["55.0", "55.3", "55.6", "55.9", "56.0"],
    ],
)
def test_months_after_a_point(tmp_path, keys):
    content = "Age,f\n" + "".join(f"{key},{100 + n}\n" for n, key in enumerate(keys))
    plan = answer(plan_with(tmp_path, "{age: {type: number, match: band}}", content), "years and months")
    assert looked_up(plan, 55.5, 55.85) == ([106, 110] if len(keys) > 5 else [102, 103])


@pytest.mark.parametrize(
    ("heading", "figures"),
    [
        ("Pay in excess of", [None, 1, 1]),
        ("Pay at or above", [1, 1, 2]),
        ("Pay greater than or equal to", [1, 1, 2]),
        ("Pay less than or equal to", [1, 2, 2]),
        ("Pay up to but excluding", [2, 2, None]),
    ],
)
def test_ends_that_are_understood(tmp_path, heading, figures):
    assert looked_up(plan_with(tmp_path, PAY, f"{heading},f\n100,1\n200,2\n"), 100, 150, 200) == figures


@pytest.mark.parametrize(
    ("keys", "content"),
    [
        (PERIOD, "Service (years),f\n0,1\n2,2\n"),
        (PERIOD, "Service (months),f\n0,1\n6 months,2\n"),
        (PERIOD, "Service in years and months,f\n1,1\n1y6m,2\n"),
        (AGE_BANDS, "Age,f\n60,1\n61,2\nOver 61,3\n"),
        (AGE_BANDS, "Age,f\n40,1\n50,2\n60 and over,3\n"),
        (SERVICE, "Service,f\n0.5,1\n1.25,2\n"),
        ("{rate: {type: number}}", "Rate,f\n0.01,1\n0.02,2\n"),
        (PAY, "Pay,f\n0.125,1\n20.125,2\n"),
        (AGE, ",Age,f\n0,60,1\n1,61,2\n"),
        (AGE, "Age,,f\n60,*,1\n61,,2\n"),
        *(
            (AGE_BANDS, f"{title}\n\nAge,f\n55,1\n60,2\n")
            for title in (
                *("Made-up Holdings plc", "Normal pension age (NPA)", "Factors (revised)", "Table 3 (normal health)"),
                *(
                    "Regulation 12(3)(c)",
                    "See www.example.org.uk",
                    "Ill health",
                    "Normal health",
                    "Commutation",
                    "Acme Widgets Group Staff Superannuation Arrangement",
                    "Unisex terms which apply when a member retires after the normal date",
                    "Issued by GAD",
                    "The factors are below",
                ),
            )
        ),
    ],
)
def test_no_question_is_needed(tmp_path, keys, content):
    assert told(tmp_path, keys, content) == ""
