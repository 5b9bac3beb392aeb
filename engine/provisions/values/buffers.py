"""A long Polars column's own memory, as an array. Polars would convert it cell by cell."""

from __future__ import annotations

import numpy as np
import polars as pl

from provisions.values.faults import Array

# With fewer cells, Polars is quick enough.
FEWEST_CELLS = 4_000


def _own_slots(cells: pl.Series) -> tuple[Array, Array] | None:
    """Not a copy, and with anything at all for a blank. It also gives which cells are not blank."""
    if len(cells) < FEWEST_CELLS or not isinstance(cells.dtype, pl.String | pl.Decimal):
        return None
    import nanoarrow

    (array,) = nanoarrow.c_array_stream(cells.rechunk())
    if not array.schema.format.startswith(("vu", "d:")):
        return None
    view, rows = array.view(), slice(array.offset, array.offset + len(cells))
    slots = np.frombuffer(view.buffer(1), "<u8").reshape(-1, 2)[rows]
    slots.flags.writeable = False
    if not cells.null_count():
        return slots, np.True_
    return slots, np.unpackbits(np.frombuffer(view.buffer(0), np.uint8), bitorder="little")[rows].view(bool)


def slots_of(cells: pl.Series) -> Array | None:
    """For text or decimals: each cell's 16 bytes as two words, with noughts for a blank. `None` for a short column.

    It must not be changed, unless there are blanks.
    """
    if (own := _own_slots(cells)) is None:
        return None
    slots, given = own
    if not given.ndim:
        return slots
    cleared = np.empty_like(slots)
    for word in (0, 1):
        np.multiply(slots[:, word], given, out=cleared[:, word])
    return cleared


def given_in(cells: pl.Series) -> Array:
    """Which cells are not blank."""
    if not cells.null_count():
        return np.True_
    return cells.is_not_null().to_numpy() if (own := _own_slots(cells)) is None else own[1]


def lengths_in(slots: Array) -> Array:
    return slots.view("<u4")[:, 0].copy()


def lengths_of(texts: pl.Series) -> Array:
    """In bytes, with 0 for a blank."""
    if (own := _own_slots(texts)) is None:
        return texts.str.len_bytes().fill_null(0).to_numpy()
    lengths, given = lengths_in(own[0]), own[1]
    return lengths * given if given.ndim else lengths


def gathered(cells: pl.Series, rows: Array) -> pl.Series:
    """As `gather`, which takes several times as long. No row may be negative."""
    taken: pl.Series = cells[rows.astype(np.uint32)]
    return taken


def units_of(decimals: pl.Series) -> Array | None:
    """Whole units of the last place, with 0 for a blank. `None` for a short column, or if 64 bits will not do."""
    if (own := _own_slots(decimals)) is None:
        return None
    (low, high), given = own[0].view(np.int64).T.copy(), own[1]
    if (high != low >> 63).any():
        return None
    return low * given if given.ndim else low
