"""An amendment left out or applied, and an earlier or later version of a provision or table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import product

from provisions.diagnostics import PlanError, ProvisionsError, counted
from provisions.documents.plan import Amendment, Plan, Rule, describe_days
from provisions.documents.resolving.resolver import PlanFolder
from provisions.documents.sameness import meaning_of
from provisions.messages import Message
from provisions.reconciling.slips.rewriting import Subject
from provisions.reconciling.slips.slip import Slip, Variant
from provisions.values import calendar
from provisions.values.periods import Period

_MONTHS_LATE, _LATEST_CHANGES = (1, 2, 3, 6, 12), 4


class Amendments:
    """`untried` gains a notice for each that could not be laid over the plan."""

    def __init__(
        self, folder: PlanFolder, asked: tuple[str, ...], known_at: date | None, settings: Mapping[str, str]
    ) -> None:
        self._folder, self._asked, self._known_at, self._settings = folder, asked, known_at, settings
        self.untried: list[Message] = []

    def slips(self, subject: Subject) -> Iterator[Slip]:
        register, applied = self._folder.register, [each.name for each in subject.plan.amendments]
        for amendment in subject.plan.amendments:
            name = amendment.name
            others = [each for each in applied if each != name and register.puts_in_order(name, each)]
            words = "amendment left out" + (f", with {' and '.join(others)}" if others else "")
            yield Slip("amendment", name, words, self._without(subject, amendment, [name, *others]))
        later = [name for name, each in register.filed.items() if each.may_be_adopted and name not in applied]
        for name, filed in register.filed.items():
            if name not in applied:
                known_at = None if filed.recorded and filed.recorded > (self._known_at or date.max) else self._known_at
                try:
                    plan = self._folder.resolve((*self._asked, name), known_at, self._settings, without=later).plan
                except ProvisionsError as error:
                    cause = "has mistakes, or clashes with the plan" if isinstance(error, PlanError) else "is faulty"
                    self.untried.append(Message("slip-untried", f"The amendment {name} was not tried: it {cause}."))
                else:
                    yield Slip("amendment", name, "amendment applied", _under(plan, subject))

    def _without(self, subject: Subject, amendment: Amendment, names: list[str]) -> list[Variant]:
        """One that belongs to another plan, or that brings in something needed, can lose only its versions."""
        register = self._folder.register
        asked = [each for each in self._asked if register.find(each).name not in names]
        if amendment.name in register.filed or len(asked) < len(self._asked):
            with suppress(ProvisionsError):
                plan = self._folder.resolve(asked, self._known_at, self._settings, without=names).plan
                if variants := _under(plan, subject):
                    return variants
        rules = {rule.name: before for rule in subject.rules if (before := _before(rule, amendment))}
        return [subject.with_rules(rules, other_formulas=True)] if rules else []


def _under(plan: Plan, subject: Subject) -> list[Variant]:
    """None if the plan does not give the same kinds of figure."""
    plan = replace(plan, doubts_waived=True)  # the other system may well have applied a rule in doubt
    if (calculation := plan.calculations.get(subject.calculation.name)) is None:
        return []
    outputs = {each.name: each for each in calculation.outputs}
    for each in subject.calculation.outputs:
        own, other = each.node.type, outputs[each.name].node.type if each.name in outputs else None
        if other is None or (own.kind, own.single.kind) != (other.kind, other.single.kind):
            return []
    wanted = tuple(outputs[each.name] for each in subject.calculation.outputs)
    return [Variant(plan, replace(calculation, outputs=wanted), other_formulas=True)]


def _before(rule: Rule, amendment: Amendment) -> Rule | None:
    kept = tuple(each for each in rule.versions if each.amendment != amendment)
    return replace(rule, versions=kept) if 0 < len(kept) < len(rule.versions) else None


def other_versions(subject: Subject, amendments: Mapping[str, Slip]) -> Iterator[Slip]:
    for rule in (each for each in subject.rules if len(each.versions) > 1):
        for amendment in subject.plan.amendments:
            if before := _before(rule, amendment):
                words = f"the version before the amendment {amendment.name} used"
                variant = subject.with_rules({rule.name: before}, other_formulas=True)
                yield Slip("version", rule.name, words, [variant], amendments.get(amendment.name))
        yield from _neighbouring_versions(subject, rule)
        yield from _each_throughout(subject, rule)


def changes_made_late(subject: Subject) -> Iterator[Slip]:
    for rule in subject.rules:
        for (index, stretch), months in product(list(enumerate(rule.in_force))[1:][-_LATEST_CHANGES:], _MONTHS_LATE):
            before, day = rule.in_force[index - 1], date.fromordinal(stretch.first)
            until = calendar.add(day, Period(months, -1), "last_of_month")
            late = replace(rule, versions=(*rule.versions, replace(before.version, start=day, end=until)))
            words = f"the change of {day} made {counted(months, 'month')} late"
            yield Slip("version", rule.name, words, [subject.with_rules({rule.name: late})])


def _neighbouring_versions(subject: Subject, rule: Rule) -> Iterator[Slip]:
    """With only two, this is the same as using one throughout."""
    versions = [each.version for each in rule.in_force]
    shifts = {"earlier": [versions[0], *versions[:-1]], "later": [*versions[1:], versions[-1]]}
    for way, used in shifts.items() if len(versions) > 2 else ():
        shifted = tuple(
            replace(version, start=date.fromordinal(days.first), end=date.fromordinal(days.last))
            for days, version in zip(rule.in_force, used, strict=True)
        )
        variant = subject.with_rules({rule.name: replace(rule, versions=shifted)})
        yield Slip("version", rule.name, f"the next {way} version used", [variant])


def _each_throughout(subject: Subject, rule: Rule) -> Iterator[Slip]:
    in_force = [each.version for each in rule.in_force]
    distinct = {meaning_of(rule, each): each for each in (*rule.versions, *reversed(in_force))}
    for version in distinct.values() if len(distinct) > 1 else ():
        days = [(each.first, each.last) for each in rule.in_force if each.version is version] or [version.days]
        way = "later" if version is in_force[-1] else "earlier" if version not in in_force[1:] else "other"
        when = describe_days(*days[0], always="" if version.amendment else "as first written")
        source = f"from the amendment {version.amendment.name}" if version.amendment else ""
        words = f"the {way} version ({', '.join(filter(None, (when, source)))}) used throughout"
        only = replace(rule, versions=(replace(version, start=None, end=None, confirmed_until=None),))
        yield Slip("version", rule.name, words, [subject.with_rules({rule.name: only}, version not in in_force)])
