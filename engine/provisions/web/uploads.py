"""An uploaded extract, with all that the form says about how to read it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from provisions.diagnostics import ProvisionsError
from provisions.operations.loaded_plan import LoadedPlan
from provisions.operations.reading_options import ReadOptions
from provisions.web.forms import Form
from provisions.web.layouts import chosen_layout
from provisions.web.refusals import BadFields, sentence
from provisions.web.wording import AS_FIELDS


@dataclass(frozen=True)
class Extract:
    calculation: str
    members: Path
    records: Mapping[str, Path]
    options: ReadOptions
    keep: Sequence[str] = ()


def extract_from(form: Form, plan: LoadedPlan, calculation: str = "") -> Extract | None:
    if not (members := form.saved("members")):
        return None
    chosen = plan.plan.calculation(calculation or form.text("calculation"))
    needed = plan.dependencies.needs(chosen).records
    records = {name: path for name in needed if (path := form.saved(f"records.{name}"))}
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


def records_by_calculation(plan: LoadedPlan) -> dict[str, list[str]]:
    needs = plan.dependencies.needs
    return {name: list(needs(each).records) for name, each in plan.plan.calculations.items()}


@contextmanager
def beside(field: str = "", **by_setting: str) -> Iterator[None]:
    """Sends a fault to the field of a setting that it speaks of, or else to `field`."""
    try:
        yield
    except BadFields:
        raise
    except ProvisionsError as error:
        message = error.message
        if not (name := next((by_setting[each] for each in message.settings if each in by_setting), field)):
            raise
        raise BadFields({name: sentence(message.worded(AS_FIELDS).strip())}) from None
