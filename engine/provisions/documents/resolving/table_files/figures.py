"""Turns the text of a table's keys and values into typed values, as an extract's cells are."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import polars as pl

from provisions.diagnostics import quoted
from provisions.documents.resolving.table_files.areas import Spot
from provisions.documents.resolving.table_files.blocks import Wanted
from provisions.documents.resolving.table_files.entries import Entries
from provisions.documents.resolving.table_files.mistakes import Mistakes
from provisions.documents.resolving.table_files.spellings import (
    CURRENCY_SIGN,
    Label,
    has_raised_digits,
    is_blank,
    is_nil,
    unmarked,
    words_of,
)
from provisions.extracts.cells.conversion import Conversion
from provisions.extracts.cells.spelling_evidence import Habits
from provisions.extracts.columns import Column, Reading
from provisions.extracts.sheets import Sheet
from provisions.messages import WITHOUT_REMEDIES
from provisions.values.types import Kind, Type, Value

_ABOUT_DATES = ("century-assumed", "serial-dates", "date-order-shown", "date-order-assumed")
_IN_PERCENT = re.compile(r"(?<![0-9])(?<![0-9] )(?:%|per ?cent\b)", re.IGNORECASE)
_DECIMAL = r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?"
_PLAIN = {
    Kind.INTEGER: re.compile("-?[0-9]{1,15}"),
    Kind.MONEY: re.compile(_DECIMAL),
    Kind.NUMBER: re.compile(_DECIMAL),
    Kind.PERCENT: re.compile(f"{_DECIMAL}%"),
}
_ADVICE = {"decimal-mark-unclear": "; write it with no separator, or with another number of decimals"}
_SLASHED = re.compile(r"([0-9]{1,3}) ?/ ?([0-9]{1,3})")
_PERHAPS_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


class Position(NamedTuple):
    """Where an entry lies along one key. Either end of a band may be `None`."""

    low: Value | None
    high: Value | None
    label: Label
    spot: Spot


class _Column(NamedTuple):
    column: Column
    heading: str
    texts: list[str]
    spots: Sequence[Spot]


class Figures:
    def __init__(self, name: str, entries: Entries, wanted: Wanted, mistakes: Mistakes) -> None:
        self._name, self._entries, self._wanted, self._mistakes = name, entries, wanted, mistakes
        self._faulty = {spot.line for spot, _ in entries.faults}

    def read(self) -> tuple[list[list[Position]], list[Value | None]]:
        """For each key, the position of each entry. Then each entry's value."""
        rows, columns, labels = self._entries.rows, [], []
        for k, key in enumerate(self._wanted.keys):
            spots = [entry.keys[k] for entry in rows]
            labels.append(self._labels(k, spots))
            heading = self._entries.headings.get(k, key.name)
            for suffix, ends in (("", [each.low for each in labels[k]]), (" to", [each.high for each in labels[k]])):
                columns.append(_Column(Column(key.name + suffix, key.type, optional=True), heading, ends, spots))
        value_type, spots = self._wanted.type, [entry.value for entry in rows]
        texts = ["" if is_blank(spot.text, value_type) else spot.text for spot in spots]
        if not value_type.textual:
            texts = ["0" if is_nil(text, value_type) else text for text in map(unmarked, texts)]
        heading = rows[0].heading if self._entries.across is None else ""
        columns.append(_Column(Column("(value)", value_type, optional=True), heading or "value", texts, spots))
        plain = [_plain(each) if self._entries.delimiter != ";" else None for each in columns]
        *limits, values = self._convert(columns) if None in plain else filter(None, plain)
        positions = [
            list(map(Position, limits[2 * k], limits[2 * k + 1], each, columns[2 * k].spots))
            for k, each in enumerate(labels)
        ]
        return positions, values

    def _labels(self, k: int, spots: Sequence[Spot]) -> list[Label]:
        """What is no label is passed on as it is, so that its conversion says what is wrong."""
        read, name = self._wanted.labels[k].read, self._wanted.keys[k].name
        distinct = {text: read(text) or Label(text) for text in {spot.text for spot in spots}}
        labels = [distinct[spot.text] for spot in spots]
        units = {label.unit: spot for label, spot in zip(labels, spots, strict=True) if label.unit}
        if len(units) > 1:
            spot = units.popitem()[1]
            self._mistakes.error(spot.line, f"the key '{name}' is a number, but is written in several units", spot.text)
        if self._wanted.keys[k].type.kind is Kind.NUMBER:
            self._doubt_fractions(name, labels, spots)
        for spot in spots:
            if not spot.text and spot.line not in self._faulty:
                self._mistakes.error(
                    spot.line, f"in column {quoted(self._entries.headings.get(k, name))}, the key is blank"
                )
        return labels

    def _doubt_fractions(self, name: str, labels: Sequence[Label], spots: Sequence[Spot]) -> None:
        """1/60 is a rate, but 55/1 is more likely 55 years and a month."""
        for label, spot in zip(labels, spots, strict=True):
            for parts in (_SLASHED.fullmatch(end) for end in (label.low, label.high) if "/" in end):
                if not parts or not 0 < int(parts[2]) <= int(parts[1]):
                    continue
                advice = "If it is years and months, write it like 55y1m, and make the key a period"
                if int(parts[1]) > 12 and {"age", "year", "service"} & set(words_of(name)):
                    words = f"the key '{name}' is a number, so {quoted(parts[0])} would be a fraction. {advice}"
                    self._mistakes.error(spot.line, words, spot.text)
                else:
                    words = f"the key {quoted(parts[0])} was read as {parts[1]} divided by {parts[2]}"
                    self._mistakes.warn("table", spot.line, words, spot.text, f"{advice}.")
                return

    def _convert(self, columns: list[_Column]) -> list[list[Value | None]]:
        entries, count = self._entries, len(self._entries.rows)
        filled = [each for each in columns if any(each.texts)]
        cells = [
            [_as_stored(*pair, each.column.type) or None for pair in zip(each.texts, each.spots, strict=True)]
            for each in filled
        ]
        sheet = Sheet(
            self._name,
            [each.heading for each in filled],
            [pl.Series(str(c), texts, pl.String) for c, texts in enumerate(cells)],
            np.array([entry.value.line for entry in entries.rows]),
            "line" if entries.delimiter else "row",
            {c: np.array([spot.stored_as_number for spot in each.spots]) for c, each in enumerate(filled)},
            delimiter=entries.delimiter,
        )
        described = {c: each.column for c, each in enumerate(filled)}
        has_commas = any("," in text for each in filled for text in each.texts)
        converted: dict[str, list[Value | None]] = {}
        shared = Habits(sheet, described, self._wanted.reading)
        for c, each in enumerate(filled):
            reading = self._reading(each, has_commas, is_value=each is columns[-1])
            habits = Habits(sheet, described, reading) if each.column.type.numeric else shared
            conversion = Conversion(sheet, c, each.column, habits, reading)
            values = conversion.values()
            distinct = {text: values.item(row) for text, row in dict(zip(cells[c], range(count), strict=True)).items()}
            converted[each.column.name] = [distinct[text] for text in cells[c]]
            problems = {row: cause.cause + _ADVICE.get(cause.code, "") for row, cause in conversion.problems.items()}
            if each.column.type.numeric:
                raised = (row for row, text in enumerate(each.texts) if has_raised_digits(text))
                problems |= {
                    row: f"{quoted(each.texts[row])} has raised digits; write the figure out" for row in raised
                }
            for row, cause in problems.items():
                self._report(each, row, cause, is_value=each is columns[-1])
        for notice in (*sheet.notices, *shared.evidence().notices(self._wanted.reading)):
            if notice.code in _ABOUT_DATES:
                words = notice.worded(WITHOUT_REMEDIES).rstrip(".")
                self._mistakes.warn("table", 0, words, suggestion="Write dates like 2004-01-31.")
        return [converted.get(each.column.name, [None] * count) for each in columns]

    def _report(self, column: _Column, row: int, cause: str, is_value: bool) -> None:
        spot, name = column.spots[row], column.column.name.removesuffix(" to")
        if is_value:
            place = f"in column {quoted(self._entries.rows[row].heading or column.heading)}, "
        elif name in (self._wanted.keys[k].name for k in self._entries.headings):
            place = f"in column {quoted(column.heading)}, "
        else:
            place = f"there is no column '{name}', so the headings are its values, but "
        if not is_value and not re.search("[0-9]", spot.text) and column.column.type.ordered:
            cause += ". If it is no part of the table, leave it out with 'range:'"
        if spot.line not in self._faulty:
            self._mistakes.error(spot.line, place + cause, spot.text)

    def _reading(self, column: _Column, has_commas: bool, is_value: bool) -> Reading:
        reading, kind = self._wanted.reading, column.column.type.kind
        written = [text for text in column.texts if text]
        # Semicolons hint at decimal commas, so that 12.500 may be thousands.
        semicolons = self._entries.delimiter == ";"
        if not has_commas and not (semicolons and kind in (Kind.MONEY, Kind.INTEGER)):
            reading = replace(reading, decimal_mark="point")
            pointed = [text for text in written if "." in text] if semicolons and kind is Kind.NUMBER else []
            if pointed and all(map(_PERHAPS_THOUSANDS.fullmatch, pointed)):
                words = (
                    f"{quoted(pointed[0])} was read with a decimal point, but between semicolons it may be thousands"
                )
                line = column.spots[column.texts.index(pointed[0])].line
                self._mistakes.warn(
                    "table", line, words, pointed[0], "Separate the fields with commas to leave no doubt."
                )
        if kind is not Kind.PERCENT or any("%" in text or "/" in text for text in written):
            return reading
        headings = {entry.heading for entry in self._entries.rows}
        titled = is_value and any(map(_IN_PERCENT.search, (*self._entries.titles, *headings)))
        if titled or _IN_PERCENT.search(column.heading):
            if any(re.match(r"-?(?:[2-9]|1[0-9]|1[.,]0*[1-9])", text) for text in written):
                return replace(reading, percentages="points")
            if titled and not _IN_PERCENT.search(column.heading):
                words = f"the title speaks of percentages, but {quoted(written[0])} was read as a fraction of 1"
                self._mistakes.warn("table", 0, words, suggestion="Write a % sign after each figure to leave no doubt.")
        return reading


def _plain(column: _Column) -> list[Value | None] | None:
    """A short cut for figures that mean the same in any file."""
    pattern, distinct = _PLAIN.get(column.column.type.kind), set(column.texts) - {""}
    if distinct and not (pattern and all(map(pattern.fullmatch, distinct))):
        return None
    values: dict[str, Value] = {}
    for text in distinct:
        whole, _, decimals = text.removesuffix("%").partition(".")
        values[text] = Fraction(int(whole + decimals), 10 ** (len(decimals) + 2 * text.endswith("%")))
    return list(map(values.get, column.texts))


def _as_stored(text: str, spot: Spot, value_type: Type) -> str:
    """A plain number is not spoilt by the currency sign that its cell's format shows."""
    if spot.stored_as_number and value_type.plain and not text[:1].isdigit():
        return re.sub(rf"^(-?){CURRENCY_SIGN} ?", r"\1", text)
    return text
