"""Folds, with `for` or without, and the other forms that go over the steps of a history."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from provisions.evaluation.batch.block_sizing import TooLarge
from provisions.evaluation.batch.evaluating import Context, Evaluating, Finding, Forms, Work, at_once, identity
from provisions.evaluation.batch.marked_rows import (
    REFER,
    Marked,
    Marks,
    chosen,
    failed,
    mark,
    merged,
    only,
    raising,
    unwrapped,
)
from provisions.evaluation.batch.sorted_steps import sorted_steps
from provisions.evaluation.fault_wording import nothing_to_fold
from provisions.evaluation.ranged_loops import is_remembered
from provisions.evaluation.work_limit import ITEMS_FOR_EACH_UNIT, RULE_WORK, step_work
from provisions.language import tree
from provisions.values import numbers
from provisions.values.arrays import Data, Lists, both, either
from provisions.values.faults import Array
from provisions.values.types import BOOLEAN

# The first steps of a fold also work out what the later ones share, so the next are those to judge it by.
_SAMPLE = range(10, 20)
_BENEFIT_OF_DOUBT = 1.25
# The exact evaluator is far quicker at a search that goes on so long at every step.
_LONG_SEARCH = 200


def _position(block: Evaluating, node: tree.Position, context: Context) -> Work:
    return at_once(Marked(numbers.constant(Fraction(context.steps[node.cursor] + 1)), {}))


def _item(block: Evaluating, node: tree.Item, context: Context) -> Work:
    return at_once(Marked(context.steps[node.variable.cursor], {}))


def _previous(block: Evaluating, node: tree.Previous, context: Context) -> Work:
    if index := context.steps[node.cursor]:
        return block.evaluate(node.value, context.at(node.cursor, index - 1), node.type)
    return block.evaluate(node.initial, context, node.type)


def _next(block: Evaluating, node: tree.Next, context: Context) -> Work:
    length, present = yield from block.steps(node.history, context.case)
    index = context.steps[node.cursor] + 1
    goes_on = present[index] if index < len(present) else np.False_
    options = []
    if goes_on.any():
        options.append((goes_on, (yield from block.evaluate(node.value, context.at(node.cursor, index), node.type))))
    if not goes_on.all():
        options.append((~goes_on, (yield from block.evaluate(node.final, context, node.type))))
    taken = chosen(options, node.type)
    return Marked(taken.data, merged(length.marks, taken.marks))


def _step(
    block: Evaluating, node: tree.Fold | tree.Loop, context: Context, rows: Array
) -> Finding[tuple[Array, Data | None, Marks]]:
    """The rows that pass the test, and the value if there are any."""
    block.spend(step_work(node))
    marks: Marks = {}
    if node.where:
        test = yield from block.evaluate_for(rows, node.where, context, BOOLEAN)
        marks, rows = only(rows, test.marks), both(rows, test.data)
    if not rows.any():
        return rows, None, marks
    block.spend(RULE_WORK // 2 - 1)
    if (item := (yield from block.on_behalf_of(rows, block.evaluate_for(rows, node.value, context)))) is None:
        item = failed(node.value.type)
    return rows, item.data, merged(marks, only(rows, item.marks))


def _look_ahead(block: Evaluating, likely_work: int) -> None:
    """It is better to give up now than when all the work allowed has been wasted."""
    if likely_work > _BENEFIT_OF_DOUBT * block.budget.left:
        raise TooLarge


def _gather(
    block: Evaluating, node: tree.Fold | tree.Loop, context: Context, cursor: str, steps: Sequence[tuple[Any, Array]]
) -> Work:
    """`steps` has each step, with the rows that have it."""
    items, counted, searching, picks = [], [], np.True_, node.folding.picks
    marks: Marks = {}
    given_up, before_sample = None, 0
    for number, (step, present) in enumerate(reversed(steps) if picks == "last" else steps):
        if present is given_up or not (rows := both(present, searching)).any():
            continue
        if number == _SAMPLE.start:
            before_sample = block.budget.left
        elif number == _SAMPLE.stop and not picks and (block.budget.serving_few or not block.are_few(steps[-1][1])):
            _look_ahead(block, (before_sample - block.budget.left) * (len(steps) - number) // len(_SAMPLE))
        elif number == _LONG_SEARCH and picks and context.steps and block.are_few(rows):
            block.give_up_on_few()
        if (done := (yield from block.on_behalf_of(rows, _step(block, node, context.at(cursor, step), rows)))) is None:
            given_up, marks = present, merged(marks, mark(REFER, rows))
            continue
        rows, item, marks = done[0], done[1], merged(marks, done[2])
        if item is not None:
            items.append(item)
            counted.append(rows)
            if picks and not (searching := both(searching, ~rows)).any():
                break
    return Marked(Lists(items, counted), marks)


def _over_history(block: Evaluating, node: tree.Fold | tree.Loop, context: Context, cursor: str) -> Work:
    length, present = yield from block.steps(str(node.over), context.case)
    gathered, marks = yield from _gather(block, node, context, cursor, list(enumerate(present)))
    return Marked(gathered, merged(length.marks, marks))


def _folded(block: Evaluating, node: tree.Fold | tree.Loop, context: Context, gathered: Lists, marks: Marks) -> Work:
    size = [(yield from block.evaluate(node.size, context))] if node.size else []
    marks, sizes = merged(marks, *(each.marks for each in size)), [each.data for each in size]
    if not node.folding.needs_an_item:
        return unwrapped(node.folding.array(gathered, *sizes), marks)
    some: Array = np.False_
    for rows in gathered.present:
        some = either(some, rows)
    options = [(some, unwrapped(node.folding.array(gathered, *sizes)))] if some.any() else []
    if not some.all() and node.fallback:
        options.append((~some, (yield from block.evaluate_for(~some, node.fallback, context, node.type))))
    elif not some.all():
        options.append((~some, failed(node.type, raising(nothing_to_fold, node))))
    taken = chosen(options, node.type)
    return Marked(taken.data, merged(marks, taken.marks))


def _fold(block: Evaluating, node: tree.Fold, context: Context) -> Work:
    gathering = _over_history(block, node, context, node.over) if node.over else block.evaluate(node.value, context)
    gathered, marks = yield from gathering
    block.spend(0 if node.over else len(gathered.items) // ITEMS_FOR_EACH_UNIT)
    return (yield from _folded(block, node, context, gathered, marks))


def _loop(block: Evaluating, node: tree.Loop, context: Context) -> Work:
    cursor = node.variable.cursor
    if node.over and node.where and (known := (yield from sorted_steps(block, node, context))):
        found = yield from known.items(block, context)
        return found if node.folding.name == "count" else (yield from _folded(block, node, context, *found))
    if node.items is None:
        return (yield from _folded(block, node, context, *(yield from _over_history(block, node, context, cursor))))
    items = yield from block.evaluate(node.items, context)
    steps = list(zip(items.data.items, items.data.present, strict=True))
    gathered, marks = yield from _gather(block, node, context, cursor, steps)
    return (yield from _folded(block, node, context, gathered, merged(items.marks, marks)))


def _remembering(form: Callable[[Evaluating, Any, Context], Work]) -> Callable[[Evaluating, Any, Context], Work]:
    def remembering(block: Evaluating, node: tree.Fold | tree.Loop, context: Context) -> Work:
        if not ((context.steps or context.arguments) and node.self_contained):
            return (yield from form(block, node, context))
        key = (form, node, None if context.day is None else identity(context.day), context.case)
        known: tuple[Marked, int | None, Array] | None = block.kept.get(key)
        if known and known[1] is not None:
            block.spend(known[1])
            return known[0]
        left = block.budget.left
        result = yield from form(block, node, context)
        # What the exact evaluator would do again still counts, at the cost of a use that shares nothing new.
        work = 0 if context.steps and is_remembered(node) else left - block.budget.left if known else None
        # The day is kept, so that its identity stays its own.
        block.kept[key] = result, work, context.day
        return result

    return remembering


FORMS: Forms = {
    tree.Position: _position,
    tree.Item: _item,
    tree.Previous: _previous,
    tree.Next: _next,
    tree.Fold: _remembering(_fold),
    tree.Loop: _remembering(_loop),
}
