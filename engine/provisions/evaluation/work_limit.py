"""How much work one member may take, in either evaluator."""

from __future__ import annotations

from provisions.diagnostics import ProvisionsError
from provisions.documents.plan import Rule

# Work is counted for each member: one for a step of a fold, and RULE_WORK for working out a rule.
RULE_WORK = 10
MOST_WORK = 1_000_000


def too_much_work(rule: Rule | None) -> ProvisionsError:
    return ProvisionsError.of(
        "too-much-work",
        f"{f'{rule.span}: ' if rule else ''}one member needs more than the limit of {MOST_WORK:,} steps of work. "
        "Look for folds within folds, or provisions with parameters that each call the next several times.",
    )
