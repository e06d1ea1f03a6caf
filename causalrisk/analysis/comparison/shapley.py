"""Shapley values (Shapley 1953): over all subsets, or over sampled orders (Castro, Gómez and Tejada 2009)."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from causalrisk.arrays import FloatArray

Subset = frozenset[int]
Figures = Callable[[Sequence[Subset]], Sequence[float]]
"""The figure with each of these sets of changes made."""

MOST_EXACT, MOST_EXACT_SIMULATED = 8, 3
"""Changes whose every subset is run. For more, sampled orders take fewer runs."""
_FIRST_RUNS, _FEWEST_PAIRS = 200, 4
"""The first round: so many runs, but enough pairs of orders to tell their scatter."""
_MOST_RUNS = 2000
"""Where sampling stops, whatever the error."""
_AIM = 0.01
"""For each effect's error, as a share of the sum of the effects' sizes: about a line's width in the waterfall."""


@dataclass(frozen=True)
class Shares:
    effects: list[float]
    errors: list[float]
    """Half the width of each 95% interval."""
    orders: int = 0
    """How many were sampled. With none, the effects are exact."""


def exact_shares(count: int, figures: Figures) -> Shares:
    subsets = [frozenset(some) for size in range(count + 1) for some in itertools.combinations(range(count), size)]
    figure = dict(zip(subsets, figures(subsets), strict=True))
    effects = [
        math.fsum(
            (figure[subset | {change}] - figure[subset]) / (count * math.comb(count - 1, len(subset)))
            for subset in subsets
            if change not in subset
        )
        for change in range(count)
    ]
    return Shares(effects, [0.0] * count)


def sampled_shares(count: int, figures: Figures, seed: int) -> Shares:
    """The steps of any order add up to the whole difference, and so do their means."""
    rng, pairs = np.random.default_rng(seed), list[FloatArray]()
    most = max(_MOST_RUNS // (2 * count), _FEWEST_PAIRS)
    more = min(max(_FIRST_RUNS // (2 * count), _FEWEST_PAIRS), most)
    while True:
        pairs += _paired_steps([rng.permutation(count).tolist() for _ in range(more)], figures)
        effects, errors = _mean_and_error(pairs)
        if len(pairs) >= most or errors.max() <= _AIM * np.abs(effects).sum():
            return Shares(effects.tolist(), errors.tolist(), 2 * len(pairs))
        more = min(len(pairs), most - len(pairs))


def simulated_shares(count: int, repeats: Sequence[Figures], seed: int, difference: float, error: float) -> Shares:
    """Each repeat has random numbers of its own, so their scatter holds the noise of both the years and the orders.

    `difference` is known better than the repeats' own, to within `error`. The gap goes to the effects in proportion to
    their variances, which is the least-squares way to make them add up.
    """
    rng, is_exact = np.random.default_rng(seed), count <= MOST_EXACT_SIMULATED
    effects, errors = _mean_and_error(
        [
            np.array(exact_shares(count, figures).effects)
            if is_exact
            else _paired_steps([rng.permutation(count).tolist()], figures)[0]
            for figures in repeats
        ]
    )
    shares = errors**2 / (errors @ errors) if errors.any() else np.full(count, 1 / count)
    effects += shares * (difference - effects.sum())
    return Shares(effects.tolist(), np.hypot(errors, shares * error).tolist(), 0 if is_exact else 2 * len(repeats))


def _paired_steps(drawn: Sequence[list[int]], figures: Figures) -> list[FloatArray]:
    """Each change's mean step in an order and its reverse, which is exact where changes interact two at a time."""
    orders, count = [way for order in drawn for way in (order, order[::-1])], len(drawn[0])
    found = figures([frozenset(order[:size]) for order in orders for size in range(count + 1)])
    steps = np.take_along_axis(np.diff(np.reshape(found, (len(orders), count + 1))), np.argsort(orders), axis=1)
    return list(steps.reshape(-1, 2, count).mean(axis=1))


def _mean_and_error(sample: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
    size = len(sample)
    return np.mean(sample, axis=0), special.stdtrit(size - 1, 0.975) * np.std(sample, axis=0, ddof=1) / math.sqrt(size)
