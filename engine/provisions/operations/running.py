"""Runs an extract, and writes its results."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from provisions.evaluation.batch.outcomes import Progress
from provisions.evaluation.results import Results, types_of
from provisions.files.saving import check_target, replacing
from provisions.operations.cluster import mapper
from provisions.operations.extract_parts import Extract
from provisions.operations.reading_options import reading_for
from provisions.operations.recording import Request, recording
from provisions.operations.run_job import Job
from provisions.operations.selection import PathLike
from provisions.reports.result_files import frame_files
from provisions.reports.result_files.frame_files import RowsHash

if TYPE_CHECKING:
    from provisions.audit.run_records import RunRecord

_Run = Callable[[Job, Callable[[Any], None] | None], Results]


@dataclass(frozen=True)
class Destination:
    path: Path
    record: bool = False
    bom: bool = False

    @property
    def file_format(self) -> str:
        file_format = frame_files.format_of(self.path)
        frame_files.check_bom(self.path, self.bom)
        return file_format

    def write_rows(self, results: Results, stream: IO[bytes], rows_hash: RowsHash | None) -> None:
        if self.file_format == "xlsx":
            from provisions.reports.result_files.results_workbook import write_results

            write_results(results, stream)
        else:
            frame_files.write_frame(results.frame, results.types, stream, self.file_format, self.bom)
        if rows_hash:
            rows_hash.add(results.frame)

    def write_as_they_come(self, job: Job, run: _Run, stream: IO[bytes], rows_hash: RowsHash | None) -> Results:
        """Unless the format needs all the rows before any is written."""
        if self.file_format in ("csv", "tsv", "jsonl"):
            return run(replace(job, file_format=self.file_format), stream.writelines)
        if self.file_format == "parquet":
            with frame_files.parquet_in_parts(stream, rows_hash) as write:
                return run(replace(job, file_format="parquet"), write)
        self.write_rows(results := run(job, None), stream, rows_hash)
        return results

    def fill(
        self, request: Request, write: Callable[[IO[bytes], RowsHash | None], Results]
    ) -> tuple[Results, RunRecord | None]:
        """`write` is called only once the place is known to be free. It adds the rows to any hash that it is given."""
        is_packed = self.file_format in frame_files.PACKED
        if not self.record:
            check_target(self.path, request.files_read)
            with replacing(self.path) as stream:
                return write(stream, None), None
        rows_hash = RowsHash(types_of(request.loaded.plan.calculation(request.calculation))) if is_packed else None
        with recording(request, self.path) as made:
            results = write(made.stream, rows_hash)
            made.describe(results.tally, bom=self.bom, rows_sha256=rows_hash.sha256 if rows_hash else None)
        return results, made.record


@dataclass(frozen=True)
class FinishedRun:
    results: Results
    request: Request
    record: RunRecord | None = None

    def write(self, target: Path, record: bool, bom: bool = False) -> None:
        destination = Destination(target, record, bom)

        def write(stream: IO[bytes], rows_hash: RowsHash | None) -> Results:
            destination.write_rows(self.results, stream, rows_hash)
            return self.results

        destination.fill(self.request, write)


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
    if record:
        request.hashes.start()
    destination = Destination(Path(output), record, bom)
    results, made = destination.fill(request, partial(destination.write_as_they_come, job, results_of))
    return FinishedRun(replace(results, kept=None, messages=None, as_read=()), request, made)
