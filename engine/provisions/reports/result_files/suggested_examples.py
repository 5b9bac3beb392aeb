"""Suggested members as a document of examples. What to expect is left empty, which is a mistake until filled in."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from provisions.diagnostics import printable
from provisions.documents.plan import Plan
from provisions.language.tree import Literal
from provisions.proving.ranges import Range, Row, as_cell
from provisions.proving.small_edits import Edit
from provisions.proving.suggesting import Suggestion, Suggestions

_HEAD = """\
# Synthetic members, one for each branch or boundary that no example reaches.
# Work out what each should get from the plan's sources, and not by running the rules. Then give its 'source'.
format: 1
"""


def document(found: Suggestions, base: Plan) -> str:
    """`base` is the plan that every example starts from."""
    lines = [line for number, each in enumerate(found.members, 1) for line in _example(number, each, base)]
    text = _HEAD + ("examples:\n" + "\n".join(lines) + "\n" if lines else "")
    for heading, edits in (
        (
            "No example would notice these either, but for a short history they change no calculation's results",
            found.idle,
        ),
        ("No member was found for these, nor was it proved that there is none", found.undecided),
    ):
        if edits:
            text += f"\n# {heading}:\n" + "".join(f"#   {printable(_in_words(each))}\n" for each in edits)
    return text


def _in_words(edit: Edit) -> str:
    name = "a requirement" if edit.rule.kind == "requirement" else edit.rule.name
    return f"{name}, if {edit.supposing} ({edit.span.file}, line {edit.span.line})"


def _example(number: int, suggestion: Suggestion, base: Plan) -> Iterator[str]:
    plan = suggestion.trial.subject.old.plan
    subject, member, first = suggestion.trial.subject, suggestion.trial.candidate, suggestion.edits[0]
    yield f"\n  - name: {_text(f'{first.rule.title} (suggested member {number})')}"
    yield "    # It would notice a change in:"
    yield from (f"    #   {printable(_in_words(each))}" for each in suggestion.edits)
    yield f"    calculation: {subject.old.calculation.name}"
    if amendments := [each.name for each in plan.amendments if each.name not in {own.name for own in base.amendments}]:
        yield f"    with: [{', '.join(amendments)}]"
    if settings := [pair for pair in _what_ifs(plan) if pair not in _what_ifs(base)]:
        yield f"    set: {{{', '.join(settings)}}}"
    given = [f"      {pair}" for pair in _pairs(member.inputs, subject.ranges.inputs)]
    for history, rows in member.records.items():
        given += [f"      {history}:"] * bool(rows)
        given += (f"        - {{{', '.join(_pairs(row, subject.ranges.fields[history]))}}}" for row in rows)
    yield from ["    given:", *given] * bool(given)
    yield "    expect:"
    outputs = [name for name in subject.old.outputs if any(each.name == name for each in suggestion.questions)]
    if any(each.about == "status" for each in suggestion.questions):
        yield "      status:  # ok, ineligible or error"
    yield from (f"      {each}:" for each in outputs)


def _what_ifs(plan: Plan) -> list[str]:
    bodies = {name: rule.versions[-1].body for name, rule in plan.rules.items() if rule.versions[-1].what_if}
    figures = {name: as_cell(body.value, body.type) for name, body in bodies.items() if isinstance(body, Literal)}
    figures |= {name: as_cell(each.fixed, each.type) for name, each in plan.inputs.items() if each.fixed is not None}
    return [f"{name}: {_text(figure or '')}" for name, figure in figures.items()]


def _text(words: str) -> str:
    plain = re.fullmatch(r"-?\w[\w.%/-]*", words) and words.lower() != "null"
    return words if plain else json.dumps(words, ensure_ascii=False)


def _pairs(row: Row, ranges: Mapping[str, Range]) -> list[str]:
    def written(value: Any, allowed: Range) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(written(each, allowed) for each in value)}]"
        return _text(as_cell(value, allowed.type.single) or "")

    return [f"{name}: {written(row[name], each)}" for name, each in ranges.items() if row[name] is not None]
