"""A cap, a floor or a requirement that was not applied."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from provisions.documents.plan import Rule
from provisions.language import tree
from provisions.language.tree import Node
from provisions.reconciling.slips.rewriting import Subject, figure
from provisions.reconciling.slips.slip import Slip, Variant
from provisions.values.types import BOOLEAN, Kind

_COMPARISONS = ("<", "<=", ">", ">=")
_NO_LIMIT = Fraction(10**9)


class _Limit(NamedTuple):
    node: Node
    noun: str
    # Given the formula that applies it, one that does not.
    lifted: Callable[[Any], Node]


def caps_not_applied(subject: Subject) -> Iterator[Slip]:
    """A limit that has a name, and is applied in several places, is also lifted from them all at once."""
    found = [(rule, site, limit) for rule, site in subject.sites() for limit in _limits(subject, site)]
    named: dict[str, list[tuple[Rule, Node, _Limit]]] = {}
    for each in found:
        if isinstance(node := each[2].node, tree.Use):
            named.setdefault(node.name, []).append(each)
    everywhere = {name: _lifted_everywhere(subject, name, places) for name, places in named.items() if len(places) > 1}
    yield from everywhere.values()
    for rule, site, limit in found:
        variants = subject.changing_at({site: limit.lifted}, rule)
        if isinstance(limit.node, tree.Use):
            name = limit.node.name
            yield Slip("cap", name, f"{limit.noun} not applied in {rule.name}", variants, everywhere.get(name))
        else:
            yield Slip("cap", rule.name, f"{limit.noun} of {limit.node.written} not applied", variants)


def _lifted_everywhere(subject: Subject, name: str, places: list[tuple[Rule, Node, _Limit]]) -> Slip:
    lifts = {site: limit.lifted for _, site, limit in places}
    rules = dict.fromkeys(rule for rule, _, _ in places)
    variants = subject.changing_at(lifts, *rules)
    return Slip("cap", name, f"{places[0][2].noun} not applied", variants)


def _limits(subject: Subject, site: Node) -> Iterator[_Limit]:
    if isinstance(site, tree.Conditional):
        yield from _limiting_cases(site)
    if not isinstance(site, tree.Call):
        return
    if site.builtin.name in ("min", "max"):
        # Where no argument is the same for everyone, any may be the limit.
        places = range(len(site.arguments))
        for index in [k for k in places if subject.is_fixed(site.arguments[k])] or places:
            noun = "cap" if site.builtin.name == "min" else "minimum"
            yield _Limit(site.arguments[index], noun, partial(_without_argument, index=index))
    elif "at_most" in site.convention:
        index = 2 + (site.convention["ending"] != "next") + ("otherwise" in site.convention)
        yield _Limit(site.arguments[index], "cap", partial(_beyond_reach, index=index))
    elif site.builtin.name in _COMPARISONS:
        for index, side in enumerate(site.arguments):
            for each in side.walk():
                if isinstance(each, tree.Use) and each.type.kind is Kind.MONEY and subject.is_fixed(each):
                    yield _Limit(each, "limit", partial(_beyond_reach, index=index))


def _limiting_cases(site: tree.Conditional) -> Iterator[_Limit]:
    """As in `limit if pay > limit else pay`, whichever way round it is written."""
    for index, (test, value) in enumerate(site.cases):
        if not (isinstance(test, tree.Call) and test.builtin.name in _COMPARISONS):
            continue
        sides = [each.shape for each in test.arguments]
        if value.shape in sides:
            is_smaller = (sides.index(value.shape) == 0) == test.builtin.name.startswith("<")
            noun = "cap" if is_smaller else "minimum"
            yield _Limit(value, noun, partial(_settled, index=index, outcome=False))
            if site.otherwise.shape in sides:
                yield _Limit(site.otherwise, noun, partial(_settled, index=index, outcome=True))


def _without_argument(call: tree.Call, index: int) -> Node:
    """A neighbour stands in, so that the call keeps two arguments."""
    arguments = call.arguments
    return replace(call, arguments=(*arguments[:index], arguments[index - 1], *arguments[index + 1 :]))


def _beyond_reach(call: tree.Call, index: int) -> Node:
    arguments = call.arguments
    return replace(call, arguments=(*arguments[:index], figure(arguments[index], _NO_LIMIT), *arguments[index + 1 :]))


def _settled(node: tree.Conditional, index: int, outcome: bool) -> Node:
    test, value = node.cases[index]
    return replace(node, cases=(*node.cases[:index], (figure(test, outcome, BOOLEAN), value), *node.cases[index + 1 :]))


def requirements_not_applied(subject: Subject) -> Iterator[Slip]:
    calculation = subject.calculation
    tests = [each for each in calculation.requirements if each.status == "ineligible"]
    for requirement in tests:
        rest = tuple(each for each in calculation.requirements if each is not requirement)
        body = requirement.version.body
        name = str(body.written) if isinstance(body, Node) else requirement.reason
        variant = Variant(subject.plan, replace(calculation, requirements=rest), ())
        yield Slip("requirement", name, "requirement not applied", [variant])
