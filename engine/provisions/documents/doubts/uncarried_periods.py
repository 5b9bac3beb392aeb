"""Arithmetic on periods keeps months and days apart, so 6m20d + 5m20d is 11m40d, which is less than a year."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import builtin_name
from provisions.documents.links import reach
from provisions.documents.period_sources import is_period, made_from, periods_stated
from provisions.language import core
from provisions.values.types import Kind

# These say what the days are worth, or take them apart.
_SETTLING = ("carry", "scale", "in_years", "odd_days")
_ARITHMETIC = ("+", "-", "*", "unary -")


def doubts(search: Search) -> Iterator[Found]:
    if not (sums := [pair for pair in (*search.each(core.Primitive), *search.each(core.Loop)) if _is_sum(pair[0])]):
        return
    periods = _Periods(search)
    uncarried = [(node, formula) for node, formula in sums if periods.may_not_carry(node)]
    inner = {part for node, _ in uncarried for child in node.children for part in child.walk()}
    for node, formula in uncarried:
        if node not in inner and not periods.is_settled(node):
            message = "days are not carried into months here, nor borrowed from them: 6m20d + 5m20d is 11m40d"
            meanings = {
                "If 30 days make a month": f"carry({node.written}, days_in_month = 30)",
                "If 365 days make a year": f"carry({node.written}, days_in_year = 365)",
            }
            yield formula.passage, node.written.doubt("uncarried-period", message, meanings)


def _is_sum(node: core.Node) -> bool:
    """Any arithmetic that gives a period."""
    is_total = isinstance(node, core.Loop) and node.folding.name == "sum"
    return (is_total or builtin_name(node) in _ARITHMETIC) and is_period(node)


class _Periods:
    """Follows periods back to where their days come from, and on to where they are used."""

    def __init__(self, search: Search) -> None:
        self._search, self._plan = search, search.dependencies.plan
        self._outputs = {each.name for calculation in self._plan.calculations.values() for each in calculation.outputs}
        self._rule_names = {root: rule.name for rule, root, _ in search.formulas}
        self._calls: dict[str, list[core.Call]] = defaultdict(list)
        for call, _ in search.each(core.Call):
            self._calls[call.name].append(call)
        # What is passed for each parameter.
        self._arguments: dict[core.Node, list[core.Node]] = {
            node: [call.arguments[rule.places[node.name]] for call in self._calls[rule.name]]
            for node, (rule, _, _) in search.each(core.Variable)
            if node.name in rule.parameters
        }
        # What the plan tests for being whole, as in age == years(complete_years(age)).
        self._whole = {
            side.source.shape
            for node, _ in search.each(core.Primitive)
            if node.builtin.name == "==" and {"years", "months"} & set(map(builtin_name, node.arguments))
            for side in node.arguments
        }

    @cached_property
    def _parents(self) -> dict[core.Node, core.Node]:
        return {child: node for each in self._search.formulas for node in each.root.walk() for child in node.children}

    def may_not_carry(self, node: core.Node) -> bool:
        if not isinstance(node, core.Primitive):
            return bool(self._days_from(node))
        if any(_is_sum(each) and self.may_not_carry(each) for each in node.arguments):
            return True
        sides = [self._days_from(each) if is_period(each) else set() for each in node.arguments]
        # Days that come from the same place on both sides are there to cancel.
        borrows = bool(sides[-1] - sides[0])
        return {"+": all(sides), "-": borrows, "*": any(sides)}.get(node.builtin.name, False)

    def _days_from(self, node: core.Node) -> set[str]:
        """The parts of formulas from which it may have odd days."""
        parts = reach([node], lambda each: self._arguments.get(each) or made_from(each, self._search.dependencies))
        return {each.source.shape for each in parts if self._brings_days(each)} - self._whole

    def _brings_days(self, node: core.Node) -> bool:
        if name := builtin_name(node):
            passes_on = name != "scale" and any(map(is_period, node.children))
            return name not in ("years", "months") and not passes_on
        return isinstance(node, core.Input | core.Field) or any(each.days for each in periods_stated(node, self._plan))

    def is_settled(self, node: core.Node) -> bool:
        """Whether it is only ever added to a date or carried, or else the plan deals with its days itself."""
        later = reach([node], self._passed_to)
        ends = (each for each in later if not self._passed_to(each) or self._rule_names.get(each) in self._outputs)
        takers = [self._parents.get(each) for each in ends]
        return "odd_days" in map(builtin_name, takers) or all(
            taker and (builtin_name(taker) in _SETTLING or taker.type.kind is Kind.DATE) for taker in takers
        )

    def _passed_to(self, node: core.Node) -> list[core.Node]:
        """The periods that it goes into with its days as they are."""
        if node in self._rule_names:
            return list(self._calls[self._rule_names[node]])
        if not (parent := self._parents.get(node)):
            return []
        picks = isinstance(parent, core.If | core.Assume) or (isinstance(parent, core.Loop) and parent.offset)
        return [parent] if _is_sum(parent) or (picks and is_period(parent)) else []
