"""What a plan says of a table and of its file, and the edits that would have it say more."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

from provisions import edits
from provisions.diagnostics import Diagnostics, Rewrite, Text, quoted, suggest
from provisions.documents.format import models
from provisions.documents.plan import Rule
from provisions.documents.resolving.table_files.cells import Area, Unreadable
from provisions.documents.resolving.table_files.labels import looks_like, month_number, read_label
from provisions.documents.resolving.table_files.words import times_in, vocabulary
from provisions.extracts.columns import Reading
from provisions.extracts.text.heading_rows import HEADING_SEARCH
from provisions.values.literals import BadValue, parse_literal
from provisions.values.tables import BandEnd, Key
from provisions.values.types import DATE, INTEGER, NUMBER, Kind

# A key of years and months is read as these two, and then put together.
YEARS, MONTHS = Key("years", INTEGER, "exact", title="Age"), Key("months", INTEGER, "exact")
# So is a date, in a grid with the names of months.
YEAR, MONTH = Key("year", INTEGER, "exact"), Key("month", INTEGER, "exact")
BAND_ENDS = {
    "from": "If each band starts at its figure",
    "over": "If each band starts just above its figure",
    "up_to": "If each figure is the top of its band",
    "under": "If each band ends just below its figure",
}
# A bare figure for a period is in years.
_AS_PERIODS = {"1": "years", "1/12": "months"}


@dataclass(eq=False)
class Column:
    """A key, or the values, with the plan's settings for it. It may be only the years or the months of a key."""

    key: Key
    part_of: Column | None = None
    column: str | None = None
    multiply_by: Fraction | None = None
    bands: BandEnd | None = None
    written_as: str | None = None
    # 5.2 means 5.2%, as the file's own words say.
    in_points: bool = False

    def __post_init__(self) -> None:
        self.name, self.is_banded, self.whole = self.key.name, self.key.match == "band", self.part_of or self
        # 1.5 thousands is a whole number, and 5.2 hundredths is a percentage.
        is_scaled = self.multiply_by and self.key.type.kind in (Kind.INTEGER, Kind.PERCENT)
        self.type = NUMBER if is_scaled else self.key.type
        self.read = cache(partial(read_label, replace(self.key, type=self.type), self.written_as))
        self.is_age = self.type.plain and "age" in vocabulary(self.name) and set(times_in(self.name)) <= {"year"}

    def starts(self, texts: Iterable[str]) -> list[Fraction]:
        """A first look at the figures of a key, before it is known how the file writes them."""
        starts = (re.sub("[£$€]|,(?=[0-9]{3})", "", label.low) for label in map(self.read, texts) if label)
        return [Fraction(each) for each in starts if re.fullmatch(r"[0-9]{1,15}(?:\.[0-9]{1,15})?", each)]

    def is_band(self, text: str) -> bool:
        label = self.read(text)
        return bool(label and (label.is_band or text.endswith(("-", "–"))))


