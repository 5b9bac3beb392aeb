"""Finds, in arrays, how many steps of a long search are sure to fail its test."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from provisions.evaluation.exact.evaluating import Evaluating
from provisions.evaluation.exact.forms.names import is_name, value_at_hand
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
        match node:
            case tree.Literal():
                return node.constant
            case tree.Logical():
                stops, undecided = node.operator == "or", np.True_
                for operand in node.operands:
                    undecided = both(undecided, self.at_each_step(operand, both(reached, undecided)) != stops)
                return undecided != stops
            case tree.Call() if not (work_of(node) or isinstance(node.builtin, SpellQuestion)):
                arguments = [self.at_each_step(each, reached) for each in node.arguments]
                return node.builtin.array(*arguments, **node.convention)
            case tree.Item() if self._cursor in node.cursors:
                return arrays.from_values(self._steps, node.type)
        if is_name(node) and self._cursor in node.cursors:
            return self._column(node)
        if (value := value_at_hand(self._working, node) if is_name(node) else None) is None:
            return Referred(arrays.constant(arrays.placeholder(node.type)), np.True_)
        return arrays.constant(value)

    def _column(self, node: Node) -> Referred:
        working, context = self._working, self._working.context
        if (key := (_Search, node, self._steps, context.day, context.case)) not in working.kept:
            values = []
            for step in self._steps:
                working.context = context.at(self._cursor, step)
                values.append(value_at_hand(working, node))
            working.context = context
            lacking = np.array([value is None for value in values])
            working.kept[key] = Referred(arrays.from_values(values, node.type), lacking)
        column: Referred = working.kept[key]
        return column
