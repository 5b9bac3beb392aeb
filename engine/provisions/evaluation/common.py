"""What the two evaluators must say and decide alike."""

from __future__ import annotations

from fractions import Fraction

from provisions.diagnostics import ProvisionsError
from provisions.documents.plan import Plan, Requirement, Rule, Version, describe_days
from provisions.values.conventions import Rounding
from provisions.values.faults import Fault
from provisions.values.rounding import OUTPUT_PLACES, round_fraction
from provisions.values.types import Kind, Type, Value

# Work is counted for each member: one for a step of a fold, and RULE_WORK for working out a rule.
RULE_WORK = 10
MOST_WORK = 1_000_000
_MOST_OUTPUT_DIGITS = 27


def too_much_work(rule: Rule | None) -> ProvisionsError:
    return ProvisionsError(
        f"{f'{rule.span}: ' if rule else ''}one member needs more than the limit of {MOST_WORK:,} steps of work. "
        "Look for folds within folds, or provisions with parameters that each call the next several times."
    )


def unconfirmed_notice(rule: Rule, version: Version) -> str:
    return f"{rule.title} ({rule.name}) is confirmed only until {version.confirmed_until}, but was used for a later day"


def estimate_notice(rule: Rule, version: Version) -> str:
    days = describe_days(*version.days)
    return f"{rule.title} ({rule.name}) is an estimate{'' if days == 'always' else f' {days}'}"


def refusal(requirement: Requirement) -> str:
    citation = requirement.version.citation
    return f"{requirement.reason} ({citation})" if citation else requirement.reason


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
    if abs(value) >= 10**_MOST_OUTPUT_DIGITS:
        raise Fault(f"a result may not have more than {_MOST_OUTPUT_DIGITS} digits")
    return round_fraction(value, *precision(value_type, plan))
