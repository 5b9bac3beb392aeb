"""Starting a new plan."""

from __future__ import annotations

import re
import shutil
from pathlib import Path

from provisions.diagnostics import ProvisionsError, printable
from provisions.documents import bundled
from provisions.operations.plans.selection import PathLike

_STARTER = bundled.ROOT / "starter"


def make_starter(folder: PathLike) -> Path:
    target = Path(folder)
    try:
        if target.exists() and (not target.is_dir() or any(each.name != ".git" for each in target.iterdir())):
            raise ProvisionsError.of(
                "folder-in-use",
                f"{printable(str(target))} already exists and is not an empty folder. Choose another name.",
            )
        shutil.copytree(_STARTER, target, dirs_exist_ok=True, copy_function=shutil.copyfile)
        shutil.copytree(bundled.SCHEMAS, target / "schemas", copy_function=shutil.copyfile)
        name = re.sub("[^a-z0-9]+", "-", target.resolve().name.lower()).strip("-") or "my-plan"
        front = target / "plan.yaml"
        front.write_text(front.read_text(encoding="utf-8").replace("plan: starter", f"plan: {name}"), encoding="utf-8")
    except (OSError, ValueError) as error:
        raise ProvisionsError.of(
            "cannot-write", f"Cannot make {printable(str(target))}: {getattr(error, 'strerror', None) or error}."
        ) from None
    return target
