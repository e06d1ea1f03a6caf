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
_SMOOTH = 0.01
"""A ladder serves if it gives the quantile midway between any two rungs to within this. Most are far closer."""
_SHORT_LADDER = (10, 10**0.5, 1, 10**-0.5, 0.1)
"""A long sum is costly, and doubt seldom moves it far. Its rungs are at these multiples of each level's tail.
The same serves where most years have no loss, so that a ladder through the body has nothing to stand on."""
_BISECTIONS = 60
"""They take any bracket down to rounding."""
_NO_GAP = 1e-12
"""Between draws that the surrogate cannot tell apart."""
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
        tails = {(1 - level) * times for level in levels for times in _SHORT_LADDER}
        short = tuple(sorted({round(1 - tail, 14) for tail in tails if tail < 1} | {*levels}))
        ladders.insert(0 if is_long else len(ladders), short)
        for rungs in ladders:
            scores, curves = special.ndtri(rungs), cls(whole.scores, rungs)
            middles = (scores[1:] + scores[:-1]) / 2
            if len(rungs) < 2 or (curve := curves._from_rungs(best)) is None:
                continue
            wanted = [best.figures(level).var for level in special.ndtr(middles).tolist()]
            if np.allclose(np.interp(middles, whole.scores, curve), wanted, _SMOOTH, 0):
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
    # Each draw's noise is what it has over the line between its neighbours, in the normal scores of their tails.
    found, gaps = tails(var), np.diff(sample.guesses[:, -1]) + _NO_GAP
    scores = special.ndtri(found.clip(tail / _BEYOND, 1 - _BODY))
    between = (scores[:-2] * gaps[1:] + scores[2:] * gaps[:-1]) / (gaps[1:] + gaps[:-1])
    noise = sample.weights[1:-1] * (special.ndtr(scores[1:-1]) - special.ndtr(between))
    by_log_tail = (where(tail / _WINDOW) - where(min(tail * _WINDOW, 1))) / (2 * np.log(_WINDOW))
    return var, float(CONFIDENCE * np.sqrt(noise @ noise / 1.5) / tail * by_log_tail)
