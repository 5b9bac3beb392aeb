"""Results as the text that stands in their cells."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import polars as pl

from provisions.extracts.alike_cells import Alike, by_value, unless_printable
from provisions.extracts.cells.column_search import anywhere
from provisions.values.buffers import gathered
from provisions.values.faults import Array
from provisions.values.types import TEXT, Kind, Type

# A spreadsheet runs text that starts like this as a formula.
_FORMULA = r"^[\s]*[=+\-@\t\r＝＋－＠]"
# All the printable ASCII with which a match of that can start.
OPENERS = b" =+-@"
_FIGURE = r"^-[0-9][0-9.,]*$"
_CONTROLS = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u{202a}-\u{202e}\u{2066}-\u{2069}]"
_SHORT_LIST = 8
# These are written without final noughts.
TRIMMED = (Kind.NUMBER, Kind.PERCENT)

Types = Mapping[str, Type]


def figure_text(values: pl.Expr, kind: Kind) -> pl.Expr:
    text = values.cast(pl.String)
    return text.str.strip_chars_end("0").str.strip_suffix(".") if kind in TRIMMED else text


def made_inert(text: pl.Expr) -> pl.Expr:
    """Puts an apostrophe before what could run as a formula, and replaces what could steer a terminal."""
    text = text.str.replace_all(_CONTROLS, "\ufffd")
    return pl.when(text.str.contains(_FORMULA) & ~text.str.contains(_FIGURE)).then("'" + text).otherwise(text)


def _is_risky(texts: pl.Series) -> bool:
    return anywhere(unless_printable(texts, OPENERS), f"{_FORMULA}|{_CONTROLS}")


def _spelt(values: pl.Series, kind: Kind) -> pl.Series:
    """Rates and years of service mostly have few values, each of which is spelt once."""
    alike = by_value(values) if kind in TRIMMED and values.dtype == pl.Decimal else Alike(values)
    texts = pl.select(figure_text(pl.lit(alike.examples), kind)).to_series()
    return texts if alike.kinds is None else gathered(texts, alike.kinds)


def _spelt_list(lists: pl.Series, kind: Kind) -> pl.Series:
    lengths = lists.list.len().fill_null(0).to_numpy().astype(np.int64)
    if 0 < lengths.max(initial=0) <= _SHORT_LIST:
        texts = _joined(_spelt(lists.explode(empty_as_null=False, keep_nulls=False), kind), lengths)
    else:
        texts = lists.list.eval(figure_text(pl.element(), kind)).list.join(" ")
    return texts.set(texts == "", None)


def _joined(items: pl.Series, lengths: Array) -> pl.Series:
    """Polars is slow to join lists, so short ones, laid end to end, are joined an item at a time."""
    starts, several = np.cumsum(lengths) - lengths, np.flatnonzero(lengths > 1)
    # A blank stands for each item that a list does not have.
    blank, items = len(items), items.extend_constant(None, 1)
    columns = [
        gathered(items, np.where(lengths[several] > k, starts[several] + k, blank)) for k in range(lengths.max())
    ]
    joined = pl.select(pl.concat_str(columns, separator=" ", ignore_nulls=True)).to_series()
    starts[lengths == 0], starts[several] = blank, np.arange(len(several)) + len(items)
    return gathered(pl.concat([items, joined], rechunk=True), starts)


def as_text(frame: pl.DataFrame, types: Types, inert: bool = True) -> pl.DataFrame:
    """Lists and rates as CSV spells them."""
    columns = []
    for values in frame:
        value_type, column = types.get(values.name, TEXT), values
        item = value_type.single
        if value_type.item:
            column = _spelt_list(values, item.kind)
        elif item.kind in TRIMMED:
            column = _spelt(values, item.kind)
        if inert and item.textual and (column.dtype != pl.String or _is_risky(column)):
            column = pl.select(made_inert(pl.lit(column))).to_series()
        columns.append(column.alias(values.name))
    return pl.DataFrame(columns)
