"""A plan's folder as it would be with some files written or removed, so that they can be checked first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from provisions.documents.folders.library import Folder
from provisions.files.scratch import Scratch


@dataclass(frozen=True)
class Unsaved(Folder):
    written: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()

    def documents_in(self, section: str) -> list[str]:
        added = (each for each in self.written if PurePosixPath(each).parts[0] == section)
        return sorted({*super().documents_in(section), *added} - set(self.removed))


def with_files(folder: Folder, files: Mapping[str, bytes | None], scratch: Scratch) -> Folder:
    """`files` are by their paths within the folder, and are kept in `scratch`. `None` removes a document."""
    written = {name: scratch.add(f"unsaved/{name}", content) for name, content in files.items() if content is not None}
    links = {**folder.links, **{(folder.path, name): path for name, path in written.items()}}
    removed = tuple(name for name in files if name not in written)
    return Unsaved(folder.path, folder.shown, folder.scratch, links, tuple(written), removed)
