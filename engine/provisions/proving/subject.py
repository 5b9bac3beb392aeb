"""What is to be proved: one or two plans, a calculation, and the questions that follow from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from provisions.audit.gains import better_of
from provisions.documents.dependencies import Dependencies, Needs
from provisions.documents.plan import Calculation, Output, Plan, Rule
from provisions.language import tree
from provisions.language.tree import Node
from provisions.proving.ranges import Ranges, ranges_of
from provisions.proving.sameness import Meanings, figures_in, percentages_in
from provisions.values.builtins.folds import FOLDS
from provisions.values.types import list_of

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
        found = []
        for side in self.sides:
            tests = [each.test for each in side.calculation.requirements]
            found += figures_in(side.dependencies, side.dependencies.roots_of(side.with_tests), tests)
        return list(dict.fromkeys(found))

    @cached_property
    def ranges(self) -> Ranges:
        """Raises `Incomparable`."""
        percentages = [
            each
            for side in self.sides
            for each in percentages_in(side.dependencies, side.dependencies.roots_of(side.with_tests))
        ]
        return ranges_of([side.all_needs for side in self.sides], self.figures, percentages, self.new.plan.currency)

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
