"""Runs an extract, and writes its results."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from provisions.audit.run_records import RunRecord
from provisions.evaluation.batch.outcomes import Progress
from provisions.evaluation.results import Results, types_of
from provisions.files.saving import replacing
from provisions.operations.cluster import mapper
from provisions.operations.destinations import Destination
from provisions.operations.extract_parts import Extract
from provisions.operations.reading_options import reading_for
from provisions.operations.recording import Request, recording
from provisions.operations.run_job import Job
from provisions.operations.selection import PathLike
from provisions.reports.result_files import frame_files
from provisions.reports.result_files.frame_files import RowsHash


def _write_rows(destination: Destination, results: Results, stream: IO[bytes], rows_hash: RowsHash | None) -> Results:
    if destination.file_format == "xlsx":
        from provisions.reports.result_files.results_workbook import write_results

        write_results(results, stream)
    else:
        frame_files.write_frame(results.frame, results.types, stream, destination.file_format, destination.bom)
    if rows_hash:
        rows_hash.add(results.frame)
    return results


def _saved(
    request: Request, destination: Destination, record: bool, write: Callable[[IO[bytes], RowsHash | None], Results]
) -> tuple[Results, RunRecord | None]:
    """`write` is called only once the place is known to be free. It adds the rows to any hash that it is given."""
    destination.checked(request.files_read)
    if not record:
        with replacing(destination.path) as stream:
            return write(stream, None), None
    types = types_of(request.loaded.plan.calculation(request.calculation))
    rows_hash = RowsHash(types) if destination.file_format in frame_files.PACKED else None
    with recording(request, destination.path) as made:
        results = write(made.stream, rows_hash)
        made.describe(results.tally, bom=destination.bom, rows_sha256=rows_hash.sha256 if rows_hash else None)
    return results, made.record


@dataclass(frozen=True)
class FinishedRun:
    results: Results
    request: Request
    record: RunRecord | None = None

    def write(self, target: Path, record: bool, bom: bool = False) -> None:
        destination = Destination(target, bom=bom)
        _saved(self.request, destination, record, partial(_write_rows, destination, self.results))


def run(
    request: Request,
    *,
    exact: bool = False,
    output: PathLike | None = None,
    record: bool = False,
    bom: bool = False,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> FinishedRun:
    """With `output`, the rows are written there and not kept."""
    loaded = request.loaded
    loaded.refuse_doubts(request.calculation)
    reading = reading_for(loaded.plan, request.options, request.keep)
    as_workbook = output is None or Path(output).suffix.lower() == ".xlsx"
    job = Job(loaded.portable, request.calculation, exact, bom=bom, reviewed=True, keeps_inputs=as_workbook)

    def results_of(job: Job, write: Callable[[Any], None] | None) -> Results:
        extract = Extract(loaded.plan, loaded.needs(request.calculation), request.members, request.records, reading)
        with (
            mapper(scheduler) as share_out,
            extract.read(request.hashes.seen, share_out, progress and partial(progress, 0)),
        ):
            results = job.run(extract, progress, write)
        results.tally.about_files[:0] = loaded.notices
        return results

    if output is None:
        return FinishedRun(results_of(job, None), request)
    destination = Destination(Path(output), bom=bom)

    def write(stream: IO[bytes], rows_hash: RowsHash | None) -> Results:
        if destination.file_format in ("csv", "tsv", "jsonl"):
            return results_of(replace(job, file_format=destination.file_format), stream.writelines)
        if destination.file_format == "parquet":
            with frame_files.parquet_in_parts(stream, rows_hash) as add:
                return results_of(replace(job, file_format="parquet"), add)
        return _write_rows(destination, results_of(job, None), stream, rows_hash)

    if record:
        request.hashes.start()
    results, made = _saved(request, destination, record, write)
    return FinishedRun(replace(results, kept=None, messages=None, as_read=()), request, made)
