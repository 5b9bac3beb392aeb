"""Letters as one web page that needs no other file."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from provisions.letters.content import Imprint, Letter
from provisions.letters.letterheads import Letterhead, Picture


def _embedded(picture: Picture) -> str:
    return f"data:image/{picture.kind};base64,{base64.b64encode(picture.content).decode()}"


@cache
def _template() -> Template:
    loader = PackageLoader("provisions.letters.setting", ".")
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["embedded"] = _embedded
    return templates.get_template("letters.html")


class HtmlSetter:
    def __init__(self, letterhead: Letterhead, imprint: Imprint) -> None:
        self._letterhead, self._imprint = letterhead, imprint

    def set(self, letters: Sequence[Letter]) -> bytes:
        return _template().render(office=self._letterhead, imprint=self._imprint, letters=letters).encode()
