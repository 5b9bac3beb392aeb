"""Lengths of time in months and days."""

from __future__ import annotations

from dataclasses import dataclass

from provisions.values.faults import Array

# Arrays hold a period as months * MONTH + days, which adds and subtracts as periods do.
MONTH = 1 << 32
# More months, or days, than the calendar holds.
LONGEST_PERIOD = 4_000_000
# The calendar repeats every 400 years.
CYCLE_MONTHS, CYCLE_DAYS = 4_800, 146_097


@dataclass(frozen=True)
class Period:
    """An age or a length of time. Periods sort by their mean length. `str()` gives `66y5m`."""

    months: int = 0
    days: int = 0

    @property
    def length(self) -> int:
        length: int = mean_length(self.months, self.days)
        return length

    def __lt__(self, other: Period) -> bool:
        return self.length < other.length

    def __le__(self, other: Period) -> bool:
        return self.length <= other.length

    def __neg__(self) -> Period:
        return Period(-self.months, -self.days)

    def __str__(self) -> str:
        if self.months < 0 or (self.months == 0 and self.days < 0):
            return f"-{-self}"
        years, months = divmod(self.months, 12)
        parts = zip((years, months, self.days), "ymd", strict=True)
        return "".join(f"{number}{unit}" for number, unit in parts if number) or "0y"


def mean_length(months: Array, days: Array) -> Array:
    """In 4,800ths of a day. It agrees with every comparison that `period_order` settles."""
    return months * CYCLE_DAYS + days * CYCLE_MONTHS


def pack(period: Period) -> int:
    return period.months * MONTH + period.days


def unpack(packed: Array) -> tuple[Array, Array]:
    months = (packed + MONTH // 2) >> 32
    return months, packed - (months << 32)
