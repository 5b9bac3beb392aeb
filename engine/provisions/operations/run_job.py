"""Works out an extract part by part, so that memory stays level however large it is."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from provisions.documents.dependencies import Dependencies
from provisions.evaluation.as_read import AsRead
from provisions.evaluation.batch.carried import Carried
from provisions.evaluation.batch.outcomes import Progress, evaluate
from provisions.evaluation.causes import Causes
from provisions.evaluation.out_of_line import Amounts
from provisions.evaluation.results import Results, Tally, results_of
from provisions.evaluation.row_messages import RowMessages
from provisions.extracts.members import Members
from provisions.operations.extract_parts import Extract, Part
from provisions.operations.loaded_plan import Portable
from provisions.reports.result_files import frame_files
from provisions.values.cores import on_all_cores


@dataclass(frozen=True)
class _Done:
    """The results of a part, without the plan, which a worker need not send back."""

    tally: Tally
    rows: Any
    messages: RowMessages | None = None
    as_read: Sequence[AsRead] = ()


@dataclass(frozen=True)
class Job:
    """With a `file_format`, a part's rows come back ready to write."""

    rules: Portable[Dependencies]
    calculation: str
    exact: bool = False
    file_format: str | None = None
    bom: bool = False
    # Sum up the causes of problems, and the sizes of amounts.
    reviewed: bool = False
    keeps_inputs: bool = False

    def results(self, members: Members, **how: Any) -> Results:
        dependencies = self.rules.value
        calculation = dependencies.plan.calculation(self.calculation)
        outcomes = evaluate(dependencies, calculation, members, self.exact, **how)
        results = results_of(dependencies.plan, calculation, members, outcomes)
        if self.reviewed and results.messages:
            results.tally.causes = Causes.of(results.by_member, results.messages)
            results.tally.amounts = Amounts.of(results.plan, calculation, members, results.by_member)
        if self.keeps_inputs:
            are_ok = (results.by_member["status"] == "ok").to_numpy()
            results.as_read = [AsRead.of(dependencies, calculation, members, are_ok)]
        return results

    def one_part(self, part: Part, **how: Any) -> _Done:
        dependencies = self.rules.value
        results = self.results(
            part.assembled(dependencies.needs(dependencies.plan.calculation(self.calculation))), **how
        )
        if not self.file_format:
            return _Done(results.tally, results.by_member, results.messages, results.as_read)
        if self.file_format == "parquet":
            return _Done(results.tally, results.frame)
        text = frame_files.in_slices(results.frame, results.types, self.file_format, self.bom, not part.number)
        return _Done(results.tally, list(text))

    def run(
        self,
        extract: Extract,
        progress: Progress | None = None,
        write: Callable[[Any], None] | None = None,
        carried: Carried | None = None,
    ) -> Results:
        """With `write`, each part's rows are handed to that, and are not kept."""
        # A part that is alone on this machine has every core, and can use figures from an earlier run.
        is_alone = len(extract.lengths) == 1 and extract.share_out is on_all_cores
        how: dict[str, Any] = {"progress": progress, "carried": carried} if is_alone else {"threads": 1}
        tally, kept = Tally(), []
        for done in (map if is_alone else extract.share_out)(partial(self.one_part, **how), extract.parts()):
            tally.add(done.tally)
            if write:
                write(done.rows)
            else:
                kept.append(done)
            if progress and not is_alone:
                progress(tally.rows, sum(extract.lengths))
        plan = self.rules.value.plan
        results = Results(plan, plan.calculation(self.calculation), tally, None)
        if kept:
            results.kept = pl.concat(each.rows for each in kept)
            results.messages = RowMessages.joined([each.messages for each in kept if each.messages])
            results.as_read = [each for done in kept for each in done.as_read]
        return results
