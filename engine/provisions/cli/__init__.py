"""The command line: a thin shell over the operations. Private."""

from __future__ import annotations

import io
import signal
import sys

import typer

from provisions.cli import auditing, authoring, costing, letters, pipes, proving, reconciling, running, serving
from provisions.cli.options import with_reading_options
from provisions.cli.terminal import COULD_NOT_RUN, warn
from provisions.cli.windows import given_arguments
from provisions.diagnostics import PlanError, ProvisionsError
from provisions.messages import AS_FLAGS

app = typer.Typer(
    help="A rules engine for pension plans. PLAN is a bundled plan or a folder, then any +amendment and @revision.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (
    authoring.plans,
    authoring.new,
    authoring.check,
    authoring.test,
    running.template,
    running.run,
    running.explain,
    letters.letters,
    reconciling.reconcile,
    auditing.diff,
    proving.prove,
    auditing.history,
    auditing.handbook,
    auditing.replay,
    costing.project,
    costing.simulate,
    serving.serve,
):
    app.command()(with_reading_options(_command))


@app.callback(invoke_without_command=True)
def _options(version: bool = typer.Option(False, "--version", help="Show the version and stop.")) -> None:
    if version:
        from importlib.metadata import version as version_of

        print(f"provisions {version_of('provisions')}")
        raise typer.Exit


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    # Leaving by an exception lets a half-written draft be removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with pipes.ending_quietly():
        _run_command()


def _run_command() -> None:
    try:
        try:
            # On Windows Typer would expand wildcards, even in quotes, and so could turn one file's name into another's.
            app(given_arguments(), prog_name="provisions", windows_expand_args=False)
        finally:
            sys.stdout.flush()
    except ProvisionsError as error:
        warn(
            f"{error}\n\nThe plan has mistakes, so nothing was done."
            if isinstance(error, PlanError)
            else f"error: {error.message.worded(AS_FLAGS)}"
        )
    except MemoryError:
        warn("error: There is not enough memory. Split the extract, or use a larger machine.")
    except OSError as error:
        warn(f"error: {error}")
        pipes.discard(sys.stdout)
    sys.exit(COULD_NOT_RUN)
