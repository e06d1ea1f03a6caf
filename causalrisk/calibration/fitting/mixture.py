"""A mixture of two lognormals, for a register that holds two kinds of loss."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from causalrisk.arrays import FloatArray
from causalrisk.calibration.fitting.families import FAMILIES, Family
from causalrisk.calibration.fitting.severity import LEAST_RECORDED, Estimate, Sample, limits, minimise
from causalrisk.distributions import Amount
from causalrisk.distributions.derived import Mixture

_SIGMAS = (math.log(0.2), math.log(4))
"""A narrower part would sit on a repeated amount, where the likelihood has no bound. A wider one has no use."""
_FEWEST_IN_PART = 15
"""A part with fewer recorded losses describes a few outliers, and would pass their spread off as the tail."""
_ITERATIONS = 60
"""Of Newton's method, from each start. By then a start is at a peak, or creeps along a level ridge."""
_LOGNORMAL = FAMILIES["lognormal"]


def _mixed(term: Any) -> Any:
    """Part 2 lies `gap` above part 1 in the logarithm, and `odds` is its chance over that of part 1."""
    return lambda u, sigma_1, sigma_2, odds, gap: (
        np.logaddexp(term(u, sigma_1), np.log(odds) + term(u - gap, sigma_2)) - np.log1p(odds)
    )


@dataclass(frozen=True)
class _TwoLognormals(Family):
    def __reduce__(self) -> Any:
        return "MIXTURE"

    def parameters(self, theta: FloatArray) -> dict[str, FloatArray]:
        sigma_1, sigma_2, log_odds, gap, mu = np.moveaxis(theta, -1, 0)
        first = {"mu_1": mu, "sigma_1": np.exp(sigma_1)}
        return first | {"mu_2": mu + gap, "sigma_2": np.exp(sigma_2), "p_2": special.expit(log_odds)}

    def amount(self, theta: FloatArray) -> Amount:
        parts = _LOGNORMAL.amount(theta[[0, 4]]), _LOGNORMAL.amount(np.array([theta[1], theta[3] + theta[4]]))
        return Mixture(parts, (float(special.expit(-theta[2])), float(special.expit(theta[2]))))


MIXTURE = _TwoLognormals(
    "mixture",
    ("sigma_1", "sigma_2", "odds", "gap", "mu_1"),
    _mixed(_LOGNORMAL.log_density),
    _mixed(_LOGNORMAL.log_survival),
    lambda spread: (),
    (_SIGMAS, _SIGMAS, (-9, 9), (0, 25)),
    unlogged=("gap", "mu_1"),
)


def estimate_mixture(sample: Sample) -> Estimate:
    """The best of several starts, as the likelihood has several peaks.

    It is multiplied by the recorded share, which counts as much as one loss. Otherwise the lower part often slides
    below the threshold, and invents millions of losses there for no gain in fit.
    """
    bounds, condensed = limits(MIXTURE, sample), sample.condensed(caution=1)
    starts = []
    for share, widen in itertools.product((0.04, 0.2, 0.6), (1, 2)):
        lower, upper = np.split(np.sort(sample.logs), [min(int(len(sample.logs) * (1 - share)), len(sample.logs) - 2)])
        sigmas = np.log(widen * np.maximum([lower.std(), upper.std()], 0.3))
        starts.append([*sigmas, special.logit(share), upper.mean() - lower.mean(), lower.mean()])
    thetas, hessians, _ = minimise(MIXTURE, condensed, np.clip(starts, *bounds), bounds, _ITERATIONS)
    # A part's share of the recorded losses is the mean of its share of the density.
    second = _LOGNORMAL.at(
        _LOGNORMAL.log_density, np.column_stack([thetas[:, 1], thetas[:, 3:].sum(axis=1)]), sample.logs
    )
    both = MIXTURE.at(MIXTURE.log_density, thetas, sample.logs)
    counts = np.exp(second - both).sum(axis=1) * special.expit(thetas[:, 2])
    usable = np.minimum(counts, len(sample.logs) - counts) >= _FEWEST_IN_PART
    usable &= sample.least_recorded(MIXTURE, thetas) > LEAST_RECORDED
    costs = np.where(usable, condensed.negative_log_likelihood(MIXTURE, thetas), np.inf)
    best = costs.argmin()
    eigenvalues, axes = np.linalg.eigh(hessians[best])
    covariance = axes / np.maximum(np.abs(eigenvalues), 1) @ axes.T  # it only spreads the sampler's start
    return Estimate(MIXTURE, sample, thetas[best], covariance, bool(np.isfinite(costs[best])))


def mixture_specification(values: dict[str, float]) -> dict[str, Any]:
    """The chances have six decimals, so that they still add up to 1 in a model file."""
    chances = round(1 - round(values["p_2"], 6), 6), round(values["p_2"], 6)
    parts = [
        {"p": p, "amount": {"dist": "lognormal", "mu": values[f"mu_{part}"], "sigma": values[f"sigma_{part}"]}}
        for part, p in enumerate(chances, 1)
    ]
    return {"dist": "mixture", "parts": parts}
