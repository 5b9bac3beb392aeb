"""at and accrue."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from provisions.evaluation.batch.evaluating import Context, Evaluating, Forms, Work
from provisions.evaluation.batch.marked_rows import Marked, merged, only, unexplained, unwrapped
from provisions.language import tree
from provisions.values import arithmetic, calendar, numbers
from provisions.values.types import DATE

_TWELFTH = numbers.constant(Fraction(1, 12))


def _at(block: Evaluating, node: tree.At, context: Context) -> Work:
    day = yield from block.evaluate(node.day, context, DATE)
    value = yield from block.evaluate(node.value, context._replace(day=day.data))
    return Marked(value.data, merged(day.marks, value.marks))


def _accrue(block: Evaluating, node: tree.Accrue, context: Context) -> Work:
    """Nothing that the rate depends on changes between two change days, so any day of a part stands for it."""
    start = yield from block.evaluate(node.start, context, DATE)
    finish = yield from block.evaluate(node.end, context, DATE)
    end = np.maximum(start.data, finish.data)
    earliest, latest = int(start.data.min()), int(end.max())
    changes = [day for day in block.dependencies.change_days(node.rate) if earliest < day < latest]
    total, elapsed, marks = arithmetic.ZERO, np.int32(0), merged(start.marks, finish.marks)
    for first, following in zip([earliest, *changes], [*changes, None], strict=True):
        edge = end if following is None else np.minimum(np.maximum(start.data, np.int32(following)), end)
        reached = calendar.complete_months_array(start.data, edge, node.missing_day)
        months, elapsed = reached - elapsed, reached
        if months.any():
            rate = yield from block.evaluate(node.rate, context._replace(day=np.int32(first)))
            total = arithmetic.add(total, arithmetic.multiply(rate.data, numbers.scaled(months)))
            if rate.marks:
                # A message would name the member's own first day, not the block's.
                marks = merged(marks, only(months > 0, unexplained(rate.marks, lambda each: each.names_day)))
    return unwrapped(arithmetic.in_range(arithmetic.multiply(total, _TWELFTH)), marks)


FORMS: Forms = {tree.At: _at, tree.Accrue: _accrue}
