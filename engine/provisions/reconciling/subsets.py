"""Some of the members of an extract, with their records."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from provisions.extracts.members import Members, Records
from provisions.extracts.rows import Rows
from provisions.values.faults import Array


def members_at(members: Members, rows: Array) -> Members:
    """They can be worked out, but have no cells."""
    sheet = replace(members.rows.sheet, cells=[], lines=members.rows.sheet.lines[rows], faults={})
    values = {name: each.take(rows) for name, each in members.rows.values.items()}
    records = {name: _records_at(each, rows) for name, each in members.records.items()}
    return Members(
        Rows(sheet, values, members.rows.problems.at(rows)), members.identifiers.gather(rows), records=records
    )


def _records_at(records: Records, rows: Array) -> Records:
    counts = records.counts[rows]
    steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return _laid_out(records, np.repeat(records.starts[rows], counts) + steps, counts)


def in_order_of(records: Records, field: str) -> Records:
    """Each member's records, sorted again by a date that has changed."""
    days = records.values[field].data
    if not np.ndim(days):
        return records
    entries = np.lexsort((days[records.rows], np.repeat(np.arange(len(records.counts)), records.counts)))
    return _laid_out(records, entries, records.counts)


def _laid_out(records: Records, entries: Array, counts: Array) -> Records:
    starts, places = np.cumsum(counts) - counts, np.arange(len(entries))
    by_step = np.argsort(places - np.repeat(starts, counts), kind="stable")
    places[by_step] = np.arange(len(entries))
    values = {name: each.take(records.rows[entries[by_step]]) for name, each in records.values.items()}
    return Records(values, places, starts, counts, records.lines[entries], records.place)
