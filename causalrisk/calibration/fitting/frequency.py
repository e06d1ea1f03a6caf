"""Poisson against negative binomial, on yearly counts that include the years with no loss."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from causalrisk.arrays import FloatArray, IntArray

FREQUENCIES = ("poisson", "negbinomial")
_LOG_SIZES = (-5.0, 14.0)
"""Where the size is sought. Past exp(14), a million, the count is a Poisson for all purposes."""
_FEWEST_YEARS = 3
"""Two parameters need more counts than that."""
_RATE_ROUNDS = 50
"""Of the fixed point for the rate. One is exact for equal exposures, and unequal ones need a few."""


@dataclass(frozen=True)
class CountFit:
    rate: float
    """Events for each unit of exposure."""
    size: float
    """Infinite for a Poisson."""
    rate_error: float
    log_likelihood: float

    @property
    def aic(self) -> float:
        return 2 * (1 + math.isfinite(self.size)) - 2 * self.log_likelihood


def fit_poisson(counts: IntArray, exposure: FloatArray) -> CountFit:
    """ln L = sum(n ln m - m - ln n!), for the counts n and their means m = rate × exposure."""
    rate = counts.sum() / exposure.sum()
    likelihood = (special.xlogy(counts, rate * exposure) - rate * exposure - special.gammaln(counts + 1)).sum()
    return CountFit(float(rate), math.inf, math.sqrt(counts.sum()) / float(exposure.sum()), float(likelihood))


def fit_negative_binomial(counts: IntArray, exposure: FloatArray, years: FloatArray) -> CountFit | None:
    """A part year keeps the year's size, as it shares the year's rate. None where the counts spread no more than a
    Poisson's.
    """
    if (years > 0.5).sum() < _FEWEST_YEARS:
        return None

    def profile(log_size: float) -> CountFit:
        size, rate = math.exp(log_size), counts.sum() / exposure.sum()
        # The score is zero where sum((count - rate exposure) / (size + rate exposure)) = 0.
        for _ in range(_RATE_ROUNDS):
            weights = 1 / (size + rate * exposure)
            rate = (weights @ counts) / (weights @ exposure)
        means = rate * exposure
        terms = -special.betaln(size, counts + 1) - np.log(size + counts) - size * np.log1p(means / size)
        likelihood = (terms + special.xlogy(counts, means / (size + means))).sum()
        return CountFit(
            float(rate), size, float(rate / math.sqrt((means / (1 + means / size)).sum())), float(likelihood)
        )

    best = profile(
        optimize.minimize_scalar(lambda s: -profile(s).log_likelihood, bounds=_LOG_SIZES, options={"xatol": 1e-7}).x
    )
    return best if best.log_likelihood > fit_poisson(counts, exposure).log_likelihood + 1e-6 else None


def overdispersion_p(poisson: CountFit, negative_binomial: CountFit | None) -> float:
    """The likelihood-ratio test, halved because the Poisson lies on the edge of the other family."""
    return (
        float(special.chdtrc(1, 2 * (negative_binomial.log_likelihood - poisson.log_likelihood)) / 2)
        if negative_binomial
        else 1.0
    )
