"""Ranks the rules that a member's results rest on, by how directly they do."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from provisions.documents.plan import Rule
from provisions.evaluation.cases import Case
from provisions.evaluation.exact.trace import Accrued, Assumed, Request, Used, Worked
from provisions.evaluation.exact.working import Working
from provisions.language.tree import Named, Node
from provisions.reports.pages.member_words import MemberWords

# How much further off a rule is if it only chose a branch, if it is not an amount, and if it is a module's function.
_ONLY_CHOSE, _NOT_AN_AMOUNT, _GENERAL = 2, 1, 2


class At(NamedTuple):
    """A step of a history."""

    history: str
    step: int
    case: Case


@dataclass(eq=False)
class Reached:
    """A rule, with each time that it was worked out and the step for which that was done, if any."""

    rule: Rule
    distance: int
    workings: dict[tuple[Worked, At | None], None] = field(default_factory=dict)
    uses: dict[Rule, None] = field(default_factory=dict)


def within(uses: Sequence[Used]) -> Iterator[Used]:
    for used in uses:
        yield from within(used.uses) if isinstance(used, Assumed) else (used,)


def is_general(rule: Rule) -> bool:
    """A module's function, such as an annuity. Its figure and source are wanted, but not how it works."""
    return rule.kind == "provision" and bool(rule.parameters and rule.module and not rule.module.endswith("."))


def roots_of(working: Working) -> list[Worked]:
    """What stopped the member, or else what the outputs name."""
    tests = {each.test for each in working.calculation.requirements}
    done = working.done.values()
    if stopped := [each for each in done if each.request.rule in tests and not each.value]:
        return stopped[-1:]
    if failed := [each for each in done if each.fault and each.request.rule.kind == "formula"]:
        return failed[-1:]
    return [each for output in working.calculation.outputs if (each := working.done.get(Request(output.rule)))]


def ranked(working: Working) -> dict[Rule, Reached]:
    """Nearest first. Mere working is left out with all that only it uses, unless it is an output or it failed."""
    reached: dict[Rule, Reached] = {}
    outputs, order = {each.name for each in working.calculation.outputs}, count()
    waiting: list[tuple[int, int, Worked, At | None]] = [(0, next(order), each, None) for each in roots_of(working)]
    best = {(worked, at): 0 for _, _, worked, at in waiting}
    while waiting:
        distance, _, worked, at = heapq.heappop(waiting)
        rule = worked.request.rule
        own = reached.setdefault(rule, Reached(rule, distance))
        if (worked, at) in own.workings:
            continue
        own.workings[worked, at] = None
        body = worked.stretch and worked.stretch.version.body
        direct = MemberWords(working.plan, body, [worked]).names_in_result() if isinstance(body, Node) else set()
        # The words for an accrual cannot give its rate, which may have several versions.
        rates = (each.node.rate for each in within(worked.uses) if isinstance(each, Accrued))
        accrued = {node.name for rate in rates for node in rate.walk() if isinstance(node, Named)}
        for used in dict.fromkeys(each for each in within(worked.uses) if isinstance(each, Worked)):
            inner, failed = used.request.rule, bool(used.fault and worked.fault)
            named = not distance and rule.kind == "formula" and inner.name in outputs
            if not (failed or named) and (inner.kind == "formula" or (inner.working and inner.name not in outputs)):
                continue
            if is_general(rule) and inner.kind != "table" and not failed:
                continue
            own.uses[inner] = None
            further = 1 + _ONLY_CHOSE * (inner.name not in direct) + _NOT_AN_AMOUNT * (not inner.type.single.numeric)
            further += _GENERAL * is_general(inner)
            # A factor is wanted as soon as the step that applies it.
            is_factor = inner.name in direct and inner.type.numeric and (inner.kind == "table" or inner.name in accrued)
            further = 0 if failed or named or is_factor else further
            place = _step_of(used.request, at)
            if distance + further < best.get((used, place), 1 << 30):
                best[used, place] = distance + further
                heapq.heappush(waiting, (distance + further, next(order), used, place))
    return reached


def _step_of(request: Request, outer: At | None) -> At | None:
    if request.rule.per:
        return At(request.rule.per, request.step or 0, request.case)
    return outer if request.arguments or request.case or request.day else None


def in_working_order(reached: dict[Rule, Reached]) -> list[Rule]:
    """Each rule after those that it uses."""
    ordered: dict[Rule, None] = {}
    seen: set[Rule] = set()
    waiting = [(rule, False) for rule in reversed(reached)]
    while waiting:
        rule, ready = waiting.pop()
        if ready:
            ordered[rule] = None
        elif rule not in seen:
            seen.add(rule)
            waiting += [(rule, True), *((each, False) for each in reversed(reached[rule].uses))]
    return list(ordered)
