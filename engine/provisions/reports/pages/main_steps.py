"""The short explanation as data: a member's inputs, histories and main steps, with every figure as text."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from provisions.diagnostics import counted, listed, titled
from provisions.documents.plan import Rule
from provisions.evaluation.exact.trace import Accrued, Asked, Read, Worked
from provisions.evaluation.exact.working import Working
from provisions.evaluation.output_rounding import as_output
from provisions.language.tree import Node
from provisions.reports.pages.explanation import version_words
from provisions.reports.pages.formula_words import fixed_figure
from provisions.reports.pages.member_words import MemberWords, as_argument, brief
from provisions.reports.pages.spell_words import spell_details
from provisions.reports.pages.step_choice import At, Reached, in_working_order, is_general, ranked, within
from provisions.values.display import for_people
from provisions.values.tables import Grid
from provisions.values.types import Kind, Type, Value

# The room for steps and their readings, in lines of this length. The outputs' own steps are shown whatever they take.
_ROOM, _LINE = 43, 116
_MOST_COLUMNS = 6
# A whole career by year is shown. A longer history keeps its two ends.
_MOST_ROWS, _ROWS_AT_EACH_END = 50, 6
_MOST_APART, _MOST_LISTED = 3, 12
_LONGEST_TITLE_REPEATED = 30


@dataclass(frozen=True)
class Step:
    """`figure` is empty if the step is a column of the table of `history`. `name` is empty for a requirement."""

    name: str
    title: str
    figure: str
    words: str
    source: str
    readings: tuple[str, ...] = ()
    history: str = ""


@dataclass(frozen=True)
class History:
    """Records or a timeline, as a table. `names` are those of the columns' fields and provisions."""

    name: str
    title: str
    names: Sequence[str]
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def without(self, names: Collection[str]) -> History:
        """The first column stays, as it says which step each row is."""
        kept = [k for k, name in enumerate(self.names) if not k or name not in names]
        keys, headings, *rows = ([each[k] for k in kept] for each in (self.names, self.headings, *self.rows))
        return History(self.name, self.title, keys, headings, rows)

    @property
    def short_rows(self) -> Sequence[Sequence[str]]:
        if len(self.rows) <= _MOST_ROWS:
            return self.rows
        gap = [f"({len(self.rows) - 2 * _ROWS_AT_EACH_END:,} more)", *[""] * (len(self.names) - 1)]
        return [*self.rows[:_ROWS_AT_EACH_END], gap, *self.rows[-_ROWS_AT_EACH_END:]]


@dataclass(frozen=True)
class MainSteps:
    # Each title with its value.
    inputs: Sequence[tuple[str, str]] = ()
    histories: Sequence[History] = ()
    # Each comes after those that it uses.
    steps: Sequence[Step] = ()
    # The short names by which steps cite publications, with their titles.
    sources: Sequence[tuple[str, str]] = ()
    requirements_met: int = 0
    # How many other provisions and tables were worked out.
    left_out: int = 0

    @property
    def readings(self) -> list[tuple[str, str]]:
        """The interpretations behind the steps, each once, after the title of its step."""
        first = {text: step.title for step in reversed(self.steps) for text in step.readings}
        return [(first[text], text) for text in dict.fromkeys(text for step in self.steps for text in step.readings)]


def main_steps(working: Working) -> MainSteps:
    """`working` has been through `calculate`."""
    return _Teller(working).told()


