"""The types of the rule language, and which may stand for which."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from provisions.values.periods import Period

Value: TypeAlias = Fraction | date | Period | bool | str | tuple[Any, ...]
# Which way a figure must move for the member to gain.
Better: TypeAlias = Literal["higher", "lower", "neither"]


class Kind(StrEnum):
    MONEY = "money"
    PERCENT = "percent"
    NUMBER = "number"
    INTEGER = "integer"
    DATE = "date"
    PERIOD = "period"
    BOOLEAN = "boolean"
    TEXT = "text"
    CHOICE = "choice"
    LIST = "list"
    # The type of error(...), and of a formula whose mistake is already reported. It fits anywhere.
    NEVER = "never"


_IN_WORDS = {
    Kind.MONEY: "money",
    Kind.PERCENT: "a percentage",
    Kind.NUMBER: "a number",
    Kind.INTEGER: "a whole number",
    Kind.DATE: "a date",
    Kind.PERIOD: "a period",
    Kind.BOOLEAN: "true or false",
    Kind.TEXT: "text",
    Kind.CHOICE: "a choice",
    Kind.LIST: "a list",
    Kind.NEVER: "an error",
}


@dataclass(frozen=True)
class Type:
    kind: Kind
    item: Type | None = None
    # Every value that it can have, where those are known: a choice's options, or the words in quotes.
    choices: tuple[str, ...] = ()
    # A figure written with no unit, as in max(pay, 0), may stand for money.
    bare: bool = False

    @property
    def single(self) -> Type:
        """The type of a list's items, or else itself."""
        return self.item or self

    @property
    def plain(self) -> bool:
        return self.kind in (Kind.PERCENT, Kind.NUMBER, Kind.INTEGER)

    @property
    def numeric(self) -> bool:
        return self.plain or self.kind is Kind.MONEY

    @property
    def textual(self) -> bool:
        return self.kind in (Kind.TEXT, Kind.CHOICE)

    @property
    def ordered(self) -> bool:
        return self.numeric or self.kind in (Kind.DATE, Kind.PERIOD)

    def __str__(self) -> str:
        return f"a list of {self.item.kind} values" if self.item else _IN_WORDS[self.kind]

    def accepts(self, actual: Type) -> bool:
        if Kind.NEVER in (self.kind, actual.kind):
            return True
        match self.kind:
            case Kind.MONEY:
                return actual.kind is Kind.MONEY or actual.bare
            case Kind.NUMBER | Kind.PERCENT:
                return actual.plain
            case Kind.TEXT:
                return actual.textual
            case Kind.CHOICE:
                return bool(actual.choices) and set(actual.choices) <= set(self.choices)
            case Kind.LIST:
                return self.item is not None and actual.item is not None and self.item.accepts(actual.item)
        return self.kind is actual.kind


MONEY = Type(Kind.MONEY)
PERCENT = Type(Kind.PERCENT)
NUMBER = Type(Kind.NUMBER)
INTEGER = Type(Kind.INTEGER)
DATE = Type(Kind.DATE)
PERIOD = Type(Kind.PERIOD)
BOOLEAN = Type(Kind.BOOLEAN)
TEXT = Type(Kind.TEXT)
NEVER = Type(Kind.NEVER)


def list_of(item: Type) -> Type:
    return Type(Kind.LIST, item)


def common_type(types: Sequence[Type]) -> Type | None:
    """The one type that all of `types` can be taken as, if there is one."""
    types = [each for each in types if each.kind is not Kind.NEVER]
    if not types:
        return NEVER
    kinds = {each.kind for each in types}
    if all(each.plain for each in types):
        kind = next(kind for kind in (Kind.PERCENT, Kind.NUMBER, Kind.INTEGER) if kind in kinds)
        return Type(kind, bare=all(each.bare for each in types))
    if all(MONEY.accepts(each) for each in types):
        return MONEY
    if all(each.textual for each in types):
        choices = dict.fromkeys(choice for each in types for choice in each.choices)
        return Type(Kind.TEXT, choices=tuple(choices)) if all(each.choices for each in types) else TEXT
    if kinds == {Kind.LIST}:
        item = common_type([each.item for each in types if each.item])
        return item and list_of(item)
    return types[0] if len(kinds) == 1 else None
