"""The lines of a CSV or TSV file.

Polars writes a short frame, and so defines the text. In a long one every cell is given a place of fixed width, padded
with nought bytes, and the noughts are then squeezed out.
"""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from provisions.evaluation.results import Compact
from provisions.extracts.alike_cells import Alike, by_value_if_few, plain_letters
from provisions.reports.result_files.cell_text import OPENERS, TRIMMED, Types, as_text, made_inert
from provisions.reports.result_files.figure_letters import figure_letters
from provisions.values import buffers
from provisions.values.faults import Array
from provisions.values.types import TEXT

DELIMITERS = {"csv": ",", "tsv": "\t"}
_SLICE_ROWS, _BLOCK_BYTES = 262_144, 6_000_000
# Padding every cell to more than this would cost more than it saves.
_WIDEST = 600


class _Part(NamedTuple):
    """Some of a column's letters, for any block of rows."""

    dtype: np.dtype[Any]
    letters: Callable[[slice], Array]


def delimited(
    frame: pl.DataFrame, types: Types, delimiter: str, headings: bool = True, compact: Compact | None = None
) -> Iterator[Any]:
    """Buffers of bytes, to be written one after another."""
    if headings:
        yield _by_polars(pl.DataFrame({"name": frame.columns}).select(made_inert(pl.first())).transpose(), delimiter)
    known = compact if compact and frame.height <= _SLICE_ROWS else {}
    for rows in frame.iter_slices(_SLICE_ROWS):
        if columns := _columns(rows, types, delimiter, known):
            yield from _squeezed(columns, rows.height, delimiter)
        else:
            yield _by_polars(as_text(rows, types), delimiter)


def _by_polars(texts: pl.DataFrame, delimiter: str) -> bytes:
    texts.write_csv(buffer := io.BytesIO(), separator=delimiter, include_header=False)
    return buffer.getvalue()


def _columns(frame: pl.DataFrame, types: Types, delimiter: str, compact: Compact) -> list[list[_Part]]:
    """None at all, if the frame is better left to Polars."""
    columns = []
    for values in frame if frame.height >= buffers.FEWEST_CELLS else ():
        known = compact.get(values.name)
        if not (parts := _as_figures(values, types, known) or _as_texts(values, types, delimiter, known)):
            return []
        columns.append(parts)
    return columns


def _whole(letters: Array) -> _Part:
    return _Part(letters.dtype, letters.__getitem__)


def _as_figures(values: pl.Series, types: Types, units: Array | None) -> list[_Part]:
    value_type = types.get(values.name, TEXT)
    places, trimmed = getattr(values.dtype, "scale", 0), value_type.kind in TRIMMED
    if not value_type.numeric or values.dtype not in (pl.Decimal, pl.Int64) or (trimmed and not places):
        return []
    if units is None:
        units = buffers.units_of(values) if values.dtype == pl.Decimal else values.fill_null(0).to_numpy()
    given = values.is_not_null().to_numpy() if values.null_count() else np.True_
    return [] if units is None else [*map(_whole, figure_letters(units, given, places, trimmed))]


def _as_texts(values: pl.Series, types: Types, delimiter: str, alike: Alike | None) -> list[_Part]:
    if alike is None and types.get(values.name, TEXT).textual and (plain := plain_letters(values, OPENERS)) is not None:
        return [_whole(plain)]
    alike = alike or by_value_if_few(values)
    content = _by_polars(as_text(alike.examples.alias(values.name).to_frame(), types), delimiter)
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

    if (kinds := alike.kinds) is None:
        return [_Part(text, padded)]
    examples = padded(slice(None))
    return [_Part(text, lambda rows: examples.take(kinds[rows]))]


def _squeezed(columns: Sequence[Sequence[_Part]], height: int, delimiter: str) -> Iterator[Array]:
    line, places = bytearray(), []
    for parts in columns:
        for part in parts:
            places.append((slice(len(line), len(line) + part.dtype.itemsize), part))
            line += bytes(part.dtype.itemsize)
        line += delimiter.encode()
    line[-1] = ord("\n")
    size = -(-height // (height * len(line) // _BLOCK_BYTES + 1))
    block = np.tile(np.frombuffer(line, np.uint8), (size, 1))
    for start in range(0, height, size):
        lines = block[: height - start]
        for place, part in places:
            lines[:, place].view(part.dtype)[:, 0] = part.letters(slice(start, start + size))
        letters = pl.Series(lines.ravel())
        kept = letters.filter(letters != 0).to_numpy()
        # With nothing to squeeze out, it is the block itself, which is about to be used again.
        yield kept.copy() if len(kept) == len(letters) else kept
