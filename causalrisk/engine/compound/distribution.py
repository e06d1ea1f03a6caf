"""A loss as the engine takes it: one law for each combination of its parents."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.distributions import Amount, Array, Count


@dataclass(frozen=True)
class Law:
    """A year's loss: the sum of `count` independent amounts of `severity`."""

    count: Count
    severity: Amount

    def expected(self) -> float:
        events = float(self.count.expected())
        return events * float(self.severity.expected()) if events else 0.0


@dataclass(frozen=True, eq=False)
class LossFactor:
    which: Array
    """The position in `laws` for each combination of the parents' states."""
    laws: tuple[Law, ...]
    error: float = 0.0
    """The relative error of laws that had to be tabulated."""

    def weights(self, joint: Array) -> Array:
        """The chance of each law, from the joint chances of the parents."""
        return np.bincount(self.which.ravel(), np.ravel(joint), len(self.laws))

    @cached_property
    def means(self) -> Array:
        return np.array([law.expected() for law in self.laws])

    @cached_property
    def events(self) -> Array:
        """The mean number of events that cost or gain something."""
        return np.array([law.count.expected() * (1 - law.severity.chance_of(0.0)) for law in self.laws])

    def mean(self, weights: Array) -> float:
        return float(weights[weights > 0] @ self.means[weights > 0])
