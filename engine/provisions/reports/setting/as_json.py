"""Sets data as JSON, with every digit of each decimal kept."""

from __future__ import annotations

import json
from datetime import date
from decimal import Decimal
from typing import Any

from provisions.reports.setting.page import Facts, Figures, Heading, Page, Paragraph, Table, plain_text

FORMAT = 1


def dumps(value: Any, indent: str = "") -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        pairs = (f"{inner}{json.dumps(str(key))}: {dumps(each, inner)}" for key, each in value.items())
        return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"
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
    for element in page.elements:
        section = sections[-1]
        match element:
            case Heading():
                sections.append({"title": element.text, "note": element.note, "level": element.level})
            case Paragraph():
                section.setdefault("text", []).append(plain_text(element.text))
            case Facts() | Figures():
                section.setdefault("facts", {}).update({label: plain_text(value) for label, value in element.pairs})
            case Table():
                rows = [dict(zip(element.headings, map(plain_text, row), strict=True)) for row in element.rows]
                section.setdefault("tables", []).append(rows)
    return {"sections": sections}
