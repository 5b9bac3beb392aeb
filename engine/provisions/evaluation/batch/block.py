"""Works out a block of members at once, with the same results as the exact evaluator.

It never raises for a member. A row that would fail, or that it cannot be sure of, is marked for the exact evaluator.
Formulas are generators that yield the rules they need, so that a chain of rules does not use up Python's stack.
"""

from __future__ import annotations

from collections.abc import Generator, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import Calculation, Rule, Stretch
from provisions.evaluation import timelines
from provisions.evaluation.batch.block_sizing import TooLarge
from provisions.evaluation.batch.marked_rows import REFER, Marked, Marks, mark, merged, only, unwrapped
from provisions.evaluation.notices import estimate_notice, unconfirmed_notice
from provisions.evaluation.work_limit import MOST_WORK, RULE_WORK
from provisions.extracts.cells.conversion import Values
from provisions.extracts.members import Members
from provisions.language import tree
from provisions.language.tree import Node
from provisions.values import arithmetic, arrays, calendar, numbers
from provisions.values.arrays import Data, Lists
from provisions.values.faults import Array
from provisions.values.numbers import Numbers
from provisions.values.tables import Grid
from provisions.values.types import Kind, Type

# Marks the rows for which a table has no entry, until the formula that looked them up decides what that means.
_NO_ENTRY = " "
_MOST_CELLS = 40_000_000
_TWELFTH = numbers.constant(Fraction(1, 12))


class _Call(NamedTuple):
    rule: Rule
    day: Array | None = None
    step: int | None = None
    arguments: Sequence[Data] = ()


class _Context(NamedTuple):
    day: Array | None
    steps: Mapping[str, int]
    arguments: Mapping[str, Data]

    def at_step(self, history: str, index: int) -> _Context:
        return _Context(self.day, {**self.steps, history: index}, self.arguments)


_Work: TypeAlias = Generator[_Call, Marked, Marked]


def _identity(data: Data) -> Hashable:
    """Constants are known by their value, and arrays by being the same object."""
    if isinstance(data, Lists):
        return id(data)
    constant = numbers.is_constant(data) if isinstance(data, Numbers) else not np.ndim(data)
    return (arrays.item(data, 0),) if constant else id(data)


def _failed(value_type: Type) -> Marked:
    return Marked(arrays.constant(arrays.placeholder(value_type)), {REFER: np.True_})


def _chosen(options: Sequence[tuple[Array, Marked]], value_type: Type) -> Marked:
    """The rows of the options do not overlap, and those that none covers do not matter."""
    usable = [(rows, each.data) for rows, each in options if each.marks.get(REFER) is not np.True_]
    data = usable.pop()[1] if usable else _failed(value_type).data
    for rows, other in usable:
        data = arrays.choose(rows, other, data)
    return Marked(data, merged(*(only(rows, each.marks) for rows, each in options)))


