"""A provision's cases, and error(...). simpleeval takes `if`, `and` and `or` itself."""

from __future__ import annotations

from typing import Any, NoReturn

from provisions.evaluation.exact.evaluating import Evaluating, Forms
from provisions.evaluation.fault_wording import rule_error
from provisions.language import tree


def _cases(working: Evaluating, node: tree.Conditional) -> Any:
    taken = node.otherwise
    for test, result in node.cases:
        working.context.worked.figures[test] = holds = working.evaluate(test)
        if holds:
            taken = result
            break
    working.branches.add(taken)
    return working.evaluate(taken)


def _failure(working: Evaluating, node: tree.Failure) -> NoReturn:
    raise rule_error(node)


FORMS: Forms = {tree.Conditional: _cases, tree.Failure: _failure}
