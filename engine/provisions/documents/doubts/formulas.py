"""The formulas that a plan's authors answer for, and what the warnings about them share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from provisions.diagnostics import Diagnostic
from provisions.documents.dependencies import Dependencies, formulas_of
from provisions.documents.plan import Rule
from provisions.language.tree import Node


class Formula(NamedTuple):
    rule: Rule
    root: Node


def own_formulas(dependencies: Dependencies) -> Iterator[Formula]:
    """Another plan's are left to its own check."""
    plan = dependencies.plan
    rules = [rule for name, rule in plan.rules.items() if not plan.owner_of(name)]
    rules += [bound for name, each in plan.timelines.items() if not plan.owner_of(name) for bound in each.bounds]
    for calculation in plan.calculations.values():
        rules += [each.test for each in calculation.requirements]
        rules += [calculation.day_rule] if calculation.as_of else []
    return (Formula(rule, root) for rule in rules for root in formulas_of(rule))


def warning(code: str, message: str, node: Node, advice: str) -> Diagnostic:
    return Diagnostic(code, message, node.written.span, advice, "warning")
