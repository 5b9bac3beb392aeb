"""One member, from a form that is made from the calculation's inputs and records."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Response

from provisions.diagnostics import ExtractError, titled
from provisions.extracts.columns import MEMBER_ID, Column
from provisions.extracts.members import asked_for
from provisions.messages import Message
from provisions.operations.calculating import explain, read_member
from provisions.values.currencies import Currency
from provisions.values.display import for_people
from provisions.values.literals import EXAMPLES
from provisions.values.types import Kind
from provisions.web.forms import Form, TheForm
from provisions.web.pages import html, page
from provisions.web.refusals import Refusal, sentence
from provisions.web.served_plans import ThePlan
from provisions.web.what_ifs import plain_figures, settings_in
from provisions.web.wording import AS_FIELDS

router = APIRouter(prefix="/plans/{key}/calculate", include_in_schema=False)


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    hint: str
    choices: tuple[str, ...]


def _field(column: Column, currency: Currency) -> Field:
    kind = column.type.kind
    choices = ("yes", "no") if kind is Kind.BOOLEAN else () if column.type.item else column.type.choices
    hints = [
        column.description,
        f"Such as {EXAMPLES[kind]}" if kind in (Kind.DATE, Kind.PERIOD, Kind.PERCENT) else "",
        "Separate the items with spaces" if column.type.item else "",
        "" if column.default is None else f"If blank, {for_people(column.default, column.type, currency)}",
    ]
    label = (column.title or titled(column.name)) + " (optional)" * column.optional
    return Field(column.name, label, " ".join(each.rstrip(".") + "." for each in hints if each), choices)


@router.get("")
def form(opened: ThePlan, calculation: str = "") -> Response:
    plan = opened.loaded.plan
    if not plan.calculations:
        raise Refusal(404, "The plan has no calculations.")
    chosen = plan.calculation(calculation or next(iter(plan.calculations)))
    needs = opened.loaded.dependencies.needs(chosen)
    inputs = [_field(each, plan.currency) for each in asked_for(needs.inputs)]
    records = [
        (layout, [_field(each, plan.currency) for each in layout.fields.values()]) for layout in needs.records.values()
    ]
    figures = plain_figures(plan.rules.values())
    return page("calculate", opened=opened, calculation=chosen, inputs=inputs, records=records, figures=figures)


def _rows(form: Form, records: str) -> dict[str, dict[str, str]]:
    """The rows that are not blank, by their numbers in the form."""
    rows: dict[str, dict[str, str]] = {}
    for key, value in form.under(f"records.{records}").items():
        number, _, name = key.partition(".")
        rows.setdefault(number, {})[name] = value
    return rows


def _place_problems(form: Form, problems: list[Message], rows: Mapping[str, Mapping[str, Any]]) -> None:
    for problem in problems:
        if not (place := problem.place):
            continue
        name = f"input.{place.field}" if place.field not in ("", MEMBER_ID.name) else MEMBER_ID.name
        if place.file in rows:
            number, row = list(rows[place.file].items())[place.line - 1]
            name = f"records.{place.file}.{number}.{place.field or next(iter(row))}"
        form.errors[name] = "Fill this in." if problem.code == "blank" else sentence(problem.unplaced.worded(AS_FIELDS))


@router.post("")
def calculate(opened: ThePlan, form: TheForm, calculation: str) -> dict[str, str]:
    plan = opened.loaded.overlaid(settings=settings_in(form, opened.loaded.plan.rules.values()))
    chosen = plan.plan.calculation(calculation)
    needs = plan.dependencies.needs(chosen)
    rows = {name: _rows(form, name) for name in needs.records}
    member: dict[str, Any] = {each.name: form.text(f"input.{each.name}") for each in needs.inputs}
    member[MEMBER_ID.name] = form.text(MEMBER_ID.name) or "1"
    for name, layout in needs.records.items():
        member[name] = [{field: row.get(field) for field in layout.fields} for row in rows[name].values()]
    reading = form.reading()
    try:
        _place_problems(form, read_member(plan, calculation, member, reading).rows.problems.get(0, []), rows)
    except ExtractError as error:
        if "date_order" not in error.message.settings:
            raise
        form.errors["date_order"] = error.message.unplaced.worded(AS_FIELDS)
    form.check()
    sheet, _ = explain(plan, calculation, member, None, {}, reading)
    context = {"sheet": sheet, "member": form.text(MEMBER_ID.name), "fingerprint": plan.fingerprint}
    return {"html": html("member", opened=opened, **context)}
