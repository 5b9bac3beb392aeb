"""Runs the plan's own rules on each trial's returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
import polars as pl

from provisions.actuarial.model_points import Points, as_plain, from_floats, refuse
from provisions.actuarial.population import MOST_YEARS
from provisions.actuarial.returns import CHUNK, MOST_TRIALS, Lognormal, check_draws
from provisions.diagnostics import ProvisionsError, Text
from provisions.documents.dependencies import Dependencies
from provisions.documents.plan import Version
from provisions.documents.resolving.assumptions import Basis
from provisions.evaluation.batch.block_sizing import BlockSize
from provisions.messages import Setting
from provisions.values import arrays, numbers
from provisions.values.faults import Array
from provisions.values.tables import Cell, Grid
from provisions.values.types import Value

# Trials times years in one block.
BLOCK_CELLS = 700_000


@dataclass(frozen=True, eq=False)
class _Drawn(Grid):
    """Stands in for the table of returns. A year before the first earns `earlier`."""

    returns: Array
    first_year: int
    earlier: float

    @property
    def complete(self) -> bool:
        return False

    def _row(self, year: Any) -> Array:
        index = int(year) - self.first_year
        return np.float64(self.earlier) if index < 0 else self.returns[min(index, len(self.returns) - 1)]

    def look_up(self, wanted: Sequence[Value]) -> tuple[Value, list[Cell]]:
        return Fraction(float(np.ravel(self._row(wanted[0]))[0])), []

    def look_up_array(self, wanted: Sequence[arrays.Data]) -> tuple[arrays.Data, Array]:
        if not numbers.is_constant(wanted[0]):
            return wanted[0], np.False_
        return from_floats(self._row(numbers.item(wanted[0], 0))), np.True_


class Trials:
    """Each array has a row for each year, and a column for each trial."""

    def __init__(self, basis: Basis, count: int | None, years: int | None, seed: int) -> None:
        assert basis.document.simulation
        self.basis, self.model, self.seed = basis, basis.document.simulation, seed
        model, plan, constants = self.model, basis.resolved.plan, Points(basis)
        self.count = (
            int(constants.figure(model.trials, 1, MOST_TRIALS, "the number of trials")) if count is None else count
        )
        self.years = (
            int(constants.figure(model.years, 1, MOST_YEARS, "the number of years")) if years is None else years
        )
        check_draws(self.count, seed)
        if not 1 <= self.years <= MOST_YEARS:
            raise ProvisionsError.of(
                "setting-out-of-range", Setting("years"), f" must be from 1 to {MOST_YEARS}, not {self.years:,}."
            )
        self.first_year = int(constants.figure(model.first_year, 1, 9_000, "the first year"))
        self._fixed = {str(name): constants.exactly(basis.rule(text)) for name, text in model.given.items()}
        self._fixed[model.horizon] = Fraction(self.first_year + self.years - 1)
        self._calculation, self._table = plan.calculations[model.calculation], plan.rules[model.returns.table]
        self.member = member = Points(basis, None, self._fixed, self._calculation.as_of)
        for requirement in self._calculation.requirements:
            if not requirement.test.per and not member.exactly(requirement.test):
                raise refuse(requirement.version.span, requirement.reason[:1].lower() + requirement.reason[1:])
        self.opening = member.figure(model.opening, 0.01, 1e15, "the opening benefit")
        self.historical = bool(member.figure(model.returns.historical))
        self.count = 1 if self.historical else self.count
        self.source = Lognormal(
            member.figure(model.returns.mean, -0.99, 1, "the mean return"),
            member.figure(model.returns.volatility, 0, 1, "the volatility"),
            member.figure(model.returns.duration, 0, 1_000, "the duration"),
            member.figure(model.returns.blend, 0, 1, "the blend"),
        )

    def blocks(self) -> list[range]:
        size = max(1, BLOCK_CELLS // self.years // CHUNK) * CHUNK
        return [range(start, min(start + size, self.count)) for start in range(0, self.count, size)]

    def returns(self, block: range) -> Array:
        if not self.historical:
            return self.source.draw(self.seed, block, self.years)
        years = range(self.first_year, self.first_year + self.years)
        return np.array([[float(self.member.exactly(self._table, arguments=(Fraction(year),)))] for year in years])

    def yearly(self, returns: Array, formulas: Sequence[Text]) -> list[Array]:
        def block(trials: slice) -> list[Array]:
            return self._yearly(returns[:, trials], formulas)

        # A lone trial goes to the exact evaluator, so it is never too large.
        blocks = list(BlockSize(returns.shape[1]).each(slice(0, returns.shape[1]), block, block))
        return blocks[0] if len(blocks) == 1 else [np.hstack(each) for each in zip(*blocks, strict=True)]

    def _yearly(self, returns: Array, formulas: Sequence[Text]) -> list[Array]:
        size, rules = returns.shape[1], [self.basis.rule(each) for each in formulas]
        points = self._points(returns)
        worked = [points.work(rule, slice(0, size)) for rule in rules] if size > 1 else []
        results = []
        for number, rule in enumerate(rules):
            values = np.empty(
                returns.shape, dtype=bool if rule.type.item and rule.type.item.kind == "boolean" else float
            )
            data, referred = worked[number] if worked else (None, np.arange(size))
            if data is not None and len(referred) < size:
                self._fill(values, list(map(as_plain, data.items)), formulas[number])
            for trial in referred.tolist():
                self._fill(
                    values[:, trial], self._points(returns[:, trial : trial + 1]).exactly(rule), formulas[number]
                )
            results.append(values)
        return results

    def _fill(self, values: Array, items: Sequence[Any], written: Text) -> None:
        if len(items) != self.years:
            raise refuse(written, f"this has {len(items)} steps, but the simulation has {self.years} years")
        for year, item in enumerate(items):
            values[year] = item

    def _points(self, returns: Array) -> Points:
        if self.historical:
            return self.member
        table, plan = self._table, self.basis.resolved.plan
        drawn = _Drawn(table.keys, table.type, {}, "", returns, self.first_year, float(self.source.mean))
        rules = {**plan.rules, table.name: replace(table, versions=(Version(drawn, table.span),))}
        frame = pl.DataFrame(height=returns.shape[1])
        return Points(
            self.basis,
            frame,
            self._fixed,
            self._calculation.as_of,
            dependencies=Dependencies(replace(plan, rules=rules)),
        )
