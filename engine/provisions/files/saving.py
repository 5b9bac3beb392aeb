"""Writes a file whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from provisions.diagnostics import ProvisionsError, printable


def check_target(target: Path, protected: Sequence[Path] = ()) -> None:
    """Refuses, before any work is done, a place that cannot or must not be written."""
    name = printable(str(target))
    try:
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
    except (OSError, ValueError) as error:
        raise ProvisionsError.of(
            "cannot-write", f"Cannot write {name}: {getattr(error, 'strerror', None) or error}."
        ) from None


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A draft beside `target`, which takes its place only once complete and on disk."""
    check_target(target)
    try:
        if target.exists() and not target.is_file():
            with target.open("wb") as device:
                yield device
            return
        real = target.resolve()
        draft = real.with_name(f".{real.name[:100]}.{secrets.token_hex(4)}.part")
        try:
            with draft.open("xb") as stream:
                if real.exists():
                    shutil.copymode(real, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        cause = error.strerror or str(error)
        raise ProvisionsError.of(
            "cannot-write", f"Cannot write {printable(str(target))}: {cause}.{hint} Any earlier file is as it was."
        ) from None


def save_text(target: Path, text: str) -> None:
    with replacing(target) as stream:
        stream.write(text.encode())
