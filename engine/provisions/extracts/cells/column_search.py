"""Quick looks at a whole column. Polars pays for each cell that it searches, so these search fewer, and joined."""

from __future__ import annotations

import re

import numpy as np
import polars as pl

from provisions.extracts.alike_cells import FEW, letters_in
from provisions.values import calendar
from provisions.values.buffers import lengths_in, slots_of
from provisions.values.faults import Array

_DATE_WIDTH = 10


def anywhere(cells: pl.Series, pattern: str) -> bool:
    """False only if no cell matches. It may be true for a line of a cell, or for neighbours together."""
    if len(cells) > FEW:
        return bool(cells.str.join("\n").str.contains(f"(?m){pattern}").any())
    texts = [each for each in cells.to_list() if each is not None]
    if pattern == re.escape(pattern):
        return any(pattern in each for each in texts)
    return bool(texts and pl.Series(["\n".join(texts)]).str.contains(f"(?m){pattern}").any())


def _of_date_width(cells: pl.Series) -> tuple[Array, Array]:
    """Which cells are as long as a date, and a row for each of their bytes."""
    if (slots := slots_of(cells)) is not None:
        return lengths_in(slots) == _DATE_WIDTH, letters_in(slots, _DATE_WIDTH)
    fits = (cells.str.len_bytes() == _DATE_WIDTH).fill_null(False)
    if not fits.any():
        return np.False_, None
    cells = cells if fits.all() else cells.set(~fits, " " * _DATE_WIDTH)
    letters = cells.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, _DATE_WIDTH))
    return fits.to_numpy(), letters.to_numpy().T.copy()


def dates_like(cells: pl.Series, shape: str) -> tuple[Array, Array]:
    """Which cells are dates of the years 1000 to 2999 in a shape such as dd/mm/yyyy, and their day numbers."""
    rows, letters = _of_date_width(cells)
    for place, wanted in enumerate(shape):
        if rows.any() and wanted not in "ymd":
            rows = rows & (letters[place] == ord(wanted))
    if not rows.any():
        return np.False_, None
    digits, parts = letters - np.uint8(ord("0")), dict.fromkeys("ymd", np.int16(0))
    for digit, wanted in zip(digits, shape, strict=True):
        if wanted in parts:
            rows, parts[wanted] = rows & (digit <= 9), parts[wanted] * np.int16(10) + digit
    year, month, day = parts.values()
    if (usual := calendar.usual_days(year, month, day)) is not None:
        return rows, usual
    days = calendar.make_array(year.astype(np.int32), month, day)
    return rows & ~days.rows & (year >= 1000) & (year < 3000), days.data
