"""Opens an extract, a records file or a table. The content decides the format, not the extension."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError, printable, quoted
from provisions.extracts import frames, pieces
from provisions.extracts.columns import Reading
from provisions.extracts.delimited import Layout, layout_of, read_delimited
from provisions.extracts.encodings import FALLBACK, NotText, decode
from provisions.extracts.pieces import Piece
from provisions.extracts.sheets import FILE_SHIFT, Recognise, Sheet


@dataclass(frozen=True)
class Loaded:
    """A file that is already in memory."""

    name: str
    content: bytes


def open_sheet(source: Any, label: str, reading: Reading, recognise: Recognise) -> Sheet:
    """`label` stands for a source that has no file name."""
    if isinstance(source, Piece):
        sheet = _piece(source, reading, recognise)
        sheet.partial = True
        return sheet
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):  # noqa: PTH112
        return _joined([_piece(each, reading, recognise) for each in pieces.whole_files(Path(source))])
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


def cut(source: Any, reading: Reading, recognise: Recognise) -> list[Piece]:
    """One piece or none means that the source is best read whole."""
    if is_dask_frame(source):
        starts = np.cumsum([0, *source.map_partitions(len).compute()]).tolist()
        return [
            Piece("the members", lines_before=start, frame=each)
            for start, each in zip(starts, source.to_delayed(), strict=False)
        ]
    found: list[Piece] = []
    for whole in pieces.whole_files(Path(source)) if isinstance(source, str | os.PathLike) else ():
        assert whole.path
        if reading.encoding is None and reading.sheet is None and pieces.is_large_text(whole.path):
            top = read_bytes(whole.path, range(pieces.TOP_BYTES)).rpartition(b"\n")[0]
            text = _decoded(whole.name, top, reading)[0]
            found += pieces.cut_text(whole, layout_of(whole.name, text, recognise)) if text.strip() else [whole]
        elif whole.path.is_file() and read_bytes(whole.path, range(4)) == b"PAR1":
            found += pieces.cut_parquet(whole)
        else:
            found.append(whole)
    return found


def is_dask_frame(source: Any) -> bool:
    return type(source).__module__.startswith("dask") and hasattr(source, "to_delayed")


def _piece(piece: Piece, reading: Reading, recognise: Recognise) -> Sheet:
    name = piece.files[piece.number] if piece.files else piece.name
    if piece.path is None:
        sheet = frames.from_pandas(name, piece.frame.compute() if hasattr(piece.frame, "dask") else piece.frame)
        sheet.lines += piece.lines_before
    elif piece.part is None:
        sheet = parse_sheet(name, read_bytes(piece.path), reading, recognise)
    elif piece.layout:
        sheet = _text(name, read_bytes(piece.path, piece.part), reading, recognise, piece.layout, piece.lines_before)
        sheet.drop_empty_rows()
    else:
        sheet = _parquet(name, piece.path, piece.part)
    sheet.name, sheet.files, sheet.lines = piece.name, piece.files, sheet.lines + (piece.number << FILE_SHIFT)
    return sheet


def _joined(sheets: list[Sheet]) -> Sheet:
    first, starts = sheets[0], np.cumsum([0, *map(len, sheets)]).tolist()
    for name, sheet in zip(first.files, sheets, strict=True):
        if sheet.headings != first.headings:
            raise ExtractError(f"In {first.name}, {name} does not have the same headings as {first.files[0]}.")
    columns = range(len(first.cells))
    return replace(
        first,
        cells=[pl.concat(sheet.cells[k] for sheet in sheets) for k in columns],
        lines=np.concatenate([sheet.lines for sheet in sheets]),
        numeric={
            k: np.concatenate([np.broadcast_to(sheet.numeric.get(k, False), len(sheet)) for sheet in sheets])
            for k in columns
        },
        faults={
            start + row: fault
            for start, sheet in zip(starts, sheets, strict=False)
            for row, fault in sheet.faults.items()
        },
        notices=[notice for sheet in sheets for notice in sheet.notices],
    )


def read_bytes(path: Path, part: range | None = None) -> bytes:
    try:
        with path.open("rb") as stream:
            if part is None:
                return stream.read()
            stream.seek(part.start)
            return stream.read(len(part))
    except (OSError, ValueError) as error:
        raise ExtractError(
            f"Cannot read {printable(str(path))}: {getattr(error, 'strerror', None) or error}."
        ) from None


def parse_sheet(name: str, content: bytes, reading: Reading, recognise: Recognise) -> Sheet:
    if content.startswith(pieces.WORKBOOK_MARKS):
        from provisions.extracts.workbooks import read_workbook

        sheet = read_workbook(name, content, reading.sheet, recognise)
    elif reading.sheet is not None:
        raise ExtractError(f"{name} is not a workbook, so it has no sheet {quoted(reading.sheet)}.")
    elif content.startswith(b"PAR1") or (content and name.lower().endswith(".parquet")):
        return _parquet(name, io.BytesIO(content))
    else:
        sheet = _text(name, content, reading, recognise)
    sheet.drop_empty_rows()
    return sheet


def _parquet(name: str, source: io.BytesIO | Path, rows: range | None = None) -> Sheet:
    try:
        scan = pl.scan_parquet(source, glob=False, hive_partitioning=False)
        frame = (scan.slice(rows.start, len(rows)) if rows else scan).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise ExtractError(f"{name} cannot be opened as Parquet ({quoted(str(error), 120)}).") from None
    sheet = frames.from_polars(name, frame)
    sheet.lines += rows.start if rows else 0
    return sheet


def _decoded(name: str, content: bytes, reading: Reading) -> tuple[str, str]:
    try:
        return decode(content, reading.encoding)
    except NotText as cause:
        raise ExtractError(f"{name} {cause}. It should be CSV, a workbook, Parquet or JSON Lines.") from None


def _text(
    name: str,
    content: bytes,
    reading: Reading,
    recognise: Recognise,
    layout: Layout | None = None,
    lines_before: int = 0,
) -> Sheet:
    text, encoding = _decoded(name, content, reading)
    start = "" if layout else text[:1000].lstrip()
    if start.lower().startswith(("<?xml", "<html", "<!doctype", "<table", "%pdf")):
        raise ExtractError(f"{name} is a web page, XML or PDF. Open it in a spreadsheet and save it as CSV or xlsx.")
    is_json = "".join(start.split()).startswith(('{"', '[{"')) or name.lower().endswith((".jsonl", ".ndjson", ".json"))
    if is_json and not layout:
        sheet = frames.read_json_lines(name, text)
    else:
        sheet = read_delimited(name, text, layout or layout_of(name, text, recognise), lines_before)
    if encoding == FALLBACK:
        sheet.notices.append(
            f"{name} has text that is not UTF-8, which was read as {FALLBACK}. --encoding chooses another."
        )
    return sheet