class Wanted:
    def __init__(
        self, rule: Rule, version: models.TableFile, table: models.TableFile, reading: Reading, found: Diagnostics
    ) -> None:
        """`table` has the defaults for its versions."""
        self.rule, self._version, self._found = rule, version, found
        sheet = version.sheet if str(version.file).lower().endswith(".csv") else version.sheet or table.sheet
        self.reading = replace(reading, sheet=sheet)
        self.range, self.layout = version.range or table.range, version.layout or table.layout
        values = Key(rule.name, rule.type, "exact", title=rule.title)
        multiplier = self._multiplier(version.multiply_by or table.multiply_by, values)
        self.values = Column(values, None, version.column or table.column, multiplier)
        self.whole_keys = [self._of_key(key, table) for key in rule.keys]
        # As the file has them.
        self.keys = list(self.whole_keys)
        names = [key.name for key in rule.keys]
        for name in (*version.key_columns, *table.key_columns):
            if name not in names:
                found.error("name", f"the table has no key {quoted(name)}", name.span, suggest(name, names))

    def _of_key(self, key: Key, table: models.TableFile) -> Column:
        said: dict[str, Any] = {}
        for name, model in (*table.key_columns.items(), *self._version.key_columns.items()):
            if name != key.name:
                continue
            said |= {field: value for field, value in model if value is not None}
            if model.bands and key.match != "band":
                self._found.error("shape", "'bands' is only for a key with 'match: band'", name.span)
            if model.written_as == "years_and_months" and key.type.kind not in (Kind.NUMBER, Kind.PERIOD):
                self._found.error("shape", "'written_as' is only for a number or a period", name.span)
            elif model.written_as not in (None, "years_and_months") and key.type.kind is not Kind.PERIOD:
                advice = "For a number, give 'multiply_by', such as 1/12."
                self._found.error("shape", f"'written_as: {model.written_as}' is only for a period", name.span, advice)
        multiplier = said.pop("multiply_by", None)
        if key.type.kind is Kind.PERIOD and multiplier in _AS_PERIODS:
            said.setdefault("written_as", _AS_PERIODS[multiplier])
            multiplier = None
        return Column(key, multiply_by=self._multiplier(multiplier, key), **said)

    def _multiplier(self, text: Text | None, key: Key) -> Fraction | None:
        if text is None:
            return None
        try:
            figure = parse_literal(text, NUMBER)
        except BadValue:
            figure = None
        if not key.type.numeric:
            advice = "A key's unit is given as in 'written_as: days'." if key.type.kind is Kind.PERIOD else ""
            self._found.error("type", f"{key.type} cannot be multiplied", text.span, advice)
        elif not isinstance(figure, Fraction) or figure <= 0:
            self._found.error("value", "'multiply_by' needs a number above 0, such as 1000 or 1/1000", text.span)
        else:
            return figure
        return None

    def split_key(self, areas: list[Area]) -> None:
        """Puts two columns in the place of a key that the file gives in two parts."""
        key, parts = self._date_by_month_names(areas), (YEAR, MONTH)
        if not key and self.layout == "years_by_months":
            key, parts = self._key_in_months(), (YEARS, MONTHS)
        if key:
            has_unit = key.multiply_by not in (None, 1) or key.written_as in ("months", "weeks", "days")
            if has_unit or key.bands not in (None, "from"):
                raise Unreadable("has a key in years and months, which takes no 'bands', 'multiply_by' or other unit")
            self.keys.remove(key)
            self.keys += [Column(part, key) for part in parts]

    def _key_in_months(self) -> Column:
        periods = [key for key in self.keys if key.type.kind is Kind.PERIOD]
        counts = [key for key in self.keys if key.key.type.kind in (Kind.INTEGER, Kind.NUMBER)]
        counts = [key for key in counts if set(times_in(key.name)) <= {"month"}]
        in_months = [key for key in counts if set(times_in(f"{key.name} {key.key.title}")) == {"month"}]
        if found := in_months or periods or [key for key in counts if key.name != "age"]:
            return found[-1]
        raise Unreadable("has 'layout: years_by_months', which needs a key that is a period, or a number of months")

    def _date_by_month_names(self, areas: list[Area]) -> Column | None:
        """The key that is a date, if the file has years and the names of months in place of dates."""
        dates = [key for key in self.keys if key.type.kind is Kind.DATE]
        if len(dates) != 1 or any(key.name in ("year", "month") and key not in dates for key in self.keys):
            return None
        texts = {text for area in areas for row in area.rows[:HEADING_SEARCH] for text in row}
        months = set(map(month_number, texts)) - {None}
        days = [text for text in texts if len(months) > 1 and not text.isdigit() and looks_like(text, DATE)]
        return dates[0] if len(months) > 1 and (len(days) < len(months) or self.layout == "years_by_months") else None

    def other(self, key: Column) -> Column:
        """Of the two keys."""
        return self.keys[1 - self.keys.index(key)]

    def is_figure(self, text: str) -> bool:
        """Whether it could be one of the values."""
        if looks_like(text, self.values.type):
            return True
        return self.values.type.numeric and (looks_like(text, NUMBER) or text.casefold() == "nil")

    def rewrite(self, condition: str, of: Column, **settings: str) -> Rewrite:
        """Adds settings for a key, or for the values."""
        written = {name: edits.scalar(value) for name, value in settings.items()}
        text, name = ", ".join(map(": ".join, written.items())), of.whole.name
        block: Any = self._version.block
        if of is not self.values:
            whole, text = f"{{{text}}}", f"key_columns: {{{name}: {{{text}}}}}"
            if "key_columns" not in block:
                written = {"key_columns": f"{{{name}: {whole}}}"}
            elif name not in (block := block["key_columns"]):
                written = {name: whole}
            else:
                block = block[name]
        if not block:
            # Between empty braces, only one edit can know where the commas go.
            (first, value), *others = written.items()
            written = {first: ", ".join((value, *map(": ".join, others)))}
        changes = [edit for setting, value in written.items() for edit in edits.with_key(block, setting, value)]
        return Rewrite(f'{condition}, add "{text}".', tuple(changes))
