"""A page as text."""

import subprocess
import sys

import pytest

from provisions.reports.setting import as_text
from provisions.reports.setting.page import Entry, Facts, Heading, Page, Paragraph, Step, Steps, Table, Tree
from support import SCHEME, write


def closely(page, width):
    return "\n".join("".join(text for _, text in line) for line in as_text.close_lines(page, width))


EITHER_WAY = pytest.mark.parametrize("setter", [as_text.render, closely])


@EITHER_WAY
def test_no_text_is_read_as_markup(setter):
    text = "[red]a[/]:smile:"
    page = Page(text, text, [Facts([(text, text)]), Heading(text), Paragraph(text), Table([text], [[text]])])
    page.add(Steps([Step(text, text, text, text)]), Tree([Entry(0, text, text, text, [(text, text)])]))
    assert setter(page, 120).count(text) == 17


@EITHER_WAY
@pytest.mark.parametrize("width", [30, 80])
def test_no_figure_is_broken_or_lost_in_a_table_that_is_too_wide(setter, width):
    figures = [f"£{number},000,000,000,000.25" for number in range(1, 41)]
    words = setter(Page("T", elements=[Table(["The year's pay"] * 40, [figures], 0)]), width).split()
    assert set(figures) <= set(words)


def test_a_table_has_a_rule_and_wraps_its_widest_column():
    table = Table(["Rule", "Pay"], [["one two three four five six seven", "£5"], ["eight", "£1,000"]], 1)
    assert as_text.render(Page("T", elements=[table]), 30).splitlines()[2:] == [
        "Rule                   Pay",
        "------------------  ------",
        "one two three four      £5",
        "five six seven",
        "eight               £1,000",
    ]


def test_a_deep_tree_keeps_every_word_within_the_width():
    entries = [Entry(depth, f"Step{depth}", "1", details=[("Formula", "x" * 70)]) for depth in range(200)]
    text = closely(Page("T", elements=[Tree(entries)]), 50)
    assert max(map(len, text.splitlines())) <= 50
    assert (text.count("Step"), text.count("x")) == (200, 200 * 70)


def test_a_run_to_a_file_does_not_import_the_layout(tmp_path):
    rows = "member_id,date_of_birth,date_joined,date_of_leaving,salary\nA,1961-01-01,1990-01-01,2023-01-01,48000\n"
    run = ["run", SCHEME, "retirement", write(tmp_path / "m.csv", rows), "-o", tmp_path / "results.csv"]
    command = [sys.executable, "-X", "importtime", "-m", "provisions", *run]
    imported = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    assert "provisions.cli" in imported
    assert "rich.console" not in imported
