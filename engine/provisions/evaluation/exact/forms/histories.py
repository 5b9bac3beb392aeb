"""Folds, with `for` or without, and the other forms that go over the steps of a history."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from provisions.evaluation.exact.evaluating import Evaluating, Forms
from provisions.evaluation.exact.forecast import least_work
from provisions.evaluation.exact.forms.long_searches import failing_steps
from provisions.evaluation.exact.sorted_steps import sorted_steps
from provisions.evaluation.exact.trace import Folded
from provisions.evaluation.fault_wording import nothing_to_fold
from provisions.evaluation.ranged_loops import is_remembered
from provisions.evaluation.work_limit import ITEMS_FOR_EACH_UNIT, step_work
from provisions.language import tree
from provisions.values.faults import Fault
from provisions.values.types import Value

_LONG, _TRIED_SINGLY = 100, 20


def _position(working: Evaluating, node: tree.Position) -> Fraction:
    return Fraction(working.context.steps[node.cursor] + 1)


def _item(working: Evaluating, node: tree.Item) -> Any:
    return working.context.steps[node.variable.cursor]


def _previous(working: Evaluating, node: tree.Previous) -> Any:
    if index := working.context.steps[node.cursor]:
        return working.evaluate_in(working.context.at(node.cursor, index - 1), node.value)
    return working.evaluate(node.initial)


def _next(working: Evaluating, node: tree.Next) -> Any:
    if (index := working.context.steps[node.cursor] + 1) in _indexes(working, node.history):
        return working.evaluate_in(working.context.at(node.cursor, index), node.value)
    return working.evaluate(node.final)


def _look_ahead(working: Evaluating, node: tree.Fold | tree.Loop, steps: Sequence[Any]) -> None:
    if not (working.rehearsing or node in working.kept):
        working.kept[node] = needed = least_work(working, node, steps)
        if needed > working.work_left:
            working.spend(needed)


def _gather(
    working: Evaluating, node: tree.Fold | tree.Loop, cursor: str, steps: Sequence[Any]
) -> tuple[list[Value], list[Any]]:
    """The value at each step that passes the test, and those steps."""
    outer = working.context
    if not node.folding.picks:
        if len(steps) >= _LONG and not node.self_contained:
            working.before_inner_fold(node, steps)
        working.spend(len(steps) * step_work(node))
        if len(steps) >= _LONG:
            _look_ahead(working, node, steps)
    working.context = outer._replace(steps=(places := dict(outer.steps)))
    try:
        return (_search if node.folding.picks else _every_step)(working, node, places, cursor, steps)
    finally:
        working.context = outer


def _every_step(
    working: Evaluating, node: tree.Fold | tree.Loop, places: dict[str, Any], cursor: str, steps: Sequence[Any]
) -> tuple[list[Value], list[Any]]:
    items, passed, failure = [], [], None
    for step in steps:
        places[cursor] = step
        try:
            if node.where is None or working.evaluate(node.where):
                items.append(working.evaluate(node.value))
                passed.append(step)
        except Fault as fault:
            if not working.rehearsing or working.work_left < 0:
                raise
            failure = fault
    if failure:
        raise failure
    return items, passed


def _search(
    working: Evaluating, node: tree.Fold | tree.Loop, places: dict[str, Any], cursor: str, steps: Sequence[Any]
) -> tuple[list[Value], list[Any]]:
    steps, tried = steps[::-1] if node.folding.picks == "last" else steps, 0
    work = step_work(node)
    while tried < len(steps):
        places[cursor] = steps[tried]
        working.spend(work)
        if node.where is None or working.evaluate(node.where):
            return [working.evaluate(node.value)], [steps[tried]]
        tried += 1
        if tried == _TRIED_SINGLY and len(steps) >= _LONG and working.is_heavy():
            failing = max(failing_steps(working, node.where, cursor, steps), tried)
            working.spend((failing - tried) * work)
            tried = failing
    return [], []


def _result(working: Evaluating, node: tree.Fold | tree.Loop, items: list[Value]) -> Any:
    size = [working.evaluate(node.size)] if node.size else []
    if items or not node.folding.needs_an_item:
        return node.folding.exact(items, *size)
    if node.fallback:
        return working.evaluate(node.fallback)
    raise nothing_to_fold(node)


def _folded(working: Evaluating, node: tree.Fold | tree.Loop, items: list[Value], steps: list[Any]) -> Value:
    value: Value = _result(working, node, items)
    working.context.worked.uses.append(Folded(node, items, steps, value, working.context.case))
    return value


def _indexes(working: Evaluating, history: str) -> range:
    return range(working.length(history, working.context.case))


def _fold(working: Evaluating, node: tree.Fold) -> Value:
    if node.over is None:
        items = list(working.evaluate(node.value))
        working.spend(len(items) // ITEMS_FOR_EACH_UNIT)
        return _folded(working, node, items, [])
    return _folded(working, node, *_gather(working, node, node.over, _indexes(working, node.over)))


def _loop(working: Evaluating, node: tree.Loop) -> Any:
    steps = working.evaluate(node.items) if node.items else _indexes(working, str(node.over))
    if node.over and node.where and (known := sorted_steps(working, node, steps)):
        try:
            items = known.items(working)
        except Fault:
            # The fault to report is that of the earliest step, whatever the order of the keys.
            working.spend(0)
        else:
            return items[0] if node.folding.name == "count" else _result(working, node, items)
    return _folded(working, node, *_gather(working, node, node.variable.cursor, steps))


def _remembering(form: Callable[[Evaluating, Any], Any]) -> Callable[[Evaluating, Any], Any]:
    def remembering(working: Evaluating, node: tree.Fold | tree.Loop) -> Any:
        context = working.context
        if not (context.steps and is_remembered(node)):
            return form(working, node)
        if (key := (form, node, context.day, context.case)) not in working.kept:
            start = len(context.worked.uses)
            working.kept[key] = form(working, node), context.worked, context.worked.uses[start:]
        value, first_user, uses = working.kept[key]
        # A rule that was begun too deep in the stack starts again, with an empty trace.
        if first_user is not context.worked and first_user.request == context.worked.request:
            context.worked.uses += uses
            working.kept[key] = value, context.worked, uses
        return value

    return remembering


FORMS: Forms = {
    tree.Position: _position,
    tree.Item: _item,
    tree.Previous: _previous,
    tree.Next: _next,
    tree.Fold: _remembering(_fold),
    tree.Loop: _remembering(_loop),
}
