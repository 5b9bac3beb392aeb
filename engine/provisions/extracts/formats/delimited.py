"""CSV and its relatives. Regular lines are parsed together by Polars; each of the others is looked at alone."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, repeat, zip_longest

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError, quoted
from provisions.extracts.formats.odd_lines import MOST_COLUMNS, MOST_LINES_IN_A_ROW, Row, comma_hint, fault_in, row_at
from provisions.extracts.heading_rows import HEADING_SEARCH, PADDING, Recognise, Top, find_top
from provisions.extracts.layouts import FileLayout
from provisions.extracts.sheets import LONGEST_FIELD, Sheet, trimmed
from provisions.messages import Message, Place
from provisions.values.buffers import lengths_of
from provisions.values.faults import Array

_DELIMITERS = ",;\t|"
_DECLARATION = r'"?sep=(.)"?[,;\t ]*'
_WIDEST_TIDY = 60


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
    lines = text.split("\n", HEADING_SEARCH + MOST_LINES_IN_A_ROW)[: HEADING_SEARCH + MOST_LINES_IN_A_ROW]
    declared = re.fullmatch(_DECLARATION, lines[0], re.IGNORECASE)

    def present(delimiters: str) -> list[str]:
        return [each for each in delimiters if any(each in line for line in lines)]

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


def every_row(name: str, text: str) -> tuple[str, list[Row]]:
    """For a small file with no known headings. The delimiter is the one that splits most lines alike."""
    lines = text.removesuffix("\n").split("\n")
    declared = re.fullmatch(_DECLARATION, lines[0], re.IGNORECASE)

    def merit(delimiter: str) -> tuple[int, bool]:
        rows = _top_rows(lines, delimiter, first=0)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1 and not row.fault)
        # Decimal commas may split every line alike too, but other delimiters have no second use.
        return max(widths.values(), default=0), delimiter != ","

    delimiter = declared[1] if declared else max((each for each in _DELIMITERS if each in text), key=merit, default=",")
    rows, start = [], int(bool(declared))
    while start < len(lines):
        rows.append(row_at(lines, start, delimiter, None))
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
                    "extra-field", f"{quoted(cells[row])} stands past the last heading; {comma_hint(shape.delimiter)}"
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


def _top_rows(lines: Sequence[str], delimiter: str, first: int) -> list[Row]:
    rows, start = [], int(first)
    while start < min(len(lines), HEADING_SEARCH):
        rows.append(row_at(lines, start, delimiter, None))
        start += rows[-1].length
    return rows or [Row(0, 1, [])]


def _width(headings: int, sample: Sequence[Row], named: int) -> int:
    """Some programs end the headings, or every other line, with spare delimiters."""
    usual = Counter(
        len(row.cells) for row in sample if len(row.cells) >= named and not "".join(row.cells[named:]).strip()
    )
    if usual and (common := usual.most_common(1)[0])[1] * 2 > sum(any(row.cells) for row in sample):
        return min(common[0], MOST_COLUMNS)
    return headings


def _body(name: str, lines: pl.Series, delimiter: str, width: int) -> Sheet:
    regular, numbers = _are_regular(lines, delimiter, width), np.arange(1, (count := len(lines)) + 1)
    if not regular.all() and (whole := _as_whole_rows(lines, delimiter, width)):
        lines, regular, numbers = whole
    odd = np.flatnonzero((lines.str.len_bytes().to_numpy() > 0) & ~regular).tolist()
    others, reached, texts = [], 0, lines.to_list() if odd else []
    for start in odd:
        if start >= reached:
            row = row_at(texts, start, delimiter, width)
            if (reached := start + row.length) > start + 1:
                regular[start:reached] = False
            if row.fault or "".join(row.cells).strip():
                others.append(row)
    schema = {str(k): pl.String for k in range(width)}
    frame = pl.DataFrame(schema=schema)
    if regular.any():
        frame = _split(lines.filter(pl.Series(regular)).str.join("\n")[0].encode(), delimiter, width)
    starts, faults = np.flatnonzero(regular), {}
    if others:
        starts = np.concatenate([starts, odd := [row.start for row in others]])
        order = np.argsort(starts, kind="stable")
        frame, starts = pl.concat([frame, _frame_of(others, list(schema))])[order], starts[order]
        found = (fault_in(row.fault, len(row.cells), width, delimiter) for row in others)
        faults = {k: fault for k, fault in zip(np.searchsorted(starts, odd).tolist(), found, strict=True) if fault}
    sheet = Sheet(name, [], trimmed(frame), numbers[starts], faults=faults, delimiter=delimiter)
    sheet.spans_lines = len(lines) < count or any(row.length > 1 for row in others)
    return sheet


def _are_regular(lines: pl.Series, delimiter: str, width: int) -> Array:
    sign, lengths = f"\\x{{{ord(delimiter):x}}}", lines.str.len_bytes().to_numpy()
    field = f'(?:"(?:[^"]|"")*"|[^"{sign}]*)'
    fitting = lines.str.contains(f"^{field}(?:{sign}{field}){{{width - 1}}}$").to_numpy()
    return fitting & (lengths > 0) & (lengths <= LONGEST_FIELD) & delimiter.isascii()


def _as_whole_rows(lines: pl.Series, delimiter: str, width: int) -> tuple[pl.Series, Array, Array] | None:
    """A short cut for addresses: the lines of each row joined, whether it is regular, and the number of its first line.

    It is taken only if `row_at` would find nothing amiss with any quotation mark.
    """
    unpaired = lines.str.count_matches('"', literal=True).to_numpy() % 2
    if not unpaired.any() or delimiter not in _DELIMITERS:
        return None
    starts = (np.cumsum(unpaired) - unpaired) % 2 == 0
    firsts = np.flatnonzero(starts)
    like_rows = lines.str.count_matches(delimiter, literal=True).to_numpy() >= max(1, width - 1)
    if (
        np.diff(firsts, append=len(lines)).max() > MOST_LINES_IN_A_ROW
        or np.add.reduceat(like_rows, firsts, dtype=np.int64).max() > 1
        or lines.str.contains(f'" +(?:{pl.escape_regex(delimiter)}|$)').any()
    ):
        return None
    numbered = pl.DataFrame({"row": pl.Series(np.cumsum(starts)).set_sorted(), "line": lines})
    rows = numbered.group_by("row", maintain_order=True).agg("line")["line"].list.join("\n")
    regular = _are_regular(rows, delimiter, width)
    return None if rows.filter(pl.Series(~regular)).str.contains('"').any() else (rows, regular, firsts + 1)


def _frame_of(rows: Sequence[Row], names: Sequence[str]) -> pl.DataFrame:
    columns = chain(zip_longest(*(row.cells for row in rows), fillvalue=""), repeat([""] * len(rows)))
    frame = pl.DataFrame([pl.Series(name, cells, pl.String) for name, cells in zip(names, columns, strict=False)])
    return frame.select(pl.all().str.slice(0, LONGEST_FIELD))
