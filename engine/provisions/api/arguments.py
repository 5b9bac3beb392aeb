"""Reads what callers give to say which plan, and how to read their files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, cast, get_args

from provisions.diagnostics import ProvisionsError, printable, quoted, suggest
from provisions.documents import bundled
from provisions.documents.gathering import Folder
from provisions.documents.plan import Plan
from provisions.extracts.columns import DecimalMark, Percentages, Reading
from provisions.extracts.sheets import cell_text
from provisions.values.conventions import DateOrder
from provisions.values.literals import BadValue, parse_literal
from provisions.values.types import DATE

PathLike: TypeAlias = str | os.PathLike[str]


class ReadOptions(TypedDict, total=False):
    columns: Mapping[str, str] | None
    date_order: Literal["dmy", "mdy"] | None
    decimal_mark: Literal["point", "comma"] | None
    percentages: Literal["fractions", "points"] | None
    encoding: str | None
    sheet: str | None


@dataclass(frozen=True)
class Selection:
    """A plan's folder, and what to lay over it."""

    folder: Folder
    amendments: tuple[str, ...]
    known_at: date | None
    settings: Mapping[str, str]


def select(plan: PathLike, known_at: date | str | None, settings: Mapping[str, Any] | None) -> Selection:
    base, amendments = _split(os.fspath(plan))
    texts = {name: cell_text(value) or "" for name, value in (settings or {}).items()}
    return Selection(_folder(base), amendments, day_from(known_at, "known-at"), texts)


def day_from(day: date | str | None, what: str) -> date | None:
    if not isinstance(day, str):
        return day.date() if isinstance(day, datetime) else day
    try:
        return cast(date, parse_literal(day, DATE))
    except BadValue as cause:
        raise ProvisionsError(f"The {what} date {quoted(day)} {cause}.") from None


def _split(text: str) -> tuple[str, tuple[str, ...]]:
    """A + that is part of an existing path does not start an amendment."""
    pieces, paths = text.split("+"), []
    while pieces:
        length = next((n for n in range(len(pieces), 1, -1) if os.path.exists("+".join(pieces[:n]))), 1)  # noqa: PTH110
        paths.append("+".join(pieces[:length]))
        del pieces[:length]
    return paths[0], tuple(paths[1:])


def _folder(name: str) -> Folder:
    path, names = Path(name), bundled.plan_names()
    try:
        if path.name == "plan.yaml" and path.is_file():
            return Folder.at(path.parent)
        if name and (path / "plan.yaml").exists():
            return Folder.at(path)
        is_folder = bool(name) and path.is_dir()
    except (OSError, ValueError) as error:
        raise ProvisionsError(
            f"Cannot open the plan {quoted(name, 200)}: {getattr(error, 'strerror', error)}."
        ) from None
    if name in names:
        return Folder.at(bundled.PLANS / name)
    if is_folder:
        raise ProvisionsError(f"The folder {printable(name)} has no plan.yaml. 'provisions new FOLDER' starts a plan.")
    raise ProvisionsError(f"{quoted(name, 200)} is neither a folder nor a bundled plan. {suggest(name, names)}")


def reading_for(plan: Plan, options: ReadOptions, keep: Sequence[str] = ()) -> Reading:
    if unknown := sorted(set(options) - set(ReadOptions.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    for key, choices in (("date_order", DateOrder), ("decimal_mark", DecimalMark), ("percentages", Percentages)):
        if (value := options.get(key)) not in (None, *get_args(choices)):
            raise ProvisionsError(f"{key} must be {' or '.join(get_args(choices))}, not {quoted(str(value))}.")
    mapping = dict(options.get("columns") or {})
    fields = [
        f"{prefix}{name}"
        for key, layout in plan.records.items()
        for name in ("member_id", *layout.fields)
        for prefix in ("", f"{key}.")
    ]
    for name in mapping:
        if name not in plan.inputs and name not in fields:
            raise ProvisionsError(
                f"Cannot map {quoted(name)}: the plan has no such input. {suggest(name, [*plan.inputs, *fields])}"
            )
    return Reading(
        plan.currency,
        plan.conventions.date_order,
        options.get("date_order"),
        options.get("decimal_mark"),
        options.get("percentages"),
        options.get("encoding"),
        options.get("sheet"),
        mapping,
        [keep] if isinstance(keep, str) else keep,
    )
