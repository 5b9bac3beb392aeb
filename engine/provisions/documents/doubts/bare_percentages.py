"""75 where a percentage is wanted means 7,500%, and 1 means 100%."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from provisions.diagnostics import Diagnostic, Text
from provisions.documents.dependencies import Dependencies
from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import builtin_name, results_of
from provisions.language import core
from provisions.language.tree import Written
from provisions.values.display import plain
from provisions.values.literals import DECIMAL
from provisions.values.types import Kind, Type

_BARE = re.compile(rf"(?<![0-9./])(?<!/ ){DECIMAL}(?![0-9.]|\s*[%/])")
_COMPARING = ("==", "!=", "<", "<=", ">", ">=", "in", "min", "max", "+", "-")
# Beside a percentage, a smaller figure is more likely a factor, as in 1 + rate > 1.05.
_LEAST_BESIDE = 2
# Among results that are all smaller than this, 1 may well be 1%.
_SMALL = Fraction(1, 10)


def in_figure(written: Text | list[Text] | None, value_type: Type, one_is_clear: bool = False) -> Iterator[Diagnostic]:
    """In a value, a default or a limit, or in each item of a list of them."""
    if value_type.single.kind is Kind.PERCENT:
        for text in written if isinstance(written, list) else filter(None, [written]):
            yield from _among(Written.whole(text), one_is_clear)


def _among(written: Written, one_is_clear: bool = True) -> Iterator[Diagnostic]:
    for match in _BARE.finditer(written.formula, written.start, written.end):
        value = Fraction(match[0])
        if value > 1 or (value == 1 and not one_is_clear):
            whole = f"{plain(value * 100)}%"
            meanings = {f"If {each} is meant": each for each in (f"{match[0]}%", whole)}
            figure = Written(written.formula, *match.span())
            yield figure.doubt("bare-percentage", f"{match[0]} as a percentage is {whole}", meanings)


def doubts(search: Search) -> Iterator[Found]:
    for rule, root, passage in search.formulas:
        if rule.type.kind is Kind.PERCENT:
            yield from ((passage, each) for each in _in_results(root))
    yield from search.at_each(core.Call, _as_arguments)
    yield from search.at_each(core.Assume, _as_assumed)
    yield from search.at_each(core.Primitive, _beside_a_percentage)


def _in_results(root: core.Node) -> Iterator[Diagnostic]:
    results = list(_possible_values(root))
    for figure in filter(_is_bare, results):
        yield from _among(figure.written, _one_is_clear(figure, results))
    for figure in (figure for each in results for figure in _in_terms(each)):
        yield from _among(figure.written)


def _as_arguments(dependencies: Dependencies, call: core.Call) -> Iterator[Diagnostic]:
    rule = dependencies.plan.rules[call.name]
    return _given_for(call.arguments, [key.type for key in rule.keys] or list(rule.parameters.values()))


def _as_assumed(dependencies: Dependencies, node: core.Assume) -> Iterator[Diagnostic]:
    return _given_for(node.values, [dependencies.plan.type_of(name) for name in node.names])


def _given_for(values: Sequence[core.Node], wanted: Sequence[Type]) -> Iterator[Diagnostic]:
    for value, value_type in zip(values, wanted, strict=True):
        if value_type.kind is Kind.PERCENT:
            for figure in filter(_is_bare, _possible_values(value)):
                yield from _among(figure.written)


def _beside_a_percentage(_: Dependencies, node: core.Primitive) -> Iterator[Diagnostic]:
    if node.builtin.name in _COMPARING and any(each.type.kind is Kind.PERCENT for each in node.arguments):
        for operand in node.arguments:
            for figure in filter(_is_large, _possible_values(operand)):
                yield from _among(figure.written)


def _is_bare(node: core.Node) -> bool:
    return isinstance(node, core.Constant) and node.type.single.bare


def _is_large(node: core.Node) -> bool:
    return _is_bare(node) and any(Fraction(each) >= _LEAST_BESIDE for each in _BARE.findall(str(node.written)))


def _one_is_clear(figure: core.Node, results: Sequence[core.Node]) -> bool:
    """Beside 80%, or a factor that is looked up, 1 is the whole."""
    others = (each for each in results if each.source.shape != figure.source.shape)
    values = (getattr(each, "value", None) for each in others if not isinstance(each, core.Failure))
    return any(not isinstance(value, Fraction) or _SMALL <= value <= 1 for value in values)


def _possible_values(node: core.Node) -> Iterator[core.Node]:
    """The parts that can be its value."""
    parts: Sequence[core.Node]
    if isinstance(node, core.If):
        parts = results_of(node)
    elif (name := builtin_name(node)) in ("min", "max", "unary -", "[]", "item"):
        parts = node.children[:1] if name == "item" else node.children
    else:
        return iter([node])
    return (value for each in parts for value in _possible_values(each))


def _in_terms(node: core.Node) -> Iterator[core.Node]:
    """The 100 and the 4 of 100 - 4 * (70 - age): a figure that is added, or is counted a whole number of times."""
    parts = [each for argument in node.children for each in _possible_values(argument)]
    if builtin_name(node) in ("+", "-"):
        yield from filter(_is_large, parts)
        yield from (figure for each in parts for figure in _in_terms(each))
    elif builtin_name(node) == "*" and all(_is_bare(each) or each.type.kind is Kind.INTEGER for each in parts):
        yield from islice(filter(_is_bare, node.children), 1)
