"""Simulated means that use all that is known exactly, so that parts add up to totals, and net and recovery to gross."""

import math
from contextlib import suppress

import numpy as np

from causalrisk.distributions import Array
from causalrisk.engine.exact.backend import ExactBackend
from causalrisk.engine.montecarlo.years import Years
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.evidence import View


def sums_of(loss: str, years: Years) -> Array:
    """What `steadied` needs from a batch of years."""
    weights, amounts, gross = years.weights, years.values[loss], years.gross[loss]
    weighted = weights * gross
    sums = (weights, weights * amounts, weighted, weighted * gross, weighted * amounts)
    return np.array([*map(np.sum, sums), loss in years.unbounded])


def control_variate_mean(loss: str, sums: Array, view: View, before_insurance: ExactBackend) -> float:
    """The sample's mean, less what a regression puts down to luck in the gross loss (a control variate)."""
    mean, gross, square, product = (sums[1:5] / sums[0]).tolist()
    with suppress(NeedsSimulation):
        if math.isfinite(known := before_insurance.means(loss)[loss]):
            recovery, covariance = mean, product - mean * gross
            if view != "recovery":
                recovery, covariance = gross - mean, square - gross**2 - covariance
            if (variance := square - gross**2) > 1e-9 * square:
                recovery = max(recovery + covariance / variance * (known - gross), 0.0)
            return float(recovery if view == "recovery" else known - recovery)
    return math.inf if sums[5] else float(mean)
