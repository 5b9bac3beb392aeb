"""Columns of results that are not yet Polars' own. Those that go straight to a CSV file never need to be."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import polars as pl

from provisions.extracts.alike_cells import Alike
from provisions.values.arrays import both
from provisions.values.buffers import gathered, given_in, units_of
from provisions.values.faults import Array


@dataclass(frozen=True)
class Units:
    """Decimals or whole numbers, as 64-bit units of their last place, with 0 for a blank."""

    values: Array
    given: Array
    dtype: pl.DataType

    @property
    def places(self) -> int:
        return self.dtype.scale if isinstance(self.dtype, pl.Decimal) else 0

    def item(self, row: int) -> Fraction:
        return Fraction(int(self.values[row]), 10**self.places)


@dataclass(frozen=True)
class Listed:
    """Lists, whose `items` are laid end to end. A blank's items, if it has any, mean nothing."""

    items: ResultColumn
    lengths: Array
    given: Array

    @property
    def starts(self) -> Array:
        return np.cumsum(self.lengths) - self.lengths


ResultColumn = pl.Series | Units | Alike | Listed
Columns = Mapping[str, ResultColumn]


def as_units(column: ResultColumn) -> Units | None:
    """`None` for anything but figures, and for those that are few or very large."""
    if not isinstance(column, pl.Series):
        return column if isinstance(column, Units) else None
    if column.dtype not in (pl.Int64, pl.Decimal):
        return None
    if (values := column.fill_null(0).to_numpy() if column.dtype == pl.Int64 else units_of(column)) is None:
        return None
    return Units(values, given_in(column), column.dtype)


def as_series(column: ResultColumn) -> pl.Series:
    if isinstance(column, Alike):
        return column.examples if column.kinds is None else gathered(column.examples, column.kinds)
    if isinstance(column, pl.Series):
        return column
    if isinstance(column, Listed):
        flat, starts = as_series(column.items), column.starts
        items = pl.element().map_batches(flat.gather, flat.dtype, is_elementwise=True)
        cells = pl.select(
            pl.int_ranges(pl.Series(starts), pl.Series(starts + column.lengths)).list.eval(items)
        ).to_series()
    else:
        cells = pl.Series(column.values)
        if isinstance(column.dtype, pl.Decimal):
            cells = cells.cast(pl.Int128).reinterpret(dtype=column.dtype)
    return _blanked(cells, column.given)


def only_where(given: Array, column: ResultColumn) -> ResultColumn:
    """With blanks in the other rows."""
    if given.all():
        return column
    if isinstance(column, Units):
        return Units(column.values * given, both(column.given, given), column.dtype)
    if isinstance(column, Listed):
        return Listed(column.items, column.lengths, both(column.given, given))
    if isinstance(column, Alike) and column.kinds is not None:
        return Alike(column.examples.extend_constant(None, 1), np.where(given, column.kinds, len(column.examples)))
    return _blanked(as_series(column), given)


def _blanked(cells: pl.Series, given: Array) -> pl.Series:
    return cells if given.all() else pl.select(pl.when(pl.Series(given)).then(cells)).to_series()


def rows_with(column: ResultColumn, text: str) -> Array:
    if isinstance(column, Alike):
        return column.for_each_cell((column.examples == text).to_numpy())
    return (as_series(column) == text).to_numpy()


def texts_at(column: ResultColumn, rows: Array) -> list[str]:
    if isinstance(column, Alike) and column.kinds is not None:
        return gathered(column.examples, column.kinds[rows]).to_list()
    return gathered(as_series(column), rows).to_list()


def frame_of(columns: Columns) -> pl.DataFrame:
    return pl.DataFrame([as_series(column).alias(name) for name, column in columns.items()])
