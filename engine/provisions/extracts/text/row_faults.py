"""What is wrong with the rows of a file, kept in columns. A `Message` is made only for a row that is asked about."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
import polars as pl

from provisions.extracts.text.sheets import FILE_SHIFT, Sheet
from provisions.messages import Message, Place, Wording, together
from provisions.values.faults import Array

_SCHEMA = {"row": pl.Int64, "kind": pl.Int64, "line": pl.Int64, "member": pl.String, "words": pl.String}


class Particular(NamedTuple):
    """A cause that starts with `words` of one row's own. Many rows can share the `rest`, which has the code."""

    words: str
    rest: Message

    @property
    def code(self) -> str:
        return self.rest.code

    @property
    def message(self) -> Message:
        return Message(self.rest.code, self.words, *self.rest.parts)

    @property
    def cause(self) -> str:
        return self.message.cause


RowCause: TypeAlias = Message | Particular


class FaultKind(NamedTuple):
    """What many faults have in common. The place lacks its line and member."""

    place: Place | None
    cause: Message

    def message(self, line: int, member: str | None, words: str | None) -> Message:
        cause = self.cause if words is None else Particular(words, self.cause).message
        if self.place is None:
            return cause
        return Message(cause.code, self.place._replace(line=line, member=member or ""), ": ", cause)

    def round_line(self) -> tuple[str, str, str]:
        """The text of its place before and after the line's number, and for a fault with no line."""
        if self.place is None:
            return "", "", ""
        before = str(self.place._replace(line=1, column=""))
        return before[:-1], f"{self.place._replace(line=1)}: "[len(before) :], f"{self.place}: "


@cache
def _no_faults() -> pl.DataFrame:
    return pl.DataFrame(schema=_SCHEMA)


