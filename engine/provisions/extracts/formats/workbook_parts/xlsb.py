"""Excel's binary workbooks, whose parts are runs of the records in Microsoft's specification [MS-XLSB], section 2.4."""

from __future__ import annotations

from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from xlrd import error_text_from_code

from provisions.extracts.formats.workbook_parts.appearance import Appearance, Font, Package, check_extent
from provisions.extracts.formats.workbook_parts.number_formats import BUILT_IN, NumberFormat, number_format
from provisions.extracts.text.sheets import UNCALCULATED

_ROW, _FONT, _FORMAT, _STYLE, _COLUMNS, _PROPERTIES, _SHEET, _CALCULATION = 0, 43, 44, 47, 60, 153, 156, 157
_CELL_STYLES_START, _CELL_STYLES_END = 617, 618
_FILLED_CELLS, _SHARED_CELL, _FAILED_FORMULA, _SHARED_TEXT = range(2, 12), 7, 11, 19
# For formulas that give text, a number and a truth value: how many bytes are nought if there is no result.
_RESULT_BYTES = {8: 4, 9: 8, 10: 1}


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


def _styles(package: Package) -> tuple[dict[int, tuple[NumberFormat | None, Font]], dict[int, Font]]:
    """Each style's format and font, and all the fonts."""
    codes, fonts, used, of_cells = dict(BUILT_IN), dict[int, Font](), [], False
    for kind, data in _records(package.read("styles")):
        if kind == _FORMAT:
            codes[unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == _FONT:
            fonts[len(fonts)] = Font(struck=bool(data[2] & 8), raised=data[6] == 1)
        elif kind in (_CELL_STYLES_START, _CELL_STYLES_END):
            of_cells = kind == _CELL_STYLES_START
        elif kind == _STYLE and of_cells:
            used.append(unpack_from("<HH", data, 2))
    styles = ((number_format(codes.get(code, "")), fonts.get(font, Font())) for code, font in used)
    return dict(enumerate(styles)), fonts


def _rich_texts(package: Package, fonts: dict[int, Font]) -> dict[int, tuple[str, list[tuple[int, Font]]]]:
    """The shared texts that are in several fonts, with their runs."""
    found = {}
    for index, data in enumerate(
        data for kind, data in _records(package.read("sharedStrings")) if kind == _SHARED_TEXT
    ):
        if data[0] & 1:
            text, at = _text(data, 1)
            runs = iter_unpack("<HH", data[at + 4 : at + 4 + 4 * unpack_from("<I", data, at)[0]])
            found[index] = text, [(start, fonts.get(font, Font())) for start, font in runs]
    return found


def _book(package: Package) -> tuple[dict[str, str], bool, bool]:
    """Each sheet's link, whether days are counted from 1904, and whether formulas were calculated."""
    links, from_1904, calculated = {}, False, False
    for kind, data in _records(package.archive.read(package.main)):
        if kind == _PROPERTIES:
            from_1904 = bool(data[0] & 1)
        elif kind == _CALCULATION and len(data) > 24:
            # The flag asks for everything to be calculated on opening.
            calculated = not data[24] & 1
        elif kind == _SHEET:
            link, at = _text(data, 8)
            links[_text(data, at)[0]] = link
    return links, from_1904, calculated


def _error(kind: int, value: bytes, calculated: bool) -> str | None:
    if kind == _FAILED_FORMULA:
        return str(error_text_from_code.get(value[0], "#ERROR"))
    is_nought = kind in _RESULT_BYTES and not any(value[: _RESULT_BYTES[kind]])
    return UNCALCULATED if is_nought and not calculated else None


def appearance(name: str, package: Package, title: str) -> Appearance:
    (links, from_1904, calculated), (styles, fonts) = _book(package), _styles(package)
    found, rich = Appearance(from_1904=from_1904), _rich_texts(package, fonts)
    row = height = width = 0
    for kind, data in _records(package.read(links[title])):
        if kind in _FILLED_CELLS:
            column, style = unpack_from("<II", data)
            height, width = max(height, row + 1), max(width, column + 1)
            shown, font = styles.get(style & 0xFFFFFF, (None, Font()))
            if font.struck:
                found.struck.add((row, column))
            if kind == _SHARED_CELL and (text := rich.get(unpack_from("<I", data, 8)[0])):
                found.note_runs((row, column), *text)
            if error := _error(kind, data[8:], calculated):
                found.errors[row, column] = error
            elif shown:
                found.formats[row, column] = shown
        elif kind == _ROW:
            row = unpack_from("<I", data)[0]
            found.hidden_rows += [range(row, row + 1)] if len(data) > 11 and data[11] & 0x10 else []
        elif kind == _COLUMNS and data[16] & 1:
            first, last = unpack_from("<II", data)
            found.hidden_columns.append(range(first, last + 1))
    check_extent(name, height, width)
    return found
