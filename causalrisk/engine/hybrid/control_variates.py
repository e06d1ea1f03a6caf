"""Simulated means that use all that is known exactly, so that parts add up to totals, and net and recovery to gross."""

import math
from contextlib import suppress

from causalrisk.arrays import FloatArray
from causalrisk.engine.exact.backend import ExactBackend
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.evidence import View

_NO_SPREAD = 1e-9
"""A variance below this share of the second moment is rounding: the gross loss is the same in every year."""


def control_variate_mean(loss: str, moments: FloatArray, view: View, before_insurance: ExactBackend) -> float:
    """The mean of a loss X under a policy, with its gross amount G as a control variate for the recovery R:

        E[R] = mean(R) + cov(R, G) / var(G) * (E[G] - mean(G))

    `moments` holds the weighted sums of 1, X, G, G^2 and G X, and whether the mean is infinite.
    """
    mean, gross, square, product = (moments[1:5] / moments[0]).tolist()
    with suppress(NeedsSimulation):
        if math.isfinite(known := before_insurance.means(loss)[loss]):
            recovery, covariance = mean, product - mean * gross
            if view != "recovery":
                recovery, covariance = gross - mean, square - gross**2 - covariance
            if (variance := square - gross**2) > _NO_SPREAD * square:
                recovery = max(recovery + covariance / variance * (known - gross), 0.0)
            return float(recovery if view == "recovery" else known - recovery)
    return math.inf if moments[5] else float(mean)
