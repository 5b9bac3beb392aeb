"""Reads the wanted columns of a file, for extracts, records and tables alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from provisions.diagnostics import quoted
from provisions.extracts.cells.column_search import matching
from provisions.extracts.cells.conversion import BLANK, Conversion, Values, absent
from provisions.extracts.cells.spelling_evidence import Evidence, Habits
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.sheets import Sheet
from provisions.messages import Message, Place
from provisions.values.types import Kind

_TOTALS = r"(?i)^\W*(grand |sub[- ]?|report )?(totals?|sum)\b"
_SPOILT = r"^(\d[.,]\d+E\+\d+|#N/A|#[A-Z/0]+[!?]|#ERROR|#NOT CALCULATED)$"


@dataclass
class Rows:
    sheet: Sheet
    values: dict[str, Values] = field(default_factory=dict)
    # By row: everything that is wrong with it, each starting with the place.
    problems: dict[int, list[Message]] = field(default_factory=dict)
    evidence: Evidence = field(default_factory=Evidence)
    # The position of the members' identifiers.
    identified_by: int | None = None

    def report(self, row: int, cause: Message, heading: str = "", name: str = "") -> None:
        """`name` is that of the input or field under the `heading`."""
        member = None if self.identified_by is None else self.sheet.cells[self.identified_by][row]
        place = self.sheet.place(row)._replace(column=heading and quoted(heading), field=name, member=member or "")
        self.problems.setdefault(row, []).append(Message(cause.code, place, ": ", cause))


def convert(
    sheet: Sheet,
    columns: Sequence[Column],
    positions: Mapping[str, int],
    reading: Reading,
    whole: Evidence | None = None,
) -> Rows:
    rows = Rows(sheet, identified_by=positions.get(MEMBER_ID.name))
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
                rows.report(row, cause, sheet.headings[positions[column.name]], column.name)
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
    sheet.notices += [
        Message("totals-line", Place(sheet.name), f": {sheet.place(row)} is a totals line, so it was left out.")
        for row in found
    ]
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
            name = identifiers[row]
            cause = Message("spoilt-identifier", f"{quoted(name)} was spoilt by a spreadsheet") if name else BLANK
            rows.report(row, cause, sheet.headings[position], MEMBER_ID.name)
    return identifiers.alias(MEMBER_ID.name)
