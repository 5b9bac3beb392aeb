"""Which outputs a provision, table or input can affect."""

from __future__ import annotations

from collections.abc import Iterable

from provisions.documents.dependencies import Dependencies, formulas_of, history_in
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.types import Kind


class Reach:
    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies = dependencies
        self._needs: dict[str, dict[str, set[str]]] = {}
        for name, calculation in dependencies.plan.calculations.items():
            day = [calculation.as_of] if calculation.as_of else []
            tests = [node for each in calculation.requirements for node in formulas_of(each.test)]
            self._needs[name] = {"status": self._names(day + tests)}
            for output in calculation.outputs:
                self._needs[name][output.name] = self._names([output.node, *day])
                if output.node.type.single.kind is Kind.MONEY:
                    self._needs[name][output.name] |= {"(rounding)", "(currency)"}

    def _names(self, roots: list[Node]) -> set[str]:
        """Conventions are in brackets, so that they cannot clash with the plan's own names."""
        dependencies, names = self._dependencies, {"(date_order)"}
        formulas: Iterable[Node] = (
            node for name in dependencies.reached_from(roots) for node in dependencies.formulas[name]
        )
        for node in (node for root in (*roots, *formulas) for node in root.walk()):
            names |= {node.name} if isinstance(node, tree.Use | tree.Input) else set()
            names |= {f"({key})" for key in getattr(node, "convention", ())}
            if history := history_in(node):
                names.add(history)
            if isinstance(node, tree.Accrue) or history in dependencies.plan.timelines:
                names.add("(missing_day)")
        return names

    def of(self, kind: str, name: str) -> dict[str, list[str]]:
        if kind in ("requirement", "calculation"):
            return {name: list(self._needs[name])} if name in self._needs else {}
        return self.outputs(f"({name})" if kind == "convention" else name)

    def outputs(self, name: str) -> dict[str, list[str]]:
        found = {
            key: [each for each, needs in outputs.items() if name in needs] for key, outputs in self._needs.items()
        }
        return {key: outputs for key, outputs in found.items() if outputs}
