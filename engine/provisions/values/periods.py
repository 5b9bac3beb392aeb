"""Lengths of time in months and days."""

from __future__ import annotations

from dataclasses import dataclass

from provisions.values.faults import Array

# Arrays hold a period as months * MONTH + days, which adds, subtracts and orders as periods do.
MONTH = 1 << 32


@dataclass(frozen=True, order=True)
class Period:
    """An age or a length of time. Periods order by months, then days. `str()` gives `66y5m`."""

    months: int = 0
    days: int = 0

    def __str__(self) -> str:
        if self.months < 0 or (self.months == 0 and self.days < 0):
            return f"-{Period(-self.months, -self.days)}"
        years, months = divmod(self.months, 12)
        parts = zip((years, months, self.days), "ymd", strict=True)
        return "".join(f"{number}{unit}" for number, unit in parts if number) or "0y"


def pack(period: Period) -> int:
    return period.months * MONTH + period.days


def unpack(packed: Array) -> tuple[Array, Array]:
    months = (packed + MONTH // 2) >> 32
    return months, packed - (months << 32)
