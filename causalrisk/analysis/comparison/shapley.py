"""Shapley values (Shapley 1953): over all subsets, or over sampled orders (Castro, Gómez and Tejada 2009)."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

Subset = frozenset[int]
Figures = Callable[[Sequence[Subset]], Sequence[tuple[float, float]]]
"""The figure with each of these sets of changes made, and its error where it is simulated."""

_FIRST_RUNS, _FEWEST_PAIRS = 300, 4
"""The first round: so many runs, but enough pairs of orders to tell their scatter."""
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
    """The errors of the figures are taken as independent. Shared random numbers can only make them cancel."""
    subsets = [frozenset(some) for size in range(count + 1) for some in itertools.combinations(range(count), size)]
    found = dict(zip(subsets, figures(subsets), strict=True))
    effects, errors = [], []
    for change in range(count):
        steps = [
            (1 / (count * math.comb(count - 1, len(subset))), found[subset], found[subset | {change}])
            for subset in subsets
            if change not in subset
        ]
        effects.append(math.fsum(weight * (after[0] - before[0]) for weight, before, after in steps))
        errors.append(math.hypot(*(weight * math.hypot(before[1], after[1]) for weight, before, after in steps)))
    return Shares(effects, errors)


def sampled_shares(count: int, figures: Figures, seed: int, most_runs: int) -> Shares:
    """Each order is paired with its reverse, which is exact where changes interact only two at a time.

    The steps of any order add up to the whole difference, and so do their means.
    """
    rng, walks = np.random.default_rng(seed), []
    most = max(most_runs // (2 * count), _FEWEST_PAIRS)
    more = min(max(_FIRST_RUNS // (2 * count), _FEWEST_PAIRS), most)
    while True:
        drawn = [rng.permutation(count).tolist() for _ in range(more)]
        orders = [way for order in drawn for way in (order, order[::-1])]
        found = figures([frozenset(order[:size]) for order in orders for size in range(count + 1)])
        steps = np.diff(np.reshape([figure for figure, _ in found], (len(orders), count + 1)))
        walks += [row[np.argsort(order)] for row, order in zip(steps, orders, strict=True)]
        pairs = np.reshape(walks, (-1, 2, count)).mean(axis=1)
        effects, size = pairs.mean(axis=0), len(pairs)
        errors = special.stdtrit(size - 1, 0.975) * pairs.std(axis=0, ddof=1) / math.sqrt(size)
        if size >= most or errors.max() <= _AIM * np.abs(effects).sum():
            of_the_ends = math.hypot(found[0][1], found[count][1]) / count  # all orders share them
            return Shares(effects.tolist(), np.hypot(errors, of_the_ends).tolist(), len(walks))
        more = min(size, most - size)
