"""Rounding, defined once on whole numbers so that fractions and arrays cannot disagree."""

from fractions import Fraction

from provisions.values.conventions import Rounding
from provisions.values.faults import Array

# Numbers and rates are written to this many decimal places. Money follows its currency.
OUTPUT_PLACES = 10


def divide_unsigned(top: Array, bottom: Array, rounding: Rounding) -> Array:
    """top / bottom as a whole number, where top >= 0 and bottom > 0."""
    match rounding:
        case "half_up":
            return (top + bottom // 2) // bottom
        case "half_down":
            return (top + (bottom - 1) // 2) // bottom
        case "half_even":
            whole = top // bottom
            return (top + (bottom - 1 + (whole & 1)) // 2) // bottom
        case "up" | "ceiling":
            return (top + (bottom - 1)) // bottom
    return top // bottom


def divide_signed(top: Array, bottom: Array, rounding: Rounding) -> Array:
    """top / bottom as a whole number, where bottom > 0. All but floor and ceiling mirror about zero."""
    if rounding in ("floor", "ceiling"):
        return divide_unsigned(top, bottom, rounding)
    return divide_unsigned(abs(top), bottom, rounding) * (1 - 2 * (top < 0))


def to_units(value: Fraction, places: int, rounding: Rounding) -> int:
    """The value as a whole number of tenths, hundredths and so on."""
    top, bottom = value.numerator * 10 ** max(places, 0), value.denominator * 10 ** max(-places, 0)
    return int(divide_signed(top, bottom, rounding))


def round_fraction(value: Fraction, places: int, rounding: Rounding) -> Fraction:
    return to_units(value, places, rounding) / Fraction(10) ** places
