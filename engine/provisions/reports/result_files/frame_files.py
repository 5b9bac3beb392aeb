"""Results as CSV, TSV, JSON Lines or Parquet."""

from __future__ import annotations

import codecs
import hashlib
import io
import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO

import numpy as np
import polars as pl

from provisions.diagnostics import ProvisionsError, printable
from provisions.extracts.alike_cells import Alike, by_value, unless_printable
from provisions.extracts.cells.column_search import anywhere
from provisions.messages import Setting
from provisions.values.buffers import gathered
from provisions.values.faults import Array
from provisions.values.rounding import OUTPUT_PLACES
from provisions.values.types import INTEGER, NUMBER, TEXT, Kind, Type

FORMATS = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "json",
    ".parquet": "parquet",
    ".xlsx": "xlsx",
}
# A spreadsheet runs text that starts like this as a formula.
_FORMULA = r"^[\s]*[=+\-@\t\r＝＋－＠]"
# All the printable ASCII with which a match of that can start.
_OPENERS = b" =+-@"
_FIGURE = r"^-[0-9][0-9.,]*$"
_CONTROLS = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u{202a}-\u{202e}\u{2066}-\u{2069}]"
_SLICE_ROWS, _SHORT_LIST = 65_536, 8

Types = Mapping[str, Type]


def format_of(path: Path, allowed: Iterable[str] = FORMATS) -> str:
    if path.suffix.lower() not in allowed:
        raise ProvisionsError.of(
            "output-format",
            f"Cannot tell which format to write from the name {printable(path.name)}. "
            f"End it with one of: {', '.join(allowed)}.",
        )
    return FORMATS[path.suffix.lower()]


def check_bom(path: Path, bom: bool) -> None:
    if bom and FORMATS.get(path.suffix.lower()) not in ("csv", "tsv"):
        raise ProvisionsError.of(
            "bad-setting", Setting("bom"), f" is for .csv and .tsv files. A {path.suffix} file needs no mark."
        )


def _figure(values: pl.Expr, kind: Kind) -> pl.Expr:
    text = values.cast(pl.String)
    return text.str.strip_chars_end("0").str.strip_suffix(".") if kind in (Kind.NUMBER, Kind.PERCENT) else text


def _inert(text: pl.Expr) -> pl.Expr:
    """Puts an apostrophe before what could run as a formula, and replaces what could steer a terminal."""
    text = text.str.replace_all(_CONTROLS, "\ufffd")
    return pl.when(text.str.contains(_FORMULA) & ~text.str.contains(_FIGURE)).then("'" + text).otherwise(text)


def _is_risky(texts: pl.Series) -> bool:
    return anywhere(unless_printable(texts, _OPENERS), f"{_FORMULA}|{_CONTROLS}")


def _spelt(values: pl.Series, kind: Kind) -> pl.Series:
    """Rates and years of service mostly have few values, each of which is spelt once."""
    alike = by_value(values) if kind in (Kind.NUMBER, Kind.PERCENT) and values.dtype == pl.Decimal else Alike(values)
    texts = pl.select(_figure(pl.lit(alike.examples), kind)).to_series()
    return texts if alike.kinds is None else gathered(texts, alike.kinds)


def _spelt_list(lists: pl.Series, kind: Kind) -> pl.Series:
    lengths = lists.list.len().fill_null(0).to_numpy().astype(np.int64)
    if 0 < lengths.max(initial=0) <= _SHORT_LIST:
        texts = _joined(_spelt(lists.explode(empty_as_null=False, keep_nulls=False), kind), lengths)
    else:
        texts = lists.list.eval(_figure(pl.element(), kind)).list.join(" ")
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
        elif item.kind in (Kind.NUMBER, Kind.PERCENT):
            column = _spelt(values, item.kind)
        if inert and item.textual and (column.dtype != pl.String or _is_risky(column)):
            column = pl.select(_inert(pl.lit(column))).to_series()
        columns.append(column.alias(values.name))
    return pl.DataFrame(columns)


def write_delimited(
    frame: pl.DataFrame, types: Types, stream: IO[bytes], delimiter: str = ",", headings: bool = True
) -> None:
    if headings:
        names = pl.DataFrame({"name": frame.columns}).select(_inert(pl.col("name"))).transpose()
        names.write_csv(stream, separator=delimiter, include_header=False)
    as_text(frame, types).write_csv(stream, separator=delimiter, include_header=False)


def _json_value(values: pl.Expr, value_type: Type) -> pl.Expr:
    if value_type.item:
        return "[" + values.list.eval(_json_value(pl.element(), value_type.item)).list.join(",") + "]"
    if value_type.numeric or value_type.kind is Kind.BOOLEAN:
        return _figure(values, value_type.kind)
    return pl.struct(v=values).struct.json_encode().str.slice(len('{"v":')).str.strip_suffix("}")


def write_json(frame: pl.DataFrame, types: Types, stream: IO[bytes], as_list: bool) -> None:
    """Built as text, because Polars would write each exact figure as a string."""
    parts: list[pl.Expr] = []
    for index, name in enumerate(frame.columns):
        key = ("," if index else "{") + json.dumps(name, ensure_ascii=False) + ":"
        parts += [pl.lit(key), _json_value(pl.nth(index), types.get(name, TEXT)).fill_null("null")]
    lines = frame.select(pl.concat_str(*parts, pl.lit("}")))
    if as_list:
        stream.write(f"[\n{lines.to_series().str.join(',' + chr(10))[0]}\n]\n".encode())
    else:
        lines.write_csv(stream, include_header=False, quote_style="never")


def write_floats(frame: pl.DataFrame, stream: IO[bytes], file_format: str, bom: bool = False) -> None:
    """Estimates, written out in full and never with an exponent."""
    figures = {
        values.name: NUMBER if values.dtype == pl.Float64 else INTEGER for values in frame if values.dtype.is_numeric()
    }
    if file_format != "parquet":
        frame = frame.with_columns(pl.col(pl.Float64).cast(pl.String).cast(pl.Decimal(38, OUTPUT_PLACES), strict=False))
    write_frame(frame, figures, stream, file_format, bom=bom)


def write_frame(
    frame: pl.DataFrame, types: Types, stream: IO[bytes], file_format: str, headings: bool = True, bom: bool = False
) -> None:
    """`bom` puts a byte-order mark before the headings, without which Excel does not take a CSV for UTF-8."""
    if bom and headings:
        stream.write(codecs.BOM_UTF8)
    try:
        if file_format == "parquet":
            frame.write_parquet(stream)
        elif file_format in ("json", "jsonl"):
            write_json(frame, types, stream, file_format == "json")
        else:
            write_delimited(frame, types, stream, "\t" if file_format == "tsv" else ",", headings)
    except pl.exceptions.ComputeError as error:
        # Polars wraps the failure of a write in an error of its own.
        raise OSError(str(error)) from None


def in_slices(frame: pl.DataFrame, types: Types, file_format: str, bom: bool = False) -> Iterator[bytes]:
    """CSV, TSV or JSON Lines, for a caller that must do its own writing."""
    for start in range(0, max(frame.height, 1), _SLICE_ROWS):
        write_frame(frame.slice(start, _SLICE_ROWS), types, buffer := io.BytesIO(), file_format, not start, bom)
        yield buffer.getvalue()


def rows_digest(frame: pl.DataFrame, types: Types) -> str:
    """The SHA-256 of the rows as JSON Lines, which no system or library can change."""
    digest = hashlib.sha256()
    for content in in_slices(frame, types, "jsonl"):
        digest.update(content)
    return digest.hexdigest()
