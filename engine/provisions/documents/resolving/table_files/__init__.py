"""Reads one version of a table, as it was published.

How it is to be read is settled first. `layouts` finds the table among the `cells` of its file, and `meanings` and
`odd_cells` ask about whatever could be meant in two ways. Then `entries`, `figures` and `bands` apply that reading.
A table in doubt still opens, since past runs replay with it.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from provisions.diagnostics import Diagnostics, ExtractError, quoted
from provisions.documents.format import models
from provisions.documents.plan import Rule
from provisions.documents.resolving.table_files import bands, meanings, odd_cells, xtbml
from provisions.documents.resolving.table_files.cells import Findings, Spot, Unreadable, read_areas, slices_of
from provisions.documents.resolving.table_files.entries import Entries, entries_of
from provisions.documents.resolving.table_files.figures import Figures
from provisions.documents.resolving.table_files.layouts import find_layout
from provisions.documents.resolving.table_files.wanted import MONTHS, Wanted
from provisions.extracts.columns import Reading
from provisions.messages import WITHOUT_REMEDIES
from provisions.values.tables import Cell, Grid, matched
from provisions.values.types import Kind

_MOST_MISTAKES = 20


def read_grid(
    rule: Rule,
    model: models.TableFile,
    entry: models.TableFile,
    content: bytes,
    file: str,
    reading: Reading,
    diagnostics: Diagnostics,
) -> Grid:
    """`entry` is the table itself, which has the defaults for its versions. An empty grid if the file has mistakes."""
    wanted, empty = Wanted(rule, model, entry, reading, diagnostics), Grid(rule.keys, rule.type, {}, Path(file).name)
    if wanted.range and not slices_of(wanted.range):
        advice = "write it like A5:M18, and name any sheet in 'sheet:'"
        diagnostics.error("table", f"{quoted(wanted.range)} is not a range of cells; {advice}", wanted.range.span)
        return empty
    try:
        entries, findings = _settle(content, file, wanted)
        cells = _cells(entries, wanted, findings)
    except (Unreadable, ExtractError) as error:
        cause = f"{empty.file} {error}" if isinstance(error, Unreadable) else error.message.worded(WITHOUT_REMEDIES)
        diagnostics.error("table", cause.rstrip("."), (model.file or model).span)
        return empty
    if findings.mistakes:
        diagnostics.add(*list(findings.mistakes.values())[:_MOST_MISTAKES])
        return empty
    diagnostics.add(*findings.others.values())
    across = wanted.whole_keys.index(entries.across) if entries.across else None
    shape = replace(findings.shape, part=entries.part, across=across, by_months=wanted.keys[-1].key is MONTHS)
    return replace(empty, cells=cells, shape=shape)


def _settle(content: bytes, file: str, wanted: Wanted) -> tuple[Entries, Findings]:
    if xtbml.is_xtbml(content):
        return xtbml.read_xtbml(content, wanted), Findings(file, content, "")
    areas = read_areas(Path(file).name, content, wanted.reading, wanted.range)
    findings = Findings(file, content, areas[0].delimiter)
    wanted.split_key(areas)
    layout = find_layout(areas, wanted, findings)
    meanings.settle(layout, findings)
    odd_cells.ask_about_cells(layout, findings)
    return entries_of(layout, findings), findings


def _cells(entries: Entries, wanted: Wanted, findings: Findings) -> dict[Any, Cell]:
    figures, keys = Figures(entries, wanted, findings), wanted.whole_keys
    if findings.mistakes:
        return {}
    for key in (each for each in wanted.keys if each.is_banded and not each.bands):
        bands.doubt_last_band(key, figures.positions(key), wanted, findings)
    values = zip(figures.starts(wanted.values), entries.spots[wanted.values], strict=True)
    banding = bands.Bands(wanted, findings)
    if any(label.worded for key in keys for label in figures.labels[key].values()):
        positions = ([figures.position(key, spot) for spot in entries.spots[key]] for key in keys)
        listed = banding.cells(list(map(list, zip(*positions, strict=True))), values)
    else:
        pairs = zip(zip(*map(figures.starts, keys), strict=True), values, strict=True)
        listed = [Cell(at, value, spot.line, column=spot.column) for at, (value, spot) in pairs]
    cells = {cell.keys: cell for cell in listed}
    # Text is matched whatever its case, so entries may clash though they differ.
    if len(cells) < len(listed) or any(key.type.kind is Kind.TEXT for key in keys):
        _report_duplicates(Grid(wanted.rule.keys, wanted.rule.type, cells, ""), listed, findings)
    banding.close(cells)
    if (whole := wanted.keys[-1].part_of) and not whole.is_banded:
        # The first and last years of a grid are often part years, whose empty months are outside the table.
        k = keys.index(whole)
        filled: list[Any] = sorted(at[k] for at, cell in cells.items() if cell.value is not None)
        return {at: cell for at, cell in cells.items() if not filled or filled[0] <= at[k] <= filled[-1]}
    return cells


def _report_duplicates(grid: Grid, cells: list[Cell], findings: Findings) -> None:
    first: dict[object, Cell] = {}
    for cell in cells:
        if (earlier := first.setdefault(matched(grid.keys, cell.keys), cell)) is not cell:
            message = f"duplicate entry: {grid.describe(cell.keys)} is already on line {earlier.line}"
            findings.error(Spot("", line=cell.line), message)
