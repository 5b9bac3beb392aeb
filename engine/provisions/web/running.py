"""Running an uploaded extract."""

from __future__ import annotations

from functools import partial

import polars as pl
from fastapi import APIRouter, Response

from provisions.evaluation.results import Results, shown
from provisions.operations import describing, running
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.recording import Request, record_path
from provisions.operations.selection import Selection
from provisions.reports.setting.page import Facts, Figures, Heading, Page, Paragraph, Table, code
from provisions.values.currencies import Currency
from provisions.values.types import MONEY, Type
from provisions.web.downloads import Download
from provisions.web.forms import Form, TheForm
from provisions.web.jobs import Product, Progress, TheJobs, started
from provisions.web.pages import html, page
from provisions.web.refusals import BadFields
from provisions.web.served_plans import ThePlan
from provisions.web.uploads import Extract, extract_from, preview, records_by_calculation
from provisions.web.wording import AS_FIELDS

router = APIRouter(prefix="/plans/{key}", include_in_schema=False)
_PROBLEMS_SHOWN, _ROWS_SHOWN = 100, 20


@router.get("/run")
def form(opened: ThePlan, calculation: str = "") -> Response:
    return page("run", opened=opened, chosen=calculation, needs=records_by_calculation(opened.loaded))


@router.get("/template")
def template(opened: ThePlan, calculation: str = "") -> Response:
    name = opened.loaded.plan.calculation(calculation).name
    return Download.written("", f"{name}.xlsx", partial(describing.write_template, opened.loaded, name)).response()


def _required(form: Form, plan: LoadedPlan) -> Extract:
    if not (extract := extract_from(form, plan)):
        raise BadFields({"members": "Choose a file."})
    return extract


@router.post("/read")
def read(opened: ThePlan, form: TheForm, jobs: TheJobs, then: str = "") -> Response:
    work = partial(preview, opened.loaded.selection, _required(form, opened.loaded), then)
    return started(jobs.start(work, form.hand_over()))


@router.post("/run")
def run(opened: ThePlan, form: TheForm, jobs: TheJobs) -> Response:
    work = partial(_run, opened.loaded.selection, _required(form, opened.loaded))
    return started(jobs.start(work, form.hand_over()))


def _run(selection: Selection, extract: Extract, progress: Progress) -> Product:
    progress("Reading", 0, 0)
    plan = LoadedPlan(selection)
    request = Request(plan, extract.calculation, extract.members, extract.records, (), extract.options)
    run = running.run(request, progress=partial(progress, "Calculating"))
    progress("Writing the workbook", 0, 0)
    output = extract.members.with_name(f"{extract.members.stem}-results.xlsx")
    run.write(output, record=True)
    made = {"Workbook": output, "Run record": record_path(output)}
    downloads = [Download(label, path.name, path.read_bytes()) for label, path in made.items()]
    return Product(html("outcome", reports=[_summary(run.results, plan.fingerprint)]), downloads)


def _summary(results: Results, fingerprint: str) -> Page:
    tally, currency, outputs = results.tally, results.plan.currency, results.calculation.outputs
    summary, titles = Page("Results"), {each.name: each.title for each in outputs}
    summary.add(
        Figures(
            [("Rows read", f"{tally.rows:,}"), *((status.capitalize(), f"{n:,}") for status, n in tally.counts.items())]
        ),
        Facts(
            [
                ("Calculation", results.calculation.title),
                ("Extract", tally.extract),
                ("Plan's fingerprint", code(fingerprint[:12])),
            ]
        ),
        *(Paragraph(notice, "warning") for notice in tally.notices),
    )
    totals = [[titles[name], shown(total, MONEY, currency)] for name, total in tally.totals.items()]
    summary.add_if(totals, Heading("Totals", 3), Table(["Item", "Total"], totals, 1))
    problems = (
        results.worded(AS_FIELDS)
        .filter(pl.col("message").is_not_null())
        .sort(pl.col("status") != "error", maintain_order=True)
    )
    rows = problems.head(_PROBLEMS_SHOWN).select("member_id", "status", "message").fill_null("").rows()
    summary.add_if(
        rows,
        Heading("Problem rows", 3, note=_part(len(rows), problems.height)),
        Table(["Member", "Status", "Why"], rows),
    )
    members = results.by_member.filter(pl.col("status") == "ok").head(_ROWS_SHOWN)
    figures = [
        [row["member_id"], *(_cell(row[name], value_type, currency) for name, value_type in results.types.items())]
        for row in results.spread(members).iter_rows(named=True)
    ]
    summary.add_if(
        figures,
        Heading("Members with results", 3, note=_part(members.height, tally.counts["ok"])),
        Table(["Member", *titles.values()], figures, 1),
    )
    return summary


def _cell(value: object, value_type: Type, currency: Currency) -> str:
    """A list has an item to a line, so that the years of a history line up across the row."""
    items = value if isinstance(value, list) and value else [value]
    return "\n".join(shown(each, value_type.single, currency) for each in items)


def _part(some: int, every: int) -> str:
    return f"the first {some:,} of {every:,}; the workbook has them all" if some < every else ""
