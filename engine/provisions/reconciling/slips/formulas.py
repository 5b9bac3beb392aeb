"""A formula that was misread: a part left out, a cap in the wrong place, or time counted in another way."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from provisions.documents.plan import Rule
from provisions.language import tree
from provisions.language.tree import Node
from provisions.reconciling.slips.rewriting import Subject, figure
from provisions.reconciling.slips.slip import Slip, Variant
from provisions.values.builtins import BUILTINS
from provisions.values.periods import Period
from provisions.values.types import DATE, INTEGER, PERIOD, Kind

# To count to a later end, and drop the odd days, is to round the count.
_LATER_ENDS = {
    "year": {"to the nearest year": Period(6), "with a part year as a whole one": Period(12, -1)},
    "month": {"to the nearest month": Period(0, 15), "with a part month as a whole one": Period(1, -1)},
}


def _is_call(node: Node, *names: str) -> bool:
    return isinstance(node, tree.Call) and node.builtin.name in names and node.type.numeric


def parts_left_out(subject: Subject) -> Iterator[Slip]:
    for rule, site in subject.sites():
        if not _is_call(site, "*", "+", "-"):
            continue
        assert isinstance(site, tree.Call)
        for index in (1,) if site.builtin.name == "-" else (0, 1):
            part, rest = site.arguments[index], site.arguments[1 - index]
            if (rest.type.kind is Kind.MONEY) == (site.type.kind is Kind.MONEY):
                variants = subject.changing_at({site: partial(_argument, index=1 - index)}, rule)
                yield Slip("left_out", rule.name, f"{part.written} left out", variants)


def _argument(call: tree.Call, index: int) -> Node:
    return call.arguments[index]


def caps_in_another_order(subject: Subject) -> Iterator[Slip]:
    for rule, site in subject.sites():
        if not isinstance(site, tree.Call) or len(site.arguments) != 2:
            continue
        for index, part in enumerate(site.arguments):
            inner, other = _written_out(subject, part), site.arguments[1 - index]
            if not isinstance(inner, tree.Call) or len(inner.arguments) != 2:
                continue
            for k, kept in enumerate(inner.arguments):
                moved = inner.arguments[1 - k]
                if _is_call(site, "*", "+") and _is_call(inner, "min", "max") and subject.is_fixed(moved):
                    words = f"the limit {moved.written} applied after {other.written}"
                elif _is_call(site, "min", "max") and _is_call(inner, "*", "+") and subject.is_fixed(other):
                    words = f"the limit {other.written} applied before {moved.written}"
                else:
                    continue
                if kept.type == inner.type == site.type:
                    swapped = replace(inner, arguments=(replace(site, arguments=(kept, other)), moved))
                    yield Slip("cap", rule.name, words, subject.changing_at({site: partial(_instead, swapped)}, rule))


def _instead(replacement: Node, node: Node) -> Node:
    return replacement


def _written_out(subject: Subject, node: Node) -> Node:
    """A provision stands for its formula, if that is the same at all times."""
    rule = subject.plan.rules.get(node.name) if isinstance(node, tree.Use) and not node.arguments else None
    if rule and len(rule.versions) == 1 and isinstance(body := rule.versions[0].body, Node):
        return body if not rule.per or getattr(node, "variable", None) is None else node
    return node


def _call(subject: Subject, name: str, *arguments: Node) -> Node:
    types = [each.type for each in arguments]
    builtin, result = next((each, gives) for each in BUILTINS[name] if (gives := each.signature(types)))
    convention = {key: getattr(subject.plan.conventions, key) for key in [builtin.convention] if key}
    return tree.Call(result, arguments[0].written, builtin, arguments, convention)


def other_countings(subject: Subject) -> Iterator[Slip]:
    for rule, site in subject.sites():
        if isinstance(site, tree.Accrue):
            yield from _counted_otherwise(subject, rule, site, site.start, site.end, "month")
        elif _is_call(site, "complete_years", "complete_months") and site.children[0].type == DATE:
            assert isinstance(site, tree.Call)
            unit = site.builtin.name.removeprefix("complete_").removesuffix("s")
            yield from _counted_otherwise(subject, rule, site, site.arguments[0], site.arguments[1], unit)


def _counted_otherwise(subject: Subject, rule: Rule, site: Node, start: Node, end: Node, unit: str) -> Iterator[Slip]:
    def counted(first: Node, last: Node) -> list[Variant]:
        changed = replace(site, arguments=(first, last)) if isinstance(site, tree.Call) else replace(site, end=last)  # type: ignore[call-arg]
        return subject.changing_at({site: partial(_instead, changed)}, rule)

    for words, more in _LATER_ENDS[unit].items():
        variants = counted(start, _call(subject, "+", end, figure(end, more, PERIOD)))
        if isinstance(site, tree.Call):  # The two differ at the end of a short month.
            variants += counted(_call(subject, "-", start, figure(start, more, PERIOD)), end)
        yield Slip("counting", rule.name, f"time from {start.written} counted {words}", variants)
    if unit == "month":
        whole = _call(subject, "+", start, _call(subject, "years", _call(subject, "complete_years", start, end)))
        yield Slip("counting", rule.name, f"time from {start.written} counted in whole years", counted(start, whole))


def rounded_each_month(subject: Subject) -> Iterator[Slip]:
    def monthly(node: Node) -> Node:
        twelve, places = (
            figure(node, Fraction(12), INTEGER),
            figure(node, Fraction(subject.plan.currency.places), INTEGER),
        )
        exact = node.children[0] if _is_call(node, "round") else node
        return _call(subject, "*", _call(subject, "round", _call(subject, "/", exact, twelve), places), twelve)

    for rule in (each for each in subject.rules if each.kind == "provision" and each.type.kind is Kind.MONEY):
        if not all(map(subject.is_fixed, subject.dependencies.formulas[rule.name])):
            yield Slip(
                "rounding",
                rule.name,
                "a month's amount rounded, and then times 12",
                subject.changing_result(rule, monthly),
            )
