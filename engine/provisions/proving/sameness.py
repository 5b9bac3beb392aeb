"""Whether two plans work something out by the very same rules, and so give the same for any member."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import MAXYEAR, date
from fractions import Fraction
from typing import Any

from provisions.documents.dependencies import Dependencies, formulas_of, history_in
from provisions.documents.plan import Calculation, Rule
from provisions.extracts.columns import Column, RecordsLayout
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values.builtins import Builtin
from provisions.values.builtins.folds import Folding
from provisions.values.tables import Grid
from provisions.values.types import Kind

# Whatever is not named here is compared, so that a new kind of node or key can only make plans seem to differ.
_NO_BEARING = frozenset(
    {"written", "span", "title", "description", "citation", "interpretation", "also", "first_year", "message"}
)


def _meaning(each: Any) -> Any:
    if isinstance(each, Builtin | Folding):
        return each.name, each.usage
    if isinstance(each, Grid):
        return _meaning(each.keys), {keys: cell.value for keys, cell in each.cells.items()}
    if isinstance(each, Rule):
        stretches = [(stretch.first, stretch.last, _meaning(stretch.version.body)) for stretch in each.in_force]
        return each.kind, each.per, list(each.parameters), each.change_days, stretches
    if is_dataclass(each):
        return type(each), [_meaning(getattr(each, own.name)) for own in fields(each) if own.name not in _NO_BEARING]
    if isinstance(each, Mapping):
        return {key: _meaning(value) for key, value in each.items()}
    return [_meaning(item) for item in each] if isinstance(each, tuple | list) else (isinstance(each, bool), each)


def _reading(column: Column) -> tuple[Any, ...]:
    return column.default, column.fixed


def _ordering(layout: RecordsLayout) -> Any:
    return [(name, layout.fields[name].type, _reading(layout.fields[name])) for name in layout.order_by]


class Meanings:
    """For one calculation of one plan."""

    def __init__(self, dependencies: Dependencies, calculation: Calculation) -> None:
        self._dependencies, self._calculation = dependencies, calculation
        self._named: dict[str, Any] = {}

    def of(self, rules: Sequence[Rule]) -> Any:
        """Equal for two plans only if the rules give the same to any member whom both can read."""
        dependencies, plan = self._dependencies, self._dependencies.plan
        roots = [node for rule in rules for node in formulas_of(rule)]
        roots += [tree.Position(rule.type, roots[0].written, rule.per) for rule in rules if rule.per]
        as_of = self._calculation.as_of
        if as_of and (dependencies.first_dated(roots) or any(rule.change_days for rule in rules)):
            roots.append(as_of)
        reached = dependencies.reached_from(roots)
        nodes = [
            node
            for root in (*roots, *(f for name in reached for f in dependencies.formulas[name]))
            for node in root.walk()
        ]
        return (
            _meaning(list(rules)),
            _meaning(roots[-1]),
            {name: self._of_name(name) for name in reached},
            {node.name: _reading(plan.inputs[node.name]) for node in nodes if isinstance(node, tree.Input)},
            {name: _ordering(plan.records[name]) for name in map(history_in, nodes) if name and name in plan.records},
            {(node.history, node.name): self._field(node) for node in nodes if isinstance(node, tree.Field)},
        )

    def _field(self, node: tree.Field) -> Any:
        layout = self._dependencies.plan.records.get(node.history)
        return layout and _reading(layout.fields[node.name])

    def _of_name(self, name: str) -> Any:
        if name not in self._named:
            plan = self._dependencies.plan
            self._named[name] = _meaning(plan.rules.get(name) or plan.timelines[name])
        return self._named[name]

    def _reached(self) -> list[str]:
        return list(self._dependencies.reached_from(self._dependencies.roots_of(self._calculation)))

    def names_unlike(self, other: Meanings) -> list[str]:
        """The rules and timelines in use that the other plan lacks or has differently."""
        shared = set(other._reached())
        return [name for name in self._reached() if name not in shared or self._of_name(name) != other._of_name(name)]

    def whole_figures_unlike(self, other: Meanings) -> set[int]:
        """In those, and in the calculation itself."""
        roots = list(self._dependencies.roots_of(self._calculation))
        roots += (node for name in self.names_unlike(other) for node in self._dependencies.formulas[name])
        values: list[Any] = [node.value for root in roots for node in root.walk() if isinstance(node, tree.Literal)]
        return {int(each) for each in values if isinstance(each, Fraction) and each.denominator == 1}

    def of_reading(self) -> Any:
        """Equal for two plans only if they refuse the same rows of an extract."""
        return _meaning(self._dependencies.needs(self._calculation))


def _nodes_in(dependencies: Dependencies, roots: Sequence[Node]) -> list[Node]:
    reached = (node for name in dependencies.reached_from(roots) for node in dependencies.formulas[name])
    return [node for root in (*roots, *reached) for node in root.walk()]


def percentages_in(dependencies: Dependencies, roots: Sequence[Node]) -> list[Any]:
    literals = (node for node in _nodes_in(dependencies, roots) if isinstance(node, tree.Literal))
    return [each.value for each in literals if each.type.kind is Kind.PERCENT]


def _years_in(node: Node) -> list[date]:
    """In `year(born) < 1895`, the figure stands for a date."""
    if not any(isinstance(each, tree.Call) and each.builtin.name == "year" for each in node.children):
        return []
    values = (each.value for each in node.children if isinstance(each, tree.Literal))
    return [date(int(each), 1, 1) for each in values if isinstance(each, Fraction) and 1000 <= each <= MAXYEAR]


def figures_in(dependencies: Dependencies, roots: Sequence[Node], rules: Sequence[Rule] = ()) -> list[Any]:
    """Every figure, date, period and word that the formulas can reach, and the days on which their versions change."""
    plan, reached = dependencies.plan, dependencies.reached_from(roots)
    nodes = _nodes_in(dependencies, roots)
    found: list[Any] = [node.value for node in nodes if isinstance(node, tree.Literal)]
    found += (day for node in nodes for day in _years_in(node))
    for rule in (*rules, *(plan.rules[name] for name in reached if name in plan.rules)):
        found += map(date.fromordinal, sorted(rule.change_days))
        for stretch in rule.in_force:
            if isinstance(grid := stretch.version.body, Grid):
                found += (point for keys in grid.cells for point in keys)
                found += (key.highest for key in grid.keys)
    items = (item for each in found for item in (each if isinstance(each, tuple) else (each,)))
    return list(dict.fromkeys(each for each in items if each is not None and not isinstance(each, bool)))
