"""Setting an uploaded extract's results beside another system's figures."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl
from fastapi import APIRouter, Response

from provisions.extracts.columns import MEMBER_ID
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.recording import record_path
from provisions.operations.selection import Selection
from provisions.reconciling.compared import GENERAL, compared_in
from provisions.web.downloads import Download
from provisions.web.forms import TheForm
from provisions.web.jobs import Product, Progress, TheJobs, started
from provisions.web.member_table import Group, MemberTable, by_value
from provisions.web.pages import html, page
from provisions.web.refusals import BadFields
from provisions.web.served_plans import ThePlan
from provisions.web.uploads import Extract, beside, records_by_calculation, required_extract
from provisions.web.wording import AS_FIELDS

if TYPE_CHECKING:
    from provisions.reconciling.reconciliation import Reconciliation

router = APIRouter(prefix="/plans/{key}/reconcile", include_in_schema=False)
_STATUSES = {"differs": "Differ", "error": "Not compared", "ineligible": "Ineligible", "agrees": "Agree"}
_MOST_CAUSES = 30


@router.get("")
def form(opened: ThePlan, calculation: str = "") -> Response:
    return page("reconcile", opened=opened, chosen=calculation, needs=records_by_calculation(opened.loaded))


@router.post("")
def reconcile(opened: ThePlan, form: TheForm, jobs: TheJobs) -> Response:
    extract, against = required_extract(form, opened.loaded), form.under("theirs")
    calculation = opened.loaded.plan.calculation(extract.calculation)
    if not against.keys() - {MEMBER_ID.name}:
        raise BadFields({f"theirs.{calculation.outputs[0].name}": "Choose their column for at least one figure."})
    tolerances = {name: amount for name, amount in form.under("tolerance").items() if name in against}
    tolerances |= {GENERAL: form.text("tolerance")} if form.text("tolerance") else {}
    for name, amount in tolerances.items():
        with beside(tolerance=f"tolerance.{name}".rstrip(".")):
            compared_in(calculation, against, {name: amount})
    work = partial(_reconcile, opened.loaded.selection, extract, form.saved("theirs"), against, tolerances)
    return started(jobs.start(work, form.hand_over()))


def _reconcile(
    selection: Selection,
    extract: Extract,
    theirs: Path | None,
    against: Mapping[str, str],
    tolerances: Mapping[str, str],
    progress: Progress,
) -> Product:
    from provisions.operations import reconciling

    progress("Reading", 0, 0)
    plan = LoadedPlan(selection)
    request = reconciling.request_for(
        plan,
        extract.calculation,
        extract.members,
        against,
        theirs=theirs,
        tolerance=tolerances,
        records=extract.records,
        keep=extract.keep,
        options=extract.options,
    )
    reconciled = reconciling.reconcile(request, partial(progress, "Looking for causes"))
    progress("Writing the workbook", 0, 0)
    output = extract.members.with_name(f"{extract.members.stem}-reconciled.xlsx")
    reconciled.write(reconciling.Destination(output), record=True)
    made = {"Workbook": output, "Run record": record_path(output)}
    downloads = [Download(label, path.name, path.read_bytes()) for label, path in made.items()]
    report = reconciled.rendition.render("html", AS_FIELDS).encode()
    downloads.append(Download("Report", output.with_suffix(".html").name, report))
    table = _table(reconciled.reconciliation, plan.fingerprint)
    return Product(html("outcome", reports=[reconciled.rendition.page()], **table.view()), downloads, table)


def _table(found: Reconciliation, fingerprint: str) -> MemberTable:
    frame = found.worded(AS_FIELDS)
    kept = frame.columns[frame.get_column_index("message") + 1 :]
    titles = {"member_id": "Member", **dict(zip(kept, kept, strict=True)), "status": "Status"}
    titles |= {"likely_cause": "Likely cause"} if found.causes else {}
    for each in found.compared:
        names = {f"{each.name}_{side}": f"{each.output.title}, {side}" for side in ("ours", "theirs")}
        names[f"{each.name}_difference"] = "Theirs less ours"
        titles |= {name: title for name, title in names.items() if name in found.types}
    titles |= {"message": "Why"} if frame["message"].count() else {}
    groups = by_value(frame["status"], _STATUSES)
    groups += [Group(str(each), pl.Series(each.members).sort()) for each in found.causes[:_MOST_CAUSES]]
    # Those who are only in their file come last, and have no working.
    members = pl.int_range(found.results.tally.rows, eager=True)
    members = members.extend_constant(None, frame.height - len(members))
    return MemberTable(frame, titles, found.types, found.results.plan.currency, groups, members, fingerprint)
