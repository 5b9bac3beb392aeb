"""Warns of adopted amendments whose order only the names of their files decide."""

from __future__ import annotations

from itertools import combinations

from provisions.diagnostics import Diagnostics, quoted
from provisions.documents.plan import Plan, Rule, Version, describe_days
from provisions.documents.resolving.amendments import Register
from provisions.values.tables import Grid


def check_clashes(plan: Plan, register: Register, diagnostics: Diagnostics) -> None:
    for rule in plan.rules.values():
        adopted = [(v, v.amendment) for v in rule.versions if v.amendment and v.amendment.status == "adopted"]
        for (earlier, loser), (later, winner) in combinations(adopted, 2):
            first, last = max(earlier.days[0], later.days[0]), min(earlier.days[1], later.days[1])
            if loser is winner or loser.recorded != winner.recorded or first > last or _alike(earlier, later):
                continue
            if winner.name in register.filed and not register.puts_in_order(loser.name, winner.name):
                diagnostics.warn(
                    "amendments-clash",
                    f"the amendments {quoted(loser.name)} and {quoted(winner.name)} were both recorded on "
                    f"{winner.recorded}, and both change {_change(rule, first, last)}",
                    later.span,
                    f"Only the names of their files put {quoted(winner.name)} last, so that it prevails. "
                    f"If that is meant, give it 'builds_on: [{loser.name}]'.",
                )


def _change(rule: Rule, first: int, last: int) -> str:
    return f"{quoted(rule.name)} {describe_days(first, last).replace('always', 'at all times')}"


def _alike(ours: Version, theirs: Version) -> bool:
    meanings = [
        {keys: cell.value for keys, cell in body.cells.items()} if isinstance(body, Grid) else body.shape
        for body in (ours.body, theirs.body)
    ]
    return meanings[0] == meanings[1]
