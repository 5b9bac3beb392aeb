"""Exact arithmetic, kept within sizes that can be computed."""

from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from provisions.values.faults import Fault

LARGEST_DIGITS = 100
LARGEST_EXPONENT = 10_000
# A fraction whose denominator outgrows this is rounded, about 6,000 places after the decimal point.
PRECISION_BITS = 20_000

_LARGEST, _SMALL = 10**LARGEST_DIGITS, 1 << 128
_WORKING, _KEPT = Context(prec=60, Emax=10**9, Emin=-(10**9)), Context(prec=40, Emax=10**9, Emin=-(10**9))
_TOO_LARGE = f"the figure has more than {LARGEST_DIGITS} digits"


def shortened(value: Fraction) -> Fraction:
    if value.denominator.bit_length() <= PRECISION_BITS:
        return value
    grid = 1 << (PRECISION_BITS - 1)
    return Fraction(round(value * grid), grid)


def bounded(value: Fraction) -> Fraction:
    top, bottom = value.as_integer_ratio()
    if bottom < _SMALL and -_SMALL < top < _SMALL:
        return value
    if abs(top) >= _LARGEST * bottom:
        raise Fault("too-large", _TOO_LARGE)
    return shortened(value)


# Fraction's own operators take twice as long over small figures, but are better at cancelling large ones.
def add(a: Fraction, b: Fraction) -> Fraction:
    (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
    if (bottom := q * s) < _SMALL and -_SMALL < (top := p * s + r * q) < _SMALL:
        return Fraction(top, bottom)
    return bounded(a + b)


def subtract(a: Fraction, b: Fraction) -> Fraction:
    (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
    if (bottom := q * s) < _SMALL and -_SMALL < (top := p * s - r * q) < _SMALL:
        return Fraction(top, bottom)
    return bounded(a - b)


def multiply(a: Fraction, b: Fraction) -> Fraction:
    (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
    if (bottom := q * s) < _SMALL and -_SMALL < (top := p * r) < _SMALL:
        return Fraction(top, bottom)
    return bounded(a * b)


def divide(top: Fraction, bottom: Fraction) -> Fraction:
    if not bottom:
        raise Fault("division-by-zero", "division by zero")
    return bounded(top / bottom)


def power(base: Fraction, exponent: Fraction) -> Fraction:
    """Exact for a whole exponent; otherwise to 40 digits, so that 8 ^ (1/3) is 2."""
    if abs(exponent) > LARGEST_EXPONENT:
        raise Fault("too-large", f"a power may not be more than {LARGEST_EXPONENT:,}")
    if not base and exponent < 0:
        raise Fault("division-by-zero", "division by zero")
    if exponent.denominator == 1:
        bits = max(base.numerator.bit_length(), base.denominator.bit_length())
        if bits * abs(exponent) <= PRECISION_BITS:
            return bounded(base**exponent.numerator)
    elif base < 0:
        raise Fault("bad-argument", "a negative number has no fractional power")
    if base and exponent.denominator != 1:
        result = _KEPT.plus(_WORKING.exp(_WORKING.multiply(_logarithm(_decimal(base)), _decimal(exponent))))
    else:
        result = _KEPT.plus(_WORKING.power(_decimal(base), _decimal(exponent)))
    if result.adjusted() >= LARGEST_DIGITS:
        raise Fault("too-large", _TOO_LARGE)
    return Fraction(0) if result.adjusted() < -PRECISION_BITS else shortened(Fraction(result))


@lru_cache(maxsize=1024)
def _logarithm(value: Decimal) -> Decimal:
    """It is most of the work of a power, and a plan has few rates of interest."""
    return _WORKING.ln(value)


def _decimal(value: Fraction) -> Decimal:
    return _WORKING.divide(Decimal(value.numerator), Decimal(value.denominator))
