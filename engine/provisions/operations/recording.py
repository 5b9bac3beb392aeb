"""Writing the record of a run."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from provisions.diagnostics import ProvisionsError, printable
from provisions.evaluation.results import Results
from provisions.files.saving import save_text
from provisions.operations.extract_files import split_sheet
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.reading_options import ReadOptions
from provisions.values.cores import on_all_cores


def record_path(output: Path) -> Path:
    return output.with_name(f"{output.name}.run.json")


def _state(path: Path) -> tuple[int, int] | None:
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else None


@dataclass
class Request:
    """All that was asked of a run. Make it before the files are read."""

    loaded: LoadedPlan
    calculation: str
    members: Any
    records: Mapping[str, Any]
    keep: Sequence[str]
    options: ReadOptions

    def __post_init__(self) -> None:
        sources = (split_sheet(each)[0] for each in (self.members, *self.records.values()))
        self._states = [_state(Path(each)) if isinstance(each, str | os.PathLike) else None for each in sources]

    def check_recordable(self) -> None:
        for source, state in zip((self.members, *self.records.values()), self._states, strict=True):
            if not isinstance(source, str | os.PathLike):
                raise ProvisionsError.of(
                    "not-recordable", "A run can be recorded only if its members and records are files."
                )
            if _state(Path(split_sheet(source)[0])) != state:
                raise ProvisionsError.of(
                    "changed-while-read",
                    f"{printable(os.fspath(source))} changed while it was being used. Run it again.",
                )

    def save_record(self, results: Results, output: Path) -> None:
        from provisions.audit import run_records
        from provisions.audit.meaning import fingerprint

        target, selection, plan = record_path(output), self.loaded.selection, results.plan
        rows, counts, record_counts = results.tally.rows, results.tally.counts, results.tally.record_counts
        # Hashing a large file takes a while, and leaves the other cores free.
        paths = [Path(split_sheet(each)[0]) for each in (self.members, *self.records.values())] + [output]
        digests = dict(zip(paths, on_all_cores(run_records.digest, paths), strict=True))

        def file(source: Any, count: int, sheet: str | None = None) -> run_records.File:
            path = Path(source)
            return run_records.File(
                path=run_records.relative(path, target), sheet=sheet, sha256=digests[path], rows=count
            )

        documents, amendments = run_records.pack(self.loaded.folder, selection.amendments)
        sheets = {name: split_sheet(source) for name, source in self.records.items()}
        reading: Any = {key: value for key, value in self.options.items() if value and key != "columns"}
        record = run_records.RunRecord(
            format=1,
            software=run_records.software(),
            plan=plan.name,
            fingerprint=fingerprint(plan),
            commit=selection.revision.commit if selection.revision else None,
            amendments=amendments,
            known_at=str(selection.known_at) if selection.known_at else None,
            settings=dict(selection.settings),
            calculation=self.calculation,
            keep=[self.keep] if isinstance(self.keep, str) else list(self.keep),
            columns=dict(self.options.get("columns") or {}),
            reading=reading,
            extract=file(self.members, rows),
            records={name: file(path, record_counts.get(name, 0), sheet) for name, (path, sheet) in sheets.items()},
            output=file(output, results.tally.result_rows),
            counts=counts,
            documents=documents,
        )
        save_text(target, record.as_text())
