"""Makes variants of a plan by changing its formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from provisions.documents.dependencies import Dependencies, Needs
from provisions.documents.plan import Calculation, Plan, Rule
from provisions.language import core, tree
from provisions.language.tree import Node
from provisions.reconciling.slips.slip import Variant
from provisions.values.builtins import BUILTINS
from provisions.values.types import Type, Value

# Gives what is to stand for a node whose parts have already been changed, or else the node itself.
Change = Callable[[Any], Node]


def figure(beside: Node, value: Value, value_type: Type | None = None) -> Node:
    return tree.Literal(value_type or beside.type, beside.written, value)


def applied(name: str, subject: Node, *more: Node, **convention: str) -> Node:
    """A built-in that gives the type of its first argument."""
    arguments = (subject, *more)
    builtin = next(each for each in BUILTINS[name] if each.signature([node.type for node in arguments]))
    return tree.Call(subject.type, subject.written, builtin, arguments, convention)


def _rewritten(rule: Rule, change: Change) -> Rule:
    return rule.with_bodies(Node, lambda body: body.rewritten(change))


@dataclass(frozen=True)
class Subject:
    """The plan, and its calculation cut down to the outputs that are compared."""

    dependencies: Dependencies
    calculation: Calculation

    @property
    def plan(self) -> Plan:
        return self.dependencies.plan

    @cached_property
    def needs(self) -> Needs:
        return self.dependencies.needs(self.calculation)

    @cached_property
    def reached(self) -> list[str]:
        """The rules and timelines that the calculation uses."""
        return list(self.dependencies.reached_from(self.dependencies.roots_of(self.calculation)))

    @cached_property
    def rules(self) -> list[Rule]:
        return [self.plan.rules[name] for name in self.reached if name in self.plan.rules]

    def sites(self) -> Iterator[tuple[Rule, Node]]:
        """Each part of each of their formulas, once for each way in which it is written."""
        for rule in self.rules:
            nodes = (node for formula in self.dependencies.formulas[rule.name] for node in formula.walk())
            yield from ((rule, node) for node in {node.shape: node for node in nodes}.values())

    def is_fixed(self, node: Node) -> bool:
        """Whether it is the same for all members on any one day."""
        nodes = self.dependencies.nodes_from([node])
        return not any(isinstance(each, core.Input | core.Field | core.Variable | core.Loop) for each in nodes)

    def with_rules(self, rules: Mapping[str, Rule], other_formulas: bool = False) -> Variant:
        plan = replace(self.plan, rules={**self.plan.rules, **rules})
        return Variant(plan, self.calculation, list(rules), other_formulas=other_formulas)

    def _with_changed(self, rules: Iterable[Rule]) -> list[Variant]:
        """One variant, or none if nothing has changed."""
        changed = {rule.name: rule for rule in rules if rule is not self.plan.rules[rule.name]}
        return [self.with_rules(changed)] if changed else []

    def changing(self, change: Change, *rules: Rule) -> list[Variant]:
        return self._with_changed(_rewritten(rule, change) for rule in rules)

    def changing_at(self, changes: Mapping[Node, Change], *rules: Rule) -> list[Variant]:
        """Each site is changed wherever the rules have it written in the same way."""
        by_shape = {site.shape: change for site, change in changes.items()}
        bodies = (each.body for rule in rules for each in rule.versions if isinstance(each.body, Node))
        # A node keeps its place and its label when something inside it is changed, but not its shape.
        by_place = {
            (node.written, node.label): by_shape[node.shape]
            for body in bodies
            for node in body.walk()
            if node.shape in by_shape
        }

        def change(node: Node) -> Node:
            own = by_place.get((node.written, node.label))
            return own(node) if own else node

        return self.changing(change, *rules)

    def changing_result(self, rule: Rule, change: Change) -> list[Variant]:
        in_force = self.dependencies.formulas[rule.name]
        return self._with_changed([rule.with_bodies(Node, lambda body: change(body) if body in in_force else body)])

    def changing_everywhere(self, change: Change, borrowed: bool = True) -> Variant:
        """In timelines, requirements and the calculation's day too. `borrowed` takes in modules and other plans."""
        plan, own = self.plan, self.calculation
        rules = {rule.name: _rewritten(rule, change) for rule in self.rules if borrowed or not rule.module}
        timelines = {
            name: replace(each, start=each.start.rewritten(change), until=each.until.rewritten(change))
            for name, each in plan.timelines.items()
        }
        changed = [name for name, rule in rules.items() if rule is not plan.rules[name]]
        changed += [
            name for name, each in timelines.items() if [each.start, each.until] != self.dependencies.formulas[name]
        ]
        calculation = replace(
            own,
            as_of=own.as_of and own.as_of.rewritten(change),
            requirements=tuple(replace(each, test=_rewritten(each.test, change)) for each in own.requirements),
            outputs=tuple(replace(each, node=each.node.rewritten(change)) for each in own.outputs),
        )
        plan = replace(plan, rules={**plan.rules, **rules}, timelines=timelines)
        return Variant(plan, calculation, changed if calculation.as_of is own.as_of else None)
