"""Divides a large extract with records into parts, each of which has some members and all of their records.

The files are read in pieces, on any core or machine. What each piece holds is put by in a spool, under the parts that
it belongs to, so the records may be in any order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, pairwise
from typing import Any, TypeVar

import numpy as np
import polars as pl

from provisions.documents.dependencies import Needs
from provisions.documents.plan import Plan
from provisions.evaluation.results import Tally
from provisions.extracts import file_cutting
from provisions.extracts import members as extracts
from provisions.extracts.cells.spelling_evidence import Evidence
from provisions.extracts.columns import Column, Reading, RecordsLayout
from provisions.extracts.file_cutting import Piece
from provisions.extracts.members import Members, Whole
from provisions.extracts.notice_order import in_reading_order
from provisions.extracts.record_owners import Named, Roll, owned
from provisions.extracts.records import Entries, RecordsFile, attached, no_records
from provisions.extracts.row_faults import RowFaults, Strays
from provisions.extracts.rows import Rows
from provisions.extracts.sheets import Recognise
from provisions.extracts.sources import cut, is_dask_frame
from provisions.files.digests import Seen, watching
from provisions.files.spool import Spool
from provisions.messages import Message
from provisions.operations.cluster import Mapper
from provisions.operations.extract_files import all_records, members_reading, paths_among, records_files, unused_records
from provisions.values.faults import Array

_T = TypeVar("_T")
# A part has no more members than this, and fewer if their records would take more than so many pieces of a file.
PART_MEMBERS, _PART_PIECES = 50_000, 3


@dataclass(frozen=True)
class Part:
    number: int
    members: Members
    # The places of those identifiers that occur more than once in the whole extract.
    repeats: Mapping[str, Sequence[str]]
    # With no entries, there was no file.
    records: Sequence[tuple[RecordsLayout, Sequence[Entries]]]

    def assembled(self) -> Members:
        """It leaves the part as it was, since a cluster may do it twice."""
        members = replace(self.members, rows=replace(self.members.rows), repeats=RowFaults(), records={})
        extracts.mark_repeats(members, self.repeats)
        for layout, entries in self.records:
            members.records[layout.name] = (
                attached(Entries.joined(entries), layout, members) if entries else no_records(members, layout)
            )
        return members


def _pieces_of(source: Any, reading: Reading, recognise: Recognise) -> list[Piece]:
    """None if it is best read whole, as a folder of small files is."""
    pieces = cut(source, reading, recognise)
    small = all(each.path and each.part is None for each in pieces) and (
        sum(each.stat().st_size for each in paths_among(source) if each.is_file()) <= 1.5 * file_cutting.PIECE_BYTES
    )
    return [] if small or len(pieces) < 2 else pieces


def _noting(hashed: bool, read: Callable[[Any], _T], source: Any) -> tuple[_T, Seen]:
    with watching() if hashed else nullcontext(Seen()) as seen:
        return read(source), seen


def _members_in(
    identifier: Column, inputs: Sequence[Column], reading: Reading, whole: Evidence | None, source: Any
) -> Members:
    return extracts.read_members(source, identifier, inputs, reading, Whole(whole))


def _records_in(file: RecordsFile, sole: pl.Series | None, whole: Evidence | None, source: Any) -> Named | None:
    return replace(file, source=source).read(sole, whole)


@dataclass
class _Read:
    """One reading of a file, whose parts are in the spool under `key`."""

    key: int
    evidence: Evidence = field(default_factory=Evidence)
    notices: list[Message] = field(default_factory=list)
    strays: Strays = field(default_factory=Strays)
    advice: list[Message] = field(default_factory=list)
    totals_lines: int = 0
    lengths: list[int] = field(default_factory=list)
    # For records: what a part that has none of them is given.
    nothing: Entries | None = None


class Sharing:
    """Make it, and if it has `pieces`, call `read` and then take its `parts`."""

    def __init__(self, plan: Plan, needs: Needs, source: Any, records: Mapping[str, Any], reading: Reading) -> None:
        self._plan, self._needs, self._source, self._records = plan, needs, source, records
        self._reading = members_reading(plan, records, reading)
        recognise = extracts.headings_for(plan.identifier, needs.inputs, reading).recognise
        self._member_pieces = _pieces_of(source, reading, recognise)
        given = replace(needs, records={name: each for name, each in needs.records.items() if name in records})
        self._record_pieces = {
            layout.name: [
                each if each.path else replace(each, name=layout.name)
                for each in _pieces_of(file.source, file.reading, file.headings().recognise)
            ]
            for layout, file in records_files(plan, given, records, self._reading)
            if file
        }
        self.pieces = [*self._member_pieces, *(each for pieces in self._record_pieces.values() for each in pieces)]
        self._keys = count()
        self._files: list[tuple[RecordsLayout, _Read | None]] = []
        self._repeats: dict[str, list[str]] = {}

    def read(self, spool: Spool, share_out: Mapper, seen: Seen | None, tick: Callable[[int], None]) -> Tally:
        """Gives what is to be said of the files. `tick` is told the number of members, as the reading goes on."""
        self._spool, self._share_out, self._seen = spool, share_out, seen
        inputs = [each.name for each in self._needs.inputs]
        self._members, roll = self._settled(
            self._member_pieces, inputs, self._reading, partial(self._read_members, tick)
        )
        self._find_repeats(roll)
        about = Tally(roll.file, totals_lines=self._members.totals_lines)
        about.about_files = [*self._reading.notices, *self._members.notices]
        about.about_files += extracts.repeat_notices(roll.file, self._repeats)
        for layout, file in records_files(self._plan, self._needs, self._records, self._reading):
            if file is None:
                self._files.append((layout, None))
                continue
            pieces = self._record_pieces.get(layout.name, [])
            attempt = partial(self._read_records, file, pieces, roll, tick)
            read, _ = self._settled(pieces, list(layout.fields), file.reading, attempt)
            self._files.append((layout, read))
            about.about_files += [*read.notices, *read.advice]
            about.strays += read.strays
            about.record_counts |= {layout.name: sum(read.lengths)} if read.lengths else {}
        about.about_files += unused_records(self._needs, self._records)
        return about

    @property
    def members(self) -> int:
        return sum(self._members.lengths)

    def parts(self) -> Iterator[Part]:
        names = pl.Series(list(self._repeats), dtype=pl.String)
        for number, members in enumerate(self._spool.each(self._members.key)):
            records = [
                (layout, [*self._spool.each((read.key, number))] or [read.nothing] if read and read.nothing else [])
                for layout, read in self._files
            ]
            own = names.filter(names.is_in(members.identifiers.implode())) if len(names) else ()
            yield Part(number, members, {name: self._repeats[name] for name in own}, records)

    def _settled(
        self,
        pieces: Sequence[Piece],
        columns: Sequence[str],
        reading: Reading,
        attempt: Callable[[_Read, Evidence | None], _T],
    ) -> tuple[_Read, _T]:
        """A file is read again if its pieces, taken together, show that one of them misjudged its spelling."""
        made = attempt(read := _Read(next(self._keys)), None)
        evidence = read.evidence
        if pieces and not evidence.upholds_decisions(reading):
            made = attempt(read := _Read(next(self._keys)), evidence)
        if pieces:
            read.notices = [*in_reading_order(read.notices, columns), *evidence.notices(reading)]
        return read, made

    def _each(self, read: Callable[[Any], _T], source: Any, pieces: Sequence[Piece]) -> Iterator[_T]:
        noting = partial(_noting, self._seen is not None, read)
        for found, seen in (
            self._share_out(noting, pieces)
            if pieces
            else [noting(source.compute() if is_dask_frame(source) else source)]
        ):
            if self._seen is not None:
                self._seen.add(seen)
            yield found

    def _read_members(self, tick: Callable[[int], None], read: _Read, whole: Evidence | None) -> Roll:
        reader = partial(_members_in, self._plan.identifier, self._needs.inputs, self._reading, whole)
        pieces = max(len(self._member_pieces), 1)
        of_records = max(sum(map(len, self._record_pieces.values())), 1)

        def spooled() -> Iterator[tuple[pl.Series, Rows]]:
            expected = 0
            for number, members in enumerate(self._each(reader, self._source, self._member_pieces), 1):
                read.evidence.add(members.rows.evidence)
                read.notices += members.notices
                read.totals_lines += members.totals_lines
                self._records = all_records(self._source, members, self._needs, self._records, self._reading)
                # The last piece may be a short one.
                expected = max(expected, len(members) * pieces)
                size = min(PART_MEMBERS, expected * _PART_PIECES // of_records + 1)
                parts = -(-len(members) // size) or int(number == pieces and not read.lengths)
                for start, stop in pairwise(len(members) * k // max(parts, 1) for k in range(parts + 1)):
                    self._spool.add(read.key, members.part(start, stop))
                    read.lengths.append(stop - start)
                tick(sum(read.lengths) * pieces // number)
                yield members.identifiers, members.rows

        return Roll(spooled())

    def _find_repeats(self, roll: Roll) -> None:
        hashes = extracts.repeated(roll.identifiers.drop_nulls().hash().to_numpy(writable=True))
        for members in self._spool.each(self._members.key) if len(hashes) else ():
            for name, places in extracts.places_of(members, hashes).items():
                self._repeats.setdefault(name, []).extend(places)

    def _read_records(
        self,
        file: RecordsFile,
        pieces: Sequence[Piece],
        roll: Roll,
        tick: Callable[[int], None],
        read: _Read,
        whole: Evidence | None,
    ) -> None:
        sole = roll.identifiers if len(roll.identifiers) == 1 else None
        reader = partial(_records_in, replace(file, source=None), sole, whole)
        starts: Array = np.cumsum([0, *self._members.lengths[:-1]])
        for rows, owners in owned(filter(None, self._each(reader, file.source, pieces)), roll, read.advice):
            read.evidence.add(rows.evidence)
            read.notices += rows.sheet.notices
            entries = Entries.of(rows, owners)
            read.nothing = entries.without_records()
            read.strays += entries.strays()
            read.lengths.append(len(owners))
            for number, some in entries.shared_out(starts):
                self._spool.add((read.key, number), some)
            tick(len(roll.identifiers))
