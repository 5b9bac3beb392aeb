"""Loading a plan, and asking it questions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, Unpack

import polars as pl

from provisions.api.arguments import PathLike, ReadOptions, Selection, day_from, reading_for, select
from provisions.api.extracts import paths_among, read_extract
from provisions.api.portable import Portable
from provisions.api.recording import Request
from provisions.api.reports import Report
from provisions.api.results import Explanation, Result, Run, result_of, write_rows, writing
from provisions.api.running import STREAMED_FORMATS, Job
from provisions.diagnostics import Diagnostics, ExtractError, ProvisionsError, quoted, suggest
from provisions.documents import bundled
from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import Calculation
from provisions.documents.resolver import PlanFolder
from provisions.evaluation.exact import Working
from provisions.evaluation.outcome import Outcome, calculate
from provisions.evaluation.results import Results
from provisions.extracts.members import Members
from provisions.extracts.saving import check_target, replacing
from provisions.reports import explanation, files
from provisions.reports.calculation_sheet import Sheet


def load(plan: PathLike, *, known_at: date | str | None = None, settings: Mapping[str, Any] | None = None) -> Plan:
    """Load a bundled plan or a folder, with any +amendment and @revision. Raises `PlanError` with every mistake.

    `known_at` leaves out the amendments recorded after that day. `settings` are what-ifs for provisions or inputs.
    """
    return Plan(select(plan, known_at, settings))


def bundled_plans() -> list[str]:
    """The names of the plans that come with the package."""
    return bundled.plan_names()


class Plan:
    """A checked plan, which does not change once loaded. Get one from `load`."""

    def __init__(self, _selection: Selection, _folder: PlanFolder | None = None) -> None:
        self._selection = _selection
        self._folder = _folder or PlanFolder(_selection.folder)
        self._resolved = self._folder.resolve(_selection.amendments, _selection.known_at, _selection.settings)
        self._plan = self._resolved.plan

    def __repr__(self) -> str:
        return f"<Plan {'+'.join((self.name, *self.applied))}>"

    @property
    def name(self) -> str:
        return self._plan.name

    @property
    def title(self) -> str:
        return self._plan.title

    @property
    def folder(self) -> Path:
        return self._selection.folder.path

    @property
    def calculations(self) -> dict[str, str]:
        """Each calculation's name and title."""
        return {name: calculation.title for name, calculation in self._plan.calculations.items()}

    @property
    def amendments(self) -> dict[str, str]:
        """The name and title of each amendment in the plan's folder, applied or not."""
        return {str(name): str(filed.model.title) for name, filed in self._folder.register.filed.items() if filed.model}

    @property
    def fingerprint(self) -> str:
        """A hash of the plan's meaning, which wording and layout do not change."""
        from provisions.audit.meaning import fingerprint

        return fingerprint(self._plan)

    @property
    def applied(self) -> list[str]:
        """The names of the amendments that apply, in order."""
        return [amendment.name for amendment in self._plan.amendments]

    def calculate(self, calculation: str, member: Mapping[str, Any], **options: Unpack[ReadOptions]) -> Result:
        """Work out one member, given as inputs and lists of records by name. A bad value gives the status `error`."""
        chosen = self._plan.calculation(calculation)
        return self._work(chosen, self._one(chosen, member, options), 0)[0]

    def run(
        self,
        calculation: str,
        members: Any,
        *,
        records: Mapping[str, Any] | None = None,
        keep: Sequence[str] = (),
        exact: bool = False,
        output: PathLike | None = None,
        record: bool = False,
        scheduler: Any = None,
        progress: Callable[[int, int], None] | None = None,
        **options: Unpack[ReadOptions],
    ) -> Run:
        """Work out an extract: a file, a folder of files, a pandas, Polars or Dask frame, or a list of mappings.

        With `output`, the rows are written there, as by `Run.write`, and not kept. `scheduler` is a Dask address or
        client. `exact` uses the slow evaluator for every row. `progress` is called with the rows done and in all.
        """
        records = records or {}
        request = Request(self._selection, self._folder, calculation, members, records, keep, options)
        rules = Portable(self._resolved.dependencies, _dependencies_of, [self])
        job = Job(rules, calculation, reading_for(self._plan, options, keep), records, exact)
        files_read = self._files_read(members, *records.values())
        if output is None:
            return Run(self._with_notices(job.run(members, scheduler, progress)), files_read, request)
        with writing(Path(output), files_read, request if record else None) as (stream, file_format):
            streamed = file_format in STREAMED_FORMATS and stream.seekable()
            job = replace(job, file_format=file_format if streamed else None)
            results = self._with_notices(job.run(members, scheduler, progress, stream if streamed else None))
            if results.kept is not None:
                write_rows(results, stream, file_format)
        if record:
            request.save_record(results, Path(output))
        return Run(replace(results, kept=None), files_read, request)

    def _with_notices(self, results: Results) -> Results:
        results.tally.about_files[:0] = self._resolved.notices
        return results

    def explain(
        self,
        calculation: str,
        members: Any,
        member_id: str | None = None,
        *,
        records: Mapping[str, Any] | None = None,
        **options: Unpack[ReadOptions],
    ) -> Explanation:
        """Show the working for one member: a mapping as for `calculate`, or the row of an extract with `member_id`."""
        chosen = self._plan.calculation(calculation)
        if isinstance(members, Mapping):
            extract = self._one(chosen, {**members, **(records or {})}, options)
        else:
            extract = self._read(chosen, members, records or {}, options)
        row = _row_of(extract, member_id)
        result, working = self._work(chosen, extract, row)
        entries = explanation.explain(working) if working else []
        facts = extract.identifiers[row] or "", result.status, result.message, result.outputs, result.notices
        files_read = self._files_read(members, *(records or {}).values())
        return Explanation(Sheet(self._plan, chosen, *facts, entries), result, files_read)

    def history(self, provision: str | None = None) -> Report:
        """The versions of a provision or table, or of all that have several, by when they applied and were known."""
        from provisions.reports import history

        plan = self._plan
        if provision is not None and provision not in plan.rules:
            raise ProvisionsError(
                f"The plan has no provision or table {quoted(provision)}. {suggest(provision, plan.rules)}"
            )
        rules = (
            [plan.rules[provision]] if provision else [each for each in plan.rules.values() if len(each.versions) > 1]
        )
        return Report(lambda: history.page(plan, rules), lambda: history.data(plan, rules), self._files_read())

    def handbook(self, *, on: date | str | None = None) -> Report:
        """The plan as a linked manual; with `on`, only the versions in force on that day."""
        from provisions.documents.examples import ExampleReader
        from provisions.evaluation.examples import try_example
        from provisions.reports.handbook import Handbook

        # Examples belong to the plan as filed. If they have mistakes, which `check` reports, they are left out.
        examples = list(ExampleReader(self._folder, (), None, {}, mistakes := Diagnostics()).examples())
        tried = [] if mistakes.failed else [try_example(each) for each in examples]
        page = Handbook(self._resolved.dependencies, tried, day_from(on, "handbook's")).page()
        return Report(lambda: page, None, self._files_read())

    def write_template(self, calculation: str, path: PathLike) -> None:
        """Write an empty extract, as CSV, TSV or a workbook. A workbook also has a sheet for each kind of record."""
        target, plan = Path(path), self._plan
        file_format = files.format_of(target, (".csv", ".tsv", ".xlsx"))
        needs = self._resolved.dependencies.needs(plan.calculation(calculation))
        columns = [plan.identifier, *(each for each in needs.inputs if each.name != plan.identifier.name)]
        check_target(target, self._files_read())
        with replacing(target) as stream:
            if file_format != "xlsx":
                files.write_frame(
                    pl.DataFrame(schema={each.name: pl.String for each in columns}), {}, stream, file_format
                )
                return
            from provisions.reports.template import write_template

            others = {name: [plan.identifier, *layout.fields.values()] for name, layout in needs.records.items()}
            write_template({"Members": columns} | others, plan.currency, stream)

    def _with(
        self, amendments: Sequence[str] = (), known_at: date | None = None, settings: Mapping[str, str] | None = None
    ) -> Plan:
        """This plan with more laid over it, from the files as they have already been read."""
        own = self._selection
        chosen = replace(
            own,
            amendments=(*own.amendments, *amendments),
            known_at=known_at or own.known_at,
            settings={**own.settings, **(settings or {})},
        )
        return self if chosen == own else Plan(chosen, self._folder)

    @property
    def _label(self) -> str:
        folder, _, revision = (
            self._selection.folder.shown.partition("@")
            if self._selection.revision
            else (self._selection.folder.shown, "", "")
        )
        asked = (self._folder.register.find(each).name for each in self._selection.amendments)
        what_ifs = "".join(f", with {name} set to {value}" for name, value in self._selection.settings.items())
        commit = f"@{revision} ({self._selection.revision.commit[:10]})" if self._selection.revision else ""
        return "+".join((folder, *asked)) + commit + what_ifs

    @property
    def _committed(self) -> date | None:
        return self._selection.revision.day if self._selection.revision else None

    def _files_read(self, *sources: Any) -> list[Path]:
        return [*paths_among(*sources), *self._folder.library.contents]

    def _read(
        self,
        calculation: Calculation,
        source: Any,
        records: Mapping[str, Any],
        options: ReadOptions,
        keep: Sequence[str] = (),
    ) -> Members:
        needs = self._resolved.dependencies.needs(calculation)
        return read_extract(self._plan, needs, source, records, reading_for(self._plan, options, keep))

    def _one(self, calculation: Calculation, member: Mapping[str, Any], options: ReadOptions) -> Members:
        """A misspelt key would silently take a default, so it is refused."""
        plan = self._plan
        known = [*plan.inputs, *plan.records, *(options.get("columns") or {}).values()]
        for name in member:
            if name not in known and not any(name in column.also for column in plan.inputs.values()):
                raise ExtractError(f"The plan has no input {quoted(str(name))}. {suggest(str(name), known)}")
        needed = self._resolved.dependencies.needs(calculation).records
        inputs = {"member_id": "1"} | {name: value for name, value in member.items() if name not in plan.records}
        one = self._read(calculation, [inputs], {name: member[name] for name in needed if name in member}, options)
        if not len(one):
            raise ExtractError(f"{quoted(str(inputs['member_id']))} marks a totals line. Use another identifier.")
        return one

    def _work(self, calculation: Calculation, members: Members, row: int) -> tuple[Result, Working | None]:
        notices = [*self._resolved.notices, *members.notices]
        if causes := members.rows.problems.get(row):
            return result_of(Outcome("error", "; ".join(causes)), calculation, self._plan, notices), None
        working = Working(self._resolved.dependencies, calculation, members.member(row))
        return result_of(calculate(working), calculation, self._plan, notices), working


def _dependencies_of(plan: Plan) -> Dependencies:
    return plan._resolved.dependencies


def _row_of(members: Members, member_id: str | None) -> int:
    name = members.rows.sheet.name
    if member_id is None:
        if len(members) != 1:
            raise ExtractError(f"{name} has {len(members):,} rows. Say which member to explain, with --member ID.")
        return 0
    rows = (members.identifiers == str(member_id).strip()).arg_true()
    if not len(rows):
        hint = suggest(str(member_id), members.identifiers.drop_nulls().head(2_000), " ").strip()
        raise ExtractError(f"{name} has no member {quoted(str(member_id))}. {hint}".strip())
    if len(rows) > 1:
        members.notices.append(f"{name}, {members.repeats[rows[0]]}. This is the first.")
    return int(rows[0])
