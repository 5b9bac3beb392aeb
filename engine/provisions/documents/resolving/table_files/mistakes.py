"""Reports what is wrong in a table's file, at its line."""

from __future__ import annotations

import csv
from functools import cached_property

from provisions.diagnostics import Diagnostics, Span
from provisions.extracts.formats.encodings import NotText, decode

_MOST_MISTAKES = 20


class Mistakes:
    def __init__(self, file: str, content: bytes, diagnostics: Diagnostics) -> None:
        self._file, self._content, self._diagnostics = file, content, diagnostics
        self._found: set[tuple[int, str]] = set()

    def __bool__(self) -> bool:
        return bool(self._found)

    @cached_property
    def _lines(self) -> list[str]:
        try:
            return decode(self._content)[0].split("\n")
        except NotText:
            return []

    def _line(self, line: int) -> str:
        return self._lines[line - 1] if 0 < line <= len(self._lines) else ""

    def fields_on(self, delimiter: str, line: int) -> int:
        try:
            return len(next(csv.reader([self._line(line)], delimiter=delimiter, skipinitialspace=True), []))
        except csv.Error:
            return self._line(line).count(delimiter) + 1

    def _span(self, line: int, cell: str) -> Span:
        text = self._line(line)
        return Span(self._file, line, max(0, text.rfind(cell) if cell else 0) + 1, len(cell or text), text)

    def error(self, line: int, message: str, cell: str = "") -> None:
        self._found.add((line, message))
        if len(self._found) <= _MOST_MISTAKES:
            self._diagnostics.error("table", message, self._span(line, cell))

    def warn(self, code: str, line: int, message: str, cell: str = "", suggestion: str = "") -> None:
        self._diagnostics.warn(code, message, self._span(line, cell), suggestion)
