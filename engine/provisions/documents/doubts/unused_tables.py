"""Tables that no formula uses, under any of a plan's amendments or assumptions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from provisions.diagnostics import Diagnostic, quoted
from provisions.documents.dependencies import Dependencies


def unused_tables(variants: Sequence[Dependencies], used_otherwise: Iterable[str] = ()) -> Iterator[Diagnostic]:
    """A module's tables, and another plan's, are there for those who want them."""
    used = {*used_otherwise, *(link.target for each in variants for link in each.every_link)}
    for each in variants:
        for name, rule in each.plan.rules.items():
            if rule.kind == "table" and not rule.module and not rule.versions[0].amendment and name not in used:
                used.add(name)
                hint = "Revising it would change no result. Use it in a formula, or remove it."
                yield Diagnostic("table-unused", f"nothing uses the table {quoted(name)}", rule.span, hint, "warning")
