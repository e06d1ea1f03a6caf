"""What either method reports of one loss or total."""

from collections.abc import Callable
from dataclasses import dataclass, fields

from causalrisk.distributions import Amount, Array


@dataclass(frozen=True)
class Figures:
    var: float
    es: float
    error: float
    """The relative error of `var`: numerical, or half the width of the simulator's 95% interval."""
    simulated_mean: float | None = None
    """The mean of the same simulated years. None for an exact figure."""
    gap_from: float | None = None
    """Where a level falls on a gap in the amounts: the gap's foot. `var` is then its top."""
    interval: tuple[float, float] | None = None
    """The simulator's 95% interval for `var`."""
    es_is_rough: bool = False
    """Whether the simulated years hold too few of the largest losses to tell `es`."""

    @property
    def method(self) -> str:
        return "exact" if self.simulated_mean is None else "simulation"


@dataclass(frozen=True)
class LossDistribution:
    mean: float
    figures: Callable[[float], Figures]
    """The figures at a confidence level."""
    threshold: Callable[[float], float]
    """A quantile so sharp that the chance beyond it meets the tolerance too."""
    exceedance: Callable[[float], float]
    """The chance of a loss above an amount."""
    quantiles: Callable[[Array], Array]
    """Many quantiles at once, well enough to draw."""
    rough_exceedance: Callable[[Array], Array]
    """The chances above many amounts, each to within the tolerance in absolute terms."""
    table: Callable[[], Amount]
    """The whole distribution, to draw from."""


QUESTIONS = tuple(field.name for field in fields(LossDistribution))[1:]
