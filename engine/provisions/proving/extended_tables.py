"""Tables that a new plan only adds to. A member who got a result before looked up nothing but the old entries."""

from __future__ import annotations

from dataclasses import replace

from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import Calculation, Rule
from provisions.language import core
from provisions.values.calendar import LAST_DAY
from provisions.values.tables import Grid, has_position


def without_extensions(old: Dependencies, new: Dependencies, calculation: Calculation) -> Dependencies:
    """The new plan, with the old table in place of each that it extends."""
    # `given` can tell that an entry is missing without failing.
    asked = {node.subject.name for node in new.nodes_from(new.roots_of(calculation)) if isinstance(node, core.Given)}
    kept = {
        name: rule
        for name, rule in old.plan.rules.items()
        if rule.kind == "table"
        and name not in asked
        and name in new.plan.rules
        and _extends(rule, new.plan.rules[name])
    }
    return Dependencies(replace(new.plan, rules={**new.plan.rules, **kept}))


def _extends(old: Rule, new: Rule) -> bool:
    # With several versions it needs the calculation's day, which may fail.
    if (old.in_force[0].first, old.in_force[0].last) == (1, LAST_DAY) and len(new.in_force) > 1:
        return False
    for before in old.in_force:
        during = [each for each in new.in_force if each.first <= before.last and before.first <= each.last]
        days = sum(min(each.last, before.last) - max(each.first, before.first) + 1 for each in during)
        if days <= before.last - before.first:
            return False
        if not all(_keeps_every_entry(before.version.body, each.version.body) for each in during):
            return False
    return True


def _keeps_every_entry(old: object, new: object) -> bool:
    if not (isinstance(old, Grid) and isinstance(new, Grid) and old.keys == new.keys):
        return False
    for keys, cell in old.by_match.items():
        if keys not in new.by_match or (cell.value is not None and cell.value != new.by_match[keys].value):
            return False
    exact = [k for k, key in enumerate(old.keys) if key.match == "exact"]
    others = [k for k, key in enumerate(old.keys) if key.match != "exact"]
    added = new.by_match.keys() - old.by_match.keys()
    # A key of 60d would leave a look-up of 2m to the calendar.
    if added and not all(has_position(point) for axis in new.axes for point in axis):
        return False
    if not others or not added:
        return True
    if len(others) > 1:
        return False
    # A new row among the old ones would move a band's end, or bend a line.
    (k,) = others
    for keys in added:
        points = [own[k] for own in old.by_match if all(own[each] == keys[each] for each in exact)]
        ranked = sorted([*points, keys[k]])
        if keys[k] != ranked[0] and (keys[k] != ranked[-1] or old.keys[k].match == "band"):
            return False
    return True
