"""The predictive VaR and shortfall by brute force: an even grid over the parameters, and a plain FFT for each point."""

import numpy as np
from scipy import special

POINTS, TILT = 2**13, 20


def grid_of(belief, step=0.25):
    """Values and chances: the trapezoid rule in normal scores."""
    scores = np.arange(-6, 6.01, step)
    return list(zip(belief.ppf(special.ndtr(scores)), special.softmax(-(scores**2) / 2), strict=True))


def predictive(sizes, counts, top, level=0.999):
    """`sizes` pairs scipy distributions with chances. `counts` is a generating function, or one for each of them.

    The shortfall holds only if `top` is past all that matters.
    """
    edges, tilt = (np.arange(POINTS) + 0.5) * top / POINTS, np.exp(-TILT * np.arange(POINTS) / POINTS)
    transform = 0
    for (size, chance), pgf in zip(sizes, [counts] * len(sizes) if callable(counts) else counts, strict=True):
        transform += chance * pgf(np.fft.rfft(np.diff(size.cdf(edges), prepend=0) * tilt))
    above = (1 - np.cumsum(np.fft.irfft(transform) / tilt))[: POINTS // 2]
    var = np.interp(level, 1 - above, edges[: POINTS // 2])
    beyond = np.append(var, edges[: POINTS // 2][edges[: POINTS // 2] > var])
    heights = np.interp(beyond, edges[: POINTS // 2], above)
    return var, var + np.diff(beyond) @ (heights[1:] + heights[:-1]) / 2 / (1 - level)
