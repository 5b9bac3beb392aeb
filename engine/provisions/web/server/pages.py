"""Sets the workbench's pages, and the parts of them that answer a form."""

from __future__ import annotations

import base64
from functools import cache, partial
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from provisions.diagnostics import counted, tally
from provisions.messages import worded
from provisions.reports.setting import as_html
from provisions.reports.setting.page import Page
from provisions.web.server import limits
from provisions.web.server.wording import AS_FIELDS, READING_LABELS


def data_address(media_type: str, text: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(text.encode()).decode()}"


def file_for_script(name: str, content: bytes) -> dict[str, str]:
    """A file within a JSON answer, for the script to save or to put in a field."""
    return {"name": name, "content": base64.b64encode(content).decode()}


@cache
def environment() -> Environment:
    templates = as_html.environment().overlay(
        loader=ChoiceLoader([PackageLoader("provisions.web"), PackageLoader("provisions.reports.setting")])
    )
    templates.globals = templates.globals | {
        "among": lambda words: [(each, each) for each in ("", *words)] if words else None,
        "picture": partial(data_address, "image/svg+xml"),
        "limits": limits,
        "reading_labels": READING_LABELS,
        "counted": counted,
        "tally": tally,
        "worded": lambda message: worded(message, AS_FIELDS),
    }
    return templates


def _for_the_browser(content: Any) -> Any:
    reports = content if isinstance(content, list) else [content]
    return worded(content, AS_FIELDS) if any(isinstance(each, Page) for each in reports) else content


def html(template: str, **context: Any) -> str:
    context = {name: _for_the_browser(each) for name, each in context.items()}
    return environment().get_template(f"{template}.html").render(context)


def page(template: str, status: int = 200, **context: Any) -> HTMLResponse:
    return HTMLResponse(html(template, **{"opened": None} | context), status)
