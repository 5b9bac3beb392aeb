"""What a proof is silent about, though a reader would take it to be covered."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from provisions.diagnostics import listed
from provisions.extracts.columns import Column
from provisions.messages import Message, Remedy, Setting
from provisions.proving.prover import Finding, Limits
from provisions.proving.subject import Question, Side, Subject

# No figure above this is taken for a number of records or steps.
_LONGEST_HISTORY = 120


def _columns(side: Side) -> dict[str, Column]:
    columns = {each.name: each for each in side.needs.inputs}
    for history, layout in side.needs.records.items():
        columns |= {f"{history}.{name}": each for name, each in layout.fields.items()}
    return {name: each for name, each in columns.items() if each.fixed is None}


def _spelling(column: Column) -> tuple[object, ...]:
    return column.type.single.kind, column.first_year, {each.casefold() for each in (column.title, *column.also)}


def about_extracts(subject: Subject) -> Iterator[Message]:
    """A proof is about members' facts. The same extract may give two plans different facts, or too few."""
    if not subject.compares:
        return
    old, new = _columns(subject.old), _columns(subject.new)
    added = [
        name
        for name, each in new.items()
        if name not in old and (each.required or each.lowest is not None or each.highest is not None)
    ]
    if added:
        yield Message(
            "new-inputs",
            f"Only the new plan reads {listed(added, 8)}. The verdicts leave out any member whose entry there it "
            "would refuse, as blank or out of range: such a member becomes an error.",
        )
    if respelt := [name for name, each in new.items() if name in old and _spelling(each) != _spelling(old[name])]:
        yield Message(
            "read-differently",
            f"The plans differ in the type, headings or two-digit years of {listed(respelt, 8)}, so one extract may "
            "give them different facts. The verdicts are for members whose facts are the same. Compare an extract too.",
        )


def hidden_by_bounds(subject: Subject, findings: Mapping[Question, Finding], limits: Limits) -> Message | None:
    """An edit that changes nothing within the bounds, and names a number beyond them, is likely to begin there."""
    bounds = [bound for each in findings.values() for bound in each.bounds if bound.startswith("up to")]
    if not subject.compares or not bounds or any(each.verdict != "never" for each in findings.values()):
        return None
    old, new = subject.old.meanings, subject.new.meanings
    by_steps = all("timeline or sequence" in each for each in bounds)
    least = limits.most_steps if by_steps else limits.most_records
    figures = old.whole_figures_unlike(new) ^ new.whole_figures_unlike(old)
    if not (beyond := [each for each in figures if least <= each <= _LONGEST_HISTORY]):
        return None
    return Message(
        "bounds-too-tight",
        f"Nothing changes for members with {' and '.join(dict.fromkeys(bounds))}, but the rules that differ mention "
        f"{max(beyond)}, so the change may begin with longer histories.",
        Remedy(" Raise ", Setting("most_steps" if by_steps else "most_records"), f" above {max(beyond)}."),
    )
