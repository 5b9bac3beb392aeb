"""Reports that can be set in several formats."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

from provisions.api.arguments import PathLike
from provisions.diagnostics import ProvisionsError, printable
from provisions.extracts.saving import check_target, save_text
from provisions.reports import as_json, as_markdown, as_text
from provisions.reports.page import Page

Format = Literal["text", "markdown", "json", "html"]
FORMATS: dict[str, Format] = {".txt": "text", ".md": "markdown", ".json": "json", ".html": "html", ".htm": "html"}


def format_named_by(path: Path, others: Sequence[str] = ()) -> Format:
    if path.suffix.lower() not in FORMATS:
        endings = ", ".join((*others, *FORMATS))
        raise ProvisionsError(
            f"Cannot tell which format to write from the name {printable(path.name)}. End it with one of: {endings}."
        )
    return FORMATS[path.suffix.lower()]


class Report:
    """`str()` gives it as text."""

    def __init__(
        self, _page: Callable[[], Page], _data: Callable[[], dict[str, Any]] | None, _files_read: Sequence[Path]
    ) -> None:
        self._page, self._data, self._files_read = _page, _data, _files_read

    def __str__(self) -> str:
        return self.render()

    def render(self, format: Format = "text") -> str:
        """HTML is one self-contained page, with any charts."""
        match format:
            case "text":
                return as_text.render(self._page())
            case "markdown":
                return as_markdown.render(self._page())
            case "json":
                return (
                    as_json.dumps(
                        {"format": as_json.FORMAT} | (self._data() if self._data else as_json.outline(self._page()))
                    )
                    + "\n"
                )
            case "html":
                from provisions.reports import as_html

                return as_html.render(self._page())
        raise ProvisionsError(f"The format must be text, markdown, json or html, not {format!r}.")

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, parsed."""
        return dict(json.loads(self.render("json")))

    def write(self, path: PathLike, format: Format | None = None) -> None:
        """Without `format`, the extension decides: .txt, .md, .json or .html."""
        target = Path(path)
        format = format or format_named_by(target)
        check_target(target, self._files_read)
        save_text(target, self.render(format))
