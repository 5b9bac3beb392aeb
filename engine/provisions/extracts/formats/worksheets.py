"""The sheets of an Excel or OpenDocument workbook, with their cells as they are shown."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from provisions.diagnostics import ExtractError, quoted, suggest
from provisions.extracts.formats import archives
from provisions.extracts.formats.workbook_parts import ods, xlsx
from provisions.extracts.formats.workbook_parts.appearance import Appearance
from provisions.extracts.heading_words import may_be_own
from provisions.extracts.sheets import ShownNumber, cell_text
from provisions.messages import Place
from provisions.values.currencies import Currency


@dataclass
class Worksheet:
    """`rows` are all of one length, and start at A1. Of a merged area, only the first cell has a value."""

    rows: list[list[Any]]
    appearance: Appearance


@dataclass
class Workbook:
    opened: dict[str, Worksheet]
    titles: list[str]
    hidden: list[str]


def open_workbook(name: str, content: bytes, wanted: str | None, currency: Currency | None = None) -> Workbook:
    """Opens the `wanted` sheet, or else all that are visible. The sign of `currency` goes without saying."""
    try:
        appearance_of = _appearances(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        hidden = [each.name for each in sheets if each.visible != SheetVisibleEnum.Visible]
        opened = {}
        for title in _candidates(name, [each.name for each in sheets], hidden, wanted):
            # This comes first, as it refuses a sheet that would fill the memory.
            appearance = appearance_of(title)
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            opened[title] = Worksheet(_as_shown(rows, appearance, currency), appearance)
    except (ExtractError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file can fail in any way, even as a panic in the reader's native code
        cause = quoted(str(error), 120)
        what = "cannot be unpacked" if name.lower().endswith(".zip") else "cannot be opened as a workbook"
        raise ExtractError.of("damaged", Place(name), f" {what}: it is damaged or has a password ({cause}).") from None
    if not opened:
        raise ExtractError.of("empty", Place(name), " is empty.")
    return Workbook(opened, book.sheet_names, hidden)


def _appearances(name: str, content: bytes) -> Callable[[str], Appearance]:
    if not content.startswith(b"PK"):
        from provisions.extracts.formats.workbook_parts import xls

        return lambda title: xls.appearance(content, title)
    archive = zipfile.ZipFile(io.BytesIO(content))
    # A part that is larger than the archive declares fails its checksum, so the declared sizes can be trusted.
    if sum(part.file_size for part in archive.infolist()) > archives.LARGEST_UNPACKED:
        raise archives.too_large(name, "workbook-too-large", "Save it as CSV.")
    if damaged := archive.testzip():
        raise ValueError(f"bad checksum in {damaged}")
    parts = archive.namelist()
    if "content.xml" in parts:
        # Every sheet of this format is unpacked when it is opened, so all are measured now.
        return ods.appearances(name, archive.open("content.xml")).__getitem__
    if "xl/workbook.bin" in parts:
        from provisions.extracts.formats.workbook_parts import xlsb

        return lambda title: xlsb.appearance(name, archive, title)
    if any(part.startswith(("word/", "ppt/")) for part in parts):
        raise ExtractError.of("not-a-workbook", Place(name), " is a document or a presentation, not a workbook.")
    return lambda title: xlsx.appearance(name, archive, title)


def _candidates(name: str, titles: list[str], hidden: list[str], wanted: str | None) -> list[str]:
    if wanted is None:
        return [title for title in titles if title not in hidden] or titles[:1]
    if matches := [title for title in titles if title.strip().casefold() == wanted.strip().casefold()]:
        return matches[:1]
    raise ExtractError.of("unknown-sheet", Place(name), f" has no sheet {quoted(wanted)}. {suggest(wanted, titles)}")


def _as_shown(rows: list[list[Any]], appearance: Appearance, currency: Currency | None) -> list[list[Any]]:
    height, width = len(rows), len(rows[0]) if rows else 0
    if errors := appearance.errors:
        height = max(height, max(row for row, _ in errors) + 1)
        width = max(width, max(column for _, column in errors) + 1)
        rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
    for (row, column), shown in appearance.formats.items():
        implied = currency and shown.currency and may_be_own(shown.currency, currency)
        if not implied and row < height and column < width:
            value = rows[row][column]
            if type(value) in (int, float) and (figure := cell_text(value)):
                rows[row][column] = ShownNumber(shown.shown(figure))
    for (row, column), error in errors.items():
        rows[row][column] = error
    appearance.merged = [
        (range(down.start, min(down.stop, height)), range(across.start, min(across.stop, width)))
        for down, across in appearance.merged
        if down.start < height and across.start < width and down and across
    ]
    for down, across in appearance.merged:
        # A merge may cover values, which nobody sees.
        first = rows[down.start][across.start]
        for row in down:
            rows[row][across.start : across.stop] = [""] * len(across)
        rows[down.start][across.start] = first
    return rows
