"""Attaches a file of records to the members that they belong to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import quoted
from provisions.extracts.cells.conversion import absent
from provisions.extracts.columns import MEMBER_ID, Column, Reading, RecordsLayout
from provisions.extracts.headings import Headings
from provisions.extracts.layout_cells import DITTO, follow_layout
from provisions.extracts.members import Members, Records
from provisions.extracts.page_furniture import leave_out
from provisions.extracts.rows import Rows, convert, identifiers_in
from provisions.extracts.sheets import FILE_SHIFT, place_of
from provisions.extracts.sources import open_sheet
from provisions.extracts.year_columns import row_for_each_year
from provisions.messages import Message, Place, Remedy, Setting, together
from provisions.values.faults import Array
from provisions.values.numbers import Estimate, Scaled, exactly
from provisions.values.types import Kind

# Enough for a step a day through fifty years.
LONGEST_HISTORY = 20_000
_MOST_CAUSES = 5


def no_records(members: Members, layout: RecordsLayout) -> Records:
    none = np.zeros(len(members), dtype=np.int64)
    return Records(
        {name: absent(column) for name, column in layout.fields.items()},
        none[:0],
        none,
        none,
        none[:0],
        lambda _: Place(),
    )


def read_records(source: Any, layout: RecordsLayout, identifier: Column, members: Members, reading: Reading) -> Records:
    """Faults go to the members that they affect, and records with no member to `members.strays`."""
    columns = list(layout.fields.values())
    lone = len(members) == 1 and isinstance(source, Sequence) and not isinstance(source, str)
    headings = Headings([replace(identifier, optional=lone), *columns], reading)
    sheet = open_sheet(source, layout.name, reading, headings.recognise)
    if not sheet.headings and not len(sheet):
        return no_records(members, layout)
    positions = headings.match(sheet)
    if MEMBER_ID.name not in positions:
        positions[MEMBER_ID.name] = sheet.add_column(MEMBER_ID.name, members.identifiers.new_from_index(0, len(sheet)))
    leave_out(sheet, columns, positions, reading.layout)
    follow_layout(sheet, columns, positions, reading.layout)
    if any(reading.layout.of(each.name).each_year for each in columns):
        sheet, positions = row_for_each_year(sheet, columns, positions, reading.layout, headings)
    rows = convert(sheet, columns, positions, reading)
    owners = _owners(identifiers_in(rows, positions[MEMBER_ID.name]), rows, members)
    order = _in_order(rows, owners, layout)
    _pass_on_problems(rows, owners, members)
    counts = np.bincount(owners[order], minlength=len(members))
    for member in np.flatnonzero(counts > LONGEST_HISTORY).tolist():
        members.rows.report(
            member,
            Message(
                "history-too-long",
                f"{sheet.name} has more than the limit of {LONGEST_HISTORY:,} records for this member",
            ),
        )
    for member, repeat in members.repeats.items():
        members.rows.problems.setdefault(member, []).append(
            Message(repeat.code, repeat, f", so the records in {sheet.name} cannot be shared out")
        )
    members.notices.extend(sheet.notices)
    members.record_counts[layout.name] = len(sheet)
    if (too_long := counts > LONGEST_HISTORY).any():
        order, counts = order[~too_long[owners[order]]], counts * ~too_long
    starts, entries = np.cumsum(counts) - counts, np.arange(len(order))
    steps = entries - np.repeat(starts, counts)
    by_step, places = np.argsort(steps.astype(np.uint16), kind="stable"), np.empty_like(entries)
    places[by_step] = entries
    values = {name: each.take(order[by_step]) for name, each in rows.values.items()}
    name, unit, files = sheet.name, sheet.unit, sheet.files
    return Records(
        values,
        places,
        starts,
        counts,
        sheet.lines[order],
        lambda line: place_of(name, unit, files, line)._replace(names_file=True),
    )


def _owners(identifiers: pl.Series, rows: Rows, members: Members) -> Array:
    """The row of each record's member, or -1."""
    owners = _rows_among(identifiers, members.identifiers)
    if (owners >= 0).all():
        return owners
    lost = owners < 0
    owners = np.asarray(np.where(lost, _despite_zeros(identifiers, rows, members), owners))
    unnamed = (identifiers.is_null() | identifiers.str.to_lowercase().is_in(DITTO)).to_numpy()
    for row in np.flatnonzero((owners < 0) & ~unnamed).tolist():
        rows.report(
            row,
            Message("unknown-member", f"there is no member {quoted(identifiers[row])} in {members.rows.sheet.name}"),
        )
    return _with_neighbours(owners, unnamed, rows) if unnamed.any() else owners


