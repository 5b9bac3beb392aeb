"""How a sheet looks, apart from the values in its cells."""

from __future__ import annotations

from dataclasses import dataclass, field

from provisions.diagnostics import ExtractError
from provisions.extracts.formats.workbook_parts.number_formats import NumberFormat
from provisions.extracts.sheets import UNCALCULATED as UNCALCULATED
from provisions.messages import Place

MOST_CELLS = 40_000_000


@dataclass
class Appearance:
    """Rows and columns are counted from 0."""

    # The reader gives #N/A, and a formula that was never calculated, as empty. That would take an input's default.
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    formats: dict[tuple[int, int], NumberFormat] = field(default_factory=dict)
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck_rows: set[int] = field(default_factory=set)
    from_1904: bool = False


def check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise ExtractError.of(
            "workbook-too-large",
            Place(name),
            f" spreads over {rows:,} rows and {columns:,} columns, more than the limit of {MOST_CELLS:,} cells. "
            "Delete any stray cells far from the data, or save it as CSV.",
        )
