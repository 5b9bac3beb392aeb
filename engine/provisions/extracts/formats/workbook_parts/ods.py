"""OpenDocument spreadsheets. Each cell holds the text that it shows beside its value, so styles need not be read."""

from __future__ import annotations

import re
from typing import IO
from xml.parsers import expat

from provisions.extracts.formats.workbook_parts.appearance import UNCALCULATED, Appearance, check_extent
from provisions.extracts.formats.workbook_parts.number_formats import NumberFormat, number_format

_CELLS = ("table:table-cell", "table:covered-table-cell")
_FIGURE = re.compile(r"\d(?:[\d.,'\s]*\d)?")


def _format(attributes: dict[str, str], text: str) -> NumberFormat | None:
    kind, value = attributes.get("office:value-type"), attributes.get("office:value")
    if kind == "percentage":
        return number_format("0%")
    if kind not in ("float", "currency") or (kind == "float" and text == value):
        return None
    if currency := attributes.get("office:currency"):
        return NumberFormat(currency=currency)
    digits = re.sub(r"\D", "", text)
    if (
        digits.lstrip("0") == value
        and re.search(r"^0|^[A-Za-z]+[-/]?\d|\d[-/]\d", text)
        and not re.search("[.,]", text)
    ):
        return number_format("".join("0" if each.isdigit() else f"\\{each}" for each in text))
    before, *after = _FIGURE.split(text.replace('"', ""))
    in_thousands = "," * (len(digits) < len((value or "").lstrip("-").partition(".")[0]))
    return number_format(f'"{before}"0.0{in_thousands}"{"".join(after)}"')


class _Reader:
    def __init__(self, name: str) -> None:
        self.sheets: dict[str, Appearance] = {}
        self._name, self._sheet, self._from_1904 = name, Appearance(), False
        self._rows = self._columns = self._declared = range(0)
        self._width = self._notes = 0
        self._cell: dict[str, str] = {}
        self._text: str | None = None

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        def following(before: range, kind: str) -> range:
            return range(before.stop, before.stop + int(attributes.get(f"table:number-{kind}-repeated", 1)))

        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            self._columns, self._cell, self._text = following(self._columns, "columns"), attributes, None
        elif tag == "text:p" and not self._notes:
            self._text = self._text or ""
        elif tag == "table:table-row":
            self._rows, self._columns = following(self._rows, "rows"), range(0)
            self._sheet.hidden_rows += [self._rows] * hidden
        elif tag == "table:table-column":
            self._declared = following(self._declared, "columns")
            self._sheet.hidden_columns += [self._declared] * hidden
        elif tag == "table:table":
            self._sheet = self.sheets[attributes.get("table:name", "")] = Appearance(from_1904=self._from_1904)
            self._rows, self._declared, self._width = range(0), range(0), 0
        elif tag == "table:null-date":
            self._from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag == "office:annotation":
            self._notes += 1

    def read(self, text: str) -> None:
        if self._text is not None and not self._notes:
            self._text += text

    def closed(self, tag: str) -> None:
        self._notes -= tag == "office:annotation"
        if tag not in _CELLS:
            return
        cell, rows, columns, sheet = self._cell, self._rows, self._columns, self._sheet
        down, across = (int(cell.get(f"table:number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
        if down * across > 1:
            sheet.merged.append((range(rows.start, rows.start + down), range(columns.start, columns.start + across)))
        failed = cell.get("calcext:value-type") == "error"
        # A formula that gives "" has no type either, but it has an empty paragraph.
        uncalculated = "table:formula" in cell and "office:value-type" not in cell and self._text != ""
        if not (failed or uncalculated or "office:value-type" in cell):
            return
        self._width = max(self._width, columns.stop)
        check_extent(self._name, rows.stop, self._width)
        places = ((row, column) for row in rows for column in columns)
        if failed or uncalculated:
            sheet.errors.update(dict.fromkeys(places, "#ERROR" if failed else UNCALCULATED))
        elif shown := _format(cell, (self._text or "").strip()):
            sheet.formats.update(dict.fromkeys(places, shown))


def appearances(name: str, content: IO[bytes]) -> dict[str, Appearance]:
    reader, parser = _Reader(name), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.opened, reader.closed
    parser.CharacterDataHandler = reader.read
    parser.ParseFile(content)
    return reader.sheets
