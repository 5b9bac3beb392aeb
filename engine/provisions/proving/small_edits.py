"""The small edits of a plan that its examples ought to notice: one for each branch, and each side of a boundary."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any

from provisions.diagnostics import Span, quoted
from provisions.documents.plan import Plan, Rule, Version, describe_days
from provisions.language import tree
from provisions.language.tree import Node
from provisions.proving.ranges import as_cell
from provisions.proving.search import moved
from provisions.values.builtins import BUILTINS
from provisions.values.calendar import LAST_DAY
from provisions.values.periods import Period
from provisions.values.types import BOOLEAN, NEVER, Kind, Type

_OTHER_SIDE = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_LIMITING = {*_OTHER_SIDE, "min", "max"}


@dataclass(frozen=True)
class Edit:
    """`supposing` continues "if ...". `changed` gives the version's stand-ins, from the version as a plan has it."""

    rule: Rule
    version: Version
    span: Span
    supposing: str
    changed: Callable[[Rule, Version], tuple[Version, ...]]

    def concerns(self, rule: Rule, version: Version) -> bool:
        """In any plan that is made from the same files."""
        return (rule.name, version.span) == (self.rule.name, self.version.span)

    def made_in(self, plan: Plan) -> Plan:
        def edited(rule: Rule) -> Rule:
            version = next((each for each in reversed(rule.versions) if self.concerns(rule, each)), None)
            return rule if version is None else replace(rule, versions=self.changed(rule, version))

        if self.rule.kind != "requirement":
            return replace(plan, rules={name: edited(rule) for name, rule in plan.rules.items()})
        calculations = {
            name: replace(own, requirements=tuple(replace(each, test=edited(each.test)) for each in own.requirements))
            for name, own in plan.calculations.items()
        }
        return replace(plan, calculations=calculations)


def edits_of(plan: Plan) -> Iterator[Edit]:
    """The plan's own rules come before those of its modules. Other plans have their own examples."""
    requirements = (each for own in plan.calculations.values() for each in own.requirements)
    tests = {each.version.span: replace(each.test, title=each.reason) for each in requirements}
    rules = (rule for rule in plan.rules.values() if not plan.owner_of(rule.name))
    for rule in sorted((*tests.values(), *rules), key=lambda rule: bool(rule.module)):
        in_force = dict.fromkeys(stretch.version for stretch in rule.in_force)
        for version in [rule.versions[-1]] if rule.kind == "requirement" else in_force:
            if not version.what_if:
                yield from _edits_in(rule, version)
                yield from _moved_days(rule, version)


def _edits_in(rule: Rule, version: Version) -> Iterator[Edit]:
    def edit(index: int, span: Span, supposing: str, change: Callable[[Any], Node]) -> Edit:
        def changed(own: Rule, old: Version) -> tuple[Version, ...]:
            body = old.body
            target = list(body.walk())[index] if isinstance(body, Node) else None
            new = replace(old, body=_replaced(body, target, change(target)) if target else change(None))
            return tuple(new if each is old else each for each in own.versions)

        return Edit(rule, version, span, supposing, changed)

    body = version.body
    if rule.kind == "requirement":
        yield edit(0, version.span, "it were not required", lambda node: tree.Literal(BOOLEAN, node.written, True))
    elif isinstance(body, Node):
        days = f" {describe_days(*version.days)}" * (len(rule.versions) > 1)
        yield edit(0, version.span, f"it were wrong{days}", _failure)
    if not isinstance(body, Node):
        return
    limits = {inner for node in body.walk() if _name(node) in _LIMITING for inner in node.walk()} | {body}
    places = {node.arguments[1] for node in body.walk() if isinstance(node, tree.Call) and _is_rounding(node)}
    branches = {branch for node in body.walk() if isinstance(node, tree.Conditional) for branch in _branches(node)}
    for index, node in enumerate(body.walk()):
        if not node.written.formula:
            continue
        span, text = node.written.span, quoted(str(node.written))
        if node in branches and not isinstance(node, tree.Failure):
            yield edit(index, span, f"the branch {text} were wrong", _failure)
        if (name := _name(node)) in _OTHER_SIDE:
            yield edit(index, span, f"{name} were {_OTHER_SIDE[name]} in {text}", _on_the_other_side)
        elif name in ("min", "max") or isinstance(node, tree.Logical):
            for k, part in enumerate(node.children):
                yield edit(
                    index, part.written.span, f"{quoted(str(part.written))} were left out of {text}", _without(k)
                )
        elif isinstance(node, tree.Literal) and node in limits and node not in places:
            for value in _neighbours(node.value, node.type):
                supposing = f"{node.written} were {as_cell(value, node.type)}"
                yield edit(index, span, supposing, _with_value(value))


