"""The checked tree in the form that simpleeval runs. No text from a rule file ever reaches Python's parser."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

from simpleeval import SimpleEval

from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.types import Value

_ALLOWED = (ast.Call, ast.IfExp, ast.BoolOp, ast.Constant)


class Interpreter:
    """`figure` supplies whatever depends on the member, and `decide` is told the outcome of each `if`."""

    def __init__(self, figure: Callable[[Node], Value], decide: Callable[[tree.Conditional, bool], bool]) -> None:
        functions = {"apply": _apply, "figure": figure, "decide": decide}
        self._simple = SimpleEval(operators={}, functions=functions, names={}, allowed_attrs={})
        self._simple.nodes = {kind: self._simple.nodes[kind] for kind in _ALLOWED}

    def run(self, node: Node) -> Any:
        return self._simple.eval("", previously_parsed=_translated(node))


def _apply(call: tree.Call, *arguments: Value) -> Value:
    return call.builtin.exact(*arguments, **call.convention)


def _translated(node: Node) -> ast.expr:
    """Kept on the node, as a cached property would be, so that it lives as long as the plan."""
    if "translation" not in node.__dict__:
        node.__dict__["translation"] = _translate(node)
    translation: ast.expr = node.__dict__["translation"]
    return translation


def _call(function: str, node: Any, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(function, ast.Load()), [ast.Constant(node), *arguments], [])


def _translate(node: Node) -> ast.expr:
    match node:
        case tree.Literal():
            return ast.Constant(node.value)  # type: ignore[arg-type]
        case tree.Call():
            return _call("apply", node, *map(_translate, node.arguments))
        case tree.Logical():
            return ast.BoolOp(ast.And() if node.operator == "and" else ast.Or(), list(map(_translate, node.operands)))
        case tree.Conditional(inline=True, cases=((test, result),)):
            return ast.IfExp(_call("decide", node, _translate(test)), _translate(result), _translate(node.otherwise))
    return _call("figure", node)
