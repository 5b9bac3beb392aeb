"""Writes a file, or several that belong together, whole or not at all."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from provisions.diagnostics import ProvisionsError, printable
from provisions.files.access import copy_access
from provisions.files.drafts import Draft, move_all_in, patiently
from provisions.files.drafts import blaming as blaming


def check_target(target: Path, protected: Sequence[Path] = ()) -> None:
    """Refuses, before any work is done, a place that cannot or must not be written."""
    name = printable(str(target))
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            target.stat()  # raises for a link that loops
        if target.is_dir():
            raise _refusal(target, "it is a folder.")
        if not target.parent.is_dir():
            raise _refusal(target, f"there is no folder {printable(str(target.parent))}.")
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
            _check_not_open(target)
    except (OSError, ValueError) as error:
        raise _refusal(target, f"{getattr(error, 'strerror', None) or error}.") from None


def _refusal(target: Path, cause: str, code: str = "cannot-write") -> ProvisionsError:
    return ProvisionsError.of(code, f"Cannot write {printable(str(target))}: {cause}")


def _check_not_open(target: Path) -> None:
    """Windows locks a file that Excel has open. Elsewhere the only sign is the file that Excel puts beside it."""
    on_windows, remedy = sys.platform == "win32", "Close it, or choose another name."
    if os.access(target, os.W_OK):
        try:
            patiently(target.open, "r+b").close()
        except PermissionError:
            cause = f"it seems to be open in another program, such as Excel. {remedy}"
            raise _refusal(target, cause, "output-open") from None
    elif on_windows:
        raise _refusal(target, "it is read-only.")
    if not on_windows and os.path.lexists(sign := target.with_name(f"~${target.name}")):
        cause = f"it seems to be open in Excel. {remedy} If it is not, delete {printable(sign.name)}."
        raise _refusal(target, cause, "output-open")


class FileDraft(Draft):
    """A device or pipe is written to directly."""

    def __init__(self, target: Path) -> None:
        super().__init__(target)
        self.direct = target.exists() and not target.is_file()
        self.stream: BinaryIO = target.open("wb") if self.direct else self.path.open("xb")

    def finish(self) -> None:
        self.stream.flush()
        if not self.direct:
            os.fsync(self.stream.fileno())
        self.stream.close()

    def discard(self) -> None:
        with suppress(OSError):
            self.stream.close()
        super().discard()


@contextmanager
def replacing_together(*targets: Path, removing: Sequence[Path] = ()) -> Iterator[list[BinaryIO]]:
    """Drafts that take their places only once all are complete and on disk. The later ones describe the first."""
    for target in targets:
        check_target(target)
    with ExitStack() as stack:
        drafts = []
        for target in targets:
            with blaming(target):
                drafts.append(draft := FileDraft(target))
                stack.callback(draft.discard)
                if not draft.direct:
                    copy_access(target, draft.path)
        with blaming(targets[0]):
            yield [draft.stream for draft in drafts]
        for draft in drafts:
            with blaming(draft.target):
                draft.finish()
        if files := [draft for draft in drafts if not draft.direct]:
            with blaming(files[0].target):
                if len(files) == 1 and not removing:
                    files[0].move_in()
                else:
                    with _locked(files[0].beside("lock")):
                        move_all_in(files, [Draft(each) for each in removing])


@contextmanager
def _locked(lock: Path) -> Iterator[None]:
    """One process at a time, so that one's results never end up with another's record."""
    from filelock import FileLock

    # A colleague who writes to the same folder must be able to open it too.
    with FileLock(lock, mode=0o666):
        try:
            yield
        finally:
            # Except on Windows, filelock would leave it among the results.
            with suppress(OSError):
                lock.unlink()


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    with replacing_together(target) as (stream,):
        yield stream


def save_text(target: Path, text: str) -> None:
    with replacing(target) as stream:
        stream.write(text.encode())
