"""Puts blocks of values end to end."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from provisions.values import arrays, numbers
from provisions.values.arrays import Data, Lists
from provisions.values.numbers import Numbers, Scaled
from provisions.values.ratios import Ratios


def end_to_end(blocks: Sequence[Data], lengths: Sequence[int]) -> Data:
    """No block may be empty."""
    first = blocks[0]
    if len(blocks) == 1:
        return first
    if isinstance(first, Numbers):
        return _numbers(blocks, lengths)
    if isinstance(first, Lists):
        return _lists(blocks, lengths)
    if all(not np.ndim(each) and each == first for each in blocks):
        return first
    return np.concatenate([np.broadcast_to(each, length) for each, length in zip(blocks, lengths, strict=True)])


def _numbers(blocks: Sequence[Numbers], lengths: Sequence[int]) -> Numbers:
    if common := numbers.on_one_scale(blocks):
        return Scaled(end_to_end(common[0], lengths), *common[1:])
    exact = [numbers.exactly(each, np.arange(length)) for each, length in zip(blocks, lengths, strict=True)]
    tops, bottoms = [each.top for each in exact], [each.bottom for each in exact]
    return numbers.from_ratios(Ratios(np.concatenate(tops), np.concatenate(bottoms)))


def _lists(blocks: Sequence[Lists], lengths: Sequence[int]) -> Lists:
    longest = max(blocks, key=lambda each: len(each.items))
    items, present = [], []
    for k, item in enumerate(longest.items):
        filler = arrays.constant(arrays.item(item, 0))
        items.append(end_to_end([each.items[k] if k < len(each.items) else filler for each in blocks], lengths))
        present.append(end_to_end([each.present[k] if k < len(each.items) else np.False_ for each in blocks], lengths))
    return Lists(items, present)
