"""Chooses a workbook's sheet, and finds its headings and rows."""

from __future__ import annotations

from typing import Any

import numpy as np

from provisions.diagnostics import ExtractError, listed, quoted
from provisions.extracts.columns import Reading
from provisions.extracts.formats.worksheets import Workbook, Worksheet, open_workbook
from provisions.extracts.heading_rows import HEADING_SEARCH, Recognise, Top, find_top
from provisions.extracts.sheet_names import GUIDE, MEMBERS
from provisions.extracts.sheets import Sheet, cell_text, from_columns
from provisions.messages import Message, Place, Remedy, Setting


def read_workbook(name: str, content: bytes, reading: Reading, recognise: Recognise) -> Sheet:
    book = open_workbook(name, content, reading.sheet, reading.currency)
    tops = {title: top for title, each in book.opened.items() if (top := _top(name, each, reading, recognise))}
    if not tops:
        raise ExtractError.of("empty", Place(name), " is empty.")
    best = [title for title, top in tops.items() if top.merit[0] == max(each.merit[0] for each in tops.values())]
    best = [title for title in best if title.casefold() not in reading.other_sheets] or best
    if MEMBERS in best and GUIDE in tops:
        best = [MEMBERS]
    if len(best) > 1 and (tops[best[0]].merit[0] > 0 or reading.layout.by_place):
        raise ExtractError.of(
            "sheet-unclear",
            Place(name),
            f" has several sheets that could be meant: {listed(map(quoted, best))}.",
            Remedy(" Name one with ", Setting("sheet"), "."),
        )
    sheet = _sheet(name, book.opened[best[0]], tops[best[0]])
    sheet.neighbours = [title for title in book.titles if title != best[0]]
    if reading.sheet is None:
        sheet.notices += _unread(name, book, best[0], [*tops, *book.hidden], reading)
    return sheet


def _top(name: str, worksheet: Worksheet, reading: Reading, recognise: Recognise) -> Top | None:
    rows = [[cell_text(cell) or "" for cell in row] for row in worksheet.rows[:HEADING_SEARCH]]
    if not any(each != "" for row in worksheet.rows for each in row):
        return None
    return find_top(name, rows, range(1, len(rows) + 1), recognise, reading.layout, worksheet.appearance.merged)


def _unread(name: str, book: Workbook, read: str, titles: list[str], reading: Reading) -> list[Message]:
    unread = [
        quoted(title) + " (hidden)" * (title in book.hidden)
        for title in titles
        if title != read and title.casefold() not in reading.other_sheets
    ]
    words = f": read sheet {quoted(read)} and not {listed(unread)}."
    return [Message("sheet-not-read", Place(name), words, Remedy(" ", Setting("sheet"), " chooses another."))] * bool(
        unread
    )


def _sheet(name: str, worksheet: Worksheet, top: Top) -> Sheet:
    appearance, body = worksheet.appearance, worksheet.rows[top.body :]
    filled = [any(each != "" for each in row) for row in body]
    _fill_merged(worksheet, top, filled)
    columns = [[row[k] for row in body] for k in range(len(top.headings))]
    sheet = from_columns(name, top.headings, columns, np.arange(len(body)) + top.body + 1)
    sheet.top, sheet.heading_line, sheet.from_1904 = top, top.line, np.bool_(appearance.from_1904)
    sheet.hidden_columns = [k for k in range(len(columns)) if any(k in each for each in appearance.hidden_columns)]
    hidden = [
        str(row + 1)
        for rows in appearance.hidden_rows
        for row in range(max(rows.start, top.body), min(rows.stop, len(worksheet.rows)))
        if filled[row - top.body]
    ]
    if hidden:
        words = "row {} is hidden, but was read" if len(hidden) == 1 else "rows {} are hidden, but were read"
        sheet.notices.append(Message("hidden-rows", Place(name), f": {words.format(listed(hidden, 5))}."))
    if struck := [str(row + 1) for row in sorted(appearance.struck_rows) if row >= top.body]:
        words = f": cells are struck through in row{'s' * (len(struck) > 1)} {listed(struck, 5)}, but were read."
        sheet.notices.append(Message("struck-through", Place(name), words))
    for (row, column), shown in appearance.formats.items():
        if shown.unit and row >= top.body:
            sheet.shown_units.add((column, shown.unit))
    for down, across in appearance.merged:
        if down.start >= top.body and len(across) > 1:
            sheet.merged_across.append((down.start + 1, across))
    return sheet


def _fill_merged(worksheet: Worksheet, top: Top, filled: list[bool]) -> None:
    """A merged cell belongs to each row that it stands beside, unless that row has nothing of its own."""
    rows: list[list[Any]] = worksheet.rows
    first_column = next((k for k, heading in enumerate(top.headings) if heading), 0)
    for down, across in worksheet.appearance.merged:
        if down.start >= top.body:
            # Text that runs across from the left edge is a label, such as Total.
            width = 1 if across.start <= first_column else len(across)
            for row in (row for row in down if filled[row - top.body]):
                rows[row][across.start : across.start + width] = [rows[down.start][across.start]] * width
