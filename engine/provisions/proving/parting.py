"""The provision at which two plans part, for one member."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from provisions.documents.plan import Rule
from provisions.evaluation.exact.trace import Assumed, Worked
from provisions.proving.subject import Question
from provisions.proving.trials import Ran, Trial


@dataclass(frozen=True)
class Parting:
    """What each plan made of the rule. One is None if that plan did not work it out."""

    rule: Rule
    old: Worked | None
    new: Worked | None


def parting(trial: Trial, question: Question) -> Parting | None:
    """From the result downwards, the last rule that differs though all that both plans used for it agrees."""
    old, new = trial.runs
    if old.working is None or new.working is None or question.name not in ("", *new.side.outputs):
        return None
    if question.about == "output":
        pair = [run.working.work(run.side.outputs[question.name].rule) for run in trial.runs if run.working]
        return _deepest(*pair)
    stopped, other = (old, new) if new.outcome.status == "ok" else (new, old)
    if (ours := _stopped_at(stopped)) is None:
        return None
    assert other.working
    theirs = next((each for each in other.working.done.values() if _name(each) == _name(ours)), None)
    if theirs is None or _result(theirs) == _result(ours):
        culprit = ours.culprit or ours
        return Parting(culprit.request.rule, *((culprit, None) if stopped is old else (None, culprit)))
    return _deepest(*((ours, theirs) if stopped is old else (theirs, ours)))


def _stopped_at(run: Ran) -> Worked | None:
    assert run.working
    calculation = run.side.calculation
    tests = {each.test for each in calculation.requirements}
    roots = tests | {each.rule for each in calculation.outputs}
    stops = (
        w
        for w in run.working.done.values()
        if w.request.rule in roots and (w.fault or (w.request.rule in tests and not w.value))
    )
    return next(stops, None)


def _name(worked: Worked) -> tuple[Any, ...]:
    return worked.request.rule.kind, worked.request.rule.name, worked.request.step, worked.request.case


def _result(worked: Worked) -> Any:
    return worked.value, bool(worked.fault)


def _uses(worked: Worked) -> list[Worked]:
    found, waiting = [], list(reversed(worked.uses))
    while waiting:
        if isinstance(each := waiting.pop(), Worked):
            found.append(each)
        elif isinstance(each, Assumed):
            waiting += reversed(each.uses)
    return found


def _deepest(old: Worked, new: Worked) -> Parting:
    while True:
        earlier = {(_name(each), each.request.arguments, each.request.day): each for each in _uses(old)}
        # A rule has a day only in the plan in which it has versions.
        loosely = {key[:2]: each for key, each in reversed(earlier.items())}
        for ours in _uses(new):
            key = _name(ours), ours.request.arguments, ours.request.day
            theirs = earlier.get(key) or loosely.get(key[:2])
            same_day = theirs and (None in (theirs.request.day, key[2]) or theirs.request.day == key[2])
            if theirs and same_day and _result(theirs) != _result(ours):
                old, new = theirs, ours
                break
        else:
            return Parting(new.request.rule, old, new)
