"""The commands for actuaries."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from provisions.api import studies
from provisions.api.plans import load
from provisions.api.reports import Format
from provisions.cli import options, terminal
from provisions.cli.options import pairs
from provisions.reports import as_text, files

_Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="A .csv, .xlsx, .html, .md or .json file.")
]
_Scenarios = Annotated[
    list[str] | None, Option("--scenario", metavar="NAME", help="Run this beside the plan; or 'all'.")
]
_Assumptions = Annotated[
    str | None, Option("--assumptions", metavar="NAME", help="Needed if the plan has several sets.")
]
_Seed = Annotated[int, Option("--seed", metavar="N", help="The same seed gives the same trials.")]


def _deliver(study: studies.Study, output: Path | None, file_format: Format | None) -> None:
    """As with a run, a pipe gets CSV. The summary then goes to standard error."""
    if not output and (file_format or sys.stdout.isatty()):
        terminal.deliver(study, None, file_format)
        return
    if not output:
        files.write_floats(study.to_polars(), sys.stdout.buffer, "csv")
        sys.stdout.flush()
    terminal.warn(as_text.render(study._report.page(brief=True)))
    if output:
        terminal.deliver(study, output, file_format)


def project(
    plan: options.PlanName,
    members: options.Members = None,
    output: _Output = None,
    file_format: options.ReportFormat = None,
    scenarios: _Scenarios = None,
    solve: Annotated[bool, Option("--solve", help="Find the lowest contribution rates that meet the targets.")] = False,
    trials: Annotated[int, Option("--trials", metavar="N", help="For the chance of depletion.")] = 10_000,
    seed: _Seed = 1,
    assumptions: _Assumptions = None,
    known_at: options.KnownAt = None,
    settings: options.Settings = None,
    columns: options.Columns = None,
    sheet: options.SheetName = None,
    date_order: options.DateOrder = None,
    decimal_mark: options.DecimalMark = None,
    percentages: options.Percentages = None,
    encoding: options.Encoding = None,
) -> None:
    """Project the fund's members, income and outgo, year by year."""
    if output and not file_format:
        studies.check_study_file(output)
    with terminal.progress_bar(least=1) as progress:
        study = studies.project(
            load(plan, known_at=known_at),
            members,
            scenarios=scenarios or (),
            solve=solve,
            trials=trials,
            seed=seed,
            assumptions=assumptions,
            settings=pairs(settings, "--set"),
            progress=progress,
            **options.reading(columns, sheet, date_order, decimal_mark, percentages, encoding),
        )
    _deliver(study, output, file_format)


def simulate(
    plan: options.PlanName,
    trials: Annotated[int | None, Option("--trials", metavar="N", help="In place of the assumptions' number.")] = None,
    years: Annotated[int | None, Option("--years", metavar="N", help="In place of the assumptions' number.")] = None,
    seed: _Seed = 1,
    output: _Output = None,
    file_format: options.ReportFormat = None,
    scenarios: _Scenarios = None,
    solve: Annotated[bool, Option("--solve", help="Find the design that costs the same as the reference one.")] = False,
    members: options.Members = None,
    scheduler: options.Scheduler = None,
    assumptions: _Assumptions = None,
    known_at: options.KnownAt = None,
    settings: options.Settings = None,
    columns: options.Columns = None,
    sheet: options.SheetName = None,
    date_order: options.DateOrder = None,
    decimal_mark: options.DecimalMark = None,
    percentages: options.Percentages = None,
    encoding: options.Encoding = None,
) -> None:
    """Value a benefit that depends on returns, by Monte Carlo trials."""
    if output and not file_format:
        studies.check_study_file(output)
    with terminal.progress_bar(least=200_000) as progress:
        study = studies.simulate(
            load(plan, known_at=known_at),
            members,
            trials=trials,
            years=years,
            scheduler=scheduler,
            seed=seed,
            scenarios=scenarios or (),
            solve=solve,
            assumptions=assumptions,
            settings=pairs(settings, "--set"),
            progress=progress,
            **options.reading(columns, sheet, date_order, decimal_mark, percentages, encoding),
        )
    _deliver(study, output, file_format)
