"""Standard output and error, when whatever reads them may stop early, as `head` does."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, cast

# What a shell reports for a program that a closed pipe has stopped.
READER_GONE = 141


class _ReaderGone(BaseException):
    """Not an OSError, which Typer and our own handlers would take for a failure."""


class _Watched:
    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _Watched(found) if name == "buffer" else found

    def write(self, content: Any) -> Any:
        return self._tried(self._stream.write, content)

    def flush(self) -> None:
        self._tried(self._stream.flush)

    def _tried(self, action: Any, *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            # Windows calls a closed pipe an invalid argument.
            if error.errno in (errno.EPIPE, errno.EINVAL):
                raise _ReaderGone from None
            raise


def write_out(content: bytes) -> None:
    """When Python is unbuffered, a write may take only a part."""
    rest = memoryview(content)
    while rest:
        rest = rest[sys.stdout.buffer.write(rest) :]


def discard(stream: Any) -> None:
    """Python would otherwise try again, as it ends, to write what is left."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def ending_quietly() -> Iterator[None]:
    try:
        with redirect_stdout(cast(Any, _Watched(sys.stdout))), redirect_stderr(cast(Any, _Watched(sys.stderr))):
            yield
    except _ReaderGone:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:
                discard(stream)
        sys.exit(READER_GONE)
