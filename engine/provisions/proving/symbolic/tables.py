"""A table, looked up at keys that are not known. It fails where the table has no entry."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

from provisions.values.symbolic import dates, values
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.dates import Day, Length
from provisions.values.symbolic.terms import Figure, Terms, Test
from provisions.values.symbolic.values import FAILS, Result, Symbolic
from provisions.values.tables import Cell, Grid, has_position, look_up_order, matched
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
        spend(1)
        if not order:
            return FAILS if cells[0].value is None else Result(values.lifted(cells[0].value, terms))
        k, key = order[0], grid.keys[order[0]]

        def point_of(cell: Cell) -> Any:
            return matched(grid.keys, cell.keys)[k]

        groups = [(point, list(group)) for point, group in groupby(sorted(cells, key=point_of), point_of)]
        points = [values.lifted(point, terms) for point, _ in groups]
        found: dict[int, Result] = {}

        def entry(index: int) -> Result:
            if index not in found:
                found[index] = among(groups[index][1], order[1:])
            return found[index]

        def on_point(index: int, otherwise: Result) -> Result:
            sides = wanted[k], points[index]
            hit = values.equal(*(map(values.folded, sides) if key.type.kind is Kind.TEXT else sides))
            return otherwise if hit is False else values.choose_result(hit, entry(index), otherwise)

        def from_point(index: int) -> Result:
            """For a key that is at least that point, and short of the next."""
            if key.match == "band":
                return entry(index)
            if (
                key.match == "exact"
                or index + 1 == len(points)
                or not all(has_position(each) for each, _ in groups[index : index + 2])
            ):
                return on_point(index, FAILS)
            return on_point(index, _between(wanted[k], points[index : index + 2], entry(index), entry(index + 1)))

        if not key.type.ordered:
            result = FAILS
            for index in range(len(points)):
                result = on_point(index, result)
            return result
        result = by_halves(wanted[k], points, from_point)
        if key.match == "band" and key.highest is not None:
            result = values.choose_result(values.at_most(wanted[k], values.lifted(key.highest, terms)), result, FAILS)
        return result

    found = among(list(grid.by_match.values()), look_up_order(grid.keys)) if grid.cells else FAILS
    return found.after(Result(None, unsettled(grid, wanted, terms)))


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
