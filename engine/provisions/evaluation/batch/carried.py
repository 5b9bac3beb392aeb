"""Figures that one run of an extract hands on to the next, under a plan that is nearly the same."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TypeAlias

from provisions.documents.plan import Rule
from provisions.evaluation.batch.block_sizing import BlockSize
from provisions.evaluation.batch.marked_rows import Marked

# By rule and step: its value on the calculation's own day, with nothing assumed.
Figures: TypeAlias = dict[tuple[Rule, int | None], Marked]
# What does not fit is worked out again.
_MOST_CELLS = 40_000_000


@dataclass
class Carried:
    """Its owner must `forget` whatever a change of plan reaches, and start afresh for other members."""

    # The same size gives the same blocks.
    size: BlockSize | None = None
    _blocks: dict[tuple[int, int], Figures] = field(default_factory=dict)

    def take(self, rows: slice) -> Figures:
        return self._blocks.pop((rows.start, rows.stop), {})

    def keep(self, rows: slice, figures: Figures) -> None:
        held = sum((stop - start) * len(each) for (start, stop), each in list(self._blocks.items()))
        if held + (rows.stop - rows.start) * len(figures) <= _MOST_CELLS:
            self._blocks[rows.start, rows.stop] = figures

    def forget(self, rules: Collection[Rule]) -> None:
        self._blocks = {
            rows: {key: value for key, value in figures.items() if key[0] not in rules}
            for rows, figures in self._blocks.items()
        }
