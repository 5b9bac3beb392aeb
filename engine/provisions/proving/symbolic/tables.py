"""A table, looked up at keys that are not known. It fails where the table has no entry."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import groupby
from typing import Any

from provisions.values.symbolic import dates, values
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.dates import Day, Length
from provisions.values.symbolic.terms import Figure, Terms, Test
from provisions.values.symbolic.values import FAILS, Result, Symbolic
from provisions.values.tables import Cell, Grid, Key, has_position, look_up_order, matched
from provisions.values.types import Kind


def unsettled(grid: Grid, wanted: Sequence[Symbolic], terms: Terms) -> Test:
    """Whether it depends on the calendar where a period falls among the keys."""
    tests = []
    for key, points, each in zip(grid.keys, grid.axes, wanted, strict=True):
        if isinstance(each, Length):
            compared = values.checked_less if key.match == "band" else values.checked_equal
            tests += [compared(each, values.lifted(point, terms)) for point in points]
            tests += [values.checked_less(values.lifted(key.highest, terms), each)] if key.highest else []
    return t.either(*(each.fails for each in tests))


def look_up(grid: Grid, wanted: Sequence[Symbolic], terms: Terms, spend: Callable[[int], None]) -> Result:
    def among(cells: list[Cell], order: list[int]) -> Result:
        """The keys at the places in `order` are yet to be matched."""
        spend(1)
        if not order:
            return FAILS if cells[0].value is None else Result(values.lifted(cells[0].value, terms))

        def point_of(cell: Cell) -> Any:
            return matched(grid.keys, cell.keys)[order[0]]

        groups = [(point, list(group)) for point, group in groupby(sorted(cells, key=point_of), point_of)]
        entry = cache(lambda index: among(groups[index][1], order[1:]))
        return _along(grid.keys[order[0]], wanted[order[0]], [point for point, _ in groups], entry, terms)

    found = among(list(grid.by_match.values()), look_up_order(grid.keys)) if grid.cells else FAILS
    return found.after(Result(None, unsettled(grid, wanted, terms)))


def _along(key: Key, x: Symbolic, axis: list[Any], entry: Callable[[int], Result], terms: Terms) -> Result:
    """Matches one key. `entry` gives the result at a point of its `axis`."""
    points = [values.lifted(point, terms) for point in axis]

    def on_point(index: int, otherwise: Result) -> Result:
        sides = x, points[index]
        hit = values.equal(*(map(values.folded, sides) if key.type.kind is Kind.TEXT else sides))
        return otherwise if hit is False else values.choose_result(hit, entry(index), otherwise)

    def from_point(index: int) -> Result:
        """For a key that is at least that point, and short of the next."""
        if key.match == "exact" or index + 1 == len(axis) or not all(map(has_position, axis[index : index + 2])):
            return on_point(index, FAILS)
        return on_point(index, _between(x, points[index : index + 2], entry(index), entry(index + 1)))

    if not key.type.ordered:
        return reduce(lambda result, index: on_point(index, result), range(len(points)), FAILS)
    result = by_halves(x, points, entry if key.match == "band" else from_point)
    if key.match == "band" and key.highest is not None:
        return values.choose_result(values.at_most(x, values.lifted(key.highest, terms)), result, FAILS)
    return result


def by_halves(x: Symbolic, starts: Sequence[Symbolic], result_from: Callable[[int], Result]) -> Result:
    """The result for the last of the ordered `starts` that `x` has reached. Those out of its reach are not asked."""

    def among(first: int, last: int) -> Result:
        if first == last:
            return result_from(first) if first >= 0 else FAILS
        middle = (first + last + 1) // 2
        reached = values.at_most(starts[middle], x)
        if isinstance(reached, bool):
            return among(middle, last) if reached else among(first, middle - 1)
        return values.choose_result(reached, among(middle, last), among(first, middle - 1))

    return among(-1, len(starts) - 1)


def _position(point: Symbolic) -> Figure:
    if isinstance(point, Length):
        return point.months
    return dates.ordinal(point) if isinstance(point, Day) else point


def _between(x: Symbolic, points: Sequence[Symbolic], below: Result, above: Result) -> Result:
    if below.value is None or above.value is None:
        return FAILS
    start, end = map(_position, points)
    # The share is held between 0 and 1 for every member, so that the value keeps within the table's own limits.
    share = t.multiply(
        t.subtract(t.larger(t.smaller(_position(x), end), start), start), t.inverse(t.subtract(end, start))
    )
    value = t.add(below.value, t.multiply(share, t.subtract(above.value, below.value)))
    odd_days = t.negation(t.equal(x.days, 0)) if isinstance(x, Length) else False
    return Result(value, odd_days).after(below, above)
