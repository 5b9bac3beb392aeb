"""One member's results and working, for a terminal, a page or a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from provisions.diagnostics import printable
from provisions.documents.plan import Calculation, Output, Plan
from provisions.evaluation.exact.outcome import Status
from provisions.evaluation.results import rows_of, shown
from provisions.messages import Message
from provisions.reports.setting import text_trees
from provisions.reports.setting.page import Entry, Facts, Heading, Page, Paragraph, Table, Tree, code


@dataclass(frozen=True)
class Sheet:
    plan: Plan
    calculation: Calculation
    member_id: str
    status: Status
    message: Message
    outputs: Mapping[str, Any]
    notices: Sequence[Message]
    entries: Sequence[Entry]

    def figures(self) -> list[tuple[str, str]]:
        """Those that are the same in every row."""
        outputs = [each for each in self.calculation.outputs if self.status == "ok" and each not in self._spread]
        return [(each.title, shown(self.outputs[each.name], each.node.type, self.plan.currency)) for each in outputs]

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
        cells = [[shown(row[each.name], each.node.type.single, currency) for each in outputs] for row in rows]
        return [printable(each.title) for each in outputs], cells

    @property
    def no_steps(self) -> str:
        empty = self.status == "ok" and self._spread and not self.outputs[self._spread[0].name]
        return f"This member has no {self.calculation.rows}." if empty else ""

    def _step_lines(self, width: int) -> Iterator[text_trees.Line]:
        """A table if it fits, or else a few lines for each step."""
        headings, rows = self.steps()
        if self.no_steps:
            yield [("text", f"  {self.no_steps}")]
        widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
        if rows and sum(widths) + 2 * len(widths) <= width:
            yield [("label", f"  {cell:>{size}}") for cell, size in zip(headings, widths, strict=True)]
            for row in rows:
                yield [("value", f"  {cell:>{size}}") for cell, size in zip(row, widths, strict=True)]
            return
        for row in rows:
            for k, (heading, cell) in enumerate(zip(headings, row, strict=True)):
                yield [("label", f"{'    ' if k else '  '}{heading}: "), ("value", cell)]

    def _facts(self) -> list[tuple[str, str]]:
        amendments = [(f"With the {each.status} amendment", each.title) for each in self.plan.amendments]
        return [*amendments, ("Status", self.status), *[("Why", self.message)] * bool(self.message)]

    def lines(self, width: int) -> Iterator[text_trees.Line]:
        yield [("title", printable(f"{self.calculation.title}: member {self.member_id}"))]
        yield [("text", printable(self.plan.title))]
        for label, text in self._facts():
            yield [
                ("label", f"{label}: "),
                ("text", text.each_part(printable) if isinstance(text, Message) else printable(text)),
            ]
        for title, figure in self.figures():
            yield [("label", f"  {printable(title)}: "), ("value", figure)]
        yield from self._step_lines(width)
        yield from text_trees.draw(self.entries, width)

    def page(self) -> Page:
        from provisions.audit.meaning import fingerprint

        page = Page(self.calculation.title, self.plan.title)
        page.add(
            Facts(
                [("Member", self.member_id), *self._facts(), ("Plan's fingerprint", code(fingerprint(self.plan)[:12]))]
            )
        )
        page.add(*(Paragraph(notice, "warning") for notice in self.notices))
        figures, (headings, steps) = self.figures(), self.steps()
        page.add_if(self.status == "ok", Heading("Results"))
        page.add_if(figures, Table(["Item", "Figure"], figures, 1))
        page.add_if(steps, Table(headings, steps, 1))
        page.add_if(self.no_steps, Paragraph(self.no_steps))
        page.add_if(self.entries, Heading("Working"), Tree(self.entries))
        return page

    def data(self) -> dict[str, Any]:
        result = {key: getattr(self, key) for key in ("member_id", "status", "message", "outputs", "notices")}
        return {
            "plan": self.plan.name,
            "calculation": self.calculation.name,
            **result,
            **({"rows": self.rows} if self.calculation.rows else {}),
            "steps": list(map(asdict, self.entries)),
        }
