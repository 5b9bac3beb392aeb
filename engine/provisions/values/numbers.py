"""The two ways in which a block of members holds an exact number.

`Scaled` is whole units over one denominator, and is used for as long as 64 bits are sure to hold the result.
`Estimate` is floats, a bound on their error, and the operation that made them. Where the bound leaves a comparison
or a rounding in doubt, `exactly` does that operation again in fractions, for the doubtful rows alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from provisions.values.faults import Array
from provisions.values.ratios import Ratios

# Leaves room to add a half before dividing.
UNIT_LIMIT = 1 << 61
# Twice the relative error of one float operation, which also covers the rounding of the bounds themselves.
EPSILON = 2.0**-52
_UNDERFLOW = 1e-290


@dataclass(eq=False)
class Scaled:
    units: Array
    scale: int
    bound: int  # no entry of units is further from zero
    _estimate: Estimate | None = None

    def tighten(self) -> None:
        self.bound = int(largest(self.units))

    @property
    def estimate(self) -> Estimate:
        if self._estimate is None:
            # A twin as the operand, so that no cycle keeps the arrays alive.
            twin = Scaled(self.units, self.scale, self.bound)
            self._estimate = Estimate.made(self.units / self.scale, 0.0, lambda same: same, (twin,), roundings=2)
        return self._estimate


@dataclass(eq=False)
class Estimate:
    value: Array
    error: float  # no entry of value is further from the truth
    size: float  # no entry of value is further from zero
    operation: Callable[..., Ratios]
    operands: tuple[Any, ...]

    @staticmethod
    def made(
        value: Array, inherited: float, operation: Callable[..., Ratios], operands: tuple[Any, ...], roundings: int = 1
    ) -> Estimate:
        size = float(largest(value))
        error = inherited * (1 + 8 * EPSILON) + roundings * EPSILON * size + _UNDERFLOW
        return Estimate(value, math.inf if math.isnan(error) else error, size, operation, operands)

    @property
    def estimate(self) -> Estimate:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """As its true values, since its operation cannot be pickled."""
        if is_constant(self):
            return constant, (item(self, 0),)
        return from_ratios, (exactly(self, np.arange(len(self.value))),)


Numbers: TypeAlias = Scaled | Estimate


def largest(values: Array) -> Array:
    return max(values.max(initial=0), -values.min(initial=0))


def scaled(units: Array, scale: int = 1) -> Scaled:
    return Scaled(units.astype(np.int64, copy=False), scale, int(largest(units)))


def constant(value: Fraction) -> Numbers:
    if max(abs(value.numerator), value.denominator) < UNIT_LIMIT:
        return Scaled(np.int64(value.numerator), value.denominator, abs(value.numerator))
    return Estimate.made(np.float64(value), 0.0, lambda same: same, (Ratios.of([value]),))


def from_fractions(values: Sequence[Fraction]) -> Numbers:
    scale = 1
    for denominator in {value.denominator for value in values}:
        if (scale := math.lcm(scale, denominator)) >= UNIT_LIMIT:
            return from_ratios(Ratios.of(values))
    units = [value.numerator * (scale // value.denominator) for value in values]
    if max(map(abs, units), default=0) >= UNIT_LIMIT:
        return from_ratios(Ratios.of(values))
    return scaled(np.array(units, dtype=np.int64), scale)


def from_ratios(ratios: Ratios) -> Estimate:
    return Estimate.made((ratios.top / ratios.bottom).astype(np.float64), 0.0, lambda same: same, (ratios,))


def is_constant(numbers: Numbers) -> bool:
    return not (numbers.units if isinstance(numbers, Scaled) else numbers.value).ndim


def picked(values: Array, rows: Array) -> Array:
    """As `values[rows]`, which is slower for an array of indexes."""
    return values.take(rows) if isinstance(rows, np.ndarray) and rows.dtype.kind == "i" else values[rows]


def take(numbers: Numbers, rows: Array) -> Numbers:
    """The entries at `rows`, which is an index, an array of them or a slice."""
    if is_constant(numbers):
        return numbers
    if isinstance(numbers, Scaled):
        return Scaled(picked(numbers.units, rows), numbers.scale, numbers.bound)
    positions = np.arange(*rows.indices(len(numbers.value))) if isinstance(rows, slice) else rows
    return Estimate(
        picked(numbers.value, rows), numbers.error, numbers.size, lambda wanted: exactly(numbers, wanted), (positions,)
    )


def item(numbers: Numbers, row: int) -> Fraction:
    if isinstance(numbers, Scaled):
        return Fraction(int(numbers.units[row] if np.ndim(numbers.units) else numbers.units), numbers.scale)
    return exactly(numbers, np.array([row])).fractions()[0]


def on_one_scale(blocks: Sequence[Numbers]) -> tuple[list[Array], int, int] | None:
    """The units of each, their scale and their bound, if 64 bits will hold them."""
    whole = [each for each in blocks if isinstance(each, Scaled)]
    scale = math.lcm(*{each.scale for each in whole})
    bound = max((each.bound * (scale // each.scale) for each in whole), default=0)
    if len(whole) < len(blocks) or max(scale, bound) >= UNIT_LIMIT:
        return None
    return [each.units * (scale // each.scale) for each in whole], scale, bound


def exactly(numbers: Numbers, rows: Array) -> Ratios:
    """The true values at `rows`."""
    result: Ratios = retraced(numbers, lambda made: made.operation, lambda operand: _leaf(operand, rows))
    return result


def retraced(
    numbers: Numbers, operation_for: Callable[[Estimate], Callable[..., Any] | None], leaf: Callable[[Any], Any]
) -> Any:
    """Does again the operations that made an estimate. One that has no `operation_for` it is taken as a leaf.

    A loop, not recursion: a history can be thousands of operations deep.
    """
    done: dict[int, Any] = {}
    waiting: list[Any] = [numbers]
    while waiting:
        current = waiting[-1]
        if id(current) in done:
            waiting.pop()
        elif not (isinstance(current, Estimate) and (operation := operation_for(current))):
            done[id(current)] = leaf(current)
        elif missing := [operand for operand in current.operands if id(operand) not in done]:
            waiting.extend(missing)
        else:
            done[id(current)] = operation(*(done[id(operand)] for operand in current.operands))
    return done[id(numbers)]


def _leaf(operand: Any, rows: Array) -> Any:
    if isinstance(operand, Ratios):
        return operand.take(rows if len(operand.top) > 1 else np.zeros_like(rows))
    if isinstance(operand, Scaled):
        return Ratios(_leaf(operand.units, rows).astype(object), np.full(len(rows), operand.scale, dtype=object))
    return operand[rows] if np.ndim(operand) else np.full(len(rows), operand)
