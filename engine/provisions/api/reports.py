"""Reports that can be set in several formats."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from provisions.messages import AS_ARGUMENTS
from provisions.operations.plans.selection import PathLike
from provisions.operations.rendering import Format, Rendition


class Report:
    """`str()` gives it as text."""

    def __init__(self, _rendition: Rendition) -> None:
        self._rendition = _rendition

    def __str__(self) -> str:
        return self.render()

    def render(self, format: Format = "text") -> str:
        """HTML is one self-contained page, with any charts."""
        return self._rendition.render(format, AS_ARGUMENTS)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, parsed."""
        return dict(json.loads(self.render("json")))

    def write(self, path: PathLike, format: Format | None = None) -> None:
        """Without `format`, the extension decides: .txt, .md, .json or .html."""
        self._rendition.write(Path(path), format, AS_ARGUMENTS)