def _name(node: Node) -> str:
    return node.builtin.name if isinstance(node, tree.Call) else ""


def _is_rounding(node: tree.Call) -> bool:
    return node.builtin.name in ("round", "floor", "ceiling") and len(node.arguments) == 2


def _branches(node: tree.Conditional) -> list[Node]:
    return [*(result for _, result in node.cases), node.otherwise]


def _failure(node: Node) -> Node:
    return tree.Failure(NEVER, node.written, "edited")


def _on_the_other_side(node: tree.Call) -> Node:
    return replace(node, builtin=BUILTINS[_OTHER_SIDE[node.builtin.name]][0])


def _with_value(value: Any) -> Callable[[tree.Literal], Node]:
    return lambda node: replace(node, value=value)


def _without(index: int) -> Callable[[tree.Call | tree.Logical], Node]:
    def change(node: tree.Call | tree.Logical) -> Node:
        rest = (*node.children[:index], *node.children[index + 1 :])
        if len(rest) == 1:
            return rest[0]
        return replace(node, arguments=rest) if isinstance(node, tree.Call) else replace(node, operands=rest)

    return change


def _neighbours(value: Any, value_type: Type) -> list[Any]:
    if isinstance(value, date):
        return [moved(value, 0, step) for step in (-1, 1)]
    if isinstance(value, Period):
        return [
            Period(value.months, value.days + step) if value.days else Period(value.months + step) for step in (-1, 1)
        ]
    if not isinstance(value, Fraction):
        return []
    unit = Fraction(1, 100) if value_type.kind is Kind.PERCENT else Fraction(1)
    while unit * 10 > abs(value) > 0 and value_type.kind is not Kind.INTEGER:
        unit /= 10
    return [value - unit, value + unit]


def _replaced(part: Any, target: Node, new: Node) -> Any:
    if part is target:
        return new
    if isinstance(part, tuple):
        return tuple(_replaced(each, target, new) for each in part)
    if not isinstance(part, Node) or target not in part.walk():
        return part
    own = {each.name: getattr(part, each.name) for each in fields(part)}
    return replace(part, **{name: _replaced(each, target, new) for name, each in own.items()})


def _moved_days(rule: Rule, version: Version) -> Iterator[Edit]:
    """Each day on which the version gives way to another, or to none, a day earlier and a day later."""

    def edit(edge: int, step: int) -> Edit:
        def changed(own: Rule, _: Version) -> tuple[Version, ...]:
            def day(number: int) -> int:
                return number + step * (number == edge)

            stretches = ((day(each.first), day(each.last + 1) - 1, each.version) for each in own.in_force)
            return tuple(
                replace(each, start=date.fromordinal(first), end=date.fromordinal(last))
                for first, last, each in stretches
                if first <= last
            )

        supposing = f"it changed on {date.fromordinal(edge + step)}, and not on {date.fromordinal(edge)}"
        return Edit(rule, version, version.span, supposing, changed)

    stretches = rule.in_force
    # Where two versions meet, the day is that of the one that was written later.
    edges = [(stretches[0].first, stretches[0].version), (stretches[-1].last + 1, stretches[-1].version)]
    edges += ((b.first, max(a.version, b.version, key=rule.versions.index)) for a, b in pairwise(stretches))
    for edge, owner in sorted(edges, key=lambda pair: pair[0]):
        if owner is version and 2 < edge < LAST_DAY:
            yield from (edit(edge, step) for step in (-1, 1))
