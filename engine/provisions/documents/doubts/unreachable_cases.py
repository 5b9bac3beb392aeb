"""A case that nobody can reach, because the cases before it take everyone who would.

Each thing that the tests compare with a fixed figure is tried at that figure and on either side of it. Whatever else
they ask may be true or false at will, so a case is doubted only if it surely cannot be reached.
"""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

from provisions.diagnostics import Diagnostic, Edit, Rewrite, doubt, quoted
from provisions.documents.doubts.passages import Found, Search
from provisions.documents.formulas import builtin_name, is_cases, is_choice
from provisions.documents.plan import Plan
from provisions.edits import replacing
from provisions.language import core, tree
from provisions.language.lowering import lowered
from provisions.values.periods import Period
from provisions.values.texts import folded
from provisions.values.types import Kind, Type

_MOST_TRIALS = 20_000
_DEEPEST_NAMES = 3
_SIGNS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_Test = Callable[[Mapping[str, Any]], bool]
_Case = tuple[core.Node, core.Node]


def doubts(search: Search) -> Iterator[Found]:
    assumed = {name for node, _ in search.each(core.Assume) for name in node.names}
    continued = set[core.Node]()
    for node, formula in search.each(core.If):
        if not is_choice(node) or node in continued:
            continue
        cases, rest = list(node.cases), node.otherwise
        while isinstance(rest, core.If) and is_choice(rest) and not is_cases(node):
            continued.add(rest)
            cases, rest = [*cases, *rest.cases], rest.otherwise
        for index, first in _Trials(search.dependencies.plan, assumed, [test for test, _ in cases]).unreached():
            # A guard that gives an error, or a case switched off with 'false', is not meant to be reached.
            if not isinstance(cases[index][1], core.Failure) and not isinstance(cases[index][0], core.Constant):
                yield formula.passage, _about(node, cases, rest, index, first)


def among(plan: Plan, written: Sequence[tree.Node]) -> Iterator[Diagnostic]:
    """For tests that are tried in turn outside a formula, as a letter's are."""
    tests = list(map(lowered, written))
    for index, first in _Trials(plan, set(), tests).unreached():
        if first is not None:
            yield _shadowed(tests[index], tests[first])


def _shadowed(case: core.Node, earlier: core.Node, edits: tuple[Edit, ...] = ()) -> Diagnostic:
    test = case.written
    message = f"this case is never reached: whoever passes {quoted(str(test))} is taken by an earlier one"
    rewrite = Rewrite(f"If it is to apply, put it before {quoted(str(earlier.written))}.", edits)
    return doubt("unreachable-case", message, test.span, rewrite, at=str(test))


def _about(whole: core.If, cases: Sequence[_Case], rest: core.Node, index: int, first: int | None) -> Diagnostic:
    """`first` is the earliest case that takes any of those who pass this one's test."""
    test = cases[index][0].written
    if first is None:
        return test.doubt("unreachable-case", f"nobody can pass the test {quoted(str(test))}", {})
    moved = [*cases[:first], cases[index], *cases[first:index], *cases[index + 1 :]]
    if not is_cases(whole):
        branches = [f"{_enclosed(result)} if {_enclosed(each)} else " for each, result in moved]
        edits = whole.written.rewrite("", f"{''.join(branches)}{rest.written}").edits
    else:
        pairs = (
            pair for was, now in zip(cases, moved, strict=True) if was != now for pair in zip(was, now, strict=True)
        )
        edits = tuple(edit for was, now in pairs for edit in replacing(was.written.formula, _as_formula(now)))
    return _shadowed(cases[index][0], cases[first][0], edits)


def _enclosed(node: core.Node) -> str:
    return f"({node.written})" if is_choice(node) else str(node.written)


def _as_formula(node: core.Node) -> str:
    return f'"{node.value}"' if isinstance(node, core.Constant) and node.type.textual else str(node.written)


