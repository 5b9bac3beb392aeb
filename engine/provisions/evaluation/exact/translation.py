"""The checked tree as functions of a member's working. No text from a rule file ever reaches Python's parser.

Whatever can be decided from the formula alone is decided once, here, since a fold may take a million steps.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from simpleeval import SimpleEval

from provisions.evaluation.exact.evaluating import Evaluating
from provisions.evaluation.exact.forms import FORMS
from provisions.evaluation.work_limit import work_of
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.faults import Fault

Translation: TypeAlias = Callable[[Evaluating], Any]


class _Part(ast.expr):
    def __init__(self, translation: Translation) -> None:
        self.translation = translation


class Interpreter(SimpleEval):  # type: ignore[misc]
    """It takes `if`, `and` and `or`."""

    def __init__(self, working: Evaluating) -> None:
        super().__init__(operators={}, functions={}, names={}, allowed_attrs={})
        self._working = working

    def _eval(self, part: _Part) -> Any:
        """Without simpleeval's search of each result for modules and functions, which no value can hold."""
        return part.translation(self._working)


def translated(node: Node) -> Translation:
    """Kept on the node, as a cached property would be, so that it lives as long as the plan."""
    translation: Translation | None = node.__dict__.get("translation")
    if translation is None:
        translation = node.__dict__["translation"] = _translate(node)
    return translation


def _translate(node: Node) -> Translation:
    match node:
        case tree.Literal(value=value):
            return lambda _: value
        case tree.Call() if not isinstance(node.builtin, SpellQuestion):
            return _counted(_call(node), work) if (work := work_of(node)) else _call(node)
        case tree.Logical():
            parts: list[ast.expr] = [_Part(translated(each)) for each in node.operands]
            return _interpreted(ast.BoolOp(ast.And() if node.operator == "and" else ast.Or(), parts))
        case tree.Conditional(inline=True, cases=((test, result),)):
            decision = _decision(translated(test), result, node.otherwise)
            return _interpreted(ast.IfExp(*map(_Part, (decision, translated(result), translated(node.otherwise)))))
    return _figure(node)


def _call(call: tree.Call) -> Translation:
    function = partial(call.builtin.exact, **call.convention) if call.convention else call.builtin.exact
    operands = [translated(each) for each in call.arguments]
    if len(operands) != 2:
        return lambda working: function(*[each(working) for each in operands])
    left, right = operands

    def applied(working: Evaluating) -> Any:
        try:
            first = left(working)
        except Fault:
            if working.rehearsing:
                right(working)
            raise
        return function(first, right(working))

    return applied


def _counted(translation: Translation, work: int) -> Translation:
    def counted(working: Evaluating) -> Any:
        working.spend(work)
        return translation(working)

    return counted


def _interpreted(expression: ast.expr) -> Translation:
    kind = type(expression)
    return lambda working: working.interpreter.nodes[kind](expression)


def _decision(test: Translation, result: Node, otherwise: Node) -> Translation:
    def decision(working: Evaluating) -> Any:
        holds = test(working)
        working.branches.add(result if holds else otherwise)
        return holds

    return decision


def _figure(node: Node) -> Translation:
    if (form := FORMS.get(type(node))) is None:
        raise tree.UnreadNode(node)

    def figure(working: Evaluating) -> Any:
        value = working.context.worked.figures[node] = form(working, node)
        return value

    return figure
