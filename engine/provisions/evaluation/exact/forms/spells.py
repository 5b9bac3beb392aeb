"""Questions about spells: the one kind of call whose working an explanation shows."""

from __future__ import annotations

from provisions.evaluation.exact.evaluating import Evaluating, Forms
from provisions.evaluation.exact.trace import Asked, Folded
from provisions.language import tree
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.types import Value


def _ask(working: Evaluating, node: tree.Call) -> Value:
    assert isinstance(node.builtin, SpellQuestion)
    uses = working.context.worked.uses
    start = len(uses)
    arguments = [working.evaluate(each) for each in node.arguments]
    value = node.builtin.exact(*arguments)
    # The spells say all that the lists would. If there is no answer, the lists stay, to show why.
    lists = [each for each in node.arguments if each.type.item]
    uses[start:] = [each for each in uses[start:] if not (isinstance(each, Folded) and each.node in lists)]
    uses.append(Asked(node, node.builtin.terms, arguments, value))
    return value


FORMS: Forms = {tree.Call: _ask}
