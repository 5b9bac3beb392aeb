"""Finds the column for each input, whatever the case, spacing and hints in its heading."""

from __future__ import annotations

import re
from collections.abc import Sequence

from provisions.diagnostics import ExtractError, closest, listed, quoted, suggest
from provisions.extracts.columns import Column, Reading
from provisions.extracts.sheets import Sheet
from provisions.messages import Message, Part, Place, Remedy, Setting, together

# Only hints about spelling are dropped. Salary (monthly) or Salary (000s) is not the salary.
_HINT = r"[dmy]{1,4}(?:[-/. ]?[dmy]{1,4}){2}|%|y(?:es)?/no?|true/false"
# Words are hints only in brackets. Pay date is not the pay.
_WORDS = r"per ?cent|date|text|iso|optional|required|y(?:ea)?rs"


def squeezed(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading).casefold()


class Headings:
    def __init__(self, columns: Sequence[Column], reading: Reading) -> None:
        self._columns, self._mapping = columns, reading.mapping
        hint = "|".join((_HINT, *map(re.escape, reading.currency.symbols)))
        self._bracketed = re.compile(rf"\s*[(\[]\s*(?:{hint}|{_WORDS})\s*[)\]]", re.IGNORECASE)
        self._hints = re.compile(rf"{self._bracketed.pattern}|\s+(?:{hint})\s*$", re.IGNORECASE)
        self._known = {
            squeezed(name): column.name
            for column in columns
            for name in (*self._names(column), self._mapping.get(column.name, ""))
        }

    @staticmethod
    def _names(column: Column) -> tuple[str, ...]:
        return (column.name, *column.also, column.title)

    def _forms(self, heading: str) -> set[str]:
        heading = heading[:300]
        if (whole := squeezed(heading)) and whole in self._known:
            return {whole}
        return {
            squeezed(each) for each in (heading, self._bracketed.sub("", heading), self._hints.sub("", heading))
        } - {""}

    def recognise(self, row: Sequence[str]) -> int:
        return len({self._known[form] for cell in row for form in self._forms(cell) if form in self._known})

    def position(self, sheet: Sheet, wanted: str, purpose: Setting | str) -> int:
        """The column that the user has named."""
        found = [k for k, heading in enumerate(sheet.headings) if heading == wanted]
        found = found or [k for k, heading in enumerate(sheet.headings) if squeezed(wanted) in self._forms(heading)]
        if not found:
            hint = suggest(wanted, filter(None, sheet.headings))
            raise ExtractError.of(
                "unknown-column",
                Place(sheet.name),
                f" has no column {quoted(wanted)}, which ",
                purpose,
                f" names. {hint}",
            )
        return self._only(sheet, found, wanted)

    def _only(self, sheet: Sheet, found: list[int], name: str) -> int:
        if len(found) > 1:
            rivals = " and ".join(f"{quoted(sheet.headings[k])} (column {k + 1})" for k in found)
            raise ExtractError.of(
                "repeated-column",
                Place(sheet.name),
                f" has more than one column for '{name}': {rivals}. Rename or remove one",
                Remedy(", or choose between different headings with ", Setting("columns")),
                ".",
            )
        return found[0]

    def match(self, sheet: Sheet) -> dict[str, int]:
        """The position of each column that is there."""
        mapped = {
            c.name: self.position(sheet, self._mapping[c.name], Setting("columns"))
            for c in self._columns
            if c.name in self._mapping
        }
        forms = [set() if k in mapped.values() else self._forms(heading) for k, heading in enumerate(sheet.headings)]
        positions = dict(mapped)
        for column in self._columns:
            names = set(map(squeezed, self._names(column)))
            if column.name not in mapped and (found := [k for k, each in enumerate(forms) if each & names]):
                positions[column.name] = self._only(sheet, found, column.name)
        self._report_absent(sheet, positions)
        return positions

    def _report_absent(self, sheet: Sheet, positions: dict[str, int]) -> None:
        spare = [heading for k, heading in enumerate(sheet.headings) if heading and k not in positions.values()]
        missing = []
        for column in (column for column in self._columns if column.name not in positions):
            near = self._near_miss(column, spare)
            hint: list[Part] = []
            if near:
                mapping = Setting("columns", key=column.name, value=near)
                hint = [f" Did you mean {quoted(near)}?", Remedy(" If so, add ", mapping, ".")]
            lack = Place(sheet.name, field=column.name), f" has no column for '{column.name}'"
            if column.required:
                missing.append(Message("missing-column", *lack, ".", *hint))
            elif near or (column.default is not None and (sheet.unit == "line" or spare)):
                outcome = "it is blank" if column.default is None else "it takes its default"
                sheet.notices.append(Message("column-absent", *lack, f", so {outcome}.", *hint))
        if missing:
            present = listed(quoted(each) for each in sheet.headings if each) or "none"
            mapping = Setting("columns", key="INPUT", placeholder="COLUMN")
            advice = Remedy(f"\nIts headings are: {present}. Rename one, or point to it with ", mapping, ".")
            raise ExtractError.of("missing-column", together(missing, "\n"), advice)

    def _near_miss(self, column: Column, spare: Sequence[str]) -> str | None:
        by_form = {squeezed(heading): heading for heading in spare}
        for name in filter(None, map(squeezed, self._names(column))):
            if near := closest(name, by_form, 0.75):
                return by_form[near]
            if within := [form for form in by_form if len(form) > 1 and (name in form or name.endswith(form))]:
                return by_form[within[0]]
        return None
