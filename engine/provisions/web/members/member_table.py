"""A task's rows, to sort, search and page through. They are held as long as its downloads."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl
from fastapi import APIRouter

from provisions.evaluation.results import shown
from provisions.reports.pages.calculation_sheet import shown_in_brief
from provisions.reports.setting.page import Page
from provisions.values.currencies import Currency
from provisions.values.types import Kind, Type
from provisions.web.server.jobs import Download, JobResult, TheJobs
from provisions.web.server.pages import html
from provisions.web.server.refusals import Refusal

router = APIRouter(prefix="/jobs/{token}")
PAGE_ROWS = 50
_PLAIN_FIGURE = r"^-?\d+(\.\d+)?$"


@dataclass(frozen=True)
class Group:
    """Rows that can be shown alone."""

    label: str
    rows: pl.Series


@dataclass(frozen=True)
class MemberTable:
    """`titles` has the columns to show, in order. `members` has each row's place in the extract, if it opens."""

    frame: pl.DataFrame
    titles: Mapping[str, str]
    types: Mapping[str, Type]
    currency: Currency
    groups: Sequence[Group]
    members: pl.Series | None = None
    fingerprint: str = ""
    # Long decimals are cut short, which would hide a small difference between two columns.
    brief: bool = False

    @cached_property
    def _words(self) -> pl.Series:
        """Each row as one text, to search."""

        def text(name: str) -> pl.Expr:
            column = pl.nth(self.frame.get_column_index(name))
            if isinstance(self.frame.schema[name], pl.List):
                return column.cast(pl.List(pl.String)).list.join(" ")
            if name in self.types and self.types[name].kind is Kind.PERCENT:
                return (column * 100).cast(pl.String).str.replace(r"\.?0*$", "%")
            if self.frame.schema[name] == pl.Boolean:
                return column.replace_strict({True: "yes", False: "no"}, return_dtype=pl.String)
            return column.cast(pl.String)

        joined = pl.concat_str(map(text, self.titles), separator="\n", ignore_nulls=True)
        return self.frame.select(joined.str.to_lowercase().str.replace_all(",", "", literal=True)).to_series()

    def _order_by(self, name: str) -> pl.Series:
        column = self.frame[name]
        if isinstance(column.dtype, pl.List):
            column = column.list.last()
        if column.dtype != pl.String:
            return column
        if column.str.contains(_PLAIN_FIGURE).all():
            return column.cast(pl.Float64, strict=False)
        # So that 9y comes before 10y, and A9 before A10.
        padded = column.str.to_lowercase().str.replace_all(r"(\d+)", "0" * 12 + "${1}")
        return padded.str.replace_all(r"0*(\d{13})", "${1}")

    def view(
        self, search: str = "", group: int = -1, sort: int = -1, descending: bool = False, page: int = 1
    ) -> dict[str, Any]:
        rows = pl.int_range(self.frame.height, eager=True)
        if group in range(len(self.groups)):
            rows = self.groups[group].rows
        for word in search.lower().replace(",", "").split()[:10]:
            figure = word.lstrip("abcdefghijklmnopqrstuvwxyz").lstrip("$£€") if set(word) & set("$£€") else word
            rows = rows.filter(self._words.gather(rows).str.contains(figure, literal=True))
        if sort in range(len(self.titles)):
            keys = pl.DataFrame({"key": self._order_by(list(self.titles)[sort]).gather(rows), "row": rows})
            rows = keys.sort("key", descending=descending, nulls_last=True, maintain_order=True)["row"]
        pages = max(1, math.ceil(len(rows) / PAGE_ROWS))
        page = min(max(page, 1), pages)
        first, matching = (page - 1) * PAGE_ROWS, len(rows)
        rows = rows.slice(first, PAGE_ROWS)
        lines = [
            (None if self.members is None else self.members[row], [self._cell(name, row) for name in self.titles])
            for row in rows
        ]
        return {
            "table": self,
            "lines": lines,
            "first": first,
            "matching": matching,
            "page": page,
            "pages": pages,
            "sort": sort,
            "descending": descending,
        }

    def _cell(self, name: str, row: int) -> str:
        """A list has an item to a line, so that the years of a history line up across the row."""
        value = self.frame[name][row]
        if name not in self.types:
            return "" if value is None else str(value)
        items = value.to_list() if isinstance(value, pl.Series) else [value]
        show = shown_in_brief if self.brief else shown
        return "\n".join(show(each, self.types[name].single, self.currency) for each in items)


def by_value(column: pl.Series, labels: Mapping[Any, str]) -> list[Group]:
    """Only those that have a row."""
    groups = (Group(label, (column == value).arg_true()) for value, label in labels.items())
    return [each for each in groups if len(each.rows)]


def first_titles(frame: pl.DataFrame) -> dict[str, str]:
    """The member, the extract's own columns that were kept, and the status."""
    kept = frame.columns[frame.get_column_index("message") + 1 :]
    return {"member_id": "Member", **{name: name for name in kept}, "status": "Status"}


def reported(report: Page, downloads: list[Download], table: MemberTable | None = None) -> JobResult:
    """The usual end of a task: its report, above the table of its members."""
    return JobResult(html("outcome", reports=[report], **(table.view() if table else {})), downloads, table)


@router.get("/table/rows")
def rows(
    token: str,
    jobs: TheJobs,
    search: str = "",
    group: int = -1,
    sort: int = -1,
    descending: bool = False,
    page: int = 1,
) -> dict[str, str]:
    if not isinstance(outcome := jobs.find(token).outcome, JobResult) or not isinstance(outcome.kept, MemberTable):
        raise Refusal(404, "There is no such table.")
    return {"html": html("member_rows", **outcome.kept.view(search, group, sort, descending, page))}
