"""What is to be proved: one or two plans, a calculation, and the questions that follow from them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import MAXYEAR, date
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from provisions.audit.gains import better_of
from provisions.documents.dependencies import Dependencies, Needs
from provisions.documents.formulas import builtin_name
from provisions.documents.plan import Calculation, Output, Plan, Rule
from provisions.language import core, tree
from provisions.language.tree import Node
from provisions.proving.ranges import Ranges, ranges_of
from provisions.proving.sameness import Meanings
from provisions.values.builtins.folds import FOLDS
from provisions.values.tables import Grid
from provisions.values.types import Kind, list_of

Asked = Literal["loses", "gains", "changes", "fails"]


class Question(NamedTuple):
    """Whether any member can do what is `asked`. With one plan, `status` is about working out the requirements."""

    about: Literal["status", "output", "that"]
    name: str
    asked: Asked


@dataclass(frozen=True, eq=False)
class Side:
    label: str
    dependencies: Dependencies
    calculation: Calculation
    # The tests that narrow the members, and that they should pass.
    where: Rule | None = None
    that: Rule | None = None

    @property
    def plan(self) -> Plan:
        return self.dependencies.plan

    @cached_property
    def outputs(self) -> dict[str, Output]:
        return {each.name: each for each in self.calculation.outputs}

    @cached_property
    def needs(self) -> Needs:
        return self.dependencies.needs(self.calculation)

    @cached_property
    def with_tests(self) -> Calculation:
        bodies = (rule.versions[0].body for rule in (self.where, self.that) if rule)
        tests = (Output("", "", body) for body in bodies if isinstance(body, Node))
        return replace(self.calculation, outputs=(*self.calculation.outputs, *tests))

    @cached_property
    def all_needs(self) -> Needs:
        return self.dependencies.needs(self.with_tests)

    @cached_property
    def nodes(self) -> list[core.Node]:
        """Of every formula that the calculation and the tests reach."""
        return self.dependencies.nodes_from(self.dependencies.roots_of(self.with_tests))

    def figures(self) -> Iterator[Any]:
        """Every figure, date, period and word among them or in a table's keys, and the days when versions change."""
        for value in (node.value for node in self.nodes if isinstance(node, core.Constant)):
            yield from value if isinstance(value, tuple) else [value]
        yield from (day for node in self.nodes for day in _years_in(node))
        reached = self.dependencies.reached_from(self.dependencies.roots_of(self.with_tests))
        tests = (each.test for each in self.calculation.requirements)
        for rule in (*tests, *(self.plan.rules[name] for name in reached if name in self.plan.rules)):
            yield from map(date.fromordinal, sorted(rule.change_days))
            for grid in (each.version.body for each in rule.in_force if isinstance(each.version.body, Grid)):
                yield from (point for keys in grid.cells for point in keys)
                yield from (key.highest for key in grid.keys)

    @cached_property
    def meanings(self) -> Meanings:
        return Meanings(self.dependencies, self.calculation)

    @cached_property
    def row_steps(self) -> Output | None:
        """Where the results have a row for each step of a timeline, the list of those steps."""
        if (timeline := self.plan.timelines.get(self.calculation.rows or "")) is None:
            return None
        step = tree.Field(timeline.type, timeline.start.written, timeline.step, timeline.name)
        return Output(
            timeline.step,
            timeline.title,
            tree.Fold(list_of(step.type), step.written, FOLDS["each"], timeline.name, step),
        )


def _years_in(node: core.Node) -> list[date]:
    """In `year(born) < 1895`, the figure stands for a date."""
    if "year" not in map(builtin_name, node.children):
        return []
    values = (each.value for each in node.children if isinstance(each, core.Constant))
    return [date(int(each), 1, 1) for each in values if isinstance(each, Fraction) and 1000 <= each <= MAXYEAR]


@dataclass(frozen=True, eq=False)
class Subject:
    """`sides` are the old plan and the new, or the only one."""

    sides: tuple[Side, ...]

    @property
    def old(self) -> Side:
        return self.sides[0]

    @property
    def new(self) -> Side:
        return self.sides[-1]

    @property
    def compares(self) -> bool:
        return len(self.sides) == 2

    @cached_property
    def figures(self) -> list[Any]:
        found = (each for side in self.sides for each in side.figures())
        return list(dict.fromkeys(each for each in found if each is not None and not isinstance(each, bool)))

    @cached_property
    def ranges(self) -> Ranges:
        """Raises `Incomparable`."""
        constants = (node for side in self.sides for node in side.nodes if isinstance(node, core.Constant))
        percentages = [each.value for each in constants if each.type.kind is Kind.PERCENT]
        return ranges_of([side.all_needs for side in self.sides], self.figures, percentages, self.new.plan.currency)

    @cached_property
    def has_loops(self) -> bool:
        loops = (isinstance(node, core.Loop) for side in self.sides for node in side.nodes)
        return bool(self.ranges.fields or self.timelines) or any(loops)

    @cached_property
    def timelines(self) -> list[str]:
        """Those that are used."""
        used = (
            name
            for side in self.sides
            for name in side.dependencies.reached_from(side.dependencies.roots_of(side.with_tests))
            if name in side.plan.timelines
        )
        return list(dict.fromkeys(used))

    @cached_property
    def shared(self) -> list[str]:
        """The outputs that every side has."""
        return [name for name in self.new.outputs if name in self.old.outputs]

    def has_direction(self, name: str) -> bool:
        return better_of(self.old.outputs[name], self.new.outputs[name]) != "neither"

    def pairs_by_step(self, name: str) -> bool:
        """Rows are set against those for the same step of the timeline, as in a comparison of extracts."""
        old, new = self.old.row_steps, self.new.row_steps
        spread = all(side.outputs[name] in side.calculation.spread for side in self.sides)
        return bool(spread and old and new and old.node.type == new.node.type)

    @cached_property
    def questions(self) -> list[Question]:
        """The most wanted first."""
        if not self.compares:
            that = [Question("that", "", "fails")] if self.old.that else []
            return [
                *that,
                Question("status", "", "fails"),
                *(Question("output", each, "fails") for each in self.shared),
            ]
        questions = []
        for asked in ("loses", "gains"):
            questions += [Question("output", name, asked) for name in self.shared if self.has_direction(name)]
            questions.append(Question("status", "", asked))
        return [
            *questions,
            *(Question("output", each, "changes") for each in self.shared),
            Question("status", "", "changes"),
        ]
