"""Work that a fold is sure to need, so that a member who is far past the limit is told so at once."""

from __future__ import annotations

from provisions.evaluation.exact.evaluating import Evaluating
from provisions.evaluation.ranged_loops import is_remembered, ranged
from provisions.evaluation.work_limit import RULE_WORK
from provisions.language import tree
from provisions.language.tree import Node


def least_work(working: Evaluating, fold: tree.Fold | tree.Loop, cursor: str, steps: int) -> int:
    """It counts nothing that a branch might skip, or that may have been worked out already."""
    begun = {request.rule.name for request in working.done if request.rule.per}
    lengths = {name: len(records) for name, records in working.member.records.items()}
    lengths |= {fold.over: steps} if fold.over else {}
    total, waiting = 0, [(fold.where or fold.value, cursor, steps)]
    while waiting:
        node, fresh, times = waiting.pop()
        parts: tuple[Node, ...] = ()
        match node:
            case tree.Call():
                parts = node.arguments
            case tree.Logical() | tree.Conditional():
                parts = node.children[:1]
            case tree.Fold() | tree.Loop() if node.over in lengths and not _may_skip_steps(node):
                times *= lengths[str(node.over)]
                total += times
                waiting.append((node.where or node.value, "", times))
            case tree.Use() if node.history and node.cursor == fresh and not node.arguments and node.name not in begun:
                begun.add(node.name)
                total += times * RULE_WORK
                stretches = working.plan.rules[node.name].in_force
                if len(stretches) == 1 and isinstance(body := stretches[0].version.body, Node):
                    waiting.append((body, node.history, times))
        waiting += [(each, fresh, times) for each in parts]
    return total


def _may_skip_steps(fold: tree.Fold | tree.Loop) -> bool:
    return bool(fold.folding.picks or is_remembered(fold) or (isinstance(fold, tree.Loop) and ranged(fold)))
