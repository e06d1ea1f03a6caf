"""The classical ways to the quantile of one compound loss (Shevchenko 2009, 5.2 and 5.3), to set beside the engine's.

Both take the laws that the loss may follow, with their chances, and share no code with the Fourier transform.
"""

import math
from collections.abc import Sequence

import numpy as np

from causalrisk.distributions import Array, Count
from causalrisk.distributions.counts import Binomial, NegativeBinomial, Poisson, ZeroModified
from causalrisk.engine.compound.distribution import CompoundDistribution

CompoundMixture = Sequence[tuple[CompoundDistribution, float]]

_MOST_COMPOUNDS = 60
_STEPS = 2**18
"""Of the recursion, shared among the laws."""
_HUGE = 1e200


def _ratios(count: Count) -> tuple[float, float] | None:
    """Panjer's a and b, with P(n) = (a + b / n) P(n - 1). The recursion is unstable for a binomial with a large p."""
    match count:
        case ZeroModified(base):
            return _ratios(base)
        case Poisson(rate):
            return 0.0, rate
        case NegativeBinomial(mean, size):
            return mean / (mean + size), (size - 1) * mean / (mean + size)
        case Binomial(trials, p) if p <= 0.5:
            return -p / (1 - p), (trials + 1) * p / (1 - p)
    return None


def are_compound(compounds: CompoundMixture) -> bool:
    """Whether the classical methods apply: a few laws of several events, and no gains."""
    usable = all(_ratios(compound.count) and compound.severity.survival(-1e-300) >= 1 for compound, _ in compounds)
    return usable and len(compounds) <= _MOST_COMPOUNDS and any(compound.count.most() > 1 for compound, _ in compounds)


def panjer(compounds: CompoundMixture, level: float, about: float) -> float | None:
    """The quantile on a grid that reaches a little past `about`. None if it lies beyond."""
    points = min(_STEPS // len(compounds), 2**15)
    if not (step := 1.25 * about / points) > 0:
        return None
    below = np.cumsum(sum(chance * _masses(compound, step, points) for compound, chance in compounds))
    return float(np.searchsorted(below, level) * step) if below[-1] >= level else None


def _masses(compound: CompoundDistribution, step: float, points: int) -> Array:
    """The recursion starts from 1 and carries its scale as a logarithm, since the chance of no loss may underflow."""
    a, b = _ratios(compound.count) or (0.0, 0.0)
    sizes = -np.diff(np.diff(compound.severity.limited_mean(step * np.arange(points + 1))) / step, prepend=1.0)
    plain, weighted = a * sizes[::-1].copy(), b * (sizes * np.arange(points))[::-1].copy()
    masses, divisor = np.zeros(points), 1 - a * sizes[0]
    masses[0] = 1
    log_scale = (a + b) / a * (math.log1p(-a) - math.log(divisor)) if a else b * (sizes[0] - 1)
    for n in range(1, points):
        earlier = masses[:n]
        masses[n] = (weighted[-n - 1 : -1] @ earlier / n + (plain[-n - 1 : -1] @ earlier if a else 0)) / divisor
        if masses[n] > _HUGE:
            masses[: n + 1] = np.where(np.abs(masses[: n + 1]) > 1e-50, masses[: n + 1], 0) / _HUGE
            log_scale += math.log(_HUGE)
    weight = compound.count.weight if isinstance(compound.count, ZeroModified) else 1.0
    masses *= weight * math.exp(log_scale)
    masses[0] += 1 - weight
    return masses


def single_loss(compounds: CompoundMixture, level: float) -> tuple[float, float | None]:
    """The loss that one event passes as often as the year passes its VaR, and that plus the year's other events.

    The correction is the mean severity times E[N (N - 1)] / E[N], which is the rate for a Poisson count.
    """
    from scipy.optimize import brentq

    active = [(compound, chance) for compound, chance in compounds if compound.count.expected()]

    def passing(x: float) -> Array:
        return np.array(
            [chance * compound.count.expected() * compound.severity.survival(x) for compound, chance in active]
        )

    events = sum(chance * compound.count.expected() for compound, chance in active)
    if passing(0.0).sum() <= 1 - level:
        return 0.0, None
    top = max(float(compound.severity.quantile(1 - (1 - level) / events / 2)) for compound, _ in active)
    alone = float(
        brentq(lambda x: passing(x).sum() - (1 - level), 0, top * (1 + 1e-9), xtol=1e-300, rtol=1e-12, maxiter=2000)
    )
    ratios = [_ratios(compound.count) or (0.0, 0.0) for compound, _ in active]
    others = [
        (2 * a + b) / (1 - a) * compound.severity.expected()
        for (a, b), (compound, _) in zip(ratios, active, strict=True)
    ]
    if not np.isfinite(others).all():
        return alone, None
    return alone, alone + float(np.average(others, weights=passing(alone * (1 - 1e-9))))
