"""A value that lies over more than one column: split at its own comma, or merged sideways."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from provisions.diagnostics import listed, quoted
from provisions.extracts.columns import Column
from provisions.extracts.layouts import FileLayout
from provisions.extracts.sheets import Sheet
from provisions.messages import Message
from provisions.values.types import Kind


def check_spread(sheet: Sheet, columns: Sequence[Column], positions: Mapping[str, int], layout: FileLayout) -> None:
    if sheet.delimiter == "," and sheet.top and sheet.top.line and not layout.by_place:
        amounts = [positions[each.name] for each in columns if each.type.kind is Kind.MONEY and each.name in positions]
        _fault_split_amounts(sheet, amounts)
    _sight_merges(sheet, sorted(set(positions.values())))


def _fault_split_amounts(sheet: Sheet, amounts: Sequence[int]) -> None:
    """Spare commas after the headings make room for the 000 of 30,000, so that the count of fields is right."""
    for at in amounts:
        spare = [sheet.cells[k] for k in range(at + 1, sheet.width) if not sheet.headings[k]]
        if not (spare := [cells for cells in spare if cells.null_count() < len(cells)]):
            continue
        head, tail = sheet.cells[at], sheet.cells[at + 1]
        split = head.str.contains(r"^[^\d.]*[1-9]\d{0,2}$") & tail.str.contains(r"^\d{3}(?:\.\d+)?\)?$")
        spilt = pl.select(pl.any_horizontal(cells.is_not_null() for cells in spare)).to_series()
        for row in (split & spilt).arg_true():
            words = (
                f"{quoted(f'{head[row]},{tail[row]}')} seems to be one amount, split over two columns; "
                "a value with ',' in it needs quotation marks"
            )
            sheet.faults.setdefault(row, Message("extra-field", words))


def _sight_merges(sheet: Sheet, used: Sequence[int]) -> None:
    for line, across in sorted(sheet.merged_across, key=lambda merge: merge[0]):
        row = int(np.searchsorted(sheet.lines, line))
        if row == len(sheet) or sheet.lines[row] != line:
            continue
        headed = [k for k in across if k < sheet.width and sheet.headings[k] and sheet.cells[k][row]]
        if len(headed) > 1 and any(k in used for k in headed):
            names = listed(quoted(sheet.headings[k]) for k in headed)
            sheet.sight("merged-across", np.array([row]), f"one cell is merged across {names}, and was read for each")
