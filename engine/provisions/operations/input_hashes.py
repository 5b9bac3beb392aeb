"""The hashes of a run's inputs, as the run read them."""

from __future__ import annotations

import hashlib
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from provisions.diagnostics import ExtractError, ProvisionsError, printable
from provisions.extracts.file_cutting import Piece, files_in
from provisions.extracts.sources import read_bytes
from provisions.files.digests import Seen, checksum, watching

_CHUNK = 1 << 23


class _State(NamedTuple):
    size: int
    modified: int
    # Moves when a file is altered and its time put back, but also when only its permissions change.
    touched: int


def _states(path: Path) -> dict[Path, _State]:
    """Of a file, or of those in a folder. A pipe has none."""
    try:
        stats = {each: each.stat() for each in (files_in(path) if path.is_dir() else [path]) if each.is_file()}
    except (OSError, ValueError, ExtractError):
        return {}
    return {each: _State(stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns) for each, stat in stats.items()}


class InputHashes:
    """Make it before the files are read.

    A file that is read whole is hashed from those very bytes. One that is read in pieces, in any order and on any
    machine, is hashed in one further pass, whose bytes must match a check taken of each piece as it was used.
    """

    def __init__(self, sources: Iterable[Path]) -> None:
        self.absolute = {path: path.absolute() for path in sources}
        self._before = {path: _states(path) for path in self.absolute.values()}
        self.seen = Seen()
        self._in_pieces: dict[Path, list[range]] = {}
        self._passed = Seen()

    @contextmanager
    def reading(self) -> Iterator[None]:
        with watching() as seen:
            yield
        self.seen.add(seen)

    @contextmanager
    def reading_pieces(self, pieces: Sequence[Piece], alongside: bool) -> Iterator[None]:
        """With `alongside`, the further pass is made meanwhile. Otherwise it waits until a hash is wanted."""
        for piece in pieces:
            if piece.path and piece.part is not None:
                # Only text is cut by bytes.
                self._in_pieces.setdefault(piece.path, []).extend([piece.part] if piece.shape else [])
        abandoned = threading.Event()
        with ThreadPoolExecutor(1) as pool:
            started = [pool.submit(self._pass_over, path, abandoned) for path in self._in_pieces if alongside]
            try:
                yield
                for each in started:
                    each.result()
            finally:
                abandoned.set()

    def _pass_over(self, path: Path, abandoned: threading.Event) -> None:
        parts, whole = {part.start: part for part in self._in_pieces[path]}, hashlib.sha256()
        # A file that can no longer be read has no hash, and so counts as changed.
        with suppress(OSError), path.open("rb") as stream:
            while not abandoned.is_set():
                part = parts.get(stream.tell())
                if not (content := stream.read(len(part) if part else _CHUNK)):
                    self._passed.files[path] = {whole.hexdigest()}
                    return
                whole.update(content)
                if part:
                    self._passed.parts[path, part] = {checksum(content)}

    def sha256(self, source: Path) -> str | None:
        """Raises if the file or folder did not stay as it was."""
        from provisions.audit.run_records import folder_digest

        path = self.absolute[source]
        before = self._before[path]
        found = {each: self._hashes(each) for each in before or [path]}
        read = {each for each in (*self.seen.files, *self._in_pieces) if each.is_relative_to(path)}
        if (
            any(len(each) != 1 for each in found.values())
            or not read <= found.keys()
            or self._compared(before) != self._compared(_states(path))
        ):
            raise ProvisionsError.of(
                "changed-while-read",
                f"{printable(os.fspath(source))} changed while it was being used, so nothing was written. "
                "Run it again.",
            )
        digests = {each: hashes.pop() for each, hashes in found.items()}
        if path in digests:
            return digests[path]
        return folder_digest({each.relative_to(path).as_posix(): digest for each, digest in digests.items()})

    def _compared(self, states: dict[Path, _State]) -> dict[Path, _State]:
        return {path: each if path in self._in_pieces else each._replace(touched=0) for path, each in states.items()}

    def _hashes(self, path: Path) -> set[str | None]:
        """Just one, unless its bytes changed."""
        from provisions.audit.run_records import digest

        if path not in self._in_pieces:
            # Records that the calculation does not use were never read.
            return {*self.seen.files.get(path, ())} or {digest(path)}
        if path not in self._passed.files:
            self._pass_over(path, threading.Event())
        for (file, part), checks in self.seen.parts.items():
            if file == path and checks != (self._passed.parts.get((path, part)) or {checksum(read_bytes(path, part))}):
                return set()
        return {*self._passed.files.get(path, ())}
