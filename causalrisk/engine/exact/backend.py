"""The exact engine's answers under one body of evidence.

One range of a sum of losses is taken by the reverse pass. Ranges of single losses can also be taken into the
network itself. Anything more needs the joint distribution of two sums, and goes to the simulator.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Range
from causalrisk.engine.backend import Figures, LossDistribution
from causalrisk.engine.compound.distribution import CompoundDistribution
from causalrisk.engine.dependence import require_apart_from_large_events, require_conditional_independence
from causalrisk.engine.exact.by_state import SumInState, sums_by_state
from causalrisk.engine.exact.certain_events import ShiftedDistribution, certain_amount, range_less
from causalrisk.engine.exact.conditioned import Conditioned, Event
from causalrisk.engine.exact.distributions import TOO_UNEVEN, UNUSABLE_ERROR, RangeDistribution, SumDistribution
from causalrisk.engine.factors.network import network_of
from causalrisk.engine.settings import BINNED_TOLERANCE, NeedsSimulation, Settings
from causalrisk.errors import Notice
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, InRange, Likelihood
from causalrisk.model.model import causes_of, losses_in
from causalrisk.results import digits

_Losses = tuple[str, ...]
_Condition = Callable[[Evidence, float], Conditioned]
_COARSER = 0.6
"""The error of binning is judged against a network with this share of the bins."""
_FAR_SHARE = 1e-3
"""Findings that put this much on a quantity's last, unresolved bins reach a 99.9% figure."""
_NEGLIGIBLE = 1e-6
"""An absolute error in the chance of a range that no simulation would better."""
_KEPT_NETWORKS = 4
"""Related questions alternate between the evidence with and without a range, each on fine and on coarse bins."""
_UNSETTLED = 0.1
"""A figure that moves by more than this between the two may be out many times over, as where amounts offset."""


