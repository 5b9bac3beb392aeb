"""Reads the wanted columns of a file, for extracts, records and tables alike."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from provisions.diagnostics import quoted
from provisions.extracts.cells.column_search import anywhere
from provisions.extracts.cells.conversion import BLANK, Conversion, Values, absent
from provisions.extracts.cells.doubtful_dates import half_converted
from provisions.extracts.cells.spelling_evidence import Evidence, Habits
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.sheets import Sheet
from provisions.messages import Message
from provisions.values.buffers import given_in
from provisions.values.types import Kind

_SPOILT = r"^(\d[.,]\d+E\+\d+|#N/A|#[A-Z/0]+[!?]|#ERROR|#NOT CALCULATED)$"
_WORDS = re.compile(r"[^\W\d]{2}")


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
    habits = Habits(
        sheet, {positions[column.name]: column for column in present}, reading, whole, MEMBER_ID.name in positions
    )
    for column in columns:
        if column not in present or not len(sheet):
            rows.values[column.name] = absent(column)
            continue
        conversion = Conversion(sheet, positions[column.name], column, habits, reading)
        rows.values[column.name] = conversion.values()
        for row, cause in conversion.problems.items():
            if row not in sheet.faults:
                rows.report(row, cause, sheet.heading_at(positions[column.name], row), column.name)
    sheet.notices += half_converted(sheet, [positions[each.name] for each in present if each.type.kind is Kind.DATE])
    _sight_headings(
        rows, [positions[each.name] for each in present if each.type.numeric or each.type.kind is Kind.DATE]
    )
    rows.evidence = habits.evidence()
    if sheet.partial and sheet.files and sheet.top:
        rows.evidence.columns = sheet.part, frozenset(column.name for column in present)
    sheet.notices += [] if sheet.partial else rows.evidence.notices(reading)
    return rows


def _sight_headings(rows: Rows, figures: Sequence[int]) -> None:
    """A line with different words wherever the others have dates and figures may head a table of something else."""
    sheet, refused = rows.sheet, [row for row, causes in rows.problems.items() if len(causes) >= len(figures) > 1]
    for row in sorted(refused) if sheet.top and rows.identified_by is not None else ():
        cells = [sheet.cells[k][row] or "" for k in (rows.identified_by or 0, *figures)]
        if all(map(_WORDS.match, cells)) and len(set(cells)) == len(cells) and not re.search(r"\d", cells[0]):
            words = "these may be the headings of another table, but the rows below were read under the first headings"
            sheet.sight("other-headings", [row], words)


def identifiers_in(rows: Rows, position: int) -> pl.Series:
    sheet = rows.sheet
    identifiers = sheet.cells[position]
    damaged = ~given_in(identifiers)
    if anywhere(sheet.shapes_in(position), "[=+#]"):
        identifiers = identifiers.str.replace('^="(.*)"$', "$1")
        damaged = damaged | identifiers.str.contains(_SPOILT).fill_null(False).to_numpy()
    if sheet.top and np.any(stored := sheet.numeric.get(position, np.False_)):
        # A spreadsheet keeps 15 digits of a number.
        damaged = damaged | (identifiers.str.contains(r"^[1-9]\d{14}0+$").fill_null(False).to_numpy() & stored)
    for row in np.flatnonzero(damaged).tolist():
        if row not in sheet.faults:
            name = identifiers[row]
            cause = Message("spoilt-identifier", f"{quoted(name)} was spoilt by a spreadsheet") if name else BLANK
            rows.report(row, cause, sheet.headings[position], MEMBER_ID.name)
    return identifiers.alias(MEMBER_ID.name)
