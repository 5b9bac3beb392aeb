"""Figures, functions, inputs, fields, parameters, provisions and tables, and whether they are given."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from provisions.documents.plan import Rule
from provisions.evaluation.batch.evaluating import Call, Context, Evaluating, Finding, Forms, Work, at_once, identity
from provisions.evaluation.batch.marked_rows import REFER, Marked, Marks, NotFound, failing, mark, merged, raising
from provisions.evaluation.fault_wording import blank, no_entry
from provisions.evaluation.work_limit import work_of
from provisions.extracts.cells.conversion import Values
from provisions.language import tree
from provisions.values import arrays, fractions, numbers
from provisions.values.arrays import Data
from provisions.values.faults import Array, Referred
from provisions.values.tables import Grid, NoEntry
from provisions.values.types import Kind, Value

_MEMBERS_FOR_EACH_DAY = 3


def _literal(block: Evaluating, node: tree.Literal, context: Context) -> Work:
    return at_once(Marked(node.constant, {}))


def _parameter(block: Evaluating, node: tree.Parameter, context: Context) -> Work:
    return at_once(Marked(context.arguments[node.name], {}))


def _call(block: Evaluating, node: tree.Call, context: Context) -> Work:
    if work := work_of(node):
        block.spend(work)
    arguments = []
    for each in node.arguments:
        arguments.append((yield from block.evaluate(each, context)))
    figures, marks = [each.data for each in arguments], merged(*[each.marks for each in arguments])
    result = _applied(block, node, figures, context)
    if not isinstance(result, Referred):
        return Marked(result, marks)
    attempt: Callable[..., object] = partial(node.builtin.exact, **node.convention)
    if node.builtin.exact is fractions.divide:
        # So that all who divide by nought share one message, whatever they divide.
        attempt, figures = partial(attempt, Fraction(0)), figures[1:]
    return Marked(result.data, merged(marks, failing(result.rows, attempt, *figures)))


def _applied(block: Evaluating, node: tree.Call, arguments: list[Data], context: Context) -> Any:
    """Calendar arithmetic and comparing texts are slow, and often repeated. Keeping more would cost more."""
    calendar = "missing_day" in node.convention and len(arguments) == 2
    textual = node.builtin.name in ("==", "!=", "in") and node.arguments[0].type.textual
    if not (textual or (not context.steps and (calendar or node.type.kind is Kind.PERIOD))):
        return _by_day(node, arguments) if calendar else node.builtin.array(*arguments, **node.convention)
    key = (node.builtin.array, *node.convention.values(), *map(identity, arguments))
    if key not in block.kept:
        result = _by_day(node, arguments) if calendar else node.builtin.array(*arguments, **node.convention)
        block.kept[key] = arguments, result
    return block.kept[key][1]


def _by_day(node: tree.Call, arguments: list[Data]) -> Any:
    """Where only a date varies, and many members share each day, it is worked out once for each day."""
    days, other = arguments
    if node.arguments[0].type.kind is Kind.DATE and days.ndim and arrays.is_constant(other):
        first, last = days.min(), days.max()
        if last - first < len(days) // _MEMBERS_FOR_EACH_DAY:
            each = np.arange(first, last + 1, dtype=np.int32) if first < last else first
            result = node.builtin.array(each, other, **node.convention)
            if not (isinstance(result, Referred) and result.rows.any()):
                data = result.data if isinstance(result, Referred) else result
                return arrays.take(data, np.subtract(days, first, dtype=np.intp)) if first < last else data
    return node.builtin.array(*arguments, **node.convention)


def _replacement(block: Evaluating, name: str, context: Context) -> Data | None:
    return next((block.assumed[pair] for pair in context.case if pair[0] == name), None) if context.case else None


def _lacking_the_step(block: Evaluating, node: tree.Field | tree.Use, context: Context) -> Finding[Marks]:
    """A step keeps its number where `assuming` lays its timeline out again, and that may end sooner."""
    if not (node.history and block.seen_by(node.history, context.case)):
        return {}
    length, _ = yield from block.steps(node.history, context.case)
    return merged(length.marks, mark(REFER, length.data <= context.steps[node.cursor]))


def _looked_up(
    block: Evaluating, node: tree.Use, context: Context
) -> Finding[tuple[Marked, list[Data], list[tuple[Grid, Array]]]]:
    """The value, the arguments, and the rows that each version of a table missed."""
    rule, arguments = block.plan.rules[node.name], []
    for each, wanted in zip(node.arguments, rule.parameters.values(), strict=True):
        arguments.append((yield from block.evaluate(each, context, wanted)))
    lacking = (yield from _lacking_the_step(block, node, context)) if context.case else {}
    day = context.day if node.name in block.dependencies.dated else None
    step = context.steps[node.cursor] if node.history else None
    figures = [each.data for each in arguments]
    data, marks = yield Call(rule, day, step, figures, block.seen_by(node.name, context.case))
    if missed := [(key.grid, rows) for key, rows in marks.items() if type(key) is NotFound]:
        marks = {key: rows for key, rows in marks.items() if type(key) is not NotFound}
    return Marked(data, merged(lacking, *[each.marks for each in arguments], marks)), figures, missed


def _look_up(table: Rule, grid: Grid, *keys: Value) -> None:
    try:
        grid.look_up(keys)
    except NoEntry as lack:
        raise no_entry(table, lack.message) from None


def _use(block: Evaluating, node: tree.Use, context: Context) -> Work:
    if (data := _replacement(block, node.name, context)) is not None:
        return Marked(data, {})
    (data, marks), keys, missed = yield from _looked_up(block, node, context)
    for grid, rows in missed:
        marks = merged(marks, failing(rows, partial(_look_up, block.plan.rules[node.name], grid), *keys))
    return Marked(data, marks)


def _column(block: Evaluating, node: tree.Input, context: Context) -> Values:
    if (data := _replacement(block, node.name, context)) is not None:
        return Values(data, np.True_, np.True_)
    return block.column(node.name)


def _input(block: Evaluating, node: tree.Input, context: Context) -> Work:
    values = _column(block, node, context)
    blanks = {} if values.known is np.True_ else failing(~values.known, raising(blank, node.name))
    return at_once(Marked(values.data, blanks))


def _field(block: Evaluating, node: tree.Field, context: Context) -> Work:
    index = context.steps[node.cursor]
    values = yield from block.field(node.history, node.name, index, context.case)
    lacking = (yield from _lacking_the_step(block, node, context)) if context.case else {}
    if values.known is np.True_ or values.known.all():
        return Marked(values.data, lacking)
    place = block.members.records[node.history].place
    attempt = raising(lambda line: blank(node.name, place(int(line))))
    return Marked(values.data, failing(~values.known, attempt, numbers.scaled(block.lines(node.history, index))))


def _given(block: Evaluating, node: tree.Given, context: Context) -> Work:
    subject = node.subject
    if isinstance(subject, tree.Input):
        return Marked(_column(block, subject, context).given, {})
    if isinstance(subject, tree.Field):
        values = yield from block.field(subject.history, subject.name, context.steps[subject.cursor], context.case)
        return Marked(values.given, {})
    (_, marks), _, missed = yield from _looked_up(block, subject, context)
    found = np.True_
    for grid, rows in missed:
        found, marks = arrays.both(found, ~rows), marks if grid.complete else merged(marks, mark(REFER, rows))
    return Marked(found, marks)


FORMS: Forms = {
    tree.Literal: _literal,
    tree.Parameter: _parameter,
    tree.Call: _call,
    tree.Use: _use,
    tree.Input: _input,
    tree.Field: _field,
    tree.Given: _given,
}
