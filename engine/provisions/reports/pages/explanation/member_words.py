"""A formula as it applied to one member: in words with only the branches taken, or as written with their figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from provisions.documents.plan import Plan
from provisions.evaluation.exact.trace import Assumed, Worked
from provisions.language import tree
from provisions.language.tree import Node
from provisions.reports.pages.explanation.account import Account, Show
from provisions.reports.pages.formula_words import Words, fixed_figure, history_words, sentence
from provisions.reports.setting.page import Inline, joined, plain_text
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.display import in_brief
from provisions.values.faults import Fault
from provisions.values.types import Kind, Type, Value

_OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_MOST_ITEMS, _FIRST_ITEMS = 8, 3
_MOST_REASONS = 3
_SHOWN_AS_WRITTEN = (tree.Call, tree.Logical, tree.Literal, tree.Conditional)
# Their parts have figures for other steps, days or cases than the formula's own.
_WORKED_ELSEWHERE = (tree.Fold, tree.Loop, tree.Accrue, tree.Previous, tree.Next, tree.Assuming)


def brief(value: Value, value_type: Type, plan: Plan) -> str:
    if isinstance(value, tuple) and len(value) > _MOST_ITEMS:
        first = in_brief(value[:_FIRST_ITEMS], value_type, plan.currency)
        return f"{first} and {len(value) - _FIRST_ITEMS:,} more"
    return in_brief(value, value_type, plan.currency)


def as_argument(value: Value, value_type: Type, plan: Plan) -> str:
    if isinstance(value, tuple) and len(value) > _FIRST_ITEMS:
        return f"a list of {len(value):,}"
    return brief(value, value_type, plan)


def what_is_assumed(assumed: Assumed, account: Account) -> str:
    pairs = zip(assumed.node.names, assumed.values, strict=True)
    changes = (f"{account.title(name)} is {account.figure(name, value)}" for name, value in pairs)
    return f"Assuming that {' and '.join(changes)}"


def with_figures(root: Node, worked: Worked, show: Show) -> str:
    """The formula with each name, lookup and fold that was worked out replaced by its figure."""
    found, waiting = [], [root]
    while waiting:
        node = waiting.pop()
        asks = isinstance(node, tree.Call) and isinstance(node.builtin, SpellQuestion)
        if node in worked.figures and (asks or not isinstance(node, _SHOWN_AS_WRITTEN)):
            found.append(node)
        elif not (asks or isinstance(node, _WORKED_ELSEWHERE)):
            waiting += node.children
    text, position, parts = root.written.formula, root.written.start, []
    for node in sorted(found, key=lambda node: node.written.start):
        if node.written.start >= position:
            figure = show(worked.figures[node], node.type)
            figure = f"[{figure}]" if node.type.item else f'"{figure}"' if node.type.textual else figure
            parts += [text[position : node.written.start], f"({figure})" if figure.startswith("-") else figure]
            position = node.written.end
    return " ".join("".join((*parts, text[position : root.written.end])).split())


class MemberWords(Words):
    """`workings` are of one formula, as at each step of a history. A figure is shown if it is the same in them all."""

    def __init__(self, plan: Plan, body: Node, workings: Sequence[Worked]) -> None:
        super().__init__(plan)
        self._body, self._workings = body, workings
        self._varying = set(_varying(body))
        self._reasons: list[Inline] = []
        self._taken: dict[Node, list[Node]] = {}

    def told(self) -> str:
        body = self._settled(self._body)
        if isinstance(holds := self._value(body), bool) and not isinstance(body, tree.Literal):
            words = sentence(self._fact(body, holds))
        elif isinstance(body, tree.Literal) and self._reasons:
            words = ""
        else:
            words = self.sentences(body)
        reasons = list(dict.fromkeys(map(plain_text, self._reasons)))[-_MOST_REASONS:]
        because = f"This is because {', and '.join(reasons)}." if reasons else ""
        return f"{plain_text(words)} {because}".strip()

    def names_in_result(self) -> set[str]:
        """Those that make up the figure, and do not merely choose between figures."""
        names, waiting = set(), [self._body]
        while waiting:
            node = waiting.pop()
            names |= {node.name} if isinstance(node, tree.Use) else set()
            if isinstance(node, tree.Conditional):
                waiting += self._results(node)
            else:
                waiting += [each for each in node.children if each is not getattr(node, "where", None)]
        return names

    def of(self, node: Node) -> Inline:
        return super().of(self._settled(node))

    def _assumed(self, node: Node) -> Inline:
        return super()._assumed(self._settled(node))

    def _value_in(self, node: Node, worked: Worked) -> Any:
        """`None` if it was not reached, or has no one value."""
        if isinstance(node, tree.Literal):
            return node.value
        if node in self._varying or node in worked.figures:
            return None if node in self._varying else worked.figures[node]
        if isinstance(node, tree.Conditional):
            taken = self._taken_in(node, worked)
            return taken and self._value_in(taken, worked)
        values = []
        for child in node.children if isinstance(node, tree.Call | tree.Logical) else ():
            values.append(self._value_in(child, worked))
            if values[-1] is None or (isinstance(node, tree.Logical) and values[-1] == (node.operator == "or")):
                return values[-1]
        try:
            if isinstance(node, tree.Call):
                return node.builtin.exact(*values, **node.convention)
        except Fault:
            return None
        return values[-1] if values else None

    def _value(self, node: Node) -> Any:
        found = None
        for worked in self._workings:
            if (value := self._value_in(node, worked)) is not None:
                if found is not None and value != found:
                    return None
                found = value
        return found

    def _taken_in(self, node: tree.Conditional, worked: Worked) -> Node | None:
        for test, result in node.cases:
            if (holds := self._value_in(test, worked)) is not False:
                return result if holds else None
        return node.otherwise

    def _results(self, node: tree.Conditional) -> list[Node]:
        """The branches taken, or all of them where that is not known."""
        if node not in self._taken:
            taken = {self._taken_in(node, each) for each in self._workings}
            results = [*(result for _, result in node.cases), node.otherwise]
            self._taken[node] = [each for each in results if each in taken] or results
        return self._taken[node]

    def _branches(self, node: tree.Conditional) -> tuple[Sequence[tuple[Node, Node]], Node | None]:
        taken = self._results(node)
        return [case for case in node.cases if case[1] in taken], node.otherwise if node.otherwise in taken else None

    def _only_branch(self, node: Node) -> Node:
        while isinstance(node, tree.Conditional) and len(taken := self._results(node)) == 1:
            node = taken[0]
        # In at(rate, day), the figure beside the rate says all that there is to say.
        if isinstance(node, tree.At) and isinstance(node.value, tree.Use) and self._figure(node.value):
            return node.value
        return node

    def _settled(self, node: Node) -> Node:
        """Notes why the branch was taken."""
        while isinstance(node, tree.Conditional) and len(taken := self._results(node)) == 1:
            passed = [test for test, result in node.cases if result is taken[0]]
            self._reasons += [self._fact(test, bool(passed)) for test in passed or (test for test, _ in node.cases)]
            node = taken[0]
        return self._only_branch(node)

    def _fact(self, test: Node, holds: bool) -> Inline:
        """The test as a true statement."""
        if isinstance(test, tree.Logical):
            if holds == (test.operator == "and"):
                return joined([self._fact(each, holds) for each in test.operands], ", and ")
            if (deciding := next((each for each in test.operands if self._value(each) is holds), None)) is not None:
                return self._fact(deciding, holds)
        if isinstance(test, tree.Call) and test.builtin.name == "not":
            return self._fact(test.arguments[0], not holds)
        if isinstance(test, tree.Given) and test.subject.children:
            return [self.of(test.subject), " is in its table" if holds else " is not in its table"]
        if holds:
            return self.of(test)
        if isinstance(test, tree.Fold) and test.where and isinstance(test.value, tree.Literal) and test.value.value:
            return [f"there are no {history_words(test.over)} where ", self.of(test.where)]
        if isinstance(test, tree.Call) and test.builtin.name in _OPPOSITES:
            return self._call(replace(test, builtin=replace(test.builtin, name=_OPPOSITES[test.builtin.name])))
        if isinstance(test, tree.Given):
            return [self.of(test.subject), " is not given"]
        return ["it is not so that ", self._parts([test], 1 + isinstance(test, tree.Logical))]

    def _figure(self, node: Node) -> str:
        if node.type.kind is Kind.BOOLEAN or (value := self._value(node)) is None:
            return ""
        if isinstance(node, tree.Use) and not node.arguments:
            # 1/54 says more than 1.8519%.
            bodies = (each.version.body for each in self._plan.rules[node.name].in_force)
            for body in bodies:
                if isinstance(body, tree.Literal) and body.value == value:
                    return fixed_figure(body, node.type, self._plan)
        return brief(value, node.type, self._plan)

    def _tightness(self, node: Node) -> int:
        node = self._only_branch(node)
        if isinstance(node, tree.Use) and all(map(self._figure, node.arguments)):
            return super()._tightness(replace(node, arguments=()))
        return super()._tightness(node)

    def _argument(self, node: Node) -> Inline:
        if node.type.item and self._figure(node):
            named = isinstance(node, tree.Use | tree.Input) and not node.children
            return super()._argument(node) if named else as_argument(self._value(node), node.type, self._plan)
        return self._figure(node) or super()._argument(node)

    def _bracketed(self, node: Node) -> Inline:
        node = self._settled(node)
        is_sum = isinstance(node, tree.Call) and not node.builtin.name.isidentifier()
        figure = "" if is_sum or isinstance(node, tree.Use) else self._figure(node)
        return ["(", self.of(node), figure and f", which is {figure}", ")"]


def _varying(body: Node) -> Iterator[Node]:
    """The nodes that are worked out again and again within one working, of which only the last value is known."""
    for node in body.walk():
        if isinstance(node, tree.Accrue):
            yield from node.rate.walk()
        elif isinstance(node, tree.Loop) or (isinstance(node, tree.Fold) and node.over):
            for inner in (each for part in (node.value, node.where) if part for each in part.walk()):
                if isinstance(inner, tree.Assuming | tree.At):
                    yield from inner.walk()
                elif inner.variables or (isinstance(node, tree.Fold) and node.over in inner.histories):
                    yield inner
