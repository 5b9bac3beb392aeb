"""A workbook's zip archive, which the libraries make a little differently on each operating system."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple


class System(NamedTuple):
    number: int
    file_mode: int
    line_end: bytes


UNIX, WINDOWS = System(3, 0o100600, b"\n"), System(0, 0o100666, b"\r\n")
_CHUNK = 1 << 20
# The usual level takes three times as long, to save a fifth of the size.
_QUICKEST = 1
_LARGEST_PLAIN_PART = (1 << 31) - 1
Filling = Callable[[bytes], Iterable[bytes]]


class _NeedsZip64(Exception):
    pass


def filled_in(workbook: bytes, fillings: Mapping[str, Filling], zip64: bool = False) -> bytes:
    """Each part that has a filling is replaced by what that makes of it."""
    try:
        with (
            zipfile.ZipFile(io.BytesIO(workbook)) as source,
            zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=_QUICKEST) as target,
        ):
            for name in source.namelist():
                content, size = source.read(name), 0
                with target.open(name, "w", force_zip64=zip64 and name in fillings) as part:
                    for chunk in fillings[name](content) if name in fillings else [content]:
                        if (size := size + len(chunk)) > _LARGEST_PLAIN_PART and not zip64:
                            raise _NeedsZip64
                        part.write(chunk)
                entry = target.getinfo(name)
                entry.create_system, entry.external_attr = UNIX.number, UNIX.file_mode << 16
    except _NeedsZip64:
        # Not every spreadsheet opens it, so it is used only where it must be.
        return filled_in(workbook, fillings, zip64=True)
    return packed.getvalue()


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
