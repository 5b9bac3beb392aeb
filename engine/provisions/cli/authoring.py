"""The commands for those who write rules."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from provisions.cli.options import KnownAt, PlanName, Settings, pairs
from provisions.cli.terminal import FOUND_PROBLEMS
from provisions.cli.windows import shell_word
from provisions.diagnostics import counted, printable
from provisions.documents import bundled
from provisions.operations import checking
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.selection import select
from provisions.operations.starting import make_starter


def plans() -> None:
    """List the bundled plans, with their calculations, amendments and sample extracts."""
    for name in bundled.plan_names():
        loaded = LoadedPlan.named(name)
        print(f"{name}: {loaded.plan.title}")
        entries = [*loaded.calculations.items(), *((f"+{key}", title) for key, title in loaded.amendments.items())]
        for key, title in entries:
            print(f"  {key:{max(len(key) for key, _ in entries)}}  {title}")
        print(f"  Synthetic sample extracts: {loaded.selection.folder.path / 'extracts'}\n")


def new(folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new or empty folder.")]) -> None:
    """Start a small working plan to edit."""
    made = printable(make_starter(folder).as_posix())
    place, extract = shell_word(made), shell_word(f"{made}/extracts/synthetic-members.csv")
    print(f"Made a plan in {place}. Its README.md says what each file is for. Try:\n")
    print(f"  provisions test {place}\n  provisions run {place} retirement {extract}")


def check(plan: PlanName, known_at: KnownAt = None, settings: Settings = None) -> None:
    """Report every mistake in a plan, its amendments and its examples."""
    found = checking.mistakes_in(select(plan, known_at, pairs(settings, "--set")))
    for diagnostic in found:
        print(diagnostic, end="\n\n")
    errors = sum(each.severity == "error" for each in found)
    warnings = f", {counted(len(found) - errors, 'warning')}" if len(found) > errors else ""
    print(f"{printable(plan)}: {counted(errors, 'mistake') if errors else 'no mistakes'}{warnings}.")
    raise typer.Exit(FOUND_PROBLEMS if errors else 0)


def test(
    plan: PlanName,
    coverage: Annotated[bool, typer.Option("--coverage", help="Also list what no example reaches.")] = False,
    known_at: KnownAt = None,
    settings: Settings = None,
) -> None:
    """Run a plan's examples."""
    report = checking.examples_of(select(plan, known_at, pairs(settings, "--set")))
    for result in report.results:
        print(f"{'FAIL' if result.failures else 'pass'}  {printable(result.name)}")
        for failure in result.failures:
            print(f"\n{failure}\n")
    failures = sum(bool(result.failures) for result in report.results)
    if report.results:
        print(
            f"\n{counted(len(report.results), 'example')}: {len(report.results) - failures} passed, {failures} failed."
        )
    else:
        print("The plan has no examples. Add them in its examples/ folder.")
    if coverage:
        for gap in report.unreached:
            print(f"\n{gap}")
        gaps = len(report.unreached)
        print(
            f"\nCoverage: {gaps:,} not reached."
            if gaps
            else "Coverage: every provision, version and branch is reached."
        )
    raise typer.Exit(FOUND_PROBLEMS if failures else 0)
