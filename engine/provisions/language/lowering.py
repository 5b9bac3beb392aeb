"""Lowers a checked formula to the core form."""

from __future__ import annotations

from functools import singledispatch

from provisions.language import core, tree
from provisions.values.builtins.folds import FOLDS
from provisions.values.types import BOOLEAN


def lowered(node: tree.Node) -> core.Node:
    """Always the same object for one node, whose `source` is that node. It takes a formula with mistakes too."""
    kept = vars(node)
    result: core.Node = kept.get("lowered") or kept.setdefault("lowered", _lower(node))
    return result


def _if_any(node: tree.Node | None) -> core.Node | None:
    return lowered(node) if node else None


def _all(nodes: tuple[tree.Node, ...]) -> tuple[core.Node, ...]:
    return tuple(map(lowered, nodes))


def _step(node: tree.Stepped) -> str:
    return node.variable.cursor if node.variable else core.own_step(str(node.history))


@singledispatch
def _lower(node: tree.Node) -> core.Node:
    raise tree.UnreadNode(node)


@_lower.register
def _literal(node: tree.Literal) -> core.Node:
    return core.Constant(node.type, node, node.value)


@_lower.register
def _failure(node: tree.Failure) -> core.Node:
    return core.Failure(node.type, node, node.message)


@_lower.register
def _input(node: tree.Input) -> core.Node:
    return core.Input(node.type, node, node.name)


@_lower.register
def _parameter(node: tree.Parameter) -> core.Node:
    return core.Variable(node.type, node, node.name)


@_lower.register
def _item(node: tree.Item) -> core.Node:
    return core.Variable(node.type, node, node.variable.cursor)


@_lower.register
def _position(node: tree.Position) -> core.Node:
    return core.Variable(node.type, node, _step(node), node.history)


@_lower.register
def _field(node: tree.Field) -> core.Node:
    return core.Field(node.type, node, node.name, node.history, _step(node))


@_lower.register
def _use(node: tree.Use) -> core.Node:
    return core.Call(node.type, node, node.name, _all(node.arguments), node.history, node.history and _step(node))


@_lower.register
def _call(node: tree.Call) -> core.Node:
    return core.Primitive(node.type, node, node.builtin, _all(node.arguments), node.convention)


@_lower.register
def _conditional(node: tree.Conditional) -> core.Node:
    cases = tuple((lowered(test), lowered(result)) for test, result in node.cases)
    return core.If(node.type, node, cases, lowered(node.otherwise))


@_lower.register
def _logical(node: tree.Logical) -> core.Node:
    *tests, last = _all(node.operands)
    if node.operator == "and":
        tests = [core.Primitive(BOOLEAN, node, core.NOT, (test,), {}) for test in tests]
    settled = core.Constant(BOOLEAN, node, node.operator == "or")
    return core.If(node.type, node, tuple((test, settled) for test in tests), last)


@_lower.register
def _given(node: tree.Given) -> core.Node:
    subject = lowered(node.subject)
    assert isinstance(subject, core.Input | core.Field | core.Call)
    return core.Given(node.type, node, subject)


@_lower.register
def _at(node: tree.At) -> core.Node:
    return core.Assume(node.type, node, lowered(node.day), (), (), lowered(node.value))


@_lower.register
def _assuming(node: tree.Assuming) -> core.Node:
    return core.Assume(node.type, node, None, node.names, _all(node.values), lowered(node.value))


@_lower.register
def _accrue(node: tree.Accrue) -> core.Node:
    return core.Accrue(node.type, node, lowered(node.start), lowered(node.end), lowered(node.rate), node.missing_day)


@_lower.register
def _neighbour(node: tree.Previous | tree.Next) -> core.Node:
    value, stand_in = _all(node.children)
    return core.Loop(
        node.type,
        node,
        FOLDS["first"],
        _step(node),
        node.history,
        items=None,
        where=None,
        value=value,
        fallback=stand_in,
        offset=-1 if isinstance(node, tree.Previous) else 1,
    )


@_lower.register
def _fold(node: tree.Fold | tree.Loop) -> core.Node:
    value = lowered(node.value)
    if isinstance(node, tree.Loop):
        variable, items = node.variable.cursor, _if_any(node.items)
    elif node.over:
        variable, items = core.own_step(node.over), None
    else:
        variable, items, value = core.ITEM, value, core.Variable(value.type.single, node, core.ITEM)
    where, size, fallback = map(_if_any, (node.where, node.size, node.fallback))
    return core.Loop(node.type, node, node.folding, variable, node.over, items, where, value, size, fallback)
