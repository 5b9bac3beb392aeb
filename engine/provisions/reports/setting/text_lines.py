"""Lines of text in roles, fitted to a width."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from provisions.diagnostics import printable

# A line is a series of pieces, each with its role: lines, title, value, name, label or text.
Line = list[tuple[str, str]]
_GAP = 2


def fitted(line: Line, width: int, margin: str = "    ") -> Iterator[Line]:
    """Breaks between words. Further lines start with `margin`."""
    current: Line = []
    length, started = 0, False
    for role, text in line:
        for word in [text] if role == "lines" else re.findall(r" *[^ ]+| +", printable(text)):
            if started and word.strip() and length + len(word) > width:
                yield [*current[:-1], (current[-1][0], current[-1][1].rstrip())]
                current, length, word = [("lines", margin)], len(margin), word.lstrip()
            if current and current[-1][0] == role:
                current[-1] = (role, current[-1][1] + word)
            else:
                current.append((role, word))
            length, started = length + len(word), started or (role != "lines" and bool(word.strip()))
    yield current


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> Iterator[Line]:
    """Headings take as few lines as they can. Columns that do not fit go in a further table, with the first again."""
    headings, rows = [printable(each) for each in headings], [[printable(cell) for cell in row] for row in rows]
    least = [max(map(len, ["", *heading.split(), *(row[k] for row in rows)])) for k, heading in enumerate(headings)]
    groups: list[list[int]] = [[0]]
    for k in range(1, len(headings)):
        if len(groups[-1]) > 1 and sum(least[each] + _GAP for each in (*groups[-1], k)) > width:
            groups.append([0])
        groups[-1].append(k)
    for group in groups:
        tops = _wrapped_headings([headings[k] for k in group], [least[k] for k in group], width)
        sizes = [max([least[k], *map(len, top)]) for k, top in zip(group, tops, strict=True)]
        lines = reversed(list(zip_longest(*(top[::-1] for top in tops), fillvalue="")))
        for role, part in (("label", lines), ("value", ([row[k] for k in group] for row in rows))):
            for cells in part:
                yield [
                    (role, "".join(cell.rjust(size + _GAP) for cell, size in zip(cells, sizes, strict=True)).rstrip())
                ]


def _wrapped_headings(headings: Sequence[str], least: Sequence[int], width: int) -> list[list[str]]:
    def within(heading: str, narrowest: int, lines: int) -> list[str]:
        sizes = range(max(narrowest, len(heading) // lines, 1), max(narrowest, len(heading), 1) + 1)
        tries = (textwrap.wrap(heading, size, break_on_hyphens=False) for size in sizes)
        return next(each for each in tries if len(each) <= lines)

    for lines in range(1, max(len(each.split()) for each in headings) + 2):
        tops = [within(heading, narrowest, lines) for heading, narrowest in zip(headings, least, strict=True)]
        if sum(max([size, *map(len, top)]) + _GAP for size, top in zip(least, tops, strict=True)) <= width:
            break
    return tops
