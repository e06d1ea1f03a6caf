"""A loss as the engine takes it: one law for each combination of its parents."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.distributions import Amount, Array, Count


@dataclass(frozen=True)
class CompoundDistribution:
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
    compounds: tuple[CompoundDistribution, ...]
    error: float = 0.0
    """The relative error of laws that had to be tabulated."""

    def weights(self, joint: Array) -> Array:
        """The chance of each law, from the joint chances of the parents."""
        return np.bincount(self.which.ravel(), np.ravel(joint), len(self.compounds))

    @cached_property
    def means(self) -> Array:
        return np.array([compound.expected() for compound in self.compounds])

    @cached_property
    def events(self) -> Array:
        """The mean number of events that cost or gain something."""
        return np.array(
            [compound.count.expected() * (1 - compound.severity.chance_of(0.0)) for compound in self.compounds]
        )

    def mean(self, weights: Array) -> float:
        return float(weights[weights > 0] @ self.means[weights > 0])
