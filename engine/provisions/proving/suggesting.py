"""Finds a member for each small edit that no example would notice."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from provisions.diagnostics import Span
from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import formula_rule
from provisions.documents.resolving.examples import Example
from provisions.documents.resolving.resolver import Resolved
from provisions.evaluation.exact.outcome import calculate
from provisions.evaluation.exact.working import Working
from provisions.evaluation.examples import try_example
from provisions.proving.proof import seeds_from
from provisions.proving.prover import Finding, Limits, Prover
from provisions.proving.small_edits import Edit, edits_of
from provisions.proving.solving.solver import Solver
from provisions.proving.subject import Question, Side, Subject
from provisions.proving.trials import Trial

# Short histories make examples that a person can work out.
_LIMITS = Limits(most_records=3, most_steps=4, search=1_500, crowd=0, efforts=(1_500_000,))
_MOST_SEEDS = 20


@dataclass
class Suggestion:
    """`questions` are those that the member answers: the results that the edits would change."""

    trial: Trial
    edits: list[Edit] = field(default_factory=list)
    questions: set[Question] = field(default_factory=set)

    def add(self, edit: Edit, trial: Trial) -> None:
        self.edits.append(edit)
        self.questions |= {each for each in trial.answers if each.asked == "changes"}


@dataclass
class Suggestions:
    members: list[Suggestion] = field(default_factory=list)
    tried: int = 0
    # Edits that no example notices: those proved to change nothing for short histories, and those left undecided.
    idle: list[Edit] = field(default_factory=list)
    undecided: list[Edit] = field(default_factory=list)


def suggest(variants: Sequence[Resolved], examples: Sequence[Example], seconds: float) -> Suggestions:
    """`variants` are the plan, and then the plan with each proposed amendment."""
    end, result, seen = time.monotonic() + seconds, Suggestions(), set()
    passing = [(each, _versions_near(each)) for each in examples if not try_example(each).failures]
    gaps = []
    for resolved in variants:
        for edit in edits_of(resolved.plan):
            if (key := (edit.rule.name, edit.span, edit.supposing)) not in seen and time.monotonic() < end:
                near = [each for each, used in passing if (edit.rule.name, edit.version.span) in used]
                if not _is_noticed(edit, near):
                    gaps.append(_Gap(edit, _settings_for(resolved, variants[0], near), [*near, *examples], result))
            elif key not in seen:
                result.undecided.append(edit)
            seen.add(key)
    result.tried = len(seen)
    with Solver() as solver:
        for done, gap in enumerate(gaps):
            left = end - time.monotonic()
            share = min(left, 4 * left / (len(gaps) - done))
            gap.fill(solver, time.monotonic() + share)
    return result


def _versions_near(example: Example) -> set[tuple[str, Span]]:
    """Every version of each rule that the example uses. No edit of any other can matter to it."""
    calculate(working := Working(example.resolved.dependencies, example.calculation, example.member))
    for each in example.expectations:
        working.work(formula_rule("", each.formula))
    return {(rule.name, version.span) for rule in {each.rule for each in working.done} for version in rule.versions}


def _is_noticed(edit: Edit, examples: Sequence[Example]) -> bool:
    edited: dict[Resolved, Resolved] = {}
    for example in examples:
        if (resolved := example.resolved) not in edited:
            plan = edit.made_in(resolved.plan)
            edited[resolved] = replace(resolved, plan=plan, dependencies=Dependencies(plan))
        calculation = edited[resolved].plan.calculations.get(example.calculation.name, example.calculation)
        if try_example(replace(example, resolved=edited[resolved], calculation=calculation)).failures:
            return True
    return False


def _settings_for(home: Resolved, base: Resolved, near: Sequence[Example]) -> list[Resolved]:
    """A rule that lies dormant in the plan may matter under the amendments and what-ifs of the examples that use it."""
    wanted = {each.name for each in base.plan.amendments}
    others = Counter(each.resolved for each in near if wanted <= {own.name for own in each.resolved.plan.amendments})
    by_rules = {_laid_over(each): each for each in (*(each for each, _ in others.most_common()), home)}
    return [by_rules.pop(_laid_over(home)), *by_rules.values()]


def _laid_over(resolved: Resolved) -> tuple[object, ...]:
    return resolved.plan.amendments, resolved.notices


@dataclass
class _Gap:
    edit: Edit
    plans: Sequence[Resolved]
    examples: Sequence[Example]
    result: Suggestions

    def _subjects(self, resolved: Resolved) -> Iterator[Subject]:
        """For each calculation that uses the rule, the shortest first."""
        old, new = resolved.dependencies, Dependencies(self.edit.made_in(resolved.plan))
        reached = {name: old.reached_from(old.roots_of(each)) for name, each in old.plan.calculations.items()}
        for name in sorted(reached, key=lambda name: len(reached[name])):
            own = old.plan.calculations[name]
            tested = any(self.edit.concerns(each.test, each.version) for each in own.requirements)
            if tested or self.edit.rule.name in reached[name]:
                yield Subject((Side("", old, own), Side("", new, new.plan.calculations[name])))

    def fill(self, solver: Solver, end: float) -> None:
        proved = True
        for resolved in self.plans:
            subjects = list(self._subjects(resolved)) if time.monotonic() < end else None
            if subjects and any(map(self._joins_another, subjects)):
                return
            proved = proved and subjects is not None
            for subject in subjects or ():
                findings = self._findings(subject, solver, (end - time.monotonic()) / 2)
                if found := next((each.trial for each in findings if each.trial), None):
                    self.result.members.append(suggestion := Suggestion(found))
                    suggestion.add(self.edit, found)
                    return
                proved = proved and all(each.verdict == "never" for each in findings)
        (self.result.idle if proved else self.result.undecided).append(self.edit)

    def _joins_another(self, subject: Subject) -> bool:
        for each in self.result.members:
            alike = each.trial.subject.old.calculation is subject.old.calculation
            if alike and (trial := Trial(subject, each.trial.candidate, each.trial.runs[0])).answers:
                each.add(self.edit, trial)
                return True
        return False

    def _findings(self, subject: Subject, solver: Solver, seconds: float) -> list[Finding]:
        own = sorted(self.examples, key=lambda each: each.calculation.name != subject.old.calculation.name)
        seeds = seeds_from([each.member for each in own], subject.ranges)[:_MOST_SEEDS]
        prover = Prover(subject, seeds, replace(_LIMITS, seconds=max(seconds, 0)), solver)
        questions = [each for each in subject.questions if each.asked == "changes"]
        return list(prover.settle(questions, one_will_do=True).values())
