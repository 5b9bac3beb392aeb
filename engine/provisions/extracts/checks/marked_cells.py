"""Cells that are hidden, struck through, merged or shown with a unit. Each stops its row until a layout says."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from provisions.diagnostics import listed, quoted
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.layouts import ColumnLayout, Marked
from provisions.extracts.text.layout_cells import DITTO, without
from provisions.extracts.text.sheets import Mark, Sheet
from provisions.messages import Message, Place, Remedy, Setting
from provisions.values.faults import Array
from provisions.values.types import Kind

_YEARLY = r"(?:per |an? |/ ?)?(?:y|yrs?|years?|yearly|annum|annual|annually|p[./]? ?a)\.?"
_SHORTER = r"month|mth|week|(?<![a-z])day|daily|hour|quarter|fortnight"


def fault(sheet: Sheet, rows: Array, code: str, words: str, keys: str = "") -> None:
    """For the `rows` that are true. `keys` are what a layout can say to settle it."""
    remedy = [Remedy(f"; a layout can say {keys}: see ", Setting("layout", placeholder="FILE"))] if keys else []
    sheet.faults = dict.fromkeys(np.flatnonzero(rows).tolist(), Message(code, words, *remedy)) | sheet.faults


def check_marks(sheet: Sheet, columns: Sequence[Column], positions: Mapping[str, int], reading: Reading) -> None:
    if not sheet.marks:
        return
    layout, identifier = reading.layout, positions[MEMBER_ID.name]
    used = [(each, at) for each in (MEMBER_ID, *columns) if (at := positions.get(each.name, sheet.width)) < sheet.width]
    for mark, (column, at) in product(sheet.marks, used):
        if at in mark.columns:
            _check_cells(sheet, mark, column, at, reading)
    hidden = _rows_with(sheet, "hidden-row", 0)
    if layout.hidden is None:
        fault(sheet, hidden, "hidden-row", "the row is hidden", "'hidden: read' or 'hidden: left_out'")
    struck = _check_struck(sheet, [at for _, at in used], identifier, layout.struck_through)
    unwanted = (hidden & (layout.hidden == "left_out")) | (struck & (layout.struck_through == "left_out"))
    if unwanted.any():
        _leave_out(sheet, unwanted, [at for each, at in used if at == identifier or layout.of(each.name).fill_down])


def _rows_with(sheet: Sheet, kind: str, at: int) -> Array:
    marks = (mark for mark in sheet.marks if mark.kind == kind and at in mark.columns)
    return np.isin(sheet.lines, [line for mark in marks for line in mark.lines])


def _check_struck(sheet: Sheet, used: Sequence[int], identifier: int, said: Marked | None) -> Array:
    """Gives the rows that are struck through as a whole: in their identifier, or in every cell that is read."""
    filled = {at: sheet.cells[at].is_not_null().to_numpy() for at in used}
    struck = {at: _rows_with(sheet, "struck", at) & filled[at] for at in used}
    whole = np.zeros(len(sheet), dtype=bool) | np.any(list(struck.values()), axis=0)
    whole = whole & np.all([struck[at] | ~filled[at] for at in used], axis=0) | struck.get(identifier, False)
    if said is None:
        keys = "'struck_through: read' or 'struck_through: left_out'"
        fault(sheet, whole, "struck-through", "the row is struck through", keys)
    for at, rows in struck.items() if said != "read" else ():
        words = f"its {quoted(sheet.headings[at])} is struck through, but not the whole row"
        fault(sheet, rows & ~whole, "struck-through", words, "'struck_through: read'")
    return np.asarray(whole)


def _check_cells(sheet: Sheet, mark: Mark, column: Column, at: int, reading: Reading) -> None:
    # The column of one year has its position after the field's name.
    name, heading = column.name.partition(" ")[0], quoted(sheet.headings[at])
    own, rows = reading.layout.of(name), np.isin(sheet.lines, mark.lines)
    if mark.kind == "hidden-column" and not (name in reading.mapping or own.where or own.by_year):
        if (rows & sheet.cells[at].is_not_null().to_numpy()).any():
            setting = Setting("columns", key=reading.key_of(name), value=sheet.headings[at])
            remedy = Remedy(" If it is meant, add ", setting, ".")
            raise sheet.error(mark.kind, f": column {heading} is hidden.", remedy)
    elif mark.kind == "merged-across":
        headed = list(filter(None, sheet.headings[mark.columns.start : min(mark.columns.stop, sheet.width)]))
        if len(headed) > 1:
            words = f"one cell is merged across {listed(map(quoted, headed))}; give each column a cell of its own"
            fault(sheet, rows, mark.kind, words)
    elif mark.kind == "merged-down" and column.type.kind is Kind.MONEY and not own.fill_down:
        words = f"one amount in {heading} is merged down several rows, and may be their total"
        fault(sheet, rows, mark.kind, words, f"'fill_down: true' for '{name}' if each has that amount")
    elif mark.kind == "unit" and not _changes_nothing(mark.words.lower(), column, own, reading):
        words = f"the format of {heading} shows its figure in {quoted(mark.words)}, which may change its meaning"
        fault(sheet, rows, "unit-in-format", words, f"'format_shows: \"{mark.words}\"' for '{name}' if it does not")


def _changes_nothing(unit: str, column: Column, own: ColumnLayout, reading: Reading) -> bool:
    """It is a unit that the plan or the layout names, or else a year where the plan names no shorter time."""
    names = " ".join((column.name, column.title, *column.also)).lower()
    if unit in own.format_shows or not (column.type.single.numeric or column.type.kind is Kind.PERIOD):
        return True
    if column.type.kind is Kind.MONEY and unit in map(str.lower, reading.currency.symbols):
        return True
    if re.fullmatch(_YEARLY, unit):
        return column.type.kind is Kind.PERIOD or not re.search(_SHORTER, names)
    # A bare figure for a period is in years, whatever it is called.
    word = re.sub(r"^(?:per |an? |/ ?)|s$", "", unit)
    named = len(word) > 2 and re.search(rf"(?<![a-z]){re.escape(word)}(?:s|ly)?(?![a-z])", names)
    return bool(named) and column.type.kind is not Kind.PERIOD


def _leave_out(sheet: Sheet, unwanted: Array, filled_down: Sequence[int]) -> None:
    """A row that others take a value from must stay, or they would take it from the one above."""
    needed = np.zeros_like(unwanted)
    for at in filled_down:
        written = without(sheet.cells[at], DITTO).is_not_null().to_numpy()
        sources = np.maximum.accumulate(np.where(written, np.arange(len(sheet)), 0))
        needed[sources[~unwanted]] = True
    fault(sheet, unwanted & needed, "left-out", "the row cannot be left out, since blank cells below it may repeat it")
    if places := sheet.places(np.flatnonzero(unwanted & ~needed)):
        words = f": left out as hidden or struck through, as the layout says: {listed(places, 5)}."
        sheet.notices.append(Message("left-out", Place(sheet.name), words))
    sheet.keep_rows(~unwanted | needed)
