"""Works out the members who differ under variants of the plan, doing again only what each one changes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from provisions.documents.dependencies import AS_OF, Dependencies, Link
from provisions.documents.plan import Calculation, Plan, Rule
from provisions.evaluation.batch.block import Block
from provisions.evaluation.batch.block_sizing import BlockSize, TooLarge
from provisions.evaluation.batch.carried import Figures
from provisions.evaluation.batch.marked_rows import REFER
from provisions.evaluation.batch.outcomes import packed_for
from provisions.evaluation.exact.outcome import calculate
from provisions.evaluation.exact.working import Working
from provisions.evaluation.results import column_of, data_type, to_python
from provisions.extracts.members import Members
from provisions.language.tree import Node
from provisions.reconciling.slips.rewriting import Subject
from provisions.reconciling.slips.slip import Variant
from provisions.values.faults import Array

_SMALLEST_BLOCK = 64
# Most members whom a variant refers to the exact evaluator fail there, which is slow and tells nothing.
_FAILURES_BORNE = 2


class Tried(NamedTuple):
    """The figures mean something only where `ok`."""

    ok: Array
    ineligible: Array
    figures: dict[str, pl.Series]


class Varied(Dependencies):
    """Those of a variant, which shares most of its formulas with the plan."""

    def __init__(self, plan: Plan, known: dict[tuple[Node, ...], list[Link]]) -> None:
        self._known = known
        super().__init__(plan)

    def links_in(self, roots: Iterable[Node]) -> Iterator[Link]:
        if (key := tuple(roots)) not in self._known:
            self._known[key] = list(super().links_in(key))
        return iter(self._known[key])


class _Block(Block):
    def are_few(self, rows: Array) -> bool:
        """Even a few members stay in the block, which has most of their figures already."""
        return False


class Trials:
    """A requirement whose failure is an error checks our extract, so the other system is not held to it."""

    def __init__(self, subject: Subject, members: Members) -> None:
        self._subject, self._members = subject, members
        self._figures: Figures = {}
        # Members whom the arrays cannot settle under the plan itself. They always go to the exact evaluator.
        self._difficult = np.zeros(len(members), dtype=bool)
        everyone = slice(0, len(members))
        try:
            self._difficult = _in_arrays(subject.dependencies, subject.calculation, members, everyone, self._figures)[1]
        except TooLarge:
            self._figures = {}
        self._size = BlockSize(len(members), _SMALLEST_BLOCK)

    def under(self, variant: Variant, dependencies: Dependencies, members: Members | None = None) -> Tried:
        """`members` are the same ones, read again for a variant that needs more of them."""
        figures = self._unchanged_by(variant) if members is None else {}
        members = self._members if members is None else members
        members = variant.misread(members) if variant.misread else members
        calculation, size = variant.calculation, len(members)

        def work(rows: slice) -> tuple[Tried, Array]:
            known = figures if figures and rows == slice(0, size) else None
            return _in_arrays(dependencies, calculation, members, rows, known)

        def give_up(rows: slice) -> tuple[Tried, Array]:
            nobody = np.zeros(rows.stop - rows.start, dtype=bool)
            return Tried(nobody, nobody, _blanks(dependencies.plan, calculation, len(nobody))), ~nobody

        tried, referred = zip(*self._size.each(slice(0, size), work, give_up), strict=True)
        whole = Tried(
            np.concatenate([each.ok for each in tried]),
            np.concatenate([each.ineligible for each in tried]),
            {name: pl.concat(each.figures[name] for each in tried) for name in tried[0].figures},
        )
        return self._settled(whole, np.concatenate(referred), dependencies, calculation, members)

    def _unchanged_by(self, variant: Variant) -> Figures:
        subject = self._subject
        if variant.changed is None:
            return {}
        stale = set[str]().union(
            *(subject.dependencies.touched_by(each, subject.calculation) for each in variant.changed)
        )
        if AS_OF in stale:
            stale |= subject.dependencies.dated
        return {
            key: each for key, each in self._figures.items() if isinstance(key[0], Rule) and key[0].name not in stale
        }

    def _settled(
        self, tried: Tried, referred: Array, dependencies: Dependencies, calculation: Calculation, members: Members
    ) -> Tried:
        if not referred.any():
            return tried
        calculation, plan = _without_checks(calculation), dependencies.plan
        found, patience = {}, _FAILURES_BORNE
        for row in np.flatnonzero(referred).tolist():
            if patience > 0 or self._difficult[row]:
                outcome = calculate(Working(dependencies, calculation, members.member(row)))
                patience += 0 if self._difficult[row] else -1 if outcome.status == "error" else _FAILURES_BORNE
                tried.ineligible[row] = outcome.status == "ineligible"
                if outcome.status == "ok":
                    tried.ok[row], found[row] = True, outcome.outputs
        sources = np.arange(len(members))
        sources[list(found)] = np.arange(len(found)) + len(members)
        for output in calculation.outputs if found else ():
            values = [to_python(each[output.name], output.node.type, plan) for each in found.values()]
            column = tried.figures[output.name]
            tried.figures[output.name] = pl.concat([column, pl.Series(values, dtype=column.dtype)]).gather(sources)
        return tried


def _without_checks(calculation: Calculation) -> Calculation:
    kept = tuple(each for each in calculation.requirements if each.status == "ineligible")
    return replace(calculation, requirements=kept)


def _blanks(plan: Plan, calculation: Calculation, size: int) -> dict[str, pl.Series]:
    return {each.name: pl.Series(dtype=data_type(each.node.type, plan)).clear(size) for each in calculation.outputs}


def _in_arrays(
    dependencies: Dependencies, calculation: Calculation, members: Members, rows: slice, figures: Figures | None
) -> tuple[Tried, Array]:
    """With the rows that the arrays could not settle."""
    block, plan = _Block(dependencies, calculation, members, rows, figures), dependencies.plan
    sound = ~np.isin(np.arange(rows.start, rows.stop), list(members.rows.problems))
    eligible, referred, columns = sound, np.zeros(block.size, dtype=bool), {}
    with np.errstate(all="ignore"):
        for requirement in (each for each in calculation.requirements if each.status == "ineligible"):
            test = block.work(requirement.test)
            referred = referred | (eligible & test.marks.get(REFER, np.False_))
            eligible = eligible & test.data & ~referred
        for output in calculation.outputs:
            worked = block.work(output.rule)
            packed, too_large = packed_for(worked, output.node.type, plan, block.size)
            referred = referred | (eligible & (worked.marks.get(REFER, np.False_) | too_large.get(REFER, np.False_)))
            columns[output.name] = column_of([packed], output.node.type, plan)
    return Tried(eligible & ~referred, sound & ~eligible & ~referred, columns), referred
