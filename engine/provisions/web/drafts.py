"""Turns a form into an amendment's files, and the mistakes in those back into messages for its fields."""

from __future__ import annotations

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import yaml

from provisions.diagnostics import Diagnostic, PlanError
from provisions.documents.doubts.table_figures import slips_in
from provisions.documents.format.models import FORMAT
from provisions.documents.plan import Rule
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.selection import Selection
from provisions.values.literals import BadValue, parse_literal
from provisions.values.types import DATE, Type
from provisions.web import limits
from provisions.web.downloads import Download
from provisions.web.forms import Form
from provisions.web.refusals import sentence


class _Typed(str):
    """Text that remembers its field."""

    field: str


def _typed(text: str, field: str) -> _Typed:
    typed = _Typed(" ".join(text.splitlines()))
    typed.field = field
    return typed


class _Dumper(yaml.SafeDumper):
    """Documents are read as text, so a date or figure needs no quotation marks."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


_Dumper.add_representer(_Typed, lambda dumper, text: dumper.represent_str(str(text)))


def _fields_by_line(content: Any, node: Any) -> Iterator[tuple[int, str]]:
    if isinstance(content, _Typed):
        yield node.start_mark.line + 1, content.field
    elif isinstance(content, dict | list):
        for each, inner in zip(content.values() if isinstance(content, dict) else content, node.value, strict=True):
            yield from _fields_by_line(each, inner[1] if isinstance(content, dict) else inner)


def _is_value(text: str, value_type: Type) -> bool:
    """Any words would pass for text, so text is always a formula, in which it has quotation marks."""
    try:
        parse_literal(text, value_type)
    except BadValue:
        return False
    return value_type.single.kind != "text"


@dataclass(frozen=True)
class Finished:
    selection: Selection
    text: str
    download: Download


class Draft:
    """Its files go with the form's uploads, and its mistakes to the form's fields."""

    def __init__(self, form: Form, plan: LoadedPlan) -> None:
        self._form, self._loaded, self._scratch = form, plan, form.scratch
        self._tables: dict[str, tuple[str, bytes]] = {}
        words = re.findall("[a-z0-9]+", unicodedata.normalize("NFKD", form.text("title")).lower())
        self._name = "-".join(words)[:60].strip("-") or "draft"
        self.warnings: list[Diagnostic] = []

    def _required(self, field: str, advice: str) -> _Typed:
        if not self._form.text(field):
            self._form.errors[field] = advice
        return _typed(self._form.text(field) or "draft", field)

    def _document(self) -> dict[str, Any]:
        form, register = self._form, self._loaded.folder.register
        if self._name in register.filed or any(each.path.stem == self._name for each in register.filed.values()):
            form.errors["title"], self._name = "The plan has an amendment of this name. Choose another title.", "draft"
        title = self._required("title", "Give the amendment a title.")
        source = self._required("source", "Say which document or decision it comes from.")
        document: dict[str, Any] = {
            "format": str(FORMAT),
            "amendment": self._name,
            "title": title,
            "status": "proposed",
        }
        if source.partition(",")[0].strip() in self._loaded.plan.sources:
            document["source"] = source
        else:
            document |= {"sources": {self._name: source}, "source": self._name}
        if bases := [str(register.find(each).name) for each in self._loaded.selection.amendments]:
            document["builds_on"] = bases
        for number in dict.fromkeys(form.texts("change")) or ["0"]:
            self._add_change(document, f"change.{number}")
        return document

    def _add_change(self, document: dict[str, Any], prefix: str) -> None:
        form = self._form
        start = form.value(f"{prefix}.from", DATE)
        if not (rule := self._loaded.plan.rules.get(form.text(f"{prefix}.rule"))):
            form.errors[f"{prefix}.rule"] = "Choose a provision or table."
        elif rule.name in document.get(section := f"{rule.kind}s", ()):
            form.errors[f"{prefix}.rule"] = "An earlier change is to this too."
        elif body := self._table(rule, prefix) if rule.kind == "table" else self._body(rule, f"{prefix}.text"):
            dated = {"versions": [{"from": _typed(str(start), f"{prefix}.from"), **body}]}
            document.setdefault(section, {})[str(rule.name)] = dated if start else body

    def _body(self, rule: Rule, field: str) -> dict[str, _Typed] | None:
        text = self._required(field, "Give the new value or formula.")
        return None if field in self._form.errors else {"value" if _is_value(text, rule.type) else "formula": text}

    def _table(self, rule: Rule, prefix: str) -> dict[str, _Typed] | None:
        field = f"{prefix}.file"
        if not (upload := self._form.upload(field)):
            self._form.errors[field] = "Choose the file with the new table."
        elif (upload.size or 0) > limits.TABLE_BYTES:
            self._form.errors[field] = f"That is more than the limit of {limits.megabytes(limits.TABLE_BYTES)}."
        else:
            ending = Path(upload.filename or "").suffix.lower()
            ending = ending if re.fullmatch(r"\.[a-z]{1,8}", ending) else ".csv"
            name = f"tables/{self._name}-{rule.name.replace('_', '-')[:60]}{ending}"
            self._tables[name] = field, upload.file.read()
            shape = {key: f"{prefix}.{key}" for key in ("layout", "sheet", "range", "column")}
            given = {key: _typed(text, each) for key, each in shape.items() if (text := self._form.text(each))}
            return {"file": _typed(name, field), **given}
        return None

    def checked(self) -> Finished | None:
        document = self._document()
        text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10**9)
        path = self._scratch.add(f"draft/{self._name}.yaml", text.encode())
        for name, (_, content) in self._tables.items():
            self._scratch.add(f"draft/{name}", content)
        try:
            amended = self._loaded.overlaid([str(path)])
            slips = set(slips_in([amended.plan])) - set(slips_in([self._loaded.plan])) if self._tables else set()
            found = (*amended.resolved.warnings, *sorted(slips, key=lambda each: each.span))
        except PlanError as error:
            amended, found = None, error.diagnostics
        lines = dict(_fields_by_line(document, yaml.compose(text, yaml.BaseLoader)))
        for each in found:
            if each not in self._loaded.resolved.warnings:
                self._report(each, each.span.file.removeprefix(f"{path.parent.as_posix()}/"), lines)
        return None if self._form.errors or not amended else Finished(amended.selection, text, self._download(text))

    def _report(self, found: Diagnostic, file: str, lines: dict[int, str]) -> None:
        message = " ".join(filter(None, (sentence(found.message), found.suggestion)))
        if found.severity == "warning":
            self.warnings.append(found)
            return
        if file in self._tables:
            field, message = self._tables[file][0], f"Line {found.span.line}: {message}"
        elif file == f"{self._name}.yaml":
            # A mistake in a whole entry is given to the first field within it.
            field = next((field for line, field in lines.items() if line >= found.span.line), "title")
        else:
            field, message = [*lines.values()][-1], f"{file}, line {found.span.line}: {message}"
        self._form.errors[field] = "\n".join(filter(None, (self._form.errors.get(field), message)))

    def _download(self, text: str) -> Download:
        if schema := self._schema():
            text = f"# yaml-language-server: $schema={schema}\n{text}"
        if not self._tables:
            return Download("Amendment file", f"{self._name}.yaml", text.encode())
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"amendments/{self._name}.yaml", text)
            for name, (_, content) in self._tables.items():
                archive.writestr(name, content)
        return Download("Amendment and its tables", f"{self._name}.zip", buffer.getvalue())

    def _schema(self) -> str:
        """Where the plan's front page finds its schema, as seen from amendments/."""
        front = self._loaded.folder.library.contents.get(self._loaded.selection.folder.path / "plan.yaml", b"")
        if not (found := re.search(rb"\$schema=(\S*)plan\.schema\.json", front[:500])):
            return ""
        home = found[1].decode(errors="replace")
        return f"{'' if re.match(r'/|[a-z]+:', home) else '../'}{home}amendment.schema.json"
