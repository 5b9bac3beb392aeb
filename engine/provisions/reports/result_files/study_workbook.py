"""Sets a page as a workbook, with the figures behind it on a sheet of their own."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import IO, Any

import polars as pl

from provisions.reports.result_files.workbook import Book, new_book
from provisions.reports.setting.page import Element, Facts, Figures, Heading, Page, Paragraph, Table, plain_text
from provisions.values.currencies import Currency

_FIGURE = re.compile(r"-?(\d{1,3}(?P<grouped>(,\d{3})+)|\d+)(?P<decimals>\.\d+)?(?P<percent>%)?")


def write(page: Page, frames: dict[str, pl.DataFrame], currency: Currency, stream: IO[bytes]) -> None:
    with new_book(stream, currency) as book:
        sheet, row = book.workbook.add_worksheet("Summary"), 0
        sheet.set_column(0, 0, 48)
        sheet.set_column(1, 15, 18)
        for element in (Heading(page.title), Paragraph(page.subtitle), *page.elements):
            row += isinstance(element, Heading) and row > 0
            for cells, style in _rows(book, element):
                for column, text in enumerate(cells):
                    _write(book, sheet, row, column, text, style)
                row += 1
        for name, frame in frames.items():
            data = book.sheet(name, frame.columns, [max(len(each) + 3, 16) for each in frame.columns])
            for column, values in enumerate(frame):
                large = values.dtype == pl.Float64 and (values.abs() >= 1e5).any()
                style = book.workbook.add_format({"num_format": "#,##0" if large else "General"})
                width = max(len(values.name) + 3, 22 if values.dtype == pl.String else 15)
                data.set_column(column, column, width, style)
            book.fill(data, frame.iter_rows())


def _rows(book: Book, element: Element) -> Iterator[tuple[Sequence[str], Any]]:
    match element:
        case Heading():
            yield [element.with_note()], book.bold
        case Paragraph():
            yield [plain_text(element.text)], None
        case Facts() | Figures():
            yield from (([label, plain_text(value)], None) for label, value in element.pairs)
        case Table():
            yield element.headings, book.workbook.add_format({"bold": True, "text_wrap": True, "bottom": 1})
            yield from (([plain_text(cell).replace("\n", " ") for cell in row], None) for row in element.rows)


def _write(book: Book, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """A figure goes in as a number, shown as the page shows it."""
    if style or not (figure := _FIGURE.fullmatch(text)):
        sheet.write_string(row, column, text, style)
        return
    digits = ("#,##0" if figure["grouped"] else "0") + re.sub(r"\d", "0", figure["decimals"] or "")
    number = float(text.replace(",", "").rstrip("%")) / (100 if figure["percent"] else 1)
    pattern = digits + (figure["percent"] or "")
    sheet.write_number(row, column, number, book.workbook.add_format({"num_format": pattern}))
