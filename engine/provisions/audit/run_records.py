"""The record that a run leaves, from which it can be repeated. It holds rules and hashes, and no member's data."""

from __future__ import annotations

import base64
import hashlib
import json
import os
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from provisions.diagnostics import ProvisionsError, printable
from provisions.documents.dependencies import reach
from provisions.documents.folders.library import Folder
from provisions.documents.resolving.resolver import PlanFolder
from provisions.extracts.file_cutting import files_in
from provisions.extracts.sources import read_bytes
from provisions.files.scratch import Scratch

FORMAT = 1
_PLAN_FOLDER = "plans/plan"
# Their versions can change the bytes of a Parquet file or a workbook.
_SOFTWARE = ("provisions", "polars", "XlsxWriter")


class _Model(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class File(_Model):
    """`path` starts from the record's folder. `sha256` is missing if the file could be read only once, as a pipe is."""

    path: str
    sheet: str | None = None
    sha256: str | None
    rows: int


class Content(_Model):
    text: str | None = None
    base64: str | None = None


class RunRecord(_Model):
    format: Literal[1]
    software: dict[str, str]
    plan: str
    fingerprint: str
    commit: str | None
    amendments: list[str]
    known_at: str | None
    settings: dict[str, str]
    calculation: str
    keep: list[str]
    columns: dict[str, str]
    reading: dict[Literal["date_order", "decimal_mark", "percentages", "encoding", "sheet"], str]
    extract: File
    records: dict[str, File]
    output: File
    counts: dict[str, int]
    documents: dict[str, Content]

    def as_text(self) -> str:
        content = self.model_dump()
        return json.dumps(content | {"checksum": _checksum(content)}, indent=2) + "\n"


def unpack(documents: dict[str, Content], amendments: list[str], shown: str) -> tuple[Folder, tuple[str, ...]]:
    """What `pack` gave, as a temporary folder called `shown` and the paths of the amendments."""
    scratch = Scratch()
    for name, content in documents.items():
        scratch.add(name, content.text.encode() if content.text is not None else base64.b64decode(content.base64 or ""))
    return Folder(scratch.path / _PLAN_FOLDER, shown, scratch), tuple(str(scratch.place(each)) for each in amendments)


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def software() -> dict[str, str]:
    return {name: version(name) for name in _SOFTWARE}


def digest(path: Path) -> str | None:
    if path.is_dir():
        return _checksum({each.relative_to(path).as_posix(): digest(each) for each in files_in(path)})
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def relative(path: Path, record: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, record.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()


def read_record(path: Path) -> RunRecord:
    name, raw = printable(str(path)), read_bytes(path)
    try:
        content = json.loads(raw)
        if isinstance(content, dict) and isinstance(later := content.get("format"), int) and later > FORMAT:
            raise ProvisionsError.of(
                "record-too-new",
                f"{name} has format {later}, but this version reads only up to {FORMAT}. Install a newer one.",
            )
        if not isinstance(content, dict) or "checksum" not in content:
            raise ValueError("it has no checksum")
        if content.pop("checksum") != _checksum(content):
            raise ValueError("its content does not match its checksum")
        return RunRecord.model_validate(content)
    except ValidationError as error:
        cause = f"{'.'.join(map(str, error.errors()[0]['loc']))}: {error.errors()[0]['msg']}"
    except (ValueError, RecursionError) as error:
        cause = str(error)
    raise ProvisionsError.of(
        "record-damaged",
        f"{name} is damaged, or is not a run record, whose name ends in .run.json: {printable(cause)}.",
    )


def pack(folder: PlanFolder, asked: tuple[str, ...], all_drafts: bool = False) -> tuple[dict[str, Content], list[str]]:
    """The documents that were used, laid out as a project; and the amendments asked for, by their places there."""
    library, register = folder.library, folder.register
    wanted = [register.find(each) for each in asked]
    known = register.filed | {each.name: each for each in wanted}
    starts = [name for name, each in known.items() if each.may_be_adopted or each in wanted]
    used = reach(starts, lambda name: model.builds_on if name in known and (model := known[name].model) else ())
    drafts = {each.path for name, each in register.filed.items() if name not in used and not all_drafts}
    homes = [(library.folder.path, _PLAN_FOLDER), *((home.path, "rules") for home in library.module_homes)]
    homes += [(each.path.parent, f"elsewhere/{number}") for number, each in enumerate(wanted, 1)]

    def place(path: Path) -> str:
        return next(f"{name}/{path.relative_to(home).as_posix()}" for home, name in homes if path.is_relative_to(home))

    documents = {
        place(path): _content(content) for path, content in library.contents.items() if path.resolve() not in drafts
    }
    return dict(sorted(documents.items())), [place(each.path) for each in wanted]


def _content(content: bytes) -> Content:
    try:
        return Content(text=content.decode())
    except UnicodeError:
        return Content(base64=base64.b64encode(content).decode())
