"""OpenDocument spreadsheets. Each cell holds the text that it shows beside its value, so formats need not be read."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import timedelta
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from provisions.extracts.formats.workbook_parts.appearance import Appearance, check_extent
from provisions.extracts.formats.workbook_parts.number_formats import NumberFormat, number_format
from provisions.extracts.text.sheets import UNCALCULATED

_CELLS = ("table:table-cell", "table:covered-table-cell")
_STRIKES = ("style:text-line-through-style", "style:text-line-through-type")
_WIDEST = 16_384
_FIGURE = re.compile(r"\d(?:[\d.,'\s]*\d)?")


def _format(cell: dict[str, str], text: str) -> NumberFormat | None:
    kind, value = cell.get("office:value-type"), cell.get("office:value", "")
    if kind not in ("float", "currency", "percentage") or (kind == "float" and text == value):
        return None
    digits = re.sub(r"\D", "", text)
    if value == "0" and not digits:
        text = ""  # A word such as nil is no unit.
    if kind == "float" and digits.lstrip("0") == value and re.fullmatch(r"(0|[A-Za-z]+[-/]?\d|.*\d[-/]\d)[^.,]*", text):
        return number_format("".join("0" if each.isdigit() else f"\\{each}" for each in text))
    # Neither a power of ten nor a fraction is a unit.
    before, *after = _FIGURE.split(re.sub(r'"|(?<=\d)(?:[eE][-+]?|/)(?=\d)', "", text))
    in_thousands = 0 < len(digits) < len(value.lstrip("-").partition(".")[0]) and not re.search(r"\d[eE]", text + value)
    shown = number_format(f'"{before}"0.0{"," if in_thousands else ""}"{"".join(after)}"') or NumberFormat()
    return replace(shown, hundredths=kind == "percentage", currency=cell.get("office:currency", shown.currency))


def _error(cell: dict[str, str], text: str | None, calculated: bool) -> str | None:
    """Programs store a failed cell as an error, as empty text or as 0, but all show it as failed."""
    stored_as_text = cell.get("office:value-type") == "string" and cell.get("office:string-value") != ""
    if cell.get("calcext:value-type") == "error" or (text and text.startswith(("#", "Err:")) and not stored_as_text):
        return text or "#ERROR"
    if "table:formula" not in cell:
        return None
    # A formula that gives "" may have no type, but it has an empty paragraph.
    if "office:value-type" not in cell:
        return None if text == "" else UNCALCULATED
    stored = [cell.get(f"office:{kind}") for kind in ("value", "string-value", "date-value", "time-value")]
    stored.append(text if stored_as_text else None)
    return UNCALCULATED if not calculated and set(stored) <= {None, "", "0", "0.0"} else None


class _Reader:
    def __init__(self, name: str, calculated: bool) -> None:
        self.sheets: dict[str, Appearance] = {}
        self._calculated = calculated
        self._name, self._sheet, self._from_1904 = name, Appearance(), False
        self._rows = self._columns = self._declared = range(0)
        self._width = self._notes = 0
        self._cell: dict[str, str] = {}
        self._text: str | None = None
        # The styles that strike through, the one being defined, and those of the columns and the row.
        self._struck: set[str | None] = set()
        self._style = self._row_style = ""
        # The styles that raise text, and whether the next text is raised.
        self._raising, self._raised = set[str | None](), False
        self._column_styles: list[str | None] = []

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        def following(before: range, kind: str) -> range:
            return range(before.stop, before.stop + int(attributes.get(f"table:number-{kind}-repeated", 1)))

        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            self._columns, self._cell, self._text = following(self._columns, "columns"), attributes, None
        elif tag == "table:table-row":
            self._row_style = attributes.get("table:default-cell-style-name", "")
            self._rows, self._columns = following(self._rows, "rows"), range(0)
            self._sheet.hidden_rows += [self._rows] if hidden else []
        elif tag == "table:table-column":
            self._declared = following(self._declared, "columns")
            self._sheet.hidden_columns += [self._declared] if hidden else []
            self._column_styles += [attributes.get("table:default-cell-style-name") for _ in self._declared[:_WIDEST]]
        elif tag == "table:table":
            self._sheet = self.sheets[attributes.get("table:name", "")] = Appearance(
                merged_by_reader=False, from_1904=self._from_1904
            )
            self._rows, self._declared, self._width, self._column_styles = range(0), range(0), 0, []
        elif tag == "table:null-date":
            self._from_1904 = attributes.get("table:date-value", "").startswith("1904")
        else:
            self._opened_text(tag, attributes)

    def _opened_text(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "office:annotation":
            self._notes += 1
        elif tag == "text:p" and not self._notes:
            self._text = self._text or ""
        elif tag == "text:span" and not self._notes:
            self._raised = (style := attributes.get("text:style-name", "")) in self._raising
            if style in self._struck:
                self._cell["table:style-name"] = style
        elif tag == "style:style":
            self._style = attributes["style:name"]
            if attributes.get("style:parent-style-name") in self._struck:
                self._struck.add(self._style)
        elif tag == "style:text-properties" and self._style:
            if re.match("super|[1-9]", attributes.get("style:text-position", "")):
                self._raising.add(self._style)
            if lines := set(map(attributes.get, _STRIKES)) - {None}:
                (self._struck.discard if "none" in lines else self._struck.add)(self._style)

    def read(self, text: str) -> None:
        if self._text is not None and not self._notes:
            self._text += text
            if self._raised:
                self._sheet.raised[self._rows.start, self._columns.start], self._raised = text, False

    def closed(self, tag: str) -> None:
        self._notes -= tag == "office:annotation"
        if tag == "style:style":
            self._style = ""
        if tag not in _CELLS:
            return
        cell, rows, columns, sheet = self._cell, self._rows, self._columns, self._sheet
        down, across = (int(cell.get(f"table:number-{kind}-spanned", 1)) for kind in ("rows", "columns"))
        if down * across > 1:
            sheet.merged.append((range(rows.start, rows.start + down), range(columns.start, columns.start + across)))
        if not (error := _error(cell, self._text, self._calculated)) and "office:value-type" not in cell:
            return
        self._width = max(self._width, columns.stop)
        check_extent(self._name, rows.stop, self._width)
        style, shown = cell.get("table:style-name", self._row_style), _format(cell, (self._text or "").strip())
        clock = re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.get("office:time-value", ""))
        for row, column in product(rows, columns):
            if error:
                sheet.errors[row, column] = error
            elif clock:
                sheet.times[row, column] = timedelta(
                    hours=int(clock[1]), minutes=int(clock[2]), seconds=float(clock[3])
                )
            elif shown:
                sheet.formats[row, column] = shown
            if not self._struck.isdisjoint([style] if style else self._column_styles[column : column + 1]):
                sheet.struck.add((row, column))


def appearances(name: str, archive: ZipFile) -> dict[str, Appearance]:
    # A library that writes formulas cannot calculate them, as an office suite does.
    about = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
    reader = _Reader(name, calculated=bool(re.search(rb"(?i)generator>[^<]*(office|gnumeric)", about)))
    for part in (each for each in ("styles.xml", "content.xml") if each in archive.namelist()):
        parser = expat.ParserCreate()
        parser.buffer_text, parser.CharacterDataHandler = True, reader.read
        parser.StartElementHandler, parser.EndElementHandler = reader.opened, reader.closed
        parser.ParseFile(archive.open(part))
    return reader.sheets
