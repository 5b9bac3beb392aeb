"""A long column is read and written from its own memory, a kind of cell at a time, and must come out as a short one."""

import random
import re
from decimal import Decimal

import polars as pl
import pytest

import provisions
from provisions.extracts import alike_cells
from provisions.reports.result_files.cell_text import as_text
from provisions.values import buffers
from provisions.values.types import NUMBER, Kind, Type
from support import provision, write_plan

PLAN = """\
inputs:
  pay: {type: money, optional: true}
  n: {type: integer, optional: true}
  rate: {type: percent, optional: true}
  day: {type: date, optional: true}
  note: {type: text, optional: true}
calculations: {c: {title: C, outputs: [paid, counted, rated, dated, noted, thirds, notes]}}
provisions:
"""
RULES = {
    "paid": ("money", "pay if given(pay) else 0"),
    "counted": ("integer", "n if given(n) else 0"),
    "rated": ("percent", "rate if given(rate) else 0"),
    "dated": ("date", "day if given(day) else 2000-01-01"),
    "noted": ("text", 'note if given(note) else ""'),
    "thirds": ("list, of: number", "[k / 3 for k in sequence(1, remainder(counted, 3))]"),
    "notes": ("list, of: text", "[noted for k in sequence(1, remainder(counted, 4))]"),
}
FIGURES = ["#", "###", "#####.##", "####.#", "-###.##", "0#.##", "0", "0.00", "#########.##", "############.##", ""]
SPELLINGS = {
    "plain": FIGURES,
    "grouped": [*FIGURES, "£##,###.##", "#,###,###.##", "0##,###", "£ ###", "(###.##)", "##.###", "£###,###,###.##"],
    "commas": ["###,##", "##.###,##", "#,#", "###", "0,###", "#.###", "1e#", "٣#", "#\0#"],
}
OTHERS = {
    "n": ["#", "##", "-#", "00#", "#.0", "#.5", "############", "#############", ""],
    "rate": ["0.##", "#%", "##.#%", "0", "1", ""],
    "day": ["19##-0#-1#", "20##-02-29", "2#/0#/19##", "3###-01-01", "19##-1#-3#", "19##-0#-x#", ""],
    "note": ["a#", "=#+#", "-#", "@x", "\x01#", "é" * 6, "a long note, number #", ""],
    "member_id": ["M######"] * 30 + ["#.#E+1#", '="######"', "Total", "LONG-IDENTIFIER-######", "#N/A", ""],
}


def cells(chance, shapes, count):
    return [re.sub("#", lambda _: chance.choice("01234567899"), chance.choice(shapes)) or None for _ in range(count)]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("hash_bits", "most_alone"), [(2, -1), (13, -1), (13, 1_000)])
def test_results_and_notices_are_those_of_a_short_column(tmp_path, monkeypatch, spelling, hash_bits, most_alone):
    chance = random.Random(spelling)
    plan = provisions.load(write_plan(tmp_path, PLAN + "".join(provision(k, *rule) for k, rule in RULES.items())))
    shapes = OTHERS | {"pay": SPELLINGS[spelling]}
    members = pl.DataFrame({name: cells(chance, each, 700) for name, each in shapes.items()})
    # Few rows have more than one odd cell, so that most have results.
    odd = pl.int_range(pl.len()) % 3
    members = members.with_columns(pl.when(odd == k).then(name) for k, name in enumerate(("n", "day")))

    def outcome():
        (run := plan.run("c", members)).write(tmp_path / "r.csv")
        assert run.counts["ok"] > 200
        return (tmp_path / "r.csv").read_bytes(), run.to_polars().rows(), run.notices, run.totals

    expected = outcome()
    monkeypatch.setattr(buffers, "FEWEST_CELLS", 1)
    monkeypatch.setattr(alike_cells, "_HASH_BITS", hash_bits)
    monkeypatch.setattr(alike_cells, "_MOST_ALONE", most_alone)
    assert outcome() == expected


def test_long_columns_of_amounts_are_right_to_the_penny(tmp_path):
    plan = provisions.load(write_plan(tmp_path, PLAN + "".join(provision(k, *rule) for k, rule in RULES.items())))
    texts = cells(random.Random(1), [each for each in FIGURES if each], 2 * buffers.FEWEST_CELLS)
    run = plan.run("c", pl.DataFrame({"pay": texts}))
    assert run.to_polars()["paid"].to_list() == list(map(Decimal, texts))
    assert run.totals["paid"] == sum(map(Decimal, texts))


@pytest.mark.parametrize("usual", ["M{}", "ok", "A long message", "Long message {:06}"])
def test_one_dangerous_text_in_a_long_column_is_made_harmless(usual):
    dangers = {
        "=1": "'=1",
        " @a": "' @a",
        "+a": "'+a",
        "-a": "'-a",
        "＝1": "'＝1",
        "\ta": "'\ta",
        "\u2003=1": "'\u2003=1",
    }
    dangers |= {f"a{each}": "a\ufffd" for each in "\0\x1b\x7f\x85\u202e"}
    texts = pl.Series("t", [usual.format(k) if k % 9 else None for k in range(buffers.FEWEST_CELLS)])
    for danger, safe in dangers.items():
        for tail in ("", " and much more after it"):
            frame = texts.clone().scatter(2_345, danger + tail).to_frame()
            assert as_text(frame, {})["t"].equals(texts.clone().scatter(2_345, safe + tail)), danger + tail


@pytest.mark.parametrize("longest", [0, 1, 3, 12])
def test_lists_of_any_length_are_spelt_with_spaces(longest):
    chance = random.Random(longest)
    words = [chance.choices(["0", "-2.5", "10", "0.125"], k=chance.randint(0, longest)) for _ in range(60)]
    lists = pl.Series("t", [[Decimal(each) for each in row] for row in words], dtype=pl.List(pl.Decimal(38, 10)))
    shown = pl.Series([k % 7 > 0 for k in range(60)])
    frame = pl.select(t=pl.when(shown).then(lists)).slice(5)
    expected = [" ".join(row) if row and given else None for row, given in zip(words, shown, strict=True)]
    assert as_text(frame, {"t": Type(Kind.LIST, item=NUMBER)})["t"].to_list() == expected[5:]


def test_a_long_cell_stands_for_no_short_one(monkeypatch):
    monkeypatch.setattr(alike_cells, "_MOST_ALONE", -1)
    monkeypatch.setattr(buffers, "FEWEST_CELLS", 1)
    figures = alike_cells.as_figures(pl.Series(["1234", "5678", "9" * 260]))
    assert [len(each) for each in figures.examples.gather(figures.kinds)] == [4, 4, 260]


def test_part_of_a_column_and_cells_that_were_blanked(monkeypatch):
    monkeypatch.setattr(buffers, "FEWEST_CELLS", 1)
    texts = pl.Series([str(k) for k in range(30)])
    part = pl.select(pl.when(texts != "12").then(texts)).to_series().slice(11, 3)
    assert buffers.lengths_in(buffers.slots_of(part)).tolist() == [2, 0, 2]
    amounts = pl.Series([Decimal(k) / 4 for k in range(-15, 15)], dtype=pl.Decimal(38, 2))
    assert buffers.units_of(amounts.slice(13, 4).clone().scatter(1, None)).tolist() == [-50, 0, 0, 25]
    assert buffers.units_of(pl.Series([Decimal(2**63)], dtype=pl.Decimal(38, 0))) is None
