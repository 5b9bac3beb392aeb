"""at and accrue."""

from __future__ import annotations

from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any

from provisions.evaluation.exact.evaluating import Evaluating, Forms
from provisions.evaluation.exact.trace import Accrued, Part
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values import calendar
from provisions.values.fractions import bounded


def _on(working: Evaluating, day: date, node: Node) -> Any:
    return working.evaluate_in(working.context._replace(day=day.toordinal()), node)


def _at(working: Evaluating, node: tree.At) -> Any:
    return _on(working, working.evaluate(node.day), node.value)


def _accrue(working: Evaluating, node: tree.Accrue) -> Fraction:
    start, end = working.evaluate(node.start), working.evaluate(node.end)
    changes = [date.fromordinal(day) for day in working.dependencies.change_days(node.rate)]
    edges = [start, *(day for day in changes if start < day < end), end] if start < end else []
    parts = []
    for first, following in pairwise(edges):
        elapsed = [calendar.complete_months(start, day, node.missing_day) for day in (first, following)]
        if months := elapsed[1] - elapsed[0]:
            parts.append(Part(first, months, _on(working, first, node.rate)))
    total = bounded(sum((part.rate * part.months for part in parts), Fraction(0)) / 12)
    working.context.worked.uses.append(Accrued(node, parts, total))
    return total


FORMS: Forms = {tree.At: _at, tree.Accrue: _accrue}
