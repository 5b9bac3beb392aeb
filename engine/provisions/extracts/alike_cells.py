"""Sorts a long column's cells into the few kinds that they are, so that one of each can be looked at for all.

Polars keeps each text in 16 bytes: four for its length, and then the text itself, if it is no longer than 12.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import polars as pl

from provisions.values.arrays import either
from provisions.values.buffers import gathered, given_in, lengths_in, slots_of
from provisions.values.faults import Array

SHORT, _TEXT_START = 12, 4
_HASH_BITS = 13
# So few cells are quicker to go through in Python than to hand to Polars.
FEW = 100
_AS_ONES = str.maketrans("0123456789", "1" * 10)
# If so few of a sample occur only once in it, then about as few of the whole column are unlike the sample.
_SAMPLED, _MOST_ALONE = 200, 4
# No text or decimal has this for its second word and nought for its first.
_BLANK = np.uint64(2**63 - 1)
_MIXERS = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xC2B2AE3D27D4EB4F)


@dataclass(frozen=True)
class Alike:
    """`kinds` has each cell's index among the `examples`, or is `None` if each cell is its own example."""

    examples: pl.Series
    kinds: Array | None = None

    def for_each_cell(self, of_examples: Array) -> Array:
        return of_examples if self.kinds is None else of_examples.take(self.kinds)

    def counts(self, wanted: Array) -> Array:
        """How many of the `wanted` cells each example stands for."""
        if self.kinds is None:
            return np.broadcast_to(wanted, len(self.examples)).astype(np.int64)
        kinds = self.kinds if wanted.all() else self.kinds[np.broadcast_to(wanted, len(self.kinds))]
        return np.bincount(kinds, minlength=len(self.examples))


