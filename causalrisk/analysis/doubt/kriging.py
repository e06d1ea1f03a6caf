"""What a surrogate misses, learnt from the engine's draws by a Gaussian process. It serves for a few doubts."""

import numpy as np

from causalrisk.arrays import FloatArray

_LENGTH = 4.0
"""In normal scores. Figures bend slowly over a doubt, but for the odd kink, which a Matérn kernel allows."""
_NUGGETS = (1e-6, 1e-3)
"""The noise that is allowed for: next to none, and that of a figure with small steps. The better one is taken."""


def _kernel(left: FloatArray, right: FloatArray) -> FloatArray:
    """Matérn 3/2: (1 + r) exp(-r)."""
    from scipy.spatial.distance import cdist

    distances = cdist(left, right) * np.sqrt(3) / _LENGTH
    return np.asarray((1 + distances) * np.exp(-distances))


def kriged(known: FloatArray, residuals: FloatArray, others: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The residuals at the `known` points, each as foreseen from the rest, and at the `others`.

    With a = K^-1 y, leaving point i out misses it by a_i / (K^-1)_ii.
    """
    kernel, fits = _kernel(known, known), []
    for nugget in _NUGGETS:
        inverse = np.linalg.inv(kernel + nugget * np.eye(len(known)))
        weights = inverse @ residuals
        fits.append((weights / np.diag(inverse)[:, None], weights))
    missed, weights = min(fits, key=lambda fit: float(np.abs(fit[0]).mean()))
    return residuals - missed, _kernel(others, known) @ weights
