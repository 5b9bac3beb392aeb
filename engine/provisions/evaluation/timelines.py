"""The steps of a timeline, for one member and for a block."""

from __future__ import annotations

from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np

from provisions.documents.plan import Timeline
from provisions.extracts.records import LONGEST_HISTORY
from provisions.values import arithmetic, arrays, calendar
from provisions.values.arrays import Data
from provisions.values.faults import Array, Fault, Referred
from provisions.values.periods import Period, pack


def length(timeline: Timeline, start: Any, until: Any) -> int:
    every = timeline.every
    if until < start:
        return 0
    if isinstance(every, Fraction):
        steps = (until - start) // every + 1
    elif every.months:
        steps = calendar.complete_months(start, until, timeline.missing_day) // every.months + 1
    else:
        steps = (until - start).days // every.days + 1
    if steps > LONGEST_HISTORY:
        message = f"the timeline {timeline.name} has {steps:,} steps, more than the limit of {LONGEST_HISTORY:,}"
        raise Fault("history-too-long", message)
    return int(steps)


def length_array(timeline: Timeline, start: Data, until: Data) -> Referred:
    every = timeline.every
    outside = np.False_
    if isinstance(every, Fraction):
        distance = arithmetic.integers(arithmetic.subtract(until, start), 10**15)
        steps, outside = distance.data // min(int(every), 10**16) + 1, distance.rows
    elif every.months:
        months = calendar.complete_months_array(start, until, timeline.missing_day)
        steps = (months // every.months + 1) * (until >= start)
    else:
        steps = (until - start) // every.days + 1
    return Referred(np.maximum(steps, 0) * (steps <= LONGEST_HISTORY), outside | (steps > LONGEST_HISTORY))


def step(timeline: Timeline, start: Any, index: int) -> date | Fraction:
    """Counted from the start, so that a step that falls short in February does not pull back the later ones."""
    every = timeline.every
    if isinstance(every, Fraction):
        return Fraction(start + every * index)
    return calendar.add(start, Period(every.months * index, every.days * index), timeline.missing_day)


def step_array(timeline: Timeline, start: Data, index: int) -> Data:
    every = timeline.every
    if isinstance(every, Fraction):
        return arithmetic.add(start, arrays.constant(every * index))
    days: Array = calendar.add_array(start, np.int64(pack(every) * index), timeline.missing_day).data
    return days
