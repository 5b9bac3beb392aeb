"""The effect of changes on members, as part of a page and as data."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from provisions.audit.impact import Impact, OutputImpact, Share
from provisions.evaluation.results import shown
from provisions.reports.setting.page import Chart, Charts, Figures, Heading, Inline, Page, Paragraph, Table
from provisions.values.types import MONEY, Kind, Type

_COUNTS = {
    "members": "Members",
    "changed": "Changed",
    "gain": "Gain",
    "lose": "Lose",
    "status_changed": "Change status",
}
_RARER_COUNTS = {"mixed": "Gain and lose", "other": "Change otherwise"}
_BINS = 24
_BETTER = {"higher": "Higher is better for", "lower": "Lower is better for", "neither": "Neither way is better for"}


def add_to(page: Page, impact: Impact) -> None:
    counts, currency = impact.counts, impact.new.plan.currency

    def figure(value: Any, value_type: Type = MONEY, signed: bool = False) -> str:
        return "+" * (signed and value is not None and value > 0) + shown(value, value_type, currency)

    labels = _COUNTS | {key: label for key, label in _RARER_COUNTS.items() if counts[key]}
    page.add(
        Heading("Effect on members", note=f"{impact.new.calculation.name}, on {impact.new.tally.extract}"),
        Figures([(label, f"{counts[key]:,}") for key, label in labels.items()]),
        Paragraph(_meaning(impact), "aside"),
    )
    if impact.old.tally.counts["error"] or impact.new.tally.counts["error"]:
        errors = f"{impact.old.tally.counts['error']:,} before and {impact.new.tally.counts['error']:,} after"
        page.add(Paragraph(f"Rows with errors are in no total: {errors}.", "warning"))
    page.add(
        *(
            Paragraph(notice, "aside")
            for notice in dict.fromkeys((*impact.old.tally.notices, *impact.new.tally.notices))
        )
    )
    if impact.status_changes:
        page.add(
            Table(
                ["Status before", "Status after", "Members"], [(a, b, f"{n:,}") for a, b, n in impact.status_changes], 2
            )
        )
    rows: list[list[Inline]] = [
        [
            each.output.name,
            f"{each.changed:,}",
            figure(each.before),
            figure(each.after),
            figure(_total_change(each), signed=True),
        ]
        for each in impact.outputs
    ]
    page.add(
        Heading("Totals", 3),
        Table(["Output", "Members changed", "Total before", "Total after", "Change"], rows, 1),
    )
    if moved := [each for each in impact.outputs if each.spread]:
        rows = [
            [
                each.output.name,
                *(f"{n:,}" for n in _directions(each)),
                *(figure(v, each.output.node.type, True) for v in each.spread.values()),
            ]
            for each in moved
        ]
        page.add(
            Heading("Spread of changes", 3, note="among those whose figure changes"),
            Table(["Output", "Up", "Down", *map(str.capitalize, moved[0].spread)], rows, 1),
            Charts([_histogram(each, currency.code) for each in moved if each.output.node.type.kind is Kind.MONEY]),
        )
        rows = [
            [
                each["member_id"] or "",
                each["output"],
                *(
                    figure(each[key], impact.types[f"{each['output']}_after"], key == "change")
                    for key in ("before", "after", "change")
                ),
            ]
            for each in impact.movers
        ]
        page.add_if(
            rows, Heading("Largest movers", 3), Table(["Member", "Output", "Before", "After", "Change"], rows, 2)
        )
    if impact.shares and counts["changed"]:
        names = [
            each.output.name
            for each in impact.outputs
            if any(share.totals.get(each.output.name) for share in impact.shares)
        ]
        steps = [f"{number}. {_label(share)}" for number, share in enumerate(impact.shares, 1)]
        amounts = {name: [share.totals.get(name, Decimal(0)) for share in impact.shares] for name in names}
        rows = [
            [steps[k], f"{share.members:,}", *(figure(amounts[name][k], signed=True) for name in names)]
            for k, share in enumerate(impact.shares)
        ]
        rows.append(
            ["All together", f"{counts['changed']:,}", *(figure(sum(amounts[name]), signed=True) for name in names)]
        )
        charts = [
            Chart(
                "bars", f"Share of the change in {name}", steps, {name: list(map(float, amounts[name]))}, currency.code
            )
            for name in names
        ]
        page.add(
            Heading("Each change's share", 3),
            Paragraph(
                "The changes are made one by one, in this order. Another could share the same total differently.",
                "aside",
            ),
            Table(["Change", "Members", *names], rows, 1),
            Charts(charts if len(steps) > 1 else []),
        )


def _meaning(impact: Impact) -> str:
    sentences = ["A member loses if no longer ok, or if a figure moves the wrong way and none the right way."]
    for better, words in _BETTER.items():
        if names := [each.output.name for each in impact.outputs if each.changed and each.better == better]:
            sentences.append(f"{words} {', '.join(names)}.")
    return " ".join(sentences)


def _label(share: Share) -> str:
    return " with ".join(each.title if each.kind == "requirement" else each.name for each in share.changes)


def _total_change(impact: OutputImpact) -> Decimal | None:
    return (
        None if impact.before is None and impact.after is None else (impact.after or Decimal(0)) - (impact.before or 0)
    )


def _directions(impact: OutputImpact) -> tuple[int, int]:
    return (0, 0) if impact.moves is None else (int((impact.moves > 0).sum()), int((impact.moves < 0).sum()))


def _histogram(impact: OutputImpact, unit: str) -> Chart:
    """Zero is always an edge, so that no bar holds both gains and losses."""
    assert impact.moves is not None
    moves = impact.moves.cast(pl.Float64).to_numpy()
    low, high = min(moves[0], 0), max(moves[-1], 0)
    width = (high - low) / _BINS
    edges = np.arange(np.floor(low / width - 1e-9 * (low < 0)), np.ceil(high / width + 1e-9 * (high > 0)) + 1) * width
    counts = np.histogram(moves, edges)[0].tolist()
    return Chart("histogram", f"Change in {impact.output.name}", edges.tolist(), {"members": counts}, unit, "Members")


def data(impact: Impact) -> dict[str, Any]:
    outputs = {
        each.output.name: {
            "changed": each.changed,
            **dict(zip(("up", "down"), _directions(each), strict=True)),
            "better": each.better,
            "gain": each.gain,
            "lose": each.lose,
            "total_before": each.before,
            "total_after": each.after,
            "total_change": _total_change(each),
            "spread": {name.replace(" ", "_"): value for name, value in each.spread.items()},
        }
        for each in impact.outputs
    }
    return {
        "calculation": impact.new.calculation.name,
        **impact.counts,
        "errors": {"before": impact.old.tally.counts["error"], "after": impact.new.tally.counts["error"]},
        "status_changes": [{"before": a, "after": b, "members": n} for a, b, n in impact.status_changes],
        "outputs": outputs,
        "largest_movers": impact.movers,
        "shares": [
            {"changes": [change.name for change in each.changes], "members": each.members, "totals": each.totals}
            for each in impact.shares
        ],
    }
