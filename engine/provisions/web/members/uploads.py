"""An uploaded extract, with all that the form says about how to read it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from provisions.operations.audit.comparing import Compared, compare
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.operations.reading.reading_options import ReadOptions
from provisions.web.members.layouts import chosen_layout
from provisions.web.server.forms import Form


@dataclass(frozen=True)
class Extract:
    """`members` and each of `records` is the path of an upload, or rows from the JSON API."""

    calculation: str
    members: Any
    records: Mapping[str, Any]
    options: ReadOptions
    keep: Sequence[str] = ()

    def named(self, ending: str) -> Path:
        """For a file that is made from the upload, and lies beside it."""
        return Path(self.members).with_name(f"{self.members.stem}-{ending}")


def extract_from(form: Form, plan: LoadedPlan, calculation: str = "") -> Extract | None:
    if not (members := form.saved("members")):
        return None
    chosen = plan.plan.calculation(calculation or form.text("calculation"))
    records = {name: path for name in plan.needs(chosen.name).records if (path := form.saved(f"records.{name}"))}
    options = form.reading()
    if layout := chosen_layout(form, plan):
        options["layout"] = layout.file
    return Extract(chosen.name, members, records, options, form.texts("keep"))


def required_extract(form: Form, plan: LoadedPlan, calculation: str = "") -> Extract:
    """Raises with any other mistakes that the form has gathered."""
    if not (extract := extract_from(form, plan, calculation)):
        form.errors["members"] = "Choose a file."
    form.check()
    assert extract
    return extract


def compared_on(extract: Extract | None, plans: list[LoadedPlan], **arguments: Any) -> Compared:
    """Compares two plans, and measures the effect on the extract's members if there is one."""
    if extract:
        arguments |= {key: getattr(extract, key) for key in ("calculation", "members", "records", "options")}
    return compare(plans, **arguments)


def records_by_calculation(plan: LoadedPlan) -> dict[str, list[str]]:
    return {name: list(plan.needs(name).records) for name in plan.calculations}
