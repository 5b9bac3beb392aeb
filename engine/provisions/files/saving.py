"""Writes a file, or several that belong together, whole or not at all."""

from __future__ import annotations

import io
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from provisions.diagnostics import ProvisionsError, printable

_UNHARMED = " Any earlier file is as it was."
# A turn takes a few renamings, so a lock that lasts this long was left by a process that was killed.
_ABANDONED_SECONDS = 10.0
_MOST_WAITING = 4_000_000


def check_target(target: Path, protected: Sequence[Path] = ()) -> None:
    """Refuses, before any work is done, a place that cannot or must not be written."""
    name = printable(str(target))
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            target.stat()  # raises for a link that loops
        if target.is_dir():
            raise ProvisionsError.of("cannot-write", f"Cannot write {name}: it is a folder.")
        if not target.parent.is_dir():
            raise ProvisionsError.of(
                "cannot-write", f"Cannot write {name}: there is no folder {printable(str(target.parent))}."
            )
        if any(each.is_dir() and target.resolve().is_relative_to(each.resolve()) for each in protected):
            raise ProvisionsError.of(
                "output-is-input",
                f"{name} is in the folder being read, and would be taken for members. Choose another place.",
            )
        if target.exists() and any(each.exists() and target.samefile(each) for each in protected):
            raise ProvisionsError.of(
                "output-is-input",
                f"{name} is one of the files being read, and will not be overwritten. Choose another name.",
            )
        if target.is_file():
            _check_not_open(target, name)
    except (OSError, ValueError) as error:
        raise ProvisionsError.of(
            "cannot-write", f"Cannot write {name}: {getattr(error, 'strerror', None) or error}."
        ) from None


def _check_not_open(target: Path, name: str) -> None:
    """Windows locks a file that Excel has open. Elsewhere the only sign is the file that Excel puts beside it."""
    on_windows, remedy = sys.platform == "win32", "Close it, or choose another name."
    try:
        target.open("r+b").close()
    except PermissionError:
        if os.access(target, os.W_OK):
            raise ProvisionsError.of(
                "output-open", f"Cannot write {name}: it seems to be open in another program, such as Excel. {remedy}"
            ) from None
        if on_windows:
            raise ProvisionsError.of("cannot-write", f"Cannot write {name}: it is read-only.") from None
    if not on_windows and os.path.lexists(sign := target.with_name(f"~${target.name}")):
        raise ProvisionsError.of(
            "output-open",
            f"Cannot write {name}: it seems to be open in Excel. {remedy} If it is not, delete {printable(sign.name)}.",
        )


def _failure(target: Path, error: OSError, outcome: str = _UNHARMED) -> ProvisionsError:
    hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
    cause = error.strerror or str(error)
    return ProvisionsError.of("cannot-write", f"Cannot write {printable(str(target))}: {cause}.{hint}{outcome}")


class _WrittenBehind(io.FileIO):
    """A large file goes to disk as it is written, and does not fill the system's memory and then wait at the end."""

    _waiting = 0

    def write(self, content: Any, /) -> int:
        written = super().write(content)
        self._waiting += written
        if self._waiting >= _MOST_WAITING and hasattr(os, "posix_fadvise"):
            self._waiting = 0
            with suppress(OSError):
                os.posix_fadvise(self.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        return written


class Draft:
    """A hidden file beside `target`, which is to take its place. A device or pipe is written to directly."""

    def __init__(self, target: Path) -> None:
        self.target, self.real = target, target.resolve()
        self.direct = target.exists() and not target.is_file()
        mark = secrets.token_hex(4)
        self._path, self._earlier = (self.beside(f"{mark}.{ending}") for ending in ("part", "earlier"))
        self._moving_in = False
        self.stream: BinaryIO = target.open("wb") if self.direct else io.BufferedWriter(_WrittenBehind(self._path, "x"))

    def beside(self, ending: str) -> Path:
        start = os.fsencode(self.real.name)[:100].decode(errors="ignore")
        return self.real.with_name(f".{start}.{ending}")

    def take_permissions(self) -> None:
        if self.real.is_file():
            shutil.copymode(self.real, self._path)

    def finish(self) -> None:
        self.stream.flush()
        if not self.direct:
            os.fsync(self.stream.fileno())
        self.stream.close()

    def set_earlier_aside(self) -> None:
        if self.real.is_file():
            self.real.rename(self._earlier)

    def keep_earlier(self) -> None:
        """Without taking it from its place, where the file system allows."""
        try:
            os.link(self.real, self._earlier)
        except OSError:
            self.set_earlier_aside()

    def move_in(self) -> None:
        self._moving_in = True
        self._path.replace(self.real)

    def undo(self) -> str:
        """Says what could not be put back."""
        replaced = self._moving_in and not self._path.exists()
        try:
            if not self._earlier.exists():
                if replaced:
                    self.real.unlink()
            elif replaced:
                self._earlier.replace(self.real)
            elif not self.real.exists():
                self._earlier.rename(self.real)
        except OSError:
            if self._earlier.exists():
                return f" The earlier {printable(self.real.name)} is now called {printable(self._earlier.name)}."
            return f" The new {printable(self.real.name)} could not be removed."
        self.forget_earlier()
        return ""

    def forget_earlier(self) -> None:
        with suppress(OSError):
            self._earlier.unlink()

    def discard(self) -> None:
        with suppress(OSError):
            self.stream.close()
        with suppress(OSError):
            self._path.unlink()


@contextmanager
def blaming(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise _failure(target, error) from None


@contextmanager
def replacing_together(*targets: Path) -> Iterator[list[BinaryIO]]:
    """Drafts that take their places only once all are complete and on disk. The later ones describe the first."""
    for target in targets:
        check_target(target)
    with ExitStack() as stack:
        drafts = []
        for target in targets:
            with blaming(target):
                drafts.append(draft := Draft(target))
                stack.callback(draft.discard)
                draft.take_permissions()
        with blaming(targets[0]):
            yield [draft.stream for draft in drafts]
        for draft in drafts:
            with blaming(draft.target):
                draft.finish()
        if files := [draft for draft in drafts if not draft.direct]:
            with blaming(files[0].target):
                if len(files) == 1:
                    files[0].move_in()
                else:
                    with _turn(files[0].beside("lock")):
                        _move_all_in(files)


def _move_all_in(drafts: Sequence[Draft]) -> None:
    """In such an order that, even if the process is killed, nothing stands beside a file that it does not describe."""
    current = drafts[0]
    try:
        for current in drafts[1:]:
            current.set_earlier_aside()
        (current := drafts[0]).keep_earlier()
        for current in drafts:
            current.move_in()
    except BaseException as error:
        left = "".join([draft.undo() for draft in drafts])
        if isinstance(error, OSError):
            raise _failure(current.target, error, left or _UNHARMED) from None
        raise
    for draft in drafts:
        draft.forget_earlier()


@contextmanager
def _turn(lock: Path) -> Iterator[None]:
    """One process at a time, so that one's results never end up with another's record."""
    holder, since = None, time.monotonic()
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            with suppress(FileNotFoundError):
                if holder != (holder := lock.stat().st_mtime_ns):
                    since = time.monotonic()
                elif time.monotonic() - since > _ABANDONED_SECONDS:
                    lock.unlink()
        except PermissionError:  # on Windows, while another's lock is being deleted
            if time.monotonic() - since > _ABANDONED_SECONDS:
                raise
        time.sleep(0.01)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    with replacing_together(target) as (stream,):
        yield stream


def save_text(target: Path, text: str) -> None:
    with replacing(target) as stream:
        stream.write(text.encode())
