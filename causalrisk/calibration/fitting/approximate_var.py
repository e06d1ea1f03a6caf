"""The VaR of thousands of compound losses at once, to a few percent.

With N(x) the yearly number of events above x, the single-loss approximation is the q at which N(q) = -ln(level). Then

    VaR = usual + sqrt(q² + swing²),

where `usual` is the mean of a year whose losses are limited to q, and `swing` is how far such a year rises above its
mean at that level. A heavy tail makes q the larger term, and a light one the swing.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from causalrisk.arrays import FloatArray, Floats

_REACH, _HALVINGS = (-15, 85), 18
"""Where ln q is sought, around the logarithm of a usual loss. The halvings find q to 0.04%."""
_EDGES = np.array([0, 0.1, 0.4, 1, 2, 4, 7, 11, 18])
"""Of the panels in ln(q / x): narrow near q, for losses that hardly vary."""
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_DEPTHS = (_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (_POINTS + 1) / 2).ravel()
_WIDTHS = (np.diff(_EDGES)[:, None] * _WEIGHTS / 2).ravel()
_SLOPE_STEP = 0.2
"""In ln x, over which the tail's index is measured."""


class Terms(NamedTuple):
    """The terms of the approximation, for each draw."""

    largest: FloatArray
    usual: FloatArray
    swing: FloatArray
    tail_index: FloatArray
    """-d ln N / d ln x at the largest loss."""

    @property
    def var(self) -> FloatArray:
        return self.usual + np.hypot(self.largest, self.swing)

    def times(self, factor: float) -> "Terms":
        return Terms(self.largest * factor, self.usual * factor, self.swing * factor, self.tail_index)

    def rows(self, chosen: object) -> "Terms":
        return Terms(*(term[chosen] for term in self))  # type: ignore[call-overload]


def approximate(
    log_events: Callable[[FloatArray], FloatArray], count: int, centre: float, sizes: Floats, level: float
) -> Terms:
    """`log_events` gives ln N from ln x, with a row for each of `count` draws. `sizes` are a negative binomial's."""
    target = np.log(-np.log(level))
    log_largest, step = np.full((count, 1), centre + np.mean(_REACH)), np.ptp(_REACH) / 4
    with np.errstate(all="ignore"):
        for _ in range(_HALVINGS):
            log_largest, step = log_largest + np.where(log_events(log_largest) > target, step, -step), step / 2
        logs = log_largest - _DEPTHS
        areas = np.nan_to_num(np.exp(log_events(logs) + logs), posinf=0)
        # The mean is the integral of N(x) up to q, and a Poisson year's variance that of 2 x N(x).
        usual, variance = areas @ _WIDTHS, 2 * (areas * np.exp(logs)) @ _WIDTHS
        index = (log_events(log_largest - _SLOPE_STEP) - target)[:, 0] / _SLOPE_STEP
        # A negative binomial is a Poisson whose rate is a gamma.
        busy = np.where(np.isfinite(sizes), special.gammaincinv(sizes, level) / sizes - 1, 0).clip(0)
    swing = np.hypot(max(special.ndtri(level), 0) * np.sqrt(variance), usual * busy)
    return Terms(np.exp(log_largest[:, 0]), usual, swing, np.nan_to_num(index, nan=1).clip(0.05, 100))


def added(parts: Sequence[Terms]) -> FloatArray:
    """The VaR of a sum of independent losses. Each N is taken as a power, so q solves sum((q_i / q)^index_i) = 1."""
    logs = np.log(np.maximum([part.largest for part in parts], 1e-300))
    indices, log_largest = np.array([part.tail_index for part in parts]), logs.max(axis=0)
    for _ in range(8):  # Newton's method on the sum's logarithm, which is convex and nearly straight
        shares = np.exp(indices * (logs - log_largest))
        log_largest += np.log(shares.sum(axis=0)) * shares.sum(axis=0) / (indices * shares).sum(axis=0)
    swing = np.sqrt(sum(part.swing**2 for part in parts))
    total: FloatArray = sum(part.usual for part in parts) + np.hypot(np.exp(log_largest), swing)
    return total
