"""Every format of file that is read. The content decides which a file has, before its name does."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import dataclass, replace

from provisions.diagnostics import ExtractError, quoted
from provisions.extracts.columns import Reading
from provisions.extracts.formats import archives, frames, text_files
from provisions.extracts.text.sheets import Recognise, Sheet
from provisions.messages import Place

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class FileFormat:
    """`claims` is given a file's name, and at least the first thousand of its bytes."""

    claims: Callable[[str, bytes], bool]
    read: Callable[[str, bytes, Reading, Recognise], Sheet]
    has_sheets: bool = False
    # A row of nulls in a typed file is a member with nothing filled in, and not a blank line.
    has_blank_lines: bool = True


def _read_workbook(name: str, content: bytes, reading: Reading, recognise: Recognise) -> Sheet:
    from provisions.extracts.formats.workbooks import read_workbook

    return read_workbook(name, content, reading, recognise)


TEXT = FileFormat(lambda name, start: True, text_files.read_text)
FORMATS = (
    FileFormat(lambda name, start: start.startswith(_WORKBOOK_MARKS), _read_workbook, has_sheets=True),
    FileFormat(
        lambda name, start: (
            start.startswith(frames.PARQUET_MARK) or (bool(start) and name.lower().endswith(".parquet"))
        ),
        lambda name, content, *_: frames.read_parquet(name, io.BytesIO(content)),
        has_blank_lines=False,
    ),
    TEXT,
)


def format_of(name: str, start: bytes) -> FileFormat:
    return next(each for each in FORMATS if each.claims(name, start))


def is_plain_text(name: str, start: bytes) -> bool:
    return format_of(name, start) is TEXT and not archives.is_packed(start)


def parse_sheet(name: str, content: bytes, reading: Reading, recognise: Recognise) -> Sheet:
    if archives.is_packed(content):
        content, sheet_name = archives.unpacked(name, content, reading.sheet)
        reading = replace(reading, sheet=sheet_name)
    file_format = format_of(name, content)
    if reading.sheet is not None and not file_format.has_sheets:
        raise ExtractError.of(
            "unknown-sheet", Place(name), f" is not a workbook, so it has no sheet {quoted(reading.sheet)}."
        )
    sheet = file_format.read(name, content, reading, recognise)
    if reading.layout.positions and file_format is not TEXT:
        raise ExtractError.of("not-text", Place(name), " is not text, so the layout's positions cannot apply to it.")
    if file_format.has_blank_lines:
        sheet.drop_empty_rows()
    return sheet
