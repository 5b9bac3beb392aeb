"""Writes a mailing as one file or as a folder, with its list of members."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from provisions.diagnostics import ProvisionsError, printable, quoted
from provisions.files.folder_saving import replace_folder
from provisions.files.saving import blaming, check_target, replacing_together
from provisions.letters.file_names import file_names
from provisions.messages import Setting
from provisions.operations.members.mailing import LetterFormat, Mailing
from provisions.operations.plans.selection import PathLike
from provisions.reports.result_files import frame_files

_LIST = "members.csv"
_FORMATS: dict[str, LetterFormat] = {".pdf": "pdf", ".html": "html", ".htm": "html"}
# What a file manager leaves in any folder that it shows.
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def format_named(name: str | None) -> LetterFormat:
    if name not in (None, "pdf", "html"):
        raise ProvisionsError.of("bad-setting", Setting("format"), f" must be pdf or html, not {quoted(str(name))}.")
    return cast(LetterFormat, name or "pdf")


@dataclass(frozen=True)
class Destination:
    path: Path
    is_folder: bool
    file_format: LetterFormat

    @staticmethod
    def at(output: PathLike, file_format: str | None = None) -> Destination:
        """Refuses, before any work is done, a place that cannot be written."""
        path, asked = Path(output), format_named(file_format)
        name, ending = printable(str(path)), path.suffix.lower()
        if os.fspath(output).endswith(("/", os.sep)) or os.path.isdir(path) or not ending[1:2].isalpha():  # noqa: PTH112
            destination = Destination(path, True, asked)
        elif ending not in _FORMATS:
            hint = "Name a .pdf or .html file, or a folder. If this is a folder, end it with /."
            raise ProvisionsError.of("unknown-format", f"Letters cannot be written as {name}. {hint}")
        elif file_format and asked != _FORMATS[ending]:
            raise ProvisionsError.of("bad-setting", Setting("format"), f" is {asked}, but the file is {name}.")
        else:
            destination = Destination(path, False, _FORMATS[ending])
        destination.check(())
        return destination

    @property
    def list_path(self) -> Path:
        return self.path / _LIST if self.is_folder else self.path.with_name(f"{self.path.name}.{_LIST}")

    def check(self, files_read: Sequence[Path]) -> None:
        if not self.is_folder:
            check_target(self.path, files_read)
            check_target(self.list_path, files_read)
            return
        name = printable(str(self.path))
        with blaming(self.path):
            if not self.path.exists():
                check_target(self.path, files_read)
            elif not self.path.is_dir():
                raise ProvisionsError.of("cannot-write", f"Cannot write the folder {name}: it is a file.")
            elif self.path.resolve() == Path.cwd().resolve():
                raise ProvisionsError.of("folder-in-use", "Letters need a folder of their own. Name a new one.")
            elif other := next(self._strangers(), None):
                raise ProvisionsError.of(
                    "folder-in-use",
                    f"The folder {name} holds {quoted(other)}, which is not from an earlier batch of letters. "
                    "Name a new folder.",
                )
            else:
                check_target(self.list_path, files_read)

    def _strangers(self) -> Iterator[str]:
        """A folder may be replaced only if all that it holds is in its own list."""
        own = set(_LITTER)
        if self.list_path.is_file():
            rows = csv.reader(
                io.StringIO(self.list_path.read_bytes().decode("utf-8-sig", errors="replace"), newline="")
            )
            try:
                if next(rows, [])[:4] == ["member_id", "status", "file", "message"]:
                    own |= {_LIST, *(name for row in rows for name in row[2:3])}
            except csv.Error:
                pass
        return (each.name for each in sorted(self.path.iterdir()) if each.name not in own or not each.is_file())

    def write(self, mailing: Mailing) -> list[str]:
        """Gives the name of each letter's file. With no letters, nothing is written."""
        if not (letters := mailing.letters):
            return []
        self.check(mailing.files_read)
        if not self.is_folder:
            names, content = [self.path.name] * len(letters), mailing.content()
            with replacing_together(self.path, self.list_path) as (stream, listing):
                stream.write(content)
                listing.write(_listed(mailing, names))
            return names
        names = list(file_names((each.member_id for each in mailing.addressees if each.letter), self.file_format))

        def files() -> Iterator[tuple[str, bytes]]:
            yield from ((name, mailing.setter.set([letter])) for name, letter in zip(names, letters, strict=True))
            yield _LIST, _listed(mailing, names)
            # It may have gained a file while the letters were being set.
            self.check(mailing.files_read)

        replace_folder(self.path, files())
        return names


def _listed(mailing: Mailing, names: Sequence[str]) -> bytes:
    frame_files.write_frame(mailing.listing(files=names), {}, stream := io.BytesIO(), "csv")
    return stream.getvalue()
