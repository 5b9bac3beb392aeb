"""Names the cause when a file's columns cannot be found by their headings at all."""

from __future__ import annotations

import re
from collections.abc import Mapping

from provisions.diagnostics import ExtractError, quoted
from provisions.extracts.columns import Column
from provisions.extracts.heading_rows import DATE_LIKE, Recognise, is_value
from provisions.extracts.layouts import YEAR, years_in
from provisions.extracts.sheets import Sheet
from provisions.messages import Place, Remedy, Setting
from provisions.values.types import Kind

_SAMPLE = 20


def with_a_layout(what: str) -> Remedy:
    return Remedy(f" A layout can {what}: see ", Setting("layout", placeholder="FILE"), ".")


def _no_headings(sheet: Sheet, cell: str) -> ExtractError:
    return sheet.error(
        "no-headings",
        f" seems to have no headings: {sheet.unit} {sheet.heading_line} has values, such as {quoted(cell)}.",
        with_a_layout("give each column's number"),
    )


def _is_year(heading: str) -> bool:
    return bool(years_in(heading, YEAR))


def refuse_shape(sheet: Sheet, recognise: Recognise) -> None:
    """For a file that lacks a column."""
    for heading, cells in zip(sheet.headings, sheet.cells, strict=True) if len(sheet) == 1 and not sheet.top else ():
        if (cells[0] or "").startswith(('["{', "{")):
            words = f" seems to have its rows inside {quoted(heading)}. Save their list alone, as the whole file."
            raise sheet.error("bad-json", words)
    if not sheet.top or not sheet.top.line:
        return
    place, headings = Place(sheet.name, part=sheet.part), [each for each in sheet.top.headings if each]
    if sheet.delimiter and len(headings) == 1 and not recognise(headings):
        lines = sheet.cells[0].head(_SAMPLE).drop_nulls().to_list()
        for sign in sorted(set(re.findall(r"[~^¦!:#\x1f\x01]", headings[0]))):
            if all(line.count(sign) == headings[0].count(sign) for line in lines) and recognise(
                headings[0].split(sign)
            ):
                words = f" has {quoted(sign)} between its columns."
                raise ExtractError.of("unknown-delimiter", place, words, with_a_layout("give that 'delimiter'"))
        aligned = sum(bool(re.search(r"\S {2,}\S|\d \S+ \d", line)) for line in lines) * 2 > len(lines)
        packed = len(headings[0]) > 20 and len({len(line) for line in lines}) == 1 and re.search(r"\d{6}", headings[0])
        if aligned or packed or recognise(headings[0].split()) > 1:
            words = " has no delimiters, and seems to have columns of fixed width."
            raise ExtractError.of("fixed-width", place, words, with_a_layout("give each column's position"))
    values = [each for each in headings if is_value(each) and not _is_year(each)]
    if values and not recognise(headings):
        raise _no_headings(sheet, values[0])


def refuse_values_as_headings(sheet: Sheet, named: Mapping[int, Column]) -> None:
    """To name a column by its first value would lose the first member."""
    for position, column in named.items() if sheet.top and sheet.top.line else ():
        heading, kind = sheet.headings[position], column.type.kind
        if (
            (kind is Kind.DATE and (re.fullmatch(DATE_LIKE, heading) or re.fullmatch(r"\d{5,8}", heading)))
            or (column.type.numeric and is_value(heading) and not _is_year(heading) and _is_amount(heading))
            or (kind is Kind.CHOICE and heading in column.type.choices and heading != column.name)
        ):
            raise _no_headings(sheet, heading)


def _is_amount(heading: str) -> bool:
    """Columns may be headed by dates, or numbered from 0 or 1."""
    return not re.fullmatch(rf"{DATE_LIKE}|\d\d?", heading)


def about_years(sheet: Sheet) -> list[Remedy]:
    years = sum(bool(re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", heading)) for heading in sheet.headings)
    advice = "\nIt seems to have a column for each year. A layout can read that as records, with 'each_year': see "
    return [Remedy(advice, Setting("layout", placeholder="FILE"), ".")] if years > 1 else []
