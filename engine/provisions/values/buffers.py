"""A copy of a long Polars column's own memory, as an array. Polars would convert it cell by cell."""

from __future__ import annotations

import numpy as np
import polars as pl

from provisions.values.faults import Array

# With fewer cells, Polars is quick enough.
FEWEST_CELLS = 4_000


def slots_of(cells: pl.Series) -> Array | None:
    """For text or decimals: each cell's 16 bytes as two words, with noughts for a blank. `None` for a short column."""
    if len(cells) < FEWEST_CELLS:
        return None
    import nanoarrow

    (array,) = nanoarrow.c_array_stream(cells.rechunk())
    if not array.schema.format.startswith(("vu", "d:")):
        return None
    view, rows = array.view(), slice(array.offset, array.offset + len(cells))
    slots = np.frombuffer(view.buffer(1), "<u8").reshape(-1, 2)[rows]
    if not cells.null_count():
        return slots.copy()
    given = np.unpackbits(np.frombuffer(view.buffer(0), np.uint8), bitorder="little")[rows]
    cleared = np.empty_like(slots)
    for word in (0, 1):
        np.multiply(slots[:, word], given, out=cleared[:, word])
    return cleared


def units_of(decimals: pl.Series) -> Array | None:
    """Whole units of the last place, with 0 for a blank. `None` for a short column, or if 64 bits will not do."""
    if (slots := slots_of(decimals)) is None:
        return None
    low, high = slots.view(np.int64).T
    return low.copy() if (high == low >> 63).all() else None
