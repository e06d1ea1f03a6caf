"""A posterior as many weighted points that reach far into its tails: importance sampling on Sobol points."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special, stats

from causalrisk.arrays import FloatArray

LogDensity = Callable[[FloatArray], FloatArray]
"""Of each row of parameters, up to a constant."""

_SLICES = 6
"""Of a cloud along its longest axis. Each gets a proposal of its own, so that together they follow a curved ridge."""
_WIDENINGS = 1.2, 2.5
"""Of the two proposals over the whole cloud: for its near tails, and for the far ones that set capital."""
_DEGREES = 5
"""Of each proposal, a Student's t. Its tails are heavier than any posterior's, so the weights stay bounded."""
_MOST_POWER, _LEAST_POWER, _MOST_TERMS = 12, 9, 2e7
"""Each proposal gives 2^power points, and fewer where the likelihood has many terms: that posterior is near normal."""
_TERMS_AT_ONCE = 1_000_000
"""Of points times losses, which keeps an array to 8 MB."""
_CLOUD = 4000
"""Points that set the next proposals: some hundreds for each slice's covariance."""


@dataclass(frozen=True, eq=False)
class Pool:
    points: FloatArray
    weights: FloatArray
    """They add up to 1."""

    def cloud(self, rng: Generator) -> FloatArray:
        """Equally likely points."""
        return self.points[rng.choice(len(self.weights), _CLOUD, p=self.weights)]

    def joined(self, other: "Pool") -> "Pool":
        return Pool(np.vstack([self.points, other.points]), np.append(self.weights, other.weights) / 2)


def importance_pool(log_density: LogDensity, cloud: FloatArray, terms: int, rng: Generator) -> Pool:
    """Weight = density / the mean of all the proposals' densities. `cloud` says roughly where the density lies.

    `terms` is the number of losses in the likelihood.
    """
    size = cloud.shape[1]
    centred = cloud - cloud.mean(axis=0)
    spread = centred.std(axis=0) + 1e-9
    axis = np.linalg.eigh((centred / spread).T @ (centred / spread))[1][:, -1]
    slices = np.array_split(cloud[np.argsort(centred / spread @ axis)], _SLICES)
    shapes = [*((part, _WIDENINGS[0]) for part in slices), *((cloud, widening) for widening in _WIDENINGS)]
    proposals = [
        (part.mean(axis=0), widening * np.linalg.cholesky(np.atleast_2d(np.cov(part.T)) + np.diag(spread**2) / 1e6))
        for part, widening in shapes
    ]
    power = int(np.clip(np.log2(_MOST_TERMS / max(terms, 1) / len(proposals)), _LEAST_POWER, _MOST_POWER))

    def student(centre: FloatArray, root: FloatArray) -> FloatArray:
        levels = stats.qmc.Sobol(size + 1, seed=rng).random_base2(power).clip(1e-12, 1 - 1e-12)
        scores = special.ndtri(levels[:, 1:]) * np.sqrt(_DEGREES / special.chdtri(_DEGREES, levels[:, :1]))
        return np.asarray(centre + scores @ root.T)

    points = np.vstack([student(*proposal) for proposal in proposals])
    proposed = [
        -(_DEGREES + size) / 2 * np.log1p((((points - centre) @ np.linalg.inv(root).T) ** 2).sum(axis=1) / _DEGREES)
        - np.log(np.diag(root)).sum()
        for centre, root in proposals
    ]
    with np.errstate(all="ignore"):
        pieces = np.array_split(points, min(len(points) * terms // _TERMS_AT_ONCE + 1, len(points)))
        logs = np.concatenate([log_density(piece) for piece in pieces]) - special.logsumexp(proposed, axis=0)
    weights = special.softmax(np.where(np.isfinite(logs), logs, -np.inf))
    return Pool(points[weights > 0], weights[weights > 0])
