"""A reconciliation as a workbook: every row, then the causes, the largest differences and a summary."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import IO

import polars as pl

from provisions.messages import AS_FLAGS, worded
from provisions.reconciling.reconciliation import Reconciliation
from provisions.reports.result_files.results_sheets import Item, Items
from provisions.reports.result_files.results_workbook import add_frame, add_items
from provisions.reports.result_files.workbook import Book, new_book
from provisions.values.types import INTEGER, MONEY, TEXT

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
        add_items(book, Items("Summary", list(_summary(found, facts))), label_width=60)


def _add_causes(book: Book, found: Reconciliation) -> None:
    money = [f"{name}_{way}" for name in found.stakes() for way in ("overpaid", "underpaid")]
    types = [TEXT, INTEGER, *[MONEY] * len(money)]
    widths = [90, 10, *(max(20, len(name) + 3) for name in money)]
    sheet = book.sheet("Causes", ["likely_cause", "members", *money], widths, types)
    for row, cause in enumerate(found.causes, 1):
        stakes = found.stakes(cause.members).values()
        amounts = [amount for each in stakes for amount in (each.overpaid, each.underpaid)]
        sheet.write_string(row, 0, str(cause), book.wrapped)
        for column, value in enumerate([len(cause.members), *amounts], 1):
            book.write(sheet, row, column, value, book.format_for(types[column]))


def _summary(found: Reconciliation, facts: Sequence[tuple[str, str]]) -> Iterator[Item]:
    yield from (Item(label, text) for label, text in facts if text)
    yield from (Item(status, count, INTEGER) for status, count in found.counts.items())
    stakes = found.stakes()
    for each in found.compared:
        title = each.output.title
        yield Item(f"{title}: their column", each.heading)
        if each.tolerance:
            yield Item(f"{title}: tolerance", each.tolerance, each.type.single)
        yield Item(f"{title}: members who differ", int(found.verdicts.differs[each.name].sum()), INTEGER)
        if stake := stakes.get(each.name):
            labels = {"members overpaid": INTEGER, "overpaid": MONEY, "members underpaid": INTEGER, "underpaid": MONEY}
            yield from map(Item, (f"{title}: {label}" for label in labels), stake, labels.values())
    yield from (Item("Notice", worded(notice, AS_FLAGS)) for notice in found.notices)
