"""Copies a plan out of a git revision, without touching the work tree or the index."""

from __future__ import annotations

import io
import os
import subprocess
from dataclasses import dataclass
from datetime import date
from pathlib import Path, PurePosixPath

from provisions.diagnostics import ProvisionsError, printable, quoted
from provisions.documents.folders.library import LARGEST_TABLE, Folder
from provisions.files.scratch import Scratch

_LINK = "120000"


@dataclass(frozen=True)
class Revision:
    folder: Folder
    commit: str
    day: date


def _answer(place: Path, *arguments: str, given: bytes = b"", expected: str | None = None) -> bytes:
    """Nothing if git fails with the `expected` words. Any other refusal is passed on, as it often has the remedy."""
    command = ["git", "--literal-pathspecs", "-C", str(place), *arguments]
    # In English, so that its answer can be told apart.
    environment = os.environ | {"LC_ALL": "C"}
    # A hook is given GIT_DIR alone, with which git takes whatever folder it is in for the top of the work tree.
    if "GIT_WORK_TREE" not in environment:
        environment.pop("GIT_DIR", None)
    try:
        finished = subprocess.run(command, input=given, capture_output=True, check=False, env=environment)
    except FileNotFoundError:
        raise ProvisionsError.of("no-git", "Reading a revision needs git, which is not installed.") from None
    except ValueError:
        return b""
    if not finished.returncode:
        return finished.stdout
    said = finished.stderr.decode(errors="replace").strip()
    if not said or (expected and expected in said):
        return b""
    lines = "".join(f"\n  {printable(line.strip())}" for line in said.splitlines() if line.strip())
    raise ProvisionsError.of("git-failed", f"git will not read {printable(str(place))}. It says:{lines}")


def _line(place: Path, *arguments: str, expected: str | None = None) -> str:
    return _answer(place, *arguments, expected=expected).decode(errors="surrogateescape").removesuffix("\n")


def check_out(folder: Folder, revision: str) -> Revision:
    """The folder need not exist any longer."""
    nearest = next(each for each in (folder.path, *folder.path.parents) if each.is_dir())
    if _line(nearest, "rev-parse", "--is-inside-work-tree", expected="not a git repository (or any") != "true":
        message = f"{printable(folder.shown)} is not in a git repository, so it has no revision {quoted(revision)}."
        raise ProvisionsError.of("not-in-git", message)
    top = Path(_line(nearest, "rev-parse", "--show-toplevel"))
    if not (commit := _line(top, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}")):
        message = f"The repository has no revision {quoted(revision)}. 'git log' lists them."
        raise ProvisionsError.of("unknown-revision", message)
    # git has each folder's name in its true case, which on macOS may not be the case that was typed.
    inside = PurePosixPath(_line(nearest, "rev-parse", "--show-prefix"), *folder.path.relative_to(nearest).parts)
    wanted = [inside, inside.parent.with_name("rules")] if inside.parent.name == "plans" else [inside]
    scratch = Scratch()
    _copy(top, commit, wanted, scratch)
    if not (scratch.path / inside / "plan.yaml").is_file():
        message = f"The revision {quoted(revision)} has no {printable(str(inside / 'plan.yaml'))}."
        raise ProvisionsError.of("not-in-revision", message)
    if inside.parent.name == "plans":
        _copy_plans_named(top, commit, inside, scratch)
    day = date.fromisoformat(_line(top, "log", "-1", "--no-show-signature", "--format=%cs", commit))
    return Revision(Folder(scratch.path / inside, f"{folder.shown}@{revision}", scratch), commit, day)


def recent_revisions(folder: Folder, most: int = 30) -> dict[str, str]:
    """The commits that changed the folder, latest first, each with its day and subject. None if git has none."""
    try:
        log = _line(folder.path, "log", f"-{most}", "--no-show-signature", "--format=%h %cs: %s", "--", ".")
    except ProvisionsError:
        return {}
    return {commit: printable(words) for commit, _, words in (line.partition(" ") for line in log.splitlines())}


def _copy_plans_named(top: Path, commit: str, plan: PurePosixPath, scratch: Scratch) -> None:
    """Any neighbour that a plan's documents name may be one that it uses. The rest are left, as they may be large."""
    listing = _line(top, "ls-tree", "-z", "--name-only", commit, "--", f"{plan.parent}/")
    unread, waiting = {PurePosixPath(each) for each in listing.split("\0") if each} - {plan}, [plan]
    while waiting and unread:
        documents = (each for each in (scratch.path / waiting.pop()).rglob("*") if each.is_file())
        # The zero bytes are those of UTF-16.
        text = b"".join(each.read_bytes() for each in documents if each.suffix.lower() in (".yaml", ".yml"))
        if named := [each for each in unread if os.fsencode(each.name) in text.replace(b"\0", b"")]:
            _copy(top, commit, named, scratch)
            unread -= set(named)
            waiting += named


def _copy(top: Path, commit: str, wanted: list[PurePosixPath], scratch: Scratch) -> None:
    files = {}
    for entry in _line(top, "ls-tree", "-r", "-l", "-z", commit, "--", *map(str, wanted)).split("\0")[:-1]:
        details, _, name = entry.partition("\t")
        mode, kind, digest, size = details.split()
        # A link is followed by git itself, which will not leave the revision. Nothing larger than a table is read.
        if kind == "blob" and int(size) <= LARGEST_TABLE and "\n" not in name:
            files[name] = f"{commit}:{name}" if mode == _LINK else digest
    request = "".join(f"{each}\n" for each in files.values()).encode(errors="surrogateescape")
    stream = io.BytesIO(_answer(top, "cat-file", "--batch", "--follow-symlinks", given=request))
    for name in files:
        heading = stream.readline().split()
        if not heading or not heading[-1].isdigit():
            raise ProvisionsError.of("git-failed", f"git cannot read {quoted(name, 200)} from the revision.")
        content = stream.read(int(heading[-1]) + 1)[:-1]
        if heading[1] == b"blob":
            scratch.add(name, content)
