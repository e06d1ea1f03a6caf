"""Ranked nodes (Corrigan and Luraschi 2013, 7.6) and noisy-OR."""

from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions import special
from causalrisk.model.conditions import Case, mentioned

FUNCTIONS = ("wmean", "wmin", "wmax", "mixminmax")
POINTS = 5
"""The evenly spaced points, ends included, that stand for each state of a parent."""


@dataclass(frozen=True)
class Ranked:
    """States cut [0, 1] evenly. The child is a normal around a function of its parents, truncated to [0, 1]."""

    function: str
    parents: tuple[str, ...]
    weights: tuple[float, ...]
    """One for each parent; for `mixminmax`, those of the minimum and the maximum."""
    reversed: frozenset[str]
    variance: float

    def centre(self, x: FloatArray) -> FloatArray:
        """The normal's mean, where the first axis of x runs over the parents, already reversed."""
        weights = np.reshape(self.weights, (-1, *[1] * (x.ndim - 1)))
        if self.function == "wmean":
            return np.asarray((weights * x).sum(axis=0) / weights.sum())
        if self.function == "mixminmax":
            return np.asarray((weights[0] * x.min(axis=0) + weights[1] * x.max(axis=0)) / weights.sum())
        each = ((weights - 1) * x + x.sum(axis=0)) / (weights + len(x) - 1)
        return np.asarray(each.min(axis=0) if self.function == "wmin" else each.max(axis=0))

    def chances(self, centre: FloatArray, states: int) -> FloatArray:
        """The chance of each of the child's states, along a new last axis."""
        z = (np.linspace(0, 1, states + 1) - centre[..., None]) / np.sqrt(self.variance)
        side = np.where(z[..., 1:] + z[..., :-1] > 0, -1, 1)  # the nearer tail keeps the digits of a rare state
        chances = side * (special.ndtr(side * z[..., 1:]) - special.ndtr(side * z[..., :-1]))
        return np.asarray(chances / chances.sum(axis=-1, keepdims=True))


@dataclass(frozen=True)
class NoisyOr:
    """Each cause that is present brings about the second state with its own chance, and so does the leak."""

    leak: float
    causes: tuple[Case[float], ...]

    @property
    def parents(self) -> tuple[str, ...]:
        return mentioned(self.causes)
