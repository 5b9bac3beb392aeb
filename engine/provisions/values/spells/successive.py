"""A short cut for the commonest question: a total over a few spells, each of which lasts until the next starts."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from provisions.values import arithmetic
from provisions.values.arrays import Data, both
from provisions.values.faults import Array
from provisions.values.numbers import Numbers
from provisions.values.spells.terms import NEVER_STOPS, Arguments, Terms

_MOST_RECORDS = 40


def total_of(terms: Terms, given: Arguments[Data], whole: Callable[[Data], Array]) -> Array | None:
    """`None` if it does not apply. `whole` gives a value in whole units, whose totals are known to fit."""
    plain = terms.question in ("days_in", "total_over") and terms.counting == "days" and not terms.has_at_most
    if not (plain and terms.ending == "next" and not terms.spread and len(given.starts.items) <= _MOST_RECORDS):
        return None

    def weight(value: Data) -> Array:
        # A count of days fits in 32 bits, which are quicker.
        return whole(value) if isinstance(value, Numbers) else value

    first = given.first
    stop = np.maximum(given.last + np.int32(1), first)
    total, following, edge = np.int32(0), np.int32(NEVER_STOPS), stop
    records = zip(given.values.items, given.starts.items, given.starts.present, strict=True)
    for value, start, present in reversed(list(records)):
        if both(present, start > following).any():
            return None
        following = arithmetic.select(present, start, following)
        earlier = np.minimum(np.maximum(following, first), stop)
        total, edge = total + weight(value) * (edge - earlier), earlier
    return (total if given.otherwise is None else total + weight(given.otherwise) * (edge - first)).astype(np.int64)
