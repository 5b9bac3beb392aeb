"""A document as one flat list of what it says."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from provisions.documents.format.models import Model

Path = tuple[str, ...]


def flattened(content: Any) -> dict[Path, Any]:
    """Each figure or text, under the keys that lead to it. A list's items are numbered from 1."""
    return dict(_leaves(content, ()))


def _leaves(content: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    if isinstance(content, Model):
        for name, field in type(content).model_fields.items():
            yield from _leaves(getattr(content, name), (*path, field.alias or name))
    elif isinstance(content, dict):
        for name, each in content.items():
            yield from _leaves(each, (*path, str(name)))
    elif isinstance(content, list):
        for number, each in enumerate(content, 1):
            yield from _leaves(each, (*path, str(number)))
    elif content is not None:
        yield path, content
