"""Values as text: plain for files, and with units for people."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import Any

from provisions.values.conventions import Rounding
from provisions.values.currencies import Currency
from provisions.values.rounding import OUTPUT_PLACES, round_fraction, to_units
from provisions.values.types import Kind, Type, Value

_SHOWN_PLACES, _BRIEF_PLACES = 6, 4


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


def in_brief(value: Value | Decimal | list[Any], value_type: Type, currency: Currency) -> str:
    """Rounded to sensible places. A figure that ends soon, such as a published factor, is given whole."""
    value = Fraction(value) if isinstance(value, Decimal) else value
    if isinstance(value, tuple | list):
        return ", ".join(in_brief(each, value_type.single, currency) for each in value) or "none"
    if isinstance(value, Fraction):
        scale = 100 if value_type.kind is Kind.PERCENT else 1
        places = currency.places if value_type.kind is Kind.MONEY else _BRIEF_PLACES
        figure = value * scale
        whole_to = _BRIEF_PLACES if value_type.kind is Kind.MONEY and abs(figure) < 100 else _SHOWN_PLACES
        if (figure * 10**whole_to).denominator > 1 or (value_type.kind is Kind.MONEY and abs(figure) >= 100):
            places = _SHOWN_PLACES if abs(figure) < Fraction(1, 10) else places
            value = (round_fraction(figure, places, "half_up") or figure) / scale
    return for_people(value, value_type, currency)
