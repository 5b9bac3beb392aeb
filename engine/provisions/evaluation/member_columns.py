"""Members as plain typed columns, with no file behind them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from provisions.documents.dependencies import Needs
from provisions.extracts.cells.conversion import Values
from provisions.extracts.columns import Column
from provisions.extracts.members import Member, Members, Record, Records
from provisions.extracts.rows import Rows
from provisions.extracts.text.sheets import Sheet
from provisions.messages import Place
from provisions.values import arrays
from provisions.values.calendar import UNIX_EPOCH
from provisions.values.faults import Array
from provisions.values.periods import Period, unpack
from provisions.values.types import Kind, Type


def members_of(inputs: dict[str, Values], size: int) -> Members:
    """They are known by their numbers."""
    numbers = np.arange(size)
    return Members(Rows(Sheet("", [], [], numbers), inputs), pl.Series(numbers))


def in_columns(members: Sequence[Member], needs: Needs) -> Members:
    columns = members_of(_columns([each.inputs for each in members], needs.inputs), len(members))
    for name, layout in needs.records.items():
        records = [record for each in members for record in each.records[name]]
        counts, entries = np.array([len(each.records[name]) for each in members]), np.arange(len(records))
        by_member = Records(
            _columns(records, layout.fields.values()), entries, _starts(counts), counts, entries, lambda _: Place()
        )
        columns.records[name] = by_step(by_member, entries, counts)
    return columns


def _columns(rows: Sequence[Record], columns: Iterable[Column]) -> dict[str, Values]:
    def values(column: Column) -> Values:
        cells = [row.values[column.name] for row in rows]
        given = np.array([column.name in row.given for row in rows], dtype=bool)
        known = np.array([each is not None for each in cells], dtype=bool)
        return Values(arrays.from_values(cells, column.type), given, known)

    return {each.name: values(each) for each in columns}


def members_at(members: Members, rows: Array) -> Members:
    """Some of them, with their records."""
    some = members_of({name: each.take(rows) for name, each in members.rows.values.items()}, len(rows))
    some.rows.problems = members.rows.problems.at(rows)
    for name, records in members.records.items():
        counts = records.counts[rows]
        some.records[name] = by_step(records, np.repeat(records.starts[rows], counts) + _steps(counts), counts)
    return some


def by_step(records: Records, entries: Array, counts: Array) -> Records:
    """Some `entries`, in order of member, with their values laid out so that each step lies together."""
    order = np.argsort(_steps(counts), kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    values = {name: each.take(records.rows[entries[order]]) for name, each in records.values.items()}
    return replace(
        records, values=values, rows=places, starts=_starts(counts), counts=counts, lines=records.lines[entries]
    )


def _starts(counts: Array) -> Array:
    return np.cumsum(counts) - counts


def _steps(counts: Array) -> Array:
    """For each record, its place among its member's."""
    return np.arange(counts.sum()) - np.repeat(_starts(counts), counts)


def plain_series(values: Array, value_type: Type) -> pl.Series:
    """Values that are not figures, from the form in which the batch evaluator holds them."""
    if value_type.kind is Kind.DATE:
        return pl.Series(values - np.int32(UNIX_EPOCH)).cast(pl.Date)
    if value_type.kind is Kind.PERIOD:
        distinct = pl.Series(values).unique().sort()
        texts = pl.Series([str(Period(*unpack(each))) for each in distinct], dtype=pl.String)
        return texts.gather(distinct.search_sorted(pl.Series(values)))
    return pl.Series(values.tolist(), dtype=pl.String) if value_type.textual else pl.Series(values, dtype=pl.Boolean)
