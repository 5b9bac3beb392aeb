"""What a plan wants of a table, and the blocks of cells in which it is found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from provisions.documents.resolving.table_files.areas import Spot
from provisions.documents.resolving.table_files.names import (
    Names,
)
from provisions.documents.resolving.table_files.spellings import (
    Labels,
    is_nil,
    looks_like,
)
from provisions.extracts.columns import Reading
from provisions.values.tables import Key
from provisions.values.types import NUMBER, Type


class Wanted:
    """What the plan says about the table."""

    def __init__(
        self, name: str, keys: Sequence[Key], value_type: Type, layout: str | None, column: str | None, reading: Reading
    ) -> None:
        self.name, self.keys, self.type, self.layout, self.column = name, keys, value_type, layout, column
        self.reading = reading
        self.labels = [Labels(key) for key in keys]
        self.names = Names(keys, self.labels, reading)

    def is_figure(self, text: str) -> bool:
        return (
            looks_like(text, self.type) or (self.type.numeric and looks_like(text, NUMBER)) or is_nil(text, self.type)
        )


@dataclass
class Block:
    """A heading row's share of the columns. A table may be printed as several blocks."""

    row: int
    columns: range
    # The column of each key that runs down, and of the upper end of its bands if they have one.
    down: dict[int, int]
    upper_ends: dict[int, int] = field(default_factory=dict)
    # For each column of values, the headings that give the keys that run across.
    values: dict[int, dict[int, Spot]] = field(default_factory=dict)
    headings: Sequence[str] = ()
    first_row: int = 0
    # Its keys are named in so many words, so a fault beneath it is a fault in the table.
    named: bool = False
    # Why it cannot be read without more from the plan. This follows the file's name.
    doubt: str = ""
    rows: list[int] = field(default_factory=list)

    @property
    def across(self) -> tuple[int, ...]:
        return tuple(next(iter(self.values.values()), ()))


def is_data(block: Block, row: Sequence[Spot], wanted: Wanted) -> bool:
    """Whether it has every key that runs down."""
    for k, c in block.down.items():
        if not wanted.labels[k].read(row[c].text or row[block.upper_ends.get(k, c)].text):
            return False
    return True
