"""Why each row of results is not `ok`, kept as data beside the frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from provisions.evaluation.fault_wording import at
from provisions.extracts.text.row_faults import RowFaults
from provisions.extracts.text.sheets import FILE_SHIFT
from provisions.messages import Message, Place, Wording, together
from provisions.values.faults import Array


@dataclass
class Lines:
    """A place for each row that has one: the file at `which`, unless that is 0, and the line in it."""

    which: Array
    lines: Array
    files: list[Place] = field(default_factory=lambda: [Place()])

    @staticmethod
    def none(size: int) -> Lines:
        return Lines(np.zeros(size, np.int32), np.zeros(size, np.int64))

    @staticmethod
    def joined(pieces: Sequence[Lines]) -> Lines:
        starts = np.cumsum([0, *(len(each.files) for each in pieces)], dtype=np.int32)
        which = [each.which + start * (each.which > 0) for each, start in zip(pieces, starts, strict=False)]
        files = [file for each in pieces for file in each.files]
        return Lines(np.concatenate(which), np.concatenate([each.lines for each in pieces]), files)

    def add(self, rows: Array, lines: Array, place_of: Callable[[int], Place]) -> None:
        """`lines` are as a `Sheet` has them."""
        numbers, which = np.unique(lines >> FILE_SHIFT, return_inverse=True)
        self.which[rows], self.lines[rows] = which + len(self.files), lines % (1 << FILE_SHIFT)
        self.files += [place_of(number << FILE_SHIFT) for number in numbers.tolist()]

    def of(self, row: int) -> Place | None:
        return self.files[self.which[row]]._replace(line=int(self.lines[row])) if self.which[row] else None

    def before(self, texts: pl.Series) -> pl.Series:
        if not self.which.any():
            return texts
        starts = pl.Series([None, *(str(each._replace(line=1))[:-1] for each in self.files[1:])], dtype=pl.String)
        placed = pl.concat_str(starts.gather(self.which), pl.Series(self.lines), pl.lit(": "), texts)
        return pl.select(placed.fill_null(texts)).to_series()


@dataclass
class RowMessages:
    """`rows` has each row's index in `messages`. A row with nothing to say has an empty message.

    Many rows can share a message, since the lines that start it may be kept apart: a record's, and then the member's.
    For a row among the `faults`, the one in `messages` only stands in for its own, with a cause of the same kind.
    """

    messages: list[Message]
    rows: Array
    places: tuple[Lines, Lines]
    faults: RowFaults

    @staticmethod
    def joined(pieces: Sequence[RowMessages]) -> RowMessages:
        starts = np.cumsum([0, *(len(each.messages) for each in pieces)])
        rows = np.concatenate([each.rows + start for each, start in zip(pieces, starts, strict=False)])
        records, members = (Lines.joined([each.places[k] for each in pieces]) for k in (0, 1))
        first_rows = np.cumsum([0, *(len(each.rows) for each in pieces)]).tolist()
        faults = RowFaults.joined(zip(first_rows, (each.faults for each in pieces), strict=False))
        return RowMessages([message for each in pieces for message in each.messages], rows, (records, members), faults)

    @property
    def name_settings(self) -> bool:
        return any(each.settings for each in self.messages) or any(each.cause.settings for each in self.faults.kinds)

    def of(self, row: int) -> Message:
        if causes := self.faults.get(row):
            return together(causes)
        records, members = self.places
        return at(members.of(row), at(records.of(row), self.messages[int(self.rows[row])]))

    def texts(self, wording: Wording) -> pl.Series:
        records, members = self.places
        texts = members.before(records.before(self._for_each_row([each.worded(wording) for each in self.messages])))
        return texts.scatter(self.faults.rows, self.faults.texts(wording)) if self.faults else texts

    def codes(self) -> pl.Series:
        return self._for_each_row([each.code for each in self.messages])

    def _for_each_row(self, texts: list[str]) -> pl.Series:
        return pl.Series([each or None for each in texts], dtype=pl.String).gather(self.rows)
