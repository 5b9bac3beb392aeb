"""A block of a table: the columns under one row of headings, and which key or value each of them has."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations

from provisions.documents.resolving.table_files.cells import Area, Spot
from provisions.documents.resolving.table_files.names import ROW_BY_COLUMN
from provisions.documents.resolving.table_files.wanted import MONTHS, Column, Wanted
from provisions.documents.resolving.table_files.words import is_open_end, vocabulary
from provisions.values.types import Kind


@dataclass(eq=False)
class Block:
    """A table may be printed as several, side by side or one beneath another."""

    # The rows that its headings take up, if any.
    top: range
    columns: range
    headings: Sequence[str]
    # The column of each key that runs down, and of the upper end of its bands if they have one.
    down: dict[Column, int]
    upper_ends: dict[Column, int] = field(default_factory=dict)
    # For each column of values, the headings that give the keys that run across.
    values: dict[int, dict[Column, Spot]] = field(default_factory=dict)
    # Its keys are named in so many words, so a fault beneath it is a fault in the table.
    named: bool = False
    # Why it cannot be read without more from the plan. This follows the file's name.
    unclear: str = ""
    rows: list[int] = field(default_factory=list)
    notes: list[int] = field(default_factory=list)

    @property
    def across(self) -> tuple[Column, ...]:
        return tuple(next(iter(self.values.values()), ()))

    @property
    def stub(self) -> int:
        return min(self.down.values())

    @property
    def used(self) -> list[int]:
        return sorted((*self.down.values(), *self.upper_ends.values(), *self.values))

    @property
    def is_row_by_column(self) -> bool:
        return self.headings[self.stub].casefold() == ROW_BY_COLUMN

    def has_keys(self, row: Sequence[str]) -> bool:
        for key, c in self.down.items():
            # The first band may have no lower end.
            is_open = key in self.upper_ends and is_open_end(row[c])
            if not key.read(row[self.upper_ends[key] if is_open else c]):
                return False
        return True

    def labels(self, area: Area, wanted: Wanted) -> dict[Column, list[str]]:
        """Of a grid whose rows are not yet settled: those that run down, as far as the figures go, and across."""
        stubs: list[str] = []
        for row in filter(any, area.rows[self.top.start + 1 :]):
            if row[self.stub] and any(wanted.is_figure(row[c]) for c in self.values):
                stubs.append(row[self.stub])
            elif stubs:
                break
        return {next(iter(self.down)): stubs, self.across[0]: [spot.text for spot in self.cells_across(self.across[0])]}

    def cells_across(self, key: Column) -> list[Spot]:
        return [spots[key] for spots in self.values.values() if key in spots]


def is_possible(labels: dict[Column, list[str]]) -> bool:
    """Whether the two keys of a grid could have these labels, or the grid must run the other way."""
    for key, other in permutations(labels):
        own, others, highest = key.starts(labels[key]), other.starts(labels[other]), key.key.highest
        limit = 12 if key.key is MONTHS else 200 if key.is_age else math.inf
        # One may be a slip, which must not turn the table over.
        if sum(not key.read(text) for text in labels[key]) + sum(each > limit for each in own) > 1:
            return False
        # A table may be printed beyond the plan's `max`, but does not start there.
        if own and isinstance(highest, Fraction) and key.type.kind is not Kind.PERCENT and min(own) > highest:
            return False
        # Nobody has served for longer than they have lived.
        is_service = vocabulary(key.name) - {"year", "of"} == {"service"} and other.name == "age"
        if is_service and own and others and min(own) > max(others):
            return False
    return True
