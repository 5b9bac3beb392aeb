"""A file's cells as text, whatever its format, each row with the line that it came from."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from decimal import Decimal
from numbers import Number
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError
from provisions.messages import Message, Place
from provisions.values.faults import Array

# How many of the wanted headings a row holds.
Recognise = Callable[[Sequence[str]], int]
LONGEST_FIELD = 32_767
HEADING_SEARCH = 200
FILE_SHIFT = 40
TOO_LONG = f"a field is longer than the limit of {LONGEST_FIELD:,} characters"
PADDING = " \t\n\r\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


@dataclass
class Sheet:
    name: str
    headings: list[str]
    cells: list[pl.Series]  # trimmed, and null where blank
    lines: Array
    unit: str = "line"
    # By column: the cells that were stored as numbers, so that no convention about their spelling applies.
    numeric: dict[int, Array] = field(default_factory=dict)
    # By row: why its cells cannot be trusted.
    faults: dict[int, Message] = field(default_factory=dict)
    notices: list[Message] = field(default_factory=list)
    delimiter: str = ""
    heading_line: int = 1
    # The other sheets of its workbook.
    neighbours: Sequence[str] = ()
    # It is one piece of a larger extract.
    partial: bool = False
    # For a folder, its files. Each of `lines` then has its file's number above FILE_SHIFT bits.
    files: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> Place:
        return place_of(self.name, self.unit, self.files, int(self.lines[row]))

    def keep_rows(self, kept: Array) -> None:
        if kept.all():
            return
        renumbered, mask = np.cumsum(kept) - 1, pl.Series(kept)
        self.faults = {int(renumbered[row]): fault for row, fault in self.faults.items() if kept[row]}
        self.cells = [cells.filter(mask) for cells in self.cells]
        self.numeric = {column: rows[kept] if np.ndim(rows) else rows for column, rows in self.numeric.items()}
        self.lines = self.lines[kept]

    def drop_empty_rows(self) -> None:
        if all(cells.null_count() for cells in self.cells):
            filled = np.zeros(len(self), dtype=bool)
            filled[list(self.faults)] = True
            for cells in self.cells:
                filled |= cells.is_not_null().to_numpy()
            self.keep_rows(filled)


def place_of(name: str, unit: str, files: Sequence[str], line: int) -> Place:
    return Place(name, line % (1 << FILE_SHIFT), unit, files[line >> FILE_SHIFT] if files else "", names_file=False)


def trimmed(frame: pl.DataFrame) -> list[pl.Series]:
    text = pl.all().str.strip_chars(PADDING)
    return frame.lazy().select(text).select(pl.when(pl.all() != "").then(pl.all())).collect().get_columns()


def tidy_heading(heading: str) -> str:
    return " ".join(heading.strip(PADDING).split())


def heading_row(rows: Sequence[Sequence[str]], recognise: Recognise) -> tuple[tuple[int, int], int]:
    """How well the likeliest row serves as the headings, and its index."""
    merits = [(recognise(row), sum(bool(cell.strip()) for cell in row)) for row in rows]
    most = max(merits)[0]
    index = next(k for k, merit in enumerate(merits) if merit[0] == most) if most else merits.index(max(merits))
    return merits[index], index


def cell_text(value: Any) -> str | None:
    """Floats are read to 15 digits, as spreadsheets show them, so that 0.1 + 0.2 is 0.3."""
    match value:
        case None:
            return None
        case str():
            return value.encode("utf-8", "replace").decode()
        case bool() | np.bool_():
            return "true" if value else "false"
        case np.floating() if value.itemsize < 8:
            return cell_text(float(str(value)))
        case float():
            return None if math.isnan(value) else format(Decimal(f"{value:.15g}"), "f")
        case Decimal():
            return format(value, "f") if value.is_finite() and abs(value.adjusted()) < 100 else str(value)
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case list() | tuple() | np.ndarray() | pl.Series():
            return " ".join(cell_text(each) or "" for each in value)
    return str(value)


def from_columns(name: str, headings: Sequence[str], columns: Sequence[Sequence[Any]], lines: Array) -> Sheet:
    texts = [pl.Series(str(k), [cell_text(each) for each in values], pl.String) for k, values in enumerate(columns)]
    numeric = {
        k: np.array([isinstance(each, Number) for each in values], dtype=bool) for k, values in enumerate(columns)
    }
    cells = trimmed(pl.DataFrame(texts)) if texts else []
    return Sheet(name, [tidy_heading(each) for each in headings], cells, lines, "row", numeric)


def from_rows(name: str, rows: Sequence[Sequence[Any]], recognise: Recognise) -> Sheet:
    """`rows` are all of one length, and may have titles above the headings."""
    top = [[cell_text(cell) or "" for cell in row] for row in rows[:HEADING_SEARCH]]
    if not any(map(any, top)):
        raise ExtractError.of("empty", Place(name), " is empty.")
    _, index = heading_row(top, recognise)
    body = rows[index + 1 :]
    columns = [[row[k] for row in body] for k in range(len(top[index]))]
    sheet = from_columns(name, top[index], columns, np.arange(len(body)) + index + 2)
    sheet.heading_line = index + 1
    return sheet
