"""assuming."""

from __future__ import annotations

from provisions.evaluation.batch.evaluating import Context, Evaluating, Forms, Work, identity
from provisions.evaluation.batch.marked_rows import Marked, Marks, merged
from provisions.evaluation.cases import overlaid
from provisions.language import tree


def _assuming(block: Evaluating, node: tree.Assuming, context: Context) -> Work:
    changes = []
    marks: Marks = {}
    for name, formula in zip(node.names, node.values, strict=True):
        wanted = (block.plan.inputs.get(name) or block.plan.rules[name]).type
        other = yield from block.evaluate(formula, context, wanted)
        changes.append((name, identity(other.data)))
        block.assumed.setdefault(changes[-1], other.data)
        marks = merged(marks, other.marks)
    value = yield from block.evaluate(node.value, context._replace(case=overlaid(context.case, changes)))
    return Marked(value.data, merged(marks, value.marks))


FORMS: Forms = {tree.Assuming: _assuming}
