"""Arranges the exact evaluator's trace as a tree that a member could follow."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from provisions.diagnostics import counted, listed, titled
from provisions.documents.plan import Rule, Stretch, describe_days
from provisions.evaluation.cases import Case
from provisions.evaluation.exact.trace import Accrued, Asked, Assumed, Folded, Read, Replaced, Request, Used, Worked
from provisions.evaluation.exact.working import Working
from provisions.evaluation.output_rounding import as_output
from provisions.language import tree
from provisions.language.tree import Node
from provisions.reports.pages.spell_words import spell_details
from provisions.reports.setting.page import Entry
from provisions.values.builtins.spells import SpellQuestion
from provisions.values.display import for_people
from provisions.values.tables import Grid
from provisions.values.types import Kind, Type, Value

_SHOWN_AS_WRITTEN = (tree.Call, tree.Logical, tree.Literal, tree.Conditional)
# Their parts have figures for other steps, days or cases than the formula's own.
_WORKED_ELSEWHERE = (tree.Fold, tree.Loop, tree.Accrue, tree.Previous, tree.Next, tree.Assuming)
_MOST_ITEMS_SHOWN = 60
_MOST_ITEMS_IN_TITLE = 8
_LONGEST_TITLE_REPEATED = 50


def explain(working: Working) -> list[Entry]:
    return _Explainer(working).entries()


class _Explainer:
    def __init__(self, working: Working) -> None:
        self._working, self._plan = working, working.plan
        self._seen: set[Hashable] = set()
        self._annotated: set[Hashable] = set()
        self._abbreviated: dict[str, None] = {}
        self._histories: dict[Hashable, list[Worked]] = {}
        self._requirements = {each.test: each for each in working.calculation.requirements}
        for request, worked in working.done.items():
            if request.rule.per:
                self._histories.setdefault(_series(request), []).append(worked)

    def entries(self) -> list[Entry]:
        calculation, done = self._working.calculation, self._working.done
        rules = [*([calculation.day_rule] if calculation.as_of else []), *self._requirements]
        tests = [each for rule in rules if (each := done.get(Request(rule, step=0 if rule.per else None)))]
        unmet = {request.rule for request, worked in done.items() if not worked.value}
        # What the member came for goes first: the results, or else the requirement that stopped them.
        roots = [_named_by(each) for output in calculation.outputs if (each := done.get(Request(output.rule)))]
        roots += sorted(tests, key=lambda each: each.request.rule not in unmet)
        waiting = [(0, root) for root in reversed(roots)]
        entries = []
        while waiting:
            depth, used = waiting.pop()
            entry, children = self._entry(depth, used)
            entries.append(entry)
            accruals_first = sorted(children, key=lambda child: not isinstance(child, Accrued | Asked))
            distinct = {self._identity(child): child for child in accruals_first}
            waiting += [(depth + 1, child) for child in reversed(distinct.values())]
        if self._abbreviated:
            titles = [(key, self._plan.sources[key]) for key in self._abbreviated]
            entries.append(Entry(0, "Sources", counted(len(titles), "publication"), details=titles))
        return entries

    def _cited(self, citation: str) -> str:
        """A long title is given once, at the end."""
        for key, title in self._plan.sources.items():
            if len(title) > _LONGEST_TITLE_REPEATED and title in citation:
                citation, self._abbreviated[key] = citation.replace(title, f"[{key}]"), None
        return citation

    def _shown(self, value: Value | None, value_type: Type) -> str:
        return "blank" if value is None else for_people(value, value_type, self._plan.currency)

    def _brief(self, value: Value, value_type: Type) -> str:
        """For a title, which a long list would swamp."""
        if isinstance(value, tuple) and len(value) > _MOST_ITEMS_IN_TITLE:
            return f"[{self._shown(value[:3], value_type)} and {len(value) - 3:,} more]"
        return self._shown(value, value_type)

    def _identity(self, used: Used) -> Hashable:
        """Two workings with the same identity would read the same."""
        if isinstance(used, Read):
            return used.node.name
        if isinstance(used, Replaced):
            return (used.node.name, used.value)
        if isinstance(used, Assumed):
            return (used.node.shape, used.value, *used.values)
        if not isinstance(used, Worked):
            return (used.node.shape, used.value)
        request = used.request
        if request.rule.per:
            return _series(request)
        return (request.rule, used.stretch, request.arguments, request.case, used.value, tuple(used.figures.values()))

    def _entry(self, depth: int, used: Used) -> tuple[Entry, Sequence[Used]]:
        if isinstance(used, Read):
            column = self._plan.inputs[used.node.name]
            value = used.record.values[column.name]
            origin = "default" if value is not None and column.name not in used.record.given else "input"
            origin = origin if column.fixed is None else "what-if"
            return Entry(
                depth, self._title(column.name), self._shown(value, column.type), f"{column.name}, {origin}"
            ), ()
        if isinstance(used, Replaced):
            name = used.node.name
            return Entry(depth, self._title(name), self._shown(used.value, used.node.type), f"{name}, assumed"), ()
        if isinstance(used, Assumed):
            return self._assumption(depth, used), used.uses
        if isinstance(used, Asked):
            entry = Entry(depth, "Over the spells", self._shown(used.value, used.node.type), str(used.node.written))
            entry.details += spell_details(used.terms, used.arguments, self._shown)
            return entry, ()
        if isinstance(used, Accrued):
            return self._accrual(depth, used), ()
        if isinstance(used, Folded):
            return self._fold(depth, used), ()
        entry = self._heading(depth, used)
        if self._identity(used) in self._seen:
            entry.name = f"{entry.name}, see above".lstrip(", ")
            return entry, ()
        self._seen.add(self._identity(used))
        return entry, self._history(entry, used) if used.request.rule.per else self._single(entry, used)

    def _title(self, name: str) -> str:
        return (self._plan.inputs.get(name) or self._plan.rules[name]).title or titled(name)

    def _assumption(self, depth: int, assumed: Assumed) -> Entry:
        node = assumed.node
        changes = (
            f"{self._title(name)} is {self._shown(value, (self._plan.inputs.get(name) or self._plan.rules[name]).type)}"
            for name, value in zip(node.names, assumed.values, strict=True)
        )
        result = "cannot be worked out" if assumed.value is None else self._shown(assumed.value, node.type)
        return Entry(depth, f"Assuming that {' and '.join(changes)}", result, str(node.value.written))

    def _result(self, worked: Worked) -> str:
        rule = worked.request.rule
        if worked.fault:
            return "no entry" if worked.no_entry else "cannot be worked out"
        if rule.kind == "requirement":
            return "met" if worked.value else "not met"
        return self._shown(worked.value, rule.type)

    def _heading(self, depth: int, worked: Worked) -> Entry:
        rule = worked.request.rule
        pairs = zip(rule.parameters.items(), worked.request.arguments, strict=True)
        given = ", ".join(f"{name.replace('_', ' ')} {self._brief(value, kind)}" for (name, kind), value in pairs)
        name = rule.name if rule.kind in ("provision", "table") else ""
        entry = Entry(
            depth, f"{rule.title}, for {given}" if given else rule.title, self._result(worked), name, rule=name
        )
        if rule.per:
            steps = self._histories[_series(worked.request)]
            outcome = self._result(max(steps, key=lambda each: not each.value)) if rule.kind == "requirement" else ""
            entry.value = outcome or f"{counted(len(steps), 'step')} of {rule.per}"
        return entry

    def _single(self, entry: Entry, worked: Worked) -> Sequence[Used]:
        entry.details += self._workings(worked, with_formula=True)
        self._annotate(entry, worked.request.rule, [worked])
        return worked.uses

    def _history(self, entry: Entry, worked: Worked) -> Sequence[Used]:
        rule = worked.request.rule
        assert rule.per
        steps = sorted(self._histories[_series(worked.request)], key=lambda each: each.request.step or 0)
        for body in dict.fromkeys(each.stretch.version.body for each in steps if each.stretch):
            if isinstance(body, Node) and body.written.formula:
                entry.details.append(("Formula", str(body.written)))
        for step in steps if rule.kind != "requirement" else [each for each in steps if not each.value]:
            workings = self._workings(step, with_formula=False)
            label = self._step_label(rule.per, step.request.step or 0, step.request.case)
            if len(workings) == 1 and not step.fault:
                figures = workings[0][1].removeprefix("= ")
                entry.details.append(
                    (label, self._result(step) + (f" = {figures}" if figures != self._result(step) else ""))
                )
            else:
                entry.details += [
                    (label, self._result(step)),
                    *(("", f"{word} {text}".strip()) for word, text in workings),
                ]
        self._annotate(entry, rule, steps)
        # Folds and accruals within a step have their figures in its line.
        inner = [used for step in steps for used in step.uses if not isinstance(used, Folded | Accrued | Asked)]
        return [used for used in inner if self._identity(used) != self._identity(worked)]

    def _step_label(self, history: str, index: int, case: Case) -> str:
        if timeline := self._plan.timelines.get(history):
            return self._shown(self._working.step_value(history, index, case), timeline.type)
        layout, record = self._plan.records[history], self._working.member.records[history][index]
        return " ".join(self._shown(record.values[name], layout.fields[name].type) for name in layout.order_by)

    def _workings(self, worked: Worked, with_formula: bool) -> list[tuple[str, str]]:
        body = worked.stretch.version.body if worked.stretch else None
        lines: list[tuple[str, str]] = []
        if isinstance(body, Grid):
            for cell in worked.cells:
                row = f"{body.describe(cell.keys)} gives {self._shown(cell.value, body.type)}"
                lines.append(("Table row", f"{row} ({body.file}, line {cell.line})"))
        elif isinstance(body, tree.Conditional) and not body.inline:
            lines += self._cases(body, worked, with_formula)
        elif body and (not isinstance(body, tree.Literal) or "/" in str(body.written)):
            lines += self._formula("Formula", body, worked, with_formula)
        if worked.fault and worked.culprit is worked:
            lines.append(("Problem", worked.fault))
        return lines

    def _formula(self, label: str, node: Node, worked: Worked, with_formula: bool) -> list[tuple[str, str]]:
        written, filled = str(node.written), self._filled(node, worked)
        lines = [(label, written)] if with_formula and written != self._result(worked) else []
        return lines + [("", f"= {filled}")] * (filled not in (written, self._result(worked)) or not with_formula)

    def _cases(self, node: tree.Conditional, worked: Worked, in_full: bool) -> Iterator[tuple[str, str]]:
        for test, result in node.cases:
            if (holds := worked.figures.get(test)) is None:
                yield "When", str(test.written)
                return
            filled = self._filled(test, worked)
            figures = f" ({filled})" if filled not in (str(test.written), "yes", "no") else ""
            if holds or in_full:
                yield "When" if holds else "Not when", f"{test.written}{figures}"
            if holds:
                yield from self._branch("Then", result, worked)
                return
        if node.otherwise.written.formula:
            yield from self._branch("Otherwise", node.otherwise, worked)

    def _branch(self, label: str, node: Node, worked: Worked) -> list[tuple[str, str]]:
        return self._formula(label, node, worked, with_formula=True) or [(label, str(node.written))]

    def _filled(self, root: Node, worked: Worked) -> str:
        """The formula with each name, lookup and fold that was worked out replaced by its figure."""
        text, position, parts = root.written.formula, root.written.start, []
        found, waiting = [], [root]
        while waiting:
            node = waiting.pop()
            asks = isinstance(node, tree.Call) and isinstance(node.builtin, SpellQuestion)
            if node in worked.figures and (asks or not isinstance(node, _SHOWN_AS_WRITTEN)):
                found.append(node)
            elif not (asks or isinstance(node, _WORKED_ELSEWHERE)):
                waiting += node.children
        for node in sorted(found, key=lambda node: node.written.start):
            if node.written.start >= position:
                figure = self._shown(worked.figures[node], node.type)
                figure = f"[{figure}]" if node.type.item else f'"{figure}"' if node.type.textual else figure
                parts += [text[position : node.written.start], f"({figure})" if figure.startswith("-") else figure]
                position = node.written.end
        return " ".join("".join((*parts, text[position : root.written.end])).split())

    def _annotate(self, entry: Entry, rule: Rule, workings: Sequence[Worked]) -> None:
        if requirement := self._requirements.get(rule):
            unmet = any(each.value is False for each in workings)
            entry.details.append(("Reason" if unmet else "Rules out", requirement.reason))
        for stretch in dict.fromkeys(each.stretch for each in workings if each.stretch):
            version = stretch.version
            entry.details += [("Version", text) for text in [version_words(stretch)] if text]
            if (citation := version.citation or rule.citation) and not version.what_if:
                entry.details.append(("Source", self._cited(citation)))
            if (
                note := version.interpretation or (not version.amendment and rule.interpretation)
            ) and note not in self._annotated:
                self._annotated.add(note)
                entry.details.append(("Interpretation", note))
        entry.details += [
            ("Notice", text) for text in dict.fromkeys(text for each in workings for text in each.notices)
        ]
        if len(workings) == 1 and rule.type.kind is Kind.MONEY and entry.depth == 0 and workings[0].value is not None:
            paid = as_output(workings[0].value, rule.type, self._plan)
            entry.details += [("Rounded", self._shown(paid, rule.type))] * (paid != workings[0].value)

    def _accrual(self, depth: int, accrued: Accrued) -> Entry:
        node = accrued.node
        entry = Entry(depth, "Built up over time", self._shown(accrued.value, node.type), str(node.written))
        for part in accrued.parts:
            rate, amount = self._shown(part.rate, node.rate.type), self._shown(part.rate * part.months / 12, node.type)
            entry.details.append((f"From {part.start}", f"{counted(part.months, 'month')} at {rate} a year = {amount}"))
        return entry

    def _fold(self, depth: int, folded: Folded) -> Entry:
        node = folded.node
        entry = Entry(depth, f"Over {node.over or 'the list'}", self._shown(folded.value, node.type), str(node.written))
        counts_only = isinstance(node.value, tree.Position | tree.Literal)
        figures = [self._shown(item, node.value.type.single) for item in folded.items]
        if folded.steps:
            labels = (self._source_of(folded, step) for step in folded.steps)
            figures = [
                label if counts_only else f"{figure} ({label})" for figure, label in zip(figures, labels, strict=True)
            ]
        entry.details.append(("Found" if counts_only else "Using", listed(figures, _MOST_ITEMS_SHOWN) or "none"))
        return entry

    def _source_of(self, folded: Folded, step: Any) -> str:
        node = folded.node
        if isinstance(node, tree.Loop) and node.items:
            return f"{node.variable.name} {self._shown(step, node.variable.type)}"
        return self._step_label(str(node.over), step, folded.case)


def _series(request: Request) -> Hashable:
    return request.rule, request.day, request.arguments, request.case


def _named_by(output: Worked) -> Used:
    """The provision or input that an output names, if it was reached."""
    name = output.request.rule.name
    for used in output.uses:
        if isinstance(used, Read) or (
            isinstance(used, Worked) and used.request.rule.kind == "provision" and used.request.rule.name == name
        ):
            return used
    return output


def version_words(stretch: Stretch) -> str:
    version = stretch.version
    if version.what_if:
        return "a what-if, in place of the plan's own"
    days = describe_days(stretch.first, stretch.last)
    parts = [f"in force {days}"] if days != "always" else []
    if amendment := version.amendment:
        recorded = amendment.recorded
        parts.append(
            f"by the {amendment.status} amendment {amendment.name}" + (f", recorded {recorded}" if recorded else "")
        )
    return ", ".join(parts)
