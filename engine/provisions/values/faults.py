"""How a value fails for one member, in each evaluator."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from provisions.messages import Message, Part

# A NumPy array with an entry for each member of a block, or a NumPy scalar that stands for them all.
Array: TypeAlias = Any


class Coded(Exception):
    def __init__(self, code: str, *parts: Part) -> None:
        super().__init__(code, *parts)
        self.message = Message(code, *parts)

    def __str__(self) -> str:
        return self.message


class Fault(Coded):
    """One member's figure cannot be worked out. The message is the cause."""


@dataclass(frozen=True)
class Referred:
    """An array result that does not hold for `rows`. Those hold a harmless value, and go to the exact evaluator."""

    data: Any
    rows: Array
