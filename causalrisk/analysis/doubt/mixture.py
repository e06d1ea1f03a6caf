"""The predictive distribution: the mixture, over the draws, of each one's distribution of the year's loss."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from causalrisk.analysis.doubt.sample import CONFIDENCE, Sample
from causalrisk.arrays import FloatArray
from causalrisk.engine import LossDistribution

_POINTS = 400
"""Of a curve. Neighbours differ by 5% in their chance at most, which is all that an atom's edge can be out by."""
_BODY, _BEYOND = 0.005, 100
"""A curve runs from this level to a tail so many times rarer than the highest level's."""
_STEPS = (1.0, 0.5)
"""In normal scores: the spacings of the ladders that are tried."""
_SMOOTH = 0.005
"""A ladder serves if interpolating it gives the quantiles between its rungs to within this."""
_SHORT_LADDER = 10
"""A long sum is costly, and doubt seldom moves it far. Its ladder ends so many times beyond the levels' tails."""
_BISECTIONS = 60
"""They take any bracket down to rounding."""
_WINDOW = 1.3
"""The mixture's slope is read between tails so many times more and less than its own."""


@dataclass(frozen=True)
class Curves:
    """How a distribution's quantiles are read at `scores`: from a few rungs where they are smooth, or else all."""

    scores: FloatArray
    rungs: tuple[float, ...] = ()

    @classmethod
    def suiting(cls, best: LossDistribution, levels: Sequence[float], is_long: bool) -> "Curves":
        top = -float(special.ndtri((1 - levels[-1]) / _BEYOND))
        whole = cls(np.linspace(special.ndtri(min(_BODY, levels[0] / 2)), top, _POINTS))
        if best.figures(levels[-1]).method != "exact":
            return whole
        ladders = [tuple(special.ndtr(np.arange(top - step / 2, -1.5, -step))[::-1].tolist()) for step in _STEPS]
        if is_long:
            ends = max(1 - _SHORT_LADDER * (1 - levels[0]), levels[0] / 2), 1 - (1 - levels[-1]) / _SHORT_LADDER
            ladders.insert(0, (ends[0], *levels, ends[1]))
        for rungs in ladders:
            scores, curves = special.ndtri(rungs), cls(whole.scores, rungs)
            middles = (scores[1:] + scores[:-1]) / 2
            if (curve := curves._from_rungs(best)) is None:
                break
            wanted = [best.figures(level).var for level in special.ndtr(middles).tolist()]
            if np.allclose(np.interp(middles, whole.scores, curve), wanted, _SMOOTH * (1 + is_long), 0):
                return curves
        return whole

    def _from_rungs(self, distribution: LossDistribution) -> FloatArray | None:
        """Log quantiles are nearly straight in normal scores."""
        from scipy.interpolate import CubicSpline

        amounts = np.array([distribution.figures(level).var for level in self.rungs])
        if not (np.diff(amounts, prepend=0) > 0).all():
            return None
        spline = CubicSpline(scores := special.ndtri(self.rungs), np.log(amounts))
        inside = self.scores.clip(scores[0], scores[-1])
        return np.maximum.accumulate(np.exp(spline(inside) + (self.scores - inside) * spline(inside, 1)))

    def of(self, distribution: LossDistribution) -> FloatArray:
        if self.rungs and (curve := self._from_rungs(distribution)) is not None:
            return curve
        return np.maximum.accumulate(distribution.quantiles(special.ndtr(self.scores)))


def predictive_var(sample: Sample, curves: Curves, level: float) -> tuple[float, float]:
    """The mixture's VaR, and its absolute error."""
    each = np.array([outcome.curve for outcome in sample.outcomes])

    def tails(amount: float) -> FloatArray:
        return np.asarray(special.ndtr([-np.interp(amount, curve, curves.scores, -np.inf, np.inf) for curve in each]))

    def where(tail: float) -> float:
        low, high = float(each.min()), float(each.max())
        if sample.weights @ tails(low) <= tail:
            return low
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if sample.weights @ tails(middle) > tail else (low, middle)
        return high

    var = where(tail := 1 - level)
    if sample.guesses is None:
        return var, 0.0
    # Each draw's noise is what it has over the geometric mean of its neighbours.
    found = tails(var)
    noise = sample.weights[1:-1] * (found[1:-1] - np.sqrt(found[2:] * found[:-2]))
    by_log_tail = (where(tail / _WINDOW) - where(min(tail * _WINDOW, 1))) / (2 * np.log(_WINDOW))
    return var, float(CONFIDENCE * np.sqrt(noise @ noise / 1.5) / tail * by_log_tail)
