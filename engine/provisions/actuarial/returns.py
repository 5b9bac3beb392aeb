"""Draws yearly returns."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from provisions.diagnostics import ProvisionsError
from provisions.messages import Setting
from provisions.values.faults import Array

# Each run of this many trials has a stream of its own, so a trial is the same however the work is shared out.
CHUNK = 4_096
MOST_TRIALS = 10_000_000

_deviates = np.frompyfunc(NormalDist().inv_cdf, 1, 1)


def check_draws(trials: int, seed: int) -> None:
    if not 1 <= trials <= MOST_TRIALS:
        raise ProvisionsError.of(
            "setting-out-of-range", Setting("trials"), f" must be from 1 to {MOST_TRIALS:,}, not {trials:,}."
        )
    if seed < 0:
        raise ProvisionsError.of("setting-out-of-range", Setting("seed"), f" must be 0 or more, not {seed}.")


@dataclass(frozen=True)
class Lognormal:
    """`mean` is arithmetic. With a `duration`, each surprise moves later means the other way, but not below 0."""

    mean: float | Array
    volatility: float
    duration: float = 0
    blend: float = 0

    def draw(self, seed: int, trials: range, years: int) -> Array:
        """A row for each year. `trials` starts at a multiple of CHUNK."""
        streams = (np.random.default_rng([seed, start // CHUNK]) for start in trials[::CHUNK])
        if self.blend:
            return self.at_percentiles(np.hstack([each.random((years, CHUNK)) for each in streams])[:, : len(trials)])
        return self._returns(np.hstack([each.standard_normal((years, CHUNK)) for each in streams])[:, : len(trials)])

    def at_percentiles(self, percentiles: Array) -> Array:
        blended = np.clip(percentiles, 1e-16, None)
        for year in range(1, len(blended)):
            blended[year] = self.blend * blended[year - 1] + (1 - self.blend) * blended[year]
        return self._returns(_deviates(blended).astype(np.float64))

    def _returns(self, deviates: Array) -> Array:
        means = np.broadcast_to(self.mean, len(deviates))
        mean: Array = means[0]
        for year, row in enumerate(deviates):
            mean = mean if self.duration else means[year]
            variance = np.log1p((self.volatility / (1 + mean)) ** 2)
            row *= np.sqrt(variance)
            row += np.log1p(mean) - variance / 2
            np.exp(row, out=row)
            row -= 1
            if self.duration:
                mean = np.maximum(mean - (row - mean) / self.duration, 0)
        return deviates
