"""How two files of results differ, row by row."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from provisions.diagnostics import listed, quoted
from provisions.extracts.sheets import cell_text
from provisions.reports.result_files import frame_files

_MOST_LINES_SHOWN = 5


def changed_lines(original: Path, result: Path) -> list[str]:
    """Nothing if every row is the same."""
    try:
        return _changed_lines(original, result)
    except (pl.exceptions.PolarsError, CalamineError, OSError):
        return ["The file can no longer be opened."]


def _changed_lines(original: Path, result: Path) -> list[str]:
    shown: list[str] = []
    others = []
    for number, (then, now) in enumerate(zip_longest(_rows(original), _rows(result)), 1):
        if then != now and len(shown) < _MOST_LINES_SHOWN:
            shown.append(f"Line {number} was {_shown(then)}, and is {_shown(now)}.")
        elif then != now:
            others.append(str(number))
    return [*shown, f"These lines differ too: {listed(others)}."] if others else shown


def _shown(row: Sequence[Any] | None) -> str:
    cells = (" ".join(map(str, cell)) if isinstance(cell, list) else cell_text(cell) or "" for cell in row or ())
    return "nothing" if row is None else quoted(",".join(cells), 300)


def _rows(path: Path) -> Iterator[Sequence[Any]]:
    """Values as they are stored, and not as an extract would be read, which passes over and rounds things."""
    match frame_files.FORMATS.get(path.suffix.lower()):
        case "parquet":
            frame = pl.read_parquet(path, glob=False)
            yield frame.columns
            yield from frame.iter_rows()
        case "xlsx":
            with path.open("rb") as stream:
                book = CalamineWorkbook.from_filelike(stream)
            for title in (each for each in book.sheet_names if re.fullmatch(r"Results( \d+)?", each)):
                for row in book.get_sheet_by_name(title, load_merged_cells=False).to_python()[title != "Results" :]:
                    # Made on Windows, a workbook had that system's line ends even within its cells.
                    yield [cell.replace("\r\n", "\n") if isinstance(cell, str) else cell for cell in row]
        case _:
            with path.open(encoding="utf-8", errors="replace", newline="\n") as lines:
                yield from ([line.removesuffix("\n")] for line in lines)