class _Teller:
    def __init__(self, working: Working) -> None:
        self._working, self._plan = working, working.plan
        self._outputs = {each.name for each in working.calculation.outputs}
        self._reasons = {each.test: each.reason for each in working.calculation.requirements}
        # By history, rule and step.
        self._columns: dict[str, dict[Rule, dict[Any, Worked]]] = {}

    def told(self) -> MainSteps:
        reached, room = ranked(self._working), _ROOM
        chosen: dict[Rule, list[Step]] = {}
        wanted = {each for each in reached if not reached[each].distance}
        for rule, each in reached.items():
            if rule not in wanted:
                continue
            history, cells = self._as_column(each)
            in_table = bool(history) and not (each.distance and self._repeats(history, cells))
            if each.distance and (self._is_full(history) if in_table else room <= 0):
                continue
            steps = self._steps(each, history, cells)
            if each.distance and sum(map(_lines_for, steps)) > room:
                if not in_table:
                    continue
                # A column takes no room, so it is still shown; and an amount keeps its source.
                steps = [replace(step, words="", readings=()) for step in steps if rule.type.numeric]
            chosen[rule], room = steps, room - sum(map(_lines_for, steps))
            wanted |= set(each.uses)
            if in_table:
                self._columns.setdefault(history, {})[rule] = cells
        order = [rule for rule in in_working_order(reached) if rule in chosen]
        steps = [step for rule in order for step in chosen[rule]]
        rules = {request.rule for request in self._working.done}
        failed = {request.rule for request, worked in self._working.done.items() if not worked.value}
        return MainSteps(
            list(self._inputs()),
            list(self._histories(order)),
            steps,
            [(key, title) for key, title in self._long_titles() if any(f"[{key}]" in each.source for each in steps)],
            len(rules.intersection(self._reasons) - failed),
            sum(each.kind in ("provision", "table") and each not in chosen for each in rules),
        )

    def _is_full(self, history: str) -> bool:
        most = max(_MOST_COLUMNS, sum(each.per == history for each in self._working.calculation.outputs) + 2)
        return len(self._columns.get(history, {})) >= most

    def _repeats(self, history: str, cells: dict[Any, Worked]) -> bool:
        """The table has these figures already, under a provision that only passes them on."""
        figures, workings = {place: each.value for place, each in cells.items()}, set(cells.values())
        return any(
            figures == {place: each.value for place, each in other.items()}
            and any(used in workings for worked in other.values() for used in within(worked.uses))
            for other in self._columns.get(history, {}).values()
        )

    def _shown(self, value: Value | None, value_type: Type) -> str:
        return "" if value is None else brief(value, value_type, self._plan)

    def _result(self, worked: Worked) -> str:
        rule = worked.request.rule
        if worked.value is None:
            return "no entry" if worked.no_entry else "cannot be worked out"
        if rule.kind == "requirement":
            return "met" if worked.value else "not met"
        if rule.name in self._outputs and rule.type.kind is Kind.MONEY and not worked.request.case:
            return self._shown(as_output(worked.value, rule.type, self._plan), rule.type)
        body = worked.stretch and worked.stretch.version.body
        return fixed_figure(body, rule.type, self._plan) or self._shown(worked.value, rule.type)

    def _inputs(self) -> Iterator[tuple[str, str]]:
        read = {
            used.node.name
            for each in self._working.done.values()
            for used in within(each.uses)
            if isinstance(used, Read)
        }
        record = self._working.member.inputs
        for name, column in self._plan.inputs.items():
            if name in read and (value := record.values[name]) is not None:
                note = " (what-if)" if column.fixed is not None else " (default)" * (name not in record.given)
                yield column.title or titled(name), self._as_given(value, column.type) + note

    def _as_given(self, value: Value | None, value_type: Type) -> str:
        return "" if value is None else for_people(value, value_type, self._plan.currency)

    def _place(self, at: At) -> Any:
        """A record's index, or a timeline's step: what is assumed may lay a timeline out afresh."""
        return self._working.step_value(*at) if at.history in self._plan.timelines else at.step

    def _as_column(self, reached: Reached) -> tuple[str, dict[Any, Worked]]:
        """The history in whose table the rule can stand, with its working at each step."""
        rule, pairs = reached.rule, list(reached.workings)
        if rule.kind == "requirement" or any(worked.fault and not worked.no_entry for worked, _ in pairs):
            return "", {}
        if rule.per:
            pairs = [each for each in pairs if not (each[0].request.case or each[0].request.day)] or pairs
        elif len({worked.value for worked, _ in pairs}) < 2:
            return "", {}
        histories, cells = {at.history if at else "" for _, at in pairs}, dict[Any, Worked]()
        if len(histories) > 1:
            return "", {}
        for worked, at in pairs:
            if not at or cells.setdefault(self._place(at), worked).value != worked.value:
                return "", {}
        return histories.pop(), cells

    def _steps(self, reached: Reached, history: str, cells: dict[Any, Worked]) -> list[Step]:
        rule, workings = reached.rule, list(dict.fromkeys(worked for worked, _ in reached.workings))
        if rule.kind == "formula" and not any(each.culprit is each for each in workings):
            return []
        if history:
            return [self._step(list(cells.values()), rule.title, "", history)]
        workings = [each for each in workings if each.fault and not each.no_entry][:1] or workings
        distinct = list({(each.request.arguments, each.value): each for each in reversed(workings)}.values())[::-1]
        in_any_case = not rule.parameters and len({each.request.case for each in workings}) > 1
        if len({each.value for each in distinct}) == 1 and (len(distinct) > 1 or in_any_case):
            return [self._step(workings, rule.title, self._result(distinct[0]))]
        if len(distinct) <= _MOST_APART:
            apart = len(distinct) > 1
            return [self._step([each], rule.title + self._which(each, apart), self._result(each)) for each in distinct]
        figures = listed(map(self._result, distinct), _MOST_APART)
        return [self._step(workings, f"{rule.title}, in {len(distinct):,} cases", figures)]

    def _which(self, worked: Worked, apart: bool) -> str:
        request, plan = worked.request, self._plan
        # The days on which a fixed figure is in force stand beside its source.
        is_fixed = worked.stretch and fixed_figure(worked.stretch.version.body, request.rule.type, plan)
        pairs = zip(request.rule.parameters.items(), request.arguments, strict=True)
        given = " and ".join(
            f"{name.replace('_', ' ')} {as_argument(value, kind, plan)}" for (name, kind), value in pairs
        )
        parts = [f"for {given}"] * bool(given)
        if history := request.rule.per:
            parts.append(f"at {self._label(At(history, request.step or 0, request.case))}")
        parts += [f"on {date.fromordinal(request.day)}"] if request.day and apart and not is_fixed else []
        for name, value in request.case:
            named = plan.inputs.get(name) or plan.rules[name]
            parts.append(f"if “{named.title or titled(name)}” is {self._shown(value, named.type)}")
        return "".join(f", {each}" for each in parts)

    def _label(self, at: At) -> str:
        if timeline := self._plan.timelines.get(at.history):
            return self._shown(self._place(at), timeline.type)
        layout, record = self._plan.records[at.history], self._working.member.records[at.history][at.step]
        return " ".join(self._shown(record.values[name], layout.fields[name].type) for name in layout.order_by)

    def _step(self, workings: Sequence[Worked], title: str, figure: str, history: str = "") -> Step:
        rule, words, sources, readings = workings[0].request.rule, [], [], []
        for stretch in dict.fromkeys(each.stretch for each in workings if each.stretch):
            version, alike = stretch.version, [each for each in workings if each.stretch is stretch]
            speaks_for_itself = is_general(rule) or fixed_figure(version.body, rule.type, self._plan)
            if isinstance(version.body, Node) and not speaks_for_itself:
                words.append(MemberWords(self._plan, version.body, alike).told())
            cited = "" if version.what_if else self._cited(version.citation or rule.citation)
            sources += [cited, version_words(stretch)]
            readings.append(version.interpretation or ("" if version.amendment else rule.interpretation))
        words += self._details(workings[0]) if len(workings) == 1 else []
        words += [f"The problem: {each.fault}." for each in workings if each.culprit is each and not each.no_entry][:1]
        return Step(
            rule.name if rule.kind in ("provision", "table") else "",
            title,
            figure,
            " ".join(dict.fromkeys(words)),
            "; ".join(dict.fromkeys(filter(None, sources))),
            tuple(dict.fromkeys(filter(None, readings))),
            history,
        )

    def _details(self, worked: Worked) -> Iterator[str]:
        body = worked.stretch and worked.stretch.version.body
        if isinstance(body, Grid) and worked.cells:
            rows = [
                f"{body.describe(cell.keys).replace('_', ' ')} gives {self._as_given(cell.value, body.type)}"
                for cell in worked.cells
            ]
            lines = " and ".join(dict.fromkeys(str(cell.line) for cell in worked.cells))
            yield f"In the table, {' and '.join(rows)} ({body.file}, line {lines})."
        parts = [each for each in within(worked.uses) if isinstance(each, Accrued | Asked)]
        for used in parts if len(parts) <= _MOST_APART else ():
            if isinstance(used, Asked):
                pieces = [f"{when}: {what}" for when, what in spell_details(used.terms, used.arguments, self._shown)]
            else:
                pieces = [
                    f"{counted(each.months, 'month')} at {self._shown(each.rate, used.node.rate.type)} a year"
                    f" from {each.start}"
                    for each in used.parts
                ]
            more = f"; and {len(pieces) - _MOST_LISTED:,} more" * (len(pieces) > _MOST_LISTED)
            yield from [f"It counts {'; '.join(pieces[:_MOST_LISTED])}{more}."] * bool(pieces)

    def _long_titles(self) -> list[tuple[str, str]]:
        return [(key, title) for key, title in self._plan.sources.items() if len(title) > _LONGEST_TITLE_REPEATED]

    def _cited(self, citation: str) -> str:
        for key, title in sorted(self._long_titles(), key=lambda each: -len(each[1])):
            citation = citation.replace(title, f"[{key}]")
        return citation

    def _histories(self, order: Sequence[Rule]) -> Iterator[History]:
        plan, records = self._plan, self._working.member.records
        used = dict.fromkeys(
            rule_history for rule in order for rule_history in self._columns if rule in self._columns[rule_history]
        )
        for name in dict.fromkeys([*(each for each in records if records[each]), *used]):
            columns = {rule: cells for rule in order if (cells := self._columns.get(name, {}).get(rule))}
            if timeline := plan.timelines.get(name):
                title, places = timeline.title, sorted({place for cells in columns.values() for place in cells})
                own = {
                    timeline.step: (
                        titled(timeline.step.rpartition(".")[2]),
                        [self._shown(each, timeline.type) for each in places],
                    )
                }
            else:
                title, places = plan.records[name].title, list(range(len(records[name])))
                own = {
                    key: (
                        field.title or titled(key),
                        [self._as_given(each.values[key], field.type) for each in records[name]],
                    )
                    for key, field in plan.records[name].fields.items()
                    if any(key in each.given for each in records[name])
                }
            for rule, cells in columns.items():
                own[rule.name] = (rule.title, [self._result(cells[each]) if each in cells else "" for each in places])
            headings, cells_by_column = zip(*own.values(), strict=True)
            yield History(name, title or titled(name), list(own), headings, list(zip(*cells_by_column, strict=True)))


def _lines_for(step: Step) -> int:
    texts = (
        f"{step.title}: {step.figure}  {step.source}",
        step.words,
        *(f"{step.title}: {each}" for each in step.readings),
    )
    return sum(math.ceil(len(each) / _LINE) for each in texts)
