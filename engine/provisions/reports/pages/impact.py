"""The effect of changes on members, as part of a page and as data."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from provisions.audit.impact import Impact, OutputImpact, Share
from provisions.evaluation.results import shown
from provisions.reports.setting.page import Chart, Charts, Figures, Heading, Page, Paragraph, Table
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
_IN_ORDER = "The changes are made one by one, in this order. Another could share the same total differently."
_BETTER = {"higher": "Higher is better for", "lower": "Lower is better for", "neither": "Neither way is better for"}


def add_to(page: Page, impact: Impact) -> None:
    counts, old, new = impact.counts, impact.old.tally, impact.new.tally
    labels = _COUNTS | {key: label for key, label in _RARER_COUNTS.items() if counts[key]}
    page.add(
        Heading("Effect on members", note=f"{impact.new.calculation.name}, on {new.extract}"),
        Figures([(label, f"{counts[key]:,}") for key, label in labels.items()]),
        Paragraph(_meaning(impact), "aside"),
    )
    if old.counts["error"] or new.counts["error"]:
        errors = f"{old.counts['error']:,} before and {new.counts['error']:,} after"
        page.add(Paragraph(f"Rows with errors are in no total: {errors}.", "warning"))
    page.add_each(dict.fromkeys((*old.notices, *new.notices)), "aside")
    rows = [[before, after, f"{members:,}"] for before, after, members in impact.status_changes]
    page.add_if(rows, Table(["Status before", "Status after", "Members"], rows, 2))
    rows = []
    for each in impact.outputs:
        totals = (shown(total, MONEY, impact.new.plan.currency) for total in (each.before, each.after))
        rows.append([each.output.name, f"{each.changed:,}", *totals, _signed(impact, _total_change(each))])
    headings = ["Output", "Members changed", "Total before", "Total after", "Change"]
    page.add(Heading("Totals", 3), Table(headings, rows, 1))
    if moved := [each for each in impact.outputs if each.spread]:
        _add_spread(page, impact, moved)
    if impact.shares and counts["changed"]:
        _add_shares(page, impact)


def _signed(impact: Impact, change: Any, value_type: Type = MONEY) -> str:
    figure = shown(change, value_type, impact.new.plan.currency)
    return f"+{figure}" if change is not None and change > 0 else figure


def _add_spread(page: Page, impact: Impact, moved: Sequence[OutputImpact]) -> None:
    currency, rows = impact.new.plan.currency, []
    for each in moved:
        changes = (_signed(impact, change, each.output.node.type) for change in each.spread.values())
        rows.append([each.output.name, *(f"{members:,}" for members in _directions(each)), *changes])
    heading = Heading("Spread of changes", 3, note="among those whose figure changes")
    page.add_table(heading, ["Output", "Up", "Down", *map(str.capitalize, moved[0].spread)], rows, 1)
    page.add(Charts([_histogram(each, currency.code) for each in moved if each.output.node.type.kind is Kind.MONEY]))
    rows = []
    for mover in impact.movers:
        kind = impact.types[f"{mover['output']}_after"]
        figures = (shown(mover[side], kind, currency) for side in ("before", "after"))
        rows.append([mover["member_id"] or "", mover["output"], *figures, _signed(impact, mover["change"], kind)])
    page.add_table(Heading("Largest movers", 3), ["Member", "Output", "Before", "After", "Change"], rows, 2)


def _add_shares(page: Page, impact: Impact) -> None:
    shares, names = impact.shares, (each.output.name for each in impact.outputs)
    amounts = {name: own for name in names if any(own := [each.totals.get(name, Decimal(0)) for each in shares])}
    steps = [f"{number}. {_label(share)}" for number, share in enumerate(shares, 1)]
    rows = [
        [steps[k], f"{share.members:,}", *(_signed(impact, each[k]) for each in amounts.values())]
        for k, share in enumerate(shares)
    ]
    totals = (_signed(impact, sum(each)) for each in amounts.values())
    rows.append(["All together", f"{impact.counts['changed']:,}", *totals])
    unit = impact.new.plan.currency.code
    charts = [
        Chart("bars", f"Share of the change in {name}", steps, {name: list(map(float, each))}, unit)
        for name, each in amounts.items()
    ]
    page.add(Heading("Each change's share", 3), Paragraph(_IN_ORDER, "aside"))
    page.add(Table(["Change", "Members", *amounts], rows, 1), Charts(charts if len(steps) > 1 else []))


def _meaning(impact: Impact) -> str:
    sentences = ["A member loses if no longer ok, or if a figure moves the wrong way and none the right way."]
    for better, words in _BETTER.items():
        if names := [each.output.name for each in impact.outputs if each.changed and each.better == better]:
            sentences.append(f"{words} {', '.join(names)}.")
    return " ".join(sentences)


def _label(share: Share) -> str:
    return " with ".join(each.title if each.kind == "requirement" else each.name for each in share.changes)


def _total_change(impact: OutputImpact) -> Decimal | None:
    if impact.before is None and impact.after is None:
        return None
    return (impact.after or Decimal(0)) - (impact.before or 0)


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