class Block:
    def __init__(self, dependencies: Dependencies, calculation: Calculation, members: Members, rows: slice) -> None:
        self._dependencies, self._calculation, self._members, self._rows = dependencies, calculation, members, rows
        self._plan = dependencies.plan
        # The call is kept so that the objects whose identities make up the key stay alive.
        self._done: dict[Hashable, tuple[_Call, Marked]] = {}
        self._applied: dict[Hashable, tuple[list[Data], Any]] = {}
        self._values: dict[Hashable, Values] = {}
        self._lengths: dict[str, tuple[Marked, list[Array]]] = {}
        self._work_left = min(MOST_WORK, _MOST_CELLS * RULE_WORK // (rows.stop - rows.start))

    def work(self, rule: Rule) -> Marked:
        """For a rule with `per`, whether it holds at every step."""
        stack: list[tuple[Hashable, _Call, _Work]] = [(None, _Call(rule), self._top(rule))]
        under_way: set[Hashable] = set()
        result: Any = None
        while stack:
            key, call, work = stack[-1]
            try:
                call = work.send(result)
            except StopIteration as finished:
                result = finished.value
                self._done[key] = (call, result)
                under_way.discard(stack.pop()[0])
                continue
            key = (
                call.rule,
                None if call.day is None else _identity(call.day),
                call.step,
                *map(_identity, call.arguments),
            )
            if key in self._done:
                result = self._done[key][1]
            elif key in under_way:
                result = _failed(call.rule.type)
            else:
                self._spend(RULE_WORK)
                under_way.add(key)
                stack.append((key, call, self._rule(call)))
                result = None
        assert isinstance(result, Marked)
        return result

    def _spend(self, work: int) -> None:
        self._work_left -= work
        if self._work_left < 0:
            raise TooLarge

    def _top(self, rule: Rule) -> _Work:
        if not rule.per:
            return (yield _Call(rule))
        length, present = yield from self._steps(rule.per)
        holds, marks = np.True_, length.marks
        for index, rows in enumerate(present):
            test = yield _Call(rule, step=index)
            holds, marks = holds & (test.data | ~rows), merged(marks, only(rows, test.marks))
        return Marked(holds, marks)

    def _rule(self, call: _Call) -> _Work:
        rule = call.rule
        if not rule.change_days:
            return (yield from self._version(call, rule.in_force[0], None))
        day = Marked(call.day, {}) if call.day is not None else (yield _Call(self._calculation.day_rule))
        earliest, latest = int(day.data.min()), int(day.data.max())
        options, covered = [], np.False_
        for stretch in rule.in_force:
            if stretch.first <= latest and earliest <= stretch.last:
                rows = day.data >= stretch.first if stretch.first > earliest else np.True_
                rows = rows & (day.data <= stretch.last) if stretch.last < latest else rows
                if rows.any():
                    options.append((rows, (yield from self._version(call, stretch, day.data))))
                    covered = covered | rows
        result = _chosen(options, rule.type)
        return Marked(result.data, merged(result.marks, day.marks, mark(REFER, ~covered)))

    def _version(self, call: _Call, stretch: Stretch, day: Array | None) -> _Work:
        rule, version = call.rule, stretch.version
        if isinstance(version.body, Grid):
            data, found = version.body.look_up_array(call.arguments)
            marks = mark(_NO_ENTRY if version.body.complete else REFER, ~found)
        else:
            steps = {rule.per: call.step or 0} if rule.per else {}
            context = _Context(call.day, steps, dict(zip(rule.parameters, call.arguments, strict=True)))
            data, marks = yield from self._node(version.body, context)
        if version.estimate:
            marks = merged(marks, {estimate_notice(rule, version): np.True_})
        if version.confirmed_until and day is not None:
            marks = merged(marks, mark(unconfirmed_notice(rule, version), day > version.confirmed_until.toordinal()))
        return Marked(data, marks)

    def _node(self, node: Node, context: _Context) -> _Work:
        match node:
            case tree.Call():
                arguments = []
                for each in node.arguments:
                    arguments.append((yield from self._node(each, context)))
                result = self._apply(node, [each.data for each in arguments], context)
                return unwrapped(result, *(each.marks for each in arguments))
            case tree.Literal():
                return Marked(node.constant, {})
            case tree.Use():
                used, missing = yield from self._use(node, context)
                return Marked(used.data, merged(used.marks, mark(REFER, missing)))
            case tree.Input() | tree.Field():
                values = yield from self._read(node, context)
                return Marked(values.data, mark(REFER, ~values.known))
            case tree.Parameter():
                return Marked(context.arguments[node.name], {})
            case tree.Conditional():
                return (yield from self._conditional(node, context))
            case tree.Logical():
                return (yield from self._logical(node, context))
            case tree.Given(subject=tree.Use() as subject):
                used, missing = yield from self._use(subject, context)
                return Marked(~missing, used.marks)
            case tree.Given(subject=tree.Input() | tree.Field() as subject):
                return Marked((yield from self._read(subject, context)).given, {})
            case tree.At():
                day = yield from self._node(node.day, context)
                value = yield from self._node(node.value, context._replace(day=day.data))
                return Marked(value.data, merged(day.marks, value.marks))
            case tree.Accrue():
                return (yield from self._accrue(node, context))
            case tree.Position():
                return Marked(numbers.constant(Fraction(context.steps[node.history] + 1)), {})
            case tree.Previous():
                if index := context.steps[node.history]:
                    return (yield from self._node(node.value, context.at_step(node.history, index - 1)))
                return (yield from self._node(node.initial, context))
            case tree.Fold():
                return (yield from self._fold(node, context))
            case tree.Failure():
                return _failed(node.type)
        raise tree.UnreadNode(node)

    def _apply(self, node: tree.Call, arguments: list[Data], context: _Context) -> Any:
        """Calendar arithmetic is slow, and often repeated. Keeping every result would cost more than it saves."""
        if context.steps or not (node.type.kind is Kind.PERIOD or "missing_day" in node.convention):
            return node.builtin.array(*arguments, **node.convention)
        key = (node.builtin.array, *node.convention.values(), *map(_identity, arguments))
        if key not in self._applied:
            self._applied[key] = arguments, node.builtin.array(*arguments, **node.convention)
        return self._applied[key][1]

    def _use(self, node: tree.Use, context: _Context) -> Generator[_Call, Marked, tuple[Marked, Array]]:
        arguments = []
        for each in node.arguments:
            arguments.append((yield from self._node(each, context)))
        day = context.day if node.name in self._dependencies.dated else None
        step = context.steps[node.history] if node.history else None
        data, marks = yield _Call(self._plan.rules[node.name], day, step, [each.data for each in arguments])
        missing = marks.get(_NO_ENTRY, np.False_)
        if _NO_ENTRY in marks:
            marks = {key: rows for key, rows in marks.items() if key != _NO_ENTRY}
        return Marked(data, merged(marks, *(each.marks for each in arguments))), missing

    def _read(self, node: tree.Input | tree.Field, context: _Context) -> Generator[_Call, Marked, Values]:
        if isinstance(node, tree.Input):
            if node.name not in self._values:
                self._values[node.name] = self._members.rows.values[node.name].take(self._rows)
            return self._values[node.name]
        index = context.steps[node.history]
        if (key := (node.history, node.name, index)) not in self._values:
            if timeline := self._plan.timelines.get(node.history):
                start = yield _Call(timeline.bounds[0])
                self._values[key] = Values(timelines.step_array(timeline, start.data, index), np.True_, np.True_)
            else:
                self._values[key] = self._members.records[node.history].step(node.name, self._rows, index)
        return self._values[key]

    def _conditional(self, node: tree.Conditional, context: _Context) -> _Work:
        options, undecided = [], np.True_
        marks: Marks = {}
        for test, result in node.cases:
            holds = yield from self._node(test, context)
            marks = merged(marks, only(undecided, holds.marks))
            rows, undecided = (
                (holds.data, ~holds.data)
                if undecided is np.True_
                else (undecided & holds.data, undecided & ~holds.data)
            )
            if rows.any():
                options.append((rows, (yield from self._node(result, context))))
            if not undecided.any():
                break
        else:
            options.append((undecided, (yield from self._node(node.otherwise, context))))
        chosen = _chosen(options, node.type)
        return Marked(chosen.data, merged(marks, chosen.marks))

    def _logical(self, node: tree.Logical, context: _Context) -> _Work:
        result, marks = yield from self._node(node.operands[0], context)
        for operand in node.operands[1:]:
            undecided = result if node.operator == "and" else ~result
            if not undecided.any():
                break
            other = yield from self._node(operand, context)
            marks = merged(marks, only(undecided, other.marks))
            if other.marks.get(REFER) is not np.True_:
                result = result & other.data if node.operator == "and" else result | other.data
        return Marked(result, marks)

    def _accrue(self, node: tree.Accrue, context: _Context) -> _Work:
        """Nothing that the rate depends on changes between two change days, so any day of a part stands for it."""
        start = yield from self._node(node.start, context)
        finish = yield from self._node(node.end, context)
        end = np.maximum(start.data, finish.data)
        earliest, latest = int(start.data.min()), int(end.max())
        changes = [day for day in self._dependencies.change_days(node.rate) if earliest < day < latest]
        total, elapsed, marks = arithmetic.ZERO, np.int32(0), merged(start.marks, finish.marks)
        for first, following in zip([earliest, *changes], [*changes, None], strict=True):
            edge = end if following is None else np.minimum(np.maximum(start.data, np.int32(following)), end)
            reached = calendar.complete_months_array(start.data, edge, node.missing_day)
            months, elapsed = reached - elapsed, reached
            if months.any():
                rate = yield from self._node(node.rate, context._replace(day=np.int32(first)))
                total = arithmetic.add(total, arithmetic.multiply(rate.data, numbers.scaled(months)))
                marks = merged(marks, only(months > 0, rate.marks)) if rate.marks else marks
        return unwrapped(arithmetic.in_range(arithmetic.multiply(total, _TWELFTH)), marks)

    def _steps(self, history: str) -> Generator[_Call, Marked, tuple[Marked, list[Array]]]:
        """How many steps each member has, and for each step, who has it."""
        if history not in self._lengths:
            if timeline := self._plan.timelines.get(history):
                start, until = (yield _Call(timeline.bounds[0])), (yield _Call(timeline.bounds[1]))
                counts, marks = unwrapped(
                    timelines.length_array(timeline, start.data, until.data), start.marks, until.marks
                )
                counts = counts * ~marks.get(REFER, np.False_)
            else:
                counts, marks = self._members.records[history].counts[self._rows], {}
            fewest = counts.min()
            present = [np.True_ if index < fewest else counts > index for index in range(counts.max())]
            self._lengths[history] = Marked(counts, marks), present
        return self._lengths[history]

    def _gather(self, node: tree.Fold, context: _Context) -> _Work:
        if node.over is None:
            return (yield from self._node(node.value, context))
        length, present = yield from self._steps(node.over)
        steps, picks = list(enumerate(present)), node.folding.picks
        items, counted, marks, searching = [], [], length.marks, np.True_
        for index, rows in reversed(steps) if picks == "last" else steps:
            if picks and not (rows := rows & searching).any():
                continue
            self._spend(1 if picks else RULE_WORK // 2)
            inner = context.at_step(node.over, index)
            if node.where:
                test = yield from self._node(node.where, inner)
                marks, rows = merged(marks, only(rows, test.marks)), rows & test.data
            if rows.any():
                item = yield from self._node(node.value, inner)
                marks, searching = merged(marks, only(rows, item.marks)), searching & ~rows if picks else searching
                items.append(item.data)
                counted.append(rows)
        return Marked(Lists(items, counted), marks)

    def _fold(self, node: tree.Fold, context: _Context) -> _Work:
        gathered, marks = yield from self._gather(node, context)
        size = [(yield from self._node(node.size, context))] if node.size else []
        marks = merged(marks, *(each.marks for each in size))
        if not node.folding.needs_an_item:
            return unwrapped(node.folding.array(gathered), marks)
        some: Array = np.False_
        for rows in gathered.present:
            some = some | rows
        options = [(some, unwrapped(node.folding.array(gathered, *(each.data for each in size))))] if some.any() else []
        if not some.all():
            options.append(
                (~some, (yield from self._node(node.fallback, context)) if node.fallback else _failed(node.type))
            )
        chosen = _chosen(options, node.type)
        return Marked(chosen.data, merged(marks, chosen.marks))
