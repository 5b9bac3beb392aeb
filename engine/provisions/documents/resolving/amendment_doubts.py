"""Amendments whose order, or whose dates, may not do what their authors meant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import combinations, pairwise
from typing import Any

from provisions.diagnostics import Diagnostic, Edit, Rewrite, Text, doubt, quoted
from provisions.documents.doubts.passages import Passage, Passages
from provisions.documents.format import models
from provisions.documents.plan import Plan, Rule, Version, calculation_subject, describe_days, own_name
from provisions.documents.resolving.amendments import Filed, Register
from provisions.documents.sameness import meaning_of
from provisions.edits import replacing, scalar, with_item, with_key


def add_to_versions(plan: Plan, applied: Mapping[str, Filed], register: Register, passages: Passages) -> None:
    by_body = passages.by_body()
    for rule in plan.rules.values():
        for version, found in _clashes(rule, applied, register):
            by_body[version.body].doubts.append(found)
        for index, version in enumerate(rule.versions):
            if version.amendment and version.amendment.name in applied:
                by_body[version.body].doubts += _cancellations(rule, index, by_body[version.body])


def _alike(rule: Rule, ours: Version, theirs: Version) -> bool:
    return meaning_of(rule, ours) == meaning_of(rule, theirs)


def _clashes(rule: Rule, filed: Mapping[str, Filed], register: Register) -> Iterator[tuple[Version, Diagnostic]]:
    """Adopted amendments whose order only the names of their files decide."""
    made = ((each, filed.get(each.amendment.name)) for each in rule.versions if each.amendment)
    adopted = [(version, each) for version, each in made if each and each.may_be_adopted and each.model]
    for (earlier, loser), (later, winner) in combinations(adopted, 2):
        first, last = max(earlier.days[0], later.days[0]), min(earlier.days[1], later.days[1])
        if loser is winner or loser.recorded != winner.recorded or first > last or _alike(rule, earlier, later):
            continue
        if winner.name in register.filed and not register.puts_in_order(loser.name, winner.name):
            days = describe_days(first, last, "at all times")
            message = (
                f"the amendments {quoted(loser.name)} and {quoted(winner.name)} were both recorded on "
                f"{winner.recorded}, and both change {quoted(rule.name)} {days}"
            )
            rewrites = _prevailing(winner, loser), _prevailing(loser, winner)
            at = f"{own_name(rule.name)}, {loser.name}"
            yield later, doubt("amendments-clash", message, later.span, *rewrites, at=at)


def _prevailing(winner: Filed, loser: Filed) -> Rewrite:
    assert winner.model
    meaning = f"If {quoted(winner.name)} is to prevail, give it builds_on: [{loser.name}]"
    return Rewrite(meaning, with_item(winner.model.block, "builds_on", str(loser.name)))


def _cancellations(rule: Rule, index: int, passage: Passage) -> Iterator[Diagnostic]:
    """The changes that were due on later days, and that this version of an amendment runs on over."""
    version = rule.versions[index]
    assert version.amendment
    if not (since := version.start or version.amendment.recorded):
        return
    earlier = tuple(each for each in rule.versions[:index] if each.amendment is not version.amendment)
    for before, due in pairwise(replace(rule, versions=earlier).in_force):
        is_overrun = since.toordinal() < due.first <= version.days[1]
        if is_overrun and not _alike(rule, before.version, due.version) and not _alike(rule, version, due.version):
            day, eve = date.fromordinal(due.first), date.fromordinal(due.first - 1)
            maker = f"the amendment {quoted(due.version.amendment.name)}" if due.version.amendment else "the plan"
            message = f"this cancels the change to {quoted(rule.name)} that {maker} makes on {day}"
            if any(each.amendment is version.amendment for each in rule.versions[index + 1 :]):
                rewrite = Rewrite(f"If that change is to stand, repeat it here as a version from {day}.")
            else:
                rewrite = Rewrite(f"If that change is to stand, end this with until: {eve}", _ending(passage, eve))
            yield doubt("cancelled-change", message, version.span, rewrite, at=own_name(rule.name))
            return


def _ending(passage: Passage, last: date) -> tuple[Edit, ...]:
    model = passage.models[0]
    if isinstance(model, models.Dated):
        return with_key(model.block, "until", str(last))
    for key, value in model.block.items():
        if key in ("value", "formula", "file") and isinstance(value, Text):
            versions = f"[{{until: {last}, {key}: {scalar(' '.join(value.split()))}}}]"
            return *replacing(key, "versions"), *with_key(model.block, key, versions)
    return ()


def subjects_of(document: Mapping[Any, Any], prefix: str) -> tuple[str, ...]:
    """What a document, as written, adds or changes."""

    def names(section: str) -> list[str]:
        return list(document[section]) if isinstance(document.get(section), dict) else []

    calculations = [] if prefix else map(calculation_subject, names("calculations"))
    return (*(prefix + name for name in (*names("provisions"), *names("tables"))), *calculations)


def built_on_later(register: Register, known_at: date | None, prefix: str) -> Iterator[Passage]:
    """One cannot have been known before the amendment that it builds on. A proposal's day is only that of its draft."""
    for filed in register.filed.values():
        if not (filed.model and filed.recorded and filed.recorded <= (known_at or date.max)):
            continue
        for name in filed.model.builds_on if filed.may_be_adopted else ():
            base = register.filed.get(name)
            if base and base.model and base.recorded and filed.recorded < base.recorded:
                message = (
                    f"{quoted(filed.name)}, recorded on {filed.recorded}, builds on {quoted(name)}, "
                    f"which was not recorded until {base.recorded}"
                )
                rewrites = (
                    Rewrite(f"If both were known on {day}, give {quoted(model.amendment)} recorded: {day}", edits)
                    for model, day in ((filed.model, base.recorded), (base.model, filed.recorded))
                    if (edits := with_key(model.block, "recorded", str(day)))
                )
                subjects = (*subjects_of(filed.model.block, prefix), *subjects_of(base.model.block, prefix))
                found = doubt("builds-on-later", message, name.span, *rewrites, at=str(name))
                yield Passage(subjects, (filed.model,), doubts=[found])
