"""How an exact figure is rounded to stand in the results."""

from __future__ import annotations

from fractions import Fraction

from provisions.documents.plan import Plan
from provisions.values.conventions import Rounding
from provisions.values.faults import Fault
from provisions.values.rounding import OUTPUT_PLACES, round_fraction
from provisions.values.types import Kind, Type, Value

_MOST_OUTPUT_DIGITS = 27
_TOO_LARGE = 10**_MOST_OUTPUT_DIGITS
# What a column of whole numbers can hold.
_LARGEST_WHOLE = 2**63 - 1


def precision(value_type: Type, plan: Plan) -> tuple[int, Rounding]:
    """The decimal places and rounding of a figure in the results."""
    kind = value_type.single.kind
    if kind is Kind.MONEY:
        return plan.currency.places, plan.conventions.rounding
    return 0 if kind is Kind.INTEGER else OUTPUT_PLACES, "half_up"


def as_output(value: Value, value_type: Type, plan: Plan) -> Value:
    if isinstance(value, tuple):
        return tuple(as_output(each, value_type, plan) for each in value)
    if not isinstance(value, Fraction):
        return value
    if abs(value.numerator) >= _TOO_LARGE * value.denominator:
        raise Fault("too-large", f"a result may not have more than {_MOST_OUTPUT_DIGITS} digits")
    if value_type.single.kind is Kind.INTEGER and abs(value) > _LARGEST_WHOLE:
        raise Fault("too-large", f"{int(value):,} is too large for a column of whole numbers. Give it the type number")
    return round_fraction(value, *precision(value_type, plan))
