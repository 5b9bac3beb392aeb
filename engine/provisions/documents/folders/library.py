"""Finds and reads the documents of a plan. No path may lead out of the folder that it belongs to."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from provisions.diagnostics import Diagnostics, Span, Text, quoted, suggest
from provisions.documents import bundled
from provisions.documents.folders.folder import Folder as Folder
from provisions.documents.format import models
from provisions.documents.format.validation import validate
from provisions.documents.format.yaml_reader import LARGEST_DOCUMENT, read_yaml
from provisions.extracts.formats.encodings import NotText, decode

LARGEST_TABLE = 20_000_000
_D = TypeVar("_D", bound=models.Document, covariant=True)
_M = TypeVar("_M", bound=models.Document)


@dataclass(frozen=True)
class Loaded(Generic[_D]):
    """A document, and the folders in which to look for its tables."""

    model: _D
    folders: tuple[Folder, ...]


@dataclass(frozen=True)
class Module:
    heading: models.ModuleDocument
    documents: tuple[Loaded[models.ProvisionsDocument], ...]


@dataclass
class Library:
    """Reads for one plan, and remembers the bytes of everything that it read."""

    folder: Folder
    diagnostics: Diagnostics
    # Names that a faulty document may define. Their uses are not reported as further mistakes.
    broken: set[str] = field(default_factory=set)
    contents: dict[Path, bytes] = field(default_factory=dict)
    modules: dict[str, Module | None] = field(default_factory=dict)
    # For a folder and a path as written there, its key in `contents`.
    found: dict[tuple[Path, str], Path] = field(default_factory=dict)

    @property
    def module_homes(self) -> list[Folder]:
        homes = [self.folder.below("rules"), Folder(bundled.RULES, "rules")]
        if self.folder.path.parent.name == "plans":
            homes.insert(1, self.folder.below("../../rules"))
        return [home for index, home in enumerate(homes) if index or home.path.is_relative_to(self.folder.path)]

    def read(self, folders: Sequence[Folder], relative: str, asked_at: Span, limit: int) -> tuple[bytes, str] | None:
        """The content and name of the file, from the first of the folders that has it."""
        try:
            for folder in folders:
                if linked := self.folder.links.get((folder.path, relative)):
                    return self._take(folder, relative, linked, linked)
            candidates = [(folder, (folder.path / relative.replace("\\", "/")).resolve()) for folder in folders]
            allowed = [each.path for each in (*folders, self.folder, *self.module_homes)]
            inside = [(folder, path) for folder, path in candidates if any(map(path.is_relative_to, allowed))]
            if not inside or Path(relative).is_absolute():
                message = f"{quoted(relative, 200)} is outside the plan's folder, or is not written as a path within it"
                hint = "Copy the file into the plan, as tables/factors.csv."
                self.diagnostics.error("outside", message, asked_at, hint)
                return None
            for folder, path in inside:
                if path.is_file():
                    if path.stat().st_size > limit:
                        message = f"the file is larger than the limit of {limit // 10**6} MB"
                        self.diagnostics.error("limit", message, asked_at)
                        return None
                    named = Path(os.path.normpath(folder.path / relative.replace("\\", "/")))
                    return self._take(folder, relative, named, path)
            folder, path = inside[0]
            beside = [os.path.relpath(each, folder.path) for each in path.parent.glob("*") if each.is_file()]
            hint = suggest(relative, beside, f"Paths start from {folder.shown}.")
            self.diagnostics.error("file", f"there is no file {quoted(relative, 200)}", asked_at, hint)
        except (OSError, ValueError, RuntimeError) as error:
            cause = getattr(error, "strerror", None) or error
            self.diagnostics.error("file", f"{quoted(relative, 200)} cannot be read: {cause}", asked_at)
        return None

    def _take(self, folder: Folder, relative: str, named: Path, real: Path) -> tuple[bytes, str]:
        if named not in self.contents:
            self.contents[named] = real.read_bytes()
        self.found[folder.path, relative] = named
        return self.contents[named], folder.name_of(relative)

    def document(self, folder: Folder, relative: str, model: type[_M]) -> _M | None:
        whole = Span(folder.name_of(relative))
        if not (found := self.read([folder], relative, whole, LARGEST_DOCUMENT)):
            return None
        try:
            text = decode(found[0])[0]
        except NotText as cause:
            self.diagnostics.error("file", f"the file {cause}", whole)
            return None
        block = read_yaml(text, whole.file, self.diagnostics)
        if block is not None and validate(block, model.schema_name(), self.diagnostics, self.broken):
            return model.model_validate(block)
        if model is not models.ExamplesDocument:
            self.broken.update(re.findall(r"(\w{1,100}):", text))
        return None

    def provisions_in(
        self, folder: Folder, front: models.ProvisionsDocument | None
    ) -> list[Loaded[models.ProvisionsDocument]]:
        others = (self.document(folder, each, models.ProvisionsDocument) for each in folder.documents_in("provisions"))
        return [Loaded(model, (folder,)) for model in (front, *others) if model]

    def module(self, name: Text) -> Module | None:
        if name not in self.modules:
            self.modules[name] = self._read_module(name)
        return self.modules[name]

    def _read_module(self, name: Text) -> Module | None:
        known = {
            each.parent.name: home
            for home in reversed(self.module_homes)
            for each in sorted(home.path.glob("*/module.yaml"))
        }
        if name not in known:
            is_plan = any((home / name / "plan.yaml").is_file() for home in (self.folder.path.parent, bundled.PLANS))
            as_a_plan = f"To use the plan of that name, write {{plan: {name}, as: other}}."
            hint = as_a_plan if is_plan else suggest(name, known)
            self.diagnostics.error("name", f"there is no module {quoted(name)} in rules/", name.span, hint)
            return None
        folder = known[name].below(name)
        if not folder.path.is_relative_to(known[name].path):
            message = f"the module {quoted(name)} is a link that leads outside rules/"
            self.diagnostics.error("outside", message, name.span)
            return None
        heading = self.document(folder, "module.yaml", models.ModuleDocument)
        documents = self.provisions_in(folder, heading)
        return Module(heading, tuple(documents)) if heading else None
