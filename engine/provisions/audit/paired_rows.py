"""Sets two runs of one extract side by side: member against member, and under `rows`, step against step."""

from __future__ import annotations

from dataclasses import dataclass, replace

import polars as pl

from provisions.documents.plan import Calculation, Output, Plan
from provisions.evaluation.results import Results
from provisions.language import tree
from provisions.values.builtins.folds import FOLDS
from provisions.values.types import list_of


@dataclass(frozen=True)
class Paired:
    """Two frames of one height. `members` numbers the member of each row. A step that one side lacks is blank there."""

    old: pl.DataFrame
    new: pl.DataFrame
    members: pl.Series
    by_step: bool = False

    def count(self, marked: pl.Series) -> int:
        """The members with a row that is marked."""
        return self.members.filter(marked).n_unique() if self.by_step else int(marked.sum())

    def each_once(self, frame: pl.DataFrame, largest: str | None = None) -> pl.DataFrame:
        """One row for each member: the first, or that whose figure in the column `largest` is furthest from nothing."""
        if not self.by_step:
            return frame
        size = frame[largest].abs().fill_null(0) if largest else self.members
        rows = pl.DataFrame({"member": self.members, "size": size}).with_row_index("row")
        rows = rows.sort("member", "size", descending=[False, True], maintain_order=True)
        return frame[rows.filter(pl.col("member").is_first_distinct())["row"]]

    def as_set(self, results: Results, output: Output) -> Output:
        """An output, with the type that its column has here."""
        spread = self.by_step and output in results.calculation.spread and isinstance(output.node, tree.Fold)
        return replace(output, node=output.node.children[0]) if spread else output


def paired(old: Results, new: Results) -> Paired:
    if not (old.calculation.spread and new.calculation.spread):
        return Paired(old.by_member, new.by_member, pl.int_range(new.by_member.height, eager=True))
    keys = [_step_output(side.plan, side.calculation) for side in (old, new)]
    by_value = len({key and key.node.type for key in keys}) == 1
    ours, theirs = (_steps(side, key if by_value else None) for side, key in zip((old, new), keys, strict=True))
    steps = ours.join(theirs, on=["member", "step"], how="full", coalesce=True)
    everyone = new.by_member.select(member=pl.int_range(pl.len()).cast(steps["member"].dtype))
    steps = everyone.join(steps, on="member", how="left").sort("member", "step")

    def laid_out(side: Results, rows: pl.Series) -> pl.DataFrame:
        spread = [side.frame[each.name].gather(rows) for each in side.calculation.spread]
        return side.by_member[steps["member"]].with_columns(spread)

    return Paired(laid_out(old, steps["row"]), laid_out(new, steps["row_right"]), steps["member"], by_step=True)


def _steps(side: Results, key: Output | None) -> pl.DataFrame:
    """Each step's member, its value or else its position, and its row in the results."""
    lists = pl.col(side.calculation.spread[0].name)
    steps = side.by_member.select(step=pl.col(key.name) if key else pl.int_ranges(lists.list.len()))
    return steps.with_row_index("member").explode("step", empty_as_null=True).with_row_index("row").drop_nulls()


def _step_output(plan: Plan, calculation: Calculation) -> Output | None:
    steps = (each for each in calculation.spread if isinstance(each.node.children[0], tree.Field))
    return next(steps, None) if calculation.rows in plan.timelines else None


def with_steps_named(plan: Plan) -> Plan:
    """Two plans may lay out a timeline differently, so its step is needed among the outputs to pair their rows."""

    def named(calculation: Calculation) -> Calculation:
        timeline = plan.timelines.get(calculation.rows or "")
        if timeline is None or _step_output(plan, calculation):
            return calculation
        step = tree.Field(timeline.type, timeline.start.written, timeline.step, timeline.name)
        node = tree.Fold(list_of(step.type), step.written, FOLDS["each"], timeline.name, step)
        output = Output(f"{timeline.name}.{timeline.step}", timeline.title, node, timeline.name)
        return replace(calculation, outputs=(output, *calculation.outputs))

    return replace(plan, calculations={name: named(each) for name, each in plan.calculations.items()})
