"""Works out the plan's rules for a frame of model points, with the evaluators that pay members."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np
import polars as pl

from provisions.diagnostics import Diagnostic, ExtractError, PlanError, Span, Text, counted
from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import Calculation, Rule
from provisions.documents.resolving.assumptions import Basis
from provisions.evaluation.batch.block import MemberBlock
from provisions.evaluation.batch.block_sizing import BlockSize
from provisions.evaluation.batch.marked_rows import REFER, Marked, failed
from provisions.evaluation.batch.outcomes import BLOCK_SIZE
from provisions.evaluation.exact.outcome import value_of
from provisions.evaluation.exact.working import Working
from provisions.evaluation.member_columns import members_of
from provisions.extracts.cells.conversion import Values, absent
from provisions.extracts.columns import MEMBER_ID, Column, Reading
from provisions.extracts.members import read_members, refuse_repeats
from provisions.extracts.records import no_records
from provisions.language import tree
from provisions.messages import Message, Place, together
from provisions.values import arrays, numbers
from provisions.values.faults import Array, Fault
from provisions.values.types import DATE, Kind, Type, Value

# The line of the extract that a point came from. No input can have this name.
LINE = "(line)"
_MOST_BAD_ROWS_SHOWN = 10


def refuse(written: Text | Span, message: str, suggestion: str = "") -> PlanError:
    span = written if isinstance(written, Span) else written.locate(0, len(written))
    return PlanError([Diagnostic("assumption", message, span, suggestion)])


def within(values: Array, low: float, high: float, written: Text, what: str) -> Array:
    if (outside := values[~((values >= low) & (values <= high))]).size:
        raise refuse(written, f"{what} must be from {low:,.10g} to {high:,.10g}, but it is {outside[0]:,.10g}")
    return values


def as_plain(data: Any) -> Any:
    """What either evaluator gives, as floats or a plain array, or as a list of those."""
    match data:
        case numbers.Scaled() | numbers.Estimate():
            return data.estimate.value
        case arrays.Lists(items=items) | tuple(items):
            return list(map(as_plain, items))
        case Fraction():
            return np.float64(data)
        case np.ndarray() | np.generic():
            return data
    return arrays.constant(data)


def _series(name: str, values: Array, value_type: Type) -> pl.Series:
    others = {Kind.DATE: pl.Int32, Kind.PERIOD: pl.Int64, Kind.BOOLEAN: pl.Boolean}
    dtype = pl.Float64 if value_type.numeric else others.get(value_type.kind, pl.String)
    return pl.Series(name, values.tolist() if values.dtype == object else values, dtype)


def read_points(basis: Basis, source: Any, reading: Reading) -> tuple[pl.DataFrame, list[Message]]:
    """Any column may be absent, as each state needs its own. A bad row stops the work: leaving it out would mislead."""
    plan = basis.resolved.plan
    columns = [
        replace(each, optional=True)
        for each in plan.inputs.values()
        if each.name != MEMBER_ID.name and not each.type.item
    ]
    members = read_members(source, plan.identifier, columns, reading)
    refuse_repeats(members)
    sheet, problems = members.rows.sheet, members.rows.problems
    if problems or not len(members):
        causes = [cause for row in sorted(problems)[:_MOST_BAD_ROWS_SHOWN] for cause in problems[row]]
        count = counted(len(problems), "bad row") if problems else "no members"
        raise ExtractError(together([Message("bad-rows", Place(sheet.name), f" has {count}."), *causes], "\n"))
    frame = [members.identifiers, pl.Series(LINE, sheet.lines, pl.Int64)]
    for column in columns:
        values = members.rows.values[column.name]
        if values.given.any():
            series = _series(column.name, np.broadcast_to(as_plain(values.data), len(members)), column.type)
            frame.append(series.scatter(np.flatnonzero(~np.broadcast_to(values.given, len(members))), None))
    return pl.DataFrame(frame), members.notices


class _Inputs(dict[str, Values]):
    """Converts a column only when a formula reads it."""

    def __init__(self, columns: Mapping[str, Column], frame: pl.DataFrame, fixed: Mapping[str, Value]) -> None:
        self._columns, self._frame, self._fixed = columns, frame, fixed

    def __missing__(self, name: str) -> Values:
        column = self._columns[name]
        self[name] = blank = absent(replace(column, fixed=self._fixed[name]) if name in self._fixed else column)
        if name in self._frame.columns and name not in self._fixed:
            series, kind = self._frame[name], column.type.kind
            given = series.is_not_null().to_numpy() if series.null_count() else np.True_
            data: Any = series.fill_null(as_plain(blank.data).item()).to_numpy()
            if column.type.numeric:
                scale = {Kind.INTEGER: 1, Kind.MONEY: 100}.get(kind, 10**9)
                data = numbers.scaled(np.rint(data * scale), scale)
            self[name] = Values(data, given, blank.known | given)
        return self[name]

    def complete(self) -> None:
        for name in self._columns:
            self[name]


class Points:
    """`fixed` are inputs that every point shares. `when` says, in a message, what was being worked out."""

    def __init__(
        self,
        basis: Basis,
        frame: pl.DataFrame | None = None,
        fixed: Mapping[str, Value] | None = None,
        day: tree.Node | date | None = None,
        when: str = "",
        rules_for: Callable[[slice], Dependencies] | None = None,
    ) -> None:
        """`rules_for` gives the plan for some of the points, if that is not the same for all."""
        self._basis, self._fixed, self._when = basis, fixed or {}, when
        self._rules_for = rules_for or (lambda _: basis.resolved.dependencies)
        self.frame = pl.DataFrame({LINE: [0]}) if frame is None else frame
        plan, written = basis.resolved.plan, basis.document.assumptions
        if not isinstance(day, tree.Node):
            # With no day of its own, a figure is taken under the latest rules.
            day = tree.Literal(DATE, tree.Written.whole(written), day or date.max)
        self._calculation = Calculation("", "", written.span, day)
        self._inputs = _Inputs(plan.inputs, self.frame, self._fixed)
        self._members = members_of(self._inputs, self.frame.height)
        self._members.records = {name: no_records(self._members, layout) for name, layout in plan.records.items()}
        self._size = BlockSize(BLOCK_SIZE)
        # The latest is kept, since the next formula may use the same rules.
        self._block: MemberBlock | None = None

    def where(self, rows: Array) -> Points:
        if rows.all():
            return self
        return Points(self._basis, self.frame.filter(rows), self._fixed, self._calculation.as_of, self._when)

    def exactly(self, rule: Rule, row: int = 0, arguments: tuple[Value, ...] = ()) -> Any:
        self._inputs.complete()
        working = Working(self._rules_for(slice(row, row + 1)), self._calculation, self._members.member(row))
        try:
            return value_of(working, working.work(rule, arguments=arguments))
        except Fault as fault:
            line = self.frame[LINE][row] if LINE in self.frame.columns else None
            place = f" for the member on line {line}" if line else ""
            cause = str(fault).removeprefix(f"{rule.title} ({rule.name}): ")
            raise refuse(rule.span, f"this cannot be worked out{self._when}{place}: {cause}") from None

    def figure(self, written: Text | None, low: float = -np.inf, high: float = np.inf, what: str = "") -> float:
        """Of a formula that is the same for every point; 0 if there is none."""
        if not written:
            return 0.0
        return float(within(np.array(float(self.exactly(self._basis.rule(written)))), low, high, written, what))

    def unrounded(self, formulas: Sequence[Text]) -> Iterator[tuple[int, slice | int, Any]]:
        """A formula's index, some rows, and its plain values there. A row's exact value follows that of its block."""
        rules = [self._basis.rule(each) for each in formulas]

        def in_arrays(rows: slice) -> tuple[slice, list[Marked]]:
            if not self._block or self._block.rows != rows:
                self._block = MemberBlock(self._rules_for(rows), self._calculation, self._members, rows)
            return rows, list(map(self._block.work, rules))

        def give_up(rows: slice) -> tuple[slice, list[Marked]]:
            return rows, [failed(rule.type) for rule in rules]

        for rows, results in self._size.each(slice(0, self.frame.height), in_arrays, give_up):
            for index, (data, marks) in enumerate(results):
                referred = np.broadcast_to(marks.get(REFER, False), rows.stop - rows.start)
                if not referred.all():
                    yield index, rows, as_plain(data)
                for row in (np.flatnonzero(referred) + rows.start).tolist():
                    yield index, row, as_plain(self.exactly(rules[index], row))

    def values(self, written: Text) -> Array:
        values = np.empty(self.frame.height, as_plain(arrays.placeholder(self._basis.rule(written).type)).dtype)
        for _, rows, found in self.unrounded([written]):
            values[rows] = found[()]
        return values

    def changed(self, changes: Mapping[Text, Text]) -> pl.DataFrame:
        """Every formula sees the inputs as they were before any change."""
        inputs = self._basis.resolved.plan.inputs
        made = [_series(str(name), self.values(text), inputs[name].type) for name, text in changes.items()]
        return self.frame.with_columns(made)
