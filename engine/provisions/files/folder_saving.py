"""Writes a folder of files whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from provisions.files.saving import blaming


def replace_folder(target: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """All that `target` held is lost, so the caller must know it to be its own."""
    real, mark = target.resolve(), secrets.token_hex(4)
    start = os.fsencode(real.name)[:100].decode(errors="ignore")
    draft, earlier = (real.with_name(f".{start}.{mark}.{ending}") for ending in ("part", "earlier"))
    with blaming(target):
        try:
            draft.mkdir()
            if real.is_dir():
                shutil.copymode(real, draft)
            for name, content in files:
                with (draft / name).open("xb") as stream:
                    stream.write(content)
            if real.is_dir():
                real.rename(earlier)
            draft.rename(real)
        except BaseException:
            if earlier.exists() and not real.exists():
                earlier.rename(real)
            shutil.rmtree(draft, ignore_errors=True)
            raise
    shutil.rmtree(earlier, ignore_errors=True)
