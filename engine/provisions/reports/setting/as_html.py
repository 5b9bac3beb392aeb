"""Sets a page as one HTML file, with no script and nothing fetched."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from provisions.diagnostics import printable
from provisions.reports.setting.page import Chart, Entry, Page

_DEEPEST_NESTED = 16


@dataclass
class _Branch:
    entry: Entry
    children: list[_Branch] = field(default_factory=list)


def _nested(entries: Sequence[Entry]) -> list[_Branch]:
    levels: list[list[_Branch]] = [[]]
    for entry in entries:
        del levels[min(entry.depth, _DEEPEST_NESTED) + 1 :]
        levels[-1].append(branch := _Branch(entry))
        levels.append(branch.children)
    return levels[0]


def _svg(chart: Chart) -> str:
    from provisions.reports.setting.charts import draw

    return draw(chart)


def _visible(value: Any) -> Any:
    return (
        "\n".join(map(printable, value.split("\n")))
        if isinstance(value, str) and not hasattr(value, "__html__")
        else value
    )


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
    templates.filters |= {"kind": lambda value: type(value).__name__, "nested": _nested, "svg": _svg}
    return templates


def render(page: Page) -> str:
    return environment().get_template("report.html").render(page=page)
