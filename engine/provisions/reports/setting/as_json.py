"""Sets data as JSON, with every digit of each decimal kept."""

from __future__ import annotations

import json
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Any

from provisions.reports.setting.page import Charts, Facts, Figures, Heading, Page, Paragraph, Table, plain_text

FORMAT = 1


def dumps(value: Any, indent: str = "") -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        return (
            "{\n"
            + ",\n".join(f"{inner}{json.dumps(str(k))}: {dumps(v, inner)}" for k, v in value.items())
            + f"\n{indent}}}"
        )
    if isinstance(value, list | tuple) and any(isinstance(each, dict | list | tuple) for each in value):
        return "[\n" + ",\n".join(inner + dumps(each, inner) for each in value) + f"\n{indent}]"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(dumps, value))}]"
    if isinstance(value, Decimal):
        return format(value, "f")
    return "null" if value != value else json.dumps(value.isoformat() if isinstance(value, date) else value)


def outline(page: Page) -> dict[str, Any]:
    """For a report that has no data of its own: its sections, each with its text, facts and tables."""
    sections: list[dict[str, Any]] = [{"title": page.title}]
    for block in page.blocks:
        section = sections[-1]
        match block:
            case Heading():
                sections.append({"title": block.text, "note": block.note, "level": block.level})
            case Paragraph():
                section.setdefault("text", []).append(plain_text(block.text))
            case Facts() | Figures():
                section.setdefault("facts", {}).update({label: plain_text(value) for label, value in block.pairs})
            case Table():
                rows = [dict(zip(block.headings, map(plain_text, row), strict=True)) for row in block.rows]
                section.setdefault("tables", []).append(rows)
            case _ if not isinstance(block, Charts):
                section["steps"] = [asdict(entry) for entry in block.entries]
    return {"sections": sections}
