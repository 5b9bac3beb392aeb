"""What a plan says of itself: its history, its handbook, and the columns that it needs."""

from __future__ import annotations

from datetime import date
from pathlib import Path

import polars as pl

from provisions.diagnostics import Diagnostics, ProvisionsError, quoted, suggest
from provisions.extracts.text import sheet_names
from provisions.files.saving import check_target, replacing
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.operations.plans.selection import PathLike, day_from
from provisions.operations.rendering import Rendition
from provisions.reports.result_files import frame_files


def history(loaded: LoadedPlan, provision: str | None) -> Rendition:
    from provisions.reports.pages import history

    plan = loaded.plan
    if provision is not None and provision not in plan.rules:
        raise ProvisionsError.of(
            "unknown-rule", f"The plan has no provision or table {quoted(provision)}. {suggest(provision, plan.rules)}"
        )
    rules = [plan.rules[provision]] if provision else history.changed_rules(plan)
    return Rendition(lambda: history.page(plan, rules), lambda: history.data(plan, rules), loaded.files_read())


def handbook(loaded: LoadedPlan, on: date | str | None) -> Rendition:
    from provisions.documents.resolving.examples import ExampleReader
    from provisions.evaluation.examples import try_example
    from provisions.reports.pages.handbook import Handbook

    # Examples belong to the plan as filed. If they have mistakes, which `check` reports, they are left out.
    examples = list(ExampleReader(loaded.folder, (), None, {}, mistakes := Diagnostics()).examples())
    tried = [] if mistakes.failed else [try_example(each) for each in examples]
    page = Handbook(loaded.dependencies, tried, day_from(on, "handbook's")).page()
    return Rendition(lambda: page, None, loaded.files_read())


def write_template(loaded: LoadedPlan, calculation: str, path: PathLike) -> None:
    target, plan = Path(path), loaded.plan
    file_format = frame_files.format_of(target, (".csv", ".tsv", ".xlsx"))
    needs = loaded.dependencies.needs(plan.calculation(calculation))
    columns = [plan.identifier, *(each for each in needs.inputs if each.name != plan.identifier.name)]
    check_target(target, loaded.files_read())
    with replacing(target) as stream:
        if file_format != "xlsx":
            frame_files.write_frame(
                pl.DataFrame(schema={each.name: pl.String for each in columns}), {}, stream, file_format
            )
            return
        from provisions.reports.result_files.blank_extract import write_template

        titles = sheet_names.titles_for(needs.records)
        others = {titles[name]: [plan.identifier, *layout.fields.values()] for name, layout in needs.records.items()}
        write_template({sheet_names.MEMBERS: columns} | others, plan.currency, stream)
