"""A workbook's zip archive, which the libraries make a little differently on each operating system."""

from __future__ import annotations

import io
import zipfile
from typing import NamedTuple


class System(NamedTuple):
    number: int
    file_mode: int
    line_end: bytes


UNIX, WINDOWS = System(3, 0o100600, b"\n"), System(0, 0o100666, b"\r\n")
_CHUNK = 1 << 20


def as_made_on(system: System, workbook: bytes) -> bytes:
    """Every part must be XML. A carriage return in a cell is escaped there, so any that is bare ends a line."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as source:
        parts = source.infolist()
        marks = {(part.create_system, part.external_attr >> 16) for part in parts}
        if marks == {system[:2]} and (b"\r\n" in source.read(parts[0])) == (system.line_end == b"\r\n"):
            return workbook
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as target:
            for part in parts:
                entry = zipfile.ZipInfo(part.filename, part.date_time)
                entry.create_system, entry.external_attr = system.number, system.file_mode << 16
                entry.compress_type, entry.file_size = part.compress_type, part.file_size
                with source.open(part) as old, target.open(entry, "w") as new:
                    while chunk := old.read(_CHUNK):
                        new.write(chunk.replace(b"\r", b"").replace(b"\n", system.line_end))
    return packed.getvalue()
