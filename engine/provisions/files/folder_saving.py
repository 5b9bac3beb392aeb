"""Writes a folder of files whole or not at all."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from provisions.files.saving import Draft, blaming, move_all_in


def replace_folder(target: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """All that `target` held is lost, so the caller must know it to be its own."""
    draft = Draft(target)
    try:
        with blaming(target):
            draft.path.mkdir()
            draft.take_access()
            for name, content in files:
                with (draft.path / name).open("xb") as stream:
                    stream.write(content)
        move_all_in([draft])
    finally:
        draft.discard()
