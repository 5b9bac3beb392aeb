"""What the reports of a projection and of a simulation have in common."""

from __future__ import annotations

from provisions.audit.changes import as_written
from provisions.documents.plan import describe_days
from provisions.documents.resolving.assumptions import Basis
from provisions.reports.setting.page import Heading, Inline, Page, Table, code


def percent(value: float, places: int = 2) -> str:
    return "-" if value != value else f"{round(value, places + 2) + 0.0:.{places}%}"


def add_assumptions(page: Page, basis: Basis) -> None:
    rows: list[list[Inline]] = []
    for name in (*basis.document.provisions, *basis.document.tables):
        rule = basis.resolved.plan.rules[name]
        stretch = rule.in_force[-1]
        days = describe_days(stretch.first, stretch.last)
        value: Inline = [
            code(as_written(stretch.version)),
            f" {days}" * (days != "always"),
            " (what-if)" * stretch.version.what_if,
        ]
        rows.append([[rule.title, "\n", code(rule.name)], value, stretch.version.interpretation])
    page.add(Heading("Assumptions"), Table(["Assumption", "Value", "Note"], rows))
