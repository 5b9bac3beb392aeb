"""The highest total of so many items, taken from anywhere or one after another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from provisions.values import arithmetic, arrays
from provisions.values.arithmetic import ZERO
from provisions.values.arrays import Lists
from provisions.values.faults import Array
from provisions.values.numbers import Numbers
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.terms import Figure
from provisions.values.symbolic.values import Items


class BestTotal(NamedTuple):
    exact: Callable[[Sequence[Fraction], int], Fraction]
    array: Callable[[Lists, int], Numbers]
    symbolic: Callable[[Items, Figure], Figure]


def _anywhere(items: Sequence[Fraction], size: int) -> Fraction:
    return sum(sorted(items)[-size:], Fraction(0))


def _anywhere_array(items: Lists, size: int) -> Numbers:
    """Keeps the highest so far in order, passing each newcomer down the ranks."""
    ranks: list[Numbers] = [ZERO] * size
    seen: Array = np.int64(0)
    for step, (item, present) in enumerate(items.pairs):
        for rank in range(min(size, step + 1)):
            held = ranks[rank]
            winner = arrays.choose(seen > rank, arithmetic.maximum(held, item), item)
            ranks[rank], item = arrays.choose(present & (seen >= rank), winner, held), arithmetic.minimum(held, item)
        seen = seen + present
    return reduce(arithmetic.add, ranks)


def _anywhere_symbolic(items: Items, wanted: Figure) -> Figure:
    """An item counts if fewer than `wanted` beat it. The earlier wins a tie."""
    pairs, parts = list(items.pairs), []
    for index, (value, present) in enumerate(pairs):
        ahead = [
            t.one_if(t.both(there, (t.at_most if k < index else t.less)(value, other)))
            for k, (other, there) in enumerate(pairs)
            if k != index
        ]
        parts.append(t.choose(t.both(present, t.less(t.add(*ahead), wanted)), value, 0))
    return t.add(*parts)


def _consecutive(items: Sequence[Fraction], size: int) -> Fraction:
    totals = list(accumulate(items, initial=Fraction(0)))
    return max(later - earlier for earlier, later in zip(totals, totals[size:], strict=False))


def _consecutive_array(items: Lists, size: int) -> Numbers:
    """`tails[k]` is the total of the latest k + 1 items."""
    tails: list[Numbers] = [ZERO] * size
    best: Numbers = ZERO
    seen: Array = np.int64(0)
    for item, present in items.pairs:
        longer = [arithmetic.add(tail, item) for tail in (ZERO, *tails[:-1])]
        tails = [arrays.choose(present, new, old) for new, old in zip(longer, tails, strict=True)]
        seen = seen + present
        best = arrays.choose(seen > size, arithmetic.maximum(best, tails[-1]), tails[-1])
    return best


def _consecutive_symbolic(items: Items, wanted: Figure) -> Figure:
    packed = items.without_gaps()
    figures = [t.choose(present, value, 0) for value, present in packed.pairs]
    total = t.add(*figures)
    for size in range(max(int(t.low(wanted)), 1), min(int(t.high(wanted)) + 1, len(figures))):
        best = t.add(*figures[:size])
        for end in range(size, len(figures)):
            best = t.choose(packed.present[end], t.larger(best, t.add(*figures[end - size + 1 : end + 1])), best)
        total = t.choose(t.equal(wanted, size), best, total)
    return total


ANYWHERE = BestTotal(_anywhere, _anywhere_array, _anywhere_symbolic)
CONSECUTIVE = BestTotal(_consecutive, _consecutive_array, _consecutive_symbolic)
