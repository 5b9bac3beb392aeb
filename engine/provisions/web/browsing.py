"""The pages for reading a plan."""

from __future__ import annotations

from fastapi import APIRouter, Response

from provisions.diagnostics import ProvisionsError
from provisions.operations import describing
from provisions.operations.comparing import compare
from provisions.operations.selection import day_from
from provisions.reports.setting.page import Heading, Page
from provisions.web.pages import page
from provisions.web.served_plans import Opened, ThePlan, TheShelf

router = APIRouter(include_in_schema=False)


@router.get("/")
def plans(shelf: TheShelf) -> Response:
    def opened(key: str) -> Opened | None:
        try:
            return shelf.open(key)
        except ProvisionsError:
            return None

    return page("plans", plans={key: opened(key) for key in shelf.names})


@router.get("/plans/{key}/")
def overview(opened: ThePlan) -> Response:
    amendments = [each.model for each in opened.loaded.folder.register.filed.values() if each.model]
    return page("overview", opened=opened, plan=opened.loaded.plan, amendments=amendments)


def _contents(handbook: Page) -> list[tuple[Heading, list[Heading]]]:
    chapters: list[tuple[Heading, list[Heading]]] = []
    for heading in (each for each in handbook.blocks if isinstance(each, Heading)):
        if heading.level == 2:
            chapters.append((heading, []))
        elif heading.anchor.startswith("rule-"):
            chapters[-1][1].append(heading)
    return chapters


@router.get("/plans/{key}/rules")
def rules(opened: ThePlan, on: str = "") -> Response:
    try:
        day, error = day_from(on or None, "chosen"), ""
    except ProvisionsError as cause:
        day, error = None, str(cause)
    handbook = describing.handbook(opened.loaded, day).page()
    return page("rules", opened=opened, handbook=handbook, contents=_contents(handbook), on=on, error=error)


@router.get("/plans/{key}/history")
def history(opened: ThePlan) -> Response:
    return page("document", opened=opened, here="history", document=describing.history(opened.loaded, None).page())


@router.get("/plans/{key}/amendment")
def amendment(opened: ThePlan, shelf: TheShelf, name: str = "") -> Response:
    others = [each for each in opened.amendments if each != name]
    plans = [shelf.open(opened.key, each, opened.known_at).loaded for each in (others, [*others, name])]
    return page("document", opened=opened, here="", document=compare(plans).rendition.page())
