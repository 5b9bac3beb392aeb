"""The commands for those who write rules."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from provisions.cli.options import KnownAt, PlanName, Settings, load, pairs, path
from provisions.cli.terminal import FOUND_PROBLEMS, warn
from provisions.cli.windows import shell_word
from provisions.diagnostics import ProvisionsError, counted, printable, tally
from provisions.documents import bundled
from provisions.files.saving import check_target, save_text
from provisions.operations.plans import checking
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.operations.plans.selection import select
from provisions.operations.plans.starting import make_starter


def plans() -> None:
    """List the bundled plans, with their calculations, amendments, letters and sample extracts."""
    for name in bundled.plan_names():
        loaded = LoadedPlan.named(name)
        print(f"{name}: {loaded.plan.title}")
        entries = [*loaded.calculations.items(), *((f"+{key}", title) for key, title in loaded.amendments.items())]
        entries += ((f"letter {key}", title) for key, title in loaded.letters.items())
        for key, title in entries:
            print(f"  {key:{max(len(key) for key, _ in entries)}}  {title}")
        print(f"  Synthetic sample extracts: {loaded.selection.folder.path / 'extracts'}\n")


def new(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", parser=path, help="A new or empty folder.")],
) -> None:
    """Start a small working plan to edit."""
    made = printable(make_starter(folder).as_posix())
    place, extract = shell_word(made), shell_word(f"{made}/extracts/synthetic-members.csv")
    print(f"Made a plan in {place}. Its README.md says what each file is for. Try:\n")
    print(f"  provisions test {place}\n  provisions run {place} retirement {extract}")


def check(plan: PlanName, known_at: KnownAt = None, settings: Settings = None) -> None:
    """Report every mistake and doubt in a plan, its amendments, examples and letters."""
    found = checking.mistakes_in(select(plan, known_at, pairs(settings, "--set")))
    for diagnostic in found:
        print(diagnostic, end="\n\n")
    print(f"{printable(plan)}: {tally(found)}.")
    raise typer.Exit(FOUND_PROBLEMS if any(each.severity != "warning" for each in found) else 0)


def test(
    plan: PlanName,
    coverage: Annotated[bool, typer.Option("--coverage", help="Also list what no example reaches.")] = False,
    known_at: KnownAt = None,
    settings: Settings = None,
    suggest: Annotated[
        bool, typer.Option("--suggest", help="Write members for the branches and boundaries that no example reaches.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FILE", parser=path, help="A new file for the suggestions."),
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", metavar="SECONDS", help="For the suggestions. The default is 120.")
    ] = None,
) -> None:
    """Run a plan's examples."""
    if not suggest and (output or time_limit is not None):
        raise ProvisionsError.of("bad-setting", "-o and --time-limit are for --suggest.")
    if output:
        check_target(output)
        if output.is_file():
            cause = "it exists already, and may hold figures that someone worked out"
            raise ProvisionsError.of("cannot-write", f"Cannot write {printable(str(output))}: {cause}.")
    # Suggestions are a document, so they have standard output to themselves.
    with redirect_stdout(sys.stderr if suggest and not output else sys.stdout):
        failed = _run_examples(plan, coverage, known_at, settings)
    if suggest:
        _suggest(load(plan, known_at, settings), output, time_limit)
    raise typer.Exit(FOUND_PROBLEMS if failed else 0)


def _suggest(loaded: LoadedPlan, output: Path | None, time_limit: float | None) -> None:
    from provisions.operations.audit import suggesting

    found = suggesting.suggest(loaded, suggesting.TIME_LIMIT if time_limit is None else time_limit)
    if output and found.members:
        save_text(output, found.document)
    else:
        sys.stdout.write(found.document if found.members or found.idle or found.undecided else "")
    members = f"{counted(found.members, 'member')} suggested" if found.members else "no member to suggest"
    undecided = f" For {found.undecided:,} none was found, nor ruled out." if found.undecided else ""
    wrote = f" Wrote {printable(str(output))}: fill in its figures." if output and found.members else ""
    warn(f"Tried {counted(found.tried, 'small edit')}: {members}.{undecided}{wrote}")


def _run_examples(plan: str, coverage: bool, known_at: str | None, settings: list[str] | None) -> bool:
    """Whether any failed."""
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
    return bool(failures)
