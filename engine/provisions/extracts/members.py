"""A member extract, with any records, ready for evaluation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import counted, listed, quoted
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.conversion import Values
from provisions.extracts.headings import Headings
from provisions.extracts.rows import Rows, convert, drop_totals, identifiers_in
from provisions.extracts.sources import Loaded, open_sheet
from provisions.values.faults import Array
from provisions.values.types import Value


@dataclass(frozen=True)
class Record:
    values: Mapping[str, Value | None]
    given: frozenset[str]
    place: str = ""


@dataclass(frozen=True)
class Member:
    """One member, for the exact evaluator."""

    inputs: Record
    records: Mapping[str, Sequence[Record]] = field(default_factory=dict)


@dataclass(frozen=True)
class Records:
    """Every member's records, in order: a member's are the `counts` entries from `starts`.

    `values` has everyone's first record, then everyone's second, so that one step of a block lies together.
    `rows` says where each entry is among them.
    """

    values: Mapping[str, Values]
    rows: Array
    starts: Array
    counts: Array
    lines: Array
    place: str  # what goes before a line number

    def of(self, member: int) -> list[Record]:
        entries = range(self.starts[member], self.starts[member] + self.counts[member])
        return [_record(self.values, self.rows[entry], f"{self.place} {self.lines[entry]}") for entry in entries]

    def step(self, field: str, members: slice, index: int) -> Values:
        """A member who has run out of records is given a neighbour's."""
        present = self.counts[members] > index
        first = self.rows[self.starts[members][present.argmax()] + index]
        if present.all():
            return self.values[field].take(slice(first, first + len(present)))
        return self.values[field].take(first + np.maximum(np.cumsum(present) - 1, 0))


@dataclass
class Members:
    rows: Rows
    identifiers: pl.Series
    kept: list[pl.Series] = field(default_factory=list)
    totals_lines: int = 0
    # By row: the other rows with the same identifier.
    repeats: dict[int, str] = field(default_factory=dict)
    records: dict[str, Records] = field(default_factory=dict)
    record_counts: dict[str, int] = field(default_factory=dict)
    # Records that belong to no member, each with its place.
    strays: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.identifiers)

    @property
    def notices(self) -> list[str]:
        return self.rows.sheet.notices

    def member(self, row: int) -> Member:
        records = {name: each.of(row) for name, each in self.records.items()}
        return Member(_record(self.rows.values, row, self.rows.sheet.place(row)), records)


def _record(values: Mapping[str, Values], row: int, place: str) -> Record:
    given = frozenset(name for name, each in values.items() if (each.given[row] if np.ndim(each.given) else each.given))
    return Record({name: each.item(row) for name, each in values.items()}, given, place)


def read_members(source: Any, identifier: Column, inputs: Sequence[Column], reading: Reading) -> Members:
    """A frame with no identifiers has its rows numbered."""
    columns = [column for column in inputs if column.name != MEMBER_ID.name]
    from_file = isinstance(source, str | Loaded) or hasattr(source, "__fspath__")
    wanted = [replace(identifier, optional=not from_file), *(column for column in columns if column.fixed is None)]
    headings = Headings(wanted, reading)
    sheet = open_sheet(source, "the members", reading, headings.recognise)
    positions = headings.match(sheet)
    if MEMBER_ID.name not in positions:
        positions[MEMBER_ID.name] = len(sheet.cells)
        sheet.headings.append(MEMBER_ID.name)
        sheet.cells.append(pl.Series(sheet.lines).cast(pl.String))
    totals_lines = drop_totals(sheet, columns, positions)
    keep = [headings.position(sheet, heading, "--keep") for heading in reading.keep]
    kept = [sheet.cells[position].alias(sheet.headings[position]) for position in dict.fromkeys(keep)]
    rows = convert(sheet, columns, positions, reading)
    members = Members(rows, identifiers_in(rows, positions[MEMBER_ID.name]), kept, totals_lines)
    if len(columns) < len(inputs):
        rows.values[MEMBER_ID.name] = Values(members.identifiers.fill_null("").to_numpy(), np.True_, np.True_)
    _find_repeats(members)
    return members


def _find_repeats(members: Members) -> None:
    identifiers, sheet = members.identifiers, members.rows.sheet
    hashes = np.sort(identifiers.drop_nulls().hash().to_numpy())
    if not (hashes[1:] == hashes[:-1]).any():
        return
    frame = identifiers.to_frame().with_row_index("row").drop_nulls().filter(pl.col(MEMBER_ID.name).is_duplicated())
    groups = frame.group_by(MEMBER_ID.name, maintain_order=True).agg("row")
    for identifier, rows in groups.iter_rows():
        for row in rows:
            other = sheet.place(rows[1] if row == rows[0] else rows[0])
            members.repeats[row] = f"{sheet.place(row)}: duplicate identifier {quoted(identifier)}, also on {other}"
    if groups.height:
        names = listed(map(quoted, groups[MEMBER_ID.name]), 5)
        members.notices.append(f"{sheet.name} has {counted(groups.height, 'duplicate identifier')}: {names}.")
