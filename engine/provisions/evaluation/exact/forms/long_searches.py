"""Finds, in arrays, how many steps of a long search are sure to fail its test."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from provisions.evaluation.exact.evaluating import Evaluating
from provisions.evaluation.work_limit import work_of
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values import arrays
from provisions.values.arrays import Data, both, either
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.faults import Array, Referred
from provisions.values.types import Kind


def failing_steps(working: Evaluating, test: Node, cursor: str, steps: Sequence[Any]) -> int:
    """How many at the start of `steps` fail, with no fault, no work and no notice."""
    if any(each.type.kind is Kind.NEVER for each in test.walk()):
        return 0
    search = _Search(working, cursor, steps)
    with np.errstate(all="ignore"):
        passes = search.at_each_step(test, np.True_)
    stops = np.broadcast_to(passes | search.doubtful, len(steps))
    return int(stops.argmax()) if stops.any() else len(steps)


class _Search:
    def __init__(self, working: Evaluating, cursor: str, steps: Sequence[Any]) -> None:
        self._working, self._cursor, self._steps = working, cursor, steps
        self.doubtful: Array = np.False_

    def at_each_step(self, node: Node, reached: Array) -> Data:
        result = self._found(node, reached)
        if not isinstance(result, Referred):
            return result
        self.doubtful = either(self.doubtful, both(reached, result.rows))
        return result.data

    def _found(self, node: Node, reached: Array) -> Data | Referred:
        if isinstance(node, tree.Literal):
            return node.constant
        if isinstance(node, tree.Item) and self._cursor in node.cursors:
            return arrays.from_values(self._steps, node.type)
        if all(map(_takes_no_work, node.walk())):
            if self._cursor not in node.cursors:
                value = self._working.value_if_free(self._working.context, node)
                return _unknown(node) if value is None else arrays.constant(value)
            if node.cursors == {self._cursor} and not node.uses_parameters and isinstance(self._steps, range):
                return self._column(node)
        match node:
            case tree.Logical():
                stops, undecided = node.operator == "or", np.True_
                for operand in node.operands:
                    undecided = both(undecided, self.at_each_step(operand, both(reached, undecided)) != stops)
                return undecided != stops
            case tree.Conditional(cases=((test, result),)):
                holds = self.at_each_step(test, reached)
                yes = self.at_each_step(result, both(reached, holds))
                return arrays.choose(holds, yes, self.at_each_step(node.otherwise, both(reached, ~holds)))
            case tree.Call() if _takes_no_work(node):
                arguments = [self.at_each_step(each, reached) for each in node.arguments]
                return node.builtin.array(*arguments, **node.convention)
        return _unknown(node)

    def _column(self, node: Node) -> Referred:
        """One with gaps is made again now and then, since other searches will have filled some."""
        working, context = self._working, self._working.context
        uses, column = working.kept.get(key := (_Search, node, self._steps, context.day, context.case), (0, None))
        if column is None or (uses.bit_count() == 1 and column.rows.any()):
            values = [working.value_if_free(context.at(self._cursor, step), node) for step in self._steps]
            column = Referred(arrays.from_values(values, node.type), np.array([each is None for each in values]))
        working.kept[key] = uses + 1, column
        found: Referred = column
        return found


def _takes_no_work(node: Node) -> bool:
    """Of its own, apart from the rules that it uses."""
    if isinstance(node, tree.Call):
        return not (work_of(node) or isinstance(node.builtin, SpellQuestion))
    return not isinstance(node, tree.Fold | tree.Loop)


def _unknown(node: Node) -> Referred:
    return Referred(arrays.constant(arrays.placeholder(node.type)), np.True_)
