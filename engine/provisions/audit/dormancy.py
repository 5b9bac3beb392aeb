"""Finds rules that are used only in branches which the plan itself has switched off."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import TopologicalSorter

from provisions.documents.dependencies import Dependencies
from provisions.documents.formulas import is_choice, results_of
from provisions.documents.links import history_in
from provisions.documents.plan import Rule
from provisions.language import core, tree
from provisions.language.lowering import lowered
from provisions.values.calendar import LAST_DAY
from provisions.values.faults import Fault
from provisions.values.types import Value

Days = tuple[int, int]
ALWAYS: Days = (1, LAST_DAY)


@dataclass
class _Survey:
    awake: set[str] = field(default_factory=set)
    # Each branch that nobody takes, and why.
    shut: list[tuple[core.Node, str]] = field(default_factory=list)


class Dormancy:
    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies, self._plan = dependencies, dependencies.plan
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
        causes = (cause for branch, cause in survey.shut if name in self._dependencies.reached_from([branch]))
        return list(dict.fromkeys(causes))

    def _find_switches(self) -> list[str]:
        """The rules that tests use, and that are the same for every member; each after those that it needs."""
        dependencies, links = self._dependencies, self._dependencies.links
        formulas = [*dependencies.roots, *(node for each in dependencies.formulas.values() for node in each)]
        nodes = [node for formula in formulas for node in lowered(formula).walk()]
        assumed = (name for node in nodes if isinstance(node, core.Assume) for name in node.names)
        personal = dependencies.above([*assumed, *self._plan.inputs, *self._plan.records, *self._plan.timelines])
        choices = [node for node in nodes if isinstance(node, core.If)]
        # The last part of `a and b` is a test too, since it can settle the whole.
        tests = [*(test for node in choices for test, _ in node.cases), *(n for n in choices if not is_choice(n))]
        shared = dependencies.reached_from(tests).keys() - personal.keys()
        graph = {name: {link.target for link in links[name]} & shared for name in sorted(shared)}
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

    def _value(self, node: core.Node, days: Days) -> Value | None:
        """The one value that it has for every member for whom it has any."""
        match node:
            case core.Constant():
                return node.value
            case core.Call():
                return self._fixed_on(days).get(node.name)
            case core.Assume() if not node.names:
                return self._value(node.value, ALWAYS)
            case core.If():
                shut = dict(self._shut(node, days))
                taken = {self._value(each, days) for each in results_of(node) if each not in shut}
                return taken.pop() if len(taken) == 1 else None
            case core.Primitive() if None not in (values := [self._value(each, days) for each in node.arguments]):
                try:
                    return node.builtin.exact(*values, **node.convention)
                except Fault:
                    return None
        return None

    def _shut(self, node: core.If, days: Days) -> Iterator[tuple[core.Node, core.Node]]:
        """The children that nobody comes to, each with the test that sees to that."""
        open_children: list[core.Node] = []
        closed: list[tuple[core.Node, core.Node]] = []
        for number, (test, result) in enumerate(node.cases, 1):
            if (holds := self._value(test, days)) is False:
                closed.append((result, test))
                continue
            open_children += test, result
            if holds:
                closed += ((each, test) for each in node.children[2 * number :])
                break
        # The cases of `a or b or c` share one result, which is open if any of them is.
        return (pair for pair in closed if pair[0] not in open_children)

    def _cause(self, test: tree.Node, days: Days) -> str:
        """The part of a test that settles it, as it is written, and what that comes to."""
        holds = self._value(lowered(test), days)
        if test.label == ("or" if holds else "and"):
            return self._cause(next(each for each in test.children if self._value(lowered(each), days) is holds), days)
        return f"{test.written} is {str(holds).lower()}"

    def _survey(self, days: Days) -> _Survey:
        survey, seen = _Survey(), set()
        waiting = [(lowered(root), days) for root in self._dependencies.roots]
        while waiting:
            node, own = waiting.pop()
            shut = dict(self._shut(node, own)) if isinstance(node, core.If) else {}
            survey.shut += ((branch, self._cause(test.source, own)) for branch, test in shut.items())
            inner = ALWAYS if isinstance(node, core.Assume | core.Accrue) else own
            waiting += ((each, inner) for each in node.children if each not in shut)
            if isinstance(node, core.Call) and (node.name, own) not in seen:
                seen.add((node.name, own))
                waiting += ((each, own) for each in _formulas_on(self._plan.rules[node.name], own))
            if (history := history_in(node)) and history in self._plan.timelines and (history, ALWAYS) not in seen:
                seen.add((history, ALWAYS))
                waiting += ((lowered(each), ALWAYS) for each in self._dependencies.formulas[history])
        survey.awake = {name for name, _ in seen}
        return survey


def _formulas_on(rule: Rule, days: Days) -> list[core.Node]:
    bodies = (each.version.body for each in rule.in_force if each.first <= days[1] and days[0] <= each.last)
    return [lowered(body) for body in bodies if isinstance(body, tree.Node)]
