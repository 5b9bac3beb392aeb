"""Runs one extract under each plan of a comparison, working out again only what has changed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from provisions.audit.successive_plans import Successive
from provisions.documents.dependencies import Needs, formulas_of
from provisions.evaluation.batch.carried import Carried, terms_of
from provisions.evaluation.batch.outcomes import Progress, evaluate
from provisions.evaluation.results import Results, results_of
from provisions.extracts.members import Members
from provisions.operations.run_job import Job


@dataclass
class Runs:
    """Each plan must have been made with the one before it as its `earlier`."""

    source: Any
    _read: list[tuple[Any, Members]] = field(default_factory=list)
    _last: tuple[Successive, Needs, Members] | None = None
    _carried: Carried = field(default_factory=Carried)

    def results(self, job: Job, rules: Successive, progress: Progress | None) -> Results:
        plan, last = rules.plan, self._last
        calculation = plan.calculations[job.calculation]
        needs = last[1] if last and rules.wired_alike else rules.needs(calculation)
        # The extract is read again only for a plan that asks something else of it.
        asks = needs, job.reading, plan.identifier
        if (members := next((extract for asked, extract in self._read if asked == asks), None)) is None:
            self._read.append((asks, members := job.read(self.source)))
        stale = rules.reached_by_changes(calculation.as_of)
        if last and members is last[2] and stale is not None:
            # A rule that has been replaced may come back, after what it uses has changed.
            replaced = [last[0].plan.rules[name] for name in rules.changed or ()]
            terms = (term for rule in replaced for formula in formulas_of(rule) for term in terms_of(formula))
            self._carried.forget({*stale, *replaced, *terms})
        else:
            self._carried = Carried()
        self._last = rules, needs, members
        outcomes = evaluate(rules, calculation, members, progress=progress, carried=self._carried)
        return results_of(plan, calculation, members, outcomes)
