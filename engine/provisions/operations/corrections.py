"""The rows of an extract that are in error, as they came, to be corrected and run again."""

from __future__ import annotations

import io
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import ExtractError
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.layout_cells import follow_layout
from provisions.extracts.members import asked_for, headings_for
from provisions.extracts.page_furniture import leave_out
from provisions.extracts.rows import Rows, identifiers_in
from provisions.extracts.sheet_names import MEMBERS, titles_for
from provisions.extracts.sources import open_sheet
from provisions.operations.extract_files import beside, for_records, members_reading
from provisions.operations.reading_options import reading_for
from provisions.operations.recording import Request
from provisions.reports.result_files.results_workbook import add_frame
from provisions.reports.result_files.workbook import new_book
from provisions.values.faults import Array

_PROBLEM = "What to correct"


class _AsItCame:
    """Every column of a file, as text, with a row for each that the plan reads."""

    def __init__(self, source: Any, identifier: Column, columns: Sequence[Column], reading: Reading) -> None:
        headings = headings_for(identifier, columns, reading)
        sheet = open_sheet(source, "", reading, headings.recognise)
        names: list[str] = []
        for number, heading in enumerate(sheet.headings, 1):
            names.append(heading if heading and heading not in names else f"{heading} (column {number})".strip())
        whole, lines = pl.DataFrame(dict(zip(names, sheet.cells, strict=True))), sheet.lines.copy()
        positions = headings.match(sheet)
        leave_out(sheet, columns, positions, reading.layout, headings.recognise)
        follow_layout(sheet, columns, positions, reading.layout)
        places: Array = np.searchsorted(lines, np.asarray(sheet.lines))
        self.frame, self.neighbours = whole[places], sheet.neighbours
        self.identifiers = identifiers_in(Rows(sheet), positions[MEMBER_ID.name])


def rows_to_correct(request: Request, results: pl.DataFrame) -> bytes:
    """A workbook, with a sheet for each kind of those members' records. `results` has a row for each member."""
    plan, needs = request.loaded.plan, request.loaded.needs(request.calculation)
    reading = members_reading(plan, request.records, reading_for(plan, request.options))
    members, failed = (
        _AsItCame(request.members, plan.identifier, asked_for(needs.inputs), reading),
        results["status"] == "error",
    )
    sheets = {MEMBERS: members.frame.with_columns(results["message"].alias(_PROBLEM)).filter(failed)}
    wanted, titles = results["member_id"].filter(failed).drop_nulls().to_list(), titles_for(plan.records)
    for name, source in (beside(request.members, members.neighbours, needs, reading) | dict(request.records)).items():
        # Records that run across the members' own rows are there already.
        with suppress(ExtractError):
            path, identifier, own = for_records(name, source, plan.identifier, reading)
            records = _AsItCame(path, identifier, list(needs.records[name].fields.values()), own)
            sheets[titles[name]] = records.frame.filter(records.identifiers.is_in(wanted))
    with new_book(content := io.BytesIO(), plan.currency) as book:
        for title, frame in sheets.items():
            add_frame(book, title, frame, {})
    return content.getvalue()
