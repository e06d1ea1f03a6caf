"""Between what people can answer and the parameters that the file holds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from causalrisk.distributions import special
from causalrisk.model.ranked import POINTS, Ranked

ONE_IN = 20
"""The odds of a severe case: rare enough to show the tail, and common enough to have been seen."""
_Z = float(special.ndtri(1 - 1 / ONE_IN))
_VARIANCES = 0.001, 10.0
"""Beyond these a ranked table hardly changes."""
_SHAPES = 0.2, 1e5
"""Of a gamma with the mean 1. Its 95% point falls steadily across them."""
_MOST_POINTS = POINTS**5
"""Combinations of the causes' points that are averaged. Past that, a fixed sample of them stands in."""


@dataclass(frozen=True)
class Conversion:
    """A monotone map and its inverse."""

    to_file: Callable[[float], float]
    to_answer: Callable[[float], float]
    least: float = -math.inf
    most: float = math.inf
    """The bounds of an answer."""


SAME = Conversion(float, float)
LOGARITHM = Conversion(math.log, math.exp, 0)
"""A lognormal's median is exp(mu)."""
SEVERE_RATIO = Conversion(lambda ratio: math.log(ratio) / _Z, lambda sigma: math.exp(_Z * sigma), 1)
"""A lognormal's 95% point is exp(1.645 sigma) times its median."""
SEVERE_EXCESS = Conversion(lambda excess: excess / _Z, lambda sd: _Z * sd, 0)
"""A normal's 95% point is 1.645 sd above its mean."""


def _solved(to_answer: Callable[[float], float], ends: tuple[float, float]) -> Conversion:
    """The inverse is found on the logarithm of the parameter. An answer out of reach gives the nearer end."""
    reach = {to_answer(end): end for end in ends}

    def to_file(answer: float) -> float:
        from scipy.optimize import brentq

        if not min(reach) < answer < max(reach):
            return reach[min(reach) if answer <= min(reach) else max(reach)]
        return math.exp(brentq(lambda log: to_answer(math.exp(log)) - answer, *np.log(ends)))

    return Conversion(to_file, to_answer, round(min(reach), 3), round(max(reach), 3))


def bad_year_ratio() -> Conversion:
    """A negative binomial is a Poisson whose rate is times a gamma of mean 1 and shape `size`. Its 95% point."""
    from scipy.special import gammaincinv

    return _solved(lambda size: float(gammaincinv(size, 1 - 1 / ONE_IN) / size), _SHAPES)


def chance_against_causes(rule: Ranked, sizes: Sequence[int], states: int, worst_is_last: bool) -> Conversion:
    """From a ranked node's variance to the chance of its worst state, with every cause at its best."""
    if POINTS ** len(sizes) <= _MOST_POINTS:
        points = np.indices((POINTS,) * len(sizes)).reshape(len(sizes), -1)
    else:
        points = np.random.default_rng(0).integers(0, POINTS, (len(sizes), _MOST_POINTS))
    x = points / (POINTS - 1) / np.array(sizes)[:, None]
    centres = rule.centre(x if worst_is_last else 1 - x)

    def chance(variance: float) -> float:
        rows = Ranked(rule.function, (), (), frozenset(), variance).chances(centres, states)
        return float(rows[:, -1 if worst_is_last else 0].mean())

    return _solved(chance, _VARIANCES)
