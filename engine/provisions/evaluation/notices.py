"""What both evaluators say of the rules that they applied."""

from __future__ import annotations

from provisions.documents.plan import Requirement, Rule, Version, describe_days
from provisions.messages import Message


def unconfirmed_notice(rule: Rule, version: Version) -> Message:
    use = f"is confirmed only until {version.confirmed_until}, but was used for a later day"
    return Message("unconfirmed", f"{rule.title} ({rule.name}) {use}")


def undated_notice(rule: Rule, version: Version) -> Message:
    use = f"is confirmed only until {version.confirmed_until}, and the day for which it was used is not known"
    return Message("unconfirmed", f"{rule.title} ({rule.name}) {use}")


def estimate_notice(rule: Rule, version: Version) -> Message:
    days = describe_days(*version.days)
    return Message("estimate", f"{rule.title} ({rule.name}) is an estimate{'' if days == 'always' else f' {days}'}")


def refusal(requirement: Requirement) -> Message:
    citation = requirement.version.citation
    return Message("requirement", requirement.reason, *([f" ({citation})"] if citation else []))
