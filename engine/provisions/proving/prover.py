"""Settles each question, by the cheapest means that will do."""

from __future__ import annotations

import time
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from provisions.diagnostics import counted
from provisions.messages import Message, Remedy, Setting
from provisions.proving.claims import Claim, Claims, Detail
from provisions.proving.lifelike import plainer
from provisions.proving.ranges import Candidate
from provisions.proving.search import Search
from provisions.proving.sifting import sift
from provisions.proving.solving.nearest_terms import past_the_nearest
from provisions.proving.solving.smt_text import EXACT, LINEAR, LOOSEST, UNROUNDED, Precision, Script
from provisions.proving.solving.solver import Answer, Solver
from provisions.proving.subject import Question, Subject
from provisions.proving.symbolic import terms as t
from provisions.proving.symbolic.terms import Term, Test
from provisions.proving.symbolic.values import Untranslated
from provisions.proving.trials import Trial

Verdict = Literal["never", "found", "unknown"]

# The share of the time that is kept for making the members who are found plainer.
_FOR_TIDYING = 0.12
_TIDYING_WORK = 50_000
_GRACE, _LEAST_SECONDS = 0.25, 3
# A batch cannot be stopped, and takes some seconds where there are long histories.
_ROUNDS_WITH_A_CROWD, _SECONDS_FOR_A_CROWD = 2, 15


@dataclass(frozen=True)
class Limits:
    """All but `seconds` are counted in steps of work, so that verdicts do not depend on the machine."""

    seconds: float = 60
    most_records: int = 3
    most_steps: int = 12
    # Rules worked out by the search: at first, and in each round for what the solver leaves open or bounded.
    search: int = 10_000
    # Members for the batch evaluator, after each of the first rounds that leaves a question open.
    crowd: int = 3_000
    # Z3's own steps for one attempt, in each round.
    efforts: tuple[int, ...] = (1_000_000, 6_000_000, 40_000_000, 300_000_000, 3_000_000_000)


@dataclass(frozen=True)
class Finding:
    """`bounds` are those of a proof, besides the ranges. One `for_anyone` does not rest even on the ranges."""

    verdict: Verdict
    reason: Message
    trial: Trial | None = None
    bounds: tuple[str, ...] = ()
    for_anyone: bool = False


class _Attempt(NamedTuple):
    detail: Detail
    precision: Precision
    # It asks for a member who can be shown, so to have no answer proves nothing.
    only_finds: bool = False
    frees_shared: bool = False
    without_records: bool = False
    # If not 0, how many of the terms nearest to an output are examined.
    nearest: int = 0


_BARE, _IN_FULL = _Attempt(Detail.NONE, LOOSEST), _Attempt(Detail.ALL, EXACT)
_ATTEMPTS = (
    *(_Attempt(Detail.NONE, LOOSEST, nearest=count) for count in (30, 70, 160)),
    _Attempt(Detail.NONE, LOOSEST, frees_shared=True),
    _Attempt(Detail.ALL, EXACT, only_finds=True, without_records=True),
    _BARE,
    _Attempt(Detail.REQUIREMENTS, LOOSEST),
    _Attempt(Detail.ALL, LINEAR),
    _Attempt(Detail.REQUIREMENTS, UNROUNDED),
    _IN_FULL,
    _Attempt(Detail.ALL, EXACT, only_finds=True),
)


class _Stop(Exception):
    """Time is up, or enough has been found."""


@dataclass
class _Open:
    attempts: list[_Attempt] = field(default_factory=list)
    # Why no more effort will help.
    obstacle: Message | None = None
    # The functions that stood as unknown in a question whose answer proved false.
    unknowns: set[str] = field(default_factory=set)

    @property
    def can_go_on(self) -> bool:
        return bool(self.attempts) and not self.obstacle


