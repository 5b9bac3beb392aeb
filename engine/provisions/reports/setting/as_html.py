"""Sets a page as one HTML file, with no script and nothing fetched."""

from __future__ import annotations

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from provisions.diagnostics import printable
from provisions.reports.setting.page import Chart, Page, nested


def _svg(chart: Chart) -> str:
    from provisions.reports.setting.charts import draw

    return draw(chart)


def _visible(value: Any) -> Any:
    if isinstance(value, str) and not hasattr(value, "__html__"):
        return "\n".join(map(printable, value.split("\n")))
    return value


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader("provisions.reports.setting"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"kind": lambda value: type(value).__name__, "nested": nested, "svg": _svg}
    return templates


def render(page: Page) -> str:
    return environment().get_template("report.html").render(page=page)
