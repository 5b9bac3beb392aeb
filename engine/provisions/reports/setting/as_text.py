"""Sets a page as plain text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from provisions.diagnostics import printable
from provisions.reports.setting import text_trees
from provisions.reports.setting.page import (
    Block,
    Facts,
    Figures,
    Heading,
    Inline,
    Page,
    Paragraph,
    Table,
    Tree,
    plain_text,
)

WIDTH = 120
_NARROWEST_COLUMN = 16


def render(page: Page, width: int = WIDTH) -> str:
    top = [*_wrapped(page.title, width), *_wrapped(page.subtitle, width)]
    parts = [top, *(_block(each, width) for each in page.blocks)]
    return "\n\n".join(text for part in parts if (text := "\n".join(line.rstrip() for line in part).strip("\n"))) + "\n"


def _wrapped(inline: Inline, width: int) -> list[str]:
    lines = map(printable, plain_text(inline).split("\n"))
    return [
        part for line in lines for part in textwrap.wrap(line, width, break_long_words=False, break_on_hyphens=False)
    ]


def _block(block: Block, width: int) -> Iterator[str]:
    match block:
        case Heading():
            yield from _wrapped(text := printable(block.text + (f"  ({block.note})" if block.note else "")), width)
            yield ("=" if block.level == 2 else "-") * min(len(text), width)
        case Paragraph():
            yield from _wrapped(["Warning: " * (block.tone == "warning"), block.text], width)
        case Facts() | Figures():
            yield from _columns([[f"{label}:", value] for label, value in block.pairs], 2, width)
        case Table():
            yield from _columns([block.headings, *block.rows], block.figures_from, width, ruled=True)
        case Tree():
            yield from ("".join(text for _, text in line) for line in text_trees.draw(block.entries, width))


def _columns(rows: Sequence[Sequence[Inline]], figures_from: int, room: int, ruled: bool = False) -> Iterator[str]:
    def widths_of(cells: list[list[list[str]]]) -> list[int]:
        return [max((len(line) for cell in column for line in cell), default=0) for column in zip(*cells, strict=True)]

    widths = widths_of([[_wrapped(cell, 10_000) for cell in row] for row in rows])
    while widths and sum(widths) + 2 * len(widths) - 2 > room and max(widths) > _NARROWEST_COLUMN:
        widths[widths.index(max(widths))] -= 1
    cells = [[_wrapped(cell, max(width, 1)) for cell, width in zip(row, widths, strict=True)] for row in rows]
    widths = widths_of(cells)
    for number, row in enumerate(cells):
        for parts in zip_longest(*row, fillvalue=""):
            yield "  ".join(
                part.rjust(widths[k]) if k >= figures_from else part.ljust(widths[k]) for k, part in enumerate(parts)
            )
        if ruled and not number:
            yield "  ".join("-" * width for width in widths)
