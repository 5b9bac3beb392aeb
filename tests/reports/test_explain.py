from support import SCHEME, cli, write

MEMBER = {"date_of_birth": "1961-01-01", "date_joined": "1990-01-01", "date_of_leaving": "2023-01-01", "salary": 48000}


def test_each_figure_has_its_title_formula_version_table_row_and_citation(scheme):
    text = str(scheme.explain("retirement", MEMBER, full=True))
    for line in (
        "Pension before cash: £19,890.00  (whole_pension)",
        "Formula: round(salary * accrue(accrual, date_joined, date_of_leaving) * factor, 2)",
        "= round(£48,000.00 * 48.75% * 0.85, 2)",
        "From 1990-01-01: 120 months at 2% a year = 20%",
        "Version: in force from 2000-01-01",
        "Table row: age 62 gives 0.85 (early.csv, line 4)",
        "Source: Lighthouse Deed, rule 5",
        "Source: Fictional Act, section 1",
        "Interpretation: The deed is silent on part years",
        "Cash share: 0%  (cash_share, default)",
    ):
        assert line in text


def test_a_history_is_shown_step_by_step(scheme):
    deposits = [{"paid_on": "2021-01-01", "amount": 100}, {"paid_on": "2020-01-01", "amount": 1000}]
    text = str(scheme.explain("savings", MEMBER | {"deposits": deposits}, full=True))
    assert "2020-01-01: £1,000.00 = round(£0.00 * (1 + 10%) + £1,000.00, 2)" in text
    assert "2021-01-01: £1,200.00 = round(£1,000.00 * (1 + 10%) + £100.00, 2)" in text


def test_a_refusal_and_a_failure_are_explained(scheme):
    refused = str(scheme.explain("retirement", MEMBER | {"date_joined": "2022-01-01"}, full=True))
    assert "Requirement: not met" in refused
    assert "= 1 >= 2" in refused
    failed = str(scheme.explain("retirement", MEMBER | {"date_of_birth": "1970-01-01"}, full=True))
    assert "Problem: the table early has no entry for age 53: it runs from 60 to 64" in failed


def test_the_command_names_the_amendment_and_suggests_a_member(tmp_path):
    extract = write(tmp_path / "m.csv", f"member_id,{','.join(MEMBER)}\nA100,{','.join(map(str, MEMBER.values()))}\n")
    finished = cli("explain", f"{SCHEME}+better-accrual", "retirement", extract, "--member", "A100", "--full")
    assert finished.status == 0
    assert "in force from 2020-01-01, by the proposed amendment better-accrual, recorded 2021-03-01" in finished.out
    finished = cli("explain", SCHEME, "retirement", extract, "--member", "A10")
    assert (finished.status, finished.err) == (2, "error: m.csv has no member 'A10'. Did you mean 'A100'?\n")
