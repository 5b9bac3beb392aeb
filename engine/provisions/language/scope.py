"""What the names in a formula can mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from provisions.values.conventions import Conventions
from provisions.values.types import NEVER, Type


@dataclass(frozen=True)
class Symbol:
    """A `broken` name has a mistake of its own, so its uses are not checked."""

    name: str
    kind: Literal["input", "field", "provision", "table", "history", "broken"]
    type: Type = NEVER
    parameters: Mapping[str, Type] = field(default_factory=dict)
    history: str | None = None


@dataclass(frozen=True)
class Scope:
    symbols: Mapping[str, Symbol]
    # Several histories may have a field of one name.
    fields: Mapping[str, Sequence[Symbol]] = field(default_factory=dict)
    conventions: Conventions = field(default_factory=Conventions)
    parameters: Mapping[str, Type] = field(default_factory=dict)
    per: str | None = None

    def names(self) -> list[str]:
        return [*self.parameters, *self.symbols, *self.fields]
