"""Quadrature rules for a posterior: a few weighted points that give the same capital as very many."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import linalg, optimize, special

from causalrisk.arrays import FloatArray, Floats, IntArray
from causalrisk.distributions import Amount

_SCORES = np.linspace(-7, 7, 2801)
"""The normal scores at which one parameter's distribution is taken: out to a chance of 1e-12."""
_FEWEST_NODES, _MOST_NODES = 8, 150
"""Of a Gauss rule. Eight reach past 4 standard deviations; of 150, some 45 have a weight that counts."""
_LEAST_WEIGHT = 1e-9
"""A lighter node cannot move a figure at 99.999%."""
_STRATA_SPAN = -3.0, 5.5
"""The normal scores of risk that the strata divide evenly. The last holds a chance of 2e-8."""
_TAILS = np.append(0.8, np.geomspace(0.4, 1e-5, 14))
"""The shares of years with an event at which the chosen points must match the pool's tail."""
_STEPS, _STEP_WIDTH = np.arange(-2, 4.6, 0.5), 0.4
"""In normal scores: smooth steps whose means pin down the distribution of risk and of the usual year."""
_HARDLY_USUAL, _MOSTLY_USUAL = 0.1, 0.5
"""Shares of the capital that the usual events make. Below the first, the largest event alone tells the tail best."""
_STIFFNESS = 300
"""A feature that is out by 1% costs as much as changing the weights by a few times themselves."""
_BODY_SCORES = special.ndtri((np.arange(4) + 0.5) / 4)
"""Equally likely normal scores, enough to smooth a feature."""
_OUT_OF_REACH = 0.7
"""A feature that the strata miss by a factor of two rests on points that none has sent, and is let go."""
_LEAST_KEPT = 0.15
"""Of a stratum's own weight. An empty stratum would leave a gap in the distribution."""
_NEGLIGIBLE, _FAR = 1e-12, 1e-6
"""Chances of parameters: those that are left out of a mean, and those of the farthest that count."""
_ENDLESS_SHARE = 0.02
"""If the farthest parameters hold more of the mean, it has not settled, and is taken as infinite."""
_BODY, _TAIL = np.linspace(0, 1, 7), np.append(0, np.geomspace(0.1, 60, 12))
"""Where a mean is integrated: shares of the way from a small loss to a large one, and then logarithms past that."""
_HUGE = 1e150
"""Stands for an amount that overflows."""


