"""The command that proves."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from provisions.cli import options
from provisions.cli.terminal import FOUND_PROBLEMS, deliver, warn
from provisions.diagnostics import ProvisionsError, counted, printable
from provisions.files.saving import check_target
from provisions.operations.audit import proving
from provisions.operations.destinations import format_named_by
from provisions.reports.result_files import frame_files


def prove(
    old: Annotated[str, Argument(metavar="OLD", help="A plan, with any +amendment and @revision.")],
    new: Annotated[str | None, Argument(metavar="NEW", help="A plan to compare it with.")] = None,
    calculation: Annotated[
        str | None, Option("--calculation", metavar="NAME", help="Only this calculation. The default is all.")
    ] = None,
    where: Annotated[str | None, Option("--where", metavar="TEST", help="Only members who pass this test.")] = None,
    that: Annotated[
        str | None, Option("--that", metavar="TEST", help="With one plan, a test that every member should pass.")
    ] = None,
    witnesses: Annotated[
        Path | None,
        Option("--witnesses", metavar="FILE", parser=options.path, help="Write the members found, as an extract."),
    ] = None,
    output: options.ReportFile = None,
    file_format: options.ReportFormat = None,
    time_limit: Annotated[
        float, Option("--time-limit", metavar="SECONDS", help="What is not decided by then is unknown.")
    ] = proving.TIME_LIMIT,
    most_records: Annotated[
        int | None, Option("--most-records", metavar="N", help="Only members with at most N records of each kind.")
    ] = None,
    most_steps: Annotated[
        int | None, Option("--most-steps", metavar="N", help="Only members with at most N steps of a long timeline.")
    ] = None,
    known_at: options.KnownAt = None,
    without: options.Without = None,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="A what-if, for the last plan named.")
    ] = None,
) -> None:
    """Prove that no possible member loses, or with one plan hits an error; or find one who does."""
    limits = proving.limits_from(time_limit, most_records, most_steps)
    if output:
        file_format = file_format or format_named_by(output)
    if witnesses:
        frame_files.format_of(witnesses)
        if output and output.resolve() == witnesses.resolve():
            raise ProvisionsError.of("same-file", "-o and --witnesses name the same file.")
    plans = [options.load(old, known_at)] if new else []
    plans.append(options.load(new or old, known_at, settings))
    for target in filter(None, (output, witnesses)):
        check_target(target, [path for plan in plans for path in plan.files_read()])
    proved = proving.prove(plans, calculation, where=where, that=that, limits=limits, without=without or ())
    deliver(proved.rendition, output, file_format)
    if witnesses:
        records = proved.write_witnesses(witnesses)
        flags = "".join(f" --records {shlex.quote(f'{name}={path}')}" for name, path in records.items())
        members = counted(len(proved.proof.witnesses), "member")
        members += f" for {proved.proof.subject.new.calculation.name}" if proved.of_all else ""
        warn(printable(f"Wrote {members} to {witnesses}." + (f" Run them with{flags}." if flags else "")))
    raise typer.Exit(0 if proved.holds else FOUND_PROBLEMS)
