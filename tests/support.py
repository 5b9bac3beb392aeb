"""Small fictional plans, and a way to run the command line, for the tests to share."""

import contextlib
import io
import json
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import provisions
from provisions.cli import main
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.operations.plans.selection import select

ROOT = Path(__file__).parent.parent
# Written in format 1 and never edited, so that it shows that stored plans go on working.
SCHEME = ROOT / "tests" / "stored" / "format-1"

FRONT = """\
format: 1
plan: test
title: Test
currency: GBP
sources: {deed: Deed}
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8", newline="")
    return path


def write_plan(folder, text, **files):
    """`text` follows the five lines of FRONT. Other files are named with __ for / and _ for the last dot."""
    write(folder / "plan.yaml", FRONT + textwrap.dedent(text).lstrip("\n"))
    for name, content in files.items():
        write(folder / ".".join(name.replace("__", "/").rsplit("_", 1)), content)
    return folder


def provision(name, value_type, formula, more=""):
    return f"  {name}: {{title: {name}, source: deed, type: {value_type}, formula: {json.dumps(formula)}{more}}}\n"


def one_formula(folder, value_type, formula, inputs="{}", more="", keys=""):
    """A plan whose calculation `c` has the single output `x`, which has any further `keys`."""
    text = f"inputs: {inputs}\ncalculations: {{c: {{title: C, outputs: [x]}}}}\n{more}\nprovisions:\n"
    return write_plan(folder, text + provision("x", value_type, formula, keys))


def run_both(plan, calculation, members, **options):
    """The run by the batch evaluator, once it is known to equal the exact one."""
    batch, exact = (plan.run(calculation, members, exact=exact, **options) for exact in (False, True))
    for ours, theirs in zip(batch.to_polars().to_dicts(), exact.to_polars().to_dicts(), strict=True):
        assert ours == theirs
    assert batch.notices == exact.notices
    return batch


def rows_of(run, *columns):
    frame = run.to_polars()
    return frame[columns[0]].to_list() if len(columns) == 1 else frame.select(columns or frame.columns).rows()


def mistakes(plan):
    return "\n".join(map(str, provisions.check(plan))).replace(f"{Path(plan).as_posix()}/", "")


@dataclass
class Finished:
    status: int
    out: str
    err: str


def cli(*arguments):
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", newline="\n", write_through=True) for _ in range(2))
    with (
        mock.patch.object(sys, "argv", ["provisions", *map(str, arguments)]),
        mock.patch("signal.signal"),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return Finished(stop.code, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def despite_doubts(plan, known_at=None):
    """For a test of the evaluators on formulas that no careful author would write."""
    return provisions.Plan(LoadedPlan.despite_doubts(select(plan, known_at, None)))


def doubts(plan):
    return [each for each in provisions.check(plan) if each.severity == "doubt"]


def follow(rewrite):
    """Makes a rewrite's edits, as an editor would."""
    assert rewrite.edits or rewrite.move
    for edit in sorted(rewrite.edits, reverse=True):
        path = Path(edit.file)
        lines = path.read_text(encoding="utf-8").split("\n")
        start, end = (sum(len(each) + 1 for each in lines[: line - 1]) + at - 1 for line, at in (edit.start, edit.end))
        text = "\n".join(lines)
        path.write_text(text[:start] + edit.text + text[end:], encoding="utf-8", newline="")
    if rewrite.move:
        old, new = map(Path, rewrite.move)
        new.parent.mkdir(exist_ok=True)
        old.rename(new)
