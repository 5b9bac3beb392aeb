"""A known mistake: its name, and the variants of the plan or extract that a system which made it would have."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from provisions.documents.plan import Calculation, Plan
from provisions.extracts.members import Members

SlipKind: TypeAlias = Literal[
    "amendment", "version", "table", "cap", "rounding", "month_end", "default", "swap", "day", "monthly", "requirement",
    "left_out", "counting", "figure", "pair",
]  # fmt: skip
# These are made in one member's data. The rest are made in a system's rules, and so for every member.
OF_DATA = ("default", "swap", "day", "monthly")


@dataclass(frozen=True, eq=False)
class Variant:
    plan: Plan
    calculation: Calculation
    # The rules, timelines and inputs that differ. `None` means that anything may.
    changed: Sequence[str] | None = None
    misread: Callable[[Members], Members] | None = None
    # It has formulas that the plan does not use, which may need more of the extract.
    other_formulas: bool = False

    def after(self, first: Variant) -> Variant:
        """For one that was made from the plan of `first`."""
        changed = None if self.changed is None or first.changed is None else [*first.changed, *self.changed]
        return replace(self, changed=changed, other_formulas=self.other_formulas or first.other_formulas)


@dataclass(frozen=True, eq=False)
class Slip:
    """It fits a member if any variant does. It is not named where `wider` fits everyone that it does."""

    kind: SlipKind
    name: str
    words: str
    variants: Sequence[Variant] = ()
    wider: Slip | None = None

    def __str__(self) -> str:
        return f"{self.name}: {self.words}"
