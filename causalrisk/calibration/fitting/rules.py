"""Quadrature rules for a posterior: a few weighted points that give the same capital as very many."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import linalg, optimize, special

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.distributions import Amount

_SCORES = np.linspace(-7, 7, 2801)
"""The normal scores at which one parameter's distribution is taken: out to a chance of 1e-12."""
_FEWEST_NODES, _MOST_NODES = 8, 150
"""Of a Gauss rule. Eight reach past 4 standard deviations; of 150, some 45 have a weight that counts."""
_LEAST_WEIGHT = 1e-9
"""A lighter node cannot move a figure at 99.999%."""
_STRATA_SPAN = -3.0, 5.5
"""The normal scores of risk that the strata divide evenly. The last holds a chance of 2e-8."""
_TAILS = np.geomspace(0.3, 1e-5, 14)
"""The yearly chances at which the chosen points must match the pool's tail."""
_STEPS, _STEP_WIDTH = np.arange(-2, 4.6, 0.5), 0.4
"""In normal scores: smooth steps whose means pin down the distribution of risk and of the usual year."""
_STIFFNESS = 300
"""A feature that is out by 1% costs as much as changing the weights by a few times themselves."""
_NEGLIGIBLE, _FAR = 1e-12, 1e-6
"""Chances of parameters: those that are left out of a mean, and those of the farthest that count."""
_ENDLESS_SHARE = 0.02
"""If the farthest parameters hold more of the mean, it has not settled, and is taken as infinite."""
_BODY, _TAIL = np.linspace(0, 1, 5), np.append(0, np.geomspace(0.1, 60, 12))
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
            self.usual = _finite(events * small + self._between(small * (large / small) ** _BODY[:, None])[0])
            within, beyond = self._between(large * np.exp(_TAIL[:, None]))
            self.mean = _finite(self.usual + within + beyond)
        self.risk = self.usual + rare
        """The single-loss approximation of the 99.9% VaR."""

    def _between(self, amounts: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The integral of events * S(x) along rows of amounts, with S a power law between them; and past the last."""
        heights = np.array([self.events * self.sizes.survival(row) * row for row in amounts])
        steps, falls = np.diff(np.log(amounts), axis=0), -np.diff(np.log(heights.clip(1e-300)), axis=0)
        beyond = np.where(heights[-1] > 1e-300, heights[-1] * steps[-1] / falls[-1].clip(0), 0)
        return (heights[:-1] * steps * special.exprel(-falls)).sum(axis=0), beyond

    def _passed_by(self, events: FloatArray) -> FloatArray:
        return _finite(self.sizes.quantile(np.minimum(1 - events / self.events, 1 - 1e-15)))

    def largest_above(self, amount: float) -> FloatArray:
        """The chance of an event above an amount: 1 - exp(-events * S(amount))."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(-np.expm1(-self.events * self.sizes.survival(max(amount, self.threshold))))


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
    # Least squares in u = w / sqrt(start): sum((w - start)^2 / start) + stiffness^2 * sum((table w - 1)^2), w >= 0.
    root = np.sqrt(start)
    wanted = np.append(root, np.full(len(table), _STIFFNESS))
    found = root * optimize.nnls(np.vstack([np.eye(len(root)), _STIFFNESS * table * root]), wanted, maxiter=10_000)[0]
    return np.array(chosen)[found > 0], found[found > 0] / found.sum()


def _tail_features(years: Years, weights: FloatArray) -> list[FloatArray]:
    """The chance of an event above amounts along the predictive tail; and the mean, where it is finite."""
    ends = np.log(np.quantile(years.risk, [0.001, 0.999]).clip(1 / _HUGE)) + np.array([-8, 2])
    logs = np.linspace(ends[0], ends[1], 40)
    tails = np.array([weights @ years.largest_above(math.exp(log)) for log in logs]).clip(1 / _HUGE)
    amounts = np.exp(np.interp(-np.log(_TAILS * tails[0]), -np.log(tails), logs))
    features = [years.largest_above(amount) for amount in amounts]
    if has_endless_mean(years.mean, weights):
        return features
    scores = normal_scores(years.mean, weights)
    mean = years.mean * (special.ndtr(-scores) > _NEGLIGIBLE)
    return [*features, mean, *(mean * special.ndtr((scores - step) / _STEP_WIDTH) for step in _STEPS[-5::2])]
