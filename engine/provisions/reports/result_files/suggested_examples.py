"""Suggested members as a document of examples. What to expect is left empty, which is a mistake until filled in."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ruamel.yaml.comments import CommentedMap, CommentedSeq

from provisions.diagnostics import printable
from provisions.documents.plan import Plan
from provisions.language.tree import Literal
from provisions.proving.ranges import Range, Row, as_cell
from provisions.proving.small_edits import Edit
from provisions.proving.suggesting import Suggestion, Suggestions
from provisions.reports.setting import as_yaml

_HEAD = """\
# Synthetic members, one for each branch or boundary that no example reaches.
# Work out what each should get from the plan's sources, and not by running the rules. Then give its 'source'.
"""
_IDLE = "No example would notice these either, but for a short history they change no calculation's results"
_UNDECIDED = "No member was found for these, nor was it proved that there is none"


def document(found: Suggestions, base: Plan) -> str:
    """`base` is the plan that every example starts from."""
    examples = CommentedSeq(_example(number, each, base) for number, each in enumerate(found.members, 1))
    for index in range(len(examples)):
        examples.yaml_set_comment_before_after_key(index, before="\n")
    text = _HEAD + as_yaml.dumps({"format": "1"} | ({"examples": examples} if examples else {}))
    for heading, edits in ((_IDLE, found.idle), (_UNDECIDED, found.undecided)):
        if edits:
            text += f"\n# {heading}:\n" + "".join(f"#   {_in_words(each)}\n" for each in edits)
    return text


def _in_words(edit: Edit) -> str:
    name = "a requirement" if edit.rule.kind == "requirement" else edit.rule.name
    return printable(f"{name}, if {edit.supposing} ({edit.span.file}, line {edit.span.line})")


def _example(number: int, suggestion: Suggestion, base: Plan) -> CommentedMap:
    subject, member = suggestion.trial.subject, suggestion.trial.candidate
    plan, usual_amendments, usual_what_ifs = subject.old.plan, {each.name for each in base.amendments}, _what_ifs(base)
    records = {
        history: [_inline(_cells(row, subject.ranges.fields[history])) for row in rows]
        for history, rows in member.records.items()
        if rows
    }
    entries = {
        "name": f"{suggestion.edits[0].rule.title} (suggested member {number})",
        "calculation": subject.old.calculation.name,
        "with": _inline([each.name for each in plan.amendments if each.name not in usual_amendments]),
        "set": _inline({name: each for name, each in _what_ifs(plan).items() if each != usual_what_ifs.get(name)}),
        "given": _cells(member.inputs, subject.ranges.inputs) | records,
    }
    example = CommentedMap({key: each for key, each in entries.items() if each}, expect=_to_fill_in(suggestion))
    noticed = "\n  ".join(["It would notice a change in:", *map(_in_words, suggestion.edits)])
    example.yaml_set_comment_before_after_key("calculation", before=noticed, indent=4)
    return example


def _to_fill_in(suggestion: Suggestion) -> CommentedMap | None:
    expected, questions = CommentedMap(), suggestion.questions
    if any(each.about == "status" for each in questions):
        expected["status"] = None
        expected.yaml_add_eol_comment("ok, ineligible or error", "status")
    for name in suggestion.trial.subject.old.outputs:
        if any(each.name == name for each in questions):
            expected[name] = None
    return expected or None


def _what_ifs(plan: Plan) -> dict[str, str]:
    bodies = {name: rule.versions[-1].body for name, rule in plan.rules.items() if rule.versions[-1].what_if}
    figures = {name: as_cell(body.value, body.type) for name, body in bodies.items() if isinstance(body, Literal)}
    figures |= {name: as_cell(each.fixed, each.type) for name, each in plan.inputs.items() if each.fixed is not None}
    return {name: figure or "" for name, figure in figures.items()}


def _cells(row: Row, ranges: Mapping[str, Range]) -> dict[str, Any]:
    def written(value: Any, allowed: Range) -> Any:
        if isinstance(value, tuple):
            return _inline([written(each, allowed) for each in value])
        return as_cell(value, allowed.type.single) or ""

    return {name: written(row[name], each) for name, each in ranges.items() if row[name] is not None}


def _inline(content: dict[str, Any] | list[Any]) -> Any:
    """To be written on one line, between brackets."""
    result = CommentedMap(content) if isinstance(content, dict) else CommentedSeq(content)
    result.fa.set_flow_style()
    return result
