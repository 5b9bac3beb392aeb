"""CSV and its relatives. Regular lines are parsed together by Polars; each of the others is looked at alone."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError, counted, quoted
from provisions.extracts.heading_rows import HEADING_SEARCH, PADDING, Recognise, Top, find_top
from provisions.extracts.layouts import FileLayout
from provisions.extracts.sheets import LONGEST_FIELD, TOO_LONG, Sheet, trimmed
from provisions.messages import Message, Place
from provisions.values.buffers import lengths_of
from provisions.values.faults import Array

_DELIMITERS = ",;\t|"
_DECLARATION = r'"?sep=(.)"?[,;\t ]*'
MOST_LINES_IN_A_ROW = 100
_WIDEST_TIDY = 60
MOST_COLUMNS = 2_000


@dataclass
class _Row:
    start: int
    length: int
    cells: list[str]
    fault: str = ""


@dataclass(frozen=True)
class Shape:
    """What the top of a file says about the rest."""

    delimiter: str
    top: Top
    # Lines up to the end of the headings, and fields in each line after them.
    top_lines: int
    width: int

    @property
    def field(self) -> str:
        return f'(?:"(?:[^"]|"")*"|[^"{re.escape(self.delimiter)}]*)'


def _lines(text: str) -> pl.Series:
    return pl.Series([text]).str.split("\n").explode(empty_as_null=False)


def shape_of(name: str, text: str, layout: FileLayout, recognise: Recognise) -> Shape:
    lines = pl.Series(text.split("\n", HEADING_SEARCH + MOST_LINES_IN_A_ROW)[: HEADING_SEARCH + MOST_LINES_IN_A_ROW])
    declared = re.fullmatch(_DECLARATION, lines[0], re.IGNORECASE)

    def present(delimiters: str) -> list[str]:
        return [each for each in delimiters if lines.str.contains(each, literal=True).any()]

    choices = declared[1] if declared else present(layout.delimiter) or present(_DELIMITERS) or ","
    starts = {each: _top_rows(lines, each, first=bool(declared)) for each in choices}
    if not any(cell.strip() for rows in starts.values() for row in rows for cell in row.cells):
        raise ExtractError.of(
            "empty", Place(name), " is empty." if not text.strip() or declared else " has no row of headings."
        )
    tops = {
        each: find_top(name, [row.cells for row in rows], [row.start + 1 for row in rows], recognise, layout)
        for each, rows in starts.items()
    }
    # With no headings to go by, decimal commas could pass for delimiters. The others have no second use.
    delimiter = max(
        tops,
        key=lambda each: (
            tops[each].merit if tops[each].line else (0, min(tops[each].merit[1], 2) + 0.5 * (each != ","))
        ),
    )
    top, rows = tops[delimiter], starts[delimiter]
    if len(top.headings) > MOST_COLUMNS:
        raise ExtractError.of("too-many-columns", Place(name), f" has more than the limit of {MOST_COLUMNS:,} columns.")
    sample = rows[top.body :]
    top_lines = rows[top.body - 1].start + rows[top.body - 1].length if top.body else int(bool(declared))
    if not top.line:
        widths = Counter(len(row.cells) for row in sample if any(row.cells))
        width = max(widths, key=lambda each: (each > 1, widths[each]), default=1)
        return Shape(delimiter, replace(top, headings=[""] * width), top_lines, width)
    named = max((k + 1 for row in (top.headings, top.below) for k, cell in enumerate(row) if cell), default=1)
    return Shape(delimiter, top, top_lines, _width(len(top.headings), sample, named))


def every_row(name: str, text: str) -> tuple[str, list[_Row]]:
    """For a small file with no known headings. The delimiter is the one that splits most lines alike."""
    lines = _lines(text.removesuffix("\n"))
    declared = re.fullmatch(_DECLARATION, lines[0], re.IGNORECASE)

    def merit(delimiter: str) -> tuple[int, bool]:
        rows = _top_rows(lines, delimiter, first=0)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1 and not row.fault)
        # Decimal commas may split every line alike too, but other delimiters have no second use.
        return max(widths.values(), default=0), delimiter != ","

    delimiter = declared[1] if declared else max((each for each in _DELIMITERS if each in text), key=merit, default=",")
    rows, start = [], int(bool(declared))
    while start < len(lines):
        rows.append(_row_at(lines, start, delimiter, None))
        start += rows[-1].length
        if len(rows[-1].cells) > MOST_COLUMNS:
            raise ExtractError.of(
                "too-many-columns", Place(name), f" has more than the limit of {MOST_COLUMNS:,} columns."
            )
    return delimiter, rows


def read_delimited(name: str, text: str, shape: Shape, lines_before: int = 0) -> Sheet:
    """`text` is the whole file, or what follows its first `lines_before` lines."""
    if not lines_before:
        text, lines_before = "".join(text.split("\n", shape.top_lines)[shape.top_lines :]), shape.top_lines
    sheet = _tidy_body(name, text, shape) or _body(name, _lines(text), shape.delimiter, shape.width)
    return _under_headings(sheet, shape, lines_before)


def read_bare(name: str, content: bytes, shape: Shape, lines_before: int) -> Sheet | None:
    """As `read_delimited`, for bytes that decoding would not change, if they are tidy."""
    if not _may_be_tidy(content, shape) or not _is_bare(content, shape) or b"\0" in content or content[-1:] == b"\x1a":
        return None
    sheet = _sheet_of(name, _bare_cells(content, shape), shape)
    return sheet and _under_headings(sheet, shape, lines_before)


def _under_headings(sheet: Sheet, shape: Shape, lines_before: int) -> Sheet:
    sheet.lines += lines_before
    sheet.top = shape.top
    sheet.heading_line, known = shape.top.line, len(shape.top.headings)
    for cells in sheet.cells[known:]:
        for row in cells.is_not_null().arg_true():
            sheet.faults.setdefault(
                row,
                Message(
                    "extra-field", f"{quoted(cells[row])} stands past the last heading; {_comma_hint(shape.delimiter)}"
                ),
            )
    del sheet.cells[known:]
    sheet.headings = shape.top.headings[: len(sheet.cells)]
    return sheet


def _tidy_body(name: str, text: str, shape: Shape) -> Sheet | None:
    """A short cut for the usual file, in which every line is regular and no field is padded."""
    if not _may_be_tidy(content := text.encode(), shape):
        return None
    if _is_bare(content, shape):
        cells = _bare_cells(content, shape)
    else:
        cells = _split(content, shape.delimiter, shape.width).get_columns() if _is_tidy(text, shape) else []
        cells = cells if _are_short_enough(map(lengths_of, cells)) else []
    return _sheet_of(name, cells, shape)


def _may_be_tidy(content: bytes, shape: Shape) -> bool:
    return bool(content) and 1 < shape.width <= _WIDEST_TIDY and shape.delimiter in _DELIMITERS


def _is_bare(content: bytes, shape: Shape) -> bool:
    return content.isascii() and not any(sign in content for sign in b'"\t\r\f' if sign != ord(shape.delimiter))


def _sheet_of(name: str, cells: list[pl.Series], shape: Shape) -> Sheet | None:
    return Sheet(name, [], cells, np.arange(1, len(cells[0]) + 1), delimiter=shape.delimiter) if cells else None


def _are_short_enough(lengths: Iterable[Array]) -> bool:
    return all(each.max(initial=0) <= LONGEST_FIELD for each in lengths)


def _split(content: bytes, delimiter: str, width: int, quote: str | None = '"') -> pl.DataFrame:
    # Polars would take text that starts like x^ for compressed data.
    cover = b"\n" * content.startswith(b"x")
    schema = {str(k): pl.String for k in range(width)}
    return pl.read_csv(
        cover + content, has_header=False, separator=delimiter, quote_char=quote, schema=schema, skip_lines=len(cover)
    ).rechunk()


def _bare_cells(content: bytes, shape: Shape) -> list[pl.Series]:
    """For ASCII with no quotation marks. It is tidy if the cells of each row, with delimiters, just fill its line."""
    letters = np.frombuffer(content, np.uint8)[: len(content) - content.endswith(b"\n")]
    line_ends = letters == ord("\n")
    lines = np.count_nonzero(line_ends) + 1
    # Blank lines must not ask for a row of memory each.
    if lines * shape.width > len(letters) + 1:
        return []
    if b" " in content:
        spaces, edges = letters == ord(" "), line_ends | (letters == ord(shape.delimiter))
        if spaces[0] or spaces[-1] or (spaces[1:] & edges[:-1]).any() or (spaces[:-1] & edges[1:]).any():
            return []
    try:
        cells = _split(content, shape.delimiter, shape.width, quote=None).get_columns()
    except pl.exceptions.PolarsError:
        return []
    if len(cells[0]) == lines and not cells[-1].null_count() and _lines_are_short(line_ends):
        # No line has too few cells, so the count shows whether any has too many.
        return cells if np.count_nonzero(letters == ord(shape.delimiter)) == lines * (shape.width - 1) else []
    lengths = [lengths_of(each) for each in cells]
    ends = np.cumsum(sum(lengths) + shape.width, dtype=np.int64) - 1
    filled = len(ends) == lines and ends[-1] == len(letters) and line_ends.take(ends[:-1]).all()
    return cells if filled and _are_short_enough(lengths) else []


def _lines_are_short(line_ends: Array) -> bool:
    stretch = LONGEST_FIELD // 2
    return bool(line_ends[: len(line_ends) // stretch * stretch].reshape(-1, stretch).any(axis=1).all())


def _is_tidy(text: str, shape: Shape) -> bool:
    sign = pl.escape_regex(shape.delimiter)
    inner, edge = f'[^"\n{sign}]', f'[^"{sign}{PADDING}]'
    field = f'(?:{edge}(?:{inner}*{edge})?|"[^"{PADDING}](?:[^"\n]*[^"{PADDING}])?")?'
    line = f"{field}(?:{sign}{field}){{{shape.width - 1}}}"
    return bool(pl.Series([text]).str.contains(f"^{line}(?:\n{line})*\n?$")[0])


def _top_rows(lines: pl.Series, delimiter: str, first: int) -> list[_Row]:
    rows, start = [], int(first)
    while start < min(len(lines), HEADING_SEARCH):
        rows.append(_row_at(lines, start, delimiter, None))
        start += rows[-1].length
    return rows or [_Row(0, 1, [])]


def _width(headings: int, sample: Sequence[_Row], named: int) -> int:
    """Some programs end the headings, or every other line, with spare delimiters."""
    usual = Counter(
        len(row.cells) for row in sample if len(row.cells) >= named and not "".join(row.cells[named:]).strip()
    )
    if usual and (common := usual.most_common(1)[0])[1] * 2 > sum(any(row.cells) for row in sample):
        return min(common[0], MOST_COLUMNS)
    return headings


def _comma_hint(delimiter: str) -> str:
    return f"a value with {quoted(delimiter)} in it needs quotation marks"


def _row_at(lines: pl.Series, start: int, delimiter: str, width: int | None) -> _Row:
    """A quoted value may run over several lines, but a stray quotation mark must not swallow other members."""
    taken: list[str] = []

    def following() -> Iterator[str]:
        for index in range(start, min(len(lines), start + MOST_LINES_IN_A_ROW)):
            taken.append(lines[index])
            yield re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', taken[-1]) + "\n"

    try:
        cells = next(csv.reader(following(), delimiter=delimiter, skipinitialspace=True, strict=True), [])
        whole_rows = sum(line.count(delimiter) >= max(1, len(cells) - 1) for line in taken)
        if len(taken) == 1 or (whole_rows < 2 and width in (None, len(cells))):
            return _Row(start, len(taken), cells, TOO_LONG if max(map(len, cells), default=0) > LONGEST_FIELD else "")
    except csv.Error:
        pass
    cells = [cell.strip('" ') for cell in taken[0].split(delimiter, MOST_COLUMNS)]
    too_long = max(map(len, cells)) > LONGEST_FIELD
    return _Row(start, 1, cells, TOO_LONG if too_long else "a quotation mark is not closed, or is out of place")


def _body(name: str, lines: pl.Series, delimiter: str, width: int) -> Sheet:
    sign = f"\\x{{{ord(delimiter):x}}}"
    field = f'(?:"(?:[^"]|"")*"|[^"{sign}]*)'
    lengths = lines.str.len_bytes().to_numpy()
    unread = lengths > 0
    regular = unread & (lengths <= LONGEST_FIELD) & delimiter.isascii()
    regular &= lines.str.contains(f"^{field}(?:{sign}{field}){{{width - 1}}}$").to_numpy()
    others = []
    for start in np.flatnonzero(unread & ~regular).tolist():
        if unread[start]:
            row = _row_at(lines, start, delimiter, width)
            unread[start : start + row.length] = regular[start : start + row.length] = False
            if row.fault or "".join(row.cells).strip():
                others.append(row)
    schema = {str(k): pl.String for k in range(width)}
    frame = pl.DataFrame(schema=schema)
    if regular.any():
        frame = _split(lines.filter(pl.Series(regular)).str.join("\n")[0].encode(), delimiter, width)
    starts = np.flatnonzero(regular)
    if others:
        padded = [
            [cell[:LONGEST_FIELD] for cell in row.cells[:width]] + [""] * (width - len(row.cells)) for row in others
        ]
        starts = np.concatenate([starts, [row.start for row in others]])
        order = np.argsort(starts, kind="stable")
        frame, starts = pl.concat([frame, pl.DataFrame(padded, schema, orient="row")])[order], starts[order]
    sheet = Sheet(name, [], trimmed(frame), starts + 1, delimiter=delimiter)
    for row in others:
        if fault := row.fault or _miscount(len(row.cells), width, delimiter):
            sheet.faults[int(np.searchsorted(starts, row.start))] = Message(
                "bad-field" if row.fault else "field-count", fault
            )
    return sheet


def _miscount(found: int, width: int, delimiter: str) -> str:
    cause = _comma_hint(delimiter) if found > width else "a value is missing or the line was cut short"
    return "" if found == width else f"it has {counted(found, 'field')} where {width} are expected; {cause}"
