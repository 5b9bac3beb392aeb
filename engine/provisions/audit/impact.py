"""Runs an extract under both plans, and finds who gains and loses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import polars as pl

from provisions.audit import member_verdicts
from provisions.audit.changes import Change, Differences
from provisions.audit.gains import better_of
from provisions.audit.paired_rows import Paired, paired
from provisions.audit.steps import steps
from provisions.diagnostics import ProvisionsError
from provisions.documents.plan import Output, Plan
from provisions.evaluation.results import Results
from provisions.values.types import Better, Kind, Type

# Takes a plan and its step: 0 is the old plan, and -1 the new.
Runner = Callable[[Plan, int], Results]

_MOVERS = 10
_SPREAD = {"lowest": 0.0, "lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75, "highest": 1.0}


@dataclass(frozen=True)
class OutputImpact:
    """Totals are over the members who are ok on that side. The rest is over those who are ok on both.

    A member with several rows has one move: the largest.
    """

    output: Output
    changed: int
    moves: pl.Series | None = None
    before: Decimal | None = None
    after: Decimal | None = None
    better: Better = "neither"
    # Members for whom it moves the right way, and the wrong way. One with several rows may be among both.
    gain: int = 0
    lose: int = 0

    @property
    def spread(self) -> dict[str, Any]:
        if self.moves is None or not len(self.moves):
            return {}
        return {name: self.moves[round(share * (len(self.moves) - 1))] for name, share in _SPREAD.items()}


@dataclass(frozen=True)
class Share:
    changes: list[Change]
    members: int
    totals: dict[str, Decimal]


@dataclass(frozen=True)
class Impact:
    old: Results
    new: Results
    counts: dict[str, int]
    status_changes: list[tuple[str, str, int]]
    outputs: list[OutputImpact]
    movers: list[dict[str, Any]]
    shares: list[Share]
    by_member: pl.DataFrame
    types: dict[str, Type]
    # The member of each row of `by_member`, by number.
    members: pl.Series


def measure(found: Differences, calculation: str, run: Runner) -> Impact:
    old, new = run(found.old.as_run, 0), run(found.new.as_run, -1)
    if not old.by_member["member_id"].equals(new.by_member["member_id"]):
        raise ProvisionsError.of(
            "different-members", "The two plans read different members from the extract, so they cannot be compared."
        )
    renamed = {each.renamed_from: each.name for each in found.changes if each.renamed_from}
    pair = paired(old, new)
    before, after = _outputs(pair, old, renamed), _outputs(pair, new, renamed)
    sides = ((pair.old, "before"), (pair.new, "after"))
    columns = [pair.new["member_id"], _differs(pair, old, new, renamed).alias("changed")]
    columns += [side["status"].alias(f"status_{word}") for side, word in sides]
    types: dict[str, Type] = {}
    outputs = []
    verdicts = member_verdicts.by_status(pair.old["status"], pair.new["status"])
    both_ok = (pair.old["status"] == "ok") & (pair.new["status"] == "ok")
    for name, output in ({**after, **before} | after).items():
        ours, theirs = (
            side[own[name].name] if name in own else None for side, own in ((pair.old, before), (pair.new, after))
        )
        comparable = name in before and name in after and before[name].node.type.numeric and output.node.type.numeric
        move = theirs - ours if comparable and ours is not None and theirs is not None else None
        for word, values, own in (("before", ours, before), ("after", theirs, after), ("change", move, after)):
            if values is not None:
                columns.append(values.alias(f"{name}_{word}"))
                types[f"{name}_{word}"] = own[name].node.type
        was, now = (_totals(side, renamed).get(name) for side in (old, new))
        changed = pair.count(_unequal(ours, theirs))
        move = None if move is None else pair.each_once(move.to_frame(), move.name).to_series()
        measured = OutputImpact(output, changed, None if move is None else move.filter(move != 0).sort(), was, now)
        if ours is not None and theirs is not None:
            moved_by = member_verdicts.by_output(before[name], output, ours, theirs, both_ok)
            verdicts = member_verdicts.either(verdicts, moved_by)
            gain, lose = pair.count(moved_by.gains), pair.count(moved_by.loses)
            measured = replace(measured, better=better_of(before[name], output), gain=gain, lose=lose)
        outputs.append(measured)
    columns += [side["message"].alias(f"message_{word}") for side, word in sides]
    frame = pl.DataFrame(columns)
    frame = frame.with_columns(_effects(pair, frame, verdicts))
    figures = [each.output for each in outputs if each.moves is not None]
    money = [each.name for each in figures if each.node.type.kind is Kind.MONEY] or [each.name for each in figures]
    moved = pair.each_once(frame).filter(pl.col("status_before") != pl.col("status_after"))
    statuses = moved.group_by("status_before", "status_after").len().sort("status_before", "status_after").rows()
    shares = _shares(found, calculation, run, old, new, renamed)
    counts, movers = _counts(pair, frame), _movers(pair, frame, money)
    return Impact(old, new, counts, statuses, outputs, movers, shares, frame, types, pair.members)


def _outputs(pair: Paired, results: Results, renamed: dict[str, str]) -> dict[str, Output]:
    return {renamed.get(each.name, each.name): pair.as_set(results, each) for each in results.calculation.outputs}


def _totals(results: Results, renamed: dict[str, str]) -> dict[str, Decimal]:
    return {renamed.get(name, name): total for name, total in results.tally.totals.items()}


def _unequal(ours: pl.Series | None, theirs: pl.Series | None) -> pl.Series:
    present = [each for each in (ours, theirs) if each is not None]
    if (
        ours is None
        or theirs is None
        or not (ours.dtype == theirs.dtype or all(each.dtype.is_numeric() for each in present))
    ):
        return present[0].is_not_null() | present[-1].is_not_null()
    return ours.ne_missing(theirs)


def _differs(pair: Paired, old: Results, new: Results, renamed: dict[str, str]) -> pl.Series:
    ours, theirs = (
        {key: frame[each.name] for key, each in _outputs(pair, side, renamed).items()}
        for side, frame in ((old, pair.old), (new, pair.new))
    )
    differs = pair.old["status"] != pair.new["status"]
    for name in {**ours, **theirs}:
        differs |= _unequal(ours.get(name), theirs.get(name))
    return differs


def _effects(pair: Paired, frame: pl.DataFrame, verdicts: member_verdicts.Verdicts) -> pl.Series:
    """One word for each member, on each of their rows."""
    marks = frame.select("changed", loses=verdicts.loses, gains=verdicts.gains, member=pair.members)
    changed, loses, gains = (
        pl.col(name).any().over("member") if pair.by_step else pl.col(name) for name in ("changed", "loses", "gains")
    )
    word = pl.lit("none")
    for test, effect in ((changed, "other"), (gains, "gain"), (loses, "lose"), (gains & loses, "mixed")):
        word = pl.when(test).then(pl.lit(effect)).otherwise(word)
    return marks.select(effect=word).to_series()


def _counts(pair: Paired, frame: pl.DataFrame) -> dict[str, int]:
    effect, moved = pl.col("effect"), pl.col("status_before") != pl.col("status_after")
    tests = {
        "changed": effect != "none",
        **{word: effect == word for word in ("gain", "lose", "mixed")},
        "status_changed": moved,
        "other": (effect == "other") & ~moved,
    }
    members = pair.each_once(frame)
    return {"members": members.height} | members.select(**{key: test.sum() for key, test in tests.items()}).row(
        0, named=True
    )


def _movers(pair: Paired, frame: pl.DataFrame, money: list[str]) -> list[dict[str, Any]]:
    """Each member once, by the output that moves most."""
    found: list[dict[str, Any]] = []
    numbered = frame.with_columns(row=pair.members)
    for name in money:
        figures = {word: pl.col(f"{name}_{word}") for word in ("before", "after", "change")}
        moves = numbered.select("row", "member_id", output=pl.lit(name), **figures)
        moves = pair.each_once(moves, "change").filter(pl.col("change") != 0)
        found += moves.top_k(_MOVERS, by=[pl.col("change").abs(), "row"], reverse=[False, True]).to_dicts()
    largest: dict[int, dict[str, Any]] = {}
    for each in sorted(found, key=lambda each: (-abs(each["change"]), each["row"])):
        largest.setdefault(each.pop("row"), each)
    return list(largest.values())[:_MOVERS]


def _shares(
    found: Differences,
    calculation: str,
    run: Runner,
    old: Results,
    new: Results,
    renamed: dict[str, str],
) -> list[Share]:
    shares, earlier = [], old
    for number, (changes, plan) in enumerate(steps(found, calculation), 1):
        later = new if plan is found.new.as_run else run(plan, number)
        ours, theirs = _totals(earlier, renamed), _totals(later, renamed)
        totals = {name: theirs.get(name, Decimal(0)) - ours.get(name, Decimal(0)) for name in {**theirs, **ours}}
        pair = paired(earlier, later)
        shares.append(Share(changes, pair.count(_differs(pair, earlier, later, renamed)), totals))
        earlier = later
    return shares
