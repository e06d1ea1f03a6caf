"""The sum of losses that are known only by their own distributions: independent, or joined by a copula."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from causalrisk.distributions import ONCE, Amount
from causalrisk.distributions.copulas import Copula
from causalrisk.engine.backend import Figures
from causalrisk.engine.compound.distribution import CompoundDistribution, LossFactor
from causalrisk.engine.compound.fft import GridInversion
from causalrisk.engine.montecarlo.accumulator import Accumulator, Summary
from causalrisk.engine.montecarlo.quantile_tables import Lookup
from causalrisk.engine.montecarlo.sketch import SampleEstimate, Sketch
from causalrisk.engine.montecarlo.stopping import FIRST_YEARS, Rounds
from causalrisk.engine.settings import Settings
from causalrisk.parallel import one_thread

_YEARS_A_TASK = 250_000
"""A first round is four tasks, for workers to share."""
_CELLS_AT_ONCE = 1_000_000
"""Scores drawn at a time, which then stay in the processor's cache."""


def joined_var(
    margins: Sequence[Amount], copula: Copula, level: float, settings: Settings
) -> tuple[SampleEstimate, int]:
    """The VaR of the sum, and the years that were simulated for it."""
    rounds = Rounds(FIRST_YEARS, _YEARS_A_TASK, settings)
    lookups = [Lookup.of([margin], copula.scale) for margin in margins]
    accumulator = Accumulator(partial(_sums, lookups, copula, settings.seed), rounds, settings)
    rounds.grow_until(lambda: accumulator()[None].var(level).relative_error)
    return accumulator()[None].var(level), rounds.years


def _sums(lookups: Sequence[Lookup], copula: Copula, seed: int, batch: tuple[int, int]) -> Summary:
    rng, sums, step = np.random.default_rng([seed, batch[0]]), np.zeros(batch[1]), _CELLS_AT_ONCE // len(lookups)
    with one_thread():
        for part in np.split(sums, range(step, len(sums), step)):
            for lookup, scores in zip(lookups, copula.scores(rng, len(lookups), len(part)), strict=True):
                part += lookup(scores)
    return {None: Sketch.of(sums, np.ones(len(sums)))}


def independent_var(margins: Sequence[Amount], level: float, settings: Settings) -> Figures:
    factors = tuple(LossFactor(np.zeros((), dtype=int), (CompoundDistribution(ONCE, margin),)) for margin in margins)
    weights = [np.ones(1)] * len(factors)
    return GridInversion(factors, weights, lambda rows: np.prod(rows, axis=0)[0], len(factors), settings).figures(level)
