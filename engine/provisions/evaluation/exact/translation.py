"""The checked tree in the form that simpleeval runs. No text from a rule file ever reaches Python's parser."""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import partial
from typing import Any

from simpleeval import SimpleEval

from provisions.evaluation.work_limit import work_of
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.types import Value


class _Apply(ast.expr):
    def __init__(self, call: tree.Call) -> None:
        self.function = partial(call.builtin.exact, **call.convention) if call.convention else call.builtin.exact
        self.operands = [_translated(each) for each in call.arguments]


class _ApplySlowly(_Apply):
    def __init__(self, call: tree.Call) -> None:
        super().__init__(call)
        self.work = work_of(call)


class _Decide(ast.expr):
    def __init__(self, node: tree.Conditional) -> None:
        self.node, self.test = node, _translated(node.cases[0][0])


class _Figure(ast.expr):
    def __init__(self, node: Node) -> None:
        self.node = node


class Interpreter(SimpleEval):  # type: ignore[misc]
    """`figure` supplies whatever depends on the member. `decide` is told of each `if`, and `spend` of slow work."""

    def __init__(
        self,
        figure: Callable[[Node], Value],
        decide: Callable[[tree.Conditional, bool], bool],
        spend: Callable[[int], None],
    ) -> None:
        super().__init__(operators={}, functions={}, names={}, allowed_attrs={})

        def apply_slowly(call: _ApplySlowly) -> Any:
            spend(call.work)
            return call.function(*map(self._eval, call.operands))

        self.nodes: dict[type, Callable[[Any], Any]] = {
            ast.IfExp: self.nodes[ast.IfExp],
            ast.BoolOp: self.nodes[ast.BoolOp],
            ast.Constant: lambda constant: constant.value,
            _Apply: lambda call: call.function(*map(self._eval, call.operands)),
            _ApplySlowly: apply_slowly,
            _Decide: lambda branch: decide(branch.node, self._eval(branch.test)),
            _Figure: lambda leaf: figure(leaf.node),
        }

    def run(self, node: Node) -> Any:
        return self._eval(node.__dict__.get("translation") or _translated(node))

    def _eval(self, node: ast.expr) -> Any:
        """Without simpleeval's search of each result for modules and functions, which no value can hold."""
        return self.nodes[type(node)](node)


def _translated(node: Node) -> ast.expr:
    """Kept on the node, as a cached property would be, so that it lives as long as the plan."""
    if "translation" not in node.__dict__:
        node.__dict__["translation"] = _translate(node)
    translation: ast.expr = node.__dict__["translation"]
    return translation


def _translate(node: Node) -> ast.expr:
    match node:
        case tree.Literal():
            return ast.Constant(node.value)  # type: ignore[arg-type]
        case tree.Call() if not isinstance(node.builtin, SpellQuestion):
            return _ApplySlowly(node) if work_of(node) else _Apply(node)
        case tree.Logical():
            return ast.BoolOp(ast.And() if node.operator == "and" else ast.Or(), list(map(_translated, node.operands)))
        case tree.Conditional(inline=True, cases=((_, result),)):
            return ast.IfExp(_Decide(node), _translated(result), _translated(node.otherwise))
    return _Figure(node)
