"""One member's rules: which version of each applies, what it came to, and how much work is left."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from datetime import date
from typing import Any, NamedTuple

from provisions.documents.dependencies import AS_OF, Dependencies
from provisions.documents.plan import Calculation, Rule, Stretch
from provisions.evaluation import timelines
from provisions.evaluation.cases import Case, as_seen_by
from provisions.evaluation.exact.trace import Request, Worked
from provisions.evaluation.fault_wording import no_entry, no_version, step_of
from provisions.evaluation.notices import estimate_notice, unconfirmed_notice, undated_notice
from provisions.evaluation.work_limit import MOST_WORK, RULE_WORK, Overworked
from provisions.extracts.members import Member
from provisions.language.tree import Node
from provisions.messages import Place
from provisions.values.calendar import LAST_DAY
from provisions.values.faults import Fault
from provisions.values.tables import Grid, NoEntry
from provisions.values.types import NEVER, Value

# Python's stack holds about this many levels of formula with room to spare.
_DEEPEST = 100
_UNTRACED: tuple[Any, Any] = ({}, [])


class Context(NamedTuple):
    worked: Worked
    day: int | None
    # By cursor: the index of the current step, or the current item of a list.
    steps: Mapping[str, Any]
    case: Case

    def at(self, cursor: str, step: Any) -> Context:
        return Context(self.worked, self.day, {**self.steps, cursor: step}, self.case)


class _PassedOn(Fault):
    """A rule that this one needs has no value."""

    def __init__(self, worked: Worked) -> None:
        self.worked = worked


class _TooDeep(Exception):
    """Unwinds the stack. The rules that were under way are taken up again, innermost first."""

    def __init__(self, request: Request) -> None:
        self.under_way = [request]


class Evaluating(ABC):
    """What the forms of the language can ask for. `Working` completes it with the forms themselves."""

    def __init__(
        self, dependencies: Dependencies, calculation: Calculation, member: Member, traced: bool = True
    ) -> None:
        """Unless `traced`, it keeps no more of a rule's working than its outcome."""
        dependencies.refuse_doubts(calculation)
        self.dependencies, self.calculation, self.member = dependencies, calculation, member
        self.plan, self._traced = dependencies.plan, traced
        self.context = Context(Worked(Request(Rule("", "formula", "", NEVER, calculation.span))), None, {}, ())
        self.done: dict[Request, Worked] = {}
        self.branches: set[Node] = set()
        # What folds keep for this member, each under keys of its own.
        self.kept: dict[Hashable, Any] = {}
        self._steps: dict[tuple[str, int, Case], Value] = {}
        self._under_way: set[Request] = set()
        # The rules under way that were begun again after the stack was unwound.
        self._restarted: set[Worked] = set()
        self._depth = 0
        self.work_left, self._work_of_finished_rules = MOST_WORK, 0

    @staticmethod
    @abstractmethod
    def translated(node: Node) -> Callable[[Evaluating], Any]:
        """A function that works out the node in the current context."""

    def evaluate(self, node: Node) -> Any:
        return self.translated(node)(self)

    def evaluate_in(self, context: Context, node: Node) -> Any:
        outer, self.context = self.context, context
        try:
            return self.translated(node)(self)
        finally:
            self.context = outer

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise Overworked

    def seen_by(self, name: str, case: Case) -> Case:
        return case and as_seen_by(name, case, self.dependencies, self.calculation)

    def work(self, rule: Rule, step: int | None = None, arguments: tuple[Value, ...] = ()) -> Worked:
        """A failure is in the result, not raised."""
        request = Request(rule, None, step, arguments)
        return self.done.get(request) or self._with_restarts(request)

    def value(self, request: Request) -> Any:
        """It is noted as used by the rule under way."""
        worked = self.done.get(request) or self._needed(request)
        self.context.worked.uses.append(worked)
        if worked.fault:
            raise no_entry(request.rule, worked.fault) if worked.no_entry else _PassedOn(worked)
        return worked.value

    def has_entry(self, request: Request) -> bool:
        worked = self.done.get(request) or self._needed(request)
        self.context.worked.uses.append(worked)
        if worked.fault and not worked.no_entry:
            raise _PassedOn(worked)
        return not worked.no_entry

    def bounds(self, history: str) -> list[Worked]:
        timeline = self.plan.timelines.get(history)
        return [self.work(rule) for rule in timeline.bounds] if timeline else []

    def length(self, history: str, case: Case = ()) -> int:
        if history in self.plan.records:
            return len(self.member.records[history])
        timeline, case = self.plan.timelines[history], self.seen_by(history, case)
        return timelines.length(timeline, *(self.value(Request(rule, case=case)) for rule in timeline.bounds))

    def step_value(self, history: str, index: int, case: Case = ()) -> Value:
        if (value := self._steps.get((history, index, case))) is None:
            timeline = self.plan.timelines[history]
            start = self.done[Request(timeline.bounds[0], case=self.seen_by(history, case))]
            value = self._steps[history, index, case] = timelines.step(timeline, start.value, index)
        return value

    def place(self, history: str, index: int, case: Case = ()) -> Place | str:
        if history in self.plan.records:
            return self.member.records[history][index].place or ""
        return step_of(self.plan.timelines[history], self.step_value(history, index, case))

    def _with_restarts(self, request: Request) -> Worked:
        """However deep it goes, the stack is not unwound past here."""
        waiting, again = [request], False
        while True:
            self._under_way.discard(waiting[-1])
            worked = Worked(waiting[-1])
            if again:
                self._restarted.add(worked)
            try:
                self._work_out(worked)
            except _TooDeep as deep:
                waiting[-1:], again = reversed(deep.under_way), True
                continue
            finally:
                self._restarted.discard(worked)
            if len(waiting) == 1:
                return worked
            waiting.pop()

    def _needed(self, request: Request) -> Worked:
        """Works out a rule for the one under way."""
        if request in self._under_way:
            raise Fault("cycle", f"it depends on itself, through {request.rule.name}")
        # Or else a fold would start again for each of its steps.
        if self._depth <= _DEEPEST // 2 and self.context.worked in self._restarted:
            return self._with_restarts(request)
        if self._depth and self._depth + request.rule.height > _DEEPEST:
            raise _TooDeep(request)
        return self._work_out(Worked(request))

    def _work_out(self, worked: Worked) -> Worked:
        request, rule, outer = worked.request, worked.request.rule, self.context
        left, finished = self.work_left, self._work_of_finished_rules
        self._under_way.add(request)
        self._depth += rule.height
        self.context = Context(worked, request.day, {rule.per: request.step or 0} if rule.per else {}, request.case)
        try:
            self.spend(RULE_WORK)
            worked.value = self._apply(worked)
        except _PassedOn as passed:
            worked.fault, worked.culprit = passed.worked.fault, passed.worked.culprit
        except Fault as fault:
            worked.fault, worked.culprit, worked.no_entry = fault.message, worked, isinstance(fault, NoEntry)
        except _TooDeep as deep:
            deep.under_way.append(request)
            # What must be done again is counted only then.
            self.work_left = left - (self._work_of_finished_rules - finished)
            raise
        finally:
            self.context, self._depth = outer, self._depth - rule.height
        self._under_way.remove(request)
        self._work_of_finished_rules = finished + left - self.work_left
        if not self._traced:
            worked.figures, worked.uses = _UNTRACED
        self.done[request] = worked
        return worked

    def _apply(self, worked: Worked) -> Any:
        worked.stretch = self._stretch(worked)
        version = worked.stretch.version
        if version.estimate:
            worked.notices += (estimate_notice(worked.request.rule, version),)
        if not isinstance(version.body, Grid):
            return self.translated(version.body)(self)
        value, worked.cells = version.body.look_up(worked.request.arguments)
        return value

    def _stretch(self, worked: Worked) -> Stretch:
        rule, day = worked.request.rule, worked.request.day
        if not rule.change_days:
            return rule.in_force[0]
        if day is None:
            request = Request(self.calculation.day_rule, case=self.seen_by(AS_OF, worked.request.case))
            chosen = self.done.get(request) or self._needed(request)
            if not isinstance(chosen.value, date):
                return self._without_a_day(worked, chosen)
            day = chosen.value.toordinal()
        if (stretch := rule.on(day)) is None:
            raise no_version(date.fromordinal(day))
        if (confirmed := stretch.version.confirmed_until) and day > confirmed.toordinal():
            worked.notices += (unconfirmed_notice(rule, stretch.version),)
        return stretch

    def _without_a_day(self, worked: Worked, failed: Worked) -> Stretch:
        """A rule with one version for all time needs the day only to say whether it is confirmed."""
        rule = worked.request.rule
        stretch = rule.in_force[0]
        if (stretch.first, stretch.last) != (1, LAST_DAY) or self.work_left < 0:
            raise _PassedOn(failed)
        worked.notices += (undated_notice(rule, stretch.version),)
        return stretch
