"""The classical ways to the quantile of one compound loss (Shevchenko 2009, 5.2 and 5.3), to set beside the engine's.

Both take a mixture of compound distributions, and share no code with the Fourier transform.
"""

import math
from collections.abc import Sequence

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Count
from causalrisk.distributions.base import TIE
from causalrisk.distributions.counts import Binomial, NegativeBinomial, Poisson, ZeroModified
from causalrisk.engine.compound.distribution import TINY, CompoundDistribution, has_gains

CompoundMixture = Sequence[tuple[CompoundDistribution, float]]

_MOST_COMPOUNDS = 60
"""With more, each would get under about 4,000 points: too coarse to check a figure by."""
_STEPS = 2**18
"""Of the recursion, shared among the compound distributions, to bound its time."""
_MOST_POINTS = 2**15
"""For one distribution, since the recursion is quadratic in them."""
_REACH = 1.25
"""The grid ends this far past the expected answer, so that a disagreement can show."""
_HUGE = 1e200
"""The masses are scaled down by this on passing it, well before they overflow."""
_DROPPED = 1e-50
"""Masses below this are then set to zero, before they turn into slow subnormal numbers."""
_STABLE_P = 0.5
"""Above this, a binomial's |a| passes 1 and the recursion magnifies its rounding."""
_ASIDE = 1e-9
"""A relative step past an atom: more than the root's error, and less than any figure shows."""
_MOST_ITERATIONS = 2000
"""Enough for bisection across the whole range of floating point, which a jump at an atom may force."""


def _ratios(count: Count) -> tuple[float, float] | None:
    """Panjer's a and b, with P(n) = (a + b / n) P(n - 1). The recursion is unstable for a binomial with a large p."""
    match count:
        case ZeroModified(base):
            return _ratios(base)
        case Poisson(rate):
            return 0.0, float(rate)
        case NegativeBinomial(mean, size):
            return float(mean / (mean + size)), float((size - 1) * mean / (mean + size))
        case Binomial(trials, p) if p <= _STABLE_P:
            return float(-p / (1 - p)), float((trials + 1) * p / (1 - p))
    return None


def are_compound(compounds: CompoundMixture) -> bool:
    """Whether the classical methods apply: a few distributions of several events, and no gains."""
    usable = all(_ratios(compound.count) and not has_gains(compound.severity) for compound, _ in compounds)
    return usable and len(compounds) <= _MOST_COMPOUNDS and any(compound.count.most() > 1 for compound, _ in compounds)


def panjer(compounds: CompoundMixture, level: float, about: float) -> float | None:
    """The quantile on a grid that reaches a little past `about`. None if it lies beyond."""
    points = min(_STEPS // len(compounds), _MOST_POINTS)
    if not (step := _REACH * about / points) > 0:
        return None
    below = np.cumsum(sum(chance * _masses(compound, step, points) for compound, chance in compounds))
    return float(np.searchsorted(below, level) * step) if below[-1] >= level else None


def _masses(compound: CompoundDistribution, step: float, points: int) -> FloatArray:
    """Panjer's recursion: g[n] = sum for j = 1..n of (a + b j / n) f[j] g[n - j] / (1 - a f[0]).

    f is the discretised severity. g starts from 1 and carries its scale as a logarithm, since the chance of no loss
    may underflow.
    """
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
            masses[: n + 1] = np.where(np.abs(masses[: n + 1]) > _DROPPED, masses[: n + 1], 0) / _HUGE
            log_scale += math.log(_HUGE)
    weight = compound.count.weight if isinstance(compound.count, ZeroModified) else 1.0
    masses *= weight * math.exp(log_scale)
    masses[0] += 1 - weight
    return masses


def single_loss(compounds: CompoundMixture, level: float) -> tuple[float, float | None]:
    """The loss that one event passes as often as the year passes its VaR, and that plus the year's other events.

    This is the single-loss approximation: E[N] P(X > x) = 1 - level.
    The correction is the mean severity times E[N (N - 1)] / E[N], which is the rate for a Poisson count.
    """
    from scipy.optimize import brentq

    active = [(compound, chance) for compound, chance in compounds if compound.count.expected()]

    def passing(x: float) -> FloatArray:
        return np.array(
            [chance * compound.count.expected() * compound.severity.survival(x) for compound, chance in active]
        )

    events = sum(chance * compound.count.expected() for compound, chance in active)
    if passing(0.0).sum() <= 1 - level:
        return 0.0, None
    top = max(float(compound.severity.quantile(1 - (1 - level) / events / 2)) for compound, _ in active)
    alone = float(
        brentq(
            lambda x: passing(x).sum() - (1 - level),
            0,
            top * (1 + _ASIDE),
            xtol=TINY,
            rtol=TIE,
            maxiter=_MOST_ITERATIONS,
        )
    )
    ratios = [_ratios(compound.count) or (0.0, 0.0) for compound, _ in active]
    others = [
        (2 * a + b) / (1 - a) * float(compound.severity.expected())
        for (a, b), (compound, _) in zip(ratios, active, strict=True)
    ]
    if not np.isfinite(others).all():
        return alone, None
    return alone, alone + float(np.average(others, weights=passing(alone * (1 - _ASIDE))))
