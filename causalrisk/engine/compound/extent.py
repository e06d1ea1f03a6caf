"""How far a sum of losses reaches, before any grid is run. `weights` holds each compound distribution's chance."""

import math
from collections.abc import Sequence

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions.counts import Binomial, CountTable
from causalrisk.engine.compound.distribution import OCTAVES, TINY, CompoundDistribution, LossFactor
from causalrisk.engine.compound.grid import lowest

HEADROOM = 1.5
"""A window reaches this far past a rough quantile, since one that falls short wastes its grids."""
_SHARED_CAUSES = 1.2
"""A year with one large event has more than its share of others, so that the approximation runs about this low."""
_RAREST_EVENT = 1e-15
"""About the least chance that can still be taken from 1."""
_BERNSTEIN_VARIANCE, _BERNSTEIN_RANGE = 55, 19
"""About 2 L and 2 L / 3, where exp(-L) = 1e-12 is the chance that is left below the floor."""


def lowest_sum(losses: Sequence[LossFactor]) -> float:
    """Below this the sum has a negligible chance. It is zero unless there are gains."""
    return sum(min(map(_floor, loss.with_gains), default=0.0) for loss in losses)


def _floor(compound: CompoundDistribution) -> float:
    """Bernstein's bound on a year's gains, where it beats the largest gain in every event.

    With gains of mean m a year, each at most b, P(gains > m + sqrt(2 L m b) + 2 L b / 3) <= exp(-L).
    """
    largest, events = -lowest(compound.severity), compound.count.most()
    usual = -events * float(compound.severity.limited_mean(0.0))
    return -min(
        events * largest, usual + math.sqrt(_BERNSTEIN_VARIANCE * max(usual, 0) * largest) + _BERNSTEIN_RANGE * largest
    )


def largest_sum(losses: Sequence[LossFactor], weights: Sequence[FloatArray]) -> float:
    """Finite only if every possible count and severity is bounded."""
    ceiling = 0.0
    for loss, chances in zip(losses, weights, strict=True):
        most = 0.0
        for compound, chance in zip(loss.compounds, chances, strict=True):
            if chance > 0 and compound.count.expected() and (largest := float(compound.severity.quantile(1.0))) > 0:
                events = float(compound.count.trials) if isinstance(compound.count, Binomial) else math.inf
                events = compound.count.most() if isinstance(compound.count, CountTable) else events
                most = max(most, largest * events)
            if math.isinf(most):
                return math.inf
        ceiling += most
    return ceiling


def first_window(losses: Sequence[LossFactor], weights: Sequence[FloatArray], tail: float) -> float:
    """The usual losses plus one large one: the single-loss approximation, with each loss in its likeliest state."""
    usual, large = 0.0, 0.0
    for loss, chances in zip(losses, weights, strict=True):
        compound = loss.compounds[int(np.argmax(chances))]
        events = float(compound.count.expected())
        size = float(compound.severity.quantile(1 - max(tail / max(events, 2 * tail), _RAREST_EVENT)))
        usual += events * abs(float(compound.severity.limited_mean(size)))
        large = max(large, size)
    return HEADROOM * (usual + large) or 1.0


def rough_quantile(losses: Sequence[LossFactor], weights: Sequence[FloatArray], tail: float, mean: float) -> float:
    """The amount that one event of any loss passes with this chance, plus the usual losses (Shevchenko 2009, 5.3)."""
    passing = np.sum([chances @ loss.events_above for loss, chances in zip(losses, weights, strict=True)], axis=0)
    if not passing[0] > tail > passing[-1]:
        return first_window(losses, weights, tail) / HEADROOM
    large = math.exp(np.interp(-math.log(tail), -np.log(np.maximum(passing, TINY)), np.log(OCTAVES)))
    usual = float(passing[large > OCTAVES] @ OCTAVES[large > OCTAVES])  # an upper sum for the limited mean
    return _SHARED_CAUSES * large + min(usual, max(mean, 0.0))
