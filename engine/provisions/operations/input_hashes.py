"""The hashes of a run's inputs, as the run read them."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from provisions.audit.run_records import digest, folder_digest
from provisions.diagnostics import ExtractError, ProvisionsError, printable
from provisions.extracts.file_cutting import files_in
from provisions.extracts.sources import read_bytes
from provisions.files.digests import Seen, checksum, watching

_LARGE = 10_000_000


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
    """Make it before the files are read, and note in `seen` what is read.

    A file that is read whole is hashed from those very bytes. One that is read in pieces, in any order and on any
    machine, is hashed in a further pass, and must still match a check that was taken of each piece as it was used.
    """

    def __init__(self, sources: Iterable[Path]) -> None:
        self.absolute = {path: path.absolute() for path in sources}
        self._before = {path: _states(path) for path in self.absolute.values()}
        self.seen = Seen()
        self._passed: dict[Path, str | None] = {}
        self._passing = threading.Thread(target=self._pass_over_large_files, daemon=True)

    @contextmanager
    def reading(self) -> Iterator[None]:
        with watching() as seen:
            yield
        self.seen.add(seen)

    def start(self) -> None:
        """Makes the further pass alongside the work. Otherwise it waits until a hash is wanted."""
        self._passing.start()

    def _pass_over_large_files(self) -> None:
        for states in self._before.values():
            self._passed |= {path: digest(path) for path, state in states.items() if state.size > _LARGE}

    def sha256(self, source: Path) -> str | None:
        """Raises if the file or folder did not stay as it was."""
        path = self.absolute[source]
        found = {each: self._hashes(each) for each in self._before[path] or [path]}
        read = {
            each for each in (*self.seen.files, *(file for file, _ in self.seen.parts)) if each.is_relative_to(path)
        }
        if (
            any(len(each) != 1 for each in found.values())
            or not read <= found.keys()
            or self._compared(self._before[path]) != self._compared(_states(path))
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
        return {path: each._replace(touched=0) if path in self.seen.files else each for path, each in states.items()}

    def _hashes(self, path: Path) -> set[str | None]:
        """Just one, unless its bytes changed."""
        if path in self.seen.files:
            return set(self.seen.files[path])
        if self._passing.is_alive():
            self._passing.join()
        whole = self._passed.get(path) or digest(path)
        for (file, part), checks in self.seen.parts.items():
            if file == path and checks != {checksum(read_bytes(path, part))}:
                return set()
        return {whole}