def _rows_among(identifiers: pl.Series, among: pl.Series) -> Array:
    known = among.to_frame().with_row_index("owner").unique(MEMBER_ID.name, keep="first")
    joined = identifiers.to_frame().join(known, on=MEMBER_ID.name, how="left", maintain_order="left")
    return joined["owner"].cast(pl.Int64).fill_null(-1).to_numpy()


def _despite_zeros(identifiers: pl.Series, rows: Rows, members: Members) -> Array:
    """A stored 42 is the member 000042, since one sheet may show the zeros and another not."""

    def stored(each: Rows) -> Array:
        return np.broadcast_to(each.sheet.numeric.get(each.identified_by or 0, np.False_), len(each.sheet))

    if not len(members) or not (stored(rows).any() or stored(members.rows).any()):
        return np.int64(-1)
    theirs, ours = (each.str.extract(r"^0*(\d+)$") for each in (identifiers, members.identifiers))
    found = _rows_among(theirs, ours.set(ours.is_duplicated(), None))
    return np.where(stored(rows) | stored(members.rows)[found], found, -1)


def _with_neighbours(owners: Array, unnamed: Array, rows: Rows) -> Array:
    """Reports often name a member once for several lines. That member must not be paid on the first line alone."""
    frame = pl.DataFrame({"owner": owners, "unnamed": unnamed, "file": rows.sheet.lines >> FILE_SHIFT})
    nearest = pl.when(~pl.col("unnamed")).then("owner").forward_fill().backward_fill().over("file").fill_null(-1)
    for row in np.flatnonzero(unnamed).tolist():
        if row not in rows.sheet.faults:
            rows.problems.pop(row, None)
        rows.report(row, Message("unnamed-record", "it names no member, and may belong to the one beside it"))
    if rows.sheet.top:
        advice = " If they belong to the member above, a layout can say so with 'fill_down': see "
        rows.sheet.notices.append(
            Message(
                "layout-could-help",
                Place(rows.sheet.name),
                " has records that name no member.",
                Remedy(advice, Setting("layout", placeholder="FILE"), "."),
            )
        )
    return frame.select(nearest).to_series().to_numpy()


def _sort_key(rows: Rows, column: Column) -> Array:
    data = rows.values[column.name].data
    if column.type.numeric:
        # Floats would run long figures together.
        data = data.units if isinstance(data, Scaled) else _ranks(data, len(rows.sheet))
    key = np.broadcast_to(data, len(rows.sheet))
    if column.type.kind is Kind.CHOICE:
        ranks = {choice: rank for rank, choice in enumerate(column.type.choices)}
        return np.array([ranks.get(each, -1) for each in key], dtype=np.int64)
    return np.unique(key, return_inverse=True)[1] if column.type.textual else key


def _ranks(data: Estimate, length: int) -> Array:
    figures = exactly(data, np.arange(length)).fractions()
    ranks = {figure: rank for rank, figure in enumerate(sorted(set(figures)))}
    return np.array([ranks[figure] for figure in figures], dtype=np.int64)


def _in_order(rows: Rows, owners: Array, layout: RecordsLayout) -> Array:
    """The sound records that have a member, sorted. Two in the same place are both reported."""
    sound = owners >= 0
    sound[list(rows.problems)] = False
    keys = [owners, *(_sort_key(rows, layout.fields[name]) for name in layout.order_by)]
    frame = pl.DataFrame({str(k): key[sound] for k, key in enumerate(keys)})
    order = np.flatnonzero(sound)[
        frame.select(pl.arg_sort_by(frame.columns, maintain_order=True)).to_series().to_numpy()
    ]
    same = np.logical_and.reduce([(ordered := key[order])[1:] == ordered[:-1] for key in keys])
    for index in np.flatnonzero(same):
        earlier = rows.sheet.place(order[index])
        rows.report(
            int(order[index + 1]),
            Message(
                "duplicate-record",
                f"duplicate record: {earlier} has the same member and {' and '.join(layout.order_by)}",
            ),
        )
    return order


def _pass_on_problems(rows: Rows, owners: Array, members: Members) -> None:
    for row in sorted(rows.problems):
        causes = [_naming_file(cause) for cause in rows.problems[row]]
        if owners[row] < 0:
            members.strays.append(together(causes))
        elif len(known := members.rows.problems.setdefault(int(owners[row]), [])) < _MOST_CAUSES:
            known += causes
        elif known[-1] != (more := Message("more-faults", f"and more in {rows.sheet.name}")):
            known.append(more)


def _naming_file(fault: Message) -> Message:
    parts = (part._replace(names_file=True) if isinstance(part, Place) else part for part in fault.parts)
    return Message(fault.code, *parts)
