"""The choices that a plan makes where the calendar and arithmetic leave one open."""

from dataclasses import dataclass
from typing import Literal, get_args

MissingDay = Literal["last_of_month", "first_of_next_month"]
Rounding = Literal["half_up", "half_even", "half_down", "up", "down", "floor", "ceiling"]
DateOrder = Literal["dmy", "mdy"]

OVERRIDES: dict[str, tuple[str, ...]] = {"missing_day": get_args(MissingDay), "rounding": get_args(Rounding)}


@dataclass(frozen=True)
class Conventions:
    missing_day: MissingDay = "last_of_month"
    rounding: Rounding = "half_up"
    date_order: DateOrder | None = None
