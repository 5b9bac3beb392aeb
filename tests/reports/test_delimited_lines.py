"""Long results are spelt in padded places, and must read as Python's own formatting would have them."""

import random
from decimal import Decimal

import numpy as np
import polars as pl
import pytest

import provisions
import synthetic
from provisions.evaluation.result_columns import Listed, Units
from provisions.extracts import file_cutting
from provisions.extracts.alike_cells import Alike
from provisions.reports.result_files import delimited_lines
from provisions.values import buffers
from provisions.values.types import INTEGER, MONEY, NUMBER, Kind, Type

EDGES = [0, *(sign * (10**k + step) for k in range(19) for step in (-1, 0, 1) for sign in (1, -1)), 2**63 - 1, -(2**63)]
# Each text, and how it stands in a CSV file.
TEXTS = {
    None: "",
    "": '""',
    "M-1": "M-1",
    "twelve-chars": "twelve-chars",
    "thirteen-char": "thirteen-char",
    "a b": "a b",
    "a,b": '"a,b"',
    'a"b': '"a""b"',
    "a\rb": "a\ufffdb",
    "a\0b": "a\ufffdb",
    "a\x7f": "a\ufffd",
    "a\tb": "a\tb",
    "Zoë": "Zoë",
    "=1": "'=1",
    "@a": "'@a",
    "+1": "'+1",
    "-a": "'-a",
    "-1.5": "-1.5",
    "a\nb": '"a\nb"',
    "x" * 700: "x" * 700,
}
LEFT_TO_POLARS = ("a\nb", "x" * 700)


@pytest.fixture
def squeezed(monkeypatch):
    """The heights of the frames that were spelt in padded places."""
    heights, squeeze = [], delimited_lines._squeezed

    def noted(columns, height, delimiter):
        heights.append(height)
        return squeeze(columns, height, delimiter)

    monkeypatch.setattr(delimited_lines, "_squeezed", noted)
    monkeypatch.setattr(delimited_lines, "_BLOCK_BYTES", 3_000)
    monkeypatch.setattr(buffers, "FEWEST_CELLS", 1)
    return heights


def written(columns, types, delimiter=","):
    return b"".join(list(delimited_lines.delimited(columns, types, delimiter, headings=False))).decode()


def spelt(units, places, trimmed):
    whole, part = divmod(abs(units), 10**places)
    decimals = f"{part:0{places}}" if places else ""
    decimals = decimals.rstrip("0") if trimmed else decimals
    return "-" * (units < 0) + str(whole) + "." * bool(decimals) + decimals


@pytest.mark.parametrize(
    ("value_type", "places"), [(INTEGER, 0), *((MONEY, k) for k in range(5)), (NUMBER, 10), (NUMBER, 8)]
)
@pytest.mark.parametrize("digits", [0, 1, 4, 5, 8, 9, 13, 19])
def test_figures_of_every_size(squeezed, value_type, places, digits):
    chance = random.Random(digits)
    drawn = (chance.randrange(10 ** chance.randint(0, 9)) * 10 ** chance.randint(0, 9) for _ in range(400))
    units = [each for each in (*EDGES, *drawn) if abs(each) < 10**digits]
    dtype = pl.Int64() if value_type is INTEGER else pl.Decimal(38, places)
    given = np.arange(len(units)) % 7 != 3
    mixed = Units(np.array(units) * given, given, dtype)
    columns = {"mixed": mixed, "unsigned": Units(np.maximum(units, 0), np.True_, dtype)}
    trimmed = value_type is NUMBER
    assert written(columns, dict.fromkeys(columns, value_type)).splitlines() == [
        f"{spelt(each, places, trimmed) * bool(shown)},{spelt(max(each, 0), places, trimmed)}"
        for each, shown in zip(units, given, strict=True)
    ]
    assert squeezed == [len(units)]


def test_figures_beyond_64_bits(squeezed):
    figures = pl.Series([Decimal("123456789012345678901.50"), None, Decimal("-0.05")], dtype=pl.Decimal(38, 2))
    assert written({"a": figures, "b": figures}, {"a": MONEY, "b": NUMBER}).splitlines() == [
        "123456789012345678901.50,123456789012345678901.5",
        ",",
        "-0.05,-0.05",
    ]


