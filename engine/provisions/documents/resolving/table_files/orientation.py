"""Which key runs across a grid that has no labels, where the values that each key can take settle it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from provisions.documents.resolving.table_files.areas import Area
from provisions.documents.resolving.table_files.blocks import Block, Wanted
from provisions.documents.resolving.table_files.names import MONTHS, YEARS, is_age
from provisions.documents.resolving.table_files.spellings import words_of
from provisions.values.types import Kind

_NO_AGE = 200


def possible(options: list[Block], area: Area, wanted: Wanted) -> list[Block]:
    """Those that put no impossible value on a key. All of them, if that would leave none."""
    return [block for block in options if _is_possible(_texts(block, area, wanted), wanted)] or options


def may_have_months_down(block: Block, area: Area, wanted: Wanted) -> bool:
    """Twelve rows from 0 to 11, under a run of headings that is not a year's months."""
    if list(wanted.keys) != [YEARS, MONTHS] or block.across != (1,):
        return False
    years, months = (_figures(texts, wanted, k) for k, texts in enumerate(_texts(block, area, wanted)))
    return years == list(range(12)) and len(months) != 12 and months == [months[0] + n for n in range(len(months))]


def _texts(block: Block, area: Area, wanted: Wanted) -> list[list[str]]:
    """What each key has, as far down as the figures go."""
    ((down, stub),) = block.down.items()
    stubs: list[str] = []
    for row in area.rows[block.row + 1 :]:
        if row[stub].text and any(wanted.is_figure(row[c].text) for c in block.values):
            stubs.append(row[stub].text)
        elif stubs and any(spot.text for spot in row):
            break
    headings = [spots[1 - down].text for spots in block.values.values()]
    return [headings, stubs] if down else [stubs, headings]


def _figures(texts: Sequence[str], wanted: Wanted, k: int) -> list[Fraction]:
    starts = (re.sub("[£$€]|,(?=[0-9]{3})", "", label.low) for text in texts if (label := wanted.labels[k].read(text)))
    return [Fraction(each) for each in starts if re.fullmatch(r"[0-9]{1,15}(?:\.[0-9]{1,15})?", each)]


def _is_possible(texts: list[list[str]], wanted: Wanted) -> bool:
    keys = wanted.keys
    figures = [_figures(each, wanted, k) for k, each in enumerate(texts)]
    for k, key in enumerate(keys):
        limit = 12 if key is MONTHS else _NO_AGE if is_age(key) else math.inf
        strays = sum(not wanted.labels[k].read(text) for text in texts[k]) + sum(each > limit for each in figures[k])
        # One may be a slip, which must not turn the table over.
        if strays > 1:
            return False
        # A table may be printed beyond the plan's `max`, but does not start there.
        if (
            isinstance(key.highest, Fraction)
            and key.type.kind is not Kind.PERCENT
            and figures[k]
            and min(figures[k]) > key.highest
        ):
            return False
        is_service = set(words_of(key.name)) - {"year", "of"} == {"service"}
        # Nobody has served for longer than they have lived.
        if is_service and keys[1 - k].name == "age" and all(figures) and min(figures[k]) > max(figures[1 - k]):
            return False
    return True
