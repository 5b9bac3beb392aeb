"""Standard output and error, when whatever reads them may stop early, as `head` does, or mistake their encoding."""

from __future__ import annotations

import errno
import os
import sys
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from provisions.cli import windows

# What a shell reports for a program that a closed pipe has stopped.
READER_GONE = 141


class _ReaderGone(BaseException):
    """Not an OSError, which Typer and our own handlers would take for a failure."""


class _Watched:
    def __init__(self, stream: Any, has_mark: bool) -> None:
        self._stream, self._has_mark = stream, has_mark

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _Watched(found, self._has_mark) if name == "buffer" else found

    def write(self, content: Any) -> Any:
        if self._has_mark and content[: len(BOM_UTF8)] == BOM_UTF8:
            return len(BOM_UTF8) + self.write(content[len(BOM_UTF8) :])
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


def _watched(stream: Any) -> Any:
    """PowerShell 5.1 reads UTF-8 as the console's code page unless a byte-order mark comes first, which it drops."""
    if has_mark := windows.is_piped_to_old_powershell(stream):
        stream.buffer.write(BOM_UTF8)
    return _Watched(stream, has_mark)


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
        with redirect_stdout(_watched(sys.stdout)), redirect_stderr(_watched(sys.stderr)):
            yield
    except _ReaderGone:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:
                discard(stream)
        sys.exit(READER_GONE)
