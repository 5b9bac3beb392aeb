"""Workbooks of Excel 97 to 2003."""

from __future__ import annotations

import io

import xlrd

from provisions.extracts.formats.workbook_parts.appearance import Appearance
from provisions.extracts.formats.workbook_parts.number_formats import number_format

# xlrd spells these with $, but they show the currency of whoever opens the file.
_LOCAL_CURRENCY = (5, 6, 7, 8, 42, 44)


def appearance(content: bytes, title: str) -> Appearance:
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True, formatting_info=True)
    sheet = book.sheet_by_name(title)
    codes = {
        key: each.format_str or ""
        for key, each in book.format_map.items()
        if not (key in _LOCAL_CURRENCY and "$" in (each.format_str or ""))
    }
    styles = [number_format(codes.get(each.format_key, "")) for each in book.xf_list]
    fonts = {each.font_index for each in book.font_list if each.struck_out}
    struck = {index for index, each in enumerate(book.xf_list) if each.font_index in fonts}
    found = Appearance(
        merged=[(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells],
        hidden_rows=[range(row, row + 1) for row, each in sorted(sheet.rowinfo_map.items()) if each.hidden],
        hidden_columns=[range(column, column + 1) for column, each in sheet.colinfo_map.items() if each.hidden],
        from_1904=book.datemode == 1,
    )
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if struck and sheet.cell_value(row, column) != "" and sheet.cell_xf_index(row, column) in struck:
                found.struck_rows.add(row)
            if kind == xlrd.XL_CELL_ERROR:
                found.errors[row, column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR")
            elif kind == xlrd.XL_CELL_NUMBER and (style := sheet.cell_xf_index(row, column)) < len(styles):
                found.formats |= {(row, column): shown} if (shown := styles[style]) else {}
    return found
