"""Figures, functions, inputs, fields, parameters, provisions and tables, and whether they are given."""

from __future__ import annotations

from typing import Any

import numpy as np

from provisions.evaluation.batch.evaluating import (
    NO_ENTRY,
    Call,
    Context,
    Evaluating,
    Finding,
    Forms,
    Work,
    at_once,
    identity,
)
from provisions.evaluation.batch.marked_rows import REFER, Marked, Marks, mark, merged, unwrapped
from provisions.extracts.cells.conversion import Values
from provisions.language import tree
from provisions.values.arrays import Data
from provisions.values.faults import Array
from provisions.values.types import Kind


def _literal(block: Evaluating, node: tree.Literal, context: Context) -> Work:
    return at_once(Marked(node.constant, {}))


def _parameter(block: Evaluating, node: tree.Parameter, context: Context) -> Work:
    return at_once(Marked(context.arguments[node.name], {}))


def _call(block: Evaluating, node: tree.Call, context: Context) -> Work:
    arguments = []
    for each in node.arguments:
        arguments.append((yield from block.evaluate(each, context)))
    result = _applied(block, node, [each.data for each in arguments], context)
    return unwrapped(result, *(each.marks for each in arguments))


def _applied(block: Evaluating, node: tree.Call, arguments: list[Data], context: Context) -> Any:
    """Calendar arithmetic is slow, and often repeated. Keeping every result would cost more than it saves."""
    if context.steps or not (node.type.kind is Kind.PERIOD or "missing_day" in node.convention):
        return node.builtin.array(*arguments, **node.convention)
    key = (node.builtin.array, *node.convention.values(), *map(identity, arguments))
    if key not in block.kept:
        block.kept[key] = arguments, node.builtin.array(*arguments, **node.convention)
    return block.kept[key][1]


def _replacement(block: Evaluating, name: str, context: Context) -> Data | None:
    return next((block.assumed[pair] for pair in context.case if pair[0] == name), None) if context.case else None


def _lacking_the_step(block: Evaluating, node: tree.Field | tree.Use, context: Context) -> Finding[Marks]:
    """A step keeps its number where `assuming` lays its timeline out again, and that may end sooner."""
    if not (node.history and block.seen_by(node.history, context.case)):
        return {}
    length, _ = yield from block.steps(node.history, context.case)
    return merged(length.marks, mark(REFER, length.data <= context.steps[node.cursor]))


def _looked_up(block: Evaluating, node: tree.Use, context: Context) -> Finding[tuple[Marked, Array]]:
    """The value, and the rows for which a table has no entry."""
    rule, arguments = block.plan.rules[node.name], []
    for each, wanted in zip(node.arguments, rule.parameters.values(), strict=True):
        arguments.append((yield from block.evaluate(each, context, wanted)))
    lacking = (yield from _lacking_the_step(block, node, context)) if context.case else {}
    day = context.day if node.name in block.dependencies.dated else None
    step = context.steps[node.cursor] if node.history else None
    data, marks = yield Call(rule, day, step, [each.data for each in arguments], block.seen_by(node.name, context.case))
    missing = marks.get(NO_ENTRY, np.False_)
    if NO_ENTRY in marks:
        marks = {key: rows for key, rows in marks.items() if key != NO_ENTRY}
    return Marked(data, merged(marks, lacking, *(each.marks for each in arguments))), missing


def _use(block: Evaluating, node: tree.Use, context: Context) -> Work:
    if (data := _replacement(block, node.name, context)) is not None:
        return Marked(data, {})
    used, missing = yield from _looked_up(block, node, context)
    return used if missing is np.False_ else Marked(used.data, merged(used.marks, mark(REFER, missing)))


def _column(block: Evaluating, node: tree.Input, context: Context) -> Values:
    if (data := _replacement(block, node.name, context)) is not None:
        return Values(data, np.True_, np.True_)
    if (key := (tree.Input, node.name)) not in block.kept:
        block.kept[key] = block.members.rows.values[node.name].take(block.rows)
    values: Values = block.kept[key]
    return values


def _blanks(values: Values) -> Marks:
    return {} if values.known is np.True_ else mark(REFER, ~values.known)


def _input(block: Evaluating, node: tree.Input, context: Context) -> Work:
    values = _column(block, node, context)
    return at_once(Marked(values.data, _blanks(values)))


def _field(block: Evaluating, node: tree.Field, context: Context) -> Work:
    values = yield from block.field(node.history, node.name, context.steps[node.cursor], context.case)
    lacking = (yield from _lacking_the_step(block, node, context)) if context.case else {}
    return Marked(values.data, lacking or _blanks(values))


def _given(block: Evaluating, node: tree.Given, context: Context) -> Work:
    subject = node.subject
    if isinstance(subject, tree.Input):
        return Marked(_column(block, subject, context).given, {})
    if isinstance(subject, tree.Field):
        values = yield from block.field(subject.history, subject.name, context.steps[subject.cursor], context.case)
        return Marked(values.given, {})
    used, missing = yield from _looked_up(block, subject, context)
    return Marked(~missing, used.marks)


FORMS: Forms = {
    tree.Literal: _literal,
    tree.Parameter: _parameter,
    tree.Call: _call,
    tree.Use: _use,
    tree.Input: _input,
    tree.Field: _field,
    tree.Given: _given,
}
