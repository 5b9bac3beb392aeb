"""Months have different lengths, so whole months of a `spread` depend on whether it is shared by days or by months."""

from __future__ import annotations

from collections.abc import Iterator

from provisions.diagnostics import Diagnostic
from provisions.documents.dependencies import Dependencies
from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import builtin_name
from provisions.documents.links import reach
from provisions.documents.period_sources import may_have_months
from provisions.language import core
from provisions.language.parser import parse
from provisions.language.tree import Written
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.types import Kind


def doubts(search: Search) -> Iterator[Found]:
    return search.at_each(core.Primitive, _in_question)


def _in_question(dependencies: Dependencies, node: core.Primitive) -> Iterator[Diagnostic]:
    if isinstance(node.builtin, SpellQuestion) and (terms := node.builtin.terms).spread:
        given = terms.named(node.arguments)
        lengths = _lengths(given.first, given.last, dependencies) if terms.question == "total_over" else [given.length]
        if terms.in_months or any(each and may_have_months(each, dependencies) for each in lengths):
            yield from _unless_said(node.written, terms.averages)


def _lengths(first: core.Node, last: core.Node, dependencies: Dependencies) -> Iterator[core.Node | None]:
    """The periods by which one end is found from the other, as in `left + 1d - 3y` to `left`."""

    def sources(day: core.Node) -> list[core.Node]:
        if isinstance(day, core.Call):
            return dependencies.bodies_of(day)
        return [each for each in day.children if each.type.kind is Kind.DATE]

    def names(day: core.Node) -> set[str]:
        return {str(each.written) for each in reach([day], sources)}

    for end, other, signs in ((first, last, ("-", "add_period")), (last, first, ("+", "add_period"))):
        for step in reach([end], sources):
            if builtin_name(step) in signs and str(step.written) not in names(other) and names(step) & names(other):
                yield from (each for each in step.children if each.type.kind is Kind.PERIOD)


def _unless_said(question: Written, averages: bool) -> Iterator[Diagnostic]:
    # The tree has no trace of `counting = days`, which changes no figure and so no fingerprint.
    spread = parse(question.formula[question.start : question.end]).children[0]
    if any(each.kind == "option" and each.word == "counting" for each in spread.children):
        return
    start, last, end = (question.start + each for each in (spread.start, spread.children[-1].end, spread.end))
    head, tail = Written(question.formula, start, last), Written(question.formula, last, end)
    condition = "If each {0} has an equal share" + (", and the average is an amount for a {0}" if averages else "")
    meanings = {condition.format(unit): f"{head}, counting = {unit}s{tail}" for unit in ("month", "day")}
    message = "whole months are taken of this, but it does not say whether a long month has more than a short one"
    yield Written(question.formula, start, end).doubt("spread-months", message, meanings)
