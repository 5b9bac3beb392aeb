"""Work that a fold is sure to need, so that a member who is far past the limit is told so at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from provisions.evaluation.exact.evaluating import Evaluating
from provisions.evaluation.ranged_loops import is_remembered, ranged
from provisions.evaluation.work_limit import RULE_WORK, work_of
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.faults import Fault

_AnyFold = tree.Fold | tree.Loop


class _Repeated(NamedTuple):
    """A part of a formula, and how often it is sure to be worked out."""

    node: Node
    times: int
    # The cursors whose steps make up those times, or None if the times cannot be told apart by them.
    cursors: tuple[str, ...] | None


def least_work(working: Evaluating, fold: _AnyFold, steps: Sequence[Any]) -> int:
    """It counts nothing that a branch might skip, or that may have been worked out already."""
    each_step = _within(_Repeated(fold, 1, ()), fold, len(steps))
    sure = _Forecast(working).of(each_step)
    for test, outcome, guarded in _guarded(fold):
        # The tests are tried only if it matters how many steps pass.
        if sure <= working.work_left < _Forecast(working).of(each_step._replace(node=guarded)):
            times = _times_that(working, test, outcome, _cursor(fold), steps)
            sure = max(sure, _Forecast(working).of(each_step._replace(node=guarded, times=times)))
    return sure


def _guarded(fold: _AnyFold) -> list[tuple[Node, bool, Node]]:
    """A test, an outcome of it, and what a step then works out."""
    if fold.where:
        return [(fold.where, True, fold.value)]
    if not isinstance(fold.value, tree.Conditional):
        return []
    (test, result), *others = fold.value.cases
    otherwise = [(test, False, fold.value.otherwise)] if fold.value.otherwise and not others else []
    return [(test, True, result), *otherwise]


def _times_that(working: Evaluating, test: Node, outcome: bool, cursor: str, steps: Sequence[Any]) -> int:
    """The fold tries the tests again, so their work is given back."""
    times, left = 0, working.work_left
    with _unrecorded(working):
        for step in steps:
            times += working.evaluate_in(working.context.at(cursor, step), test) == outcome
    working.work_left = left
    return times


@contextmanager
def _unrecorded(working: Evaluating) -> Iterator[None]:
    """What is used, and any fault, is noted when the fold itself comes to it."""
    uses = working.context.worked.uses
    before = len(uses)
    try:
        yield
    except Fault:
        working.spend(0)
    finally:
        del uses[before:]


def _cursor(fold: _AnyFold) -> str:
    return fold.variable.cursor if isinstance(fold, tree.Loop) else str(fold.over)


def _within(outer: _Repeated, fold: _AnyFold, steps: int) -> _Repeated:
    cursor = _cursor(fold)
    may_repeat = isinstance(fold, tree.Loop) and fold.items and not _is_sequence(fold.items)
    cursors = None if outer.cursors is None or cursor in outer.cursors or may_repeat else (*outer.cursors, cursor)
    return _Repeated(fold.where or fold.value, outer.times * steps, cursors)


class _Forecast:
    def __init__(self, working: Evaluating) -> None:
        self._working = working
        self._done = Counter(request.rule.name for request in working.done)
        self._counted: set[str] = set()
        self._total = 0

    def of(self, repeated: _Repeated) -> int:
        waiting = [repeated]
        while waiting:
            waiting += self._parts(waiting.pop())
        return self._total

    def _parts(self, repeated: _Repeated) -> Iterator[_Repeated]:
        """Adds the node's own work to the total."""
        match node := repeated.node:
            case tree.Call():
                self._total += repeated.times * work_of(node)
                yield from (repeated._replace(node=each) for each in node.arguments)
            case tree.Logical() | tree.Conditional():
                yield repeated._replace(node=node.children[0])
            case tree.Fold() | tree.Loop() if not _may_skip_steps(node) and (steps := self._length(node)):
                self._total += repeated.times * steps
                yield _within(repeated, node, steps)
            case tree.Use():
                yield from (repeated._replace(node=each) for each in node.arguments)
                yield from self._body(repeated, node)

    def _body(self, repeated: _Repeated, use: tree.Use) -> Iterator[_Repeated]:
        """A rule's result is remembered, so it is work only where each use is sure to differ from the others."""
        differing = {use.cursor if use.history else None, *map(self._told_apart_by, use.arguments)}
        if not repeated.cursors or not differing.issuperset(repeated.cursors) or use.name in self._counted:
            return
        self._counted.add(use.name)
        if (times := repeated.times - self._done[use.name]) <= 0:
            return
        self._total += times * RULE_WORK
        stretches = self._working.plan.rules[use.name].in_force
        if len(stretches) == 1 and isinstance(body := stretches[0].version.body, Node):
            by_step = use.history and repeated.cursors == (use.cursor,)
            yield _Repeated(body, times, (str(use.history),) if by_step else None)

    def _told_apart_by(self, argument: Node) -> str | None:
        """The cursor at each of whose steps it has another value."""
        match argument:
            case tree.Item():
                return argument.variable.cursor
            case tree.Position():
                return argument.cursor
            case tree.Field():
                records = self._working.plan.records.get(str(argument.history))
                return argument.cursor if records is None or list(records.order_by) == [argument.name] else None
        return None

    def _length(self, fold: _AnyFold) -> int:
        """0 if it is not known beforehand."""
        working = self._working
        with _unrecorded(working):
            if fold.over:
                return working.length(fold.over, working.context.case)
            if isinstance(fold, tree.Loop) and fold.items and fold.items.self_contained:
                return len(working.evaluate(fold.items))
        return 0


def _is_sequence(items: Node) -> bool:
    return isinstance(items, tree.Call) and items.builtin.name == "sequence"


def _may_skip_steps(fold: _AnyFold) -> bool:
    return bool(fold.folding.picks or is_remembered(fold) or (isinstance(fold, tree.Loop) and ranged(fold)))
