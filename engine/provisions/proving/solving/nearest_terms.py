"""Cuts a question down to the terms nearest to its root."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Any

from provisions.values.symbolic.terms import Term, Test

# Which branch is taken matters less often than what the branches hold.
_TO_A_CONDITION = 8


def past_the_nearest(root: Test, count: int) -> set[Term]:
    """The terms to leave free, so that a loose question holds only about `count` others."""
    waiting = [(0, root.serial, root)] if isinstance(root, Term) else []
    kept, free = set[Term](), set[Term]()
    while waiting:
        distance, _, term = heappop(waiting)
        if term in kept or term in free:
            continue
        # A sum is read in place by the comparison above it, so it is always kept.
        if len(kept) >= count and term.arguments and term.operator != "sum":
            free.add(term)
            continue
        kept.add(term)
        for step, each in _steps_from(term):
            if isinstance(each, Term):
                heappush(waiting, (distance + step, each.serial, each))
    return free


def _steps_from(term: Term) -> Iterator[tuple[int, Any]]:
    if term.operator == "choice":
        test, yes, no = term.arguments
        is_extreme = test.operator == "<=" and _parts(test.arguments[0]) <= _parts(yes) | _parts(no)
        yield from ((0 if is_extreme else _TO_A_CONDITION, test), (1, yes), (1, no))
    else:
        loosened = term.operator in ("round", "month length")
        yield from (
            (int(term.operator != "sum"), each) for each in (term.arguments[:1] if loosened else term.arguments)
        )


def _parts(x: Any) -> set[Term]:
    return set() if not isinstance(x, Term) else set(x.arguments) if x.operator == "sum" else {x}
