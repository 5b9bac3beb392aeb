"""Where an operation's rows or report go, and in which format."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import polars as pl

from provisions.diagnostics import ProvisionsError, printable
from provisions.files.saving import check_target
from provisions.messages import Setting
from provisions.reports.result_files import frame_files
from provisions.reports.result_files.cell_text import Types
from provisions.values.currencies import Currency

Format = Literal["text", "markdown", "json", "html"]
FORMATS: dict[str, Format] = {".txt": "text", ".md": "markdown", ".json": "json", ".html": "html", ".htm": "html"}


def format_named_by(path: Path, others: Sequence[str] = ()) -> Format:
    if path.suffix.lower() not in FORMATS:
        endings = ", ".join(dict.fromkeys((*others, *FORMATS)))
        raise ProvisionsError.of(
            "output-format",
            f"Cannot tell which format to write from the name {printable(path.name)}. End it with one of: {endings}.",
        )
    return FORMATS[path.suffix.lower()]


def refuse_bom(page_format: Format | None, bom: bool) -> None:
    if page_format and bom:
        raise ProvisionsError.of("bad-setting", Setting("bom"), " is for .csv and .tsv files. A report needs no mark.")


@dataclass(frozen=True)
class Destination:
    """With a `page_format`, the file is a report. Otherwise it has rows, in the format that its name gives."""

    path: Path
    page_format: Format | None = None
    bom: bool = False

    def checked(self, files_read: Sequence[Path] = (), row_endings: Sequence[str] = ()) -> Destination:
        """Raises now, and not after the work, if it cannot be written. With `row_endings`, others mean a report."""
        page_format = self.page_format
        if row_endings and not page_format and self.path.suffix.lower() not in row_endings:
            page_format = format_named_by(self.path, row_endings)
        refuse_bom(page_format, self.bom)
        if not page_format and self.file_format not in ("csv", "tsv"):
            frame_files.check_bom(self.path, self.bom)
        check_target(self.path, files_read)
        return replace(self, page_format=page_format)

    @property
    def file_format(self) -> str:
        return frame_files.format_of(self.path)


def plain_workbook(sheets: Mapping[str, pl.DataFrame], currency: Currency, types: Types | None = None) -> bytes:
    from provisions.reports.result_files.results_workbook import add_frame
    from provisions.reports.result_files.workbook import new_book

    with new_book(content := io.BytesIO(), currency) as book:
        for title, frame in sheets.items():
            add_frame(book, title, frame, types or {})
    return content.getvalue()
