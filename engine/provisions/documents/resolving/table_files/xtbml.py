"""XTbML, in which the Society of Actuaries publishes its tables of rates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from xml.parsers import expat

from provisions.diagnostics import ExtractError, counted, listed, quoted
from provisions.documents.resolving.table_files.areas import Spot
from provisions.documents.resolving.table_files.entries import Entries, Entry, with_ultimate
from provisions.documents.resolving.table_files.spellings import words_of
from provisions.messages import Place
from provisions.values.tables import Key

_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:[^<]*<){0,20}?XTbML\b")


@dataclass
class _Table:
    axes: list[str] = field(default_factory=list)
    scaling: str = "0"
    entries: list[Entry] = field(default_factory=list)


def is_xtbml(content: bytes) -> bool:
    return bool(_START.match(content[:4000]))


def read_xtbml(name: str, content: bytes, keys: Sequence[Key], sheet: str | None) -> Entries:
    """`sheet` picks one of several tables: by its number, or as 'select' or 'ultimate'."""
    tables = _Parser(name).tables(content)
    is_select = [len(each.axes) for each in tables] == [2, 1] and all(each.axes[0].lower() == "age" for each in tables)
    choices = {str(number): table for number, table in enumerate(tables, 1)}
    if is_select:
        choices |= {"select": tables[0], "ultimate": tables[1]}
    whole = sheet is None and is_select and len(keys) == 2
    if (
        table := tables[0] if whole or (sheet is None and len(tables) == 1) else choices.get(str(sheet).lower())
    ) is None:
        each = (f"{number} (by {' and '.join(table.axes).lower()})" for number, table in enumerate(tables, 1))
        raise ExtractError.of(
            "sheet-unclear",
            Place(name),
            f" holds {counted(len(tables), 'table')}: {listed(each)}. Name one with 'sheet:'",
        )
    if scaled := [each.scaling for each in (tables if whole else [table]) if each.scaling.strip("0.")]:
        raise ExtractError.of("bad-table", Place(name), f" has the scaling factor {quoted(scaled[0])}; only 0 is read")
    order = _axis_of_each_key(name, table, keys, is_select)
    rows = [Entry(tuple(entry.keys[axis] for axis in order), entry.value) for entry in table.entries]
    if whole:
        rows = with_ultimate(name, rows, [(entry.keys[0], entry.value) for entry in tables[1].entries], order.index(0))
    part = "select and ultimate rates" if whole else f"table {tables.index(table) + 1}" * (len(tables) > 1)
    return Entries(
        rows, {k: table.axes[axis] for k, axis in enumerate(order)}, order.index(1) if 1 in order else None, part
    )


def _axis_of_each_key(name: str, table: _Table, keys: Sequence[Key], is_select: bool) -> list[int]:
    by = f" has rates by {' and '.join(table.axes).lower()}"
    if len(table.axes) != len(keys):
        raise ExtractError.of("bad-table", Place(name), f"{by}, but the table has {counted(len(keys), 'key')}")
    words = [set(words_of(f"{key.name} {key.title}")) for key in keys]
    if len(keys) == 1:
        axis, own = ({"age", "duration"} & each for each in (set(words_of(table.axes[0])), words[0]))
        if axis and own and not axis & own:
            raise ExtractError.of("bad-table", Place(name), f"{by}, but the table's key is '{keys[0].name}'")
        return [0]
    if is_select and any("attained" in each for each in words):
        raise ExtractError.of(
            "bad-table", Place(name), f"{by}, where the age is that at entry and not the age attained"
        )
    fits = [[axis for axis, title in enumerate(table.axes) if set(words_of(title)) <= each] for each in words]
    order = [each[0] if len(each) == 1 else None for each in fits]
    spare = [axis for axis in range(len(keys)) if axis not in order]
    if len(spare) != order.count(None) or len(spare) > 1:
        raise ExtractError.of("table-unclear", Place(name), f"{by}; use those words in the keys' names or titles")
    return [spare[0] if axis is None else axis for axis in order]


class _Parser:
    """Keeps the line of each rate, which an explanation cites."""

    def __init__(self, name: str) -> None:
        self._name, self._parser = name, expat.ParserCreate()
        self._tables: list[_Table] = []
        # The position on each axis that encloses the element being read.
        self._positions: list[str | None] = []
        self._text: list[str] = []

    def tables(self, content: bytes) -> list[_Table]:
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._text.append, self._refuse_declarations
        try:
            parser.Parse(content, True)
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise ExtractError.of("damaged", Place(self._name), f" is not well-formed XML ({error})") from None
        for table in self._tables:
            # An axis with a single position may be declared, and then left out of the values.
            del table.axes[max((len(entry.keys) for entry in table.entries), default=0) :]
            if not table.axes or any(len(entry.keys) != len(table.axes) for entry in table.entries):
                raise ExtractError.of("bad-table", Place(self._name), " has a table whose rates do not fit its axes")
        if not self._tables:
            raise ExtractError.of("empty", Place(self._name), " has no table of rates")
        return self._tables

    def _refuse_declarations(self, *_: object) -> None:
        raise ExtractError.of("bad-table", Place(self._name), " has a DOCTYPE, which XTbML does not use")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        if tag == "Table":
            self._tables.append(_Table())
        elif tag in ("Axis", "Y"):
            self._positions.append(attributes.get("t"))

    def _end(self, tag: str) -> None:
        text, line = "".join(self._text).strip(), self._parser.CurrentLineNumber
        table = self._tables[-1] if self._tables else _Table()
        if tag == "AxisName":
            table.axes.append(text)
        elif tag == "ScalingFactor":
            table.scaling = text
        elif tag == "Y":
            keys = tuple(Spot(each.strip(), True, line) for each in self._positions if each is not None)
            table.entries.append(Entry(keys, Spot(text, True, line)))
        if tag in ("Axis", "Y"):
            self._positions.pop()
