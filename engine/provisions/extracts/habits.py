"""Decides, from the evidence in a file, how it writes its dates and figures."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError, quoted
from provisions.extracts.amounts import SIGNS, Spelling, evidence_for
from provisions.extracts.columns import Column, DecimalMark, Reading
from provisions.extracts.dates import possible_orders
from provisions.extracts.sheets import Sheet
from provisions.values.conventions import DateOrder
from provisions.values.types import Kind

_IN_WORDS = {"dmy": "day first", "mdy": "month first"}
_HEADING_HINTS: dict[DateOrder, str] = {"dmy": r"\bdd?\W?m{1,2}\W?yy", "mdy": r"\bmm?\W?dd?\W?yy"}


class Habits:
    """Each decision is made when a cell first needs it, so a tidy file pays for none."""

    def __init__(self, sheet: Sheet, columns: Mapping[int, Column], reading: Reading) -> None:
        self._sheet, self._columns, self._reading = sheet, columns, reading

    @cached_property
    def date_order(self) -> DateOrder | None:
        sheet, reading = self._sheet, self._reading
        if reading.date_order:
            return reading.date_order
        evidence, doubtful = self._date_evidence()
        if len(evidence) > 1:
            raise ExtractError(
                f"{sheet.name} mixes date orders: {evidence['dmy']} is day first, "
                f"but {evidence['mdy']} is month first. Correct the file, or choose with --date-order dmy or mdy; "
                "dates that do not fit then become error rows."
            )
        if evidence or not doubtful:
            order = next(iter(evidence), None)
            if doubtful and order and order != reading.usual_date_order:
                sheet.notices.append(f"{sheet.name}: dates were read {_IN_WORDS[order]}, as {evidence[order]} shows.")
            return order
        question = f"{sheet.name}: nothing shows whether {doubtful} is day first or month first"
        if reading.usual_date_order is None:
            raise ExtractError(f"{question}. Say which with --date-order dmy or mdy.")
        usual = _IN_WORDS[reading.usual_date_order]
        sheet.notices.append(f"{question}, so dates were read {usual}, as the plan says. --date-order changes that.")
        return reading.usual_date_order

    def _date_evidence(self) -> tuple[dict[DateOrder, str], str]:
        """A cell that proves each order, and one that could be either."""
        sheet = self._sheet
        found: dict[tuple[DateOrder, ...], str] = {}
        hinted: dict[DateOrder, str] = {}
        for position, column in self._columns.items():
            if (column.type.item or column.type).kind is not Kind.DATE:
                continue
            cells, heading = sheet.cells[position], sheet.headings[position]
            for text in cells.filter(~cells.str.contains(r"^\d{4}")).unique(maintain_order=True):
                if (orders := possible_orders(text)) and orders not in found:
                    found[orders] = f"{quoted(text)} ({sheet.place(cells.index_of(text) or 0)}, {heading})"
            for order, pattern in _HEADING_HINTS.items():
                if re.search(pattern, heading, re.IGNORECASE):
                    hinted[order] = f"the heading {quoted(heading)}"
        proven = {orders[0]: cell for orders, cell in found.items() if len(orders) == 1}
        doubtful = found.get(("dmy", "mdy"), "")
        return (hinted if doubtful else {}) | proven, doubtful

    def _votes(self, position: int) -> dict[DecimalMark, int]:
        cells = self._sheet.cells[position]
        typed = self._sheet.numeric.get(position, np.False_)
        if typed.any():
            cells = cells.filter(pl.Series(~np.broadcast_to(typed, len(cells))))
        return {mark: int(cells.str.contains(evidence_for(mark)).sum()) for mark in SIGNS}

    @cached_property
    def _marks_in_file(self) -> set[DecimalMark]:
        numeric = (position for position, column in self._columns.items() if column.type.numeric)
        return {mark for position in numeric for mark, votes in self._votes(position).items() if votes}

    def spelling(self, position: int) -> Spelling:
        column, reading, heading = self._columns[position], self._reading, self._sheet.headings[position]
        return Spelling(
            reading.currency,
            reading.decimal_mark or self._mark(position),
            reading.percentages,
            self._sheet.delimiter == ";",
            bool(re.search("%|per ?cent", heading, re.IGNORECASE)) and column.type.kind is Kind.PERCENT,
            Fraction(max(1, column.highest or 0)) if column.type.kind is Kind.PERCENT else Fraction(1),
        )

    def _mark(self, position: int) -> DecimalMark | None:
        """One slip such as 40,00 must not turn every 40,000 in the column into forty."""
        sheet, votes = self._sheet, self._votes(position)
        if not any(votes.values()) and len(self._marks_in_file) != 1:
            return None
        in_thousands = sheet.cells[position].str.contains(r"^\D*[1-9]\d{0,2},\d{3}\D*$").sum()
        against = votes["point"] + (in_thousands if self._columns[position].type.kind is Kind.MONEY else 0)
        if not any(votes.values()):
            if self._marks_in_file == {"point"}:
                return None if sheet.delimiter == ";" else "point"
            if against:
                return None
        elif votes["comma"] <= against:
            return "point"
        if sheet.cells[position].str.contains("[.,]").any():
            sheet.notices.append(f"{sheet.name}: {sheet.headings[position]} was read with decimal commas.")
        return "comma"
