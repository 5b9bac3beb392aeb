"""Reads what callers give to say which plan they mean, or which of its sample extracts."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from provisions.diagnostics import ExtractError, ProvisionsError, listed, printable, quoted, suggest
from provisions.documents import bundled
from provisions.documents.folders.folder import Folder
from provisions.extracts.text.sheets import cell_text
from provisions.values.literals import BadValue, parse_literal
from provisions.values.types import DATE

if TYPE_CHECKING:
    from provisions.documents.folders.git_revisions import Revision

PathLike: TypeAlias = str | os.PathLike[str]
_FOLDER = "extracts"


@dataclass(frozen=True)
class Selection:
    """A plan's folder, and what to lay over it."""

    folder: Folder
    amendments: tuple[str, ...]
    known_at: date | None
    settings: Mapping[str, str]
    revision: Revision | None = None
    # Adopted amendments that are left out, which only the old side of a comparison may have.
    without: tuple[str, ...] = ()

    @property
    def committed(self) -> date | None:
        return self.revision.day if self.revision else None


def select(plan: PathLike, known_at: date | str | None, settings: Mapping[str, Any] | None) -> Selection:
    text, wanted = _split_revision(os.fspath(plan))
    base, amendments = _split(text)
    texts = settings_from(settings)
    day = day_from(known_at, "known-at")
    if wanted is None:
        return Selection(_folder(base), amendments, day, texts)
    from provisions.documents.folders.git_revisions import check_out

    present = _folder(base) if base in bundled.plan_names() or base.endswith("plan.yaml") else Folder.at(Path(base))
    revision = check_out(present, wanted)
    # An amendment's file inside the plan's folder is read from the revision too.
    paths = {each: Path(each).resolve() for each in amendments if os.path.isfile(each)}  # noqa: PTH113
    inside = {
        k: path.relative_to(present.path).as_posix() for k, path in paths.items() if path.is_relative_to(present.path)
    }
    amendments = tuple(str(revision.folder.path / inside[each]) if each in inside else each for each in amendments)
    return Selection(revision.folder, amendments, day, texts, revision)


def settings_from(settings: Mapping[str, Any] | None) -> dict[str, str]:
    return {name: cell_text(value) or "" for name, value in (settings or {}).items()}


def _split_revision(text: str) -> tuple[str, str | None]:
    """An @ that is part of an existing path does not start a revision."""
    starts = [0, *(k + 1 for k, sign in enumerate(text) if sign == "+")]
    ends = [*(k for k, sign in enumerate(text) if sign in "+@/\\"), len(text)]
    for at in (k for k, sign in enumerate(text) if sign == "@"):
        if not any(os.path.exists(text[start:end]) for start in starts for end in ends if start <= at < end):  # noqa: PTH110
            return text[:at], text[at + 1 :]
    return text, None


def day_from(day: date | str | None, what: str) -> date | None:
    if not isinstance(day, str):
        return day.date() if isinstance(day, datetime) else day
    try:
        return cast(date, parse_literal(day, DATE))
    except BadValue as cause:
        raise ProvisionsError.of("bad-setting", f"The {what} date {quoted(day)} {cause}.") from None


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
        raise ProvisionsError.of(
            "cannot-read", f"Cannot open the plan {quoted(name, 200)}: {getattr(error, 'strerror', error)}."
        ) from None
    if name in names:
        return Folder.at(bundled.PLANS / name)
    if is_folder:
        raise ProvisionsError.of(
            "no-plan", f"The folder {printable(name)} has no plan.yaml. 'provisions new FOLDER' starts a plan."
        )
    raise ProvisionsError.of(
        "unknown-plan", f"{quoted(name, 200)} is neither a folder nor a bundled plan. {suggest(name, names)}"
    )


def sample_or_same(source: Any, plans: list[str], own: Path | None = None) -> Any:
    """The sample that `source` names, among those of the bundled `plans`; or else `source`. A real file comes first.

    The plan's `own` folder may hold real members, so there a name must have no extension: a file that was typed in
    the wrong folder is never swapped for another.
    """
    if not isinstance(source, str | os.PathLike) or os.path.lexists(text := os.fspath(source)):
        return source
    path, names = Path(text), bundled.plan_names()
    match path.parts:
        case ("plans", plan, "extracts", name) if plan in names:
            folders = [bundled.PLANS / plan / _FOLDER]
        case (name,) if name == text:
            folders = [bundled.PLANS / each / _FOLDER for each in plans if each in names]
            folders[:0] = [own / _FOLDER] if own and not path.suffix else []
        case _:
            return source
    samples = [each for folder in folders for each in sorted(folder.glob("*.*"))]
    if found := next((each for each in samples if name in (each.name, each.stem)), None):
        return found
    if samples and not path.suffix and "#" not in name:
        known = listed(list(dict.fromkeys(each.stem for each in samples)))
        raise ExtractError.of("no-file", f"There is no file or sample {quoted(name)}. The plan's samples are {known}.")
    return source
