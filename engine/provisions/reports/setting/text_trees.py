"""An explanation's entries drawn as a tree of text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from provisions.reports.setting.page import Entry
from provisions.reports.setting.text_lines import Line, fitted

# Deeper entries stay at this depth, so that a long chain still fits on the page.
_DEEPEST_DRAWN = 16
_NARROWEST_TEXT, _RAIL = 40, 3


def draw(entries: Sequence[Entry], width: int) -> Iterator[Line]:
    deepest = max(1, min(_DEEPEST_DRAWN, (width - _NARROWEST_TEXT) // _RAIL - 1))
    depths = [min(entry.depth, deepest) for entry in entries]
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
        margin = "".join(rails) + ("│  " if depths[index + 1 : index + 2] > [depth] else "   ")
        name = [("name", f"  ({entry.name})")] if entry.name else []
        heading = [("lines", branch), ("title", f"{entry.title}:"), ("value", f" {entry.value}"), *name]
        yield from fitted(heading, width, margin + "  ")
        for label, text in entry.details:
            label = f"{label}:" if label else " "
            hanging = len(label) + 1 if len(margin) + len(label) + _NARROWEST_TEXT // 2 < width else 2
            yield from fitted(
                [("lines", margin), ("label", label), ("text", f" {text}")], width, margin + " " * hanging
            )
