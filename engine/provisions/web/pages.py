"""Sets the workbench's pages, and the parts of them that answer a form."""

from __future__ import annotations

import base64
from functools import cache
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from provisions.diagnostics import counted
from provisions.reports import as_html
from provisions.web import limits
from provisions.web.refusals import READING_LABELS, reworded


def _picture(svg: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


@cache
def environment() -> Environment:
    templates = as_html.environment().overlay(
        loader=ChoiceLoader([PackageLoader("provisions.web"), PackageLoader("provisions.reports")])
    )
    templates.globals = templates.globals | {
        "among": lambda words: [(each, each) for each in ("", *words)] if words else None,
        "picture": _picture,
        "limits": limits,
        "reading_labels": READING_LABELS,
        "reworded": reworded,
        "counted": counted,
    }
    return templates


def html(template: str, **context: Any) -> str:
    return environment().get_template(f"{template}.html").render(context)


def page(template: str, status: int = 200, **context: Any) -> HTMLResponse:
    return HTMLResponse(html(template, **{"opened": None} | context), status)
