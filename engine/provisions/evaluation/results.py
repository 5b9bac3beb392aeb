"""The results of a run as one frame, with every figure exact."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import ProvisionsError, counted, printable, quoted
from provisions.documents.plan import Calculation, Output, Plan
from provisions.evaluation import common
from provisions.evaluation.batch import ALONE, BAD_INPUT, OK, Outcomes, Packed
from provisions.extracts.members import Members
from provisions.values.calendar import UNIX_EPOCH
from provisions.values.currencies import Currency
from provisions.values.display import for_people, to_decimal
from provisions.values.periods import Period, unpack
from provisions.values.types import Kind, Type, Value

STATUSES = ("ok", "ineligible", "error")
_DIGITS = 38
_MOST_STRAYS_SHOWN = 20


def to_python(value: Value, value_type: Type, plan: Plan) -> Any:
    """A rounded output as the Python API gives it."""
    if isinstance(value, tuple):
        return [to_python(each, value_type.item or value_type, plan) for each in value]
    if not isinstance(value, Fraction):
        return str(value) if isinstance(value, Period | str) else value
    if value_type.kind is Kind.INTEGER:
        return int(value)
    figure = to_decimal(value, common.precision(value_type, plan)[0])
    return figure if value_type.kind is Kind.MONEY else Decimal(format(figure, "f").rstrip("0").rstrip("."))


def shown(value: Any, value_type: Type, currency: Currency) -> str:
    """A result from `to_python` or the frame, for people."""

    def exact(each: Any) -> Any:
        if isinstance(each, list):
            return tuple(map(exact, each))
        return Fraction(each) if isinstance(each, Decimal) else each

    return "" if value is None else printable(for_people(exact(value), value_type, currency))


def data_type(value_type: Type, plan: Plan) -> pl.DataType:
    if value_type.item:
        return pl.List(data_type(value_type.item, plan))
    if value_type.numeric and value_type.kind is not Kind.INTEGER:
        return pl.Decimal(_DIGITS, common.precision(value_type, plan)[0])
    return {Kind.INTEGER: pl.Int64(), Kind.DATE: pl.Date(), Kind.BOOLEAN: pl.Boolean()}.get(
        value_type.kind, pl.String()
    )


def _series(values: Any, value_type: Type, plan: Plan) -> pl.Series:
    wanted = data_type(value_type, plan)
    if isinstance(wanted, pl.Decimal):
        return pl.Series(values).cast(pl.Int128).reinterpret(dtype=wanted)
    if value_type.kind is Kind.DATE:
        return pl.Series(values - np.int32(UNIX_EPOCH)).cast(pl.Date)
    if value_type.kind is Kind.PERIOD:
        packed = pl.Series(values)
        distinct = packed.unique()
        return packed.replace_strict(
            distinct, [str(Period(*unpack(each))) for each in distinct], return_dtype=pl.String
        ).cast(pl.String)
    return pl.Series(values.tolist() if values.dtype == object else values, dtype=wanted)


def _joined(blocks: Sequence[Packed], value_type: Type, plan: Plan) -> pl.Series:
    if not blocks:
        return pl.Series([], dtype=data_type(value_type, plan))
    flat = _series(np.concatenate([block.values for block in blocks]), value_type.item or value_type, plan)
    if not value_type.item:
        return flat
    lengths = np.concatenate([np.asarray(block.lengths) for block in blocks])
    owners = pl.Series("owner", np.repeat(np.arange(len(lengths)), lengths)).set_sorted()
    lists = pl.DataFrame([owners, flat.alias("item")]).group_by("owner", maintain_order=True).agg("item")["item"]
    empty = pl.Series([[]], dtype=lists.dtype)
    return pl.concat([empty, lists]).gather(np.cumsum(lengths > 0) * (lengths > 0))


@dataclass(eq=False)
class Results:
    plan: Plan
    calculation: Calculation
    members: Members
    outcomes: Outcomes
    plan_notices: Sequence[str] = ()

    def __post_init__(self) -> None:
        taken = {"member_id", "status", "message", *self.outcomes.outputs}
        if clash := next((each.name for each in self.members.kept if each.name in taken), None):
            raise ProvisionsError(f"Cannot keep the column {quoted(clash)}: the results have one of that name.")

    @cached_property
    def statuses(self) -> Any:
        """For each row, an index into STATUSES."""
        codes = self.outcomes.codes
        statuses = (codes > OK).astype(np.uint8) + (codes == BAD_INPUT) * np.uint8(2)
        statuses[list(self.outcomes.alone)] = [STATUSES.index(each.status) for each in self.outcomes.alone.values()]
        return statuses

    @cached_property
    def counts(self) -> dict[str, int]:
        return dict(zip(STATUSES, np.bincount(self.statuses, minlength=3).tolist(), strict=True))

    @cached_property
    def notices(self) -> list[str]:
        strays = self.members.strays
        unshown = [f"{counted(len(strays) - _MOST_STRAYS_SHOWN, 'more record')} with no member."]
        about_rules = [
            f"{notice} ({counted(count, 'member')})." for notice, count in sorted(self.outcomes.notices.items())
        ]
        about_strays = [f"{each}." for each in strays[:_MOST_STRAYS_SHOWN]] + unshown * (
            len(strays) > _MOST_STRAYS_SHOWN
        )
        return list(dict.fromkeys((*self.plan_notices, *self.members.notices, *about_strays, *about_rules)))

    @cached_property
    def frame(self) -> pl.DataFrame:
        members = self.members
        status = pl.Series("status", STATUSES).gather(self.statuses)
        outputs = [self._output(output).alias(output.name) for output in self.calculation.outputs]
        return pl.DataFrame([members.identifiers, status, *outputs, self._messages().alias("message"), *members.kept])

    @cached_property
    def totals(self) -> dict[str, Decimal]:
        money = (each.name for each in self.calculation.outputs if each.node.type.kind is Kind.MONEY)
        return {name: Decimal(self.frame[name].sum()) for name in money}

    @cached_property
    def _sources(self) -> pl.Series | None:
        """Where each row's outputs are: among the blocks, after them, or nowhere."""
        if not self.outcomes.codes.any():
            return None
        size = len(self.members)
        sources = np.arange(size)
        sources[list(self.outcomes.alone)] = np.arange(size, size + len(self.outcomes.alone))
        return pl.Series(sources).set(pl.Series(self.statuses != 0), None)

    def _output(self, output: Output) -> pl.Series:
        value_type, plan = output.node.type, self.plan
        column = _joined(self.outcomes.outputs[output.name], value_type, plan)
        if self._sources is None:
            return column
        values = (each.outputs.get(output.name) for each in self.outcomes.alone.values())
        try:
            alone = pl.Series(
                [None if each is None else to_python(each, value_type, plan) for each in values], dtype=column.dtype
            )
        except (OverflowError, TypeError):
            raise ProvisionsError(
                f"{output.name} is too large for a column of whole numbers. Give it the type number."
            ) from None
        return pl.concat([column, alone]).gather(self._sources)

    def _messages(self) -> pl.Series:
        codes, members = self.outcomes.codes, self.members
        refusals = [None, *map(common.refusal, self.calculation.requirements)]
        own = {row: "; ".join(causes) for row, causes in members.rows.problems.items()}
        own |= {row: each.message for row, each in self.outcomes.alone.items() if each.message}
        for row, repeat in members.repeats.items():
            if repeat not in (message := own.get(row) or refusals[max(codes[row], 0)] or ""):
                own[row] = f"{message}; {repeat}" if message else repeat
        sources = np.where(codes == ALONE, 0, codes)
        sources[list(own)] = np.arange(len(refusals), len(refusals) + len(own))
        return pl.Series([*refusals, *own.values()], dtype=pl.String).gather(sources)
