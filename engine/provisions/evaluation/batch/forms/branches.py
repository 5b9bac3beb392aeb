"""if, cases, and, or. A branch is worked out if any member takes it, and for them alone if that is quicker."""

from __future__ import annotations

import numpy as np

from provisions.evaluation.batch.evaluating import Context, Evaluating, Forms, Work
from provisions.evaluation.batch.marked_rows import REFER, Marked, Marks, chosen, failed, merged, only
from provisions.language import tree
from provisions.values.arrays import both, either
from provisions.values.faults import Array
from provisions.values.types import BOOLEAN, Type


def _branch(block: Evaluating, rows: Array, node: tree.Node, context: Context, wanted: Type) -> Work:
    return (yield from block.on_behalf_of(rows, block.evaluate_for(rows, node, context, wanted))) or failed(wanted)


def _conditional(block: Evaluating, node: tree.Conditional, context: Context) -> Work:
    options, undecided = [], np.True_
    marks: Marks = {}
    for test, result in node.cases:
        holds = yield from block.evaluate_for(undecided, test, context, BOOLEAN)
        marks = merged(marks, only(undecided, holds.marks))
        rows, undecided = both(undecided, holds.data), both(undecided, ~holds.data)
        if rows.any():
            options.append((rows, (yield from _branch(block, rows, result, context, node.type))))
        if not undecided.any():
            break
    else:
        options.append((undecided, (yield from _branch(block, undecided, node.otherwise, context, node.type))))
    taken = chosen(options, node.type)
    return Marked(taken.data, merged(marks, taken.marks))


def _logical(block: Evaluating, node: tree.Logical, context: Context) -> Work:
    result, marks = yield from block.evaluate(node.operands[0], context, BOOLEAN)
    for operand in node.operands[1:]:
        undecided = result if node.operator == "and" else ~result
        if not undecided.any():
            break
        other = yield from _branch(block, undecided, operand, context, BOOLEAN)
        marks = merged(marks, only(undecided, other.marks))
        if other.marks.get(REFER) is not np.True_:
            result = (both if node.operator == "and" else either)(result, other.data)
    return Marked(result, marks)


FORMS: Forms = {tree.Conditional: _conditional, tree.Logical: _logical}
