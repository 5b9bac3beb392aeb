"""The plans that lie between the old and the new, with the changes made one at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from provisions.audit.changes import Change, Differences
from provisions.diagnostics import Diagnostics
from provisions.documents.dependencies import Dependencies, history_in
from provisions.documents.plan import Plan, Rule
from provisions.language import tree
from provisions.values.types import Type


def steps(found: Differences, calculation: str) -> Iterator[tuple[list[Change], Plan]]:
    """Each group of changes, and the plan once it and all before it are made. The last is the new plan itself.

    A change joins the next if the plan would not hold together between them. The conventions go together, because
    formulas are compiled with them, and so do the calculation and its requirements.
    """
    relevant = [each for each in found.changes if calculation in each.reaches and _acts_alone(each)]
    group: list[Change] = []
    for number, change in enumerate(relevant, 1):
        group.append(change)
        if number == len(relevant):
            yield group, found.new.as_run
        elif not (change.kind in ("requirement", "calculation") or relevant[number].kind == "convention"):
            plan = _between(found, relevant[number:], calculation)
            if _holds_together(plan, calculation):
                yield group, plan
                group = []


def _acts_alone(change: Change) -> bool:
    """Whatever is added or removed acts through the rule that starts or stops using it."""
    return change.kind in ("requirement", "calculation") or (
        change.action in ("changed", "renamed") and bool(change.details)
    )


def _between(found: Differences, waiting: Sequence[Change], name: str) -> Plan:
    old, new = found.old.as_run, found.new.as_run
    pending = {each.name for each in waiting if each.kind not in ("convention", "requirement", "calculation")}
    parts: dict[str, Any] = {}
    for section in ("inputs", "records", "timelines", "rules"):
        before, after = getattr(old, section), getattr(new, section)
        parts[section] = {**before, **after} | {key: before[key] for key in pending & before.keys()}
    rules = parts["rules"]
    for change in (each for each in found.changes if each.renamed_from):
        rule = old.rules[str(change.renamed_from)] if change.name in pending else new.rules[change.name]
        rules[change.name] = rules[change.renamed_from] = rule
    if found.old.on and found.new.on:
        # The day moves to the new one, and what is still waiting keeps its old version on that day.
        for key in pending & old.rules.keys() & new.rules.keys():
            rules[key] = _carried(found.old.seen(old.rules[key]), rules[key], found)
    calculation = (old if waiting[-1].kind in ("requirement", "calculation") else new).calculations[name]
    calculation = replace(calculation, as_of=new.calculations[name].as_of) if found.new.on else calculation
    return replace(new, calculations={name: calculation}, **parts)


def _carried(seen: Rule, rule: Rule, found: Differences) -> Rule:
    versions = (replace(each, start=found.new.on, end=found.new.on) for each in seen.versions)
    return replace(rule, versions=(*rule.versions, *versions))


def _alike(a: Type, b: Type) -> bool:
    return a.kind is b.kind or (a.plain and b.plain) or (a.textual and b.textual)


def _holds_together(plan: Plan, name: str) -> bool:
    dependencies = Dependencies(plan)
    for node in dependencies.nodes_of(plan.calculations[name]):
        if isinstance(node, tree.Use):
            rule = plan.rules[node.name]
            given, taken = [each.type for each in node.arguments], list(rule.parameters.values())
            fits = len(given) == len(taken) and all(map(Type.accepts, taken, given))
            if not (fits and rule.per == node.history and _alike(rule.type, node.type)):
                return False
        elif isinstance(node, tree.Input) and not _alike(plan.inputs[node.name].type, node.type):
            return False
        elif isinstance(node, tree.Field):
            layout, timeline = plan.records.get(str(history_in(node))), plan.timelines.get(node.history)
            column = timeline or (layout and layout.fields.get(node.name))
            if not column or not _alike(column.type, node.type):
                return False
    dependencies.check(diagnostics := Diagnostics())
    return not diagnostics.failed
