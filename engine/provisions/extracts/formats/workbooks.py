"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from provisions.diagnostics import ExtractError, listed, quoted, suggest
from provisions.extracts.formats import workbook_errors
from provisions.extracts.sheets import HEADING_SEARCH, Recognise, Sheet, cell_text, from_rows
from provisions.messages import Message, Place, Remedy, Setting


def open_worksheets(name: str, content: bytes, wanted: str | None) -> tuple[dict[str, list[list[Any]]], list[str]]:
    try:
        workbook_errors.check_size(name, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = _candidates(name, book, wanted)
        contents = {title: _rows(name, content, book, title) for title in titles}
    except (ExtractError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file can fail in any way, even as a panic in the reader's native code
        cause = quoted(str(error), 120)
        raise ExtractError.of(
            "damaged", Place(name), f" cannot be opened as a workbook: it is damaged or has a password ({cause})."
        ) from None
    return contents, book.sheet_names


def read_workbook(name: str, content: bytes, wanted: str | None, recognise: Recognise) -> Sheet:
    contents, every_title = open_worksheets(name, content, wanted)
    titles = list(contents)
    merits = {
        title: max((recognise([cell_text(cell) or "" for cell in row]) for row in rows[:HEADING_SEARCH]), default=-1)
        for title, rows in contents.items()
    }
    best = [title for title in titles if merits[title] == max(merits.values())]
    if len(best) > 1 and merits[best[0]] > 0:
        raise ExtractError.of(
            "sheet-unclear",
            Place(name),
            f" has several sheets that could be meant: {listed(map(quoted, best))}.",
            Remedy(" Name one with ", Setting("sheet"), "."),
        )
    sheet = from_rows(name, contents[best[0]], recognise)
    sheet.neighbours = [title for title in every_title if title != best[0]]
    if unread := [quoted(title) for title in titles if title != best[0] and merits[title] > 1]:
        sheet.notices.append(
            Message(
                "sheet-not-read",
                Place(name),
                f": read sheet {quoted(best[0])} and not {listed(unread)}.",
                Remedy(" ", Setting("sheet"), " chooses another."),
            )
        )
    return sheet


def _candidates(name: str, book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    titles = [each.name for each in sheets]
    if wanted is None:
        return [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible] or titles[:1]
    if matches := [title for title in titles if title.strip().casefold() == wanted.strip().casefold()]:
        return matches[:1]
    raise ExtractError.of("unknown-sheet", Place(name), f" has no sheet {quoted(wanted)}. {suggest(wanted, titles)}")


def _rows(name: str, content: bytes, book: CalamineWorkbook, title: str) -> list[list[Any]]:
    errors = workbook_errors.errors_in(name, content, title)
    rows: list[list[Any]] = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    if errors:
        width = max(max(column for _, column in errors) + 1, len(rows[0]) if rows else 0)
        rows += [[] for _ in range(max(row for row, _ in errors) + 1 - len(rows))]
        rows = [row + [""] * (width - len(row)) for row in rows]
        for (row, column), error in errors.items():
            rows[row][column] = error
    return rows
