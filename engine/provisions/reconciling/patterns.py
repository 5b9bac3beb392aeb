"""Describes the differences that no cause explains: whom they touch, and whether their size is steady."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from provisions.evaluation.results import shown
from provisions.extracts.columns import Column
from provisions.extracts.members import Members
from provisions.messages import Message
from provisions.reconciling.reconciliation import Reconciliation
from provisions.values.currencies import Currency
from provisions.values.display import for_people
from provisions.values.faults import Array
from provisions.values.types import Kind

# With fewer members, or a worse fit, some pattern turns up by chance.
_FEWEST, _MOSTLY = 10, 0.9


def who_differs(
    members: Members, inputs: Sequence[Column], differing: Array, agreeing: Array, currency: Currency
) -> Iterator[Message]:
    """The one test of an input that best parts the two groups, which are rows of `members`."""
    if min(len(differing), len(agreeing)) < _FEWEST:
        return
    tests = []
    for column in inputs:
        sides = ([members.rows.values[column.name].item(row) for row in rows] for rows in (differing, agreeing))
        first, second = ([each for each in side if each is not None] for side in sides)
        for words, value, inside, outside in _tests(column, first, second):
            tests.append((inside / len(differing) - outside / len(agreeing), column, words, value, inside, outside))
    if tests and (best := max(tests, key=lambda each: each[0]))[0] >= _MOSTLY:
        _, column, words, value, inside, outside = best
        yield Message(
            "pattern",
            f"{column.name} is {words}{for_people(value, column.type, currency)} for {inside} of {len(differing)} "
            f"members whose difference is unexplained, and for {outside} of {len(agreeing)} who agree.",
        )


def _tests(column: Column, first: list[Any], second: list[Any]) -> Iterator[tuple[str, Any, int, int]]:
    """Each with the number in either group who meet it."""
    if column.type.numeric or column.type.kind is Kind.DATE:
        first, second, distinct = sorted(first), sorted(second), sorted(set(first))
        for value in distinct:
            yield "at most ", value, bisect_right(first, value), bisect_right(second, value)
            yield "at least ", value, len(first) - bisect_left(first, value), len(second) - bisect_left(second, value)
    else:
        ones, others = Counter(first), Counter(second)
        yield from (("", value, count, others[value]) for value, count in ones.items())
        yield from (("not ", value, len(first) - ones[value], len(second) - count) for value, count in others.items())


def steady_gaps(found: Reconciliation, rows: Array) -> Iterator[Message]:
    """`rows` are those of the reconciliation."""
    currency = found.results.plan.currency
    for each in (each for each in found.compared if each.is_money and not each.type.item):
        sides = zip(found.verdicts.ours[each.name][rows], found.verdicts.theirs[each.name][rows], strict=True)
        pairs = [(ours, theirs) for ours, theirs in sides if ours and theirs is not None and ours != theirs]
        if len(pairs) < _FEWEST:
            continue
        gap, same = Counter(theirs - ours for ours, theirs in pairs).most_common(1)[0]
        ratio = Counter(round(theirs / ours, 4) for ours, theirs in pairs).most_common(1)[0][0]
        alike = sum(abs(theirs / ours - ratio) <= Decimal("0.0001") for ours, theirs in pairs)
        if same >= _MOSTLY * len(pairs):
            words = f"{shown(abs(gap), each.type, currency)} {'above' if gap > 0 else 'below'} ours for {same}"
        elif alike >= _MOSTLY * len(pairs) and ratio != 1:
            words = f"{ratio.normalize():f} times ours for {alike}"
        else:
            continue
        yield Message(
            "pattern", f"Their {each.name} is {words} of {len(pairs)} members whose difference is unexplained."
        )
