"""What the workbook reader does not tell: how large a sheet unpacks, and which cells hold errors.

It gives #N/A, and a formula that was never calculated, as an empty cell. That would silently take an input's default.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from functools import reduce
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from provisions.diagnostics import ExtractError
from provisions.messages import Place

LARGEST_UNPACKED = 1 << 30
MOST_CELLS = 40_000_000
_UNCALCULATED = "#NOT CALCULATED"

Errors = dict[tuple[int, int], str]


def check_size(name: str, content: bytes) -> None:
    """A part that is larger than the archive declares fails its checksum, so the declared sizes can be trusted."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise ExtractError.of(
                "workbook-too-large", Place(name), " unpacks to more than the limit of 1 GB. Save it as CSV."
            )
        if damaged := archive.testzip():
            raise ValueError(f"bad checksum in {damaged}")
        if "content.xml" in archive.namelist():
            # Every sheet of this format is unpacked when it is opened.
            _open_document_errors(name, archive.open("content.xml"), None)


def errors_in(name: str, content: bytes, title: str) -> Errors:
    if not content.startswith(b"PK"):
        return _legacy_errors(content, title)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _open_document_errors(name, archive.open("content.xml"), title)
        return _excel_errors(name, archive.open(_sheet_part(archive, title)))


def _check_extent(name: str, rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise ExtractError.of(
            "workbook-too-large",
            Place(name),
            f" spreads over {rows:,} rows and {columns:,} columns, more than the limit of {MOST_CELLS:,} cells. "
            "Delete any stray cells far from the data, or save it as CSV.",
        )


def _sheet_part(archive: zipfile.ZipFile, title: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


def _excel_errors(name: str, part: IO[bytes]) -> Errors:
    errors: Errors = {}
    columns: dict[str, int] = {}
    row = column = -1
    height = width = 0
    kind = inside = ""

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width, kind, inside
        inside = tag.rpartition(":")[2]
        if inside == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
        elif inside == "c":
            kind, column = attributes.get("t", ""), column + 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                if letters not in columns:
                    columns[letters] = (
                        reduce(lambda total, letter: total * 26 + ord(letter) - 64, letters.upper(), 0) - 1
                    )
                row, column = int(reference[len(letters) :]) - 1, columns[letters]
        elif inside in ("v", "is", "f"):
            height, width = max(height, row + 1), max(width, column + 1)
            if inside == "f" and kind != "str":
                errors[row, column] = _UNCALCULATED

    def read(text: str) -> None:
        if inside == "v" and kind == "e" and text.strip():
            errors[row, column] = text
        elif inside in ("v", "t") and errors and text.strip():
            errors.pop((row, column), None)

    parser = expat.ParserCreate()
    parser.buffer_text, parser.StartElementHandler, parser.CharacterDataHandler = True, opened, read
    parser.ParseFile(part)
    _check_extent(name, height, width)
    return errors


def _open_document_errors(name: str, part: IO[bytes], title: str | None) -> Errors:
    errors: Errors = {}
    wanted = False
    row = rows = column = width = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal wanted, row, rows, column, width
        if tag == "table:table":
            wanted, row, rows, width = attributes.get("table:name") == title, 0, 0, 0
        elif tag == "table:table-row":
            row, rows, column = row + rows, int(attributes.get("table:number-rows-repeated", 1)), 0
        elif re.fullmatch("table:(covered-)?table-cell", tag):
            first, column = column, column + int(attributes.get("table:number-columns-repeated", 1))
            failed = attributes.get("calcext:value-type") == "error"
            uncalculated = "table:formula" in attributes and "office:value-type" not in attributes
            if failed or uncalculated or "office:value-type" in attributes:
                width = max(width, column)
                _check_extent(name, row + rows, width)
            if wanted and (failed or uncalculated):
                cells = ((r, c) for r in range(row, row + rows) for c in range(first, column))
                errors.update(dict.fromkeys(cells, "#ERROR" if failed else _UNCALCULATED))

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.ParseFile(part)
    return errors


def _legacy_errors(content: bytes, title: str) -> Errors:
    import xlrd

    sheet = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True).sheet_by_name(title)
    return {
        (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR")
        for row in range(sheet.nrows)
        for column, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }
