"""Files for the browser to save. They are held in memory, so that none lingers on disk."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from fastapi import Response


@dataclass(frozen=True)
class Download:
    label: str
    name: str
    content: bytes

    @staticmethod
    def written(label: str, name: str, write: Callable[[Path], None]) -> Download:
        with TemporaryDirectory() as folder:
            write(path := Path(folder, name))
            return Download(label, name, path.read_bytes())

    def response(self) -> Response:
        disposition = f"attachment; filename*=UTF-8''{quote(self.name, safe='')}"
        return Response(
            self.content, headers={"Content-Disposition": disposition}, media_type="application/octet-stream"
        )