class ExactBackend:
    def __init__(
        self,
        model: Model,
        evidence: Evidence,
        settings: Settings,
        related: "ExactBackend | None" = None,
        fineness: float = 1.0,
    ) -> None:
        """A `related` instance, on the same model and settings, shares its work."""
        self.model, self.evidence, self.settings, self.fineness = model, evidence, settings, fineness
        self._with_means: tuple[list[FloatArray], dict[str, float]] | None = None
        self._ranges: dict[_Losses, Range] = {}
        for name, span in evidence.ranges().items():
            if name not in model.quantities:
                losses = self._losses(name)
                self._ranges[losses] = self._ranges.get(losses, Range()) & range_less(span, self.certain(losses))
        self._condition: _Condition = (
            related._condition if related else lru_cache(maxsize=_KEPT_NETWORKS)(partial(_condition, model, settings))
        )

    @cached_property
    def _coarser(self) -> "ExactBackend | None":
        binned = self.model.quantities and self.fineness == 1
        return ExactBackend(self.model, self.evidence, self.settings, self, _COARSER) if binned else None

    def _losses(self, target: str) -> _Losses:
        return tuple(sorted(losses_in(self.model, target)))

    def certain(self, losses: Iterable[str]) -> float:
        """What imposed events add to these losses. The network, and the ranges that it is given, leave that out."""
        return math.fsum(certain_amount(self.model.losses[name], self.evidence.view) for name in losses)

    def require_conditional_independence(self, losses: Sequence[str] = ()) -> None:
        asked = {*losses, *(name for group in self._ranges for name in group)}
        require_conditional_independence(self.model, asked, self.evidence.view)
        require_apart_from_large_events(self.model, asked, self.evidence.large_events())

    def _apart_from(self, focus: _Losses) -> Conditioned:
        """The network under all the evidence but a range of the sum in focus."""
        others = {losses: span for losses, span in self._ranges.items() if losses != focus}
        if any(len(losses) > 1 for losses in others):
            raise NeedsSimulation(
                "a range of one total and a question about another loss or total need their joint distribution"
            )
        given = [f for f in self.evidence.given if f.name in self.model.drivers or f.name in self.model.quantities]
        given += self.evidence.large_events()
        given += [InRange(name, span) for (name,), span in others.items()]
        return self._condition(replace(self.evidence, given=tuple(given)), self.fineness)

    @cached_property
    def _main(self) -> tuple[Conditioned, Event | None]:
        self.require_conditional_independence()
        focus = max(reversed(self._ranges), key=len, default=())
        network = self._apart_from(focus)
        event = network.event(focus, self._ranges[focus]) if focus and network.log_probability > -math.inf else None
        if event and event.low.error + event.high.error > max(UNUSABLE_ERROR * event.chance, _NEGLIGIBLE):
            raise NeedsSimulation(TOO_UNEVEN)
        return network, event

    @property
    def main(self) -> tuple[Conditioned, Event | None]:
        """The network under all the evidence but the widest sum's range, and that range."""
        return self._main

    def log_probability(self) -> float:
        network, event = self._main
        return network.log_probability + (0 if event is None else math.log(event.chance) if event.chance else -math.inf)

    def error(self) -> float:
        """The relative error in the probability of the evidence."""
        network, event = self._main
        error = network.error + ((event.low.error + event.high.error) / event.chance if event and event.chance else 0.0)
        if self._coarser and self.log_probability() > -math.inf:
            error += abs(math.expm1(min(self._coarser.log_probability() - self.log_probability(), 10)))
        return error

    @property
    def tolerance(self) -> float:
        """The relative error past which a figure comes with a warning."""
        return max(self.settings.tolerance, BINNED_TOLERANCE * bool(self.model.quantities))

    def roughness(self, what: str) -> list[Notice]:
        """A range has two ends, each of which may use up the tolerance."""
        rough = self.error() > 2 * self.tolerance
        return [Notice(f"{what} could only be computed to {digits.error(self.error())}.", "accuracy")] if rough else []

    @cached_property
    def _every_posterior(self) -> list[FloatArray]:
        network, event = self._main
        found = (self._with_means or network.within(event))[0] if event else network.joint()
        possible = [np.atleast_1d(after * (before > 0)) for before, after in zip(network.joint(), found, strict=True)]
        return [chances / chances.sum() for chances in possible]

    def posteriors(self) -> Mapping[str, FloatArray]:
        return {name: self._every_posterior[self._main[0].network.number[name]] for name in self.model.drivers}

    def quantity_means(self) -> Mapping[str, float]:
        network, means = self._main[0].network, {}
        for name in self.model.quantities:
            bins, chances = network.continuous.bins[name], self._every_posterior[network.number[name]]
            means[name] = math.inf if bins.endless and chances[-1] else float(chances @ bins.centres)
        return means

    def quantity_points(self, name: str, levels: Sequence[float]) -> list[float]:
        """Quantiles, with each bin's chance spread evenly over it."""
        network = self._main[0].network
        bins, chances = network.continuous.bins[name], self._every_posterior[network.number[name]]
        at = np.searchsorted(up_to := np.cumsum(chances), levels)
        halves = np.where(np.isin(bins.centres[at], list(bins.atoms)), 0, bins.halves[at])
        return list(map(float, bins.centres[at] + halves * (1 - 2 * (up_to[at] - levels) / chances[at])))

    def joint(self, drivers: Sequence[str]) -> FloatArray:
        network, event = self._main
        together = network.network.variables.scope_of(drivers)
        return (network.within(event, together)[0] if event else network.joint(together))[0]

    def means(self, target: str) -> Mapping[str, float]:
        """The mean of each loss in the target."""
        losses, (network, event) = losses_in(self.model, target), self._main
        for name in losses:
            self.require_conditional_independence([name])
        if event and set(losses) <= set(event.losses):
            self._with_means = self._with_means or network.within(event, means=True)
            return {name: self._with_means[1][name] + self.certain([name]) for name in losses}
        network = self._apart_from(())
        return {name: network.mean(name) + self.certain([name]) for name in losses}

    def events_and_means(self) -> Mapping[str, tuple[float, float]]:
        for name in self.model.losses:
            self.require_conditional_independence([name])
        network = self._apart_from(())
        return {
            name: (
                float(network.compound_chances(name) @ loss.events) + len(self.model.losses[name].certain_events),
                network.mean(name) + self.certain([name]),
            )
            for name, loss in network.losses.items()
        }

    def compounds(self, loss: str) -> list[tuple[CompoundDistribution, float]]:
        """The distributions that a loss may follow, with their chances. Empty with a range or an imposed event."""
        self.require_conditional_independence([loss])
        if self.certain([loss]):
            return []
        network = self._main[0]
        pairs = zip(network.losses[loss].compounds, network.compound_chances(loss).tolist(), strict=True)
        return [(compound, chance) for compound, chance in pairs if chance > 0 and not self._ranges]

    def draw_shares(self, target: str, span: Range, losses: Sequence[str]) -> list[FloatArray]:
        """For each of these losses, the chance of each of its draws, given that the target lies in a range."""
        network = self._apart_from(names := self._losses(target))
        if not (event := network.event(names, range_less(span, self.certain(names)))).chance:
            return []
        chances, selectors = network.within(event)[0], (network.network.planned[name].selector for name in losses)
        return [chances[selector] for selector in selectors if selector is not None]

    def doubts(self, targets: Sequence[str]) -> list[Notice]:
        network = self._main[0].network
        heavy = [
            f"the mean and shortfall of '{name}' rest on a far tail of its quantities, and may be much larger or "
            "infinite."
            for name in dict.fromkeys(loss for target in targets for loss in losses_in(self.model, target))
            if network.planned[name].heavy_tailed
        ]
        pushed = [
            f"the findings push '{name}' so far into its tail that figures which rest on it may be too low."
            for name, far in network.far_tails.items()
            if self.evidence.ranges() and self._every_posterior[network.number[name]][far].sum() > _FAR_SHARE
        ]
        return [Notice(words, "tail") for words in (*heavy, *pushed)]

    def distribution(self, target: str, beside: Sequence[str] = ()) -> LossDistribution:
        found, shift = self._in_network(target), self.certain(self._losses(target))
        return ShiftedDistribution(found, shift) if shift else found

    def _in_network(self, target: str) -> LossDistribution:
        self.require_conditional_independence(losses := self._losses(target))
        network = self._apart_from(losses)
        with_error = partial(self._with_network_error, target, network)
        if losses in self._ranges:
            return RangeDistribution(network, network.event(losses, self._ranges[losses]), with_error)
        return SumDistribution(network.total(losses), with_error)

    def _with_network_error(self, target: str, network: Conditioned, level: float, found: Figures) -> Figures:
        """The error of binning is how far the VaR moves on coarser bins."""
        moved, rough = 0.0, self._coarser
        asked = [target, *(finding.name for finding in self.evidence.given)]
        if (
            rough
            and self.model.quantities.keys() & causes_of(self.model, asked)
            and rough.log_probability() > -math.inf
        ):
            other = rough._in_network(target).figures(level).var
            moved = abs(other - found.var) / (max(abs(found.var), abs(other)) or 1)
        if moved > _UNSETTLED and self.settings.method == "auto" and not self.evidence.ranges():
            raise NeedsSimulation(f"the bins of the quantities are too coarse for '{target}'")
        return replace(found, error=max(found.error, network.error) + moved)

    def sums_by_state(self, target: str, imposed: bool) -> dict[str, dict[int, SumInState]]:
        """Empty with quantities, whose bins are judged state by state, and where the states share no pass."""
        if self.model.quantities or self.certain(self._losses(target)) or not self.sharing(target, imposed):
            return {}
        return sums_by_state(self._main[0], self._losses(target), imposed)

    def sharing(self, target: str, imposed: bool) -> "Callable[[ExactBackend, str, int], None] | None":
        """A function that lets this evidence plus one state of a driver read its transforms off one reverse pass."""
        losses = self._losses(target)
        try:
            self.require_conditional_independence(losses)
        except NeedsSimulation:
            return None
        if self._ranges or len(losses) == 1 or not (transforms := self._main[0].by_state(losses, imposed)):
            return None

        def share(changed: ExactBackend, driver: str, state: int) -> None:
            network, number = changed._main[0], self._main[0].network.number[driver]
            scale = math.exp(self.log_probability() - changed.log_probability())
            own = [f.weights[state] for f in self.evidence.given if isinstance(f, Likelihood) and f.name == driver]
            scale *= 1 if imposed else math.prod(own)
            network.use_transform(losses, lambda rows: transforms(rows)[number][state] * scale)

        return share


def _condition(model: Model, settings: Settings, evidence: Evidence, fineness: float) -> Conditioned:
    observed = tuple((name, span) for name, span in evidence.ranges().items() if name in model.quantities)
    return Conditioned(network_of(model, observed, fineness, evidence.large_events()), evidence, settings)
