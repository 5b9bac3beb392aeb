"""Temporary folders."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from pathlib import Path

from provisions.diagnostics import ProvisionsError, quoted


class Scratch:
    """A temporary folder, which lasts as long as anything refers to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="provisions-")).resolve()
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def __getstate__(self) -> dict[str, Path]:
        """A copy in another process does not own the folder."""
        return {"path": self.path}

    def place(self, relative: str) -> Path:
        try:
            if not (target := (self.path / relative).resolve()).parent.is_relative_to(self.path):
                raise ValueError("it leads outside its folder")
            target.parent.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            raise ProvisionsError.of("cannot-unpack", f"Cannot unpack {quoted(relative, 200)}: {error}.") from None
        return target

    def add(self, relative: str, content: bytes) -> Path:
        (target := self.place(relative)).write_bytes(content)
        return target
