"""Files for the browser to save. They are held in memory, so that none lingers on disk."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from fastapi import Response

from provisions.web.guard import POLICY, SELF_CONTAINED


@dataclass(frozen=True)
class Download:
    label: str
    name: str
    content: bytes
    # A web page that opens in a tab, to be read or printed.
    opens: bool = False

    @staticmethod
    def written(label: str, name: str, write: Callable[[Path], object]) -> Download:
        with TemporaryDirectory() as folder:
            write(path := Path(folder, name))
            return Download(label, name, path.read_bytes())

    def response(self) -> Response:
        if self.opens:
            return Response(self.content, headers={POLICY: SELF_CONTAINED}, media_type="text/html")
        disposition = f"attachment; filename*=UTF-8''{quote(self.name, safe='')}"
        return Response(
            self.content, headers={"Content-Disposition": disposition}, media_type="application/octet-stream"
        )
