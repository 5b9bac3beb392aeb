"""Proving that no member can lose, or hit an error; or finding one who does."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

from provisions.operations import proving
from provisions.web import limits
from provisions.web.downloads import Download
from provisions.web.forms import TheForm
from provisions.web.jobs import Product, Progress, TheJobs, started
from provisions.web.pages import html, page
from provisions.web.served_plans import ThePlan, TheShelf
from provisions.web.sides import Side, offered_for, side_from
from provisions.web.uploads import beside
from provisions.web.wording import AS_FIELDS

router = APIRouter(prefix="/plans/{key}/prove", include_in_schema=False)


@router.get("")
def form(opened: ThePlan, shelf: TheShelf, calculation: str = "") -> Response:
    return page("prove", opened=opened, chosen=calculation, usual=proving, **offered_for(opened, shelf))


@router.post("")
def prove(opened: ThePlan, shelf: TheShelf, form: TheForm, jobs: TheJobs) -> Response:
    plan, alone = shelf.open(opened.key).loaded, form.text("question") == "fails"
    sides = [side_from(form, plan, name) for name in (["new"] if alone else ["old", "new"])]
    bounds = proving.limits_from(
        form.whole_number("time_limit", 1, limits.PROOF_SECONDS) or proving.TIME_LIMIT,
        form.whole_number("most_records", 1, proving.HIGHEST_BOUND) or proving.MOST_RECORDS,
        form.whole_number("most_steps", 1, proving.HIGHEST_BOUND) or proving.MOST_STEPS,
    )
    form.check()
    arguments = {"where": form.text("where") or None, "that": (alone and form.text("that")) or None, "limits": bounds}
    return started(jobs.start(partial(_prove, sides, form.text("calculation"), arguments), form.hand_over()))


def _prove(sides: Sequence[Side], calculation: str, arguments: dict[str, Any], progress: Progress) -> Product:
    progress("Proving", 0, 0)
    plans = [each.loaded() for each in sides]
    with beside(where="where", that="that"):
        proved = proving.prove(plans, calculation, **arguments)
    downloads = [Download("Report", "proof.html", proved.rendition.render("html", AS_FIELDS).encode())]
    if proved.proof.witnesses:
        downloads.append(Download.written("The members found, as an extract", "found.xlsx", proved.write_witnesses))
    return Product(html("outcome", reports=[proved.rendition.page()]), downloads)
