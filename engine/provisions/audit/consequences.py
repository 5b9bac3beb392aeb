"""What each change can affect, on either side of a comparison."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from provisions.audit.affected_outputs import Reach, Reached, together
from provisions.audit.changes import Change, Side
from provisions.audit.dormancy import ALWAYS, Dormancy
from provisions.audit.meaning import rule_terms
from provisions.audit.rule_changes import RuleComparer, needs_a_day
from provisions.documents.links import mentions
from provisions.documents.plan import Rule, Version
from provisions.language.tree import Node


class Consequences:
    def __init__(self, comparer: RuleComparer, reaches: tuple[Reach, Reach]) -> None:
        self._comparer, self._reaches = comparer, reaches
        self._sides = comparer.old, comparer.new

    def _rules(self, change: Change) -> tuple[Rule, Rule] | None:
        """Those of a provision or table that both sides have."""
        old = self._sides[0].plan.rules.get(change.renamed_from or change.name)
        new = self._sides[1].plan.rules.get(change.name)
        return (old, new) if old and new and change.kind in ("provision", "table") else None

    def reached_by(self, change: Change) -> Reached:
        if rules := self._rules(change):
            may_fail = self._fails_differently(*rules)
        elif change.kind == "convention":
            may_fail = change.name not in ("rounding", "missing_day")
        else:
            # A rule that is added or removed acts through the one that starts or stops using it.
            may_fail = change.kind not in ("provision", "table")
        then, now = self._reaches
        return together(
            now.of(change.kind, change.name, may_fail),
            then.of(change.kind, change.renamed_from or change.name, may_fail),
        )

    def _fails_differently(self, old: Rule, new: Rule) -> bool:
        then, now = self._reaches
        if rule_terms(old) != rule_terms(new):
            return True
        if needs_a_day(old) != needs_a_day(new) and (then.day_can_fail(old.name) or now.day_can_fail(new.name)):
            return True
        changed = self._comparer.changed(old, new)
        return any(then.ways_to_fail(each.before) != now.ways_to_fail(each.after) for _, each in changed)

    @cached_property
    def _dormancy(self) -> list[Dormancy]:
        return [Dormancy(side.dependencies) for side in self._sides]

    def why_dormant(self, change: Change) -> list[str] | None:
        """`None` unless, on both sides, no calculation reads the rule on any day on which it has changed."""
        if not (rules := self._rules(change)) or not change.details:
            return None
        changed = [each for _, each in self._comparer.changed(*rules)]
        # A change to its type, or to a version that has been replaced, is not confined to any days.
        is_confined = len(changed) == len(self._comparer.split(*rules)[0]) and rule_terms(rules[0]) == rule_terms(
            rules[1]
        )
        days = (changed[0].first, changed[-1].last) if changed and is_confined else ALWAYS
        causes: list[str] = []
        for side, dormancy, rule in zip(self._sides, self._dormancy, rules, strict=True):
            own = ALWAYS if rule.name in side.read_on_any_day else days
            if (found := dormancy.why(rule.name, (side.on.toordinal(),) * 2 if side.on else own)) is None:
                return None
            causes += found
        same_names = all(_named(each.before) == _named(each.after) for each in changed)
        return list(dict.fromkeys(causes)) if same_names or self._asks_the_same >= change.reaches.keys() else None

    @cached_property
    def _asks_the_same(self) -> set[str]:
        """A column that is newly needed can make a row an error, even from a branch that nobody takes."""

        def asked(side: Side) -> set[tuple[str, frozenset[Any]]]:
            needs = {name: side.dependencies.needs(each) for name, each in side.plan.calculations.items()}
            return {
                (name, frozenset((*(c.name for c in each.inputs), *((k, *v.fields) for k, v in each.records.items()))))
                for name, each in needs.items()
            }

        return {name for name, _ in asked(self._sides[0]) & asked(self._sides[1])}


def _named(version: Version | None) -> set[str]:
    return mentions([version.body]) if version and isinstance(version.body, Node) else set()
