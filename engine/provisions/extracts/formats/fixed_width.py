"""Text whose columns stand at the positions that a layout gives."""

from __future__ import annotations

import re

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError
from provisions.extracts.heading_rows import HEADING_SEARCH, Recognise, find_top
from provisions.extracts.layouts import FileLayout
from provisions.extracts.page_furniture import are_furniture
from provisions.extracts.sheets import Sheet, trimmed
from provisions.messages import Message, Place

_GAP = re.compile(r"\s{2,}")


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
    furniture = are_furniture(body.str.strip_chars(), top, layout, lines[top.line - 1] * bool(top.line))
    for (label, span), cells in zip(layout.positions, fields.values(), strict=True):
        where = f"characters {span.start + 1} to {span.stop}, where the layout puts '{label}'"
        # A figure that is padded on its left ends where its field does, unless digits are lost.
        short = (cells.str.len_chars() < len(span)) & cells.str.contains(r"^(?: +|0)\d[\d.,]*$")
        for row in short.arg_true():
            sheet.faults.setdefault(row, Message("cut-short", f"the line ends within {where}"))
        for row in _overflowing(body, span, layout).arg_true() if top.line else ():
            sheet.faults.setdefault(row, Message("out-of-position", f"a value runs outside {where}"))
        if (doubtful := (_continued(body, span, layout, bool(top.line)) & ~furniture).arg_true()).len():
            words = f"a figure seems to go on outside {where}, but only those were read"
            sheet.sight("beyond-position", doubtful.to_numpy(), words)
    for row in body.str.contains("\t", literal=True).arg_true():
        sheet.faults[row] = Message("out-of-position", "it has a tab, so its positions are unknown")
    _keep_unsplit(sheet, body, furniture)
    return sheet


def _overflowing(lines: pl.Series, span: range, layout: FileLayout) -> pl.Series:
    """In a file with headings, columns have gaps between them."""
    found = pl.repeat(False, len(lines), eager=True)
    for outside, pair in ((span.start - 1, span.start - 1), (span.stop, span.stop - 1)):
        if outside >= 0 and not any(outside in other for _, other in layout.positions):
            found |= lines.str.slice(pair, 2).str.contains(r"^[^\s|]{2}$")
    return found


def _continued(lines: pl.Series, span: range, layout: FileLayout, has_headings: bool) -> pl.Series:
    """What touches a figure may be a field that is not read, unless most lines have a gap there."""
    found = pl.repeat(False, len(lines), eager=True)
    taken = {index for _, other in layout.positions for index in other}
    if not taken & {span.stop, span.stop + 1}:
        found |= lines.str.slice(span.stop - 1, 5).str.contains(r"^\d ?(?:CR|DR)\b")
    for outside, pair, pattern in (
        (span.start - 1, span.start - 1, r"^[-(\d][\d,]$"),
        (span.stop, span.stop - 1, r"^[\d.][-\d]$"),
    ):
        free = outside >= 0 and outside not in taken and not has_headings
        if free and 2 * lines.str.slice(outside, 1).str.contains(r"\S").sum() <= len(lines):
            found |= lines.str.slice(pair, 2).str.contains(pattern)
    return found


def _keep_unsplit(sheet: Sheet, lines: pl.Series, furniture: pl.Series) -> None:
    """Page headings and notes stay whole, to be known and left out with those of any other file."""
    if rows := furniture.arg_true().to_list():
        sheet.cells = [cells.scatter(rows, None) for cells in sheet.cells]
        sheet.cells[0].scatter(rows, lines.gather(rows).str.strip_chars())
        sheet.faults |= dict.fromkeys(rows, Message("page-furniture", "it is not a row of values"))
