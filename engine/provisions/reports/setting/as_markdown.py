"""Sets a page as Markdown, as a pull request would show it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from provisions.diagnostics import printable
from provisions.reports.setting import as_text
from provisions.reports.setting.page import (
    Code,
    Element,
    Facts,
    Figures,
    Heading,
    Highlighted,
    Inline,
    Link,
    Page,
    Paragraph,
    Steps,
    Styled,
    Table,
    Tree,
    plain_text,
)

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;", "@": "&#64;"}


def render(page: Page) -> str:
    parts = [[f"# {_escaped(page.title)}"], [_escaped(page.subtitle)], *map(_element, page.elements)]
    return "\n\n".join(filter(None, map("\n".join, parts))) + "\n"


def _escaped(text: str) -> str:
    """An underscore inside a word means nothing to Markdown, so names stay readable."""
    special = r"[\\`*\[\]|#~$<>&@]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[-+=](?=[ =-])"
    lines = (
        re.sub(special, lambda match: _ENTITIES.get(match[0], f"\\{match[0]}"), printable(line))
        for line in text.split("\n")
    )
    return "<br>".join(lines)


def _inline(inline: Inline) -> str:
    if isinstance(inline, str):
        return _escaped(inline)
    if isinstance(inline, Link):
        return f"[{_escaped(inline.text)}](#{inline.anchor})"
    if isinstance(inline, Highlighted):
        return f"**{_escaped(inline.text)}**"
    if isinstance(inline, Styled):
        mark = "**" if inline.style == "strong" else "*"
        return inline.text and f"{mark}{_escaped(inline.text)}{mark}"
    if not isinstance(inline, Code):
        return "".join(map(_inline, inline))
    # Backticks protect a line only if it has nothing that could end them, end a cell, or be taken for a tag.
    lines = [printable(line.strip()) for line in plain_text(inline).split("\n")]
    return "<br>".join(
        f"<code>{_escaped(line)}</code>" if re.search(r"[`|]|<[^ =]", line) else f"`{line}`" for line in lines
    )


def _row(cells: Sequence[Inline]) -> str:
    return f"| {' | '.join(map(_inline, cells))} |"


def _element(element: Element) -> Iterator[str]:
    match element:
        case Heading():
            anchor = f'<a id="{element.anchor}"></a>' if element.anchor else ""
            yield f"{'#' * element.level} {anchor}{_escaped(element.with_note())}"
        case Paragraph():
            yield ("> **Warning:** " if element.tone == "warning" else "") + _inline(element.text)
        case Facts() | Figures():
            yield from (f"- **{_escaped(label)}:** {_inline(value)}" for label, value in element.pairs)
        case Table():
            yield _row(element.headings)
            yield "|" + "".join("---:|" if k >= element.figures_from else "---|" for k in range(len(element.headings)))
            yield from map(_row, element.rows)
        case Steps():
            yield from _element(element.table)
        case Tree():
            yield from (f"    {line}" for line in as_text.render(Page("", elements=[element])).splitlines())
