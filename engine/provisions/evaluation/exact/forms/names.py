"""Inputs, fields, parameters, provisions and tables, and whether they are given."""

from __future__ import annotations

from typing import Any

from provisions.evaluation.exact.evaluating import Evaluating, Forms, PassedOn
from provisions.evaluation.exact.trace import Read, Replaced, Request
from provisions.evaluation.fault_wording import blank
from provisions.extracts.members import Record
from provisions.language import tree
from provisions.values.faults import Fault
from provisions.values.types import Value


def _replacement(working: Evaluating, node: tree.Input | tree.Use) -> Value | None:
    for name, value in working.context.case:
        if name == node.name:
            working.context.worked.uses.append(replaced := Replaced(node, value))
            return replaced.value
    return None


def _step(working: Evaluating, node: tree.Field | tree.Use) -> int:
    """A step keeps its number where `assuming` lays its timeline out again."""
    context, history = working.context, str(node.history)
    index: int = context.steps[node.cursor]
    if context.case and working.seen_by(history, context.case) and index >= working.length(history, context.case):
        raise Fault("no-step", f"with what is assumed, the timeline {history} has no step {index + 1}")
    return index


def _request(working: Evaluating, node: tree.Use) -> Request:
    _, day, _, case = working.context
    return Request(
        working.plan.rules[node.name],
        day if node.name in working.dependencies.dated else None,
        _step(working, node) if node.history else None,
        tuple([working.evaluate(each) for each in node.arguments]) if node.arguments else (),
        case and working.seen_by(node.name, case),
    )


def _use(working: Evaluating, node: tree.Use) -> Any:
    if working.context.case and (value := _replacement(working, node)) is not None:
        return value
    return working.value(_request(working, node))


def _inputs(working: Evaluating, node: tree.Input) -> Record:
    if node not in working.context.worked.figures or working.context.case:
        working.context.worked.uses.append(Read(node, working.member.inputs))
    return working.member.inputs


def _input(working: Evaluating, node: tree.Input) -> Value:
    if working.context.case and (value := _replacement(working, node)) is not None:
        return value
    if (value := _inputs(working, node).values[node.name]) is None:
        raise blank(node.name)
    return value


def _field(working: Evaluating, node: tree.Field) -> Any:
    if node.history in working.plan.timelines:
        return working.step_value(node.history, _step(working, node), working.context.case)
    record = working.member.records[node.history][working.context.steps[node.cursor]]
    if (value := record.values[node.name]) is None:
        raise blank(node.name, record.place)
    return value


def _parameter(working: Evaluating, node: tree.Parameter) -> Value:
    request = working.context.worked.request
    return request.arguments[request.rule.places[node.name]]


def _given(working: Evaluating, node: tree.Given) -> bool:
    subject = node.subject
    if isinstance(subject, tree.Input):
        return _replacement(working, subject) is not None or subject.name in _inputs(working, subject).given
    if isinstance(subject, tree.Field):
        if subject.history in working.plan.timelines:
            return True
        return subject.name in working.member.records[subject.history][working.context.steps[subject.cursor]].given
    worked = working.worked(_request(working, subject))
    working.context.worked.uses.append(worked)
    if worked.fault and not worked.no_entry:
        raise PassedOn(worked)
    return not worked.no_entry


FORMS: Forms = {tree.Use: _use, tree.Input: _input, tree.Field: _field, tree.Parameter: _parameter, tree.Given: _given}
