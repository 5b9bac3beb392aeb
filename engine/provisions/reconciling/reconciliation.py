"""A finished reconciliation: its rows, and what they add up to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from provisions.evaluation.results import Results, refuse_clash
from provisions.messages import AS_FLAGS, Message, Wording
from provisions.reconciling import agreement
from provisions.reconciling.causes import Cause, ranked, worth_naming
from provisions.reconciling.compared import Compared
from provisions.reconciling.slips.slip import Slip
from provisions.reconciling.their_figures import type_of
from provisions.reconciling.verdicts import STATUSES, Verdicts
from provisions.values.faults import Array
from provisions.values.types import INTEGER, Kind, Type, list_of


class Stake(NamedTuple):
    """The members whose figure is higher than ours, and by how much in all; then those whose figure is lower."""

    overpaid_members: int
    overpaid: Decimal
    underpaid_members: int
    underpaid: Decimal


@dataclass(eq=False)
class Reconciliation:
    """`fits` has an entry for each of the `suspects`, which are rows of the reconciliation."""

    results: Results
    compared: Sequence[Compared]
    verdicts: Verdicts
    identifiers: pl.Series
    # Empty if their figures are in the extract.
    their_file: str
    suspects: Array
    fits: Mapping[Slip, Array]
    slips_tried: int
    notices: Sequence[Message]

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict(zip(STATUSES, np.bincount(self.verdicts.codes, minlength=len(STATUSES)).tolist(), strict=True))

    @property
    def all_agree(self) -> bool:
        """A member whom we find ineligible, and whom they give nothing, is no disagreement. Someone must agree."""
        counts, verdicts = self.counts, self.verdicts
        faults = counts["differs"] or counts["error"] or self.results.tally.strays
        return bool(counts["agrees"]) and not (faults or (verdicts.paid_though_ineligible | verdicts.only_ours).any())

    @cached_property
    def _named(self) -> dict[Slip, Array]:
        return worth_naming(self.fits)

    @cached_property
    def causes(self) -> list[Cause]:
        """The most telling first, and any who are unexplained last. Their members are rows of the reconciliation."""
        causes = [Cause(each.slips, self.suspects[each.members]) for each in ranked(self._named)]
        left = self.verdicts.differing | self.verdicts.paid_though_ineligible
        for cause in causes:
            left[cause.members] = False
        return [*causes, Cause((), np.flatnonzero(left))] if left.any() else causes

    @cached_property
    def other_causes(self) -> dict[Slip, Array]:
        """For each slip, the rows that it fits though another is their likely cause."""
        found = {slip: self.suspects[rows] for slip, rows in self._named.items()}
        for cause in self.causes:
            for slip in cause.slips:
                found[slip] = np.setdiff1d(found[slip], cause.members)
        return {slip: rows for slip, rows in found.items() if len(rows)}

    @cached_property
    def _gaps(self) -> dict[str, tuple[pl.Series, pl.Series]]:
        verdicts, found = self.verdicts, {}
        for each in (each for each in self.compared if each.is_money):
            counted = pl.Series(verdicts.differs[each.name] | verdicts.paid_though_ineligible)
            theirs = pl.select(pl.when(counted).then(verdicts.theirs[each.name])).to_series()
            found[each.name] = agreement.over_and_under(verdicts.ours[each.name], theirs, each.tolerance)
        return found

    def stakes(self, rows: Array | None = None) -> dict[str, Stake]:
        """By money output. They are not added together, since one may be part of another."""
        found = {}
        for name, gaps in self._gaps.items():
            over, under = gaps if rows is None else (each.gather(rows) for each in gaps)
            overpaid, underpaid = Decimal(over.sum()), Decimal(under.sum())
            found[name] = Stake(int((over > 0).sum()), overpaid, int((under > 0).sum()), underpaid)
        return found

    def largest(self, compared: Compared, most: int) -> list[int]:
        """The rows that differ most in an output, or if it has no size, the first that differ."""
        name, verdicts = compared.name, self.verdicts
        if compared.is_money:
            sizes = self._gaps[name][0] + self._gaps[name][1]
        elif f"{name}_difference" in self.types and not compared.type.item:
            sizes = self.frame[f"{name}_difference"].abs().set(pl.Series(~verdicts.differs[name]), None)
        else:
            sizes = pl.Series(verdicts.differs[name]).cast(pl.Int8)
        rows = pl.DataFrame({"size": sizes}).with_row_index().filter(pl.col("size") > 0)
        return rows.sort("size", descending=True, maintain_order=True)["index"].head(most).to_list()

    @cached_property
    def types(self) -> dict[str, Type]:
        """Of the columns of figures in `frame`."""
        types: dict[str, Type] = {}
        for each in self.compared:
            types |= {f"{each.name}_ours": each.type, f"{each.name}_theirs": (theirs := type_of(each))}
            if theirs.single.numeric:
                types[f"{each.name}_difference"] = theirs
            elif theirs.single.kind is Kind.DATE:
                types[f"{each.name}_difference"] = list_of(INTEGER) if theirs.item else INTEGER
        return types

    @cached_property
    def frame(self) -> pl.DataFrame:
        """Its messages are worded as in a file."""
        verdicts = self.verdicts
        columns = [self.identifiers.alias("member_id"), pl.Series("status", STATUSES).gather(verdicts.codes)]
        for each in self.compared:
            ours, theirs = verdicts.ours[each.name], verdicts.theirs[each.name]
            columns += [ours.alias(f"{each.name}_ours"), theirs.alias(f"{each.name}_theirs")]
            if (name := f"{each.name}_difference") in self.types:
                gap = agreement.difference(ours, theirs)
                if each.is_money:  # We would pay nothing.
                    gap = theirs.cast(gap.dtype).zip_with(pl.Series(verdicts.paid_though_ineligible), gap)
                columns.append(gap.alias(name))
        columns += [*self._cause_columns(), verdicts.messages(AS_FLAGS)]
        kept = verdicts.ours.get_columns()[verdicts.ours.get_column_index("message") + 1 :]
        refuse_clash(kept, {each.name for each in columns})
        return pl.DataFrame([*columns, *kept])

    def worded(self, wording: Wording) -> pl.DataFrame:
        return self.frame.with_columns(self.verdicts.messages(wording))

    def _cause_columns(self) -> list[pl.Series]:
        size = len(self.identifiers)
        likely = np.full(size, len(self.causes))
        for number, cause in enumerate(self.causes):
            likely[cause.members] = number
        others: dict[int, list[str]] = {}
        for slip, rows in self.other_causes.items():
            words = str(slip)
            for row in rows.tolist():
                others.setdefault(row, []).append(words)
        places = np.full(size, len(others))
        places[list(others)] = np.arange(len(others))
        return [
            pl.Series("likely_cause", [*map(str, self.causes), None], pl.String).gather(likely),
            pl.Series("other_causes", [*map("; ".join, others.values()), None], pl.String).gather(places),
        ]
