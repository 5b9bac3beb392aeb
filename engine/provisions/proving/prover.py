"""Settles each question, by the cheapest means that will do."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from provisions.diagnostics import counted, listed
from provisions.messages import Message, Remedy, Setting
from provisions.proving.attempts import ATTEMPTS, GRACE, IN_FULL, LAST_RESORT, WITH_REQUIREMENTS, Asker, Attempt, Stop
from provisions.proving.claims import Claim, Claims, Detail
from provisions.proving.lifelike import plainest
from provisions.proving.ranges import Candidate
from provisions.proving.search import Search
from provisions.proving.sifting import sift
from provisions.proving.solving.smt_text import EXACT, LOOSEST
from provisions.proving.solving.solver import Answer, Solver
from provisions.proving.subject import Question, Subject
from provisions.proving.trials import Trial
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.values import Untranslated

Verdict = Literal["never", "found", "unknown"]

# The share of the time that is kept for making the members who are found plainer.
_FOR_TIDYING = 0.12
# How much of a history is laid out step by step, where no bound is given.
USUAL_RECORDS, USUAL_STEPS = 3, 12
# A batch cannot be stopped, and takes some seconds where there are long histories.
_ROUNDS_WITH_A_CROWD, _SECONDS_FOR_A_CROWD = 2, 15


@dataclass(frozen=True)
class Limits:
    """All but `seconds` are counted in steps of work, so that verdicts do not depend on the machine."""

    seconds: float = 60
    # If these are given, the question is only about members who are within them.
    most_records: int | None = None
    most_steps: int | None = None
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


@dataclass
class _Open:
    """A question that is not yet settled, with the attempts that more effort might help."""

    attempts: list[Attempt]
    # How far it has got, or what stands in the way of laying the rules out.
    obstacle: Message | None = None
    # The functions that stood as unknown in a question whose answer proved false.
    unknowns: set[str] = field(default_factory=set)

    def give_up(self, like: Attempt, obstacle: Message | None = None) -> None:
        """On the attempts that lay histories out, or on those that do not."""
        self.attempts = [each for each in self.attempts if each.any_length != like.any_length]
        if not like.any_length:
            self.obstacle = obstacle

    def reason(self, tried: int, seconds: float) -> Message:
        searched = f" None of the {tried:,} members tried is one."
        if self.obstacle:
            return Message(self.obstacle.code, self.obstacle, searched)
        if self.unknowns and IN_FULL not in self.attempts:
            names = ("a fractional or large power" if "^" in each else each.split("(")[0] for each in self.unknowns)
            cause = f"It turns on {' and '.join(sorted(names))}, which the solver cannot follow."
            return Message("untranslated", cause, searched)
        if all(each.any_length for each in self.attempts):
            cause = "The solver's members did not stand up to the exact evaluator, and nor could it rule out others."
            return Message("unconfirmed", cause, searched)
        cause = f"The solver did not decide it within {seconds:g} seconds."
        return Message("undecided", cause, searched, Remedy(" Allow more with ", Setting("time_limit"), "."))


class Prover:
    def __init__(
        self, subject: Subject, seeds: Sequence[Candidate], limits: Limits, solver: Solver, started: float | None = None
    ) -> None:
        self._subject, self._limits, self._seeds = subject, limits, seeds
        self._end = (started or time.monotonic()) + limits.seconds
        self._asker = Asker(solver, self._end - limits.seconds * _FOR_TIDYING, max(limits.efforts, default=0))
        self._records, self._steps = limits.most_records or USUAL_RECORDS, limits.most_steps or USUAL_STEPS
        self._claims, self._short_claims, self._whole_claims = (
            Claims(subject, records, self._steps, self._asker.check_time) for records in (self._records, 0, None)
        )
        self._search = Search(subject, seeds)
        self._findings: dict[Question, Finding] = {}
        self._open: dict[Question, _Open] = {}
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
        for question in questions:
            self._take_up(question)
        with suppress(Stop):
            self._look(self._limits.search)
            self._meet_someone()
            for number, effort in enumerate(self._limits.efforts):
                self._round(number, effort)
        for question, state in self._open.items():
            self._findings[question] = Finding("unknown", state.reason(self.tried, self._limits.seconds))
        return self._tidied({question: self._findings[question] for question in questions})

    def _take_up(self, question: Question) -> None:
        if self._claims.by_construction(question):
            reason = "Both plans use the same rules." if self._subject.compares else "There are no requirements."
        elif self._claims.by_extension(question):
            reason = "Both plans use the same rules, but for entries added to tables."
        else:
            # Where records may be left out, a member who has none is much the easiest to find.
            layouts = self._subject.ranges.layouts.values()
            may_have_none = bool(layouts) and all(each.optional for each in layouts)
            attempts = [each for each in ATTEMPTS if may_have_none or not each.without_records]
            self._open[question] = _Open([each for each in attempts if self._subject.has_loops or not each.any_length])
            return
        self._findings[question] = Finding("never", Message("same-rules", reason), for_anyone=True)

    def _round(self, number: int, effort: int) -> None:
        limits = self._limits
        for question, state in list(self._open.items()):
            if question in self._open and not self._follows_from_others(question):
                self._ask_solver(question, state, effort, number)
            if question in self._open and state.attempts:
                # Where the solver is stuck, the search gets a like share of the work.
                self._look(limits.search * (number + 1))
        if number == 0 and limits.search:
            self._search.add_careers()
            self._look(limits.search * 3)
        has_time = self._asker.seconds_left > _SECONDS_FOR_A_CROWD
        if self._open and limits.crowd and number < _ROUNDS_WITH_A_CROWD and has_time:
            for candidate in sift(self._subject, self._search.crowd(limits.crowd), self._asker.check_time):
                self._search.add(candidate)
            self._look(limits.search)

    def _look(self, work: int) -> None:
        trials = self._search.trials(work)
        while self._open:
            self._asker.check_time()
            if (trial := next(trials, None)) is None:
                break
            self._note(trial)

    def _meet_someone(self) -> None:
        """The search can miss everyone whom a narrow test selects. The solver gives it one to start from."""
        if self.met_anyone or not self._open or not any(side.where for side in self._subject.sides):
            return
        effort, claims = self._limits.efforts[0], self._claims
        try:
            anyone = claims.claim(Question("status", "", "changes" if self._subject.compares else "fails"), Detail.NONE)
            if not self._bounds_of(anyone) and self._asker.ask([anyone.possible], LOOSEST, effort).verdict == "unsat":
                self.selects_nobody = True
                return
            answer = self._asker.ask([anyone.possible, claims.is_ok(), claims.member.has_few_places], EXACT, effort)
        except Untranslated:
            return
        if answer.verdict == "sat":
            self._confirm(claims.member.candidate(answer.values))
            self._look(self._limits.search)

    def _note(self, trial: Trial) -> None:
        if trial.candidate.longest_list > (self._limits.most_records or math.inf):
            return
        self.tried += 1
        self.anyone_escapes = self.anyone_escapes or trial.escapes
        if trial.is_ok:
            self.met_anyone = True
            if set(trial.statuses) == {"ok"}:
                self._met_within_bounds |= trial.candidate.longest_list <= self._records
            self._usual = self._usual or (trial.candidate if trial.candidate in self._seeds else None)
        for question in trial.answers:
            if self._open.pop(question, None) or (question in self._findings and not self._findings[question].trial):
                self._findings[question] = Finding("found", Message("found", "A member was found."), trial)
        if self._one_will_do and any(each.trial for each in self._findings.values()):
            raise Stop

    def _ask_solver(self, question: Question, state: _Open, effort: int, round_number: int) -> None:
        """Makes each attempt that is left, until the question is settled."""
        for attempt in list(state.attempts):
            if question not in self._open:
                return
            if attempt not in state.attempts or (attempt is LAST_RESORT and IN_FULL in state.attempts):
                continue
            if self._attempt(question, state, attempt, effort, round_number).verdict != "unknown":
                state.attempts = [each for each in state.attempts if each is not attempt]
            elif attempt is WITH_REQUIREMENTS and round_number == 0:
                # More effort on the loose question is likelier to pay than any on the harder ones.
                return

    def _attempt(self, question: Question, state: _Open, attempt: Attempt, effort: int, seed: int) -> Answer:
        claims = self._short_claims if attempt.without_records else self._claims
        claims = self._whole_claims if attempt.any_length else claims
        try:
            claim = claims.claim(question, attempt.detail)
        except Untranslated as cause:
            state.give_up(attempt, Message("untranslated", f"It could not be put to the solver: {cause}."))
            return Answer("unknown")
        answer = self._asker.attempt(attempt, claims, claim, effort, seed)
        if answer.verdict == "unsat" and not attempt.only_finds:
            self._proved(question, attempt, claims, claim)
        elif answer.verdict == "failed":
            state.obstacle, state.attempts = Message("solver-failed", f"The solver failed: {answer.cause}"), []
        elif answer.verdict == "sat" and attempt.any_length and not attempt.nearest and self._limits.search:
            self._search.add_careers(claims.member.candidate(answer.values))
        elif answer.verdict == "sat" and not (attempt.nearest or attempt.any_length):
            self._confirm(claims.member.candidate(answer.values))
            terms = t.below(attempt.tests(claims, claim))
            state.unknowns |= {each.detail.split(":")[0] for each in terms if each.operator == "unknown"}
        return answer

    def _follows_from_others(self, question: Question) -> bool:
        """A single figure that can neither fall nor rise cannot change."""
        about, name, asked = question
        if (about, asked) != ("output", "changes") or self._subject.new.outputs[name].node.type.item:
            return False
        parts = [self._findings.get(Question(about, name, each)) for each in ("loses", "gains")]
        if not all(each and each.verdict == "never" for each in parts):
            return False
        self._never(question, dict.fromkeys(bound for each in parts if each for bound in each.bounds))
        return True

    def _never(self, question: Question, bounds: Iterable[str]) -> None:
        self._findings[question] = Finding("never", Message("proved", "It is proved."), bounds=tuple(bounds))
        del self._open[question]

    def _confirm(self, candidate: Candidate) -> None:
        if self._subject.ranges.allows(candidate):
            self._note(Trial(self._subject, candidate))
            self._search.add(candidate)

    def _bounds_of(self, claim: Claim) -> dict[str, str]:
        """Those that a claim which is laid out rests on, each with the setting that would give it."""
        ranges = self._subject.ranges
        bounds = {f"up to {counted(self._records, 'record')} of {name}": "most_records" for name in ranges.fields}
        lists = (name for name, each in ranges.labelled() if each.type.item)
        bounds |= {f"up to {counted(self._records, 'item')} in {name}": "most_records" for name in lists}
        if claim.bounds_steps:
            timelines = self._subject.timelines
            bounds[f"up to {counted(self._steps, 'step')} of {listed(timelines) if timelines else 'a sequence'}"] = (
                "most_steps"
            )
        return bounds

    def _proved(self, question: Question, attempt: Attempt, claims: Claims, claim: Claim) -> None:
        state, bounds = self._open[question], {} if attempt.any_length else self._bounds_of(claim)
        if attempt.any_length and claim.bounds_steps:
            state.give_up(attempt)
        elif not_given := {name for name in bounds.values() if not getattr(self._limits, name)}:
            within = f"It cannot happen with {' and '.join(bounds)}, but longer histories are not ruled out."
            remedy = Remedy(" If no member has more than some number, give it with ", Setting(min(not_given)), ".")
            state.give_up(attempt, Message("short-histories-only", within, remedy))
        elif bounds and self._is_empty(question, claim):
            remedy = Remedy(" Raise ", Setting("most_steps" if claim.bounds_steps else "most_records"), ".")
            words = f"It applies to no member with {' and '.join(bounds)}."
            state.give_up(attempt, Message("bounds-too-tight", words, remedy))
        else:
            self._never(question, [*bounds, *claims.member.left_out])

    def _is_empty(self, question: Question, claim: Claim) -> bool:
        """A proof about nobody would be true, and mislead."""
        if self._met_within_bounds and not claim.bounds_steps:
            return False
        try:
            possible = self._claims.claim(question, Detail.REQUIREMENTS).possible
        except Untranslated:
            possible = claim.possible
        return self._asker.ask([possible], LOOSEST, self._limits.efforts[0]).verdict == "unsat"

    def _tidied(self, findings: dict[Question, Finding]) -> dict[Question, Finding]:
        """A plain member who answers one question is also shown for any other that they answer."""
        shown: list[Trial] = []
        for question, finding in findings.items():
            if finding.trial:
                if (trial := next((each for each in shown if question in each.answers), None)) is None:
                    shown.append(trial := plainest(finding.trial, question, self._usual, self._end - GRACE))
                findings[question] = replace(finding, trial=trial)
        return findings
