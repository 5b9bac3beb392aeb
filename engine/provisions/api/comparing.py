"""Comparing two plans."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import polars as pl

from provisions.api.arguments import PathLike, ReadOptions, day_from, reading_for
from provisions.api.plans import Plan, load
from provisions.api.portable import Portable
from provisions.api.reports import Report
from provisions.api.running import Job
from provisions.diagnostics import ProvisionsError
from provisions.documents import plan as resolved
from provisions.documents.dependencies import Dependencies
from provisions.evaluation.results import Results
from provisions.extracts.members import Members
from provisions.extracts.saving import check_target, replacing
from provisions.extracts.sources import is_dask_frame
from provisions.reports import files
from provisions.values.types import BOOLEAN

if TYPE_CHECKING:
    from provisions.audit.changes import Differences
    from provisions.audit.impact import Impact


class Comparison(Report):
    """What differs between two plans, and whom it affects. Get one from `compare`."""

    def __init__(self, _found: Differences, _impact: Impact | None, _files_read: Sequence[Path]) -> None:
        from provisions.reports import comparison

        super().__init__(
            lambda: comparison.page(_found, _impact), lambda: comparison.data(_found, _impact), _files_read
        )
        self._found, self._impact = _found, _impact

    @property
    def differs(self) -> bool:
        """In effect or in wording."""
        return bool(self._found.changes or self._found.wording or (self._impact and self._impact.counts["changed"]))

    def _measured(self) -> Impact:
        if self._impact is None:
            raise ProvisionsError("Results by member need an extract: give --members and --calculation.")
        return self._impact

    def by_member(self) -> pl.DataFrame:
        """A row for each member, with the status and each output before and after, and the change."""
        return self._measured().by_member

    def write_by_member(self, path: PathLike) -> None:
        """In any format that `Run.write` takes."""
        impact, target = self._measured(), Path(path)
        file_format, types = files.format_of(target), impact.types | {"changed": BOOLEAN}
        check_target(target, self._files_read)
        with replacing(target) as stream:
            if file_format == "xlsx":
                from provisions.reports.results_workbook import add_frame
                from provisions.reports.workbook import new_book

                with new_book(stream, impact.new.plan.currency) as book:
                    add_frame(book, "Members", impact.by_member, types)
            else:
                files.write_frame(impact.by_member, types, stream, file_format)


def compare(
    old: Plan | PathLike,
    new: Plan | PathLike,
    *,
    old_on: date | str | None = None,
    new_on: date | str | None = None,
    calculation: str | None = None,
    members: Any = None,
    records: Mapping[str, Any] | None = None,
    scheduler: Any = None,
    **options: Unpack[ReadOptions],
) -> Comparison:
    """Compare two plans by meaning; with `old_on` and `new_on`, only what is in force on those days.

    With `calculation` and `members`, also run both. The other arguments are as for `Plan.run`.
    """
    from provisions.audit import impact

    if (calculation is None) != (members is None):
        raise ProvisionsError("To measure the effect on members, give both --members and --calculation.")
    if (old_on is None) != (new_on is None):
        raise ProvisionsError("To compare what is in force on two days, give both --old-on and --new-on.")
    plans = [each if isinstance(each, Plan) else load(each) for each in (old, new)]
    found = _differences(plans[0], plans[1], old_on, new_on)
    files_read = [path for plan in plans for path in plan._files_read(members, *(records or {}).values())]
    if calculation is None:
        return Comparison(found, None, files_read)
    for plan in plans:
        plan._plan.calculation(calculation)
    read: list[tuple[Any, Members]] = []

    def run(plan: resolved.Plan, step: int) -> Results:
        # An option may name an input, or records, that only the other side has.
        rules = Portable(_with_both(plan, found), _at_step, plans, old_on, new_on, calculation, step)
        job = Job(rules, calculation, reading_for(rules.value.plan, options), records or {})
        if scheduler is not None or is_dask_frame(members):
            return job.run(members, scheduler)
        # The extract is read again only for a plan that asks something else of it.
        asks = rules.value.needs(plan.calculations[calculation]), job.reading, plan.identifier
        if (extract := next((extract for asked, extract in read if asked == asks), None)) is None:
            read.append((asks, extract := job.read(members)))
        return job.results(extract)

    return Comparison(found, impact.measure(found, calculation, run), files_read)


def _differences(old: Plan, new: Plan, *days: date | str | None) -> Differences:
    from provisions.audit import differences
    from provisions.audit.changes import Side

    sides = (
        Side(plan._label, plan._plan, plan._selection.known_at, day_from(day, "comparison"), plan._committed)
        for plan, day in zip((old, new), days, strict=True)
    )
    return differences.compare(*sides)


def _with_both(plan: resolved.Plan, found: Differences) -> Dependencies:
    old, new = found.old.plan, found.new.plan
    inputs, records = {**old.inputs, **new.inputs, **plan.inputs}, {**old.records, **new.records, **plan.records}
    return Dependencies(replace(plan, inputs=inputs, records=records))


def _at_step(old: Plan, new: Plan, old_on: Any, new_on: Any, calculation: str, step: int) -> Dependencies:
    from provisions.audit.steps import steps

    found = _differences(old, new, old_on, new_on)
    between = [plan for _, plan in steps(found, calculation)] if step > 0 else []
    return _with_both([found.old.as_run, *between, found.new.as_run][step], found)
