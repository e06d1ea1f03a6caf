"""Many quantiles of a smooth sum, for a picture: a few from the contour, and the rest by interpolation."""

from itertools import pairwise

import numpy as np
from scipy import special

from causalrisk.arrays import FloatArray
from causalrisk.engine.compound.inversion import Inversion

_FIRST_KNOTS = 9
_TOLERANCE = 1e-3
"""Of the largest quantile: under a pixel."""


def smooth_quantiles(total: Inversion, levels: FloatArray) -> FloatArray | None:
    """Log quantiles are nearly straight in normal scores. A stretch is halved until its middle lies on the line.

    None where the levels do not rise, or a quantile does not settle.
    """
    if len(levels) <= _FIRST_KNOTS or not (np.diff(levels) > 0).all():
        return None
    scores, values = special.ndtri(levels), np.full(len(levels), np.nan)

    def settles(index: int) -> bool:
        found = total.settled(float(levels[index]))
        values[index] = found.var if found else np.nan
        return bool(values[index] > 0)

    def between(knots: list[int], at: FloatArray) -> FloatArray:
        return np.asarray(np.exp(np.interp(at, scores[knots], np.log(values[knots]))))

    knots = np.linspace(0, len(levels) - 1, _FIRST_KNOTS).astype(int).tolist()
    if not all(map(settles, knots)):
        return None
    stretches = list(pairwise(knots))
    while stretches:
        left, right = stretches.pop()
        if (middle := (left + right) // 2) == left:
            continue
        if not settles(middle):
            return None
        knots.append(middle)
        if abs(between([left, right], scores[middle]) - values[middle]) > _TOLERANCE * values[-1]:
            stretches += [(left, middle), (middle, right)]
    return between(sorted(knots), scores)
