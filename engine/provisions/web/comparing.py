"""Comparing the plan on two days, as known on two days, at two revisions or with two sets of amendments."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from fastapi import APIRouter, Response

from provisions.operations import comparing
from provisions.values.types import BOOLEAN
from provisions.web.downloads import Download
from provisions.web.forms import TheForm
from provisions.web.jobs import Product, Progress, TheJobs, started
from provisions.web.member_table import MemberTable, by_value
from provisions.web.pages import html, page
from provisions.web.served_plans import ThePlan, TheShelf
from provisions.web.sides import Side, offered_for, side_from
from provisions.web.uploads import Extract, extract_from, records_by_calculation
from provisions.web.wording import AS_FIELDS

router = APIRouter(prefix="/plans/{key}/compare", include_in_schema=False)


@router.get("")
def form(opened: ThePlan, shelf: TheShelf) -> Response:
    return page("compare", opened=opened, needs=records_by_calculation(opened.loaded), **offered_for(opened, shelf))


@router.post("")
def compare(opened: ThePlan, shelf: TheShelf, form: TheForm, jobs: TheJobs) -> Response:
    plan = shelf.open(opened.key).loaded
    sides = [side_from(form, plan, name) for name in ("old", "new")]
    for name, other in (("old.on", "new.on"), ("new.on", "old.on")):
        if form.text(other) and not form.text(name):
            form.errors[name] = "Give a day on both sides, or on neither."
    extract = extract_from(form, opened.loaded)
    form.check()
    return started(jobs.start(partial(_compare, sides, extract), form.hand_over()))


def _compare(sides: Sequence[Side], extract: Extract | None, progress: Progress) -> Product:
    progress("Comparing the rules", 0, 0)
    compared = comparing.compare(
        [each.loaded() for each in sides],
        old_on=sides[0].on,
        new_on=sides[1].on,
        calculation=extract.calculation if extract else None,
        members=extract.members if extract else None,
        records=extract.records if extract else None,
        options=extract.options if extract else None,
        progress=partial(progress, "Calculating"),
    )
    rendition, table = compared.rendition, _table(compared)
    downloads = [Download("Report", "comparison.html", rendition.render("html", AS_FIELDS).encode())]
    if table:
        downloads.append(Download.written("Each member, before and after", "by-member.xlsx", compared.write_by_member))
    return Product(html("outcome", reports=[rendition.page()], **(table.view() if table else {})), downloads, table)


def _table(compared: comparing.Compared) -> MemberTable | None:
    """Only the figures that have changed for someone."""
    if not (impact := compared.impact):
        return None
    frame = compared.by_member(AS_FIELDS)
    titles = {
        "member_id": "Member",
        "changed": "Changed",
        "status_before": "Status before",
        "status_after": "Status after",
    }
    for output in (each.output for each in impact.outputs if each.changed):
        names = {f"{output.name}_{side}": f"{output.title}, {side}" for side in ("before", "after", "change")}
        titles |= {name: title for name, title in names.items() if name in frame.columns}
    if not frame["message_before"].equals(frame["message_after"]):
        titles |= {"message_before": "Why, before", "message_after": "Why, after"}
    groups = by_value(frame["changed"], {True: "Changed", False: "Unchanged"})
    return MemberTable(frame, titles, impact.types | {"changed": BOOLEAN}, impact.new.plan.currency, groups)
