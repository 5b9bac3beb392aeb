"""Results as a workbook: every row, then the problems, then a summary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import IO

import polars as pl

from provisions.evaluation.results import Results
from provisions.messages import AS_FLAGS, worded
from provisions.reports.result_files.frame_files import Types, as_text
from provisions.reports.result_files.workbook import EXCEL_ROWS, Book, cell_type, new_book
from provisions.values.types import INTEGER, MONEY, TEXT, Type


def write_results(results: Results, stream: IO[bytes], layout: int) -> None:
    """`layout` is the version of the sheets. A replay asks for the one in its record, and needs the same bytes."""
    assert layout == 1
    problems = results.by_member.filter(pl.col("message").is_not_null()).select("member_id", "status", "message")
    strays = pl.DataFrame({"message": worded(results.tally.strays, AS_FLAGS)}, schema={"message": pl.String})
    problems = pl.concat([problems, strays.with_columns(status=pl.lit("error"))], how="diagonal")
    with new_book(stream, results.plan.currency) as book:
        add_frame(book, "Results", results.frame, results.types)
        add_frame(book, "Problems", problems, {})
        _add_summary(book, results)


def add_frame(book: Book, name: str, frame: pl.DataFrame, types: Types) -> None:
    """Rows that do not fit go on to further sheets."""
    lists = [key for key, value_type in types.items() if value_type.item]
    frame = frame.with_columns(as_text(frame.select(lists), types, inert=False)) if lists else frame
    kinds: Sequence[Type] = [cell_type(types.get(column, TEXT)) for column in frame.columns]
    widths = [_width(values, kind) for values, kind in zip(frame.head(1_000), kinds, strict=True)]
    for number, start in enumerate(range(0, max(frame.height, 1), EXCEL_ROWS - 1), 1):
        part = frame.slice(start, EXCEL_ROWS - 1)
        sheet = book.sheet(name if number == 1 else f"{name} {number}", frame.columns, widths, kinds)
        book.fill(sheet, part.iter_rows(), kinds)
        sheet.autofilter(0, 0, part.height, frame.width - 1)


def _width(values: pl.Series, value_type: Type) -> int:
    longest = max((len(str(each)) for each in values if each is not None), default=0)
    return min(100, max(len(values.name) + 3, longest + (8 if value_type == MONEY else 2)))


def _add_summary(book: Book, results: Results) -> None:
    plan, tally = results.plan, results.tally
    titles = {output.name: output.title for output in results.calculation.outputs}
    lines = [
        ("Plan", f"{plan.title} ({plan.name})", TEXT),
        *(("Amendment", f"{each.title} ({each.name}, {each.status})", TEXT) for each in plan.amendments),
        ("Calculation", f"{results.calculation.title} ({results.calculation.name})", TEXT),
        ("Extract", tally.extract, TEXT),
        ("Rows read", tally.rows, INTEGER),
        *((status, count, INTEGER) for status, count in tally.counts.items()),
        *[("Rows of results", tally.result_rows, INTEGER)] * bool(results.calculation.rows),
        *((f"Total: {titles[name]}", total, MONEY) for name, total in tally.totals.items()),
        *(("Notice", notice, TEXT) for notice in worded(tally.notices, AS_FLAGS)),
    ]
    sheet = book.sheet("Summary", ["Item", "Value"], [50, 100])
    for row, (label, value, value_type) in enumerate(lines, 1):
        sheet.write_string(row, 0, label, book.bold)
        book.write(sheet, row, 1, value, book.wrapped if value_type is TEXT else book.left(value_type))
