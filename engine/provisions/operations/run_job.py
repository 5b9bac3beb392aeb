"""Runs an extract: whole if it is small, and otherwise piece by piece, so that memory stays level."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
import polars as pl

from provisions.documents.dependencies import Dependencies
from provisions.evaluation.as_read import AsRead
from provisions.evaluation.batch.outcomes import Progress, evaluate
from provisions.evaluation.causes import Causes
from provisions.evaluation.out_of_line import Amounts
from provisions.evaluation.results import Results, Tally, results_of
from provisions.evaluation.row_messages import RowMessages
from provisions.extracts import members as extracts
from provisions.extracts.cells.spelling_evidence import Evidence
from provisions.extracts.columns import Reading
from provisions.extracts.file_cutting import Piece
from provisions.extracts.members import Members, Whole
from provisions.extracts.sources import cut, is_dask_frame
from provisions.files.digests import Seen, watching
from provisions.operations.cluster import Mapper, mapper
from provisions.operations.extract_files import read_extract
from provisions.operations.input_hashes import InputHashes
from provisions.operations.plan_shipping import Portable
from provisions.reports.result_files import frame_files
from provisions.values.faults import Array

STREAMED_FORMATS = ("csv", "tsv", "jsonl")


@dataclass(frozen=True)
class _Done:
    tally: Tally
    rows: pl.DataFrame | bytes
    evidence: Evidence
    hashes: Array
    messages: RowMessages | None
    seen: Seen
    as_read: Sequence[AsRead]


@dataclass(frozen=True)
class Job:
    """With a `file_format`, a piece's rows come back as the bytes to write. With `hashed`, reads are noted."""

    rules: Portable[Dependencies]
    calculation: str
    reading: Reading
    records: Mapping[str, Any]
    exact: bool = False
    file_format: str | None = None
    whole: Whole | None = None
    bom: bool = False
    hashed: bool = False
    # Sum up the causes of problems, and the sizes of amounts.
    reviewed: bool = False
    keeps_inputs: bool = False

    def read(self, source: Any) -> Members:
        plan = self.rules.value.plan
        needs = self.rules.value.needs(plan.calculation(self.calculation))
        return read_extract(plan, needs, source, self.records, self.reading, self.whole)

    def results(self, members: Members, progress: Progress | None = None) -> Results:
        dependencies = self.rules.value
        calculation = dependencies.plan.calculation(self.calculation)
        outcomes = evaluate(dependencies, calculation, members, self.exact, progress, threads=1 if self.whole else None)
        results = results_of(dependencies.plan, calculation, members, outcomes)
        frame = results.by_member
        if self.reviewed and results.messages:
            results.tally.causes = Causes.of(frame, results.messages)
            results.tally.amounts = Amounts.of(results.plan, calculation, members, frame)
        if self.keeps_inputs:
            results.as_read = [AsRead.of(dependencies, calculation, members, (frame["status"] == "ok").to_numpy())]
        return results

    def _worked(self, source: Any, progress: Progress | None = None) -> tuple[Members, Results, Seen]:
        """A large file is still being hashed while its members are worked out."""
        with watching() if self.hashed else nullcontext(Seen()) as seen:
            members = self.read(source)
            return members, self.results(members, progress), seen

    def all_at_once(self, source: Any) -> tuple[Tally, pl.DataFrame, RowMessages | None, Sequence[AsRead], Seen]:
        _, results, seen = self._worked(source)
        return results.tally, results.by_member, results.messages, results.as_read, seen

    def _piece(self, piece: Piece) -> _Done:
        members, results, seen = self._worked(piece)
        rows: pl.DataFrame | bytes = results.by_member
        if self.file_format:
            first = not (piece.number or piece.lines_before)
            frame_files.write_frame(
                results.frame, results.types, buffer := io.BytesIO(), self.file_format, headings=first, bom=self.bom
            )
            rows = buffer.getvalue()
        messages = None if self.file_format else results.messages
        hashes = extracts.hashes_of(members)
        return _Done(results.tally, rows, members.rows.evidence, hashes, messages, seen, results.as_read)

    def places_in(self, piece: Piece, hashes: Array) -> dict[str, list[str]]:
        return extracts.places_of(self.read(piece), hashes)

    def run(
        self,
        source: Any,
        scheduler: Any = None,
        progress: Progress | None = None,
        stream: IO[bytes] | None = None,
        inputs: InputHashes | None = None,
        hash_now: bool = False,
    ) -> Results:
        """Rows are written to `stream`, and not kept, if the extract is in pieces and there is a `file_format`.

        `inputs` is told what was read. With `hash_now`, it hashes a file that is in pieces alongside the work.
        """
        inputs = inputs or InputHashes(())
        plan = self.rules.value.plan
        calculation = plan.calculation(self.calculation)
        needs = self.rules.value.needs(calculation)
        # A member's records may be anywhere in their file, so a calculation that has them is done in one piece.
        with_records = any(name in self.records or not layout.optional for name, layout in needs.records.items())
        recognise = extracts.headings_for(plan.identifier, needs.inputs, self.reading).recognise
        pieces = [] if with_records else cut(source, self.reading, recognise)
        with mapper(scheduler) as share_out:
            if len(pieces) > 1:
                with inputs.reading_pieces(pieces, hash_now):
                    return Results(
                        plan, calculation, *self._in_pieces(pieces, share_out, progress, stream, inputs.seen)
                    )
            source = source.compute() if is_dask_frame(source) else source
            if scheduler is None:
                _, results, seen = self._worked(source, progress)
            else:
                job = replace(self, records={name: _absolute(each) for name, each in self.records.items()})
                *made, seen = next(share_out(job.all_at_once, [_absolute(source)]))
                results = Results(plan, calculation, *made)
            inputs.seen.add(seen)
            return results

    def _in_pieces(
        self, pieces: list[Piece], share_out: Mapper, progress: Progress | None, stream: IO[bytes] | None, seen: Seen
    ) -> tuple[Tally, pl.DataFrame | None, RowMessages | None, Sequence[AsRead]]:
        """A second pass is needed only if the pieces, taken together, show something that one alone could not."""
        job = replace(self, whole=Whole())
        tally, kept, evidence, hashes = job.one_pass(pieces, share_out, progress, stream, seen)
        places: dict[str, list[str]] = {}
        for found in share_out(partial(job.places_in, hashes=hashes), pieces) if len(hashes) else ():
            for name, each in found.items():
                places.setdefault(name, []).extend(each)
        if places or not evidence.upholds_decisions(self.reading):
            if stream:
                stream.seek(0)
                stream.truncate()
            job = replace(self, whole=Whole(evidence, places))
            tally, kept, *_ = job.one_pass(pieces, share_out, progress, stream, seen)
        tally.about_files += [*evidence.notices(self.reading), *extracts.repeat_notices(tally.extract, places)]
        if not kept:
            return tally, None, None, ()
        frames, messages, as_read = zip(*kept, strict=True)
        return tally, pl.concat(frames), RowMessages.joined(messages), [each for part in as_read for each in part]

    def one_pass(
        self, pieces: list[Piece], share_out: Mapper, progress: Progress | None, stream: IO[bytes] | None, seen: Seen
    ) -> tuple[Tally, list[tuple[pl.DataFrame, RowMessages, Sequence[AsRead]]], Evidence, Array]:
        # A bytearray grows in place, so the hashes are never held twice.
        tally, kept, evidence, hashes = Tally(), [], Evidence(), bytearray()
        for count, done in enumerate(share_out(self._piece, pieces), 1):
            tally.add(done.tally)
            evidence.add(done.evidence)
            seen.add(done.seen)
            hashes += done.hashes.tobytes()
            if stream and self.file_format:
                stream.write(done.rows)
            else:
                kept.append((done.rows, done.messages, done.as_read))
            if progress:
                progress(tally.rows, tally.rows * len(pieces) // count)
        return tally, kept, evidence, extracts.repeated(np.frombuffer(hashes, np.uint64))


def _absolute(source: Any) -> Any:
    return Path(source).absolute() if isinstance(source, str | os.PathLike) else source
