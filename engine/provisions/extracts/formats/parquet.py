"""Parquet files."""

from __future__ import annotations

import io
from pathlib import Path

import polars as pl

from provisions.diagnostics import ExtractError, quoted
from provisions.extracts.formats import frames
from provisions.extracts.sheets import Sheet
from provisions.messages import Place

MARK = b"PAR1"


def read_parquet(name: str, source: io.BytesIO | Path, rows: range | None = None) -> Sheet:
    try:
        scan = pl.scan_parquet(source, glob=False, hive_partitioning=False)
        frame = (scan.slice(rows.start, len(rows)) if rows else scan).collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise ExtractError.of(
            "damaged", Place(name), f" cannot be opened as Parquet ({quoted(str(error), 120)})."
        ) from None
    sheet = frames.from_polars(name, frame)
    sheet.lines += rows.start if rows else 0
    return sheet
