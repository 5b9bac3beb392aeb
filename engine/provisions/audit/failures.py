"""Which formulas can fail for some member, and which values decide whether they do.

Whatever is not known to be safe counts as able to fail. The limits on work and on the size of a figure are left aside.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from provisions.documents.dependencies import Dependencies
from provisions.documents.links import body_of, links_in, sets_the_day
from provisions.documents.period_sources import is_period, may_have_many_days
from provisions.documents.plan import Rule
from provisions.documents.sameness import constant_of
from provisions.language import core
from provisions.language.lowering import lowered
from provisions.values.calendar import LAST_DAY

# These fail, if at all, because of their last argument.
_SAFE_WITH_A_FIXED_END = ("/", "round", "floor", "ceiling")


def _has_gaps(rule: Rule) -> bool:
    return sum(each.last - each.first + 1 for each in rule.in_force) < LAST_DAY


class Failures:
    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies, self._plan = dependencies, dependencies.plan
        rules = self._plan.rules
        sources = [*self._plan.timelines, *(name for name, rule in rules.items() if rule.keys or _has_gaps(rule))]
        sources += (
            name
            for name, formulas in dependencies.formulas.items()
            if any(self._fails_itself(node) for formula in formulas for node in lowered(formula).walk())
        )
        self._failing = dependencies.above(sources)

    def can_fail(self, formula: core.Node) -> bool:
        uses_one_that_fails = any(link.target in self._failing for link in links_in([formula]))
        return uses_one_that_fails or any(map(self._fails_itself, formula.walk()))

    def _fails_itself(self, node: core.Node) -> bool:
        match node:
            case core.Input() | core.Field():
                layout = self._plan.records.get(node.history) if isinstance(node, core.Field) else None
                column = (layout.fields if layout else self._plan.inputs).get(node.name)
                return bool(column and column.optional and column.default is None)
            case core.Primitive() if node.builtin.name in _SAFE_WITH_A_FIXED_END:
                end = constant_of(node.arguments[-1]) if len(node.arguments) > 1 else 1
                return not (end or (end == 0 and node.builtin.name == "round"))
            case core.Primitive():
                return node.builtin.can_fail or self._rests_on_the_calendar(node)
            case core.Loop():
                lacks_items = node.size or (node.folding.needs_an_item and not node.fallback)
                return bool(lacks_items) or self._may_be_unordered(node)
            case core.Assume():
                return bool(node.names)
        return not isinstance(node, core.Constant | core.Variable | core.Call | core.If | core.Accrue | core.Given)

    def _may_be_unordered(self, loop: core.Loop) -> bool:
        return loop.folding.name in ("highest", "lowest") and self._rests_on_the_calendar(loop)

    def _rests_on_the_calendar(self, node: core.Node) -> bool:
        return any(may_have_many_days(each, self._dependencies) for each in filter(is_period, node.children))

    def deciding(self, node: core.Node) -> Sequence[core.Node]:
        """The parts of a node whose values can decide whether it fails."""
        match node:
            case core.Primitive() if not self._fails_itself(node):
                return ()
            case core.Primitive() if node.builtin.name in _SAFE_WITH_A_FIXED_END:
                return node.arguments[1:]
            case core.Call():
                return node.arguments if node.name in self._failing else ()
            case _ if not node.children or not self.can_fail(node):
                return ()
            case core.If():
                return [test for test, _ in node.cases]
            case core.Loop() if not self._may_be_unordered(node):
                return [each for each in (node.items, node.where, node.size) if each]
            case _ if sets_the_day(node):
                return [each for each in node.children if each not in body_of(node)]
        return node.children

    def weak_points(self, formula: core.Node) -> Iterator[str]:
        """Two formulas with the same weak points fail for the same members."""
        if isinstance(formula, core.Primitive) and not self._fails_itself(formula):
            for each in formula.arguments:
                yield from self.weak_points(each)
        elif self.can_fail(formula):
            yield formula.source.shape
