"""Works out one member in exact fractions. This is the meaning of a rule."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from provisions.documents.dependencies import AS_OF, Dependencies
from provisions.documents.plan import Calculation, Rule, Stretch
from provisions.evaluation import timelines
from provisions.evaluation.cases import Case
from provisions.evaluation.exact.evaluating import Context, Evaluating, PassedOn
from provisions.evaluation.exact.rehearsal import Rehearsal
from provisions.evaluation.exact.trace import Request, Worked
from provisions.evaluation.exact.translation import Interpreter, translated
from provisions.evaluation.fault_wording import no_entry, no_version, step_of
from provisions.evaluation.notices import estimate_notice, unconfirmed_notice, undated_notice
from provisions.evaluation.work_limit import RULE_WORK
from provisions.extracts.members import Member
from provisions.language.tree import Fold, Loop, Node
from provisions.messages import Place
from provisions.values.calendar import LAST_DAY
from provisions.values.faults import Fault
from provisions.values.tables import Grid, NoEntry
from provisions.values.types import NEVER, Value

# Python's stack holds about this many levels of formula with room to spare.
_DEEPEST = 100
# A member is heavy after this share of the work allowed, and a rehearsal may take that share.
_HEAVY, _FOR_A_REHEARSAL = 0.02, 0.3
_UNTRACED: tuple[Any, Any] = ({}, [])


class _TooDeep(Exception):
    """Unwinds the stack. The rules that were under way are taken up again, innermost first."""

    def __init__(self, request: Request) -> None:
        self.under_way = [request]


class _NotFree(Exception):
    """A rule is needed that has not been worked out."""


class Working(Evaluating):
    """Picks each rule's version, and remembers its result. `forms/` works out what is in a formula."""

    def __init__(
        self, dependencies: Dependencies, calculation: Calculation, member: Member, traced: bool = True
    ) -> None:
        """Unless `traced`, it keeps no more of a rule's working than its outcome."""
        super().__init__(dependencies, calculation, member)
        self._traced = traced
        self._steps: dict[tuple[str, int, Case], Value] = {}
        self._open: dict[Request, Worked] = {}
        self._taken_up: set[Worked] = set()
        self._depth, self._must_be_free = 0, False
        # The work allowed, and that of the rules that are finished.
        self._most_work, self._work_kept = self.work_left, 0
        # What was last asked for from outside, and the rules that have been rehearsed.
        self._asked: Request | None = None
        self._rehearsed: set[Rule] = set()
        self.context = Context(Worked(Request(Rule("", "formula", "", NEVER, calculation.span))), None, {}, ())
        self.interpreter = Interpreter(self)

    def evaluate(self, node: Node) -> Any:
        return (node.__dict__.get("translation") or translated(node))(self)

    def work(self, rule: Rule, step: int | None = None, arguments: tuple[Value, ...] = ()) -> Worked:
        """A failure is in the result, not raised."""
        self._asked = request = Request(rule, step=step, arguments=arguments)
        return self.done.get(request) or self._seen_through(request)

    def _seen_through(self, request: Request) -> Worked:
        """However deep it goes, the stack is not unwound past here."""
        waiting, again = [request], False
        while True:
            self._open.pop(waiting[-1], None)
            worked = Worked(waiting[-1])
            if again:
                self._taken_up.add(worked)
            try:
                self._work_out(worked)
            except _TooDeep as deep:
                waiting[-1:], again = reversed(deep.under_way), True
                continue
            finally:
                self._taken_up.discard(worked)
            if len(waiting) == 1:
                return worked
            waiting.pop()

    def is_heavy(self) -> bool:
        return not self._traced and self._has_done_much()

    def _has_done_much(self) -> bool:
        return self.work_left < self._most_work * (1 - _HEAVY)

    def before_inner_fold(self, fold: Fold | Loop, steps: Sequence[Any]) -> None:
        if (asked := self._asked) and asked.rule not in self._rehearsed and self._has_done_much():
            self._rehearsed.add(asked.rule)
            rehearsing = _Rehearsing(self.dependencies, self.calculation, self.member)
            # It starts on a stack that is already in use.
            with suppress(RecursionError):
                rehearsing.work(asked.rule, asked.step, asked.arguments)
            if rehearsing.rehearsal.is_too_long:
                self.spend(self._most_work)

    def bounds(self, history: str) -> list[Worked]:
        return (
            [self.work(rule) for rule in self.plan.timelines[history].bounds] if history in self.plan.timelines else []
        )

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

    def worked(self, request: Request) -> Worked:
        if known := self.done.get(request):
            return known
        if self._must_be_free:
            raise _NotFree
        if request in self._open:
            raise Fault("cycle", f"it depends on itself, through {request.rule.name}")
        # Or else a fold would start again for each of its steps.
        if self._depth <= _DEEPEST // 2 and self.context.worked in self._taken_up:
            return self._seen_through(request)
        if self._depth and self._depth + request.rule.height > _DEEPEST:
            raise _TooDeep(request)
        return self._work_out(Worked(request))

    def _work_out(self, worked: Worked) -> Worked:
        request, outer, left, kept = worked.request, self.context, self.work_left, self._work_kept
        rule = request.rule
        self._open[request] = worked
        self._depth += rule.height
        self.context = Context(worked, request.day, {rule.per: request.step or 0} if rule.per else {}, request.case)
        try:
            self.spend(RULE_WORK)
            worked.value = self._apply(worked)
        except PassedOn as passed:
            worked.fault, worked.culprit = passed.worked.fault, passed.worked.culprit
        except Fault as fault:
            worked.fault, worked.culprit, worked.no_entry = fault.message, worked, isinstance(fault, NoEntry)
        except _TooDeep as deep:
            deep.under_way.append(request)
            # What must be done again is counted only then.
            self.work_left = left - (self._work_kept - kept)
            raise
        finally:
            self.context, self._depth = outer, self._depth - rule.height
        del self._open[request]
        self._work_kept = kept + left - self.work_left
        if not self._traced:
            worked.figures, worked.uses = _UNTRACED
        self.done[request] = worked
        return worked

    def value_if_free(self, context: Context, node: Node) -> Value | None:
        self._must_be_free = True
        try:
            value: Value = self.evaluate_in(context, node)
        except (Fault, _NotFree):
            return None
        finally:
            self._must_be_free = False
        return value

    def value(self, request: Request) -> Any:
        worked = self.worked(request)
        self.context.worked.uses.append(worked)
        if worked.fault:
            raise no_entry(request.rule, worked.fault) if worked.no_entry else PassedOn(worked)
        return worked.value

    def _apply(self, worked: Worked) -> Any:
        worked.stretch = self._stretch(worked)
        version = worked.stretch.version
        if version.estimate:
            worked.notices += (estimate_notice(worked.request.rule, version),)
        if not isinstance(version.body, Grid):
            return self.evaluate(version.body)
        value, worked.cells = version.body.look_up(worked.request.arguments)
        return value

    def _stretch(self, worked: Worked) -> Stretch:
        rule, day = worked.request.rule, worked.request.day
        if not rule.change_days:
            return rule.in_force[0]
        if day is None:
            chosen = self.worked(Request(self.calculation.day_rule, case=self.seen_by(AS_OF, worked.request.case)))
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
            raise PassedOn(failed)
        worked.notices += (undated_notice(rule, stretch.version),)
        return stretch


class _Rehearsing(Working):
    rehearsing = True

    def __init__(self, dependencies: Dependencies, calculation: Calculation, member: Member) -> None:
        super().__init__(dependencies, calculation, member, traced=False)
        self.rehearsal = Rehearsal(self.work_left)
        self.work_left = int(self.work_left * _FOR_A_REHEARSAL)

    def before_inner_fold(self, fold: Fold | Loop, steps: Sequence[Any]) -> None:
        self.rehearsal.pass_over(self, fold, steps)
