"""Cells that could be read another way, whatever stands over them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile

from provisions.diagnostics import quoted
from provisions.documents.resolving.table_files.blocks import Block
from provisions.documents.resolving.table_files.cells import Findings, Spot
from provisions.documents.resolving.table_files.layouts import Layout
from provisions.documents.resolving.table_files.wanted import Column
from provisions.documents.resolving.table_files.words import times_in, units_in, unmarked, vocabulary
from provisions.values.types import Kind

_PERHAPS_THOUSANDS = r"(?<![0-9.])([1-9][0-9]{0,2})\.([0-9]{3})(?![0-9.%])"
_OF_TIME = {"age", "year", "service"}


def ask_about_cells(layout: Layout, findings: Findings) -> None:
    for column in (*layout.wanted.keys, layout.wanted.values):
        _ask_about_points(layout, column, findings)
    for key in (each for each in layout.wanted.keys if each.type.ordered):
        if key.type.kind is Kind.NUMBER and not key.written_as:
            _ask_about_months(layout, key, findings)
        _ask_about_neighbours(layout, key, findings)


def _ask_about_points(layout: Layout, column: Column, findings: Findings) -> None:
    """1.200 may be thousands if it is money, or if semicolons hint at decimal commas. A comma would show which."""
    wanted, has_semicolons = layout.wanted, layout.area.delimiter == ";"
    is_money = column.type.kind is Kind.MONEY and wanted.reading.currency.places != 3
    if not (column.type.kind is Kind.NUMBER if has_semicolons else is_money):
        return
    if not re.search(_PERHAPS_THOUSANDS, " ".join(layout.texts(column))):
        return
    figures = (text for each in (*wanted.keys, wanted.values) if each.type.numeric for text in layout.texts(each))
    pointed = [spot for spot in layout.cells(column) if re.search(r"\.[0-9]", spot.text) and not spot.stored_as_number]
    others = " ".join(re.sub(_PERHAPS_THOUSANDS, "", spot.text) for spot in pointed)
    if pointed and not re.search(r"\.[0-9]", others) and not re.search("[0-9],[0-9]", " ".join(figures)):
        decimals = [(spot, re.sub(_PERHAPS_THOUSANDS, r"\g<0>0", spot.text)) for spot in pointed]
        thousands = [(spot, re.sub(_PERHAPS_THOUSANDS, r"\1\2", spot.text)) for spot in pointed]
        meaning = f"If the points are decimal points, add a digit to each, as in {decimals[0][1]}."
        rewrites = (
            findings.rewrite(meaning, decimals),
            findings.rewrite("If they mark thousands, take them out.", thousands),
        )
        cause = "between semicolons" if has_semicolons else "in an amount with three places"
        message = f"{quoted(pointed[0].text)} has a decimal point, but {cause} it may be thousands"
        findings.doubt("table-decimal", pointed[0], message, *rewrites)


def _ask_about_months(layout: Layout, key: Column, findings: Findings) -> None:
    """1/60 is a rate, but 55/1 is more likely 55 years and a month. So are decimals that stop at .11, or go by .3."""
    texts = layout.texts(key)
    if all(map(str.isdigit, texts)):
        return
    meant = layout.wanted.rewrite("If it is years and months", key, written_as="years_and_months")
    ends = [(spot, end) for spot in layout.cells(key) if (label := key.read(spot.text)) for end in label.ends]
    for spot, end in ends:
        if (parts := re.fullmatch("([0-9]{1,3}) ?/ ?([0-9]{1,3})", end)) and 0 < int(parts[2]) <= int(parts[1]):
            if int(parts[1]) > 12 and _OF_TIME & vocabulary(key.name):
                message = f"the key '{key.name}' is a number, so {quoted(end)} would be a fraction. {meant.meaning}"
                findings.error(spot, message.rstrip("."))
            message = f"the key {quoted(end)} may be {parts[1]} divided by {parts[2]}, or years and months"
            findings.doubt("table-fraction", spot, message, meant)
            return
    figures = key.starts({end for _, end in ends})
    hundredths, spans_years = {each % 1 * 100 for each in figures} - {0}, len(set(map(int, figures))) > 1
    signs = (spans_years, _OF_TIME & vocabulary(key.name, key.key.title))
    are_months = (hundredths <= set(range(12)) and any(signs)) or (hundredths <= {30, 60, 90} and all(signs))
    if hundredths and are_months and not key.multiply_by:
        spot = next(spot for spot, end in ends if re.search(r"\.0?[1-9]", end))
        message = f"the key {quoted(spot.text)} may be a decimal, or years and months"
        findings.doubt("table-fraction", spot, message, meant)


def _ask_about_neighbours(layout: Layout, key: Column, findings: Findings) -> None:
    """A column beside a key's may be the rest of each key, as 'or less' and 'months' are."""
    changes = [change for block in layout.blocks if key in block.down for change in _joined(layout, block, key)]
    if not changes:
        return
    stray, texts = changes[0][0], [text for _, text in changes if text]
    message, labels = (
        f"{quoted(stray.text)} stands beside {key.name}, and may be part of it",
        list(map(key.read, texts)),
    )
    if all(labels) and len({label.unit for label in labels if label}) == 1:
        rewrite = findings.rewrite(f"If it is, put each in one cell, as in {quoted(texts[0])}.", changes)
        findings.doubt("table-heading", stray, message, rewrite)
    else:
        advice = f"If it is, write each {key.name} in one cell, and all of them in the same unit."
        findings.doubt("table-heading", stray, message, advice=advice)


