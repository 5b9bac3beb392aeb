"""Finds rules that are used only behind a switch which the plan itself holds off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import TopologicalSorter

from provisions.documents.dependencies import Dependencies, history_in, reach
from provisions.documents.plan import Rule
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.calendar import LAST_DAY
from provisions.values.faults import Fault
from provisions.values.types import Value

Days = tuple[int, int]
ALWAYS: Days = (1, LAST_DAY)
# What is inside any other kind of node may be read on any day.
_ON_THE_SAME_DAY = (tree.Call, tree.Use, tree.Given, tree.Previous, tree.Fold, tree.Conditional, tree.Logical)


@dataclass
class _Survey:
    awake: set[str] = field(default_factory=set)
    # Each branch that nobody takes, with the test that shuts it and what that test comes to.
    shut: list[tuple[Node, Node, bool]] = field(default_factory=list)


class Dormancy:
    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies, self._plan = dependencies, dependencies.plan
        self._roots = [node for each in self._plan.calculations.values() for node in dependencies.roots_of(each)]
        formulas = [*self._roots, *(node for each in dependencies.formulas.values() for node in each)]
        self._nodes = [node for formula in formulas for node in formula.walk()]
        self._fixed: dict[Days, dict[str, Value]] = {}
        self._surveys: dict[Days, _Survey] = {}
        self._switches = self._find_switches()

    def why(self, name: str, days: Days) -> list[str] | None:
        """Why no calculation reads the rule while its day is among `days`; `None` if one may."""
        if not self._switches:
            return None
        if days not in self._surveys:
            self._surveys[days] = self._survey(days)
        survey = self._surveys[days]
        if name in survey.awake:
            return None
        causes = (
            f"{test.written} is {str(holds).lower()}"
            for branch, test, holds in survey.shut
            if name in self._dependencies.reached_from([branch])
        )
        return list(dict.fromkeys(causes))

    def _find_switches(self) -> list[str]:
        """The rules that tests use, and that are the same for every member; each after those that it needs."""
        dependencies, users = self._dependencies, defaultdict(list)
        for name, links in dependencies.links.items():
            for link in links:
                users[link.target].append(name)
        assumed = [name for node in self._nodes if isinstance(node, tree.Assuming) for name in node.names]
        of_members = (
            name
            for name, formulas in dependencies.formulas.items()
            if any(isinstance(node, tree.Input) or history_in(node) for each in formulas for node in each.walk())
        )
        personal = reach([*assumed, *of_members], users.__getitem__)
        tests = [test for node in self._nodes if isinstance(node, tree.Conditional) for test, _ in node.cases]
        tests += [each for node in self._nodes if isinstance(node, tree.Logical) for each in node.operands]
        shared = dependencies.reached_from(tests).keys() - personal.keys() - self._plan.timelines.keys()
        graph = {name: {link.target for link in dependencies.links[name]} & shared for name in sorted(shared)}
        return list(TopologicalSorter(graph).static_order())

    def _fixed_on(self, days: Days) -> dict[str, Value]:
        if days not in self._fixed:
            fixed = self._fixed[days] = {}
            for name in self._switches:
                rule = self._plan.rules[name]
                values = {self._value(body, days) for body in _formulas_on(rule, days)}
                if len(values) == 1 and not rule.parameters and (value := values.pop()) is not None:
                    fixed[name] = value
        return self._fixed[days]

    def _value(self, node: Node, days: Days) -> Value | None:
        """The one value that it has for every member for whom it has any."""
        match node:
            case tree.Literal():
                return node.value
            case tree.Use():
                return self._fixed_on(days).get(node.name)
            case tree.At():
                return self._value(node.value, ALWAYS)
            case tree.Logical():
                values, settles = [self._value(each, days) for each in node.operands], node.operator == "or"
                return settles if settles in values else None if None in values else not settles
            case tree.Conditional():
                taken = {self._value(each, days) for each in self._open_results(node, days)}
                return taken.pop() if len(taken) == 1 else None
            case tree.Call() if None not in (values := [self._value(each, days) for each in node.arguments]):
                try:
                    return node.builtin.exact(*values, **node.convention)
                except Fault:
                    return None
        return None

    def _open_results(self, node: tree.Conditional, days: Days) -> Iterator[Node]:
        for test, result in node.cases:
            if (holds := self._value(test, days)) is not False:
                yield result
            if holds:
                return
        yield node.otherwise

    def _shut(self, node: Node, days: Days) -> Iterator[tuple[Node, Node, bool]]:
        if isinstance(node, tree.Conditional):
            for number, (test, result) in enumerate(node.cases, 1):
                if (holds := self._value(test, days)) is False:
                    yield result, self._settling(test, days), False
                elif holds:
                    yield from ((each, self._settling(test, days), True) for each in node.children[2 * number :])
                    return
        elif isinstance(node, tree.Logical):
            for number, test in enumerate(node.operands, 1):
                if self._value(test, days) is (settles := node.operator == "or"):
                    yield from ((each, self._settling(test, days), settles) for each in node.operands[number:])
                    return

    def _settling(self, test: Node, days: Days) -> Node:
        """The part of a test that settles it."""
        if isinstance(test, tree.Logical):
            for each in test.operands:
                if self._value(each, days) is (test.operator == "or"):
                    return self._settling(each, days)
        return test

    def _survey(self, days: Days) -> _Survey:
        survey, seen = _Survey(), set()
        waiting = [(root, days) for root in self._roots]
        while waiting:
            node, own = waiting.pop()
            shut = list(self._shut(node, own))
            survey.shut += shut
            inner = own if isinstance(node, _ON_THE_SAME_DAY) else ALWAYS
            waiting += ((each, inner) for each in node.children if all(each is not branch for branch, *_ in shut))
            if isinstance(node, tree.Use) and (node.name, own) not in seen:
                seen.add((node.name, own))
                waiting += ((each, own) for each in _formulas_on(self._plan.rules[node.name], own))
            if (history := history_in(node)) and history in self._plan.timelines and (history, ALWAYS) not in seen:
                seen.add((history, ALWAYS))
                waiting += ((each, ALWAYS) for each in self._dependencies.formulas[history])
        survey.awake = {name for name, _ in seen}
        return survey


def _formulas_on(rule: Rule, days: Days) -> list[Node]:
    bodies = (each.version.body for each in rule.in_force if each.first <= days[1] and days[0] <= each.last)
    return [body for body in bodies if isinstance(body, Node)]
