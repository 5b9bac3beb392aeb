"""How much work one member may take, in either evaluator."""

from __future__ import annotations

from provisions.diagnostics import ProvisionsError
from provisions.documents.plan import Rule
from provisions.values.faults import Fault

# Work is counted for each member: one for a step of a fold, and RULE_WORK for working out a rule.
RULE_WORK = 10
# Folding a list that is already there is quicker still.
ITEMS_FOR_EACH_UNIT = 4
MOST_WORK = 1_000_000

_CAUSE = (
    f"needs more than the limit of {MOST_WORK:,} steps of work. Look for folds within folds over long histories, "
    "or provisions with parameters that each call the next several times"
)


class Overworked(Fault):
    def __init__(self) -> None:
        super().__init__("too-much-work", f"this member {_CAUSE}")


def too_much_work(rule: Rule) -> ProvisionsError:
    """For a study, which cannot leave a member out."""
    return ProvisionsError.of("too-much-work", f"{rule.span}: one member {_CAUSE}.")
