"""Dates, a whole column at once: those in the commonest shapes, and those that stand for no date."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

import numpy as np
import polars as pl

from provisions.values.calendar import UNIX_EPOCH
from provisions.values.faults import Array

_FORMATS = {"iso": "%Y-%m-%d", "dmy": "%d/%m/%Y", "mdy": "%m/%d/%Y"}
_FULL_LENGTH, _FIRST, _LAST = 10, date(1000, 1, 1).toordinal(), date(2999, 12, 31).toordinal()
# What databases and spreadsheets hold for "no date" and "no end".
_PLACEHOLDERS = [
    date.fromisoformat(day)
    for day in (
        *("0001-01-01", "1111-11-11", "1601-01-01", "1753-01-01", "1800-01-01", "1899-12-30", "1899-12-31"),
        *("1900-01-01", "1901-01-01", "1904-01-01", "2099-12-31", "2999-01-01", "2999-12-31", "3000-01-01"),
        *("4712-12-31", "9999-01-01", "9999-09-09", "9999-12-30", "9999-12-31"),
    )
]
_ORDINARY = range(date(1904, 1, 2).toordinal(), date(2099, 12, 31).toordinal())


def dates_like(cells: pl.Series, shape: str) -> tuple[Array, Array]:
    """Which cells are dates of the years 1000 to 2999 in that shape, and their day numbers."""
    # A cell that fails is slow, so a column that starts in another shape is not tried.
    if not cells.drop_nulls().head(100).str.contains(_FORMATS[shape][2], literal=True).any():
        return np.False_, None
    parsed = cells.str.to_date(_FORMATS[shape], strict=False, cache=False).to_physical()
    days = parsed.fill_null(-UNIX_EPOCH).to_numpy() + np.int32(UNIX_EPOCH)
    # Polars would also take 61-03-25, or 1961-3-25, which are left to the careful reader.
    in_full = cells.str.len_bytes().fill_null(0).to_numpy() == _FULL_LENGTH
    return in_full & (days >= _FIRST) & (days <= _LAST), days


def placeholders_among(days: Array, meant: Iterable[object]) -> Array:
    """The rows with one, unless the plan shows that it is `meant`."""
    if not np.ndim(days) or (int(days.min()) in _ORDINARY and int(days.max()) in _ORDINARY):
        return np.False_
    return np.isin(days, [each.toordinal() for each in set(_PLACEHOLDERS) - set(meant)])