def _joined(layout: Layout, block: Block, key: Column) -> Iterator[tuple[Spot, str]]:
    """The changes that would move into each cell of the key whatever may go with it, from its left or its right."""
    area, c, free = layout.area, block.down[key], set(block.columns) - set(block.used)
    right = list(takewhile(lambda each: each in free and not block.headings[each], range(c + 1, block.columns.stop)))
    if c + 1 in free and block.headings[c + 1] and _changes_key(layout, block, key):
        right = [c + 1]
    for r in block.rows if right or c - 1 in free else ():
        row = area.rows[r]
        # Labels and numbers of rows stand to the left too, so only words that could start a band count there.
        is_words = c - 1 in free and re.fullmatch("[^0-9]+", row[c - 1]) and not layout.names.of(row[c - 1])
        before = [c - 1] if is_words and key.is_band(f"{row[c - 1]} {row[c]}") else []
        after = [each for each in right if unmarked(f"x{row[each]}") != "x"]
        if before or after:
            link = " to" if after and re.match(r"[^\w–-]?[0-9]", row[after[0]]) else ""
            whole = (*(row[each] for each in before), row[c] + link, *(row[each] for each in after))
            yield from ((area.spot(r, each), "") for each in (*before, *after))
            yield area.spot(r, c), " ".join(whole)


def _changes_key(layout: Layout, block: Block, key: Column) -> bool:
    """Whether the headed column to its right has an end or a unit for it, its odd months, or the tops of its bands."""
    c, times = block.down[key], set(times_in(key.name) or ["year"])
    own, beside = ([layout.area.rows[r][each] for r in block.rows] for each in (c, c + 1))
    for text in (each for each in set(beside) if each and not re.search("[1-9]", each)):
        has_unit = key.type.kind is Kind.MONEY and any(unit.sort != "strange" for unit in units_in(text, set()))
        if has_unit or key.is_band(f"{own[0]} {text}") or set(times_in(text)) - times:
            return True
    is_odd_time = vocabulary(block.headings[c + 1]) - vocabulary(key.name) in ({"month"}, {"day"})
    if is_odd_time and (key.is_age or "year" in times_in(block.headings[c])):
        return True
    bands = list(zip(pairwise(key.starts(own)), key.starts(beside), strict=False)) if key.type.numeric else []
    return key.is_banded and bool(bands) and all(start < top <= later for (start, later), top in bands)