@dataclass(frozen=True)
class Figures(Alike):
    """Cells are alike if they differ only in their digits, and agree in whether the first is nought, or all are.

    In a column with few values, they are alike only if they are the `same`.
    """

    # Each cell's digits as one number, and each example's. A cell that is like no other has 1.
    digits: Array = 1
    own_digits: Array = 1
    same: bool = False

    def matching(self, patterns: Sequence[str]) -> list[Array]:
        """For each pattern, which examples match it."""
        if self.kinds is None or len(self.examples) > FEW:
            return _matching(self.examples, patterns)
        shapes = [each and _shape_of(each) for each in self.examples.to_list()]
        distinct = tuple(sorted(set(shapes), key=str))
        places = [distinct.index(each) for each in shapes]
        return [each[places] for each in _matching_shapes(distinct, tuple(patterns))]

    def scaled_up(self, of_examples: Array) -> Array:
        """For whole numbers that are in proportion to the digits, as pence are."""
        return self.for_each_cell(of_examples // np.maximum(self.own_digits, 1)) * self.digits


def _matching(texts: pl.Series, patterns: Sequence[str]) -> list[Array]:
    found = (pl.first().str.contains(each).fill_null(False).alias(str(k)) for k, each in enumerate(patterns))
    return [each.to_numpy() for each in texts.to_frame().select(found)]


@lru_cache(maxsize=256)
def _matching_shapes(shapes: tuple[str | None, ...], patterns: tuple[str, ...]) -> list[Array]:
    """Piece after piece has the same few."""
    return _matching(pl.Series(shapes, dtype=pl.String), patterns)


def _shape_of(figure: str) -> str:
    """One text for all that are alike."""
    if not (first := re.search("[0-9]", figure)) or not re.search("[1-9]", figure):
        return figure
    kept = first.end() if first[0] == "0" else 0
    return figure[:kept] + figure[kept:].translate(_AS_ONES)


def letters_in(slots: Array, width: int) -> Array:
    """A row for each of the first few bytes. They mean nothing for a cell that is not short."""
    return slots.view(np.uint8)[:, _TEXT_START : _TEXT_START + width].T.copy()


def by_value(cells: pl.Series) -> Alike:
    """For text or decimals. Two examples may be the same."""
    return Alike(cells) if (slots := slots_of(cells)) is None else _by_slot(cells, slots)


def by_value_if_few(cells: pl.Series) -> Alike:
    few = (slots := slots_of(cells)) is not None and _has_few_values(slots)
    return _by_slot(cells, slots) if few else Alike(cells)


def plain_letters(cells: pl.Series, openers: bytes) -> Array | None:
    """Each text, padded with nought bytes, if all are short, with only ASCII from - to ~, and none of these first."""
    if cells.dtype != pl.String or (slots := slots_of(cells)) is None:
        return None
    lengths = lengths_in(slots)
    if not 0 < (longest := int(lengths.max())) <= SHORT or np.count_nonzero(lengths) != cells.count():
        return None
    # No byte of a short cell's length is among these, nor any after its text.
    plain = np.count_nonzero(slots.view(np.uint8) - np.uint8(ord("-")) <= ord("~") - ord("-"))
    (first,) = letters_in(slots, 1)
    if plain != lengths.sum() or any((first == letter).any() for letter in openers if letter >= ord("-")):
        return None
    return slots.view(np.uint8)[:, _TEXT_START : _TEXT_START + longest].view(f"V{longest}")[:, 0]


def _by_slot(cells: pl.Series, slots: Array) -> Alike:
    # Only an empty text or a nought has the same slot as a blank.
    if cells.null_count():
        slots[:, 1] += ~given_in(cells) * _BLANK
    # A long text's slot says where its letters are, so the same slot is the same text there too.
    rows, kinds, _ = _sorted_out(slots, np.False_)
    return Alike(gathered(cells, rows), kinds)


def _has_few_values(slots: Array) -> bool:
    # Evenly spaced rows could all fall on the same year of each member's records.
    rows = np.arange(_SAMPLED) ** 2 * (len(slots) - 1) // _SAMPLED**2
    return list(Counter(map(bytes, slots.take(rows, axis=0))).values()).count(1) <= _MOST_ALONE


def _mostly(rows: Array) -> bool:
    return bool(np.count_nonzero(rows) * 2 > len(rows))


def but_for_digits(cells: pl.Series) -> pl.Series:
    """Examples for a search that does not tell digits apart."""
    if (slots := slots_of(cells)) is None or _mostly(long := lengths_in(slots) > SHORT):
        return cells
    keys = _blind_to_digits(slots)
    # Neighbours are mostly alike, and it is quick to tell.
    words = keys.view(np.uint64)
    rows = np.flatnonzero(np.append(True, _differ(words[1:], words[:-1])) | long)
    return gathered(cells, rows[_sorted_out(keys.take(rows, axis=0), long.take(rows))[0]]).unique()


def unless_printable(cells: pl.Series, openers: bytes) -> pl.Series:
    """Examples for a search that cannot match printable ASCII, but at one of these first letters."""
    if (slots := slots_of(cells)) is None:
        return cells
    lengths = lengths_in(slots)
    if _mostly(long := lengths > SHORT):
        return _by_slot(cells, slots).examples if _has_few_values(slots) else cells
    if len(rows := np.flatnonzero(long)):
        slots = slots.copy()
        slots[rows], lengths[rows] = 0, 0
    # No byte of a short cell's length is printable, nor any after its text.
    printable = np.count_nonzero(slots.view(np.uint8) - np.uint8(ord(" ")) <= ord("~") - ord(" "))
    (first,) = letters_in(slots, 1)
    if printable != lengths.sum() or any((first == letter).any() for letter in openers):
        return but_for_digits(cells)
    return by_value(gathered(cells, rows)).examples


def as_figures(cells: pl.Series) -> Figures:
    if (slots := slots_of(cells)) is None or _mostly(long := (lengths := lengths_in(slots)) > SHORT):
        return Figures(cells)
    if _has_few_values(slots):
        alike = _by_slot(cells, slots)
        return Figures(alike.examples, alike.kinds, same=True)
    digits, beyond = _digits(letters_in(slots, min(int(lengths.max()), SHORT) + 3 & ~3 or 4))
    keys = _blind_to_digits(slots)
    # A short cell's length needs only the first byte.
    keys[:, 1] = (digits * 10 < beyond).view(np.uint8) + (digits == 0).view(np.uint8) * np.uint8(2)
    rows, kinds, alone = _sorted_out(keys, long)
    digits[alone] = 1
    return Figures(gathered(cells, rows), kinds, digits, digits.take(rows))


def _blind_to_digits(slots: Array) -> Array:
    letters = slots.view(np.uint8)
    digits = letters - np.uint8(ord("0"))
    digits *= (digits <= 9).view(np.uint8)
    return np.subtract(letters, digits, out=digits)


def _digits(letters: Array) -> tuple[Array, Array]:
    """The number that each cell's digits make, and the power of ten that has one digit more."""
    values = letters - np.uint8(ord("0"))
    are_digits = (values <= 9).view(np.uint8)
    values, powers = values * are_digits, are_digits * np.uint8(9) + np.uint8(1)
    for size in (np.uint8, np.uint16):
        later = powers[1::2].astype(size, copy=False)
        values, powers = values[::2] * later + values[1::2], powers[::2] * later
    number, beyond = values[0].astype(np.int64), powers[0].astype(np.int64)
    for value, power in zip(values[1:], powers[1:], strict=True):
        number *= power
        number += value
        beyond *= power
    return number, beyond


def _differ(slots: Array, others: Array) -> Array:
    return (slots != others).view(np.uint16).ravel() != 0


def _sorted_out(keys: Array, apart: Array) -> tuple[Array, Array, Array]:
    """A row of each kind, each row's kind, and the rows that are each a kind of their own."""
    first, second = (words := keys.view(np.uint64)).T
    hashes = first * _MIXERS[0]
    hashes ^= hashes >> np.uint64(29)
    hashes += second
    hashes *= _MIXERS[1]
    places = (hashes >> np.uint64(64 - _HASH_BITS)).view(np.int64)
    # Those that are apart must stand for no others.
    places[np.flatnonzero(apart)] = 1 << _HASH_BITS
    holders = np.full((1 << _HASH_BITS) + 1, -1)
    holders[places] = np.arange(len(keys))
    used = holders >= 0
    rows, kinds = holders[used], (np.cumsum(used) - 1).take(places)
    alone = np.flatnonzero(either(apart, _differ(words[rows].take(kinds, axis=0), words)))
    kinds[alone] = np.arange(len(rows), len(rows) + len(alone))
    return np.concatenate([rows, alone]), kinds, alone
