"""Tests of a few independent years. None rests on a large sample, and none rejects a true model too often."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions.base import TINY
from causalrisk.engine import Chances

SIGNIFICANCE = 0.05


def at_least(chances: Sequence[float]) -> FloatArray:
    """P(k or more breaches), for k from 0 to one past the years. With equal chances this is the binomial tail."""
    exactly = reduce(np.convolve, ([1 - chance, chance] for chance in chances), np.ones(1))
    return np.append(np.cumsum(exactly[::-1])[::-1], 0.0).clip(0, 1)


def chance_of_passing(stated: Sequence[float], true: Sequence[float]) -> float:
    """That the breaches stay under the number that is significant by the stated chances, where the true ones hold."""
    return 1 - float(at_least(true)[np.argmax(at_least(stated) < SIGNIFICANCE)])


def years_to_confirm(level: float) -> int:
    """The years without a breach after which a chance of 1 - level or more is rejected."""
    return math.ceil(math.log(SIGNIFICANCE) / math.log(level))


@dataclass(frozen=True)
class Spread:
    """How the percentiles of one figure lie."""

    mean_percentile: float
    uniform_p: float
    """Of the Kolmogorov-Smirnov test."""
    extremes_p: float
    """Of Fisher's combination of the years' tail chances, on either side."""
    worst_year_p: float
    """The chance that so many years hold one as far out as the worst."""
    side: str
    """`low` or `high`: that on which the years are the more extreme."""

    @property
    def p_values(self) -> tuple[float, float, float]:
        return self.uniform_p, self.extremes_p, self.worst_year_p


def percentile(chances: Chances) -> float:
    """The middle of the percentiles that a value spans."""
    return 1 - (chances.above + chances.reaching) / 2


def spread(years: Sequence[Chances], least: float = 0.0) -> Spread:
    """Where a value spans several percentiles, each test takes the one that is kindest to the model.

    `least` is the smallest chance that can be told from 0.
    """
    from scipy import stats

    n, steps = len(years), np.arange(len(years))
    up_to, under = np.sort([1 - year.above for year in years]), np.sort([1 - year.reaching for year in years])
    distance = max(((steps + 1) / n - up_to).max(), (under - steps / n).max())
    sides = np.array([up_to, [year.reaching for year in years]]).clip(max(least, TINY), 1)
    fisher = stats.chi2.sf(logs := -2 * np.log(sides).sum(axis=1), 2 * n)
    middle = float(np.mean([*map(percentile, years)]))
    side, worst = ("low", "high")[int(np.argmax(logs))], float(stats.binom.sf(0, n, sides[1].min()))
    return Spread(middle, float(stats.kstwo.sf(distance, n)), min(2 * float(fisher.min()), 1.0), worst, side)