class Prover:
    def __init__(
        self, subject: Subject, seeds: Sequence[Candidate], limits: Limits, solver: Solver, started: float | None = None
    ) -> None:
        self._subject, self._limits, self._solver, self._seeds = subject, limits, solver, seeds
        self._end = (started or time.monotonic()) + limits.seconds
        self._deadline = self._end - limits.seconds * _FOR_TIDYING
        self._claims = Claims(subject, limits.most_records, limits.most_steps, self._check_time)
        self._short_claims = Claims(subject, 0, limits.most_steps, self._check_time)
        self._search = Search(subject, seeds)
        self._findings: dict[Question, Finding] = {}
        self._open: dict[Question, _Open] = {}
        self._answers: dict[tuple[str, bool], tuple[int, Answer]] = {}
        self._usual: Candidate | None = None
        self._one_will_do = False
        self.tried = 0
        # Whether some member that was tried is selected and ok.
        self.met_anyone = self._met_within_bounds = False
        # Whether it is proved that no member passes the test that narrows them, and whether any `escapes` it.
        self.selects_nobody = self.anyone_escapes = False

    def settle(self, questions: Sequence[Question], one_will_do: bool = False) -> dict[Question, Finding]:
        """With `one_will_do`, it stops at the first member who answers any of them."""
        self._one_will_do = one_will_do
        # Where records may be left out, a member who has none is much the easiest to find.
        layouts = self._subject.ranges.layouts.values()
        may_have_none = bool(layouts) and all(each.optional for each in layouts)
        attempts = [each for each in _ATTEMPTS if may_have_none or not each.without_records]
        for question in questions:
            if self._claims.by_construction(question):
                same = "Both plans use the same rules."
                reason = Message("same-rules", same if self._subject.compares else "There are no requirements.")
                self._findings[question] = Finding("never", reason, for_anyone=True)
            elif self._claims.by_extension(question):
                reason = Message("same-rules", "Both plans use the same rules, but for entries added to tables.")
                self._findings[question] = Finding("never", reason, for_anyone=True)
            else:
                self._open[question] = _Open(list(attempts))
        try:
            self._look(self._limits.search)
            self._meet_someone()
            for number, effort in enumerate(self._limits.efforts):
                for question in list(self._open):
                    self._attempt(question, effort, number)
                    if question in self._open and self._open[question].can_go_on:
                        # Where the solver is stuck, the search gets a like share of the work.
                        self._look(self._limits.search * (number + 1))
                if number == 0:
                    self._look(self._limits.search * 3)
                if number < _ROUNDS_WITH_A_CROWD:
                    self._sift()
        except _Stop:
            pass
        findings = self._findings | {question: self._undecided(state) for question, state in self._open.items()}
        return self._tidied({question: findings[question] for question in questions})

    def _check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise _Stop

    def _look(self, work: int) -> None:
        """A proof for short histories says nothing of long ones, which the search also tries."""
        trials = self._search.trials(work)
        while self._open or any(each.bounds for each in self._findings.values()):
            self._check_time()
            if (trial := next(trials, None)) is None:
                break
            self._note(trial)

    def _sift(self) -> None:
        if self._open and self._limits.crowd and self._deadline - time.monotonic() > _SECONDS_FOR_A_CROWD:
            for candidate in sift(self._subject, self._search.crowd(self._limits.crowd), self._check_time):
                self._search.add(candidate)
            self._look(self._limits.search)

    def _meet_someone(self) -> None:
        """The search can miss everyone whom a narrow test selects. The solver gives it one to start from."""
        if self.met_anyone or not self._open or not any(side.where for side in self._subject.sides):
            return
        effort, claims = self._limits.efforts[0], self._claims
        try:
            anyone = claims.claim(Question("status", "", "changes" if self._subject.compares else "fails"), Detail.NONE)
            if not anyone.bounds_steps and self._ask([anyone.possible], LOOSEST, effort).verdict == "unsat":
                self.selects_nobody = True
                return
            answer = self._ask([anyone.possible, claims.is_ok(), claims.member.has_few_places], EXACT, effort)
        except Untranslated:
            return
        if answer.verdict == "sat":
            self._confirm(claims.member.candidate(answer.values))
            self._look(self._limits.search)

    def _note(self, trial: Trial) -> None:
        self.tried += 1
        self.anyone_escapes = self.anyone_escapes or trial.escapes
        if trial.selected and any(run.outcome.status == "ok" for run in trial.runs):
            self.met_anyone = True
            lists = (
                *trial.candidate.records.values(),
                *(x for x in trial.candidate.inputs.values() if type(x) is tuple),
            )
            if all(run.outcome.status == "ok" for run in trial.runs):
                self._met_within_bounds |= all(len(each) <= self._limits.most_records for each in lists)
            self._usual = self._usual or (trial.candidate if trial.candidate in self._seeds else None)
        for question in trial.answers:
            if self._open.pop(question, None) or (question in self._findings and not self._findings[question].trial):
                self._findings[question] = Finding("found", Message("found", "A member was found."), trial)
        if self._one_will_do and any(each.trial for each in self._findings.values()):
            raise _Stop

    def _attempt(self, question: Question, effort: int, seed: int) -> None:
        if question in self._open and self._follows_from_others(question):
            return
        state = self._open.get(question, _Open([]))
        for attempt in list(state.attempts):
            if question not in self._open or state.obstacle:
                return
            if attempt is _ATTEMPTS[-1] and _IN_FULL in state.attempts:
                continue
            claims = self._short_claims if attempt.without_records else self._claims
            try:
                claim = claims.claim(question, attempt.detail)
            except Untranslated as cause:
                state.obstacle = Message("untranslated", f"It could not be put to the solver: {cause}.")
                return
            shown = [claim.laid_out, claims.member.has_few_places] if attempt.only_finds else []
            tests = [claim.possible, claim.answers, *shown]
            if attempt.nearest:
                answer = self._near_the_top(claim, attempt.nearest, effort, seed)
            elif attempt is _BARE and len(claim.pieces) > 1:
                answer = self._piece_by_piece(claim, effort, seed)
            else:
                answer = self._ask(tests, attempt.precision, effort, seed, claim.shared if attempt.frees_shared else ())
            if answer.verdict == "unsat" and not attempt.only_finds:
                self._proved(question, claim)
                return
            if answer.verdict == "failed":
                state.obstacle = Message("solver-failed", f"The solver failed: {answer.cause}")
            if answer.verdict != "unknown":
                state.attempts.remove(attempt)
            elif attempt.precision is LOOSEST and attempt.detail is Detail.REQUIREMENTS and seed == 0:
                # More effort on the loose question is likelier to pay than any on the harder ones.
                return
            if answer.verdict == "sat" and not attempt.nearest:
                self._confirm(claims.member.candidate(answer.values))
                state.unknowns |= {each.detail.split(":")[0] for each in t.below(tests) if each.operator == "unknown"}

    def _near_the_top(self, claim: Claim, count: int, effort: int, seed: int) -> Answer:
        """That a cap raises nothing, say, does not turn on how the cap is worked out."""
        answers = (self._ask([each], LOOSEST, effort, seed, past_the_nearest(each, count)) for each in claim.pieces)
        return next((each for each in answers if each.verdict != "unsat"), Answer("unsat" if claim.pieces else "sat"))

    def _piece_by_piece(self, claim: Claim, effort: int, seed: int) -> Answer:
        answers = (self._ask([*self._claims.member.facts, each], LOOSEST, effort, seed) for each in claim.pieces)
        return next((each for each in answers if each.verdict != "unsat"), Answer("unsat"))

    def _follows_from_others(self, question: Question) -> bool:
        """A single figure that can neither fall nor rise cannot change."""
        parts = [self._findings.get(question._replace(asked=asked)) for asked in ("loses", "gains")]
        if (
            question.asked != "changes"
            or question.about != "output"
            or self._subject.new.outputs[question.name].node.type.item
        ):
            return False
        if not all(each and each.verdict == "never" for each in parts):
            return False
        bounds = dict.fromkeys(bound for each in parts if each for bound in each.bounds)
        self._findings[question] = Finding("never", Message("proved", "It is proved."), bounds=tuple(bounds))
        del self._open[question]
        return True

    def _ask(
        self, tests: list[Test], precision: Precision, effort: int, seed: int = 0, free: Container[Term] = ()
    ) -> Answer:
        if t.both(*tests) is False:
            return Answer("unsat")
        self._check_time()
        script = Script(tests, precision, free, self._check_time)
        key = script.text, script.is_linear
        if key not in self._answers or (self._answers[key][1].verdict == "unknown" and self._answers[key][0] < effort):
            # Z3 leaves some of its work uncounted, so no one attempt may take all the time that is left.
            left = self._deadline - time.monotonic()
            seconds = min(left, max(left / 4, _LEAST_SECONDS)) if effort < self._limits.efforts[-1] else left
            self._answers[key] = effort, self._solver.ask(script, effort, seconds - _GRACE, _GRACE, seed)
        return self._answers[key][1]

    def _confirm(self, candidate: Candidate) -> None:
        if self._subject.ranges.allows(candidate):
            self._note(Trial(self._subject, candidate))
            self._search.add(candidate)

    def _proved(self, question: Question, claim: Claim) -> None:
        limits = self._limits
        lists = [name for name, each in self._subject.ranges.labelled() if each.type.item]
        bounds = [f"up to {counted(limits.most_records, 'record')} of {name}" for name in self._subject.ranges.fields]
        bounds += (f"up to {counted(limits.most_records, 'item')} in {name}" for name in lists)
        if claim.bounds_steps:
            bounds.append(f"up to {counted(limits.most_steps, 'step')} of a timeline or sequence")
        if bounds and self._is_empty(question, claim):
            self._open[question].obstacle = Message(
                "bounds-too-tight",
                f"It applies to no member with {' and '.join(bounds)}.",
                Remedy(" Raise ", Setting("most_steps" if claim.bounds_steps else "most_records"), "."),
            )
            return
        if self._claims.member.terms.limits_divisors:
            bounds.append("no divisor within 10^-12 of 0, other than 0 itself")
        self._findings[question] = Finding("never", Message("proved", "It is proved."), bounds=tuple(bounds))
        del self._open[question]

    def _is_empty(self, question: Question, claim: Claim) -> bool:
        """A proof about nobody would be true, and mislead."""
        if self._met_within_bounds and not claim.bounds_steps:
            return False
        try:
            possible = self._claims.claim(question, Detail.REQUIREMENTS).possible
        except Untranslated:
            possible = claim.possible
        return self._ask([possible], LOOSEST, self._limits.efforts[0]).verdict == "unsat"

    def _undecided(self, state: _Open) -> Finding:
        searched = f" None of the {self.tried:,} members tried is one."
        if state.obstacle:
            return Finding("unknown", Message(state.obstacle.code, state.obstacle, searched))
        if state.unknowns and _IN_FULL not in state.attempts:
            names = " and ".join(
                sorted("a fractional or large power" if "^" in each else each.split("(")[0] for each in state.unknowns)
            )
            return Finding(
                "unknown", Message("untranslated", f"It turns on {names}, which the solver cannot follow.", searched)
            )
        if not state.attempts:
            cause = "The solver's members did not stand up to the exact evaluator, and nor could it rule out others."
            return Finding("unknown", Message("unconfirmed", cause, searched))
        cause = f"The solver did not decide it within {self._limits.seconds:g} seconds."
        return Finding(
            "unknown", Message("undecided", cause, searched, Remedy(" Allow more with ", Setting("time_limit"), "."))
        )

    def _tidied(self, findings: dict[Question, Finding]) -> dict[Question, Finding]:
        """A plain member who answers one question is also shown for any other that they answer."""
        shown: list[Trial] = []
        for question, finding in findings.items():
            if finding.trial:
                if (trial := next((each for each in shown if question in each.answers), None)) is None:
                    shown.append(trial := self._plainer(finding.trial, question))
                findings[question] = replace(finding, trial=trial)
        return findings

    def _plainer(self, found: Trial, question: Question) -> Trial:
        best, work = found, _TIDYING_WORK
        statuses = [run.outcome.status for run in found.runs]

        def will_do(candidate: Candidate) -> bool:
            nonlocal best, work
            if work <= 0 or time.monotonic() > self._end - _GRACE:
                return False
            trial = Trial(self._subject, candidate)
            work -= trial.work
            if taken := question in trial.answers and [run.outcome.status for run in trial.runs] == statuses:
                best = trial
            return taken

        plainer(found.candidate, self._subject.ranges, self._usual, will_do)
        return best