class _Trials:
    def __init__(self, plan: Plan, assumed: set[str], tests: Sequence[core.Node]) -> None:
        self._plan, self._assumed = plan, assumed
        # For each thing that is asked about, the values at which an answer changes.
        self._marks: dict[str, set[Any]] = defaultdict(set)
        self._types: dict[str, Type | None] = {}
        self._tests = [self._test(each, 0) for each in tests]

    def unreached(self) -> Iterator[tuple[int, int | None]]:
        values = {name: _tried_at(sorted(marks), self._types[name]) for name, marks in self._marks.items()}
        if math.prod(map(len, values.values())) > _MOST_TRIALS:
            return
        takers: list[set[int]] = [set() for _ in self._tests]
        for chosen in product(*values.values()):
            member = dict(zip(values, chosen, strict=True))
            passed = [index for index, test in enumerate(self._tests) if test(member)]
            for index in passed:
                takers[index].add(passed[0])
            if all(index in each for index, each in enumerate(takers)):
                return
        yield from ((index, min(each, default=None)) for index, each in enumerate(takers) if index not in each)

    def _body(self, node: core.Node) -> core.Node:
        """Of a provision that can mean nothing else. Any other node stands for itself."""
        if not isinstance(node, core.Call) or node.arguments or node.name in self._assumed:
            return node
        if node.history and node.step != core.own_step(node.history):
            return node
        only, *others = self._plan.rules[node.name].versions
        return lowered(only.body) if isinstance(only.body, tree.Node) and not others else node

    def _test(self, node: core.Node, depth: int) -> _Test:
        # A provision that is simply true or false is a switch, which is there to be turned.
        if depth < _DEEPEST_NAMES and not isinstance(body := self._body(node), core.Constant) and body is not node:
            return self._test(body, depth + 1)
        if isinstance(node, core.If) and not is_choice(node):
            cases = [(self._test(test, depth), self._test(result, depth)) for test, result in node.cases]
            otherwise = self._test(node.otherwise, depth)
            return lambda member: next((result for test, result in cases if test(member)), otherwise)(member)
        name = builtin_name(node)
        if name == "not":
            inner = self._test(node.children[0], depth)
            return lambda member: not inner(member)
        if name == "in" and builtin_name(items := node.children[1]) == "[]":
            options = [self._comparison("==", node.children[0], each) for each in items.children]
            return lambda member: any(each(member) for each in options)
        if name in _SIGNS:
            return self._comparison(name, *node.children)
        if isinstance(node, core.Constant):
            return lambda member: bool(node.value)
        return self._asking(node.source.shape, node.type, operator.eq, True)

    def _comparison(self, sign: str, left: core.Node, right: core.Node) -> _Test:
        compare = _SIGNS[sign]
        is_turned = isinstance(left, core.Constant) and not isinstance(right, core.Constant)
        if not is_turned and (mark := self._mark(right)) is not None:
            return self._asking(left.source.shape, left.type, compare, mark)
        if (mark := self._mark(left)) is not None:
            return self._asking(right.source.shape, right.type, lambda a, b: compare(b, a), mark)
        for one, other, test in ((left, right, compare), (right, left, lambda a, b: compare(b, a))):
            # As in left >= born + 55y.
            if builtin_name(other) == "+" and (mark := self._mark(other.children[1])) is not None:
                return self._asking(f"{one.source.shape} after {other.children[0].source.shape}", None, test, mark)
        if left.source.shape > right.source.shape:
            return self._asking(
                f"{right.source.shape} - {left.source.shape}", None, lambda a, b: compare(b, a), Fraction(0)
            )
        return self._asking(f"{left.source.shape} - {right.source.shape}", None, compare, Fraction(0))

    def _mark(self, node: core.Node) -> Any:
        """A fixed figure, as a number on a line if it has an order."""
        match body.value if isinstance(body := self._body(node), core.Constant) else None:
            case date() as day:
                return Fraction(day.toordinal())
            case Period(months, days):
                return months + Fraction(days, 31) if 0 <= days < 31 else None
            case str() as word:
                return folded(word)
            case other:
                return other

    def _asking(self, name: str, value_type: Type | None, compare: Callable[[Any, Any], bool], mark: Any) -> _Test:
        self._marks[name].add(mark)
        self._types[name] = value_type
        return lambda member: compare(member[name], mark)


def _tried_at(marks: Sequence[Any], value_type: Type | None) -> list[Any]:
    kind = value_type.kind if value_type else Kind.NUMBER
    if kind is Kind.BOOLEAN:
        return [False, True]
    if value_type and value_type.textual:
        return [*marks, None]
    if kind in (Kind.INTEGER, Kind.DATE):
        return sorted({math.floor(mark) + step for mark in marks for step in (-1, 0, 1)})
    return [marks[0] - 1, *marks, *((low + high) / 2 for low, high in pairwise(marks)), marks[-1] + 1]
