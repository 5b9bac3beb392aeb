"""Decides, from the evidence in a file, how it writes its dates and figures.

A large file is read in pieces. Each piece decides from its own evidence, and the pieces' evidence is then added up. If
the whole file decides otherwise, it is read again.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError, quoted
from provisions.extracts.amounts import SIGNS, Spelling, evidence_for
from provisions.extracts.columns import Column, DecimalMark, Reading
from provisions.extracts.dates import FORMATS, REGULAR, possible_orders
from provisions.extracts.sheets import Sheet
from provisions.values.conventions import DateOrder
from provisions.values.types import Kind

_IN_WORDS = {"dmy": "day first", "mdy": "month first"}
_HEADING_HINTS: dict[DateOrder, str] = {"dmy": r"\bdd?\W?m{1,2}\W?yy", "mdy": r"\bmm?\W?dd?\W?yy"}
_ORDER = "(date order)"


@dataclass
class Evidence:
    name: str = ""
    semicolons: bool = False
    # A cell that can be read only in these orders, and a heading that hints at each.
    dates: dict[tuple[DateOrder, ...], str] = field(default_factory=dict)
    hints: dict[DateOrder, str] = field(default_factory=dict)
    # By column: how many figures prove a point or a comma, are money like 40,000 ('thousands'), or have any 'mark'.
    votes: Counter[tuple[str, str]] = field(default_factory=Counter)
    headings: dict[str, str] = field(default_factory=dict)
    # What each piece took the date order, or a column's decimal mark, to be.
    decisions: set[tuple[str, str | None]] = field(default_factory=set)

    def add(self, later: Evidence) -> None:
        self.name, self.semicolons = later.name, self.semicolons or later.semicolons
        self.dates, self.hints = later.dates | self.dates, later.hints | self.hints
        self.headings = later.headings | self.headings
        self.votes += later.votes
        self.decisions |= later.decisions

    def upholds_decisions(self, reading: Reading) -> bool:
        return all(
            made == (self.date_order(reading)[0] if key == _ORDER else self.mark(key)) for key, made in self.decisions
        )

    def notices(self, reading: Reading) -> list[str]:
        asked = {key for key, _ in self.decisions}
        commas = [
            key for key in self.headings if key in asked and self.mark(key) == "comma" and self.votes[key, "mark"]
        ]
        about_dates = [self.date_order(reading)[1]] if _ORDER in asked else []
        return [
            *filter(None, about_dates),
            *(f"{self.name}: {self.headings[key]} was read with decimal commas." for key in commas),
        ]

    def date_order(self, reading: Reading, final: bool = True) -> tuple[DateOrder | None, str]:
        """With any notice. Until the evidence is `final`, later pieces may still settle a doubt."""
        doubtful = self.dates.get(("dmy", "mdy"), "")
        proof = (self.hints if doubtful else {}) | {
            orders[0]: cell for orders, cell in self.dates.items() if len(orders) == 1
        }
        if len(proof) > 1:
            raise ExtractError(
                f"{self.name} mixes date orders: {proof['dmy']} is day first, but {proof['mdy']} is month first. "
                "Correct the file, or choose with --date-order dmy or mdy; dates that do not fit become error rows."
            )
        if proof:
            ((order, cell),) = proof.items()
            unusual = doubtful and order != reading.usual_date_order
            return order, f"{self.name}: dates were read {_IN_WORDS[order]}, as {cell} shows." if unusual else ""
        if not (doubtful and final):
            return reading.usual_date_order, ""
        question = f"{self.name}: nothing shows whether {doubtful} is day first or month first"
        if reading.usual_date_order is None:
            raise ExtractError(f"{question}. Say which with --date-order dmy or mdy.")
        usual = _IN_WORDS[reading.usual_date_order]
        return (
            reading.usual_date_order,
            f"{question}, so dates were read {usual}, as the plan says. --date-order changes that.",
        )

    def mark(self, column: str) -> DecimalMark | None:
        """One slip such as 40,00 must not turn every 40,000 in the column into forty."""
        points, commas, thousands = (self.votes[column, key] for key in ("point", "comma", "thousands"))
        if points or commas:
            return "point" if commas <= points + thousands else "comma"
        elsewhere = {key for (_, key), count in self.votes.items() if count and key in SIGNS}
        if elsewhere == {"point"}:
            return None if self.semicolons else "point"
        return "comma" if elsewhere == {"comma"} and not thousands else None


class Habits:
    """Evidence is gathered when a cell first needs it, so a tidy file pays for little. `whole` is the whole file's."""

    def __init__(
        self, sheet: Sheet, columns: Mapping[int, Column], reading: Reading, whole: Evidence | None = None
    ) -> None:
        self._sheet, self._columns, self._reading, self._whole = sheet, columns, reading, whole
        self._own = Evidence(sheet.name, sheet.delimiter == ";")

    def evidence(self) -> Evidence:
        if self._sheet.partial:
            self._count_votes()
        return self._own

    @cached_property
    def date_order(self) -> DateOrder | None:
        if self._reading.date_order:
            return self._reading.date_order
        for position, column in self._columns.items():
            if (column.type.item or column.type).kind is Kind.DATE:
                self._weigh_dates(position)
        order = (self._whole or self._own).date_order(
            self._reading, final=bool(self._whole) or not self._sheet.partial
        )[0]
        if self._own.dates:
            self._own.decisions.add((_ORDER, order))
        return order

    def _weigh_dates(self, position: int) -> None:
        cells, heading = self._sheet.cells[position], self._sheet.headings[position]
        distinct = cells.drop_nulls().unique(maintain_order=True)
        distinct = distinct.filter(~distinct.str.contains(r"^\d{4}"))
        # Of those written in the regular way, the first of each kind stands for the rest.
        regular = distinct.str.contains(REGULAR)
        day_first, month_first = (distinct.str.to_date(FORMATS[order], strict=False) for order in _IN_WORDS)
        kinds = (
            day_first.is_null()
            + 2 * month_first.is_null().cast(pl.Int8)
            + 4 * day_first.eq_missing(month_first).cast(pl.Int8)
        )
        for text in distinct.filter(~regular | kinds.set(~regular, None).is_first_distinct()):
            if (orders := possible_orders(text)) and orders not in self._own.dates:
                self._own.dates[orders] = f"{quoted(text)} ({self._sheet.place(cells.index_of(text) or 0)}, {heading})"
        for order, pattern in _HEADING_HINTS.items():
            if re.search(pattern, heading, re.IGNORECASE):
                self._own.hints[order] = f"the heading {quoted(heading)}"

    def _count_votes(self) -> None:
        for position, column in self._columns.items():
            if (column.type.item or column.type).numeric and column.name not in self._own.headings:
                self._own.headings[column.name] = self._sheet.headings[position]
                cells, typed = self._sheet.cells[position], self._sheet.numeric.get(position, np.False_)
                cells = cells.filter(pl.Series(~np.broadcast_to(typed, len(cells)))) if typed.any() else cells
                patterns: dict[str, str] = {"point": evidence_for("point")}
                if cells.str.contains(r",|\..*\.").any():
                    patterns |= {"comma": evidence_for("comma")}
                    patterns |= {"thousands": r"^\D*[1-9]\d{0,2},\d{3}\D*$"} if column.type.kind is Kind.MONEY else {}
                self._own.votes[column.name, "mark"] += bool(cells.str.contains("[.,]").any())
                self._own.votes.update(
                    {(column.name, key): int(cells.str.contains(each).sum()) for key, each in patterns.items()}
                )

    def spelling(self, position: int) -> Spelling:
        column, reading, heading = self._columns[position], self._reading, self._sheet.headings[position]
        if not (mark := reading.decimal_mark):
            self._count_votes()
            mark = (self._whole or self._own).mark(column.name)
            self._own.decisions.add((column.name, mark))
        return Spelling(
            reading.currency,
            mark,
            reading.percentages,
            self._sheet.delimiter == ";",
            bool(re.search("%|per ?cent", heading, re.IGNORECASE)) and column.type.kind is Kind.PERCENT,
            Fraction(max(1, column.highest or 0)) if column.type.kind is Kind.PERCENT else Fraction(1),
        )
