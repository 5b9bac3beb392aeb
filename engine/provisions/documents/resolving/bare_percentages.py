"""Warns of 75 where a percentage is wanted, since it means 7,500%."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from provisions.diagnostics import Diagnostics, Span
from provisions.documents.plan import Plan
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.display import plain
from provisions.values.literals import parse_number
from provisions.values.types import Kind, Type

_COMPARING = ("==", "!=", "<", "<=", ">", ">=", "min", "max", "+", "-")
# Beside a percentage, a smaller figure is more likely a factor, as in 1 + rate > 1.05.
_LEAST_BESIDE = 2


def _is_bare(written: str, value: Fraction) -> bool:
    return abs(value) > 1 and "%" not in written and "/" not in written


def with_meaning(written: str, value_type: Type) -> str:
    """A what-if has no line to warn at, so its notice says what it comes to."""
    if value_type.kind is Kind.PERCENT and _is_bare(written, value := parse_number(written.strip(), value_type)):
        return f"{written}, which is {plain(value * 100)}%"
    return written


def warn_if_bare(written: str, value: Fraction, span: Span, diagnostics: Diagnostics) -> None:
    if _is_bare(written, value):
        whole = f"{plain(value * 100)}%"
        hint = f"Write {written}%, or {whole} if that is meant."
        diagnostics.warn("bare-percentage", f"{written} as a percentage is {whole}", span, hint)


def check_formulas(plan: Plan, diagnostics: Diagnostics) -> None:
    """A figure that stands alone, as a value or a default does, is checked as it is read."""
    tests = (each.test for calculation in plan.calculations.values() for each in calculation.requirements)
    for rule in (each for each in (*plan.rules.values(), *tests) if not plan.owner_of(each.name)):
        for body in (each.body for each in rule.versions if isinstance(each.body, Node) and not each.what_if):
            found = list(_figures_given_by(body)) if rule.type.kind is Kind.PERCENT else []
            found += (figure for node in body.walk() for figure in _figures_beside_percentages(node, plan))
            for figure in found:
                assert isinstance(figure.value, Fraction)
                warn_if_bare(str(figure.written), figure.value, figure.written.span, diagnostics)


def _figures_given_by(node: Node) -> Iterator[tree.Literal]:
    """The figures with no unit that can be its value."""
    if isinstance(node, tree.Literal) and node.type.bare:
        yield node
    elif isinstance(node, tree.Conditional):
        for each in (*(result for _, result in node.cases), node.otherwise):
            yield from _figures_given_by(each)
    elif isinstance(node, tree.Call) and node.builtin.name in ("min", "max"):
        for each in node.arguments:
            yield from _figures_given_by(each)


def _figures_beside_percentages(node: Node, plan: Plan) -> Iterator[tree.Literal]:
    if isinstance(node, tree.Use) and node.name in plan.rules:
        rule = plan.rules[node.name]
        wanted = [key.type for key in rule.keys] or rule.parameters.values()
        for argument, value_type in zip(node.arguments, wanted, strict=False):
            yield from _figures_given_by(argument) if value_type.kind is Kind.PERCENT else ()
    operands = node.arguments if isinstance(node, tree.Call) and node.builtin.name in _COMPARING else ()
    if any(each.type.kind is Kind.PERCENT for each in operands):
        figures = (figure for each in operands for figure in _figures_given_by(each))
        yield from (each for each in figures if isinstance(each.value, Fraction) and each.value >= _LEAST_BESIDE)
