"""Quick looks at a whole column. Polars pays for each cell that it searches, so these search the cells joined."""

from __future__ import annotations

import numpy as np
import polars as pl

from provisions.values import calendar
from provisions.values.faults import Array

_DATE_WIDTH = 10
_LONGEST_BARE = 12


def anywhere(cells: pl.Series, pattern: str) -> bool:
    """False only if no cell matches. It may be true for a line of a cell, or for neighbours together."""
    return bool(cells.str.join("\n").str.contains(f"(?m){pattern}").any())


def matching(cells: pl.Series, pattern: str, clue: str) -> Array:
    """For a pattern that few columns have. Every match holds the `clue`, which is quicker to find."""
    if anywhere(cells, clue):
        return cells.str.contains(pattern).fill_null(False).to_numpy()
    return np.zeros(len(cells), dtype=bool)


def points_if_all_bare(cells: pl.Series) -> int | None:
    """How many have a decimal point, if every cell that is not blank is short, and like 123 or 123.4 or 123.45."""
    letters = np.frombuffer(f"\n\n\n{cells.str.join(chr(10))[0]}\n".encode(), np.uint8)
    breaks, points = np.flatnonzero(letters == ord("\n")), int(np.count_nonzero(letters == ord(".")))
    ends, lengths = breaks[3:], np.diff(breaks[2:]) - 1
    if len(ends) != cells.count() or lengths.min() < 1 or lengths.max() > _LONGEST_BARE:
        return None
    if np.count_nonzero(letters - np.uint8(ord("0")) <= 9) + points + len(breaks) != len(letters):
        return None
    tenths, hundredths = ((letters[ends - 1 - k] == ord(".")) & (lengths > k + 1) for k in (1, 2))
    return points if np.count_nonzero(tenths ^ hundredths) == points else None


def dates_like(cells: pl.Series, shape: str) -> tuple[Array, Array]:
    """Which cells are dates of the years 1000 to 2999 in a shape such as dd/mm/yyyy, and their day numbers."""
    fits = (cells.str.len_bytes() == _DATE_WIDTH).fill_null(False)
    if not fits.any():
        return np.False_, None
    cells = cells if fits.all() else cells.set(~fits, " " * _DATE_WIDTH)
    letters = cells.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, _DATE_WIDTH)).to_numpy().T.copy()
    rows, parts = np.True_, dict.fromkeys("ymd", np.int32(0))
    for letter, wanted in zip(letters, shape, strict=True):
        if wanted in parts:
            digit = letter - np.uint8(ord("0"))
            rows, parts[wanted] = rows & (digit <= 9), parts[wanted] * np.int32(10) + digit
        elif not (rows := rows & (letter == ord(wanted))).any():
            return np.False_, None
    days = calendar.make_array(*parts.values())
    return rows & ~days.rows & (parts["y"] >= 1000) & (parts["y"] < 3000), days.data
