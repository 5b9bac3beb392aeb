"""Exact fractions in arrays of Python integers: slow, but only ever used for the rows that floats cannot decide."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from provisions.values import fractions
from provisions.values.conventions import Rounding
from provisions.values.faults import Array
from provisions.values.rounding import divide_signed

_WORTH_REDUCING = 1 << 512


@dataclass(frozen=True)
class Ratios:
    """top / bottom, where bottom > 0. Not kept in lowest terms until the terms grow long."""

    top: Array
    bottom: Array

    @staticmethod
    def of(values: Iterable[Fraction]) -> Ratios:
        pairs = np.array([value.as_integer_ratio() for value in values], dtype=object).reshape(-1, 2)
        return Ratios(pairs[:, 0], pairs[:, 1])

    def fractions(self) -> list[Fraction]:
        return [Fraction(top, bottom) for top, bottom in zip(self.top, self.bottom, strict=True)]

    def take(self, rows: Array) -> Ratios:
        return Ratios(self.top[rows], self.bottom[rows])

    def tidied(self) -> Ratios:
        if self.bottom.max() < _WORTH_REDUCING:
            return self
        return Ratios.of(map(fractions.shortened, self.fractions()))

    def add(self, other: Ratios) -> Ratios:
        return Ratios(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom).tidied()

    def subtract(self, other: Ratios) -> Ratios:
        return self.add(Ratios(-other.top, other.bottom))

    def multiply(self, other: Ratios) -> Ratios:
        return Ratios(self.top * other.top, self.bottom * other.bottom).tidied()

    def divide(self, other: Ratios) -> Ratios:
        return self.multiply(Ratios(np.where(other.top < 0, -other.bottom, other.bottom), abs(other.top)))

    def power(self, other: Ratios) -> Ratios:
        return Ratios.of(map(fractions.power, self.fractions(), other.fractions()))

    def minimum(self, other: Ratios) -> Ratios:
        return choose(self.top * other.bottom < other.top * self.bottom, self, other)

    def maximum(self, other: Ratios) -> Ratios:
        return choose(self.top * other.bottom > other.top * self.bottom, self, other)

    def whole(self, rounding: Rounding) -> Array:
        return divide_signed(self.top, self.bottom, rounding)


def choose(test: Array, yes: Ratios, no: Ratios) -> Ratios:
    return Ratios(np.where(test, yes.top, no.top), np.where(test, yes.bottom, no.bottom))
