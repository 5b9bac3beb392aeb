"""What the trials of a simulation add up to."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from provisions.actuarial.trials import Trials
from provisions.values.cores import on_all_cores
from provisions.values.faults import Array

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
# Paths are kept, for the fans, for this many trials.
PATHS_KEPT = 20_000
# Below this, a shortfall is only the error of floats.
_FULLY_FUNDED = 1 - 1e-9


@dataclass(frozen=True)
class Part:
    """The results of some of the trials."""

    measures: dict[str, Array]
    paths: dict[str, Array]
    chances: list[int]


def _compounded(returns: Array) -> Array:
    growth = returns + 1
    for year in range(1, len(growth)):
        growth[year] *= growth[year - 1]
    return growth


def discounted_benefits(trials: Trials, block: range) -> Array:
    """The present value of each year's benefit, for each unit at the start, at that trial's own returns."""
    returns = trials.returns(block)
    return trials.yearly(returns, [trials.model.benefit])[0] / _compounded(returns) / trials.opening


def mean_cost(trials: Trials) -> float:
    return float(np.concatenate([discounted_benefits(trials, block)[-1] for block in trials.blocks()]).mean())


def run_block(trials: Trials, block: range) -> Part:
    model, returns = trials.model, trials.returns(block)
    benefits, credits, *tests = trials.yearly(returns, [model.benefit, model.credit, *model.chances.values()])
    growth = _compounded(returns)
    interest = trials.member.figure(model.liability_interest, -0.99, 1, "the liability's interest")
    with np.errstate(divide="ignore"):
        funded = growth / benefits
    funded *= trials.opening / (1 + interest) ** np.arange(1, trials.years + 1)[:, None]
    measures = {
        "benefit": benefits[-1].copy(),
        "present_value": benefits[-1] / growth[-1],
        "fixed_present_value": trials.opening / growth[-1],
        "return": returns[-1].copy(),
        "geometric_return": growth[-1] ** (1 / trials.years) - 1,
        "participant_credit": credits[-1].copy(),
        "plan_return": returns[-1] - credits[-1],
        "funded_ratio": funded[-1].copy(),
        "lowest_funded_ratio": funded.min(axis=0),
        "years_to_recover": _years_to_recover(funded < _FULLY_FUNDED),
    }
    kept = slice(max(PATHS_KEPT - block.start, 0))
    paths = {"benefit": benefits[:, kept].copy(), "funded_ratio": funded[:, kept].copy()}
    return Part(measures, paths, [int(np.count_nonzero(each)) for each in tests])


def _years_to_recover(short: Array) -> Array:
    """The length of the first spell of underfunding: 0 if there is none, and infinite if it does not end."""
    length, over = np.zeros(short.shape[1], dtype=np.int16), np.zeros(short.shape[1], dtype=bool)
    for year in short:
        over |= ~year & (length > 0)
        length += year & ~over
    return np.where(over | (length == 0), length, np.inf)


def statistics(values: Array) -> dict[str, float]:
    if not len(values):
        return dict.fromkeys(statistics(np.zeros(1)), np.nan)
    spread = float(values.std(ddof=1)) if len(values) > 1 else 0.0
    ordered = np.sort(values)
    places = np.array(PERCENTILES) / 100 * (len(values) - 1)
    low, high = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    points = dict(zip(PERCENTILES, (low + (high - low) * (places % 1)).tolist(), strict=True))
    summary = {
        "mean": float(values.mean()),
        "median": points.pop(50),
        "sd": spread,
        "standard_error": spread / len(values) ** 0.5,
    }
    return summary | {f"p{percentile}": value for percentile, value in points.items()}


class Outcome:
    def __init__(self, trials: Trials, parts: list[Part]) -> None:
        self.trials = trials
        self.measures = {name: np.concatenate([part.measures[name] for part in parts]) for name in parts[0].measures}
        self.paths = {name: np.hstack([part.paths[name] for part in parts]) for name in parts[0].paths}
        totals = np.sum([part.chances for part in parts], axis=0) / (trials.count * trials.years)
        self.chances = dict(zip(map(str, trials.model.chances), totals.tolist(), strict=True))
        spells = self.measures["years_to_recover"]
        self.chances["The fund is short at some time"] = float((spells > 0).mean())
        self.chances["It is short, and has not recovered by the end"] = float(np.isinf(spells).mean())
        self.measures["years_to_recover"] = spells[(spells > 0) & np.isfinite(spells)]

    @cached_property
    def statistics(self) -> dict[str, dict[str, float]]:
        return dict(zip(self.measures, on_all_cores(statistics, list(self.measures.values())), strict=True))

    def _yearly_rate(self, growth: float) -> float:
        return float(growth ** (1 / self.trials.years) - 1)

    @cached_property
    def rates(self) -> dict[str, float]:
        found, opening, years = self.statistics, self.trials.opening, self.trials.years
        neutral_rate = self.trials.member.figure(self.trials.model.neutral_rate, -0.99, 1, "the rate")
        neutral, fixed = opening / (1 + neutral_rate) ** years, self.measures["fixed_present_value"]
        rates = {
            "arithmetic_return": self._yearly_rate(float((opening / fixed).mean())),
            "geometric_return": found["geometric_return"]["median"],
            "harmonic_return": self._yearly_rate(opening / float(fixed.mean())),
        }
        for basis in ("mean", "median"):
            value = found["present_value"][basis]
            rates[f"{basis}_increase"] = self._yearly_rate(found["benefit"][basis] / opening)
            rates[f"{basis}_discount_rate"] = self._yearly_rate(opening / value) if value else np.nan
            rates[f"{basis}_load_on_fixed"] = value / found["fixed_present_value"][basis] - 1
            rates[f"{basis}_load_on_neutral"] = value / neutral - 1
        return rates

    @cached_property
    def mismatches(self) -> dict[str, dict[str, float]]:
        """For each basis: the trials' own value, and what comes of discounting at the other basis's return."""
        years, found = self.trials.years, self.statistics
        own = {"median": self.rates["geometric_return"], "mean": self.rates["arithmetic_return"]}
        return {
            basis: {
                "benefit": found["benefit"][basis],
                "present_value": found["present_value"][basis],
                "mismatched_value": found["benefit"][basis] / (1 + own[other]) ** years,
                "grown_at_own_return": found["present_value"][basis] * (1 + own[basis]) ** years,
                "grown_at_other_return": found["present_value"][basis] * (1 + own[other]) ** years,
            }
            for basis, other in (("median", "mean"), ("mean", "median"))
        }


def gather(trials: Trials, results: Iterable[Part], progress: Callable[[int, int], None] | None = None) -> Outcome:
    """`results` are those of `run_block` for each of the blocks."""
    parts = []
    for block, part in zip(trials.blocks(), results, strict=True):
        parts.append(part)
        if progress:
            progress(block.stop, trials.count)
    return Outcome(trials, parts)
