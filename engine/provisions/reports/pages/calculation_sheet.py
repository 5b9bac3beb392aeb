"""One member's results and working, for a terminal, a page or a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from provisions.diagnostics import printable
from provisions.documents.plan import Calculation, Plan
from provisions.evaluation.exact.outcome import Status
from provisions.evaluation.results import shown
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
        outputs = self.calculation.outputs if self.status == "ok" else ()
        return [(each.title, shown(self.outputs[each.name], each.node.type, self.plan.currency)) for each in outputs]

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
        page.add_if(self.status == "ok", Heading("Results"), Table(["Item", "Figure"], self.figures(), 1))
        page.add_if(self.entries, Heading("Working"), Tree(self.entries))
        return page

    def data(self) -> dict[str, Any]:
        result = {key: getattr(self, key) for key in ("member_id", "status", "message", "outputs", "notices")}
        return {
            "plan": self.plan.name,
            "calculation": self.calculation.name,
            **result,
            "steps": list(map(asdict, self.entries)),
        }
