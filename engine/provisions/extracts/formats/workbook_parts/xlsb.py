"""Excel's binary workbooks, whose parts are runs of the records in Microsoft's specification [MS-XLSB], section 2.4."""

from __future__ import annotations

from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from xlrd import error_text_from_code

from provisions.extracts.formats.workbook_parts.appearance import Appearance, check_extent
from provisions.extracts.formats.workbook_parts.number_formats import BUILT_IN, NumberFormat, number_format
from provisions.extracts.formats.workbook_parts.xlsx import linked_part

_ROW, _FORMAT, _STYLE, _COLUMNS, _PROPERTIES, _SHEET, _MERGED = 0, 44, 47, 60, 153, 156, 176
_CELL_STYLES_START, _CELL_STYLES_END = 617, 618
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Each starts with its type and length, at seven bits to the byte."""
    at = 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in (0, 7, 14, 21):
            value, at = value | (content[at] & 0x7F) << shift, at + 1
            if content[at - 1] < 0x80:
                break
        return value

    while at < len(content):
        kind, length = number(), number()
        yield kind, content[at : at + length]
        at += length


def _text(data: bytes, at: int) -> tuple[str, int]:
    """With the position after it. A length of -1 stands for no text."""
    end = at + 4 + 2 * max(0, unpack_from("<i", data, at)[0])
    return data[at + 4 : end].decode("utf-16-le", "replace"), end


def _styles(archive: ZipFile) -> list[NumberFormat | None]:
    codes, used, of_cells = dict(BUILT_IN), [], False
    for kind, data in _records(archive.read("xl/styles.bin") if "xl/styles.bin" in archive.namelist() else b""):
        if kind == _FORMAT:
            codes[unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind in (_CELL_STYLES_START, _CELL_STYLES_END):
            of_cells = kind == _CELL_STYLES_START
        elif kind == _STYLE and of_cells:
            used.append(unpack_from("<H", data, 2)[0])
    return [number_format(codes.get(each, "")) for each in used]


def appearance(name: str, archive: ZipFile, title: str) -> Appearance:
    found, links, styles = Appearance(), {}, _styles(archive)
    for kind, data in _records(archive.read("xl/workbook.bin")):
        if kind == _PROPERTIES:
            found.from_1904 = bool(data[0] & 1)
        elif kind == _SHEET:
            link, at = _text(data, 8)
            links[_text(data, at)[0]] = link
    row = height = width = 0
    for kind, data in _records(archive.read(linked_part(archive, "xl/_rels/workbook.bin.rels", links[title]))):
        if kind in _FILLED_CELLS:
            column, style = unpack_from("<II", data)
            height, width, style = max(height, row + 1), max(width, column + 1), style & 0xFFFFFF
            if kind in _ERROR_CELLS:
                found.errors[row, column] = error_text_from_code.get(data[8], "#ERROR")
            elif style < len(styles) and (shown := styles[style]):
                found.formats[row, column] = shown
        elif kind == _ROW:
            row = unpack_from("<I", data)[0]
            if len(data) > 11 and data[11] & 0x10:
                found.hidden_rows.append(range(row, row + 1))
        elif kind == _COLUMNS and data[16] & 1:
            first, last = unpack_from("<II", data)
            found.hidden_columns.append(range(first, last + 1))
        elif kind == _MERGED:
            top, bottom, left, right = unpack_from("<4I", data)
            found.merged.append((range(top, bottom + 1), range(left, right + 1)))
    check_extent(name, height, width)
    return found
