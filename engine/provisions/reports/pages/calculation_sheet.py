"""One member's results and working, for a terminal, a page or a program."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import Any

from provisions.diagnostics import printable
from provisions.documents.plan import Calculation, Output, Plan
from provisions.evaluation.exact.outcome import Status
from provisions.evaluation.exact.working import Working
from provisions.evaluation.results import rows_of
from provisions.messages import Message, Wording, worded
from provisions.reports.pages import short_working
from provisions.reports.pages.explanation import explain
from provisions.reports.pages.main_steps import History, MainSteps, main_steps
from provisions.reports.setting import text_trees
from provisions.reports.setting.page import Entry, Facts, Heading, Page, Paragraph, Styled, Table, Tree, code
from provisions.reports.setting.text_lines import Line, fitted, table
from provisions.values.currencies import Currency
from provisions.values.display import in_brief
from provisions.values.types import Type


def shown_in_brief(result: Any, value_type: Type, currency: Currency) -> str:
    return "" if result is None else printable(in_brief(result, value_type, currency))


@dataclass(frozen=True)
class Sheet:
    plan: Plan
    calculation: Calculation
    member_id: str
    status: Status
    message: Message
    outputs: Mapping[str, Any]
    notices: Sequence[Message]
    # What the evaluator did, if it is to be explained.
    working: Working | None = None
    full: bool = False

    @cached_property
    def entries(self) -> Sequence[Entry]:
        return explain(self.working) if self.working else []

    @cached_property
    def main_steps(self) -> MainSteps:
        return main_steps(self.working) if self.working else MainSteps()

    def figures(self, without: Collection[str] = ()) -> list[tuple[str, str]]:
        """Those that are the same in every row."""
        outputs = [each for each in self.calculation.outputs if self.status == "ok" and each not in self._spread]
        shown = partial(shown_in_brief, currency=self.plan.currency)
        return [
            (each.title, shown(self.outputs[each.name], each.node.type)) for each in outputs if each.name not in without
        ]

    @property
    def _spread(self) -> tuple[Output, ...]:
        return self.calculation.spread

    @property
    def rows(self) -> list[dict[str, Any]]:
        return rows_of(self.calculation, self.outputs)

    def steps(self) -> tuple[list[str], list[list[str]]]:
        """The headings and cells of what differs from row to row."""
        outputs, currency = self._spread, self.plan.currency
        rows = self.rows if outputs and self.outputs[outputs[0].name] else []
        cells = [[shown_in_brief(row[each.name], each.node.type.single, currency) for each in outputs] for row in rows]
        return [printable(each.title) for each in outputs], cells

    @property
    def no_steps(self) -> str:
        empty = self.status == "ok" and self._spread and not self.outputs[self._spread[0].name]
        return f"This member has no {self.calculation.rows}." if empty else ""

    def _facts(self) -> list[tuple[str, str]]:
        amendments = [(f"With the {each.status} amendment", each.title) for each in self.plan.amendments]
        return [*amendments, ("Status", self.status), *[("Why", self.message)] * bool(self.message)]

    def _beyond_rows(self) -> MainSteps:
        """Without the columns that the rows of results show already."""
        shown = {each.name for each in self._spread if self.status == "ok"}
        pairs = ((each, each.without(shown)) for each in self.main_steps.histories)
        return replace(
            self.main_steps, histories=[left for whole, left in pairs if left.names[1:] or not whole.names[1:]]
        )

    def _split(self) -> tuple[list[tuple[str, str]], list[History], MainSteps]:
        """The results that stand alone, the tables that hold the others, and the rest of the short explanation."""
        if self.full:
            return self.figures(), [], MainSteps()
        main, spread = self._beyond_rows(), {each.name for each in self._spread}
        listed = {each.name for each in self.calculation.outputs if each.per and self.status == "ok"} - spread
        tables = [each for each in main.histories if listed & {*each.names} and each.short_rows == each.rows]
        others = [each for each in main.histories if each not in tables]
        return (
            self.figures(listed & {name for each in tables for name in each.names}),
            tables,
            replace(main, histories=others),
        )

    def lines(self, width: int, wording: Wording) -> Iterator[Line]:
        figures, tables, rest = self._split()
        yield from fitted([("title", f"{self.calculation.title}: member {self.member_id}")], width)
        yield from fitted([("text", self.plan.title)], width)
        for label, text in worded(self._facts(), wording):
            yield from fitted([("label", f"{label}:"), ("text", f" {text}")], width)
        for title, figure in figures:
            yield from fitted([("label", f"  {title}:"), ("value", f" {figure}")], width)
        headings, rows = self.steps()
        yield from table(headings, rows, width) if rows else ()
        yield from fitted([("text", f"  {self.no_steps}")], width) if self.no_steps else ()
        for each in tables:
            yield from table(each.headings, each.rows, width)
        yield from text_trees.draw(self.entries, width) if self.full else short_working.lines(rest, width, wording)

    def page(self) -> Page:
        from provisions.audit.meaning import fingerprint

        page = Page(self.calculation.title, self.plan.title, compact=not self.full)
        page.add(
            Facts(
                [("Member", self.member_id), *self._facts(), ("Plan's fingerprint", code(fingerprint(self.plan)[:12]))]
            )
        )
        page.add(*(Paragraph(notice, "warning") for notice in self.notices))
        (figures, tables, rest), (headings, steps) = self._split(), self.steps()
        page.add_if(self.status == "ok", Heading("Results"))
        page.add_if(
            figures,
            Table(["Item", "Figure"], figures, 1)
            if self.full
            else Facts([(title, Styled(figure, "strong")) for title, figure in figures]),
        )
        page.add_if(steps, Table(headings, steps, 1))
        page.add(*(Table(each.headings, each.rows, 0) for each in tables))
        page.add_if(self.no_steps, Paragraph(self.no_steps))
        page.add(*short_working.blocks(rest))
        if self.full and self.entries:
            page.add(Heading("Working"), Tree(self.entries))
        return page

    def short_page(self) -> Page:
        """The short explanation alone, for a caller who shows the results and the whole working itself."""
        return Page("", blocks=list(short_working.blocks(self._beyond_rows(), offers_full=False)))

    def data(self) -> dict[str, Any]:
        result = {key: getattr(self, key) for key in ("member_id", "status", "message", "outputs", "notices")}
        return {
            "plan": self.plan.name,
            "calculation": self.calculation.name,
            **result,
            **({"rows": self.rows} if self.calculation.rows else {}),
            "steps": list(map(asdict, self.entries)),
        }
