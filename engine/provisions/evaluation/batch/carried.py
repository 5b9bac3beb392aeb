"""Figures that one run of an extract hands on to the next, under a plan that is nearly the same."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TypeAlias

from provisions.documents.plan import Rule
from provisions.evaluation.batch.block_sizing import BlockSize
from provisions.evaluation.batch.marked_rows import Marked
from provisions.language import tree
from provisions.language.tree import Node

# By provision and step, or by term: its value on the calculation's own day, with nothing assumed.
Figures: TypeAlias = dict[tuple[Rule | Node, int | None], Marked]
# What does not fit is worked out again.
_MOST_CELLS = 40_000_000


def terms_of(formula: Node) -> list[Node]:
    """In `subtotal + round(...)`, a change to the subtotal need not reach the rest."""
    parts = formula.arguments if isinstance(formula, tree.Call) else ()
    return [each for each in parts if isinstance(each, tree.Call)] if len(parts) > 1 else []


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
        room = (_MOST_CELLS - held) // (rows.stop - rows.start)
        if len(figures) > room:
            figures = {key: value for key, value in figures.items() if isinstance(key[0], Rule)}
        if len(figures) <= room:
            self._blocks[rows.start, rows.stop] = figures

    def forget(self, stale: Collection[Rule | Node]) -> None:
        self._blocks = {
            rows: {key: value for key, value in figures.items() if key[0] not in stale}
            for rows, figures in self._blocks.items()
        }
