"""The two sides of a comparison or a proof, as a form gives them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, cast

from provisions.diagnostics import quoted, suggest
from provisions.documents.folders.git_revisions import check_out, recent_revisions
from provisions.documents.resolving.resolver import PlanFolder
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.selection import Selection
from provisions.values.types import DATE
from provisions.web.forms import Form
from provisions.web.refusals import BadFields, Refusal
from provisions.web.served_plans import Opened, Shelf
from provisions.web.uploads import beside
from provisions.web.what_ifs import plain_figures, settings_in

# A commit, tag or branch, and steps back from it. Git's other forms can name a path, or search the log.
_REVISION = re.compile(r"(?!.*\.\.)\w[\w./+-]{0,99}([~^]\d{0,4}){0,5}")


@dataclass(frozen=True)
class Side:
    """`name` is old or new, and starts the names of its fields."""

    name: str
    selection: Selection
    amendments: tuple[str, ...]
    revision: str
    on: date | None

    def loaded(self) -> LoadedPlan:
        """An amendment must be the plan's own, at that revision, and is never a path."""
        selection = self.selection
        if self.revision:
            with beside(f"{self.name}.revision"):
                revision = check_out(selection.folder, self.revision)
            selection = replace(selection, folder=revision.folder, revision=revision)
        folder = PlanFolder(selection.folder)
        for name in (each for each in self.amendments if each not in folder.register.filed):
            if self.revision:
                raise BadFields({f"{self.name}.revision": f"That revision has no amendment {quoted(name)}."})
            raise Refusal(404, f"The plan has no amendment {quoted(name)}. {suggest(name, folder.register.filed)}")
        amendments = tuple(dict.fromkeys((*selection.amendments, *self.amendments)))
        return LoadedPlan(replace(selection, amendments=amendments), folder)


def side_from(form: Form, plan: LoadedPlan, name: str) -> Side:
    """`plan` is as the workbench was started with it. What-ifs are for the new side."""
    if (revision := form.text(f"{name}.revision")) and not _REVISION.fullmatch(revision):
        form.errors[f"{name}.revision"] = "Give a commit, tag or branch, such as 4f2a91c, v2024 or HEAD~1."
    known_at, on = (cast(date | None, form.value(f"{name}.{each}", DATE)) for each in ("known_at", "on"))
    own, settings = plan.selection, settings_in(form, plan.plan.rules.values()) if name == "new" else {}
    selection = replace(own, known_at=known_at or own.known_at, settings={**own.settings, **settings})
    return Side(name, selection, tuple(form.texts(f"{name}.with")), revision, on)


def proposals(plan: LoadedPlan) -> dict[str, str]:
    """Those that a form may add."""
    filed = plan.folder.register.filed
    return {
        name: title
        for name, title in plan.amendments.items()
        if name not in plan.applied and (model := filed[name].model) and model.status == "proposed"
    }


def offered_for(opened: Opened, shelf: Shelf) -> dict[str, Any]:
    plan = shelf.open(opened.key).loaded
    return {
        "proposals": proposals(plan),
        "revisions": recent_revisions(plan.selection.folder),
        "figures": plain_figures(plan.plan.rules.values()),
    }
