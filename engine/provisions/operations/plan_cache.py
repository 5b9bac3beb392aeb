"""Spares a run the reading and checking of a plan that has not changed by a byte since the last run."""

from __future__ import annotations

import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from provisions.audit.packing import Content, Packed
from provisions.diagnostics import ProvisionsError
from provisions.documents import bundled, plan_data
from provisions.documents.dependencies import Dependencies
from provisions.documents.folders import lookups
from provisions.files.cache import Cache
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.selection import Selection

_PACKAGE = str(Path(__file__).parent.parent)


class _Recalled(LoadedPlan):
    """It has all that a recorded run on this machine needs. For anything else, its files would be read again."""

    def __init__(self, selection: Selection, entries: list[object]) -> None:
        self.selection = selection
        self.plan, self.notices, self.fingerprint, paths, (documents, *places) = plan_data.from_data(entries)
        self.dependencies, self._paths = Dependencies(self.plan), list(map(Path, paths))
        self.packed = Packed({name: Content(text=a, base64=b) for name, (a, b) in documents.items()}, *places)

    def _own_files(self) -> list[Path]:
        return self._paths


def cached_plan(selection: Selection) -> LoadedPlan:
    """Whatever goes wrong with the cache, the plan is simply read."""
    cache = Cache.of_user()
    if not cache or selection.folder.scratch or selection.revision:
        return LoadedPlan(selection)
    folder = selection.folder
    asked = (folder.path, folder.shown, selection.amendments, selection.known_at, selection.settings)
    try:
        key, software = repr((*asked, Path.cwd(), sys.executable, _PACKAGE)).encode(), _software()
    except OSError:
        return LoadedPlan(selection)
    if content := cache.get(key):
        with suppress(Exception):
            made_by, answers, entries = json.loads(content)
            if made_by == software and all(lookups.still_holds(lookups.Answer(*each)) for each in answers):
                return _Recalled(selection, entries)
    with lookups.noting() as noted:
        loaded = LoadedPlan(selection)
        # An amendment that is named by its path is found by questions that are not noted.
        if all(each in loaded.folder.register.filed for each in selection.amendments):
            with suppress(ProvisionsError, RecursionError, TypeError, ValueError):
                entries = _entries(loaded)
                cache.put(key, json.dumps([software, sorted(noted), entries], separators=(",", ":")).encode())
    return loaded


def _entries(loaded: LoadedPlan) -> list[object]:
    documents, *places = loaded.packed
    packed = {name: (each.text, each.base64) for name, each in documents.items()}, *places
    paths = [str(each) for each in loaded.files_read()]
    return plan_data.as_data((loaded.plan, loaded.notices, loaded.fingerprint, paths, packed))


def _software() -> str:
    """It changes with any file of the engine or its schemas, and when a library is installed or removed."""
    files = sorted((*_files_under(_PACKAGE), *_files_under(str(bundled.SCHEMAS))))
    libraries = Path(np.__file__).parent.parent.stat().st_mtime_ns
    return hashlib.sha256(repr((sys.version, libraries, files)).encode()).hexdigest()


def _files_under(folder: str) -> Iterator[tuple[str, int, int, int]]:
    with os.scandir(folder) as entries:
        for each in entries:
            if each.name.endswith((".py", ".json")):
                about = each.stat()
                yield each.path, about.st_size, about.st_mtime_ns, about.st_ctime_ns
            elif each.name not in ("__pycache__", "bundled") and each.is_dir():
                yield from _files_under(each.path)
