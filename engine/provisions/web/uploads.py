"""An uploaded extract, and a preview of how it is read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from provisions.diagnostics import ExtractError
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.headings import Headings
from provisions.extracts.layout_cells import follow_layout
from provisions.extracts.members import asked_for
from provisions.extracts.page_furniture import leave_out
from provisions.extracts.rows import Rows, convert
from provisions.extracts.sources import open_sheet
from provisions.operations.extract_files import beside, for_records
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.reading_options import ReadOptions, reading_for
from provisions.operations.selection import Selection
from provisions.values.display import for_people
from provisions.web.forms import Form
from provisions.web.jobs import Product, Progress
from provisions.web.pages import html

_SAMPLES = 2


@dataclass(frozen=True)
class Extract:
    calculation: str
    members: Path
    records: Mapping[str, Path]
    options: ReadOptions


def extract_from(form: Form, plan: LoadedPlan) -> Extract | None:
    if not (members := form.saved("members")):
        return None
    calculation = plan.plan.calculation(form.text("calculation"))
    needed = plan.dependencies.needs(calculation).records
    records = {name: path for name in needed if (path := form.saved(f"records.{name}"))}
    return Extract(calculation.name, members, records, form.reading())


def records_by_calculation(plan: LoadedPlan) -> dict[str, list[str]]:
    needs = plan.dependencies.needs
    return {name: list(needs(each).records) for name, each in plan.plan.calculations.items()}


@dataclass
class _Match:
    column: Column
    key: str
    heading: str | None
    # Each is a cell as written, and as read or nothing if it could not be.
    samples: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class _File:
    name: str
    rows: int
    headings: list[str]
    neighbours: Sequence[str]
    matches: list[_Match]


def _samples(rows: Rows, position: int, column: Column, reading: Reading) -> list[tuple[str, str]]:
    cells = rows.sheet.cells[position]
    sound = cells.clone().scatter(sorted(rows.problems), None) if rows.problems else cells
    samples = []
    for row in (sound.is_not_null() & sound.is_first_distinct()).arg_true().head(_SAMPLES):
        value = rows.values[column.name].item(row) if column.name in rows.values else None
        if isinstance(value, date):
            samples.append((cells[row], f"{value.day} {value:%B %Y}"))
        else:
            samples.append((cells[row], "" if value is None else for_people(value, column.type, reading.currency)))
    return samples


def _look_at(source: object, columns: Sequence[Column], reading: Reading, prefix: str = "") -> _File:
    """Shows as much as it can. What stops the reading is reported from the real one."""
    headings = Headings([replace(each, optional=True) for each in columns], reading)
    sheet = open_sheet(source, "", reading, headings.recognise)
    positions: dict[str, int] = {}
    rows = Rows(sheet)
    try:
        positions = headings.match(sheet)
        if MEMBER_ID.name in positions:
            leave_out(sheet, columns, positions, reading.layout)
            follow_layout(sheet, columns, positions, reading.layout)
        rows = convert(sheet, columns[1:], positions, reading)
    except ExtractError:
        pass
    matches = [
        _Match(each, prefix + each.name, sheet.headings[at], _samples(rows, at, each, reading))
        if (at := positions.get(each.name)) is not None
        else _Match(each, prefix + each.name, None)
        for each in columns
    ]
    return _File(sheet.name, len(sheet), list(dict.fromkeys(filter(None, sheet.headings))), sheet.neighbours, matches)


def preview(selection: Selection, extract: Extract, then: str, progress: Progress) -> Product:
    progress("Reading", 0, 0)
    plan = LoadedPlan(selection)
    calculation, identifier = plan.plan.calculation(extract.calculation), plan.plan.identifier
    needs, reading = plan.dependencies.needs(calculation), reading_for(plan.plan, extract.options)
    files, problem, members = [], "", None
    try:
        files.append(_look_at(extract.members, [identifier, *asked_for(needs.inputs)], reading))
        for name, source in (
            beside(extract.members, files[0].neighbours, needs, reading) | dict(extract.records)
        ).items():
            path, own_identifier, own_reading = for_records(name, source, identifier, reading)
            files.append(
                _look_at(path, [own_identifier, *needs.records[name].fields.values()], own_reading, f"{name}.")
            )
        members = plan.read(calculation.name, extract.members, extract.records, extract.options)
    except ExtractError as error:
        problem = error.message
    return Product(html("reading", files=files, problem=problem, members=members, mapping=reading.mapping, then=then))
