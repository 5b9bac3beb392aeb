"""How a value fails for one member, in each evaluator."""

from dataclasses import dataclass
from typing import Any, TypeAlias

# A NumPy array with an entry for each member of a block, or a NumPy scalar that stands for them all.
Array: TypeAlias = Any


class Fault(Exception):
    """One member's figure cannot be worked out. The message is the cause."""


@dataclass(frozen=True)
class Referred:
    """An array result that does not hold for `rows`. Those hold a harmless value, and go to the exact evaluator."""

    data: Any
    rows: Array
