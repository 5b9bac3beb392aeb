"""A sample for each form: what the script is to put in its fields."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from fastapi import APIRouter

from provisions.extracts.columns import MEMBER_ID
from provisions.extracts.members import asked_for
from provisions.extracts.sources import Loaded
from provisions.operations.members import running
from provisions.operations.members.mailing import reader_for
from provisions.operations.members.recording import Request, record_path
from provisions.operations.members.sample_members import Sample, cells_of, sample_for, their_sample
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.web.audit.comparing import proposals
from provisions.web.server.pages import file_for_script
from provisions.web.server.served_plans import ThePlan, ThePlans

router = APIRouter(prefix="/plans/{key}")


def _files(files: Mapping[str, list[Loaded]]) -> dict[str, Any]:
    return {field: [file_for_script(each.name, each.content) for each in given] for field, given in files.items()}


def _typed(plan: LoadedPlan, calculation: str, sample: Sample) -> dict[str, Any]:
    needs, row = plan.needs(calculation), (sample.results.by_member["status"] == "ok").arg_true()[0]
    member = sample.read.member(row)
    fields = {f"input.{name}": text or "" for name, text in cells_of(member.inputs, asked_for(needs.inputs)).items()}
    records = {
        name: [list(cells_of(each, layout.fields.values()).values()) for each in member.records.get(name, ())]
        for name, layout in needs.records.items()
    }
    return {"fields": fields | {MEMBER_ID.name: sample.read.identifiers[row]}, "records": records}


def _past_run(plan: LoadedPlan, calculation: str, sample: Sample) -> dict[str, list[Loaded]]:
    with TemporaryDirectory() as folder:
        for each in (sample.members, *sample.records.values()):
            Path(folder, each.name).write_bytes(each.content)
        records = {name: Path(folder, each.name) for name, each in sample.records.items()}
        request = Request(plan, calculation, Path(folder, sample.members.name), records, (), {})
        running.run(request, output=(output := Path(folder, "results.csv")), record=True)
        results, record = (Loaded(each.name, each.read_bytes()) for each in (output, record_path(output)))
    return {"record": [record], "members": [sample.members], "others": [*sample.records.values(), results]}


@router.get("/sample")
def sample(
    opened: ThePlan,
    served: ThePlans,
    form: Literal["calculate", "run", "reconcile", "letters", "compare", "prove", "replay"],
    calculation: str = "",
) -> dict[str, Any]:
    plan, reader, answer = opened.loaded, None, dict[str, Any]()
    if form == "letters":
        reader, calculation = reader_for(plan, calculation)
    calculation = plan.plan.calculation(calculation or next(iter(plan.calculations), "")).name
    if form in ("compare", "prove"):
        first = list(proposals(served.open(opened.key).loaded))[:1]
        answer["fields"] = {"old.with": [], "new.with": first, "question": "loses" if first else "fails"}
    if form == "prove":
        return answer
    found = sample_for(plan, calculation, reader)
    if form == "calculate":
        return _typed(plan, calculation, found)
    if form == "replay":
        return {"files": _files(_past_run(plan, calculation, found))}
    files = {f"records.{name}": [found.records[name]] if name in found.records else [] for name in plan.plan.records}
    if form == "reconcile":
        files["theirs"] = [their_sample(plan, calculation, found)]
    return answer | {"files": _files(files | {"members": [found.members]})}
