"""Runs one member through the exact evaluator, and says which questions that member answers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from provisions.audit.gains import Verdict, output_verdict, status_verdict
from provisions.diagnostics import ProvisionsError
from provisions.documents.plan import Output, Rule
from provisions.evaluation.exact.outcome import Outcome, calculate, value_of
from provisions.evaluation.exact.trace import Request, Worked
from provisions.evaluation.exact.working import Working
from provisions.evaluation.output_rounding import as_output
from provisions.messages import Message
from provisions.proving.ranges import Candidate, as_read
from provisions.proving.subject import Question, Side, Subject
from provisions.values.faults import Fault
from provisions.values.types import Kind, Value


@dataclass(frozen=True)
class Ran:
    """There is no `working` if the plan could not read the member."""

    side: Side
    outcome: Outcome
    working: Working | None

    @staticmethod
    def of(side: Side, candidate: Candidate) -> Ran:
        member = as_read(candidate, side.needs, side.all_needs, side.plan.currency)
        if isinstance(member, str):
            return Ran(side, Outcome("error", Message("bad-input", member)), None)
        working = Working(side.dependencies, side.calculation, member)
        try:
            return Ran(side, calculate(working), working)
        except ProvisionsError as error:
            return Ran(side, Outcome("error", error.message), None)

    @property
    def done(self) -> Mapping[Request, Worked]:
        return self.working.done if self.working else {}

    def value(self, rule: Rule) -> Value | Fault:
        try:
            return value_of(self.working, self.working.work(rule)) if self.working else Fault("bad-input")
        except Fault as fault:
            return fault

    def fault_in(self, output: Output) -> Fault | None:
        if isinstance(value := self.value(output.rule), Fault):
            return value
        try:
            as_output(value, output.node.type, self.side.plan)
        except Fault as fault:
            return fault
        return None


class Trial:
    def __init__(self, subject: Subject, candidate: Candidate, old: Ran | None = None) -> None:
        """`old` saves running the first side again."""
        self.subject, self.candidate = subject, candidate
        self.runs = [old or Ran.of(subject.old, candidate), *(Ran.of(side, candidate) for side in subject.sides[1:])]
        self._tests = [run.value(run.side.where) for run in self.runs if run.side.where]
        self.selected = all(each is True for each in self._tests)
        self.statuses = [run.outcome.status for run in self.runs]
        self.is_ok = self.selected and "ok" in self.statuses

    @property
    def escapes(self) -> bool:
        """Whether the member would lose or fail, but is left out because the narrowing test cannot be worked out.

        To ask `bonus > 0` is to leave out those with no bonus, so a blank is no escape.
        """
        if not any(isinstance(each, Fault) and each.message.code != "blank" for each in self._tests):
            return False
        return any(each.asked in ("loses", "fails") for each in self._answered())

    @property
    def work(self) -> int:
        records = sum(map(len, self.candidate.records.values()))
        return sum(len(run.done) + 10 + 2 * records for run in self.runs)

    @cached_property
    def answers(self) -> frozenset[Question]:
        return frozenset(self._answered() if self.selected else ())

    def _answered(self) -> Iterator[Question]:
        return self._moves() if self.subject.compares else self._failures()

    def _moves(self) -> Iterator[Question]:
        old, new = (run.outcome for run in self.runs)
        if old.status != new.status:
            yield Question("status", "", "changes")
            yield from _directions("status", "", status_verdict(old.status, new.status))
        for name in self.subject.shared if old.status == new.status == "ok" else ():
            before, after = old.outputs[name], new.outputs[name]
            changed = before != after or type(before) is not type(after)
            if self.subject.pairs_by_step(name):
                before, after, moved = self._by_step(name)
                changed = changed or moved
            if changed:
                yield Question("output", name, "changes")
                outputs = self.subject.old.outputs[name], self.subject.new.outputs[name]
                yield from _directions("output", name, output_verdict(*outputs, before, after))

    def _by_step(self, name: str) -> tuple[Any, Any, bool]:
        """The two lists with their steps lined up, and whether the steps differ."""
        rows: list[dict[Any, Any]] = []
        for run in self.runs:
            assert run.side.row_steps
            steps: Any = run.value(run.side.row_steps.rule)
            figures: Any = run.outcome.outputs[name]
            rows.append(dict(zip(steps, figures, strict=True)))
        old, new = rows
        money = self.subject.new.outputs[name].node.type.single.kind is Kind.MONEY
        wanted = sorted(old.keys() | new.keys() if money else old.keys() & new.keys())
        before, after = (tuple(side.get(each, 0) for each in wanted) for side in rows)
        return before, after, old.keys() != new.keys()

    def _failures(self) -> Iterator[Question]:
        run = self.runs[0]
        if run.working is None or run.outcome.failed:
            return
        if run.outcome.status == "ok":
            if run.side.that and run.value(run.side.that) is not True:
                yield Question("that", "", "fails")
        elif Request(run.side.calculation.outputs[0].rule) not in run.done:
            yield Question("status", "", "fails")
        else:
            yield from (
                Question("output", name, "fails") for name, each in run.side.outputs.items() if run.fault_in(each)
            )


def _directions(about: Any, name: str, verdict: Verdict) -> Iterator[Question]:
    if verdict.loses:
        yield Question(about, name, "loses")
    if verdict.gains:
        yield Question(about, name, "gains")
