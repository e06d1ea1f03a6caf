"""The network under interventions and weights: its posteriors, its sums, and its joint chances with a range."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray
from causalrisk.distributions import ONCE, Range
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.derived import Restricted
from causalrisk.engine.compound.distribution import Combine, CompoundDistribution, LossFactor
from causalrisk.engine.compound.fft import TailProbability
from causalrisk.engine.compound.inversion import Inversion, Tail
from causalrisk.engine.compound.tabulate import annual_amount
from causalrisk.engine.elimination.local import local_sum
from causalrisk.engine.elimination.order import Scope
from causalrisk.engine.elimination.passes import Passes, Transforms
from causalrisk.engine.elimination.rescaled import RescaledPasses, rescaling_memory
from causalrisk.engine.factors.insurance import MOST_TABULATED
from causalrisk.engine.factors.network import Network
from causalrisk.engine.settings import NeedsSimulation, Settings
from causalrisk.model.evidence import Evidence, Likelihood

_KEPT_POINTS = 100_000
"""Fourier points whose transforms by state are kept: all the grids of a usual figure."""
_UNSEEN = 1e-13
"""The chance of a range below this is rounding in a table."""
_ROUNDING = 1e-12
"""The absolute error of a tabulated chance."""
_SMALL_PART = 0.25
"""A sum of more than this share of the losses spans so much of the network that it needs a plan of its own."""
_UNDERFLOW = -600.0
"""Below this log-probability a state may have underflowed that later findings made likely."""


@dataclass(frozen=True)
class Event:
    """A sum of losses lying in a range, as the tail probabilities at its two ends."""

    losses: tuple[str, ...]
    range: Range
    low: Tail
    high: Tail

    @property
    def chance(self) -> float:
        return max(self.low.above - self.high.above, 0.0)


class Conditioned:
    def __init__(self, network: Network, evidence: Evidence, settings: Settings) -> None:
        """Ranges here are of quantities or single losses. That of a loss weighs its parents and narrows its amounts."""
        self.network, self.settings = network, settings
        network.program(settings.memory)
        weights, tables = [np.ones(size) for size in network.sizes], network.tables.copy()
        for item in evidence.do:
            index = network.number[item.name]
            tables[index] = np.broadcast_to(np.squeeze(item.chances), tables[index].shape)
        for finding in evidence.given:
            if isinstance(finding, Likelihood):
                weights[network.number[finding.name]] *= finding.weights
        for number in network.large_events.values():
            weights[number][0] = 0
        self.losses = dict(network.losses(evidence.view, settings.tolerance))
        self.error = max((loss.error for loss in self.losses.values()), default=0.0)
        self._chances = {name: np.ones(loss.which.shape) for name, loss in self.losses.items()}
        self._restricted = evidence.ranges().keys() & self.losses.keys()
        for name, span in evidence.ranges().items():
            if name in self._restricted:
                self._restrict(name, span)
            else:
                weights[network.number[name]] *= network.continuous.bins[name].meeting(span)
        self._inputs = [*map(np.squeeze, weights), *tables]
        self.rescaled = False
        self._passes: dict[tuple[frozenset[str], Scope], Passes] = {}
        self._totals: dict[tuple[str, ...], Inversion] = {}
        if self.passes().log_weight < _UNDERFLOW:
            if rescaling_memory(network.plan()) <= settings.memory:
                self.rescaled, self._passes = True, {}
            elif self.passes().log_weight > -math.inf:
                raise NeedsSimulation("the findings are too unlikely together to compute with on so wide a network")
        self.log_probability = self.passes().log_weight

    @property
    def has_ranges(self) -> bool:
        """Whether ranges of single losses have been taken into the network."""
        return bool(self._restricted)

    def _restrict(self, name: str, span: Range) -> None:
        loss = self.losses[name]
        if sum(compound.count.most() > 1 for compound in loss.compounds) > MOST_TABULATED:
            raise NeedsSimulation(f"'{name}' has too many different distributions to condition on exactly")
        amounts, errors = zip(*(annual_amount(compound, self.settings) for compound in loss.compounds), strict=True)
        narrowed = [Restricted(amount, span) for amount in amounts]
        chances = np.array([amount.chance if amount.chance > _UNSEEN else 0.0 for amount in narrowed])
        compounds = (
            CompoundDistribution(ONCE, amount if chance else Fixed(0.0))
            for amount, chance in zip(narrowed, chances, strict=True)
        )
        self.losses[name] = LossFactor(loss.which, tuple(compounds))
        self._chances[name] = np.asarray(chances[loss.which])
        self.error = max(self.error, *errors, _ROUNDING / chances.max() if any(errors) and chances.any() else 0.0)

    def passes(self, summed: Sequence[str] = (), together: Scope = ()) -> Passes:
        if (key := (frozenset(summed), together)) not in self._passes:
            losses = [
                self._chances[name][..., None] + 0j if name in key[0] else self._chances[name] for name in self.losses
            ]
            ones = [np.ones(()), *([np.ones(self.network.variables.shape(together))] if together else [])]
            inputs = [*self._inputs, *losses, *ones]
            program = self.network.program(memory := self.settings.memory, *key)
            self._passes[key] = RescaledPasses(program, inputs, memory) if self.rescaled else Passes(program, inputs)
        return self._passes[key]

    def _wanted(self, together: Scope) -> list[int]:
        """The input that gives the joint of `together`, or else those of every variable."""
        return [len(self._inputs) + len(self.losses) + 1] if together else list(range(len(self.network.sizes)))

    @cached_property
    def _posteriors(self) -> dict[int, FloatArray]:
        return self.passes().joint({*self._wanted(()), *self.network.loss_input.values()})

    def joint(self, together: Scope = ()) -> list[FloatArray]:
        """The joint posterior of `together`, or else the posterior of every variable."""
        wanted = self._wanted(together)
        found = self.passes((), together).joint(wanted) if together else self._posteriors
        return [found[index] for index in wanted]

    def compound_chances(self, name: str) -> FloatArray:
        return self.losses[name].weights(self._posteriors[self.network.loss_input[name]])

    def mean(self, name: str) -> float:
        return self.losses[name].mean(self.compound_chances(name))

    def transforms(self, names: Sequence[str], rows: Sequence[ComplexArray]) -> Transforms:
        transforms = {}
        for name, its_rows in zip(names, rows, strict=True):
            loss = self.losses[name]
            if name in self._restricted:
                chances = np.zeros(len(loss.compounds))
                chances[loss.which] = self._chances[name]
                its_rows = its_rows * chances[:, None]
            transforms[self.network.loss_input[name]] = loss.which, its_rows
        return transforms

    def by_state(
        self, names: tuple[str, ...], imposed: bool
    ) -> Callable[[Sequence[ComplexArray]], dict[int, ComplexArray]] | None:
        """From the rows of these losses to their sum's transform with each variable in each state, observed or
        imposed, weighted by how likely that makes the evidence. None where one pass for each state is cheaper."""
        passes, count = self.passes(names), len(self.network.sizes)
        drivers = [self.network.number[name] for name in self.network.model.drivers]
        if self.rescaled or passes.program.plan.plain_work > len(drivers) * passes.program.plan.fourier_work:
            return None
        known: dict[int, tuple[Sequence[ComplexArray], dict[int, ComplexArray]]] = {}

        def by_state_at(rows: Sequence[ComplexArray]) -> dict[int, ComplexArray]:
            if id(rows) not in known:
                adjoints = passes.adjoints(
                    self.transforms(names, rows), [number + count * imposed for number in drivers]
                )
                found = {
                    index % count: adjoint.reshape(-1, self.network.sizes[index % count], adjoint.shape[-1]).sum(axis=0)
                    for index, adjoint in adjoints.items()
                }
                if sum(kept[0][0].shape[1] for kept in known.values()) > _KEPT_POINTS:
                    known.clear()
                known[id(rows)] = rows, found
            return known[id(rows)][1]

        return by_state_at

    def use_transform(self, names: tuple[str, ...], combine: Combine) -> None:
        """Take the transform of a sum from elsewhere, instead of from passes of this network."""
        losses, weights = tuple(self.losses[name] for name in names), [self.compound_chances(name) for name in names]
        self._totals[names] = Inversion(
            losses, weights, combine, self.network.plan(frozenset(names)).fourier_work, self.settings
        )

    def total(self, names: tuple[str, ...]) -> Inversion:
        if names not in self._totals:
            losses, weights = (
                tuple(self.losses[name] for name in names),
                [self.compound_chances(name) for name in names],
            )
            if len(names) == 1:
                total = Inversion(losses, weights, lambda rows: weights[0] @ rows[0], len(weights[0]), self.settings)
            else:
                transform, work = self._summing(names)
                total = Inversion(
                    losses, weights, lambda rows: transform(self.transforms(names, rows)), work, self.settings
                )
            self._totals[names] = total
        return self._totals[names]

    def _summing(self, names: tuple[str, ...]) -> tuple[Callable[[Transforms], ComplexArray], int]:
        """The way to a sum's transform, and its multiplications a point."""
        is_part = len(names) <= _SMALL_PART * len(self.losses) and not self.rescaled
        if is_part and (local := local_sum(self.passes(), [self.network.loss_input[name] for name in names])):
            return local.transform, local.work
        passes = self.passes(names)
        return passes.transform, passes.program.plan.fourier_work

    def event(self, names: tuple[str, ...], span: Range) -> Event:
        total = self.total(names)

        def between(tail: Callable[[float, bool, float | None], Tail], within: float | None = None) -> Event:
            low = tail(span.low, not span.with_low, within) if span.low > -math.inf else TailProbability(1.0)
            high = tail(span.high, span.with_high, within) if span.high < math.inf else TailProbability(0.0)
            return Event(names, span, low, high)

        if span.empty:
            return Event(names, span, TailProbability(0.0), TailProbability(0.0))
        event = between(total.tail)
        if not -math.inf < span.low <= span.high < math.inf:
            return event
        if not event.chance:  # a contour does not see a light atom, which may be all that the range holds
            event = between(total.grid.cut)
        narrow = event.chance and event.low.error + event.high.error > self.settings.tolerance * event.chance
        return between(total.tail, event.chance / 2) if narrow and span.low < span.high else event

    def within(
        self, event: Event, together: Scope = (), means: bool = False
    ) -> tuple[list[FloatArray], dict[str, float]]:
        """`joint`, given the event. With `means`, also the mean of each of its losses, given the event."""
        span = event.range
        low = self._up_to(event, event.low, span.low, not span.with_low, together, means)
        high = self._up_to(event, event.high, span.high, span.with_high, together, means)
        joint = [np.maximum(upper - lower, 0) for lower, upper in zip(low[0], high[0], strict=True)]
        return [part / part.sum() for part in joint], {
            name: (high[1][name] - low[1][name]) / event.chance for name in low[1]
        }

    def _up_to(
        self, event: Event, tail: Tail, x: float, inclusive: bool, together: Scope, means: bool
    ) -> tuple[list[FloatArray], dict[str, float]]:
        """Joint chances and partial means over the years whose sum is up to x."""
        names, wanted = event.losses, self._wanted(together)
        sized = names if means else ()
        if isinstance(tail, TailProbability) and tail.lattice is None and tail.above == 0:
            return self.joint(together), {name: self.mean(name) for name in sized}
        inputs = [self.network.loss_input[name] for name in sized]
        found: dict[int, FloatArray] = dict.fromkeys([*wanted, *inputs], np.zeros(()))
        for term in self.total(names).terms_up_to(x, inclusive, tail, event.chance, means):
            instead = self.transforms(names, term.by_amount) if term.by_amount else {}
            rows, passes = self.transforms(names, term.rows), self.passes(names, together)
            for index, value in passes.joint_with_range(rows, term.cotangent, wanted, instead).items():
                found[index] = found[index] + value
        return [found[index] for index in wanted], {n: float(found[i]) for n, i in zip(sized, inputs, strict=True)}
