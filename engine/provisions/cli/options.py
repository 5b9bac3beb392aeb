"""The arguments that several commands share."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from provisions.api.arguments import ReadOptions
from provisions.diagnostics import ProvisionsError, quoted

PlanName = Annotated[
    str, Argument(metavar="PLAN", help="A bundled plan or a folder, then any +amendment and @revision.")
]
CalculationName = Annotated[str, Argument(metavar="CALCULATION", help="One of the plan's calculations.")]
Extract = Annotated[
    Path,
    Argument(
        metavar="EXTRACT",
        help="The members: CSV, a workbook, Parquet, JSON Lines, or a folder of them.",
        readable=False,
    ),
]
KnownAt = Annotated[str | None, Option("--known-at", metavar="DATE", help="The plan as it was known on this day.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A what-if for a provision or input.")
]
Records = Annotated[
    list[str] | None, Option("--records", metavar="NAME=FILE", help="A file of records; FILE#SHEET names a sheet.")
]
Columns = Annotated[list[str] | None, Option("--map", metavar="INPUT=COLUMN", help="The column that holds an input.")]
DateOrder = Annotated[
    Literal["dmy", "mdy"] | None, Option("--date-order", help="Whether 01/02/2020 is day or month first.")
]
DecimalMark = Annotated[Literal["point", "comma"] | None, Option("--decimal-mark", help="The mark before decimals.")]
Percentages = Annotated[
    Literal["fractions", "points"] | None,
    Option("--percentages", help="With no % sign, whether a quarter is 0.25 (fractions) or 25 (points)."),
]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="For text that is not Unicode or Windows-1252.")
]
SheetName = Annotated[str | None, Option("--sheet", metavar="NAME", help="The workbook's sheet of members.")]


ReportFile = Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="A .html, .md, .json or .txt file.")]
ReportFormat = Annotated[
    Literal["text", "markdown", "json", "html"] | None, Option("--format", help="The report's format.")
]


Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Share the work out on a Dask cluster.")
]
Members = Annotated[Path | None, Option("--members", metavar="EXTRACT", help="An extract of members.", readable=False)]


def reading(
    columns: Columns,
    sheet: SheetName,
    date_order: DateOrder,
    decimal_mark: DecimalMark,
    percentages: Percentages,
    encoding: Encoding,
) -> ReadOptions:
    return ReadOptions(
        columns=pairs(columns, "--map"),
        sheet=sheet,
        date_order=date_order,
        decimal_mark=decimal_mark,
        percentages=percentages,
        encoding=encoding,
    )


def pairs(given: Sequence[str] | None, option: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for each in given or ():
        name, _, value = (part.strip() for part in each.partition("="))
        if not name or not value:
            raise ProvisionsError(f"{option} takes a name, =, and a value, not {quoted(each, 200)}.")
        if found.setdefault(name, value) != value:
            raise ProvisionsError(f"{option} gives {quoted(name)} twice.")
    return found
