"""A rule's versions on both time axes: when each was in force, and when that was known."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date, timedelta

from provisions.documents.plan import Rule, Stretch, Version


@dataclass
class Belief:
    """`None` is from the outset, or still."""

    stretch: Stretch
    known_from: date | None
    known_until: date | None = None


def _recorded(version: Version) -> date:
    """What has no day of record has been known all along."""
    return (version.amendment and version.amendment.recorded) or date.min


def beliefs(rule: Rule) -> list[Belief]:
    found: list[Belief] = []
    for day in sorted({date.min, *map(_recorded, rule.versions)}):
        stretches = replace(rule, versions=tuple(each for each in rule.versions if _recorded(each) <= day)).in_force
        held = {each.stretch: each for each in found if each.known_until is None}
        for stretch in held.keys() - set(stretches):
            held[stretch].known_until = day - timedelta(1)
        found += [Belief(each, None if day == date.min else day) for each in stretches if each not in held]
    return found