class RowFaults(Mapping[int, list[Message]]):
    """By row: everything that is wrong with it, each starting with the place. It never changes.

    `table` has a line for each fault, in order of row and then as they were found. Its `kind` is an index in `kinds`.
    """

    def __init__(self, table: pl.DataFrame | None = None, kinds: Sequence[FaultKind] = ()) -> None:
        self._table: pl.DataFrame | None = table if table is not None and table.height else None
        self.kinds: Sequence[FaultKind] = kinds if self else ()

    def __reduce__(self) -> tuple[object, ...]:
        return RowFaults, (self._table, self.kinds)

    @property
    def table(self) -> pl.DataFrame:
        return _no_faults() if self._table is None else self._table

    @staticmethod
    def of(
        sheet: Sheet, causes: Mapping[int, RowCause], members: pl.Series | None, column: str = "", field: str = ""
    ) -> RowFaults:
        """`members` has an identifier for each of the `causes`."""
        lines = sheet.lines[list(causes)].astype(np.int64)
        table, kinds = _tabulated(
            causes,
            (lines >> FILE_SHIFT).tolist(),
            lambda file: sheet.place_of_line(file << FILE_SHIFT)._replace(column=column, field=field),
        )
        table = table.with_columns(line=pl.Series(lines % (1 << FILE_SHIFT)), member=pl.lit(members, pl.String))
        return RowFaults(_in_order(table), kinds)

    @staticmethod
    def as_worded(messages: Mapping[int, Message]) -> RowFaults:
        """For messages that have their places already, or need none."""
        if not messages:
            return RowFaults()
        table, kinds = _tabulated(messages, [0] * len(messages), lambda _: None)
        return RowFaults(_in_order(table), kinds)

    @staticmethod
    def joined(parts: Iterable[tuple[int, RowFaults]]) -> RowFaults:
        """Each part comes with the row at which it starts."""
        tables: list[pl.DataFrame] = []
        kinds: list[FaultKind] = []
        for start, each in parts:
            if each:
                tables.append(each.table.with_columns(pl.col("row") + start, pl.col("kind") + len(kinds)))
                kinds += each.kinds
        return RowFaults(_in_order(pl.concat(tables)), kinds) if tables else RowFaults()

    def __add__(self, later: RowFaults) -> RowFaults:
        return RowFaults.joined([(0, self), (0, later)]) if self and later else self or later

    @cached_property
    def row_of_each(self) -> Array:
        return np.zeros(0, np.int64) if self._table is None else self._table["row"].to_numpy()

    @cached_property
    def starts(self) -> Array:
        """Where each row's faults start in the table."""
        return np.flatnonzero(np.diff(self.row_of_each, prepend=-1))

    @cached_property
    def rows(self) -> Array:
        return self.row_of_each[self.starts]

    def counts_at(self, rows: Array) -> Array:
        return np.searchsorted(self.row_of_each, rows, "right") - np.searchsorted(self.row_of_each, rows)

    def __bool__(self) -> bool:
        return self._table is not None

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[int]:
        yield from self.rows.tolist()

    def __getitem__(self, row: int) -> list[Message]:
        start, stop = self.row_of_each.searchsorted((row, row + 1)).tolist() if self else (0, 0)
        if start == stop:
            raise KeyError(row)
        return [self.message(entry) for entry in range(start, stop)]

    def message(self, entry: int) -> Message:
        """That of one line of the table."""
        _, kind, line, member, words = self.table.row(entry)
        return self.kinds[int(kind)].message(line, member, words)

    def moved(self, rows: Array) -> RowFaults:
        """`rows` has a new row for each line of the table, or a negative number to drop it."""
        if not self:
            return self
        table = self.table.with_columns(row=pl.Series(rows, dtype=pl.Int64)).filter(pl.col("row") >= 0)
        used, kinds = np.unique(table["kind"].to_numpy(), return_inverse=True)
        return RowFaults(_in_order(table.with_columns(kind=kinds)), [self.kinds[k] for k in used.tolist()])

    def at(self, rows: Array) -> RowFaults:
        """Those of some rows, counted afresh."""
        if not self:
            return self
        counts = self.counts_at(rows)
        firsts = np.searchsorted(self.row_of_each, rows) - (np.cumsum(counts) - counts)
        entries = np.repeat(firsts, counts) + np.arange(counts.sum())
        return RowFaults(self.table[entries], self.kinds).moved(np.repeat(np.arange(len(rows)), counts))

    def without(self, rows: Sequence[int]) -> RowFaults:
        return self.moved(np.where(np.isin(self.row_of_each, rows), -1, self.row_of_each)) if self and rows else self

    def ending_with(self, message: Message) -> Array:
        """The rows whose last fault is this one, which has no place."""
        kinds = [k for k, each in enumerate(self.kinds) if each == (None, message)]
        lasts = self.table["kind"].to_numpy()[self.starts + self.counts_at(self.rows) - 1]
        return self.rows[np.isin(lasts, kinds)]

    def naming_file(self) -> RowFaults:
        kinds = [each._replace(place=each.place and each.place._replace(names_file=True)) for each in self.kinds]
        return RowFaults(self._table, kinds)

    def texts(self, wording: Wording) -> pl.Series:
        """For each of `rows`, its faults as `together` words them."""
        pieces = [(*each.round_line(), each.cause.worded(wording)) for each in self.kinds]
        shared = pl.DataFrame(pieces, dict.fromkeys(("before", "after", "lineless", "cause"), pl.String), orient="row")
        numbered = pl.when(pl.col("line") > 0).then(pl.concat_str("before", "line", "after")).otherwise("lineless")
        table = self.table.hstack(shared[self.table["kind"]])
        table = table.select("row", text=pl.concat_str(numbered, "words", "cause", ignore_nulls=True))
        if len(self) < table.height:
            table = table.group_by("row", maintain_order=True).agg("text").select(pl.col("text").list.join("; "))
        return table["text"]


def _tabulated(
    causes: Mapping[int, RowCause], files: Sequence[int], place_in: Callable[[int], Place | None]
) -> tuple[pl.DataFrame, list[FaultKind]]:
    known: dict[tuple[int, str, Message], int] = {}
    shared = (each if isinstance(each, Message) else each.rest for each in causes.values())
    kinds = [known.setdefault((file, each.code, each), len(known)) for file, each in zip(files, shared, strict=True)]
    words = [None if isinstance(each, Message) else each.words for each in causes.values()]
    table = pl.DataFrame([list(causes), kinds, [0] * len(kinds), [None] * len(kinds), words], _SCHEMA, orient="col")
    return table, [FaultKind(place_in(file), cause) for file, _, cause in known]


def _in_order(table: pl.DataFrame) -> pl.DataFrame:
    return table if table["row"].is_sorted() else table.sort("row", maintain_order=True)


class Strays:
    """Records that belong to no member, each with its place."""

    def __init__(self, *pieces: RowFaults) -> None:
        self._pieces = tuple(filter(None, pieces))

    def __add__(self, later: Strays) -> Strays:
        return Strays(*self._pieces, *later._pieces)

    def __len__(self) -> int:
        return sum(map(len, self._pieces))

    def __iter__(self) -> Iterator[Message]:
        return map(together, chain.from_iterable(each.values() for each in self._pieces))

    def texts(self, wording: Wording) -> pl.Series:
        return pl.concat([pl.Series(dtype=pl.String), *(each.texts(wording) for each in self._pieces)])
