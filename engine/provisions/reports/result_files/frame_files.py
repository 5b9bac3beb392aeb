"""Results as CSV, TSV, JSON Lines or Parquet."""

from __future__ import annotations

import codecs
import hashlib
import io
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

import polars as pl

from provisions.diagnostics import ProvisionsError, printable
from provisions.evaluation.results import Results
from provisions.messages import Setting
from provisions.reports.result_files.cell_text import Types, figure_text
from provisions.reports.result_files.delimited_lines import DELIMITERS, delimited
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
_SLICE_ROWS = 65_536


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


def _json_value(values: pl.Expr, value_type: Type) -> pl.Expr:
    if value_type.item:
        return "[" + values.list.eval(_json_value(pl.element(), value_type.item)).list.join(",") + "]"
    if value_type.numeric or value_type.kind is Kind.BOOLEAN:
        return figure_text(values, value_type.kind)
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
            for content in delimited(frame.to_dict(), types, DELIMITERS[file_format], headings):
                stream.write(content)
    except pl.exceptions.ComputeError as error:
        # Polars wraps the failure of a write in an error of its own.
        raise OSError(str(error)) from None


def as_buffers(results: Results, file_format: str, headings: bool, bom: bool) -> list[Any]:
    """What `write_frame` would write, with no copy made."""
    if file_format not in DELIMITERS:
        write_frame(results.frame, results.types, buffer := io.BytesIO(), file_format, headings, bom)
        return [buffer.getvalue()]
    columns = results.frame.to_dict() if results.calculation.spread else results.columns
    lines = delimited(columns, results.types, DELIMITERS[file_format], headings)
    return [codecs.BOM_UTF8 * (bom and headings), *lines]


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
