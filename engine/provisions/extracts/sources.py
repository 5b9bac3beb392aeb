"""Opens an extract, a records file or a table. The content decides the format, not the extension."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from provisions.diagnostics import ExtractError, printable, quoted
from provisions.extracts import frames
from provisions.extracts.columns import Reading
from provisions.extracts.delimited import read_delimited
from provisions.extracts.encodings import FALLBACK, NotText, decode
from provisions.extracts.sheets import Recognise, Sheet

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Loaded:
    """A file that is already in memory."""

    name: str
    content: bytes


def open_sheet(source: Any, label: str, reading: Reading, recognise: Recognise) -> Sheet:
    """`label` stands for a source that has no file name."""
    if isinstance(source, str | os.PathLike):
        return parse_sheet(printable(Path(source).name), read_bytes(Path(source)), reading, recognise)
    if isinstance(source, Loaded):
        return parse_sheet(printable(source.name), source.content, reading, recognise)
    if isinstance(source, pl.DataFrame | pl.LazyFrame):
        return frames.from_polars(label, source.lazy().collect())
    if type(source).__module__.startswith("pandas") and hasattr(source, "columns"):
        return frames.from_pandas(label, source)
    if isinstance(source, Sequence) and all(isinstance(row, Mapping) for row in source):
        return frames.from_mappings(label, source)
    raise ExtractError(
        f"Give {label} as a path, a pandas or Polars frame, or a list of mappings, not {type(source).__name__}."
    )


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise ExtractError(
            f"Cannot read {printable(str(path))}: {getattr(error, 'strerror', None) or error}."
        ) from None


def parse_sheet(name: str, content: bytes, reading: Reading, recognise: Recognise) -> Sheet:
    if content.startswith(_WORKBOOK_MARKS):
        from provisions.extracts.workbooks import read_workbook

        sheet = read_workbook(name, content, reading.sheet, recognise)
    elif reading.sheet is not None:
        raise ExtractError(f"{name} is not a workbook, so it has no sheet {quoted(reading.sheet)}.")
    elif content.startswith(b"PAR1") or (content and name.lower().endswith(".parquet")):
        return _parquet(name, content)
    else:
        sheet = _text(name, content, reading, recognise)
    sheet.drop_empty_rows()
    return sheet


def _parquet(name: str, content: bytes) -> Sheet:
    try:
        frame = pl.read_parquet(io.BytesIO(content))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise ExtractError(f"{name} cannot be opened as Parquet ({quoted(str(error), 120)}).") from None
    return frames.from_polars(name, frame)


def _text(name: str, content: bytes, reading: Reading, recognise: Recognise) -> Sheet:
    try:
        text, encoding = decode(content, reading.encoding)
    except NotText as cause:
        raise ExtractError(f"{name} {cause}. It should be CSV, a workbook, Parquet or JSON Lines.") from None
    start = text[:1000].lstrip()
    if start.lower().startswith(("<?xml", "<html", "<!doctype", "<table", "%pdf")):
        raise ExtractError(f"{name} is a web page, XML or PDF. Open it in a spreadsheet and save it as CSV or xlsx.")
    is_json = "".join(start.split()).startswith(('{"', '[{"')) or name.lower().endswith((".jsonl", ".ndjson", ".json"))
    sheet = frames.read_json_lines(name, text) if is_json else read_delimited(name, text, recognise)
    if encoding == FALLBACK:
        sheet.notices.append(
            f"{name} has text that is not UTF-8, which was read as {FALLBACK}. --encoding chooses another."
        )
    return sheet
