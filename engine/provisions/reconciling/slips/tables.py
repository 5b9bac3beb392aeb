"""A neighbouring row or column of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from provisions.documents.plan import Rule
from provisions.reconciling.slips.rewriting import Subject
from provisions.reconciling.slips.slip import Slip, Variant
from provisions.values.tables import Cell, Grid


def neighbouring_rows(subject: Subject) -> Iterator[Slip]:
    for rule in subject.rules:
        grids = [each.version.body for each in rule.in_force if isinstance(each.version.body, Grid)]
        for index, key in enumerate(rule.keys) if grids else ():
            across = any(each.shape.across == index for each in grids)
            steps = {"column" if across else "row": 1}
            if across and any(each.shape.by_months for each in grids):
                steps["row"] = 12
            for line, step in steps.items():
                for way, sign in (("before", -1), ("after", 1)):
                    shift = partial(_shifted, index=index, by=sign * step)
                    words = f"the {line} {way} the right one used, by {key.name}"
                    yield Slip("table", rule.name, words, [_variant(subject, rule, shift)])
            for way, by in (("before", 0), ("after", 1)) if key.match == "interpolate" else ():
                words = f"the row {way} used, with no interpolation by {key.name}"
                yield Slip("table", rule.name, words, [_variant(subject, rule, partial(_stepped, index=index, by=by))])


def _variant(subject: Subject, rule: Rule, change: Callable[[Grid], Grid]) -> Variant:
    return subject.with_rules({rule.name: rule.with_bodies(Grid, change)})


def _shifted(grid: Grid, index: int, by: int) -> Grid:
    """A cell with no such neighbour keeps its value. Words are neighbours as they stand in the file."""
    lines: dict[Any, list[Cell]] = {}
    for keys, cell in grid.cells.items():
        if cell.value is not None:
            lines.setdefault(keys[:index] + keys[index + 1 :], []).append(cell)
    cells = dict(grid.cells)
    for line in lines.values():
        if grid.keys[index].type.ordered:
            line.sort(key=lambda cell: cell.keys[index])
        for place, cell in enumerate(line):
            if 0 <= place + by < len(line):
                cells[cell.keys] = replace(cell, value=line[place + by].value)
    return replace(grid, cells=cells)


def _stepped(grid: Grid, index: int, by: int) -> Grid:
    keys = tuple(replace(key, match="band") if place == index else key for place, key in enumerate(grid.keys))
    return replace(_shifted(grid, index, by), keys=keys)
