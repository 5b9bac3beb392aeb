"""Hashes of the very bytes that were read or written, which a later look at the file might not find."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any


def checksum(content: bytes) -> int:
    """It shows whether bytes changed during a run, and is never stored."""
    import xxhash

    return xxhash.xxh3_64_intdigest(content)


@dataclass
class Seen:
    """What was read: the SHA-256 of whole files, and the checksum of parts. Two values mean that the bytes changed."""

    files: dict[Path, set[str]] = field(default_factory=dict)
    parts: dict[tuple[Path, range], set[int]] = field(default_factory=dict)

    def add(self, other: Seen) -> None:
        for path, digests in other.files.items():
            self.files.setdefault(path, set()).update(digests)
        for part, checks in other.parts.items():
            self.parts.setdefault(part, set()).update(checks)


_seen: ContextVar[Seen | None] = ContextVar("seen", default=None)


@contextmanager
def watching() -> Iterator[Seen]:
    """What this thread reads meanwhile."""
    token = _seen.set(seen := Seen())
    try:
        yield seen
    finally:
        _seen.reset(token)


def noted(path: Path, part: range | None, content: bytes) -> bytes:
    """Every read of members or records passes its bytes through here, or the run cannot be recorded."""
    if seen := _seen.get():
        if part is None:
            seen.files.setdefault(path.absolute(), set()).add(hashlib.sha256(content).hexdigest())
        else:
            seen.parts.setdefault((path.absolute(), part), set()).add(checksum(content))
    return content


class Hashing(io.RawIOBase):
    """Passes on what is written, and hashes it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._hash = stream, hashlib.sha256()

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        self._hash.update(content)
        return self._stream.write(content)

    def tell(self) -> int:
        return self._stream.tell()

    @property
    def sha256(self) -> str:
        return self._hash.hexdigest()
