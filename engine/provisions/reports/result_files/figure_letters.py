"""Spells a column of figures four digits at a time, from tables. Nought bytes stand where a figure has no letter."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from provisions.values.faults import Array

_DIGITS, _GROUP = 4, 10_000


def figure_letters(units: Array, given: Array, places: int, trimmed: bool) -> list[Array]:
    """Parts to lay side by side. `units` are of the last place, with 0 for a blank. `trimmed` drops final noughts."""
    signs = []
    if units.min() < 0:
        signs = [(units < 0).view(np.uint8) * np.uint8(ord("-"))]
        # The least whole number has no opposite, but reads rightly as unsigned.
        units = np.abs(units)
    return [*signs, *reversed(list(_groups(units.view(np.uint64), given, places, trimmed)))]


def _groups(units: Array, given: Array, places: int, trimmed: bool) -> Iterator[Array]:
    """From the right. `places` counts those still to be spelt."""
    most, last = int(units.max()), np.True_
    while most or places >= 0:
        most //= _GROUP
        rows = units
        if most:
            above = units // _GROUP
            rows = units - above * _GROUP
        ends = last
        if trimmed and places > _DIGITS:
            last = ends & (rows == 0) if ends.ndim else rows == 0
        if most and places < _DIGITS:
            rows = np.minimum(units, rows + _GROUP)
        table = _table(max(-1, min(places, _DIGITS + 1)), trimmed and places > 0)
        if places > 0 and ends.ndim:
            rows = rows + ~ends * np.uint64(2 * _GROUP)
        letters = table.take(rows.view(np.int64))
        # A blank's nought has letters only in the places that are always shown.
        if given.ndim and table[0]:
            letters *= given
        yield letters
        units, places = above if most else np.zeros_like(units), places - _DIGITS


@cache
def _table(places: int, trimmed: bool) -> Array:
    """The letters of each group of digits, of which the last few `places` come after the point.

    The first 10,000 rows start a figure, and the next follow other digits. Both come again for a group that does
    not end its figure.
    """
    inner, later, value = np.indices((2, 2, _GROUP), np.int16).reshape(3, -1)
    columns = []
    for place in reversed(range(_DIGITS)):
        shown = (later > 0) | (value >= 10**place) | (place <= places)
        if trimmed and place < places:
            shown &= (inner > 0) | (value % 10 ** (place + 1) > 0)
        if place == places - 1:
            columns.append(shown * np.int16(ord(".")))
        columns.append(shown * (value // 10**place % 10 + ord("0")))
    size = 4 if len(columns) == _DIGITS else 8
    letters = np.zeros((len(value), size), np.uint8)
    letters[:, : len(columns)] = np.stack(columns, axis=1)
    return letters.view(f"u{size}").ravel()
