"""Puts the notices from a file's pieces in the order that one reading of the whole would give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from provisions.extracts.cells.conversion import LAYOUT_ADVICE
from provisions.messages import Message

_OF_A_COLUMN = ("century-assumed", "serial-dates", "layout-could-help")
# Any other notice is about the headings, which are looked at between these two.
_STAGES = {"encoding-assumed": -1, "totals-line": 1}


def in_reading_order(notices: Iterable[Message], columns: Sequence[str]) -> list[Message]:
    """Each once. `columns` are the names of the inputs or fields, in the order in which they are converted."""

    def rank(notice: Message) -> tuple[int, ...]:
        if notice.code in _OF_A_COLUMN and notice.place and notice.place.field in columns:
            advice = (k for k, (doubt, _) in enumerate(LAYOUT_ADVICE.values()) if doubt in str(notice))
            return 2, columns.index(notice.place.field), _OF_A_COLUMN.index(notice.code), next(advice, 0)
        return (_STAGES.get(notice.code, 0),)

    return sorted(dict.fromkeys(notices), key=rank)
