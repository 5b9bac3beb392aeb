"""Makes variants of a plan by changing its formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from provisions.documents.dependencies import Dependencies, Needs
from provisions.documents.plan import Calculation, Plan, Rule
from provisions.language import tree
from provisions.language.tree import Node
from provisions.reconciling.slips.slip import Variant
from provisions.values.builtins import BUILTINS
from provisions.values.types import Type, Value

# What is to stand for a node, if anything. It is given the node as written, and then with its parts rewritten.
Change = Callable[[Node, Node], Node | None]


def rewritten(node: Node, change: Change) -> Node:
    """What does not change stays the same object."""

    def part(value: Any) -> Any:
        if isinstance(value, Node):
            return rewritten(value, change)
        if type(value) is not tuple:
            return value
        parts = tuple(map(part, value))
        return value if all(new is old for new, old in zip(parts, value, strict=True)) else parts

    own = {each.name: getattr(node, each.name) for each in fields(node)} if node.children else {}
    changed = {name: new for name, old in own.items() if (new := part(old)) is not old}
    made = replace(node, **changed) if changed else node
    return change(node, made) or made


def figure(beside: Node, value: Value, value_type: Type | None = None) -> Node:
    return tree.Literal(value_type or beside.type, beside.written, value)


def applied(name: str, subject: Node, *more: Node, **convention: str) -> Node:
    """A built-in that gives the type of its first argument."""
    arguments = (subject, *more)
    builtin = next(each for each in BUILTINS[name] if each.signature([node.type for node in arguments]))
    return tree.Call(subject.type, subject.written, builtin, arguments, convention)


def _changed_rule(rule: Rule, change: Change) -> Rule:
    bodies = [rewritten(each.body, change) if isinstance(each.body, Node) else each.body for each in rule.versions]
    pairs = list(zip(rule.versions, bodies, strict=True))
    if all(version.body is body for version, body in pairs):
        return rule
    return replace(rule, versions=tuple(replace(version, body=body) for version, body in pairs))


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
        formulas = [node, *(each for name in self.dependencies.reached_from([node]) for each in self._formulas(name))]
        personal = tree.Input | tree.Field | tree.Fold | tree.Loop | tree.Item | tree.Position | tree.Parameter
        return not any(isinstance(each, personal) for formula in formulas for each in formula.walk())

    def _formulas(self, name: str) -> list[Node]:
        return self.dependencies.formulas[name]

    def with_rules(self, rules: Mapping[str, Rule], other_formulas: bool = False) -> Variant:
        plan = replace(self.plan, rules={**self.plan.rules, **rules})
        return Variant(plan, self.calculation, list(rules), other_formulas=other_formulas)

    def changing(self, change: Change, *rules: Rule) -> list[Variant]:
        """One variant, or none if nothing changes."""
        changed = {rule.name: new for rule in rules if (new := _changed_rule(rule, change)) is not rule}
        return [self.with_rules(changed)] if changed else []

    def changing_at(self, rule: Rule, site: Node, change: Callable[[Any], Node]) -> list[Variant]:
        return self.changing(lambda node, made: change(made) if node.shape == site.shape else None, rule)

    def changing_result(self, rule: Rule, change: Callable[[Node], Node]) -> list[Variant]:
        formulas = self.dependencies.formulas[rule.name]
        return self.changing(lambda node, made: change(made) if node in formulas else None, rule)

    def changing_everywhere(self, change: Change, borrowed: bool = True) -> Variant:
        """In timelines, requirements and the calculation's day too. `borrowed` takes in modules and other plans."""
        plan, calculation = self.plan, self.calculation
        rules = {rule.name: _changed_rule(rule, change) for rule in self.rules if borrowed or not rule.module}
        timelines = {
            name: replace(each, start=rewritten(each.start, change), until=rewritten(each.until, change))
            for name, each in plan.timelines.items()
        }
        changed = [name for name, rule in rules.items() if rule is not plan.rules[name]]
        changed += [
            name
            for name, each in timelines.items()
            if each.start is not plan.timelines[name].start or each.until is not plan.timelines[name].until
        ]
        calculation = replace(
            calculation,
            as_of=calculation.as_of and rewritten(calculation.as_of, change),
            requirements=tuple(
                replace(each, test=_changed_rule(each.test, change)) for each in calculation.requirements
            ),
            outputs=tuple(replace(each, node=rewritten(each.node, change)) for each in calculation.outputs),
        )
        plan = replace(plan, rules={**plan.rules, **rules}, timelines=timelines)
        return Variant(plan, calculation, changed if calculation.as_of is self.calculation.as_of else None)
