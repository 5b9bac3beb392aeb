"""Another way of rounding, or of treating the end of a month."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from provisions.diagnostics import counted
from provisions.documents.plan import Rule
from provisions.language import tree
from provisions.language.tree import Node
from provisions.reconciling.slips.rewriting import Subject, applied, figure
from provisions.reconciling.slips.slip import Slip, Variant
from provisions.values.builtins import BUILTINS
from provisions.values.builtins.spells import SpellQuestion, spell_question
from provisions.values.conventions import OVERRIDES
from provisions.values.types import INTEGER, Kind

_ROUNDERS = ("round", "floor", "ceiling")
# These differ from their twins only below zero.
_TWINS = {"floor": "down", "ceiling": "up"}
_USUAL_PLACES = {Kind.PERCENT: (2, 3, 4), Kind.NUMBER: (0, 1, 2, 3, 4)}


def _rounds(node: Node) -> bool:
    return isinstance(node, tree.Call) and node.builtin.name in _ROUNDERS


def _way_of(call: tree.Call) -> str:
    return call.convention.get("rounding", call.builtin.name)


def _rounding(call: tree.Call, way: str) -> Node:
    builtin = BUILTINS["round"][0] if _rounds(call) else call.builtin
    return replace(call, builtin=builtin, convention=call.convention | {"rounding": way})


def other_roundings(subject: Subject) -> Iterator[Slip]:
    own, whole = subject.plan.conventions.rounding, dict[str, Slip]()
    for way in (each for each in OVERRIDES["rounding"] if each != own):
        words = f"{way} in place of {own}"
        whole[way] = Slip(
            "rounding", "rounding", words, _rounded_throughout(subject, way), whole.get(_TWINS.get(way, ""))
        )
    yield from whole.values()
    places = Fraction(subject.plan.currency.places)

    def unrounded(node: Node) -> Node:
        to_pennies = _rounds(node) and [getattr(each, "value", None) for each in node.children[1:]] == [places]
        return node.children[0] if to_pennies and node.type.kind is Kind.MONEY else node

    at_the_end = Slip("rounding", "rounding", "only the results rounded", subject.changing(unrounded, *subject.rules))
    yield at_the_end
    for rule, site in subject.sites():
        if isinstance(site, tree.Call) and (_rounds(site) or "rounding" in site.convention):
            yield from _at_one_place(subject, rule, site, whole, at_the_end)


def _rounded_throughout(subject: Subject, way: Any) -> list[Variant]:
    own = subject.plan.conventions.rounding

    def change(node: Node) -> Node:
        return _rounding(node, way) if isinstance(node, tree.Call) and node.convention.get("rounding") == own else node

    borrows = any(rule.module and getattr(site, "convention", {}).get("rounding") for rule, site in subject.sites())
    variants = [subject.changing_everywhere(change, borrowed) for borrowed in ((False, True) if borrows else (False,))]
    conventions = replace(subject.plan.conventions, rounding=way)
    return [replace(each, plan=replace(each.plan, conventions=conventions)) for each in variants]


def _at_one_place(
    subject: Subject, rule: Rule, site: tree.Call, whole: Mapping[str, Slip], at_the_end: Slip
) -> Iterator[Slip]:
    own = _way_of(site)
    for way in ("half_up", "half_even", "half_down", "down", "up"):
        if way != _TWINS.get(own, own):
            variants = subject.changing_at({site: partial(_rounding, way=way)}, rule)
            yield Slip("rounding", rule.name, f"rounding {way} in place of {own}", variants, whole.get(way))
    if _rounds(site) and site.type.kind is not Kind.INTEGER:
        variants = subject.changing_at({site: lambda call: call.arguments[0]}, rule)
        yield Slip("rounding", rule.name, "no rounding", variants, at_the_end)


def further_roundings(subject: Subject) -> Iterator[Slip]:
    """Of a figure that the plan leaves exact, or rounds more finely."""
    pennies = subject.plan.currency.places
    for rule in (each for each in subject.rules if each.kind == "provision"):
        for places in {0, pennies} if rule.type.kind is Kind.MONEY else _USUAL_PLACES.get(rule.type.kind, ()):
            for way in ("half_up", "down", "up") if not places else ("half_up",):
                variants = subject.changing_result(rule, partial(_to_places, places=places, way=way))
                yield Slip("rounding", rule.name, f"rounding {way} to {places_in_words(places)}", variants)


def places_in_words(places: int) -> str:
    return counted(places, "decimal place") if places else "a whole number"


def _to_places(node: Node, places: int, way: str) -> Node:
    if not node.type.numeric or (isinstance(node, tree.Literal) and _fits(node.value, places)):
        return node
    return applied("round", node, figure(node, Fraction(places), INTEGER), rounding=way)


def _fits(value: Any, places: int) -> bool:
    return bool((value * 10**places).denominator == 1)


def other_month_ends(subject: Subject) -> Iterator[Slip]:
    own = subject.plan.conventions.missing_day
    for way in OVERRIDES["missing_day"]:
        change = partial(_month_end, way=way)
        differing = [rule for rule, site in subject.sites() if change(site) is not site]
        if way == own and not differing:
            continue
        variants = [_month_end_throughout(subject, way, borrowed=False)]
        if any(each.module for each in differing):
            variants.append(_month_end_throughout(subject, way, borrowed=True))
        words = f"month-end convention {way}" + (" throughout" if way == own else f" in place of {own}")
        yield (whole := Slip("month_end", "missing_day", words, variants))
        for rule in dict.fromkeys(differing):
            words = f"month-end convention (missing_day) {way}"
            yield Slip("month_end", rule.name, words, subject.changing(change, rule), whole)


def _month_end_throughout(subject: Subject, way: Any, borrowed: bool) -> Variant:
    variant = subject.changing_everywhere(partial(_month_end, way=way), borrowed)
    timelines = {name: replace(each, missing_day=way) for name, each in variant.plan.timelines.items()}
    return replace(variant, plan=replace(variant.plan, timelines=timelines), changed=None)


def _month_end(node: Node, way: Any) -> Node:
    if isinstance(node, tree.Accrue) and node.missing_day != way:
        return replace(node, missing_day=way)
    if isinstance(node, tree.Call) and node.convention.get("missing_day", way) != way:
        builtin = node.builtin
        if isinstance(builtin, SpellQuestion):
            builtin = spell_question(replace(builtin.terms, missing_day=way), builtin.usage)
        return replace(node, builtin=builtin, convention=node.convention | {"missing_day": way})
    return node
