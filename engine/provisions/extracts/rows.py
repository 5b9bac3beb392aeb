"""Reads the wanted columns of a file, for extracts, records and tables alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from provisions.diagnostics import quoted
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.conversion import Conversion, Values, absent
from provisions.extracts.habits import Evidence, Habits
from provisions.extracts.scanning import matching
from provisions.extracts.sheets import Sheet
from provisions.values.types import Kind

_TOTALS = r"(?i)^\W*(grand |sub[- ]?|report )?(totals?|sum)\b"
_SPOILT = r"^(\d[.,]\d+E\+\d+|#N/A|#[A-Z/0]+[!?]|#ERROR|#NOT CALCULATED)$"


@dataclass
class Rows:
    sheet: Sheet
    values: dict[str, Values] = field(default_factory=dict)
    # By row: everything that is wrong with it, each starting with the place.
    problems: dict[int, list[str]] = field(default_factory=dict)
    evidence: Evidence = field(default_factory=Evidence)

    def report(self, row: int, cause: str, heading: str = "") -> None:
        place = self.sheet.place(row) + (f", column {quoted(heading)}" if heading else "")
        self.problems.setdefault(row, []).append(f"{place}: {cause}")


def convert(
    sheet: Sheet,
    columns: Sequence[Column],
    positions: Mapping[str, int],
    reading: Reading,
    whole: Evidence | None = None,
) -> Rows:
    rows = Rows(sheet)
    for row, fault in sheet.faults.items():
        rows.report(row, fault)
    present = [column for column in columns if column.name in positions and column.fixed is None]
    if sheet.faults:
        # Cells that may have slipped into the wrong column are no evidence of anything.
        for position in {positions[column.name] for column in present} - {positions.get(MEMBER_ID.name)}:
            sheet.cells[position] = sheet.cells[position].clone().scatter(sorted(sheet.faults), None)
    habits = Habits(sheet, {positions[column.name]: column for column in present}, reading, whole)
    for column in columns:
        if column not in present or not len(sheet):
            rows.values[column.name] = absent(column)
            continue
        conversion = Conversion(sheet, positions[column.name], column, habits, reading)
        rows.values[column.name] = conversion.values()
        for row, cause in conversion.problems.items():
            if row not in sheet.faults:
                rows.report(row, cause, sheet.headings[positions[column.name]])
    rows.evidence = habits.evidence()
    sheet.notices += [] if sheet.partial else rows.evidence.notices(reading)
    return rows


def drop_totals(sheet: Sheet, columns: Sequence[Column], positions: Mapping[str, int]) -> int:
    """A totals line says so in a cell, and has no date; nor an identifier, unless that is where it says so."""
    identifiers = sheet.cells[positions[MEMBER_ID.name]]
    suspects = (identifiers.is_null() | pl.Series(matching(identifiers, _TOTALS, "(?i)total|sum"))).arg_true()
    if suspects.is_empty():
        return 0
    dated = [positions[each.name] for each in columns if each.type.kind is Kind.DATE and each.name in positions]
    totals = pl.Series([False] * len(suspects), dtype=pl.Boolean)
    for cells in sheet.cells:
        totals |= cells.gather(suspects).str.contains(_TOTALS).fill_null(False)
    for position in dated:
        totals &= ~sheet.cells[position].gather(suspects).str.contains(r"\d\D+\d|^\d{5}$|^\d{8}$").fill_null(False)
    found = suspects.filter(totals).to_numpy()
    sheet.notices += [f"{sheet.name}: {sheet.place(row)} is a totals line, so it was left out." for row in found]
    kept = np.ones(len(sheet), dtype=bool)
    kept[found] = False
    sheet.keep_rows(kept)
    return len(found)


def identifiers_in(rows: Rows, position: int) -> pl.Series:
    sheet = rows.sheet
    identifiers = sheet.cells[position]
    if identifiers.str.starts_with('="').any():
        identifiers = identifiers.str.replace('^="(.*)"$', "$1")
    damaged = pl.Series(matching(identifiers, _SPOILT, "[+#]"))
    for row in (identifiers.is_null() | damaged).arg_true():
        if row not in sheet.faults:
            cause = f"{quoted(identifiers[row])} was spoilt by a spreadsheet" if identifiers[row] else "is blank"
            rows.report(row, cause, sheet.headings[position])
    return identifiers.alias(MEMBER_ID.name)
