"""Generates `schemas/` from the models: python -m provisions.documents.format.schemas"""

from __future__ import annotations

import json
from typing import Any

from provisions.documents import bundled
from provisions.documents.format.kinds import DOCUMENTS


def schema_text(kind: str) -> str:
    schema = _plainer(DOCUMENTS[kind].model_json_schema())
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": f"Provisions {kind} document"}
    return json.dumps(head | schema, indent=2, ensure_ascii=False) + "\n"


def _plainer(schema: Any) -> Any:
    """Drops what makes editors and messages vague: null as an option, defaults and generated titles."""
    if not isinstance(schema, dict):
        return schema
    schema = {key: value for key, value in schema.items() if key not in ("title", "default")}
    if options := schema.pop("anyOf", None):
        (only,) = (option for option in options if option != {"type": "null"})
        return _plainer(only | schema)
    if patterns := schema.pop("patternProperties", None):
        ((pattern, entry),) = patterns.items()
        schema |= {"propertyNames": {"pattern": pattern}, "additionalProperties": entry}
    for key, value in schema.items():
        named = key in ("properties", "$defs")
        schema[key] = {name: _plainer(each) for name, each in value.items()} if named else _plainer(value)
    return schema


if __name__ == "__main__":
    for name in DOCUMENTS:
        (bundled.SCHEMAS / f"{name}.schema.json").write_text(schema_text(name), encoding="utf-8", newline="\n")
