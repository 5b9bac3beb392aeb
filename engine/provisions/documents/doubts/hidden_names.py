"""A `for` names a step. It does not set the input or provision of the same name, as `assuming` would."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from provisions.diagnostics import Diagnostic, quoted
from provisions.documents.dependencies import Dependencies, reach
from provisions.documents.doubts.formulas import Formula, warning
from provisions.language import tree
from provisions.language.tree import Node


def doubts(dependencies: Dependencies, formulas: Sequence[Formula]) -> Iterator[Diagnostic]:
    for loop in (node for _, root in formulas for node in root.walk() if isinstance(node, tree.Loop)):
        name, subject = loop.variable.name, str(loop.value.written)
        if loop.variable not in loop.value.variables and _depends_on(dependencies, loop.value, name):
            message = f"'for {name}' only names each step, so {quoted(subject)} still uses the plan's own '{name}'"
            advice = f"Write assuming({subject}, {name} = {name}) before the 'for'."
            yield warning("hidden-name", message, loop.value, advice)


def _depends_on(dependencies: Dependencies, value: Node, name: str) -> bool:
    rule = dependencies.plan.rules.get(name)
    if name not in dependencies.plan.inputs and (rule is None or rule.per or rule.parameters):
        return False

    def following(node: Node) -> Sequence[Node]:
        if isinstance(node, tree.Assuming) and name in node.names:
            return node.values
        return [*node.children, *(dependencies.formulas[node.name] if isinstance(node, tree.Use) else [])]

    return any(isinstance(each, tree.Input | tree.Use) and each.name == name for each in reach([value], following))
