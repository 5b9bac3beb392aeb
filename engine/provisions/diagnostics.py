"""Places in files, the mistakes found there, and the exceptions that carry them."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

from provisions.messages import Message, Part

_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_EXCERPT_WIDTH = 160


@dataclass(frozen=True, order=True)
class Span:
    """A stretch of one line of a file. Lines and columns count from 1; line 0 is the file as a whole."""

    file: str
    line: int = 0
    column: int = 1
    length: int = 1
    line_text: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file


class Text(str):
    """A string that remembers where it was written."""

    span: Span
    _lines: Sequence[str] = ()

    @classmethod
    def at(cls, value: str, span: Span, lines: Sequence[str] = ()) -> Text:
        """`lines` are those of the file that the string was read from."""
        text = cls(value)
        text.span, text._lines = span, lines
        return text

    def locate(self, start: int, end: int) -> Span:
        """Where the characters from `start` to `end` stand in the file, despite quotes and folded lines."""
        line, column = self.span.line - 1, self.span.column - 1
        if not self._lines:
            return self.span
        if self._lines[line][column : column + 1] in ("|", ">"):
            line, column = line + 1, 0
        elif self._lines[line][column : column + 1] in ("'", '"'):
            column += 1
        places: list[tuple[int, int]] = []
        for offset, character in enumerate(self[:end]):
            if character.isspace():
                continue
            while line < len(self._lines) and (column := self._lines[line].find(character, column)) < 0:
                line, column = line + 1, 0
            if line >= len(self._lines):
                return self.span
            if offset >= start:
                places.append((line, column))
            column += 1
        if not places:
            return self.span
        line, first = places[0]
        last = max(place[1] for place in places if place[0] == line)
        return Span(self.span.file, line + 1, first + 1, last - first + 1, self._lines[line])


@dataclass(frozen=True)
class Diagnostic:
    """One mistake in a plan. `str()` gives it as `provisions check` prints it."""

    code: str
    message: str
    span: Span
    suggestion: str = ""
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        lines = [printable(f"{self.span}: {self.severity}: {self.message}")]
        if self.span.line_text:
            cut = max(0, self.span.column - _EXCERPT_WIDTH + 40)
            shown = _INVISIBLE.sub(" ", self.span.line_text[cut : cut + _EXCERPT_WIDTH])
            indent = self.span.column - 1 - cut
            number = str(self.span.line)
            lines.append(f"  {number} | {shown}")
            underline = "^" * max(1, min(self.span.length, len(shown) - indent))
            lines.append(f"  {' ' * len(number)} | {' ' * indent}{underline}")
        if self.suggestion:
            lines.append(f"  {printable(self.suggestion)}")
        return "\n".join(lines)


class Diagnostics:
    """Gathers mistakes, so that they are all reported together."""

    def __init__(self) -> None:
        self._found: dict[Diagnostic, None] = {}

    def add(self, *diagnostics: Diagnostic) -> None:
        self._found.update(dict.fromkeys(diagnostics))

    def error(self, code: str, message: str, span: Span, suggestion: str = "") -> None:
        self.add(Diagnostic(code, message, span, suggestion))

    def warn(self, code: str, message: str, span: Span, suggestion: str = "") -> None:
        self.add(Diagnostic(code, message, span, suggestion, "warning"))

    @property
    def failed(self) -> bool:
        return any(found.severity == "error" for found in self._found)

    def in_order(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted(self._found, key=lambda found: found.span))

    def raise_if_failed(self) -> None:
        if self.failed:
            raise PlanError(self.in_order())


class ProvisionsError(Exception):
    """The work could not be done. The message says why, in words for the user."""

    @classmethod
    def of(cls, code: str, *parts: Part) -> Self:
        return cls(Message(code, *parts))

    @property
    def message(self) -> Message:
        given = self.args[0] if self.args else ""
        return given if isinstance(given, Message) else Message("failed", str(self))


class ExtractError(ProvisionsError):
    """An extract cannot be read as a whole. A fault in one row is an `error` row instead."""


class PlanError(ProvisionsError):
    """The plan has mistakes, all of which are in `diagnostics`."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = tuple(diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


def closest(word: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """Offer the nearest of `known`; failing that, `otherwise` or the whole choice."""
    names = list(known)
    if match := closest(word, names):
        return f"Did you mean '{match}'?"
    return otherwise or (f"Choose from: {listed(names)}." if names else "")


def listed(names: Iterable[str], most: int = 20) -> str:
    words = list(names)
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def titled(name: str) -> str:
    return name.replace("_", " ").capitalize()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def quoted(value: str, most: int = 60) -> str:
    return "'" + printable(value if len(value) <= most else value[:most] + "...") + "'"


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    return _INVISIBLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
