"""An office's letterhead, from a document or a picture."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass
from pathlib import Path

from provisions.diagnostics import Diagnostics, ProvisionsError, Span, Text, printable, quoted
from provisions.documents.folders.library import LARGEST_TABLE, Folder, Library
from provisions.documents.format.letter_models import LetterheadDocument
from provisions.documents.resolving.declarations import words
from provisions.letters.folder import SECTION, LetterFolder

OWN_LETTERHEADS = (f"{SECTION}/letterhead.yaml", f"{SECTION}/letterhead.yml")
_COLOUR = "#1f3a5f"
_FONT_STARTS = (b"\0\1\0\0", b"OTTO", b"true", b"ttcf")


@dataclass(frozen=True)
class Picture:
    """`kind` is png or jpeg."""

    content: bytes
    kind: str


@dataclass(frozen=True)
class Letterhead:
    """A `banner` takes the place of the logo, name and address."""

    name: str
    address: tuple[str, ...] = ()
    contact: tuple[str, ...] = ()
    signatory: tuple[str, ...] = ()
    footer: str = ""
    colour: str = _COLOUR
    paper: str = "a4"
    preprinted: bool = False
    logo: Picture | None = None
    signature: Picture | None = None
    banner: Picture | None = None
    fonts: tuple[bytes, ...] = ()
    files: tuple[Path, ...] = ()


def plans_own(folder: LetterFolder, title: str) -> Letterhead:
    file = next((each for each in OWN_LETTERHEADS if each in folder.files), None)
    return _from_document(folder.library, file, title) if file else Letterhead(title)


def read_letterhead(path: Path, title: str) -> Letterhead:
    """Raises `PlanError` with every mistake in a document."""
    name = printable(str(path))
    if not path.is_file():
        raise ProvisionsError.of("cannot-read", f"There is no letterhead {name}.")
    if path.suffix.lower() in (".yaml", ".yml"):
        library = Library(Folder(path.resolve().parent, path.parent.as_posix()), Diagnostics())
        letterhead = _from_document(library, path.resolve().name, title)
        library.diagnostics.raise_if_failed()
        return letterhead
    if not (banner := _picture(path.read_bytes())):
        raise ProvisionsError.of("bad-setting", f"The letterhead {name} is not a .yaml file, or a PNG or JPEG picture.")
    return Letterhead(title, banner=banner, files=(path,))


def _picture(content: bytes) -> Picture | None:
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            image.load()
            return Picture(content, "png" if image.format == "PNG" else "jpeg")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def _lines(written: list[Text]) -> tuple[str, ...]:
    return tuple(words(line) for each in written for line in each.splitlines())


def _from_document(library: Library, file: str, title: str) -> Letterhead:
    diagnostics = library.diagnostics
    if not (document := library.document(library.folder, file, LetterheadDocument)):
        return Letterhead(title)
    beside = library.folder.below(Path(file).parent.as_posix())

    def content(name: Text | None) -> bytes | None:
        found = name and library.read([beside, library.folder], name, name.span, LARGEST_TABLE)
        return found[0] if found else None

    def picture(name: Text | None) -> Picture | None:
        if name is None or (found := content(name)) is None:
            return None
        if not (result := _picture(found)):
            diagnostics.error("file", f"{quoted(name)} is not a whole PNG or JPEG picture", name.span)
        return result

    fonts = {name: found for name in document.fonts if (found := content(name)) is not None}
    for name in (name for name, found in fonts.items() if not found.startswith(_FONT_STARTS)):
        diagnostics.error("file", f"{quoted(name)} is not a TrueType or OpenType font", name.span)
    colour = re.fullmatch("#?([0-9a-fA-F]{6})", document.colour or _COLOUR)
    if not colour:
        span: Span = document.colour.span if document.colour else document.span
        diagnostics.error("value", "this is not a colour", span, f"Write it like '{_COLOUR}', in quotation marks.")
    return Letterhead(
        words(document.name) or title,
        address=_lines(document.address),
        contact=_lines(document.contact),
        signatory=_lines(document.signatory),
        footer=words(document.footer),
        colour=f"#{colour[1]}" if colour else _COLOUR,
        paper=str(document.paper),
        preprinted=document.preprinted,
        logo=picture(document.logo),
        signature=picture(document.signature),
        fonts=tuple(fonts.values()),
        files=tuple(library.contents),
    )
