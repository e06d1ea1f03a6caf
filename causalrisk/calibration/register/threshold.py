"""The threshold to offer, where a register's losses look cut off."""

import math

import numpy as np

from causalrisk.arrays import FloatArray

_LOWEST, _GAPS, _FURTHEST = 10, 5, 0.1
"""A threshold is within so many usual gaps between the lowest losses, and within this share of the smallest."""


def likely_threshold(amounts: FloatArray, stated: float) -> str:
    """The roundest amount at or just under the smallest loss and above any stated threshold, as it is typed."""
    lowest = np.sort(amounts)[:_LOWEST]
    smallest = float(f"{lowest[0]:.12g}")  # a change of unit may have left it a hair under a round amount
    slack = min(_GAPS * float(np.ptp(lowest)) / max(len(lowest) - 1, 1), _FURTHEST * smallest)
    steps = (10.0 ** (math.floor(math.log10(smallest)) - places) for places in range(6))
    rounded = (float(f"{math.floor(round(smallest / step, 6)) * step:.12g}") for step in steps)
    found = next((one for one in rounded if one >= smallest - slack and one > stated), smallest)
    return np.format_float_positional(found, trim="-")
