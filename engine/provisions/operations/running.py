"""Runs an extract, and writes its results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from provisions.documents.dependencies import Dependencies
from provisions.evaluation.batch.outcomes import Progress
from provisions.evaluation.results import Results
from provisions.files.saving import check_target, replacing
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.plan_shipping import Portable
from provisions.operations.reading_options import reading_for
from provisions.operations.recording import Request, record_path
from provisions.operations.run_job import STREAMED_FORMATS, Job
from provisions.operations.selection import PathLike
from provisions.reports.result_files import frame_files


@contextmanager
def writing(target: Path, files_read: Sequence[Path], recorded: Request | None) -> Iterator[tuple[BinaryIO, str]]:
    file_format = frame_files.format_of(target)
    for path in (target, record_path(target)) if recorded else (target,):
        check_target(path, files_read)
    with replacing(target) as stream:
        yield stream, file_format
        if recorded:
            recorded.check_recordable()


def write_rows(results: Results, stream: BinaryIO, file_format: str) -> None:
    if file_format == "xlsx":
        from provisions.reports.result_files.results_workbook import write_results

        write_results(results, stream)
    else:
        # The bytes of a Parquet file depend on how the rows are grouped in memory.
        frame = results.frame.rechunk() if file_format == "parquet" else results.frame
        frame_files.write_frame(frame, results.types, stream, file_format)


@dataclass(frozen=True)
class FinishedRun:
    results: Results
    request: Request
    files_read: Sequence[Path]

    def write(self, target: Path, record: bool) -> None:
        with writing(target, self.files_read, self.request if record else None) as (stream, file_format):
            write_rows(self.results, stream, file_format)
        if record:
            self.request.save_record(self.results, target)


def _dependencies_of(loaded: LoadedPlan) -> Dependencies:
    return loaded.dependencies


def run(
    request: Request,
    *,
    exact: bool = False,
    output: PathLike | None = None,
    record: bool = False,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> FinishedRun:
    """With `output`, the rows are written there and not kept."""
    loaded, members = request.loaded, request.members
    rules = Portable(loaded.dependencies, _dependencies_of, [loaded])
    reading = reading_for(loaded.plan, request.options, request.keep)
    job = Job(rules, request.calculation, reading, request.records, exact)
    files_read = loaded.files_read(members, *request.records.values())

    def with_notices(results: Results) -> Results:
        results.tally.about_files[:0] = loaded.resolved.notices
        return results

    if output is None:
        return FinishedRun(with_notices(job.run(members, scheduler, progress)), request, files_read)
    with writing(Path(output), files_read, request if record else None) as (stream, file_format):
        streamed = file_format in STREAMED_FORMATS and stream.seekable()
        job = replace(job, file_format=file_format if streamed else None)
        results = with_notices(job.run(members, scheduler, progress, stream if streamed else None))
        if results.kept is not None:
            write_rows(results, stream, file_format)
    if record:
        request.save_record(results, Path(output))
    return FinishedRun(replace(results, kept=None, messages=None), request, files_read)
