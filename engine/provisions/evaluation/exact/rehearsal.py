"""Goes through a member's working with its long inner folds counted but not done, to learn early that it is too long.

It follows branches and chains that a forecast cannot. Whatever needs the result of such a fold is left out, so the
count is never more than the real one.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from provisions.evaluation.exact.evaluating import Evaluating
from provisions.evaluation.ranged_loops import ranged
from provisions.evaluation.work_limit import RULE_WORK, Overworked
from provisions.language import tree
from provisions.values.faults import Fault


class Rehearsal:
    def __init__(self, most_work: int) -> None:
        self._most_work, self._steps = most_work, 0
        self._counted: set[Hashable] = set()
        self.is_too_long = False

    def pass_over(self, working: Evaluating, fold: tree.Fold | tree.Loop, steps: Sequence[Any]) -> None:
        """Raises a `Fault` in place of the fold's result, if the fold is one to count."""
        parts = [part for part in (fold.where, fold.value) if part]
        if any(isinstance(each, tree.Fold | tree.Loop) for part in parts for each in part.walk()):
            return
        if isinstance(fold, tree.Loop) and ranged(fold):
            return
        # What fails is not always remembered, so the same fold may come again.
        context = working.context
        arguments = context.worked.request.arguments if any(part.uses_parameters for part in parts) else ()
        places = (context.steps[cursor] for cursor in sorted(fold.cursors))
        if (key := (fold, context.day, context.case, arguments, *places)) not in self._counted:
            self._counted.add(key)
            self._steps += len(steps)
        if self._steps + RULE_WORK * len(working.done) > self._most_work:
            self.is_too_long, working.work_left = True, -1
            raise Overworked
        raise Fault("not-worked-out", "it was only counted")
