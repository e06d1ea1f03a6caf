"""A sum's density at its VaR, from the grid. None where a narrow and a wide window differ, as at an atom or a gap."""

import math

from causalrisk.engine.compound.inversion import Inversion

_WINDOWS, _EVEN = (0.005, 0.02), 0.02
"""Shares of the VaR over which the density is taken, and how closely the two must agree."""
_LOG_ODDS, _EVEN_ACROSS_BINS = (0.2, 0.4), 0.05
"""The same in the log-odds of the tail, wide enough to average out the ripple that bins leave."""


def density_on_grid(total: Inversion, amount: float) -> float | None:
    if amount <= 0 or all(loss.is_discrete for loss in total.contour.losses):
        return None
    narrow, wide = (
        (total.grid.cut(amount - width, True).above - total.grid.cut(amount + width, True).above) / (2 * width)
        for width in (share * amount for share in _WINDOWS)
    )
    return wide if abs(narrow - wide) < _EVEN * wide else None


def density_across_bins(total: Inversion, level: float) -> float | None:
    """level (1 - level) / (dVaR / d log-odds), with the slope taken of log VaR, which is the straighter."""
    var = total.figures(level).var
    lattice = total.grid.cut(var, True).lattice
    if var <= 0 or lattice is None or not (found := lattice.quantile(1 - level)) or found[1]:
        return None
    slopes = []
    for width in _LOG_ODDS:
        low, high = (total.figures(level / (level + (1 - level) * math.exp(side * width))).var for side in (1, -1))
        if low <= 0:
            return None
        slopes.append(var * math.log(high / low) / (2 * width))
    narrow, wide = slopes
    return level * (1 - level) / wide if abs(narrow - wide) < _EVEN_ACROSS_BINS * wide else None
