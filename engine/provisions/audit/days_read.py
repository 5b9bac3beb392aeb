"""Which rules are read on a calculation's own day, and which on other days."""

from __future__ import annotations

from dataclasses import dataclass

from provisions.documents.dependencies import Dependencies, reach


@dataclass(frozen=True)
class DaysRead:
    """A rule may be in both, or, if nothing uses it, in neither."""

    on_the_day: frozenset[str]
    on_other_days: frozenset[str]
    # Under assuming(...) or in the bounds of a timeline, where the day may not be that of the rules around them.
    on_any_day: frozenset[str]


def days_read(dependencies: Dependencies) -> DaysRead:
    plan, links = dependencies.plan, dependencies.links
    roots = list(
        dependencies.links_in(node for each in plan.calculations.values() for node in dependencies.roots_of(each))
    )
    every = [*roots, *(link for each in links.values() for link in each)]

    def rules_in(name: str) -> list[str]:
        return [link.target for link in links[name] if link.target in plan.rules]

    # A timeline is laid out on the calculation's own day, whatever day surrounds the mention.
    own = reach(
        [*(link.target for link in roots if not link.pinned), *plan.timelines],
        lambda name: (link.target for link in links[name] if not link.pinned),
    )
    other = reach((link.target for link in every if link.pinned and link.target in plan.rules), rules_in)
    moved = reach((link.target for link in every if link.pinned or link.replaced), rules_in)
    return DaysRead(frozenset(own), frozenset(other), frozenset(moved))
