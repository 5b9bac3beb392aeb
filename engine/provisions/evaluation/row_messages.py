"""Why each row of results is not `ok`, kept as data beside the frame."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from provisions.messages import Message, Wording
from provisions.values.faults import Array


@dataclass(frozen=True)
class RowMessages:
    """`rows` has each row's index in `messages`. A row with nothing to say has an empty message."""

    messages: list[Message]
    rows: Array

    @staticmethod
    def joined(pieces: Sequence[RowMessages]) -> RowMessages:
        starts = np.cumsum([0, *(len(each.messages) for each in pieces)])
        rows = np.concatenate([each.rows + start for each, start in zip(pieces, starts, strict=False)])
        return RowMessages([message for each in pieces for message in each.messages], rows)

    @property
    def name_settings(self) -> bool:
        return any(each.settings for each in self.messages)

    def of(self, row: int) -> Message:
        return self.messages[int(self.rows[row])]

    def texts(self, wording: Wording) -> pl.Series:
        return self._column([each.worded(wording) for each in self.messages])

    def codes(self) -> pl.Series:
        return self._column([each.code for each in self.messages])

    def _column(self, texts: list[str]) -> pl.Series:
        return pl.Series([each or None for each in texts], dtype=pl.String).gather(self.rows)
