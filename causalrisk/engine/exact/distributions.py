"""The exact back end's loss distributions: of a sum, and of a sum known to lie in a range."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Amount
from causalrisk.distributions.derived import Restricted
from causalrisk.engine.backend import Figures
from causalrisk.engine.compound.inversion import Inversion
from causalrisk.engine.compound.tabulate import tabulate
from causalrisk.engine.exact.conditioned import Conditioned, Event
from causalrisk.engine.exact.curve import smooth_quantiles
from causalrisk.engine.settings import NeedsSimulation

TOO_UNEVEN = "the amounts differ too much in size for one grid"
UNUSABLE_ERROR = 0.1
"""A chance that is out by more than this share of itself is left to the simulator."""
_THRESHOLD_ROUNDS = 3
"""A quantile moves to the grid that its own tail is read from. It has crossed to another grid at most twice."""
_ROUNDING = 1e-12
"""The absolute error of a tabulated chance."""
_LOW_END_SHARE = 1e-2
"""A table resolves the low amounts down to this share of the chance of the range, so that its low quantiles hold."""

WithNetworkError = Callable[[float, Figures], Figures]
"""Adds, to the figures at a level, the error that the network's own tables and bins bring."""


@dataclass(frozen=True)
class SumDistribution:
    inversion: Inversion
    with_network_error: WithNetworkError

    @property
    def mean(self) -> float:
        return self.inversion.mean

    def figures(self, level: float) -> Figures:
        return self.with_network_error(level, self.inversion.figures(level))

    def threshold(self, level: float) -> float:
        """The quantile on the very contour or grid that the chance beyond it will be read from."""
        if settled := self.inversion.settled(level):
            return settled.var
        total = self.inversion.grid
        value = total.figures(level).var
        for _ in range(_THRESHOLD_ROUNDS):
            lattice = total.cut(value, True).lattice
            if lattice is None and 0 < value < total.ceiling:
                lattice = total.lattice(total.refinement(value).grids[-1])
            found = lattice.quantile(1 - level) if lattice else None
            if found is None or found[0] == value:
                break
            value = found[0]
        tail = total.cut(value, True)
        if tail.error > UNUSABLE_ERROR * min(level, 1 - level) or (tail.above == 0 and value < total.ceiling):
            raise NeedsSimulation(TOO_UNEVEN)
        return value

    def exceedance(self, amount: float) -> float:
        return self.inversion.tail(amount, True).above

    def quantiles(self, levels: FloatArray) -> FloatArray:
        smooth = smooth_quantiles(self.inversion, levels)
        return self.inversion.grid.quantiles(levels) if smooth is None else smooth

    def rough_exceedance(self, amounts: Sequence[float]) -> FloatArray:
        return np.array([self.inversion.tail(amount, True, within=1.0).above for amount in amounts])

    def table(self) -> Amount:
        return tabulate(self.inversion.grid)[0]


@dataclass(frozen=True)
class RangeDistribution:
    """A sum given that it lies in a range: its whole distribution is tabulated, and then cut to the range."""

    network: Conditioned
    event: Event
    with_network_error: WithNetworkError

    @cached_property
    def mean(self) -> float:
        return sum(self.network.within(self.event, means=True)[1].values())

    @cached_property
    def _narrowed(self) -> tuple[Restricted, float]:
        rarest_low = _LOW_END_SHARE * min(1 - self.event.high.above, 0.1)
        table, error = tabulate(self.network.total(self.event.losses).grid, rarest_low)
        return Restricted(table, self.event.range), max(error, self.network.error)

    def _on_the_table(self, level: float) -> Figures:
        """ES = VaR + E[(X - VaR)+] / (1 - level)."""
        (amount, error), event = self._narrowed, self.event
        if amount.chance <= 0:
            raise NeedsSimulation("the range is too narrow for the exact engine's grids")
        var = float(amount.quantile(level))
        es = var + max(float(amount.expected() - amount.limited_mean(var)), 0) / (1 - level)
        rarest = min(event.high.above + event.chance * (1 - level), 1 - event.low.above + event.chance * level)
        return Figures(var, min(es, event.range.high), max(error, _ROUNDING / rarest if error else 0.0))

    def figures(self, level: float) -> Figures:
        return self.with_network_error(level, self._on_the_table(level))

    def threshold(self, level: float) -> float:
        return self._on_the_table(level).var

    def exceedance(self, amount: float) -> float:
        return float(self.table().survival(amount))

    def quantiles(self, levels: FloatArray) -> FloatArray:
        return self.table().quantile(levels)

    def rough_exceedance(self, amounts: Sequence[float]) -> FloatArray:
        return self.table().survival(np.array(amounts))

    def table(self) -> Amount:
        return self._narrowed[0]
