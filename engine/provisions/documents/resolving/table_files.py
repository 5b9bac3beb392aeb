"""Reads one version of a table, long or as a grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from provisions.diagnostics import Diagnostics, ExtractError, Span, listed, quoted, suggest
from provisions.documents.format import models
from provisions.documents.plan import Rule
from provisions.extracts.cells.conversion import BLANK, Conversion
from provisions.extracts.cells.spelling_evidence import Habits
from provisions.extracts.columns import Column, Reading
from provisions.extracts.formats.encodings import NotText, decode
from provisions.extracts.formats.registry import parse_sheet
from provisions.extracts.headings import Headings
from provisions.extracts.sheets import Sheet
from provisions.messages import WITHOUT_REMEDIES, Place
from provisions.values.literals import BadValue, parse_literal
from provisions.values.tables import Cell, Grid, Key
from provisions.values.types import Value

_MOST_MISTAKES = 20
_ABOUT_DATES = ("century-assumed", "serial-dates", "date-order-shown", "date-order-assumed")


def read_grid(
    rule: Rule, model: models.TableFile, content: bytes, file: str, reading: Reading, diagnostics: Diagnostics
) -> Grid:
    """An empty grid if the file has mistakes."""
    reader = _GridReader(rule, model, content, file, replace(reading, sheet=model.sheet), diagnostics)
    try:
        cells = reader.cells()
    except ExtractError as error:
        diagnostics.error(
            "table", error.message.worded(WITHOUT_REMEDIES).rstrip("."), model.file.span if model.file else model.span
        )
        cells = {}
    return Grid(rule.keys, rule.type, cells, Path(file).name)


class _GridReader:
    def __init__(
        self, rule: Rule, model: models.TableFile, content: bytes, file: str, reading: Reading, diagnostics: Diagnostics
    ) -> None:
        self._rule, self._model, self._content, self._file = rule, model, content, file
        self._reading, self._diagnostics = reading, diagnostics
        self._mistakes = 0

    def cells(self) -> dict[tuple[Value, ...], Cell]:
        keys = self._rule.keys
        headings = Headings([Column(key.name, key.type, optional=True) for key in keys], self._reading)
        sheet = parse_sheet(Path(self._file).name, self._content, self._reading, headings.recognise)
        found = headings.match(sheet)
        across = self._model.layout == "grid" or (
            not self._model.layout and len(keys) > 1 and keys[-1].name not in found
        )
        down = keys[:-1] if across else keys
        positions = self._key_positions(sheet, down, found, across)
        rest = [k for k, cells in enumerate(sheet.cells) if k not in positions and (sheet.headings[k] or cells.count())]
        if not across:
            rest = [self._value_position(sheet, rest, headings)]
        if not len(sheet) or not rest:
            raise ExtractError.of("empty", Place(sheet.name), " has no figures below its headings")
        columns = {k: Column(key.name, key.type) for k, key in zip(positions, down, strict=True)}
        values = self._convert(sheet, columns | {k: Column("value", self._rule.type, optional=True) for k in rest})
        endings = {k: (self._heading_key(sheet, k, keys[-1]),) if across else () for k in rest}
        cells: dict[tuple[Value, ...], Cell] = {}
        for row, line in enumerate([] if self._mistakes else sheet.lines.tolist()):
            for k, ending in endings.items():
                cell = Cell((*(values[each][row] for each in positions), *ending), values[k][row], line)  # type: ignore[arg-type]
                if (earlier := cells.setdefault(cell.keys, cell)) is not cell:
                    described = Grid(keys, self._rule.type, {}, "").describe(cell.keys)
                    self._report(line, f"duplicate entry: {described} is already on line {earlier.line}", "")
        return {} if self._mistakes else cells

    def _key_positions(self, sheet: Sheet, keys: Sequence[Key], found: dict[str, int], across: bool) -> list[int]:
        if across and len(keys) == 1 and not found and self._model.layout:
            return [next((k for k, cells in enumerate(sheet.cells) if cells.count()), 0)]
        for key in keys:
            if key.name not in found:
                present = listed(quoted(each) for each in sheet.headings if each)
                raise ExtractError.of(
                    "missing-column",
                    Place(sheet.name),
                    f" has no column for the key '{key.name}'. Its headings are: {present}",
                )
        return [found[key.name] for key in keys]

    def _value_position(self, sheet: Sheet, rest: list[int], headings: Headings) -> int:
        if self._model.column:
            return headings.position(sheet, self._model.column, "'column'")
        if len(rest) != 1:
            wanted = Headings(
                [Column(self._rule.name, self._rule.type, also=("value", "factor", "rate"))], self._reading
            )
            rest = [k for k in rest if wanted.recognise([sheet.headings[k]])] or rest
        if len(rest) != 1:
            choice = suggest("", (sheet.headings[k] for k in rest))
            raise ExtractError.of(
                "value-column-unclear",
                f"it is not clear which column of {sheet.name} has the values; name it with 'column:'. {choice}",
            )
        return rest[0]

    def _convert(self, sheet: Sheet, columns: dict[int, Column]) -> dict[int, list[Value | None]]:
        for row, fault in sheet.faults.items():
            self._report(sheet.lines[row], fault, "")
        has_commas = any(sheet.cells[k].str.contains(",").any() for k in columns)
        reading = self._reading if has_commas else replace(self._reading, decimal_mark="point")
        habits = Habits(sheet, columns, reading)
        converted = {}
        for position, column in columns.items():
            conversion = Conversion(sheet, position, column, habits, reading)
            values = conversion.values()
            converted[position] = [values.item(row) for row in range(len(sheet))]
            for row, cause in conversion.problems.items():
                if row not in sheet.faults:
                    # A table has no command line, so advice about options does not apply.
                    words = "the key " * (cause is BLANK) + cause.cause
                    message = f"in column {quoted(sheet.headings[position])}, {words}"
                    self._report(sheet.lines[row], message, sheet.cells[position][row] or "")
        for notice in (*sheet.notices, *habits.evidence().notices(reading)):
            if notice.code in _ABOUT_DATES:
                self._diagnostics.warn(
                    "table",
                    notice.worded(WITHOUT_REMEDIES).rstrip("."),
                    Span(self._file),
                    "Write dates like 2004-01-31.",
                )
        return converted

    def _heading_key(self, sheet: Sheet, position: int, key: Key) -> Value | None:
        try:
            return parse_literal(
                sheet.headings[position].replace(",", ".") if key.type.plain else sheet.headings[position], key.type
            )
        except BadValue as cause:
            heading = sheet.headings[position]
            message = f"there is no column '{key.name}', so the headings are its values, but {quoted(heading)} {cause}"
            self._report(sheet.heading_line, message, heading)
            return None

    def _report(self, line: int | np.integer, message: str, cell: str) -> None:
        self._mistakes += 1
        if self._mistakes > _MOST_MISTAKES:
            return
        try:
            text = decode(self._content)[0].split("\n", int(line))[int(line) - 1]
        except (NotText, IndexError):
            text = ""
        column = max(0, text.rfind(cell) if cell else 0)
        self._diagnostics.error("table", message, Span(self._file, int(line), column + 1, len(cell or text), text))
