"""Compares two resolved plans by meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from provisions.audit import flags
from provisions.audit.affected_outputs import Reach
from provisions.audit.changes import Action, Change, Detail, Differences, Kind, Side
from provisions.audit.meaning import Reader, column_terms, plan_terms, rule_terms
from provisions.audit.rule_changes import RuleComparer, differing
from provisions.diagnostics import titled
from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import Amendment, Calculation, Plan, Requirement, Rule, Timeline
from provisions.extracts.columns import Column, RecordsLayout
from provisions.values.display import for_people
from provisions.values.types import Kind as ValueKind

_T = TypeVar("_T")
Terms = Mapping[str, Any]


def compare(old: Side, new: Side) -> Differences:
    return _Comparer(old, new).differences()


def _pairs(old: Mapping[str, _T], new: Mapping[str, _T]) -> Iterator[tuple[str, _T | None, _T | None]]:
    return ((name, old.get(name), new.get(name)) for name in sorted({*old, *new}))


def _action(old: object, new: object) -> Action:
    return "added" if old is None else "removed" if new is None else "changed"


class _Comparer:
    def __init__(self, old: Side, new: Side) -> None:
        self._old, self._new, self._found = old, new, Differences(old, new)
        self._rules = RuleComparer(old, new, {})

    def differences(self) -> Differences:
        old, new = self._old.plan, self._new.plan
        self._find_renames()
        for detail in differing(plan_terms(old), plan_terms(new)):
            self._note("convention", detail.what, titled(detail.what), "changed", [detail], [])
        self._note("plan", new.name, new.title, "changed", [], differing(_plan_words(old), _plan_words(new)))
        self._simple("input", old.inputs, new.inputs, self._column)
        self._simple("records", old.records, new.records, self._records)
        self._simple("timeline", old.timelines, new.timelines, self._timeline)
        self._compare_rules()
        for name, before, after in _pairs(old.calculations, new.calculations):
            self._calculation(name, before, after)
        ours, theirs = ({each.name: each for each in plan.amendments} for plan in (old, new))
        for name in sorted(set(ours) & set(theirs)):
            details = differing(_amendment_words(ours[name]), _amendment_words(theirs[name]))
            self._note("amendment", name, theirs[name].title, "changed", [], details)
        reaches = Reach(Dependencies(old)), Reach(Dependencies(new))
        for change in self._found.changes:
            now, then = (
                reaches[1].of(change.kind, change.name),
                reaches[0].of(change.kind, change.renamed_from or change.name),
            )
            change.reaches = now | {key: outputs for key, outputs in then.items() if key not in now}
        self._found.flags += flags.about_amendments(self._rules)
        return self._found

    def _note(
        self, kind: Kind, name: str, title: str, action: Action, effect: list[Detail], words: list[Detail]
    ) -> None:
        if effect or action != "changed":
            self._found.changes.append(Change(kind, name, title, action, effect))
        if words and action in ("changed", "renamed"):
            self._found.wording.append(Change(kind, name, title, "changed", words))

    def _simple(
        self, kind: Kind, old: Mapping[str, Any], new: Mapping[str, Any], describe: Callable[[Any], tuple[Terms, Terms]]
    ) -> None:
        for name, before, after in _pairs(old, new):
            ours, theirs = (describe(each) if each else ({}, {}) for each in (before, after))
            effect = differing(ours[0], theirs[0], getattr(after or before, "citation", ""))
            title = getattr(after or before, "title", "") or name
            self._note(kind, name, title, _action(before, after), effect, differing(ours[1], theirs[1]))

    def _column(self, column: Column) -> tuple[Terms, Terms]:
        def shown(key: str, value: Any) -> Any:
            if key == "two-digit years from":
                return column.type.single.kind is ValueKind.DATE and str(value)
            if value is None or key in ("type", "other headings"):
                return value
            return value and "yes" if key == "optional" else _Shown(for_people(value, column.type, currency), value)

        currency = self._new.plan.currency
        effect = {key: shown(key, value) for key, value in column_terms(column).items()}
        return effect, {"title": column.title, "description": column.description}

    def _records(self, layout: RecordsLayout) -> tuple[Terms, Terms]:
        effect: dict[str, Any] = {"order": ", ".join(layout.order_by), "optional": layout.optional and "yes"}
        words: dict[str, Any] = {"title": layout.title}
        for name, column in layout.fields.items():
            for terms, own in zip((effect, words), self._column(column), strict=True):
                terms.update({f"{name}: {key}": value for key, value in own.items()})
        return effect, words

    def _formula(self, node: Any) -> _Shown | None:
        return node and _Shown(str(node.written), Reader(self._rules.renamed).formula(node))

    def _timeline(self, timeline: Timeline) -> tuple[Terms, Terms]:
        effect = {"step": timeline.step, "every": str(timeline.every)}
        words = {key: getattr(timeline, key) for key in ("title", "description", "citation", "interpretation")}
        return effect | {"from": self._formula(timeline.start), "until": self._formula(timeline.until)}, words

    def _find_renames(self) -> None:
        """A rule is renamed if only its name went, or if its title stayed. One rename can reveal the next."""
        old, new, renamed = self._old.plan.rules, self._new.plan.rules, self._rules.renamed

        def meaning(rule: Rule) -> Any:
            return rule.kind, *rule_terms(rule).values(), *Reader(renamed | {rule.name: ""}).spans(rule)

        def title(rule: Rule) -> Any:
            return rule.kind, rule.title, rule.type

        def match(key: Callable[[Rule], Any]) -> bool:
            gone: dict[Any, list[str]] = {}
            for name in sorted(old.keys() - new.keys() - renamed.keys()):
                gone.setdefault(key(old[name]), []).append(name)
            before = len(renamed)
            for name in sorted(new.keys() - old.keys() - set(renamed.values())):
                if len(candidates := gone.get(key(new[name]), [])) == 1:
                    renamed[candidates.pop()] = name
            return len(renamed) > before

        while match(lambda rule: (title(rule), meaning(rule))) or match(title) or match(meaning):
            pass

    def _compare_rules(self) -> None:
        old = {self._rules.renamed.get(name, name): rule for name, rule in self._old.plan.rules.items()}
        found = [(name, before, after, after or before) for name, before, after in _pairs(old, self._new.plan.rules)]
        for name, before, after, rule in sorted(found, key=lambda each: bool(each[3] and each[3].kind != "table")):
            assert rule
            was = before.name if before and before.name != name else None
            words = self._rules.wording(before, after) if before and after else []
            kind: Kind = "table" if rule.kind == "table" else "provision"
            self._note(
                kind,
                name,
                rule.title,
                "renamed" if was else _action(before, after),
                self._rules.effect(before, after),
                words,
            )
            if was:
                self._found.changes[-1].renamed_from = was
            if before and after:
                self._found.flags += flags.about_edits(self._rules, name, before, after)

    def _calculation(self, name: str, old: Calculation | None, new: Calculation | None) -> None:
        def describe(calculation: Calculation) -> tuple[Terms, Terms]:
            effect = {
                "as of": self._formula(calculation.as_of),
                "outputs": ", ".join(each.name for each in calculation.outputs),
                "rows": calculation.rows,
            }
            if old and new:
                order = [pair for each in calculation.requirements for pair in matched if each in pair]
                listing = "\n".join(theirs.reason for _, theirs in order)
                effect["order of requirements"] = _Shown(listing, order)
            return effect, {"title": calculation.title, "description": calculation.description}

        matched = self._requirements(name, old, new) if old and new else []
        self._simple("calculation", {name: old}, {name: new}, describe)

    def _requirements(self, name: str, old: Calculation, new: Calculation) -> list[tuple[Requirement, Requirement]]:
        """They have no names, so they are paired by their test, or failing that by their message."""
        gone, come, matched = list(old.requirements), list(new.requirements), []

        def same_test(ours: Requirement, theirs: Requirement) -> bool:
            return self._rules.same_body(ours.test, ours.version, theirs.test, theirs.version)

        for alike in (
            lambda a, b: a.reason == b.reason and same_test(a, b),
            same_test,
            lambda a, b: a.reason == b.reason,
        ):
            for theirs in list(come):
                if ours := next((each for each in gone if alike(each, theirs)), None):
                    gone.remove(ours)
                    come.remove(theirs)
                    matched.append((ours, theirs))
        unmatched: list[tuple[Any, Any]] = [*((each, None) for each in gone), *((None, each) for each in come)]
        for before, after in (*matched, *unmatched):
            effect, words = self._rules.effect(before.test if before else None, after.test if after else None), []
            if before and after:
                effect += differing({"status": before.status}, {"status": after.status})
                words = differing({"message": before.reason}, {"message": after.reason})
                words += self._rules.wording(before.test, after.test)
                self._found.flags += flags.about_edits(self._rules, after.reason, before.test, after.test)
            self._note("requirement", name, (after or before).reason, _action(before, after), effect, words)
        return matched


@dataclass(frozen=True)
class _Shown:
    """Text that compares by its meaning."""

    text: str = field(compare=False)
    meaning: Any

    def __str__(self) -> str:
        return self.text


def _plan_words(plan: Plan) -> Terms:
    return {"name": plan.name, "title": plan.title, "description": plan.description}


def _amendment_words(amendment: Amendment) -> Terms:
    return {key: str(value or "") for key, value in vars(amendment).items() if key != "adds"}
