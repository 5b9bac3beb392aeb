"""How much work one member may take, in either evaluator."""

from __future__ import annotations

from provisions.language import core, tree
from provisions.values.faults import Fault
from provisions.values.types import Kind

# Work is counted for each member: one for a step of a fold, and RULE_WORK for working out a rule.
RULE_WORK = 10
# Folding a list that is already there is quicker still.
ITEMS_FOR_EACH_UNIT = 4
# A power that need not be whole takes a logarithm, to 60 digits.
POWER_WORK = 20
# A step of a `for` that has `accrue` or `assuming` in it.
SLOW_STEP_WORK = 5
MOST_WORK = 1_000_000


def work_of(call: tree.Call | core.Primitive) -> int:
    """Most operations are too quick to be counted apart from the step or rule that they are in."""
    return POWER_WORK if call.builtin.name == "^" and call.arguments[1].type.kind is not Kind.INTEGER else 0


def step_work(fold: tree.Node) -> int:
    return SLOW_STEP_WORK if isinstance(fold, tree.Loop) and fold.has_slow_steps else 1


class Overworked(Fault):
    def __init__(self) -> None:
        super().__init__(
            "too-much-work",
            f"this member needs more than the limit of {MOST_WORK:,} steps of work. Look for folds within folds over "
            "long histories, or provisions with parameters that each call the next several times",
        )