@pytest.mark.parametrize("usual", ["M{}", "ok", "A long message", "Long message {:06}"])
def test_one_odd_text_among_many(squeezed, usual):
    counts = pl.Series(range(300))
    for odd, shown in TEXTS.items():
        texts = [usual.format(k) if k % 9 else None for k in range(300)]
        expected = "".join(f"{shown if k == 200 else each or ''},{k}\n" for k, each in enumerate(texts))
        texts[200] = odd
        distinct = list(dict.fromkeys(texts))
        kinds = Alike(pl.Series(distinct), np.array([distinct.index(each) for each in texts]))
        for column in (pl.Series(texts), kinds):
            squeezed.clear()
            assert written({"text": column, "n": counts}, {"n": INTEGER}) == expected, repr(odd)
            assert bool(squeezed) == (odd not in LEFT_TO_POLARS)


def test_tabs_are_quoted_in_tsv_and_commas_are_not(squeezed):
    columns = {"text": pl.Series(["a\tb", "a,b", "ninechars"]), "n": pl.Series([1, None, 3])}
    assert written(columns, {"n": INTEGER}, "\t") == '"a\tb"\t1\na,b\t\nninechars\t3\n'
    assert squeezed


def test_lines_with_no_padding_and_in_several_slices(squeezed, monkeypatch):
    monkeypatch.setattr(delimited_lines, "_SLICE_ROWS", 4_000)
    figures = range(1_000, 10_000)
    assert written({"n": pl.Series(figures)}, {"n": INTEGER}) == "".join(f"{each}\n" for each in figures)
    assert squeezed == [4_000, 4_000, 1_000]


@pytest.mark.parametrize("ending", ["csv", "tsv"])
def test_a_run_in_pieces_is_written_as_polars_would_write_it_whole(squeezed, tmp_path, monkeypatch, ending):
    members = synthetic.retirements(900).with_columns(pl.lit("a, b").alias(""))
    members = members.with_columns(pl.when(pl.int_range(900) != 700).then("date_of_birth"))
    members.write_csv(extract := tmp_path / "m.csv")
    plan, output = provisions.load("anguilla-pspf"), tmp_path / f"r.{ending}"
    with monkeypatch.context() as patch:
        patch.setattr(file_cutting, "PIECE_BYTES", 15_000)
        run = plan.run("retirement", extract, output=output, keep=[""])
    assert (sum(squeezed), run.counts["error"]) == (900, 1)
    quick = output.read_bytes()
    monkeypatch.setattr(buffers, "FEWEST_CELLS", 10**9)
    plan.run("retirement", extract, output=output, keep=[""])
    assert output.read_bytes() == quick
    assert quick.partition(b"\n")[0].endswith(b"column_11")


@pytest.mark.parametrize("longest", [0, 1, 3, 13])
def test_lists_of_figures_and_of_periods(squeezed, longest):
    chance = random.Random(longest)
    lengths = np.array([*(chance.randint(0, longest) for _ in range(200)), longest, 0])
    given, kinds = np.arange(len(lengths)) % 7 != 3, np.array(chance.choices(range(3), k=lengths.sum()), int)
    words = {"rates": ["0", "-2.5", "10.125"], "ages": ["65y", "-1m", "66y2m3d"]}
    rates = Units(np.array([0, -25 * 10**9, 10_125 * 10**7])[kinds], np.True_, pl.Decimal(38, 10))
    columns = {
        "rates": Listed(rates, lengths, given),
        "ages": Listed(Alike(pl.Series(words["ages"]), kinds), lengths, given),
    }
    types = {"rates": Type(Kind.LIST, item=NUMBER), "ages": Type(Kind.LIST, item=Type(Kind.PERIOD))}
    assert written(columns, types).splitlines() == [
        ",".join(" ".join(each[k] for k in row) * bool(shown) for each in words.values())
        for row, shown in zip(np.split(kinds, np.cumsum(lengths)[:-1]), given, strict=True)
    ]
    assert squeezed
