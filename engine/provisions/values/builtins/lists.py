"""Reading a list by position, and multiplying along it."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np

from provisions.values import arithmetic, arrays
from provisions.values.arrays import Lists
from provisions.values.builtins.builtin import Builtin
from provisions.values.faults import Fault, Referred
from provisions.values.fractions import bounded
from provisions.values.numbers import Numbers
from provisions.values.types import INTEGER, NUMBER, Kind, Type, Value, list_of


def _item_type(arguments: Sequence[Type]) -> Type | None:
    item = arguments[0].item if len(arguments) == 2 and INTEGER.accepts(arguments[1]) else None
    return item if item and item.numeric else None


def _item(items: Sequence[Value], position: Fraction) -> Value:
    if not 1 <= position <= len(items):
        raise Fault("bad-argument", f"a list of {len(items):,} has no item {position}")
    return items[int(position) - 1]


def _item_array(values: Lists, position: Numbers) -> Referred:
    wanted = arithmetic.integers(position, len(values.items)).data
    result, found = arithmetic.ZERO, np.False_
    lowest, highest = int(wanted.min()), int(wanted.max())
    for item, (positions, least, most) in zip(values.items, values.positions, strict=True):
        if least <= highest and lowest <= most:
            rows = (positions == wanted) & (positions > 0)
            result, found = arrays.choose(rows, item, result), found | rows
    return Referred(result, ~found)


def _factors(arguments: Sequence[Type]) -> Type | None:
    item = arguments[0].item if len(arguments) == 1 else None
    return list_of(INTEGER if item.kind is Kind.INTEGER else NUMBER) if item and item.plain else None


def _running_product_array(values: Lists) -> Referred:
    products, product, referred = [], arithmetic.ONE, np.False_
    for item, present in zip(values.items, values.present, strict=True):
        step = arithmetic.in_range(arithmetic.multiply(product, arrays.choose(present, item, arithmetic.ONE)))
        product, referred = step.data, referred | step.rows
        products.append(product)
    return Referred(Lists(products, values.present), referred)


BUILTINS = (
    Builtin("item", "item(list of figures, position from 1)", _item_type, _item, _item_array),
    Builtin(
        "running_product",
        "running_product(list of numbers)",
        _factors,
        lambda items: tuple(accumulate(items, lambda a, b: bounded(a * b))),
        _running_product_array,
    ),
)
