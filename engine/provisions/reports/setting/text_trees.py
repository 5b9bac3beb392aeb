"""An explanation's entries drawn as a tree of text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

from provisions.diagnostics import printable
from provisions.reports.setting.page import Entry

# Deeper entries stay at this depth, so that a long chain still fits on the page.
_DEEPEST_DRAWN = 16
_NARROWEST_TEXT = 40

# A line is a series of pieces, each with its role: lines, title, value, name, label or text.
Line = list[tuple[str, str]]


def draw(entries: Sequence[Entry], width: int) -> Iterator[Line]:
    depths = [min(entry.depth, _DEEPEST_DRAWN) for entry in entries]
    has_sibling_below, later = [False] * len(entries), set[int]()
    for index in reversed(range(len(entries))):
        has_sibling_below[index] = depths[index] in later
        later = {depth for depth in later if depth < depths[index]} | {depths[index]}
    rails: list[str] = []
    for index, (entry, depth) in enumerate(zip(entries, depths, strict=True)):
        del rails[max(depth - 1, 0) :]
        branch = "".join(rails) + (("├─ " if has_sibling_below[index] else "└─ ") if depth else "")
        if depth:
            rails.append("│  " if has_sibling_below[index] else "   ")
        else:
            yield []
        name = [("name", f"  ({printable(entry.name)})")] if entry.name else []
        yield [("lines", branch), ("title", printable(entry.title) + ": "), ("value", printable(entry.value)), *name]
        margin = "".join(rails) + ("│  " if depths[index + 1 : index + 2] > [depth] else "   ")
        for label, text in entry.details:
            label = f"{printable(label)}: " if label else "  "
            room = max(width - len(margin) - len(label), _NARROWEST_TEXT)
            for number, part in enumerate(
                textwrap.wrap(printable(text), room, break_long_words=False, break_on_hyphens=False)
            ):
                yield [("lines", margin), ("label", " " * len(label) if number else label), ("text", part)]