def gauss_rule(belief: Any, blur: float, extra: int = 0, positive: bool = True) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights for a frozen scipy distribution, from the Lanczos recurrence's tridiagonal matrix.

    The nodes lie near pi / sqrt(n) standard deviations apart. There are enough for that to vanish in `blur`, the
    spread that the year's loss has anyway: relative for a positive parameter. That one is taken by its cube root,
    which makes a gamma nearly normal and keeps the mean exact.
    """
    values, chances = belief.ppf(special.ndtr(_SCORES)), special.softmax(-(_SCORES**2) / 2)
    spread = float(belief.std() / (belief.mean() if positive else 1))
    count = min(math.ceil(_FEWEST_NODES + 5 * (spread / blur) ** 2), _MOST_NODES) + extra
    x = np.cbrt(values) if positive else values
    centre = chances @ x
    basis, diagonal, beside = [np.sqrt(chances)], [], []
    for _ in range(count):
        following = (x - centre) * basis[-1]
        diagonal.append(following @ basis[-1])
        for _ in range(2):  # twice, or rounding brings back the earlier vectors
            following -= (np.array(basis) @ following) @ np.array(basis)
        if not (length := np.linalg.norm(following)):
            break
        beside.append(length)
        basis.append(following / length)
    nodes, vectors = linalg.eigh_tridiagonal(diagonal, beside[: len(diagonal) - 1])
    kept = vectors[0] ** 2 > _LEAST_WEIGHT
    return (nodes[kept] + centre) ** (3 if positive else 1), vectors[0, kept] ** 2


def normal_scores(values: FloatArray, weights: FloatArray) -> FloatArray:
    order, scores = np.argsort(-values, kind="stable"), np.empty(len(values))
    scores[order] = -special.ndtri(np.clip(np.cumsum(weights[order]) - weights[order] / 2, 1e-300, 1 - 1e-12))
    return scores


def _finite(values: Any) -> FloatArray:
    return np.asarray(np.nan_to_num(values, nan=_HUGE, posinf=_HUGE).clip(0, _HUGE))


def has_endless_mean(means: FloatArray, weights: FloatArray) -> bool:
    """Whether the mean still grows as ever rarer parameters are let in."""
    means = _finite(means)
    beyond = special.ndtr(-normal_scores(means, weights))
    parts = weights * means * (beyond > _NEGLIGIBLE)
    return bool(parts[beyond < _FAR].sum() > _ENDLESS_SHARE * parts.sum() or parts.sum() > _NEGLIGIBLE**2 * _HUGE)


class Years:
    """Rough figures of a year's loss at each point of a pool. Only sizes from `threshold` up count as its events."""

    def __init__(self, sizes: Amount, events: FloatArray, threshold: float) -> None:
        self.sizes, self.threshold = sizes, threshold
        with np.errstate(all="ignore"):
            recorded = sizes.survival(threshold) if threshold else 1.0
            self.events = events / recorded
            """Of any size."""
            small, large = (self._passed_by(passing) for passing in (0.9 * events, np.minimum(0.1, events / 2)))
            rare = self._passed_by(np.minimum(1e-3, events / 2))
            body = small * (large / small) ** _BODY[:, None]
            self.usual = _finite(events * small + self._between(body)[0])
            self.spread = np.sqrt(_finite(events * small**2 + 2 * self._between(body, 2)[0]))
            """The standard deviation of the usual events' sum."""
            within, beyond = self._between(large * np.exp(_TAIL[:, None]))
            self.mean = _finite(self.usual + within + beyond)
        self.risk = self.usual + np.hypot(rare, 3 * self.spread)
        """The single-loss approximation of the 99.9% VaR."""

    def _between(self, amounts: FloatArray, power: int = 1) -> tuple[FloatArray, FloatArray]:
        """The integral of events S(x) x^(power - 1) along rows of amounts, as a power law; and past the last."""
        heights = np.array([self.events * self.sizes.survival(row) * row**power for row in amounts])
        steps, falls = np.diff(np.log(amounts), axis=0), -np.diff(np.log(heights.clip(1e-300)), axis=0)
        beyond = np.where(heights[-1] > 1e-300, heights[-1] * steps[-1] / falls[-1].clip(0), 0)
        return (heights[:-1] * steps * special.exprel(-falls)).sum(axis=0), beyond

    def _passed_by(self, events: FloatArray) -> FloatArray:
        return _finite(self.sizes.quantile(np.minimum(1 - events / self.events, 1 - 1e-15)))

    def above(self, amount: float, usual: Sequence[Floats]) -> FloatArray:
        """Roughly the chance of a year above an amount: that of an event above what the usual ones leave of it.

        It is 1 - exp(-events * S(amount - usual)), averaged over these values of the usual events' sum.
        """
        with np.errstate(all="ignore"):
            left = (np.maximum(amount - total, self.threshold) for total in usual)
            chances = [np.nan_to_num(-np.expm1(-self.events * self.sizes.survival(x))) for x in left]
        return np.asarray(np.mean(chances, axis=0))

    def usual_share(self, weights: FloatArray) -> float:
        """How much of the capital the usual events make together, at the parameters that set it."""
        bad = weights * (np.abs(normal_scores(self.risk, weights) - 2.5) < 0.5)
        return float(bad @ (self.usual / self.risk.clip(1 / _HUGE)) / max(bad.sum(), 1 / _HUGE))


