"""Excel's XML workbooks."""

from __future__ import annotations

import posixpath
import re
from functools import cache, reduce
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from provisions.extracts.formats.workbook_parts.appearance import UNCALCULATED, Appearance, check_extent
from provisions.extracts.formats.workbook_parts.number_formats import BUILT_IN, NumberFormat, number_format

_TRUE, _NOUGHT = ("1", "true"), ("0", "0.0")


def linked_part(archive: ZipFile, links: str, link: str) -> str:
    target = next(
        each.attrib["Target"] for each in ElementTree.fromstring(archive.read(links)) if each.get("Id") == link
    )
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


@cache
def _column(letters: str) -> int:
    return reduce(lambda total, letter: total * 26 + ord(letter) - 64, letters.upper(), 0) - 1


def _styles(archive: ZipFile) -> tuple[dict[str, NumberFormat], set[str]]:
    """The formats that matter, and the styles that strike a cell through."""
    if "xl/styles.xml" not in archive.namelist():
        return {}, set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = BUILT_IN | {
        int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    fonts = {
        str(index)
        for index, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(each.get("val", "1") in _TRUE for each in font.iterfind("{*}strike"))
    }
    used = {str(index): each for index, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
    formats = {key: number_format(codes.get(int(each.get("numFmtId", 0)), "")) for key, each in used.items()}
    struck = {key for key, each in used.items() if each.get("fontId") in fonts}
    return {key: each for key, each in formats.items() if each}, struck


def appearance(name: str, archive: ZipFile, title: str) -> Appearance:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
    link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    found = Appearance(from_1904=any(each.get("date1904") in _TRUE for each in book.iterfind("{*}workbookPr")))
    errors, (styles, struck) = found.errors, _styles(archive)
    row = column = -1
    height = width = 0
    kind = inside = style = ""

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width, kind, inside, style
        inside = tag.rpartition(":")[2]
        if inside == "c":
            kind, style, column = attributes.get("t", ""), attributes.get("s", "0"), column + 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                row, column = int(reference[len(letters) :]) - 1, _column(letters)
        elif inside in ("v", "is", "f"):
            height, width = max(height, row + 1), max(width, column + 1)
            if style in struck:
                found.struck_rows.add(row)
            if inside == "f" and kind != "str":
                errors[row, column] = UNCALCULATED
            elif style in styles:
                found.formats[row, column] = styles[style]
        elif inside == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE or attributes.get("ht") in _NOUGHT:
                found.hidden_rows.append(range(row, row + 1))
        elif inside == "col" and (attributes.get("hidden") in _TRUE or attributes.get("width") in _NOUGHT):
            found.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif inside == "mergeCell" and (area := re.fullmatch(r"(\D+)(\d+):(\D+)(\d+)", attributes.get("ref", ""))):
            found.merged.append((range(int(area[2]) - 1, int(area[4])), range(_column(area[1]), _column(area[3]) + 1)))

    def read(text: str) -> None:
        if inside == "v" and kind == "e" and text.strip():
            errors[row, column] = text
        elif inside in ("v", "t") and errors and text.strip():
            errors.pop((row, column), None)

    parser = expat.ParserCreate()
    parser.buffer_text, parser.StartElementHandler, parser.CharacterDataHandler = True, opened, read
    parser.ParseFile(archive.open(linked_part(archive, "xl/_rels/workbook.xml.rels", link)))
    check_extent(name, height, width)
    return found
