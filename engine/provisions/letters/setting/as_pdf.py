"""Letters as a PDF, set by Typst from `letters.typ`. It sees a folder of its own, and no font of the system's."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import typst

from provisions.diagnostics import ProvisionsError, printable
from provisions.files.scratch import Scratch
from provisions.letters.content import Imprint, Letter
from provisions.letters.letterheads import Letterhead

_BUILT_IN = "Libertinus Serif"
# Typst takes most of a megabyte for each letter that it has in hand, so a batch is set in parts.
_AT_ONCE = 25
_PROBE = b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.data"


class PdfSetter:
    def __init__(self, letterhead: Letterhead, imprint: Imprint, two_sided: bool = False) -> None:
        self._scratch, self._two_sided = Scratch(), two_sided
        for number, font in enumerate(letterhead.fonts):
            self._scratch.add(f"font-{number}.ttf", font)
        fonts = typst.Fonts(include_system_fonts=False, font_paths=[str(self._scratch.path)])
        own = dict.fromkeys(each.family for each in fonts.fonts() if each.path)
        office = {key: value for key, value in vars(letterhead).items() if key not in ("fonts", "files")}
        for key in ("logo", "banner", "signature"):
            if picture := office[key]:
                office[key] = self._scratch.add(f"{key}.{picture.kind}", picture.content).name
        self._common = {"office": office, "imprint": imprint, "fonts": [_BUILT_IN, *own], "two_sided": two_sided}
        source = self._scratch.add("letters.typ", Path(__file__).with_name("letters.typ").read_bytes())
        self._compiler, self._prober = (
            typst.Compiler(str(each), root=str(self._scratch.path), font_paths=fonts, ignore_system_fonts=True)
            for each in (source, self._scratch.add("probe.typ", _PROBE))
        )
        self._printable: dict[str, bool] = {}

    def lacking(self, texts: Iterable[str]) -> str:
        """The characters that no font has, each of which would print as an empty box."""
        unusual = dict.fromkeys(each for text in texts if not text.isascii() for each in text if not each.isascii())
        return "".join(each for each in unusual if not self._has(each))

    def _has(self, character: str) -> bool:
        if character not in self._printable:
            try:
                # The archival standard forbids a missing glyph, where a plain PDF says nothing.
                self._prober.compile(sys_inputs={"data": f"a{character}"}, pdf_standards="a-2b")
                self._printable[character] = True
            except typst.TypstError as error:
                self._printable[character] = "could not be displayed" not in error.message
        return self._printable[character]

    def set(self, letters: Sequence[Letter]) -> bytes:
        if len(letters) <= _AT_ONCE:
            return self._compiled(letters)
        from pypdf import PdfReader, PdfWriter

        whole = PdfWriter()
        for start in range(0, len(letters), _AT_ONCE):
            if self._two_sided and len(whole.pages) % 2:
                whole.add_blank_page()
            part = PdfReader(io.BytesIO(self._compiled(letters[start : start + _AT_ONCE])))
            for page in part.pages:
                whole.add_page(page)
        whole.add_metadata(dict(part.metadata or {}))
        whole.write(stream := io.BytesIO())
        return stream.getvalue()

    def _compiled(self, letters: Sequence[Letter]) -> bytes:
        data = json.dumps(self._common | {"letters": letters}, default=vars)
        try:
            # Tags, for screen readers, would double the cost of a file that is only to be printed.
            content = self._compiler.compile(sys_inputs={"data": data}, pdf_tags=len(letters) == 1)
        except typst.TypstError as error:
            raise ProvisionsError.of("cannot-set", f"The PDF cannot be made: {printable(error.message)}.") from None
        assert isinstance(content, bytes)
        return content