def stratified_rule(
    years: Years, points: FloatArray, weights: FloatArray, count: int, rng: Generator
) -> tuple[IntArray, FloatArray]:
    """The positions of about `count` points of a pool, in rising order of risk, and their weights.

    Strata are even in the normal score of risk, so that they follow the tail. Each sends one point. The weights are
    then calibrated: moved as little as will make the points agree with the whole pool on every feature.
    """
    risk, usual = normal_scores(years.risk, weights), normal_scores(years.usual, weights)
    strata = np.searchsorted(np.linspace(*_STRATA_SPAN, count - 1), risk)
    chosen, level = [], rng.random()
    for stratum in np.unique(strata):
        rows = np.flatnonzero((strata == stratum) & (special.ndtr(-risk) > _LEAST_WEIGHT))
        if len(rows):
            rows = rows[np.argsort(usual[rows] - risk[rows])]
            level = (level + (math.sqrt(5) - 1) / 2) % 1  # the golden ratio spreads the picks evenly across strata
            chosen.append(rows[np.searchsorted(up_to := np.cumsum(weights[rows]), level * up_to[-1])])
    start = np.bincount(strata, weights)[strata[chosen]]
    features = [np.ones(len(weights)), *_tail_features(years, weights)]
    features += [special.ndtr((scores - step) / _STEP_WIDTH) for scores in (risk, usual) for step in _STEPS]
    features += [3 + normal_scores(column, weights).clip(-3, 3) for column in points.T]
    table = np.array([feature[chosen] / mean for feature in features if (mean := weights @ feature) > 0])
    table = table[np.abs(np.log((table @ start).clip(1e-9))) < _OUT_OF_REACH]
    # Least squares for sum((w - start)^2 / start) + stiffness^2 sum((table w - 1)^2), in u = (w - least) / sqrt(start).
    root, least = np.sqrt(start), _LEAST_KEPT * start
    wanted = np.append((start - least) / root, _STIFFNESS * (1 - table @ least))
    found = (
        least
        + root * optimize.nnls(np.vstack([np.eye(len(root)), _STIFFNESS * table * root]), wanted, maxiter=10**5)[0]
    )
    return np.array(chosen), found / found.sum()


def strata_for(years: Years, weights: FloatArray, blur: float) -> int:
    """Enough that neighbours near the VaR differ by less than a year's loss varies anyway, or else they show as lumps.

    `blur` is that relative spread. Where one large event makes the bad years, its own spread hides any lumps.
    """
    if years.usual_share(weights) < _MOSTLY_USUAL:
        return 0
    scores = normal_scores(years.risk, weights)
    low, high = (years.risk[np.abs(scores - score).argmin()] for score in (2.5, 3.5))
    return math.ceil((_STRATA_SPAN[1] - _STRATA_SPAN[0]) * math.log(high / low) / blur)


def _tail_features(years: Years, weights: FloatArray) -> list[FloatArray]:
    """The chance of a year above amounts along the predictive tail; and the mean, where it is finite."""
    ends = np.log(np.quantile(years.risk, [0.001, 0.999]).clip(1 / _HUGE)) + np.array([-8, 2])
    counts = years.usual_share(weights) > _HARDLY_USUAL
    usual: list[Floats] = [years.usual + score * years.spread for score in _BODY_SCORES] if counts else [0.0]
    logs = np.linspace(ends[0], ends[1], 40)
    tails = np.array([weights @ years.above(math.exp(log), usual[:1]) for log in logs]).clip(1 / _HUGE)
    amounts = np.exp(np.interp(-np.log(_TAILS * tails[0]), -np.log(tails), logs))
    features = [years.above(amount, usual) for amount in amounts]
    if has_endless_mean(years.mean, weights):
        return features
    scores = normal_scores(years.mean, weights)
    mean = years.mean * (special.ndtr(-scores) > _NEGLIGIBLE)
    return [*features, mean, *(mean * special.ndtr((scores - step) / _STEP_WIDTH) for step in _STEPS[-5::2])]
