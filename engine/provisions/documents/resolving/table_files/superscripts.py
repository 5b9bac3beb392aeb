"""Footnote marks that a workbook raises by their font, and which would otherwise read as further digits."""

from __future__ import annotations

import html
import io
import re
import zipfile
import zlib

_RAISE = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_BYTES = 50_000_000


def raised_texts(content: bytes) -> dict[str, str]:
    """For each text of an xlsx file that has raised digits: as it is stored, and as it is shown."""
    found: dict[str, str] = {}
    if not content.startswith(b"PK"):
        return found
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                if name.startswith(("xl/sharedStrings", "xl/worksheets/")) and name.endswith(".xml"):
                    with archive.open(name) as part:
                        if b"superscript" in (xml := part.read(_MOST_BYTES)):
                            found |= _in_part(xml.decode(errors="replace"))
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        pass  # the reader of workbooks reports any damage that matters
    return found


def _in_part(xml: str) -> dict[str, str]:
    found = {}
    for item in re.split("</?(?:si|is)>", xml):
        if "superscript" in item:
            runs = [
                (html.unescape(text[1]), '"superscript"' in run)
                for run in item.split("<r>")[1:]
                if (text := re.search("<t(?: [^<>]*)?>([^<]*)", run))
            ]
            stored = "".join(text for text, _ in runs).strip()
            found[stored] = "".join(text.translate(_RAISE) if raised else text for text, raised in runs).strip()
    return found
