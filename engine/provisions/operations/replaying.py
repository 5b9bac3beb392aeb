"""Repeating a recorded run."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from provisions.diagnostics import ProvisionsError, listed, printable, quoted
from provisions.extracts.columns import Reading
from provisions.extracts.sources import open_sheet
from provisions.files.saving import check_target, replacing
from provisions.files.scratch import Scratch
from provisions.messages import Message, Remedy, Setting
from provisions.operations import running
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.recording import Request
from provisions.operations.selection import PathLike, Selection, day_from
from provisions.reports.result_files import frame_files
from provisions.values.currencies import Currency

if TYPE_CHECKING:
    from provisions.audit.run_records import File

_MOST_LINES_SHOWN = 5


def replay(
    record: PathLike, members: PathLike | None, records: Mapping[str, PathLike] | None, output: PathLike | None
) -> tuple[bool, list[str]]:
    """Whether the run was reproduced, and all that is not as recorded."""
    from provisions.audit import run_records

    path, scratch = Path(record), Scratch()
    past = run_records.read_record(path)
    if unknown := sorted(set(records or ()) - set(past.records)):
        raise ProvisionsError.of("unknown-records", f"The run used no records called {quoted(unknown[0])}.")
    found = {"": _located(past.extract, members, path, Setting("members", placeholder="FILE"))}
    found |= {
        name: _located(file, (records or {}).get(name), path, Setting("records", key=name, placeholder="FILE"))
        for name, file in past.records.items()
    }
    original, result = path.parent / past.output.path, scratch.place(f"output/{Path(past.output.path).name}")
    if output:
        check_target(Path(output), [path, original, *found.values()])
        if frame_files.format_of(Path(output)) != frame_files.format_of(result):
            raise ProvisionsError.of(
                "output-format", f"The run wrote a {result.suffix} file, so its replay must be one too."
            )
    folder, amendments = run_records.unpack(past.documents, past.amendments, f"{path.name}: {past.plan}")
    loaded = LoadedPlan(Selection(folder, amendments, day_from(past.known_at, "known-at"), past.settings))
    recorded = {"": past.extract, **past.records}
    sources = {
        name: _under_old_name(found[name], file, scratch, number)
        for number, (name, file) in enumerate(recorded.items())
    }
    options: Any = past.reading | {"columns": past.columns}
    request = Request(loaded, past.calculation, sources.pop(""), sources, past.keep, options)
    tally = running.run(request, output=result).results.tally
    if output:
        with replacing(Path(output)) as stream, result.open("rb") as made:
            shutil.copyfileobj(made, stream)

    rows = {"": tally.rows, **tally.record_counts}
    differences = [
        f"{found[name].name} is not the file that was run: its hash differs. "
        f"It had {file.rows:,} rows, and has {rows.get(name, 0):,}."
        for name, file in recorded.items()
        if run_records.digest(found[name]) != file.sha256
    ]
    inputs_alike = not differences
    intact = run_records.digest(original) == past.output.sha256
    output_alike = run_records.digest(result) == past.output.sha256
    if not output_alike:
        differences.append("The results are not those recorded: their hash differs.")
        differences += [
            f"Rows that are {status}: {past.counts.get(status, 0):,} then, {now:,} now."
            for status, now in tally.counts.items()
            if past.counts.get(status) != now
        ]
        differences += (
            _changed_lines(original, result)
            if intact
            else [f"{original.name} is gone or altered, so the rows cannot be compared."]
        )
    elif original.exists() and not intact:
        remedy = Remedy(" ", Setting("output", placeholder="FILE"), " writes it as it was.")
        differences.append(
            Message("output-altered", printable(f"{original.name} has been altered since the run."), remedy)
        )
    reproduced = inputs_alike and output_alike
    if not reproduced:
        now = run_records.software()
        differences += [
            f"{name} was version {then}, and is {now.get(name)}."
            for name, then in past.software.items()
            if now.get(name) != then
        ]
        differences += ["This version takes the rules to mean something else: the fingerprint differs."] * (
            loaded.fingerprint != past.fingerprint
        )
    return reproduced, [each if isinstance(each, Message) else printable(each) for each in differences]


def _located(file: File, moved: PathLike | None, record: Path, setting: Setting) -> Path:
    places = [Path(moved)] if moved else [record.parent / file.path, record.parent / Path(file.path).name]
    if (place := next((each for each in places if each.exists()), None)) is None:
        raise ProvisionsError.of(
            "file-moved",
            f"The run read {printable(file.path)}, but there is no file {printable(str(places[0]))}.",
            Remedy(" Say where it is with ", setting, "."),
        )
    return place


def _under_old_name(path: Path, file: File, scratch: Scratch, number: int) -> str:
    """Messages in the results name the file."""
    if path.name != (name := Path(file.path).name):
        path = Path(
            (shutil.copytree if path.is_dir() else shutil.copyfile)(path, scratch.place(f"input/{number}/{name}"))
        )
    return f"{path}#{file.sheet}" if file.sheet else str(path)


def _as_lines(path: Path) -> Iterator[str]:
    if frame_files.format_of(path) in ("parquet", "xlsx"):
        reading = Reading(Currency("XXX"), sheet="Results" if frame_files.format_of(path) == "xlsx" else None)
        sheet = open_sheet(path, "", reading, lambda row: "member_id" in row)
        yield ",".join(sheet.headings)
        yield from (",".join(cell or "" for cell in row) for row in zip(*sheet.cells, strict=True))
    else:
        with path.open(encoding="utf-8") as lines:
            yield from (line.rstrip("\n") for line in lines)


def _changed_lines(original: Path, result: Path) -> list[str]:
    pairs = enumerate(zip_longest(_as_lines(original), _as_lines(result), fillvalue="nothing"), 1)
    changed = [(number, then, now) for number, (then, now) in pairs if then != now]
    if not changed:
        return ["Every row is the same, so only the file's packaging or summary differs."]
    shown = [
        f"Line {number} was {quoted(then, 300)}, and is {quoted(now, 300)}."
        for number, then, now in changed[:_MOST_LINES_SHOWN]
    ]
    others = [str(number) for number, _, _ in changed[_MOST_LINES_SHOWN:]]
    return shown + [f"These lines differ too: {listed(others)}."] * bool(others)
