"""A plan's doubts, and those that its authors accept, for the reports that describe it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from provisions.diagnostics import Diagnostic
from provisions.documents.plan import Acceptance, Doubt
from provisions.reports.setting.page import Element, Heading, Inline, Paragraph, Table


def in_words(doubt: Diagnostic) -> str:
    return "\n".join((f"{doubt.span}: {doubt.message}.", *doubt.advice))


def elements(doubts: Sequence[Doubt], acceptances: Sequence[Acceptance]) -> list[Element]:
    found: list[Element] = []
    if doubts:
        warning = Paragraph("A calculation that reaches one of these gives no figures until it is settled.", "warning")
        diagnostics = dict.fromkeys(each.diagnostic for each in doubts)
        rows: list[list[Inline]] = [[str(each.span), each.message, "\n".join(each.advice)] for each in diagnostics]
        found += [Heading("Doubts", anchor="doubts"), warning, Table(["Where", "Doubt", "To settle it"], rows)]
    if acceptances:
        rows = [[str(each.span), each.what, each.because] for each in acceptances]
        found += [Heading("Accepted doubts", anchor="accepted"), Table(["Where", "Doubt", "Reason"], rows)]
    return found


def as_data(doubt: Diagnostic) -> dict[str, Any]:
    rewrites = [
        {"meaning": each.meaning, "edits": [edit._asdict() for edit in each.edits], "move": each.move}
        for each in doubt.rewrites
    ]
    place = {"file": doubt.span.file, "line": doubt.span.line, "column": doubt.span.column}
    return {"code": doubt.code, "at": doubt.at, "message": doubt.message, **place, "rewrites": rewrites}
