"""Values as a letter writes them."""

from __future__ import annotations

import re
from datetime import date
from fractions import Fraction

from provisions.diagnostics import counted
from provisions.documents.plan import Plan
from provisions.values.display import to_decimal
from provisions.values.periods import Period
from provisions.values.types import Kind, Type, Value

# Not from the calendar module, whose names follow the computer's language.
_MONTHS = "January February March April May June July August September October November December"
# A figure that ends within the first is shown whole, and any other is rounded.
_EXACT_PLACES, _ROUNDED_PLACES = 6, {Kind.PERCENT: 2, Kind.NUMBER: 4}
# Controls, and the marks that would turn the text round them back to front.
_UNSEEN = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")


def clean(text: str) -> str:
    """Line breaks stay."""
    return _UNSEEN.sub(" ", "\n".join(text.splitlines()) + ("\n" if text.endswith("\n") else ""))


def day_in_words(day: date, plan: Plan) -> str:
    month = _MONTHS.split()[day.month - 1]
    return f"{month} {day.day}, {day.year}" if plan.conventions.date_order == "mdy" else f"{day.day} {month} {day.year}"


def written(value: Value, value_type: Type, plan: Plan, places: int | None = None, conjunction: str = "and") -> str:
    match value:
        case tuple():
            return _in_turn([written(each, value_type.single, plan, places) for each in value], conjunction) or "none"
        case bool():
            return "yes" if value else "no"
        case Fraction():
            return _figure(value, value_type.kind, plan, places)
        case date():
            return day_in_words(value, plan)
        case Period():
            return _period(value)
    return clean(str(value))


def _in_turn(items: list[str], conjunction: str) -> str:
    return f" {conjunction} ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def _period(period: Period) -> str:
    if period < Period():
        return f"minus {_period(Period(-period.months, -period.days))}"
    parts = zip((*divmod(period.months, 12), period.days), ("year", "month", "day"), strict=True)
    return _in_turn([counted(number, unit) for number, unit in parts if number], "and") or "0 years"


def _figure(value: Fraction, kind: Kind, plan: Plan, places: int | None) -> str:
    if kind is Kind.MONEY:
        amount = to_decimal(value, plan.currency.places if places is None else places, plan.conventions.rounding)
        return f"{'-' if amount < 0 else ''}{plan.currency.prefix}{amount.copy_abs():,f}"
    value *= 100 if kind is Kind.PERCENT else 1
    if places is None:
        exact = (each for each in range(_EXACT_PLACES + 1) if (value * 10**each).denominator == 1)
        places = next(exact, _ROUNDED_PLACES.get(kind, 0))
    figure = to_decimal(value, places)
    # A whole number may be a year.
    grouping = "," if abs(value) >= 10_000 else ""
    return f"{figure:{grouping}f}{'%' if kind is Kind.PERCENT else ''}"
