"""What trying an amendment showed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from provisions.diagnostics import Diagnostic, counted, listed
from provisions.evaluation.examples import Tried
from provisions.reports.setting.page import Facts, Heading, Page, Paragraph, Table

if TYPE_CHECKING:
    from provisions.audit.changes import Differences, Side
    from provisions.audit.impact import Impact
    from provisions.documents.plan import Plan
    from provisions.proving.proof import Proof


@dataclass
class ExamplesTried:
    count: int
    own_failed: list[Tried] = field(default_factory=list)
    changed: list[Tried] = field(default_factory=list)
    failed_before: list[Tried] = field(default_factory=list)
    mistakes: list[Diagnostic] = field(default_factory=list)

    @property
    def upset(self) -> bool:
        return bool(self.own_failed or self.changed or self.mistakes)

    @property
    def summary(self) -> str:
        counts = {
            "pass": self.count - len(self.own_failed) - len(self.changed) - len(self.failed_before),
            "changed by the amendment": len(self.changed),
            "of its own failing": len(self.own_failed),
            "failing without it too": len(self.failed_before),
        }
        parts = ", ".join(f"{count:,} {words}" for words, count in counts.items() if count)
        unread = f" {counted(len(self.mistakes), 'mistake')} kept others from being run." if self.mistakes else ""
        return (f"{counted(self.count, 'example')}: {parts}." if self.count else "No example was run.") + unread


class Verdict(NamedTuple):
    label: str
    text: str
    tone: Literal["good", "doubtful", "plain"] = "plain"


def examples_page(tried: ExamplesTried) -> Page:
    result = Page("Examples")
    result.add(Paragraph(tried.summary))
    if_meant = "If it should not reach these members, look again at its first day and its formulas."
    departs = "The amendment departs from these sources. Their figures are a record, and stay as they are."
    changes = "The amendment changes these results, which cite no source."
    groups = {
        f"{departs} {if_meant}": [each for each in tried.changed if each.example.source],
        f"{changes} {if_meant}": [each for each in tried.changed if not each.example.source],
        "The amendment does not give what its own examples expect.": tried.own_failed,
        "These fail in the same way without the amendment.": tried.failed_before,
    }
    for advice, group in groups.items():
        rows = [[k.example.name, "\n".join(fault.message for fault in k.failures), k.example.source] for k in group]
        table = Table(["Example", "With the amendment", "Source"], rows).without_empty("Source")
        result.add_if(rows, Paragraph(advice, "warning"), table)
    result.add_each((f"{each.span}: {each.message}." for each in tried.mistakes), "warning")
    return result


def verdicts(
    examples: ExamplesTried, found: Differences, impact: Impact | None, proofs: Sequence[Proof]
) -> list[Verdict]:
    """The few lines to read first."""
    result = [Verdict("Examples", examples.summary, "doubtful" if examples.upset else "plain")]
    result.append(Verdict("Changes", f"{counted(len(found.changes), 'change')} of effect."))
    labels = {"dormant": "Dormant", "backdated": "Backdated", "no-effect": "No effect"}
    result += (Verdict(labels[each.code], each.message, "doubtful") for each in found.flags if each.code in labels)
    result += (
        Verdict("Dormant", f"The change to '{each.name}' lies dormant: no calculation uses it.", "doubtful")
        for each in found.changes
        if each.kind in ("provision", "table", "input") and not (each.reaches or each.studies)
    )
    if columns := listed(_new_columns(found)):
        result.append(Verdict("New columns", f"Extracts will have to give: {columns}.", "doubtful"))
    if impact:
        changed, members = impact.counts["changed"], impact.members.n_unique()
        result.append(Verdict("Your extract", f"Results change for {changed:,} of {counted(members, 'member')}."))
    return [*result, Verdict("Could anyone lose?", *_losers(proofs))]


def _new_columns(found: Differences) -> list[str]:
    def needed(side: Side, calculation: str) -> list[str]:
        inputs = side.dependencies.needs(side.plan.calculations[calculation]).inputs
        return [each.name for each in inputs if not each.optional and each.default is None]

    new = ({*needed(found.new, name)} - {*needed(found.old, name)} for name in found.old.plan.calculations)
    return sorted(set[str]().union(*new))


def _undirected(proof: Proof) -> list[str]:
    """The outputs that may change, and of which the plan does not say which way is better."""
    return [
        question.name
        for question, finding in proof.findings.items()
        if (question.about, question.asked) == ("output", "changes")
        and finding.verdict != "never"
        and question.name in proof.subject.old.outputs
        and not proof.subject.has_direction(question.name)
    ]


def _losers(proofs: Sequence[Proof]) -> tuple[str, Literal["good", "doubtful"]]:
    def titles(verdict: str) -> str:
        return "; ".join(each.subject.new.calculation.title for each in proofs if each.verdict("loses") == verdict)

    if not proofs:
        return "No. The amendment reaches none of the plan's present calculations.", "good"
    unsettled = f"It could not be settled for: {titles('unknown')}." if titles("unknown") else ""
    if titles("found"):
        return f"Yes. A member who loses was found for: {titles('found')}. {unsettled}".strip(), "doubtful"
    if unsettled:
        return f"Unknown. Nobody was found who loses, which is not a proof. {unsettled}", "doubtful"
    if doubts := [notice for each in proofs for notice in each.notices if notice.code == "nobody-ok"]:
        return f"Unknown. {doubts[0]}", "doubtful"
    proved = "It is proved for every member within the ranges given below."
    if names := listed(dict.fromkeys(name for each in proofs for name in _undirected(each))):
        caveat = f"But {names} may change, and the plan does not say which way is better."
        return f"Not in money or status. {proved} {caveat}", "doubtful"
    return f"No. {proved}", "good"


def report(plan: Plan, summary: Sequence[Verdict], parts: Sequence[Page]) -> Page:
    """All of it as one document. The amendment that was tried is the plan's last."""
    result = Page(f"Trial of the amendment: {plan.amendments[-1].title}", plan.title)
    result.add(Facts([(each.label, each.text) for each in summary]))
    for part in parts:
        lower = (replace(each, level=each.level + 1) if isinstance(each, Heading) else each for each in part.elements)
        result.add(Heading(part.title), *lower)
    return result
