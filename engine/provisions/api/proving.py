"""Proving what no member can do, or finding one who can."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import polars as pl

from provisions.api.plans import Plan, loaded_from
from provisions.api.reports import Report
from provisions.operations.audit import proving
from provisions.operations.plans.selection import PathLike

_Verdict = Literal["never", "found", "unknown"]


class Proof(Report):
    """Get one from `prove`. `to_dict()` has the verdicts for each output, their reasons and their bounds."""

    def __init__(self, _proved: proving.Proved) -> None:
        super().__init__(_proved.rendition)
        self._proved, self._proof = _proved, _proved.proof

    @property
    def holds(self) -> bool:
        """Whether it is proved that nobody loses; or with one plan, that nobody fails."""
        return self._proved.holds

    @property
    def loses(self) -> _Verdict | None:
        """None with one plan."""
        return self._proved.verdict("loses") if self._proof.subject.compares else None

    @property
    def gains(self) -> _Verdict | None:
        """None with one plan."""
        return self._proved.verdict("gains") if self._proof.subject.compares else None

    @property
    def fails(self) -> _Verdict | None:
        """None with two plans."""
        return None if self._proof.subject.compares else self._proved.verdict("fails")

    @property
    def witnesses(self) -> pl.DataFrame:
        """The members found, as an extract that `Plan.run` takes."""
        return self._proved.witnesses

    @property
    def witness_records(self) -> dict[str, pl.DataFrame]:
        """Their records, as `Plan.run` takes them."""
        return self._proved.witness_records

    def write_witnesses(self, path: PathLike) -> dict[str, Path]:
        """Returns the files of records that it wrote beside `path`. A workbook holds them as sheets instead."""
        return self._proved.write_witnesses(Path(path))


def prove(
    old: Plan | PathLike,
    new: Plan | PathLike | None = None,
    *,
    calculation: str | None = None,
    where: str | None = None,
    that: str | None = None,
    time_limit: float = proving.TIME_LIMIT,
    most_records: int | None = None,
    most_steps: int | None = None,
    without: Sequence[str] = (),
) -> Proof:
    """With two plans: can any possible member lose, or gain? With one: can any hit an error, or break `that`?

    With no `calculation`, it asks of each in turn. `where` narrows the members. `time_limit` is in seconds, for each
    calculation. A proof covers histories of any length, unless
    `most_records` or `most_steps` narrows it to members with no more records of each kind, or steps of a timeline.
    """
    limits = proving.limits_from(time_limit, most_records, most_steps)
    plans = [loaded_from(each) for each in (old, new) if each is not None]
    return Proof(proving.prove(plans, calculation, where=where, that=that, limits=limits, without=without))
