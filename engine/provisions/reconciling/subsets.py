"""Puts members' records in order again."""

from __future__ import annotations

import numpy as np

from provisions.evaluation.member_columns import by_step
from provisions.extracts.members import Records


def in_order_of(records: Records, field: str) -> Records:
    """Each member's records, sorted by a date that has changed."""
    days = records.values[field].data
    if not np.ndim(days):
        return records
    entries = np.lexsort((days[records.rows], np.repeat(np.arange(len(records.counts)), records.counts)))
    return by_step(records, entries, records.counts)
