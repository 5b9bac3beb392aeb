"""Works out one member in exact fractions. This is the meaning of a rule."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any

from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import Calculation, Rule, Stretch
from provisions.evaluation import timelines
from provisions.evaluation.exact.trace import Accrued, Folded, Part, Read, Request, Worked
from provisions.evaluation.exact.translation import Interpreter
from provisions.evaluation.notices import estimate_notice, unconfirmed_notice
from provisions.evaluation.work_limit import MOST_WORK, RULE_WORK, too_much_work
from provisions.extracts.members import Member, Record
from provisions.language import tree
from provisions.language.tree import Node
from provisions.messages import Place
from provisions.values import calendar
from provisions.values.faults import Fault
from provisions.values.fractions import bounded
from provisions.values.tables import Grid, NoEntry
from provisions.values.types import NEVER, Value

# Python's stack holds about this many levels of formula with room to spare.
_DEEPEST = 100


class _PassedOn(Fault):
    """A rule that this one needs has no value."""

    def __init__(self, worked: Worked) -> None:
        self.worked = worked


class _TooDeep(Exception):
    """Unwinds the stack. The rules that were under way are taken up again, innermost first."""

    def __init__(self, request: Request) -> None:
        self.under_way = [request]


@dataclass(frozen=True)
class _Context:
    worked: Worked
    day: int | None = None
    steps: Mapping[str, int] = field(default_factory=dict)


class Working:
    def __init__(self, dependencies: Dependencies, calculation: Calculation, member: Member) -> None:
        self._dependencies, self.calculation, self.member = dependencies, calculation, member
        self.plan = dependencies.plan
        self.done: dict[Request, Worked] = {}
        self.branches: set[Node] = set()
        self._open: set[Request] = set()
        self._depth = self._work_done = 0
        self._context = _Context(Worked(Request(Rule("", "formula", "", NEVER, calculation.span))))
        self._interpreter = Interpreter(self._figure, self._decide)

    def work(self, rule: Rule, step: int | None = None, arguments: tuple[Value, ...] = ()) -> Worked:
        """A failure is in the result, not raised."""
        waiting = [Request(rule, step=step, arguments=arguments)]
        while True:
            self._depth = 0
            self._open.discard(waiting[-1])
            try:
                worked = self._worked(waiting[-1])
            except _TooDeep as deep:
                waiting[-1:] = reversed(deep.under_way)
                continue
            if len(waiting) == 1:
                return worked
            waiting.pop()

    def bounds(self, history: str) -> list[Worked]:
        return (
            [self.work(rule) for rule in self.plan.timelines[history].bounds] if history in self.plan.timelines else []
        )

    def length(self, history: str) -> int:
        if history in self.plan.records:
            return len(self.member.records[history])
        timeline = self.plan.timelines[history]
        return timelines.length(timeline, *(self._value(Request(rule)) for rule in timeline.bounds))

    def step_value(self, history: str, index: int) -> Value:
        timeline = self.plan.timelines[history]
        return timelines.step(timeline, self.done[Request(timeline.bounds[0])].value, index)

    def place(self, history: str, index: int) -> Place | str:
        if history in self.plan.records:
            return self.member.records[history][index].place or ""
        return f"{self.plan.timelines[history].step} {self.step_value(history, index)}"

    def _spend(self, work: int) -> None:
        self._work_done += work
        if self._work_done > MOST_WORK:
            raise too_much_work(self._context.worked.request.rule)

    def _worked(self, request: Request) -> Worked:
        if request in self.done:
            return self.done[request]
        if request in self._open:
            raise Fault("cycle", f"it depends on itself, through {request.rule.name}")
        if self._depth and self._depth + request.rule.height > _DEEPEST:
            raise _TooDeep(request)
        self._spend(RULE_WORK)
        worked, outer, rule = Worked(request), self._context, request.rule
        self._open.add(request)
        self._depth += rule.height
        self._context = _Context(worked, request.day, {rule.per: request.step or 0} if rule.per else {})
        try:
            worked.value = self._apply(worked)
        except _PassedOn as passed:
            worked.fault, worked.culprit = passed.worked.fault, passed.worked.culprit
        except Fault as fault:
            worked.fault, worked.culprit, worked.no_entry = fault.message, worked, isinstance(fault, NoEntry)
        except _TooDeep as deep:
            deep.under_way.append(request)
            raise
        finally:
            self._context, self._depth = outer, self._depth - rule.height
        self._open.discard(request)
        self.done[request] = worked
        return worked

    def _value(self, request: Request) -> Any:
        worked = self._worked(request)
        self._context.worked.uses.append(worked)
        if worked.no_entry:
            advice = f". {request.rule.if_missing}" if request.rule.if_missing else ""
            raise Fault("no-entry", f"the table {request.rule.name} {worked.fault}{advice}")
        if worked.fault:
            raise _PassedOn(worked)
        return worked.value

    def _apply(self, worked: Worked) -> Value:
        worked.stretch = self._stretch(worked)
        version = worked.stretch.version
        if version.estimate:
            worked.notices.append(estimate_notice(worked.request.rule, version))
        if isinstance(version.body, Grid):
            value, worked.cells = version.body.look_up(worked.request.arguments)
        else:
            value = self._interpreter.run(version.body)
        return value

    def _stretch(self, worked: Worked) -> Stretch:
        rule, day = worked.request.rule, worked.request.day
        if not rule.change_days:
            return rule.in_force[0]
        if day is None:
            chosen = self._worked(Request(self.calculation.day_rule))
            if not isinstance(chosen.value, date):
                raise _PassedOn(chosen)
            day = chosen.value.toordinal()
        if (stretch := rule.on(day)) is None:
            raise Fault("no-version", f"it has no version in force on {date.fromordinal(day)}")
        if (confirmed := stretch.version.confirmed_until) and day > confirmed.toordinal():
            worked.notices.append(unconfirmed_notice(rule, stretch.version))
        return stretch

    def _evaluate(self, node: Node, **changes: Any) -> Any:
        outer = self._context
        self._context = replace(outer, **changes) if changes else outer
        try:
            return self._interpreter.run(node)
        finally:
            self._context = outer

    def _decide(self, node: tree.Conditional, holds: bool) -> bool:
        self.branches.add(node.cases[0][1] if holds else node.otherwise)
        return holds

    def _figure(self, node: Node) -> Value:
        value: Value = self._compute(node)
        self._context.worked.figures[node] = value
        return value

    def _compute(self, node: Node) -> Any:
        context = self._context
        match node:
            case tree.Use():
                return self._value(self._request(node))
            case tree.Field() if node.history in self.plan.timelines:
                return self.step_value(node.history, context.steps[node.history])
            case tree.Input() | tree.Field():
                record = self._record(node)
                if (value := record.values[node.name]) is None:
                    raise Fault(
                        "blank",
                        f"it needs {node.name}, which is blank" + f" ({record.place})" * isinstance(node, tree.Field),
                    )
                return value
            case tree.Parameter():
                request = context.worked.request
                return request.arguments[list(request.rule.parameters).index(node.name)]
            case tree.Conditional():
                return self._cases(node)
            case tree.Given():
                return self._given(node.subject)
            case tree.At():
                return self._evaluate(node.value, day=self._evaluate(node.day).toordinal())
            case tree.Accrue():
                return self._accrue(node)
            case tree.Position():
                return Fraction(context.steps[node.history] + 1)
            case tree.Previous():
                index = context.steps[node.history]
                return self._at_step(node.value, node.history, index - 1) if index else self._evaluate(node.initial)
            case tree.Fold():
                return self._fold(node)
            case tree.Failure():
                raise Fault("rule-error", node.message)
        raise tree.UnreadNode(node)

    def _request(self, node: tree.Use) -> Request:
        context = self._context
        day = context.day if node.name in self._dependencies.dated else None
        step = context.steps[node.history] if node.history else None
        return Request(self.plan.rules[node.name], day, step, tuple([self._evaluate(each) for each in node.arguments]))

    def _record(self, node: tree.Input | tree.Field) -> Record:
        if isinstance(node, tree.Field):
            return self.member.records[node.history][self._context.steps[node.history]]
        self._context.worked.uses.append(Read(node, self.member.inputs))
        return self.member.inputs

    def _given(self, subject: tree.Input | tree.Field | tree.Use) -> bool:
        if not isinstance(subject, tree.Use):
            return (
                getattr(subject, "history", None) in self.plan.timelines or subject.name in self._record(subject).given
            )
        worked = self._worked(self._request(subject))
        self._context.worked.uses.append(worked)
        if worked.fault and not worked.no_entry:
            raise _PassedOn(worked)
        return not worked.no_entry

    def _cases(self, node: tree.Conditional) -> Any:
        taken = node.otherwise
        for test, result in node.cases:
            self._context.worked.figures[test] = holds = self._evaluate(test)
            if holds:
                taken = result
                break
        self.branches.add(taken)
        return self._evaluate(taken)

    def _accrue(self, node: tree.Accrue) -> Fraction:
        start, end = self._evaluate(node.start), self._evaluate(node.end)
        changes = [date.fromordinal(day) for day in self._dependencies.change_days(node.rate)]
        edges = [start, *(day for day in changes if start < day < end), end] if start < end else []
        parts = []
        for first, following in pairwise(edges):
            elapsed = [calendar.complete_months(start, day, node.missing_day) for day in (first, following)]
            if months := elapsed[1] - elapsed[0]:
                parts.append(Part(first, months, self._evaluate(node.rate, day=first.toordinal())))
        total = bounded(sum((part.rate * part.months for part in parts), Fraction(0)) / 12)
        self._context.worked.uses.append(Accrued(node, parts, total))
        return total

    def _at_step(self, node: Node, history: str, index: int) -> Any:
        return self._evaluate(node, steps={**self._context.steps, history: index})

    def _gather(self, node: tree.Fold) -> tuple[list[Value], list[int]]:
        if node.over is None:
            return list(self._evaluate(node.value)), []
        indexes: Iterable[int] = range(self.length(node.over))
        items, steps = [], []
        for index in reversed(list(indexes)) if node.folding.picks == "last" else indexes:
            self._spend(1)
            if node.where is None or self._at_step(node.where, node.over, index):
                items.append(self._at_step(node.value, node.over, index))
                steps.append(index)
                if node.folding.picks:
                    break
        return items, steps

    def _fold(self, node: tree.Fold) -> Value:
        items, steps = self._gather(node)
        size = [self._evaluate(node.size)] if node.size else []
        if items or not node.folding.needs_an_item:
            value = node.folding.exact(items, *size)
        elif node.fallback:
            value = self._evaluate(node.fallback)
        else:
            lack = f"there are no such {node.over}" if node.over else "the list is empty"
            raise Fault("nothing-to-fold", f"{node.written} has nothing to go on: {lack}")
        self._context.worked.uses.append(Folded(node, items, steps, value))
        return value
