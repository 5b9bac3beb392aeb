"""A reconciliation as a workbook: every row, then the causes, the largest differences and a summary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO, Any

import polars as pl

from provisions.messages import AS_FLAGS, worded
from provisions.reconciling.reconciliation import Reconciliation
from provisions.reports.result_files.results_workbook import add_frame
from provisions.reports.result_files.workbook import Book, new_book
from provisions.values.types import INTEGER, MONEY, TEXT, Type

_MOST_LARGEST = 100


def write_reconciliation(found: Reconciliation, facts: Sequence[tuple[str, str]], stream: IO[bytes]) -> None:
    """`facts` head the summary."""
    frame, verdicts = found.frame, found.verdicts
    largest = dict.fromkeys(row for each in found.compared for row in found.largest(each, _MOST_LARGEST))
    missing = pl.Series(verdicts.only_ours | verdicts.only_theirs)
    with new_book(stream, found.results.plan.currency) as book:
        add_frame(book, "Results", frame, found.types)
        _add_causes(book, found)
        add_frame(book, "Largest differences", frame[pl.Series(list(largest), dtype=pl.UInt32)], found.types)
        add_frame(book, "Missing", frame.filter(missing), found.types)
        _add_summary(book, found, facts)


def _add_causes(book: Book, found: Reconciliation) -> None:
    money = [f"{name}_{way}" for name in found.stakes() for way in ("overpaid", "underpaid")]
    types = [TEXT, INTEGER, *[MONEY] * len(money)]
    sheet = book.sheet(
        "Causes", ["likely_cause", "members", *money], [90, 10, *(max(20, len(n) + 3) for n in money)], types
    )
    for row, cause in enumerate(found.causes, 1):
        amounts = [
            amount for each in found.stakes(cause.members).values() for amount in (each.overpaid, each.underpaid)
        ]
        sheet.write_string(row, 0, str(cause), book.wrapped)
        for column, value in enumerate([len(cause.members), *amounts], 1):
            book.write(sheet, row, column, value, book.format_for(types[column]))


def _add_summary(book: Book, found: Reconciliation, facts: Sequence[tuple[str, str]]) -> None:
    lines: list[tuple[str, Any, Type]] = [
        *((label, text, TEXT) for label, text in facts if text),
        *((status, count, INTEGER) for status, count in found.counts.items()),
    ]
    stakes = found.stakes()
    for each in found.compared:
        title = each.output.title
        lines.append((f"{title}: their column", each.heading, TEXT))
        lines += [(f"{title}: tolerance", each.tolerance, each.type.single)] * bool(each.tolerance)
        lines.append((f"{title}: members who differ", int(found.verdicts.differs[each.name].sum()), INTEGER))
        if stake := stakes.get(each.name):
            labels = ("members overpaid", "overpaid", "members underpaid", "underpaid")
            lines += zip((f"{title}: {label}" for label in labels), stake, (INTEGER, MONEY) * 2, strict=True)
    lines += [("Notice", notice, TEXT) for notice in worded(list(found.notices), AS_FLAGS)]
    sheet = book.sheet("Summary", ["Item", "Value"], [60, 100])
    for row, (label, value, value_type) in enumerate(lines, 1):
        sheet.write_string(row, 0, label, book.bold)
        book.write(sheet, row, 1, value, book.wrapped if value_type is TEXT else book.left(value_type))
