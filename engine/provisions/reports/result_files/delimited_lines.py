"""The lines of a CSV or TSV file.

Polars writes a short frame, and so defines the text. In a long one every cell is given a place of fixed width, padded
with nought bytes, and the noughts are then squeezed out.
"""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from provisions.evaluation.result_columns import Columns, Listed, ResultColumn, as_series, as_units, frame_of
from provisions.extracts.alike_cells import FEW, Alike, by_value_if_few, plain_letters
from provisions.reports.result_files.cell_text import OPENERS, TRIMMED, Types, as_text, made_inert
from provisions.reports.result_files.figure_letters import figure_letters
from provisions.values import buffers
from provisions.values.faults import Array
from provisions.values.types import TEXT, Type

DELIMITERS = {"csv": ",", "tsv": "\t"}
_SLICE_ROWS, _BLOCK_BYTES = 262_144, 3_000_000
# Padding every cell to more than this would cost more than it saves.
_WIDEST, _LONGEST_LIST = 600, 12


class _Part(NamedTuple):
    """Some of a column's letters, for any block of rows."""

    dtype: np.dtype[Any]
    letters: Callable[[slice], Array]


def delimited(columns: Columns, types: Types, delimiter: str, headings: bool = True) -> Iterator[Any]:
    """Buffers of bytes, to be written one after another."""
    if headings:
        names = pl.DataFrame({"name": list(columns)}).select(made_inert(pl.first()))
        yield _by_polars(names.transpose(), delimiter)
    height = len(as_series(next(iter(columns.values()))))
    if height > _SLICE_ROWS:
        for rows in frame_of(columns).iter_slices(_SLICE_ROWS):
            yield from delimited(rows.to_dict(), types, delimiter, headings=False)
    elif height >= buffers.FEWEST_CELLS and (parts := _parts(columns, types, delimiter)):
        yield from _squeezed(parts, height, delimiter)
    else:
        yield _by_polars(as_text(frame_of(columns), types), delimiter)


def _by_polars(texts: pl.DataFrame, delimiter: str) -> bytes:
    texts.write_csv(buffer := io.BytesIO(), separator=delimiter, include_header=False)
    return buffer.getvalue()


def _parts(columns: Columns, types: Types, delimiter: str) -> list[list[_Part]]:
    """For each column, or for none if they are better left to Polars, as they are if it must spell most anyway."""
    plain = sum(isinstance(each, pl.Series) and not types.get(name, TEXT).numeric for name, each in columns.items())
    if 2 * plain > len(columns):
        return []
    found = []
    for name, column in columns.items():
        if not (parts := _parts_of(column, types.get(name, TEXT), delimiter)):
            return []
        found.append(parts)
    return found


def _parts_of(column: ResultColumn, value_type: Type, delimiter: str) -> list[_Part]:
    return (
        _as_figures(column, value_type)
        or _as_lists(column, value_type.single, delimiter)
        or _as_texts(column, value_type, delimiter)
    )


def _whole(letters: Array) -> _Part:
    return _Part(letters.dtype, letters.__getitem__)


def _as_figures(column: ResultColumn, value_type: Type) -> list[_Part]:
    if not value_type.numeric or (units := as_units(column)) is None:
        return []
    return [*map(_whole, figure_letters(units.values, units.given, units.places, value_type.kind in TRIMMED))]


def _as_lists(column: ResultColumn, item_type: Type, delimiter: str) -> list[_Part]:
    """For short lists, of items that never need quotation marks."""
    if not isinstance(column, Listed) or item_type.textual:
        return []
    lengths, starts, count = column.lengths * column.given, column.starts, int(column.lengths.sum())
    if not 0 < lengths.max() <= _LONGEST_LIST or not (parts := _parts_of(column.items, item_type, delimiter)):
        return []
    # Each item but a list's first has a space before it. The last row stands for those that a list does not have.
    items = np.zeros((count + 1, 1 + sum(part.dtype.itemsize for part in parts)), np.uint8)
    items[:count, 0] = ord(" ")
    items[starts, 0] = 0
    _lay_out(parts, items[:count, 1:], slice(None))
    table = items.view(f"V{items.shape[1]}").ravel()
    return [_picked(table, np.where(lengths > k, starts + k, count)) for k in range(lengths.max())]


def _picked(table: Array, kinds: Array) -> _Part:
    return _Part(table.dtype, lambda rows: table.take(kinds[rows]))


def _as_texts(column: ResultColumn, value_type: Type, delimiter: str) -> list[_Part]:
    if isinstance(column, pl.Series) and value_type.textual and (plain := plain_letters(column, OPENERS)) is not None:
        return [_whole(plain)]
    alike = column if isinstance(column, Alike) else by_value_if_few(as_series(column))
    if value_type.textual and alike.examples.dtype == pl.String and len(alike.examples) <= FEW:
        content = _few_as_lines(tuple(alike.examples.to_list()), delimiter)
    else:
        content = _as_lines(alike.examples, value_type, delimiter)
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    lengths = np.diff(ends, prepend=-1) - 1
    width = int(lengths.max(initial=1))
    if len(ends) != len(alike.examples) or width > _WIDEST or b"\0" in content:
        return []
    text = np.dtype(f"V{width}")
    from_each_byte: Array = np.ndarray(len(content), text, content + bytes(width), strides=(1,))
    masks = np.tri(width + 1, width, -1, np.uint8)

    def padded(rows: slice) -> Array:
        letters = from_each_byte[ends[rows] - lengths[rows]]
        return (letters.view(np.uint8) * masks.take(lengths[rows], axis=0).ravel()).view(text)

    return [_Part(text, padded) if alike.kinds is None else _picked(padded(slice(None)), alike.kinds)]


def _as_lines(cells: pl.Series, value_type: Type, delimiter: str) -> bytes:
    return _by_polars(as_text(cells.to_frame("cell"), {"cell": value_type}), delimiter)


@lru_cache(maxsize=16)
def _few_as_lines(texts: tuple[str | None, ...], delimiter: str) -> bytes:
    """Piece after piece has the same statuses and reasons."""
    return _as_lines(pl.Series(texts, dtype=pl.String), TEXT, delimiter)


def _lay_out(parts: Sequence[_Part], places: Array, rows: slice) -> None:
    start = 0
    for dtype, letters in parts:
        places[:, start : start + dtype.itemsize].view(dtype)[:, 0] = letters(rows)
        start += dtype.itemsize


def _squeezed(columns: Sequence[Sequence[_Part]], height: int, delimiter: str) -> Iterator[Array]:
    starts = np.cumsum([0, *(1 + sum(part.dtype.itemsize for part in parts) for parts in columns)])
    width = int(starts[-1])
    size = -(-height // (height * width // _BLOCK_BYTES + 1))
    block = np.empty((size, width), np.uint8)
    block[:, starts[1:-1] - 1], block[:, -1] = ord(delimiter), ord("\n")
    for start in range(0, height, size):
        lines = block[: height - start]
        for parts, place in zip(columns, starts.tolist(), strict=False):
            _lay_out(parts, lines[:, place:], slice(start, start + size))
        letters = pl.Series(lines.ravel())
        kept = letters.filter(letters != 0).to_numpy()
        # With nothing to squeeze out, it is the block itself, which is about to be used again.
        yield kept.copy() if len(kept) == len(letters) else kept
