"""Finds the parts of an xlsx or xlsb file through their relationships."""

from __future__ import annotations

import posixpath
from xml.etree import ElementTree
from zipfile import ZipFile


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self._names = {_plain(name): name for name in archive.namelist()}
        self.main = self._links("")["officeDocument"]
        # By the identifier and the type of each relationship. The reader finds these two even if they have none.
        usual = {each: _plain("xl", each + posixpath.splitext(self.main)[1]) for each in ("styles", "sharedStrings")}
        self.parts = {key: self._names[each] for key, each in usual.items() if each in self._names}
        self.parts |= self._links(self.main)

    def _links(self, source: str) -> dict[str, str]:
        folder, file = posixpath.split(_plain(source) if source else "")
        links = {}
        for link in ElementTree.fromstring(self.archive.read(self._names[_plain(f"{folder}/_rels/{file}.rels")])):
            if part := self._names.get(_plain(folder, link.attrib["Target"])):
                links[link.attrib["Id"]] = links[link.get("Type", "").rpartition("/")[2]] = part
        return links

    def read(self, link: str) -> bytes:
        return self.archive.read(self.parts[link]) if link in self.parts else b""


def _plain(*steps: str) -> str:
    """Names are the same in any case, and some programs write them with backslashes."""
    return posixpath.normpath(posixpath.join(*(each.replace("\\", "/") for each in steps))).lstrip("/").lower()
