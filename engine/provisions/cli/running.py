"""The commands for those who run extracts."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from provisions.api.plans import load
from provisions.api.recording import record_path
from provisions.cli import options, terminal
from provisions.cli.options import pairs
from provisions.cli.terminal import FOUND_PROBLEMS, warn
from provisions.diagnostics import printable
from provisions.reports import files


def template(
    plan: options.PlanName,
    calculation: options.CalculationName,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="A .xlsx, .csv or .tsv file.")],
    known_at: options.KnownAt = None,
    settings: options.Settings = None,
) -> None:
    """Write an empty extract with the columns that a calculation needs."""
    load(plan, known_at=known_at, settings=pairs(settings, "--set")).write_template(calculation, output)
    warn(f"Wrote {printable(str(output))}.")


def run(
    plan: options.PlanName,
    calculation: options.CalculationName,
    extract: options.Extract,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", help="A .csv, .tsv, .xlsx, .parquet, .jsonl or .json file."),
    ] = None,
    records: options.Records = None,
    columns: options.Columns = None,
    keep: Annotated[
        list[str] | None, typer.Option("--keep", metavar="COLUMN", help="Copy this column to the results.")
    ] = None,
    sheet: options.SheetName = None,
    date_order: options.DateOrder = None,
    decimal_mark: options.DecimalMark = None,
    percentages: options.Percentages = None,
    encoding: options.Encoding = None,
    exact: Annotated[
        bool, typer.Option("--exact", help="Use the slow evaluator for every row. The results are the same.")
    ] = False,
    scheduler: options.Scheduler = None,
    known_at: options.KnownAt = None,
    settings: options.Settings = None,
) -> None:
    """Calculate every member of an extract."""
    loaded, sources = load(plan, known_at=known_at, settings=pairs(settings, "--set")), pairs(records, "--records")
    with terminal.progress_bar() as progress:
        results = loaded.run(
            calculation,
            extract,
            records=sources,
            keep=keep or (),
            exact=exact,
            output=output,
            record=True,
            scheduler=scheduler,
            progress=progress,
            **options.reading(columns, sheet, date_order, decimal_mark, percentages, encoding),
        )
    if not output and sys.stdout.isatty():
        terminal.show_results(results._results)
    elif not output:
        files.write_frame(results._results.frame, results._types, sys.stdout.buffer, "csv")
        sys.stdout.flush()
    for notice in results.notices:
        warn(f"notice: {printable(notice)}")
    warn(terminal.summary(results._results))
    if output:
        warn(f"Wrote {printable(str(output))}, and its record {printable(record_path(output).name)}.")
    raise typer.Exit(FOUND_PROBLEMS if results.counts["error"] or results.stray_records else 0)


def explain(
    plan: options.PlanName,
    calculation: options.CalculationName,
    extract: options.Extract,
    member: Annotated[str | None, typer.Option("--member", metavar="ID", help="The member's identifier.")] = None,
    output: options.ReportFile = None,
    file_format: options.ReportFormat = None,
    records: options.Records = None,
    columns: options.Columns = None,
    sheet: options.SheetName = None,
    date_order: options.DateOrder = None,
    decimal_mark: options.DecimalMark = None,
    percentages: options.Percentages = None,
    encoding: options.Encoding = None,
    known_at: options.KnownAt = None,
    settings: options.Settings = None,
) -> None:
    """Show how one member's figures were worked out."""
    explanation = load(plan, known_at=known_at, settings=pairs(settings, "--set")).explain(
        calculation,
        extract,
        member,
        records=pairs(records, "--records"),
        **options.reading(columns, sheet, date_order, decimal_mark, percentages, encoding),
    )
    if output or file_format:
        terminal.deliver(explanation, output, file_format)
    else:
        terminal.show_lines(explanation._sheet.lines)
    for notice in explanation.result.notices:
        warn(f"notice: {printable(notice)}")
    raise typer.Exit(FOUND_PROBLEMS if explanation.result.status == "error" else 0)
