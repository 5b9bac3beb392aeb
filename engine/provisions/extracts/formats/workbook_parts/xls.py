"""Workbooks of Excel 97 to 2003, whose records are in Microsoft's specification [MS-XLS], section 2.4."""

from __future__ import annotations

import io
from collections.abc import Iterator
from struct import unpack_from

import xlrd
from xlrd.compdoc import CompDoc

from provisions.extracts.formats.workbook_parts.appearance import Appearance, Font
from provisions.extracts.formats.workbook_parts.number_formats import number_format
from provisions.extracts.text.sheets import UNCALCULATED

# xlrd spells these with $, but they show the currency of whoever opens the file.
_LOCAL_CURRENCY = (5, 6, 7, 8, 42, 44)
_FORMULA, _END, _SHEET, _CALCULATED_BY = 6, 10, 133, 449


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while (head := unpack_from("<HH", stream, at))[0] != _END:
        yield head[0], stream[at + 4 : at + 4 + head[1]]
        at += 4 + head[1]


def _unproven_formulas(content: bytes, index: int) -> list[tuple[int, ...]]:
    """The cells with formulas, unless the file names a program that calculated them. xlrd tells neither."""
    document = CompDoc(content, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    book = list(_records(stream, 0))
    if any(kind == _CALCULATED_BY for kind, _ in book):
        return []
    starts = [unpack_from("<I", data)[0] for kind, data in book if kind == _SHEET and data[5] == 0]
    return [unpack_from("<HH", data) for kind, data in _records(stream, starts[index]) if kind == _FORMULA]


def appearance(content: bytes, title: str) -> Appearance:
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True, formatting_info=True)
    sheet = book.sheet_by_name(title)
    codes = {
        key: each.format_str or ""
        for key, each in book.format_map.items()
        if not (key in _LOCAL_CURRENCY and "$" in (each.format_str or ""))
    }
    formats = {index: number_format(codes.get(each.format_key, "")) for index, each in enumerate(book.xf_list)}
    fonts = {each.font_index: Font(bool(each.struck_out), each.escapement == 1) for each in book.font_list}
    struck = {index for index, each in enumerate(book.xf_list) if fonts.get(each.font_index, Font()).struck}
    found = Appearance(
        hidden_rows=[range(row, row + 1) for row, each in sheet.rowinfo_map.items() if each.hidden],
        hidden_columns=[range(column, column + 1) for column, each in sheet.colinfo_map.items() if each.hidden],
        from_1904=book.datemode == 1,
    )
    for place, runs in sheet.rich_text_runlist_map.items():
        found.note_runs(place, sheet.cell_value(*place), [(start, fonts.get(font, Font())) for start, font in runs])
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.xf_index in struck:
                found.struck.add((row, column))
            if shown := formats.get(cell.xf_index):
                found.formats[row, column] = shown
    for row, column in _unproven_formulas(content, sheet.number):
        if sheet.cell_value(row, column) in (0, ""):
            found.errors[row, column] = UNCALCULATED
    return found
