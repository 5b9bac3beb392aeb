"""An empty extract for a calculation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import IO, Any

from provisions.extracts.columns import Column
from provisions.extracts.text.sheet_names import GUIDE
from provisions.reports.result_files.workbook import EXCEL_ROWS, Book, cell_type, new_book
from provisions.values.currencies import Currency
from provisions.values.display import for_people
from provisions.values.literals import EXAMPLES
from provisions.values.types import Kind

_LONGEST_CHOICE_LIST, _LARGEST = 255, 10**15
COLUMN_HEADINGS = ("Column", "Meaning", "Type", "If blank", "Allowed", "Other headings accepted")


def describe(column: Column, currency: Currency, example: bool = True) -> tuple[str, ...]:
    """One entry for each of COLUMN_HEADINGS."""

    def shown(value: Any) -> str:
        return for_people(value, column.type, currency)

    blank = "required" if column.required else "optional" if column.default is None else shown(column.default)
    bounds = {"at least": column.lowest, "at most": column.highest}
    limits = [f"{words} {shown(limit)}" for words, limit in bounds.items() if limit is not None]
    such_as = f", such as {EXAMPLES[column.type.kind]}" if example and column.type.kind in EXAMPLES else ""
    meaning = ". ".join(filter(None, (column.title, column.description)))
    allowed = ", ".join(column.type.choices or limits)
    return column.name, meaning, f"{column.type}{such_as}", blank, allowed, ", ".join(column.also)


def write_template(sheets: Mapping[str, Sequence[Column]], currency: Currency, stream: IO[bytes]) -> None:
    with new_book(stream, currency) as book:
        for name, columns in sheets.items():
            _add_empty_sheet(book, name, columns, currency)
        guide = book.sheet(GUIDE, ["Sheet", *COLUMN_HEADINGS], [14, 26, 60, 36, 12, 34, 34])
        rows = ((name, *describe(column, currency)) for name, columns in sheets.items() for column in columns)
        book.fill(guide, rows, book.wrapped)


def _add_empty_sheet(book: Book, name: str, columns: Sequence[Column], currency: Currency) -> None:
    widths = [max(14, len(column.name) + 3) for column in columns]
    sheet = book.sheet(name, [column.name for column in columns], widths, [cell_type(each.type) for each in columns])
    for index, column in enumerate(columns):
        _, meaning, kind, _, allowed, _ = describe(column, currency)
        advice = f"Enter {kind}{f' ({allowed})' if allowed else ''}."[:255]
        notes = {"input_title": column.name[:32], "input_message": (meaning or advice)[:255], "error_message": advice}
        sheet.data_validation(1, index, EXCEL_ROWS - 1, index, _validation(column) | notes)


def _validation(column: Column) -> dict[str, Any]:
    kind, choices = column.type.kind, list(column.type.choices) or ["yes", "no"]
    fits_a_list = len(",".join(choices)) <= _LONGEST_CHOICE_LIST and "," not in "".join(choices)
    if kind in (Kind.CHOICE, Kind.BOOLEAN) and fits_a_list:
        return {"validate": "list", "source": choices}
    if kind is Kind.DATE:
        earliest = max(column.lowest or date.min, date(1900, 3, 1))
        return {"validate": "date", "criteria": "between", "minimum": earliest, "maximum": column.highest or date.max}
    if not column.type.numeric:
        return {"validate": "any"}
    low = float(-_LARGEST if column.lowest is None else column.lowest)
    high = float(_LARGEST if column.highest is None else column.highest)
    figure = "integer" if kind is Kind.INTEGER else "decimal"
    return {"validate": figure, "criteria": "between", "minimum": low, "maximum": high}
