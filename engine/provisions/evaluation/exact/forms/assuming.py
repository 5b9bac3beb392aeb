"""assuming."""

from __future__ import annotations

from typing import Any

from provisions.evaluation.cases import overlaid
from provisions.evaluation.exact.evaluating import Evaluating, Forms
from provisions.evaluation.exact.trace import Assumed
from provisions.language import tree


def _assuming(working: Evaluating, node: tree.Assuming) -> Any:
    context, assumed = working.context, Assumed(node, list(map(working.evaluate, node.values)))
    case = overlaid(context.case, zip(node.names, assumed.values, strict=True))
    # What is used inside is kept apart from what the member's real figures use.
    outer, context.worked.uses = context.worked.uses, assumed.uses
    try:
        assumed.value = working.evaluate_in(context._replace(case=case), node.value)
    finally:
        context.worked.uses = outer
        outer.append(assumed)
    return assumed.value


FORMS: Forms = {tree.Assuming: _assuming}
