"""The p-values of a fit from the large-sample distribution of its distances, with no refitting."""

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.calibration.fitting.severity import Estimate, Sample, distances

_POINTS, _COPIES = 300, 1000
"""The points that trace a path, and the paths. A p-value of 1% is then good to a third of itself."""
_STEP = 1e-5
"""Of the central differences for each loss's score."""
_MISSED_PEAK = 0.58
"""A random walk's highest point falls short of the continuous path's by this many of its steps."""


def limiting_p_values(fit: Estimate) -> FloatArray:
    """Those of the Kolmogorov-Smirnov and the Anderson-Darling distance.

    With many losses, sqrt(n) times the gap between the sample's distribution and the fit's is a Gaussian path. Its
    steps are white noise, less the part that fitting absorbs: the regression on a constant and the scores.
    """
    sample, family = fit.sample, fit.family
    tails = sample.tails(family, fit.theta)
    count = min(len(tails), _POINTS)
    chosen = np.argsort(tails)[((np.arange(count) + 0.5) * len(tails) / count).astype(int)]
    some = Sample(
        sample.logs[chosen], sample.lows[chosen], design=None if sample.design is None else sample.design[chosen]
    )
    steps = _STEP * np.eye(len(fit.theta))
    with np.errstate(invalid="ignore"):
        scores = some.log_densities(family, fit.theta + steps) - some.log_densities(family, fit.theta - steps)
    basis = np.linalg.qr(np.column_stack([np.ones(count), np.nan_to_num(scores.T, posinf=0, neginf=0)]))[0]
    noise = np.random.default_rng(0).standard_normal((_COPIES, count))  # a fixed table: no verdict rests on the seed
    paths = np.cumsum(noise - noise @ basis @ basis.T, axis=1)[:, :-1] / np.sqrt(count)
    shares = np.arange(1, count) / count
    largest = np.abs(paths).max(axis=1) + _MISSED_PEAK / np.sqrt(count)
    squares = (paths**2 / (shares * (1 - shares))).mean(axis=1)
    ks, ad = distances(tails)
    root = np.sqrt(len(tails))  # a finite sample's largest gap falls short of the path's by 1 / (6 sqrt(n))
    beyond = (largest >= ks * root + 1 / (6 * root)).sum(), (squares >= ad).sum()
    return np.array([(copies + 1) / (_COPIES + 1) for copies in beyond])
