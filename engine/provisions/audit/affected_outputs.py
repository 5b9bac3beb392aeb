"""Which outputs a provision, table or input can affect, and whether it can affect the status."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from provisions.audit.failures import Failures
from provisions.documents.dependencies import Dependencies, history_in
from provisions.documents.plan import Calculation, Version
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.tables import Grid
from provisions.values.types import Kind

Reached = dict[str, list[str]]
# These decide how an extract is read. Conventions are in brackets, so that they cannot clash with a plan's own names.
_READING = frozenset(("(date_order)", "(currency)", "member_id"))


def together(*several: Reached) -> Reached:
    found: Reached = {}
    for name, outputs in (item for each in several for item in each.items()):
        found[name] = sorted(dict.fromkeys((*found.get(name, ()), *outputs)), key=lambda output: output != "status")
    return found


class Reach:
    def __init__(self, dependencies: Dependencies) -> None:
        self._dependencies = dependencies
        self._needs: dict[str, dict[str, set[str]]] = {}
        for name, calculation in dependencies.plan.calculations.items():
            day = [calculation.as_of] if calculation.as_of else []
            figures = [output.node for output in calculation.outputs]
            tests = [node for node in dependencies.roots_of(calculation) if node not in figures]
            self._needs[name] = {"status": self._names(tests)}
            for output in calculation.outputs:
                self._needs[name][output.name] = self._names([output.node, *day])
                if output.node.type.single.kind is Kind.MONEY:
                    self._needs[name][output.name].add("(rounding)")

    def _names(self, roots: list[Node]) -> set[str]:
        dependencies, names = self._dependencies, set(_READING)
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

    @cached_property
    def failures(self) -> Failures:
        return Failures(self._dependencies)

    @cached_property
    def _deciding(self) -> dict[str, set[str]]:
        """By calculation: the names whose values can decide whether a member is an error."""
        return {name: self._names(self._weak(each)) for name, each in self._dependencies.plan.calculations.items()}

    def _weak(self, calculation: Calculation) -> list[Node]:
        dependencies = self._dependencies
        nodes = dependencies.nodes_of(calculation)
        # A timeline's bounds decide whether it is empty, or too long.
        timelines = dependencies.plan.timelines.keys() & set(map(history_in, nodes))
        bounds = (node for name in timelines for node in dependencies.formulas[name])
        return [*bounds, *(part for node in nodes for part in self.failures.deciding(node))]

    def of(self, kind: str, name: str, may_fail: bool = True) -> Reached:
        """`may_fail` is whether the change can itself alter who is an error, whatever is done with its value."""
        if kind in ("requirement", "calculation"):
            return {name: list(self._needs[name])} if name in self._needs else {}
        name = f"({name})" if kind == "convention" else name
        found = self.outputs(name)
        return together(found, {key: ["status"] for key in found if may_fail or name in self._deciding[key]})

    def outputs(self, name: str) -> Reached:
        """With 'status' only where a requirement depends on it."""
        found = {
            key: [each for each, needs in outputs.items() if name in needs] for key, outputs in self._needs.items()
        }
        return {key: outputs for key, outputs in found.items() if outputs}

    def ways_to_fail(self, version: Version | None) -> Any:
        """Equal for two versions that fail for the same members, and ask the same of an extract."""
        if version is None:
            return None
        if isinstance(version.body, Grid):
            return {keys: cell.value is None for keys, cell in version.body.cells.items()}
        return mentions(version.body), sorted(self.failures.weak_points(version.body))

    def day_can_fail(self, name: str) -> bool:
        """Whether a calculation that reaches the rule has members for whom it has no day."""
        days = (self._dependencies.plan.calculations[each].as_of for each in self.outputs(name))
        return any(day and self.failures.can_fail(day) for day in days)


def mentions(formula: Node) -> set[str]:
    """The rules, inputs, fields and histories that it names."""
    nodes = list(formula.walk())
    named = {node.label for node in nodes if isinstance(node, tree.Use | tree.Input | tree.Field)}
    return named | {history for node in nodes if (history := history_in(node))}
