"""Values as text: plain for files, and with units for people."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

from provisions.values.conventions import Rounding
from provisions.values.currencies import Currency
from provisions.values.rounding import OUTPUT_PLACES, round_fraction, to_units
from provisions.values.types import Kind, Type, Value

_SHOWN_PLACES = 6


def to_decimal(value: Fraction, places: int, rounding: Rounding = "half_up") -> Decimal:
    return Decimal(f"{to_units(value, places, rounding)}E-{places}")


def _digits(value: Fraction, most: int, least: int = 0, separator: str = "") -> str:
    whole, _, decimals = format(to_decimal(value, most), f"{separator}f").partition(".")
    return f"{whole}.{decimals.rstrip('0').ljust(least, '0')}".rstrip(".")


def plain(value: Value) -> str:
    match value:
        case bool():
            return "true" if value else "false"
        case Fraction():
            return _digits(value, OUTPUT_PLACES)
        case tuple():
            return " ".join(map(plain, value))
    return str(value)


def for_people(value: Value, value_type: Type, currency: Currency) -> str:
    """A figure that goes on past the digits shown ends in an ellipsis."""
    if isinstance(value, tuple):
        return ", ".join(for_people(each, value_type.single, currency) for each in value) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Fraction):
        return str(value)
    figure = abs(value) * (100 if value_type.kind is Kind.PERCENT else 1)
    shown = round_fraction(figure, _SHOWN_PLACES, "down")
    sign, more = "-" if value < 0 else "", "" if shown == figure else "…"
    if value_type.kind is Kind.MONEY:
        least = _SHOWN_PLACES if more else currency.places
        return f"{sign}{currency.prefix}{_digits(shown, _SHOWN_PLACES, least, ',')}{more}"
    digits = _digits(shown, _SHOWN_PLACES, _SHOWN_PLACES if more else 0)
    return f"{sign}{digits}{more}{'%' if value_type.kind is Kind.PERCENT else ''}"
