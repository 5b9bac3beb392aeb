"""Repeating a past run from its uploaded record."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from fastapi import APIRouter, Response

from provisions.diagnostics import PlanError
from provisions.operations.audit.foreign_records import replay_among
from provisions.web.server.forms import TheForm
from provisions.web.server.jobs import Download, JobResult, Progress, TheJobs
from provisions.web.server.pages import html, page
from provisions.web.server.refusals import BadFields, beside
from provisions.web.server.served_plans import ThePlan

router = APIRouter(prefix="/plans/{key}/replay")
_FIELDS = {"record-damaged": "record", "record-too-new": "record", "file-moved": "others"}


@router.get("")
def form(opened: ThePlan) -> Response:
    return page("replay", opened=opened)


@router.post("")
def replay(opened: ThePlan, form: TheForm, jobs: TheJobs) -> Response:
    record, members = form.saved("record"), form.saved("members")
    if not (record and members):
        raise BadFields({name: "Choose a file." for name in ("record", "members") if not form.upload(name)})
    return jobs.start(form, _replay, record, members, form.all_saved("others"), opened.loaded.fingerprint)


def _replay(record: Path, members: Path, others: Sequence[Path], fingerprint: str, progress: Progress) -> JobResult:
    progress("Repeating the run")
    try:
        with beside(by_code=_FIELDS):
            past, replayed, results = replay_among(record, members, others)
    except PlanError as error:
        if error.is_doubt:
            raise
        cause = f"The rules in this record cannot be read: {error.diagnostics[0].message}."
        raise BadFields({"record": cause}) from None
    download = Download("Results of the replay", past.output.path.rpartition("/")[2], results)
    return JobResult(html("replayed", past=past, replayed=replayed, fingerprint=fingerprint), [download])
