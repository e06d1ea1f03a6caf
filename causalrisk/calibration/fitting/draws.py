"""Draws of a severity's parameters, which stand for what the data leaves open.

Under a threshold the likelihood is a bent ridge, so a normal around its peak would put most draws where the data rules
them out.
"""

import numpy as np
from numpy.random import Generator
from scipy import special

from causalrisk.arrays import FloatArray
from causalrisk.calibration.fitting.severity import LEAST_RECORDED, Estimate, limits, minimise

DRAWS = 2000
"""The seed then moves an end of a 90% range by about 3% of its distance from the middle."""
_PROFILE_STEPS = np.sinh(np.linspace(-3, 3, 41))
"""In standard errors of the shape: close near the peak, and out to 10 for a likelihood that flattens."""
_LONGEST_UNIT = 0.4
"""Stands for a larger standard error, as the steep side of such a likelihood still needs close steps."""
_PROFILE_ITERATIONS = 30
"""Of Newton's method, which starts near the ridge."""
_NORMAL_FROM = 2000
"""A sample with effects cannot be condensed. With this many losses, a normal serves."""
_WALKERS, _BURN_IN, _THINNING = 200, 80, 6
"""The walkers start spread around the peak, and take about a quarter of their proposals."""


def parameter_draws(fit: Estimate, rng: Generator) -> FloatArray:
    """DRAWS rows of `theta`."""
    if len(fit.family.keys) > 2:
        return _walked(fit, rng)
    if len(fit.family.keys) == 2 and (fit.sample.design is None or len(fit.sample.logs) < _NORMAL_FROM):
        return _profiled(fit, rng)
    return _normal(fit, DRAWS, rng)


def _normal(fit: Estimate, count: int, rng: Generator) -> FloatArray:
    return rng.multivariate_normal(fit.theta, fit.covariance, count, check_valid="ignore", method="eigh")


def _profiled(fit: Estimate, rng: Generator) -> FloatArray:
    """The shape by its profile likelihood, and the rest as normals around their best values for that shape.

    The signed root of the profile's deviance is taken as Student's t. No prior is needed, which matters: a flat one
    would pile the draws at the far end of the ridge.
    """
    family, sample, size = fit.family, fit.sample.condensed(), len(fit.theta)
    bounds = limits(family, fit.sample)
    offsets = min(np.sqrt(fit.covariance[0, 0]), _LONGEST_UNIT) * _PROFILE_STEPS
    shapes = np.unique(np.clip(fit.theta[0] + offsets, *bounds[:, 0]))
    along = np.clip(fit.theta + np.outer(shapes - fit.theta[0], fit.covariance[0] / fit.covariance[0, 0]), *bounds)
    # A larger scale rescues a start whose ceiling lies below the largest loss.
    starts = along + np.multiply.outer([0, 1, 3], np.eye(size)[1])[:, None]
    start = starts[sample.negative_log_likelihood(family, starts).argmin(axis=0), np.arange(len(shapes))]
    ridge, hessians, _ = minimise(family, sample, start, bounds, _PROFILE_ITERATIONS, hold_first=True)
    values = sample.negative_log_likelihood(family, ridge)
    usable = np.isfinite(values) & (sample.least_recorded(family, ridge) > LEAST_RECORDED)
    if not usable.any():
        return _normal(fit, DRAWS, rng)
    ridge, hessians, values = ridge[usable], hessians[usable], values[usable]
    positions = np.arange(len(ridge))
    roots = np.maximum.accumulate(np.sign(positions - values.argmin()) * np.sqrt(2 * (values - values.min())))
    scores = special.stdtrit(max(len(fit.sample.logs) - size, 2), (rng.permutation(DRAWS) + 0.5) / DRAWS)
    at = np.interp(scores, roots, positions)
    thetas = np.column_stack([np.interp(at, positions, column) for column in ridge.T])
    eigenvalues, axes = np.linalg.eigh(hessians[:, 1:, 1:])
    factors = axes / np.sqrt(np.maximum(eigenvalues, 0.1))[:, None]  # a flat direction gets a spread of 3
    thetas[:, 1:] += np.einsum("dij,dj->di", factors[at.round().astype(int)], rng.standard_normal((DRAWS, size - 1)))
    return thetas


def _walked(fit: Estimate, rng: Generator) -> FloatArray:
    """Metropolis steps along the difference of two other walkers, under a prior that is flat in the recorded share."""
    family, sample, bounds = fit.family, fit.sample.condensed(caution=1), limits(fit.family, fit.sample)

    def cost(theta: FloatArray) -> FloatArray:
        inside = np.clip(theta, *bounds)
        return np.where((inside == theta).all(axis=1), sample.negative_log_likelihood(family, inside), np.inf)

    around = np.clip(_normal(fit, 4 * _WALKERS, rng), *bounds)
    around = fit.theta + (around - fit.theta) * rng.uniform(0, 1, (len(around), 1))
    walkers = around[np.argsort(cost(around))[: 2 * _WALKERS : 2]]
    costs, kept = cost(walkers), []
    for step in range(_BURN_IN + _THINNING * DRAWS // _WALKERS):
        jumps = walkers[rng.permutation(_WALKERS)] - walkers[rng.permutation(_WALKERS)]
        tried = walkers + rng.uniform(0, 1, (_WALKERS, 1)) * jumps
        tried_costs = cost(tried)
        moves = tried_costs < costs + rng.exponential(size=_WALKERS)
        walkers, costs = np.where(moves[:, None], tried, walkers), np.where(moves, tried_costs, costs)
        if step >= _BURN_IN and step % _THINNING == 0:
            kept.append(walkers)
    return rng.permutation(np.concatenate(kept))
