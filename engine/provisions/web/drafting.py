"""Drafting an amendment, and trying it out. Nothing is written to the plan."""

from __future__ import annotations

import io
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from fastapi import APIRouter, Response

from provisions.audit.changes import clauses
from provisions.audit.meaning import type_name
from provisions.diagnostics import counted, quoted
from provisions.documents.plan import Rule, describe_days
from provisions.operations.checking import ExamplesReport, examples_of
from provisions.operations.comparing import compare
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.selection import Selection
from provisions.reports.result_files import frame_files
from provisions.reports.setting.page import Page, Paragraph, Table
from provisions.values.display import plain
from provisions.values.tables import Grid
from provisions.values.types import INTEGER, TEXT, Kind, Type, Value
from provisions.web.downloads import Download
from provisions.web.drafts import Draft, Finished
from provisions.web.forms import TheForm
from provisions.web.jobs import Product, Progress, TheJobs, started
from provisions.web.pages import html, page
from provisions.web.refusals import BadFields, Refusal
from provisions.web.served_plans import ThePlan
from provisions.web.uploads import Extract, extract_from, records_by_calculation
from provisions.web.wording import AS_FIELDS

router = APIRouter(prefix="/plans/{key}/draft", include_in_schema=False)


def _at_present(rule: Rule) -> str:
    """Its type, and its latest version as it is written."""
    latest = rule.in_force[-1]
    body, days = latest.version.body, describe_days(latest.first, latest.last)
    takes = f", from {', '.join(rule.parameters)}" if rule.parameters else ""
    written = (
        body.file
        if isinstance(body, Grid)
        else "; ".join(f"{label} {node.written}".strip() for label, node in clauses(body))
    )
    return f"Gives {type_name(rule.type)}{takes}. At present{'' if days == 'always' else f', {days}'}: {written}"


@router.get("")
def form(opened: ThePlan) -> Response:
    plan = opened.loaded.plan
    # Another plan's rules are amended in that plan.
    own = (rule for rule in plan.rules.values() if not plan.owner_of(rule.name))
    rules = sorted(own, key=lambda rule: rule.title.casefold())
    return page(
        "draft",
        opened=opened,
        rules=[(rule, _at_present(rule)) for rule in rules],
        needs=records_by_calculation(opened.loaded),
    )


def _written(value: Value | None, value_type: Type) -> str | None:
    """In a form that reads back exactly."""
    if not isinstance(value, Fraction):
        return None if value is None else plain(value)
    figure, sign = (value * 100, "%") if value_type.kind is Kind.PERCENT else (value, "")
    return plain(figure) + sign if Fraction(plain(figure)) == figure else str(value)


@router.get("/table")
def table(opened: ThePlan, name: str = "") -> Response:
    rule = opened.loaded.plan.rules.get(name)
    if not rule or not isinstance(grid := rule.in_force[-1].version.body, Grid):
        raise Refusal(404, f"The plan has no table {quoted(name)}.")
    types = {key.name: key.type for key in grid.keys} | {"factor" if "value" in rule.parameters else "value": grid.type}
    rows = [list(map(_written, (*cell.keys, cell.value), types.values())) for cell in grid.cells.values()]
    frame = pl.DataFrame(rows, dict.fromkeys(types, pl.String), orient="row")
    spelt = {key: TEXT if each.textual else INTEGER for key, each in types.items()}
    frame_files.write_frame(frame, spelt, buffer := io.BytesIO(), "csv")
    return Download("", f"{name}.csv", buffer.getvalue()).response()


@router.post("/check")
def check(opened: ThePlan, form: TheForm) -> dict[str, Any]:
    draft = Draft(form, opened.loaded)
    finished = draft.checked()
    return {"errors": form.errors, "html": html("amendment", finished=finished, warnings=draft.warnings)}


@router.post("")
def try_out(opened: ThePlan, form: TheForm, jobs: TheJobs) -> Response:
    if not (finished := Draft(form, opened.loaded).checked()):
        raise BadFields(form.errors)
    work = partial(_try_out, opened.loaded.selection, finished, extract_from(form, opened.loaded))
    return started(jobs.start(work, form.hand_over()))


def _examples(tried: ExamplesReport) -> Page:
    result = Page("Examples")
    failed = [each for each in tried.results if each.failures]
    count = len(tried.results)
    summary = f"{counted(count, 'example')}: {count - len(failed):,} passed, {len(failed):,} failed."
    advice = "If you meant to change these results, update the examples when the amendment is adopted."
    result.add(Paragraph(f"{summary} {advice}", "warning") if failed else Paragraph(summary))
    rows = [[each.name, "\n".join(failure.message for failure in each.failures)] for each in failed]
    result.add_if(rows, Table(["Example", "With the amendment"], rows))
    return result


def _try_out(present: Selection, draft: Finished, extract: Extract | None, progress: Progress) -> Product:
    progress("Running the examples", 0, 0)
    examples = _examples(examples_of(draft.selection))
    progress("Comparing", 0, 0)
    impact: dict[str, Any] = {}
    if extract:
        impact = {"calculation": extract.calculation, "members": extract.members, "records": extract.records}
        impact["options"] = extract.options
    comparison = compare([plan := LoadedPlan(present), LoadedPlan(draft.selection, plan.folder)], **impact)
    progress("Writing the report", 0, 0)
    name = Path(draft.download.name).stem
    downloads = [
        draft.download,
        Download.written(
            "Report", f"{name}-report.html", partial(comparison.rendition.write, file_format=None, wording=AS_FIELDS)
        ),
    ]
    if extract:
        downloads.append(Download.written("Effect by member", f"{name}-by-member.xlsx", comparison.write_by_member))
    return Product(html("outcome", reports=[examples, comparison.rendition.page()]), downloads)
