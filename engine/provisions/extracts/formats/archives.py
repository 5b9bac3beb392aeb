"""A file inside a zip or gzip."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from provisions.diagnostics import ExtractError, listed, quoted, suggest
from provisions.messages import Place, Remedy, Setting

LARGEST_UNPACKED = 1 << 30
ZIP, GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b\x08"
_UNREAD = re.compile(
    rb"BZh[1-9]1AY&SY|\xfd7zXZ\0|7z\xbc\xaf\x27\x1c|Rar!\x1a\x07|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]", re.DOTALL
)
_DOCUMENT_PARTS = ("[Content_Types].xml", "xl/", "content.xml")
_CHUNK = 1 << 22


def is_clutter(parts: tuple[str, ...]) -> bool:
    """Hidden files, the likes of _SUCCESS, and what file managers leave behind."""
    return any(part.startswith((".", "_", "~")) for part in parts) or parts[-1].casefold() in (
        "desktop.ini",
        "thumbs.db",
        "ehthumbs.db",
        "icon\r",
    )


def is_packed(content: bytes) -> bool:
    """A workbook is a zip too, but is no mere wrapping."""
    if not content.startswith(ZIP):
        return content.startswith(GZIP) or bool(_UNREAD.match(content))
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not any(part.startswith(_DOCUMENT_PARTS) for part in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def too_large(name: str, code: str, advice: str) -> ExtractError:
    return ExtractError.of(code, Place(name), f" unpacks to more than the limit of 1 GB. {advice}")


def unpacked(name: str, content: bytes, wanted: str | None) -> tuple[bytes, str | None]:
    """`wanted` chooses among the files of a zip. It is given back if it is left to choose a sheet."""
    try:
        if content.startswith(GZIP):
            content = _gunzipped(name, content)
        elif content.startswith(ZIP):
            content, wanted = _unzipped(name, content, wanted)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError) as error:
        cause = "it has a password" if "password" in str(error) else f"it is damaged ({quoted(str(error), 120)})"
        if isinstance(error, NotImplementedError):
            cause = "its kind of compression is not read"
        raise ExtractError.of("damaged", Place(name), f" cannot be unpacked: {cause}.") from None
    if is_packed(content):
        raise ExtractError.of("packed", Place(name), " is packed in a way other than one zip or gzip. Unpack it first.")
    return content, wanted


def _gunzipped(name: str, content: bytes) -> bytes:
    """The size that a gzip declares is only a remainder, so it is counted before anything is kept."""
    import gzip

    size = 0
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        while chunk := stream.read(_CHUNK):
            if (size := size + len(chunk)) > LARGEST_UNPACKED:
                raise too_large(name, "too-large", "Unpack it first.")
    return gzip.decompress(content)


def _unzipped(name: str, content: bytes, wanted: str | None) -> tuple[bytes, str | None]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = [
            each
            for each in archive.infolist()
            if not each.is_dir() and (parts := PurePosixPath(each.filename).parts) and not is_clutter(parts)
        ]
        names = [each.filename for each in files]
        if not files:
            raise ExtractError.of("empty", Place(name), " has no files in it.")
        if wanted is not None:
            paths = [PurePosixPath(each.casefold()) for each in names]
            if named := [k for k, path in enumerate(paths) if wanted.casefold() in (str(path), path.name, path.stem)]:
                files, wanted = [files[k] for k in named], None
            elif len(files) > 1:
                raise ExtractError.of(
                    "unknown-sheet", Place(name), f" has no file {quoted(wanted)}. {suggest(wanted, names)}"
                )
        if len(files) > 1:
            raise ExtractError.of(
                "sheet-unclear",
                Place(name),
                f" holds several files: {listed(quoted(each.filename) for each in files)}.",
                Remedy(" Name one with ", Setting("sheet"), "."),
            )
        if files[0].file_size > LARGEST_UNPACKED:
            raise too_large(name, "too-large", "Unpack it first.")
        with archive.open(files[0]) as stream:
            # One byte more, so that a file that is larger than it declares fails its checksum.
            return stream.read(files[0].file_size + 1), wanted
