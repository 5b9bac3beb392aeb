"""Text whose columns stand at the positions that a layout gives."""

from __future__ import annotations

import re

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError
from provisions.extracts.checks.page_furniture import are_furniture
from provisions.extracts.columns import MEMBER_ID
from provisions.extracts.layouts import FileLayout
from provisions.extracts.text.heading_rows import HEADING_SEARCH, Recognise, find_top
from provisions.extracts.text.sheets import Sheet, trimmed
from provisions.messages import Message, Place

_GAP = re.compile(r"\s{2,}")
_CREDIT = " *(?i:[CD]R)"
# A capital M is more likely a code.
_UNIT = r" ?k|[Km]| {0,2}(?i:(?:per |/)?(?:month|mth|week|wk|day|hour)(?:s|ly)?|pcm|p[./]?[mw]|thousand|million)"


def read_fixed_width(name: str, text: str, layout: FileLayout, recognise: Recognise) -> Sheet:
    lines = text.replace("\f", "").removesuffix("\n").split("\n")
    if not text.strip():
        raise ExtractError.of("empty", Place(name), " is empty.")
    start = [_GAP.split(line.strip()) if _GAP.search(line.strip()) else line.split() for line in lines[:HEADING_SEARCH]]
    top = find_top(name, start, range(1, len(start) + 1), recognise, layout)
    body = pl.Series("line", lines[top.body :], pl.String)
    fields = {str(k): body.str.slice(span.start, len(span)) for k, (_, span) in enumerate(layout.positions)}
    headings = [label for label, _ in layout.positions]
    sheet = Sheet(name, headings, trimmed(pl.DataFrame(fields)), np.arange(len(body)) + top.body + 1)
    sheet.top, sheet.heading_line = top.unlabelled(headings), top.line
    furniture = are_furniture(body.str.strip_chars(), top, layout, lines[top.line - 1] if top.line else "")
    worded = body.str.contains(rf"[0-9](?:{_CREDIT}|{_UNIT})").arg_true()
    for (label, span), cells in zip(layout.positions, fields.values(), strict=True):
        where = f"characters {span.start + 1} to {span.stop}, where the layout puts '{label}'"
        # A figure that is padded on its left ends where its field does, unless digits are lost.
        short = (cells.str.len_chars() < len(span)) & cells.str.contains(r"^(?: +|0)\d[\d.,]*$")
        sheet.fault(short.arg_true(), Message("cut-short", f"the line ends within {where}"))
        advice = "widen its 'position', or list the characters beside it under 'ignore' if they are something else"
        outside = _overflowing(body, span, layout) if top.line else _continued(body, span, layout, furniture)
        sheet.fault(outside.arg_true(), Message("out-of-position", f"a value runs outside {where}; {advice}"))
        if label.partition(" ")[0] in layout.amounts:
            words = f"CR or DR follows {where}; write a sign in its place, or list its characters under 'ignore'"
            sheet.fault(_followed(body, worded, span, layout, _CREDIT), Message("credit-or-debit", words))
        if label != MEMBER_ID.name:
            words = f"a unit follows {where}; write the figure out, or list the unit's characters under 'ignore'"
            sheet.fault(_followed(body, worded, span, layout, _UNIT), Message("other-unit", words))
    for row in body.str.contains("\t", literal=True).arg_true():
        sheet.faults[row] = Message("out-of-position", "it has a tab, so its positions are unknown")
    _keep_unsplit(sheet, body, furniture)
    return sheet


def _taken(layout: FileLayout) -> set[int]:
    return {index for span in (*(span for _, span in layout.positions), *layout.unread) for index in span}


def _overflowing(lines: pl.Series, span: range, layout: FileLayout) -> pl.Series:
    """In a file with headings, columns have gaps between them."""
    found, taken = pl.repeat(False, len(lines), eager=True), _taken(layout)
    for outside, pair in ((span.start - 1, span.start - 1), (span.stop, span.stop - 1)):
        if outside >= 0 and outside not in taken:
            found |= lines.str.slice(pair, 2).str.contains(r"^[^\s|]{2}$")
    return found


def _continued(lines: pl.Series, span: range, layout: FileLayout, furniture: pl.Series) -> pl.Series:
    """What touches a figure is a field that is not read only if every line has it, and fields are packed together."""
    found, taken = pl.repeat(False, len(lines), eager=True), _taken(layout)
    rows = lines.filter(~furniture & lines.str.slice(span.start, len(span)).str.contains(r"\d"))
    before = max((index for index in taken if index < span.start), default=-1) + 1
    zero_filled = 2 * rows.str.slice(span.start, 1).eq("0").sum() > len(rows) > 1
    spaced = rows.str.slice(before, span.start - before + 1).str.contains(" ", literal=True).all() and not zero_filled
    for outside, start, pattern in (
        (span.start - 1, span.start - 1, r"^[-(\d.,][\d.,]"),
        (span.stop, span.stop - 1, r"^(?:[\d.,][-)\d]|\d[.,]\d)"),
    ):
        if outside >= 0 and outside not in taken:
            in_every_line = rows.str.slice(outside, 1).str.contains(r"\S").all()
            if spaced or not in_every_line:
                found |= lines.str.slice(start, 3).str.contains(pattern)
    return found


def _followed(lines: pl.Series, rows: pl.Series, span: range, layout: FileLayout, word: str) -> pl.Series:
    """Those of the `rows` whose figure has this word after it, in characters that are not read."""
    following = min((index for index in _taken(layout) if index >= span.stop), default=None)
    after = lines.gather(rows).str.slice(span.start, following and following - span.start)
    # A unit within the position is the cell's own.
    bare = after.str.head(len(span)).str.contains(r"^\W*\d[\d., ]*$") | (word != _UNIT)
    return rows.filter(bare & after.str.contains(rf"^[^\d]*[\d., ]*\d(?:{word})\b"))


def _keep_unsplit(sheet: Sheet, lines: pl.Series, furniture: pl.Series) -> None:
    """Page headings and notes stay whole, to be known and left out with those of any other file."""
    if rows := furniture.arg_true().to_list():
        sheet.cells = [cells.scatter(rows, None) for cells in sheet.cells]
        sheet.cells[0].scatter(rows, lines.gather(rows).str.strip_chars())
        sheet.faults |= dict.fromkeys(rows, Message("page-furniture", "it is not a row of values"))
