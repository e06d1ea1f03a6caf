"""What every back end answers: the two Protocols, and the figures of a loss."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Amount
from causalrisk.errors import Notice


@dataclass(frozen=True)
class Figures:
    """Value at risk and expected shortfall at one level."""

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


class LossDistribution(Protocol):
    """The annual amount of one loss or total. Each figure is computed when it is asked for."""

    @property
    def mean(self) -> float: ...

    def figures(self, level: float) -> Figures:
        """The figures at a confidence level."""

    def threshold(self, level: float) -> float:
        """A quantile so sharp that the chance beyond it meets the tolerance too."""

    def exceedance(self, amount: float) -> float:
        """P(loss > amount)."""

    def quantiles(self, levels: FloatArray) -> FloatArray:
        """Many quantiles at once, well enough to draw."""

    def rough_exceedance(self, amounts: Sequence[float]) -> FloatArray:
        """The chances above many amounts, each to within the tolerance in absolute terms."""

    def table(self) -> Amount:
        """The whole distribution, to draw from."""


class Backend(Protocol):
    """A model under one body of evidence. The exact back end may refuse any question with `NeedsSimulation`."""

    def log_probability(self) -> float:
        """Of the evidence. Minus infinity where it is impossible."""

    def error(self) -> float:
        """The relative error in the probability of the evidence."""

    def roughness(self, what: str) -> list[Notice]:
        """A warning about `what`, if the probability of the evidence is not to be relied on."""

    def posteriors(self) -> Mapping[str, FloatArray]:
        """The chance of each state of each driver."""

    def joint(self, drivers: Sequence[str]) -> FloatArray:
        """The joint posterior of drivers that each have several states, an axis for each."""

    def quantity_means(self) -> Mapping[str, float]: ...

    def means(self, target: str) -> Mapping[str, float]:
        """The mean of each loss in the target."""

    def events_and_means(self) -> Mapping[str, tuple[float, float]]:
        """For each loss, its mean number of events that cost or gain something, and its mean."""

    def doubts(self, targets: Sequence[str]) -> list[Notice]:
        """What may be wrong with the targets' figures beyond their stated errors."""

    def distribution(self, target: str, beside: Sequence[str] = ()) -> LossDistribution:
        """`beside` names the targets that are about to be asked for too, which may share the work."""
