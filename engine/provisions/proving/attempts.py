"""The ways in which a question is put to the solver, from the cheapest to the fullest."""

from __future__ import annotations

import time
from collections.abc import Container, Iterable
from typing import NamedTuple

from provisions.proving.claims import Claim, Claims, Detail
from provisions.proving.solving.nearest_terms import past_the_nearest
from provisions.proving.solving.smt_text import EXACT, LINEAR, LOOSEST, UNROUNDED, Precision, Script
from provisions.proving.solving.solver import Answer, Solver
from provisions.values.symbolic import terms as t
from provisions.values.symbolic.terms import Term, Test

GRACE, _LEAST_SECONDS = 0.25, 3


class Stop(Exception):
    """Time is up, or enough has been found."""


class Attempt(NamedTuple):
    detail: Detail
    precision: Precision
    # It asks for a member who can be shown, so to have no answer proves nothing.
    only_finds: bool = False
    frees_shared: bool = False
    without_records: bool = False
    # If not 0, how many of the terms nearest to an output are examined.
    nearest: int = 0
    # It is about histories of any length, so its answer is no member, but to have none is a whole proof.
    any_length: bool = False

    def tests(self, claims: Claims, claim: Claim) -> list[Test]:
        shown = [claim.laid_out, claims.member.has_few_places] if self.only_finds else []
        return [claim.possible, claim.answers, *shown]


_BARE, WITH_REQUIREMENTS = Attempt(Detail.NONE, LOOSEST), Attempt(Detail.REQUIREMENTS, LOOSEST)
IN_FULL, LAST_RESORT = Attempt(Detail.ALL, EXACT), Attempt(Detail.ALL, EXACT, only_finds=True)
_NEAREST = [Attempt(Detail.NONE, LOOSEST, nearest=count) for count in (30, 70, 160)]
_FULLER = [Attempt(Detail.ALL, LINEAR), Attempt(Detail.REQUIREMENTS, UNROUNDED), IN_FULL]
ATTEMPTS = (
    *(each._replace(any_length=True) for each in (*_NEAREST, _BARE, WITH_REQUIREMENTS)),
    *_NEAREST,
    Attempt(Detail.NONE, LOOSEST, frees_shared=True),
    Attempt(Detail.ALL, EXACT, only_finds=True, without_records=True),
    _BARE,
    WITH_REQUIREMENTS,
    *_FULLER,
    LAST_RESORT,
    *(each._replace(any_length=True) for each in _FULLER),
)


class Asker:
    """Asks the solver until the `deadline`, and never asks the same thing twice with the same effort."""

    def __init__(self, solver: Solver, deadline: float, greatest_effort: int) -> None:
        self._solver, self._deadline, self._greatest_effort = solver, deadline, greatest_effort
        self._answers: dict[tuple[str, bool], tuple[int, Answer]] = {}

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def check_time(self) -> None:
        if self.seconds_left < 0:
            raise Stop

    def attempt(self, attempt: Attempt, claims: Claims, claim: Claim, effort: int, seed: int) -> Answer:
        if attempt.nearest:
            # That a cap raises nothing, say, does not turn on how the cap is worked out.
            freed = ((each, past_the_nearest(each, attempt.nearest)) for each in claim.pieces)
            answers = (self.ask([each], LOOSEST, effort, seed, free) for each, free in freed)
            return _together(answers) if claim.pieces else Answer("sat")
        if attempt is _BARE and len(claim.pieces) > 1:
            return _together(self.ask([*claims.member.facts, each], LOOSEST, effort, seed) for each in claim.pieces)
        free = claim.shared if attempt.frees_shared else ()
        return self.ask(attempt.tests(claims, claim), attempt.precision, effort, seed, free)

    def ask(
        self, tests: list[Test], precision: Precision, effort: int, seed: int = 0, free: Container[Term] = ()
    ) -> Answer:
        if t.both(*tests) is False:
            return Answer("unsat")
        self.check_time()
        script = Script(tests, precision, free, self.check_time)
        key = script.text, script.is_linear
        spent, answer = self._answers.get(key, (0, None))
        if answer is None or (answer.verdict == "unknown" and spent < effort):
            # Z3 leaves some of its work uncounted, so no one attempt may take all the time that is left.
            left = self.seconds_left
            seconds = min(left, max(left / 4, _LEAST_SECONDS)) if effort < self._greatest_effort else left
            answer = self._solver.ask(script, effort, seconds - GRACE, GRACE, seed)
            self._answers[key] = effort, answer
        return answer


def _together(answers: Iterable[Answer]) -> Answer:
    """A claim is ruled out only if each of its pieces is."""
    return next((each for each in answers if each.verdict != "unsat"), Answer("unsat"))
