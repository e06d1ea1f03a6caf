"""The table of a ranked node.

By definition each row averages over 5^n points. Where that is too many, each function has a shorter way, within 1e-3.
"""

import itertools
import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.cache import cached
from causalrisk.model.ranked import POINTS, Ranked

_MOST_DIRECT = 3_000_000
"""Evaluations of the truncated normal, up to which the definition is quick enough."""
_FINE = 2**16
"""The steps in which chances are tabulated against the centre, so that looking up adds far less than 1e-3."""
_SAMPLED_CELLS = 1.3e9
"""Rows times points, for a weighted minimum: some seconds of work."""
_FEWEST_FREE, _MOST_FREE = 5, 6
"""The parents whose points an orthogonal array combines in full: from 3,125 points to 15,625."""
_CANDIDATES = 300
"""Random generators of the orthogonal array, of which the least aliased is taken. Trying them is cheap."""
_MOST_CHECKED = 4
"""Aliasing is counted among this many generated parents, since the count grows fivefold with each."""
_HARM_PER_ORDER = 0.1
"""An interaction of one more parent is taken to matter this much as the last."""
_POINT_DIGITS, _SUM_DIGITS = 12, 9
"""Points, and sums of them, that agree to so many decimals differ only by rounding."""
_OFFSETS = np.linspace(0, 1, POINTS)


@cached
def _table(
    function: str, weights: tuple[float, ...], variance: float, sizes: tuple[int, ...], states: int
) -> FloatArray:
    rule = Ranked(function, (), weights, frozenset(), variance)
    if math.prod(sizes) * POINTS ** len(sizes) * states <= _MOST_DIRECT or len(sizes) == 1:
        return _by_definition(rule, sizes, states)
    if function == "wmax":
        return np.flip(_table("wmin", weights, variance, sizes, states))
    table = {"wmean": _weighted_mean, "wmin": _weighted_min, "mixminmax": _min_and_max}[function](rule, sizes, states)
    table = np.maximum(table.reshape(*sizes, states), 0)
    return np.asarray(table / table.sum(axis=-1, keepdims=True))


def ranked_table(rule: Ranked, sizes: Sequence[int], states: int) -> FloatArray:
    """An axis for each parent, of the given sizes, and a last one for the child."""
    table = _table(rule.function, rule.weights, rule.variance, tuple(sizes), states)
    return np.flip(table, tuple(axis for axis, name in enumerate(rule.parents) if name in rule.reversed))


def _points(size: int) -> FloatArray:
    return (np.arange(size)[:, None] + _OFFSETS) / size


def _by_definition(rule: Ranked, sizes: Sequence[int], states: int) -> FloatArray:
    x = np.array(np.meshgrid(*(_points(size).ravel() for size in sizes), indexing="ij"))
    rows = rule.chances(rule.centre(x), states).reshape(*itertools.chain(*((size, POINTS) for size in sizes)), states)
    return np.asarray(rows.mean(axis=tuple(range(1, 2 * len(sizes), 2))))


def _weighted_mean(rule: Ranked, sizes: Sequence[int], states: int) -> FloatArray:
    """The points lie alike within every state, so each parent smooths the rows once, as a function of the mean."""
    centres = np.linspace(0, 1, _FINE + 1)
    rows, widths = list(rule.chances(centres, states).T), np.array(rule.weights) / sum(rule.weights) / sizes
    for width in widths:
        rows = [
            np.mean([np.interp(centres + width * offset, centres, row) for offset in _OFFSETS], axis=0) for row in rows
        ]
    lowest = reduce(np.add.outer, [width * np.arange(size) for width, size in zip(widths, sizes, strict=True)])
    return np.stack([np.interp(lowest, centres, row) for row in rows], axis=-1)


def _min_and_max(rule: Ranked, sizes: Sequence[int], states: int) -> FloatArray:
    """The chance that all parents lie between two points is a product, and its differences give the extremes."""
    ends = np.unique(np.concatenate([_points(size).ravel() for size in sizes]).round(_POINT_DIGITS))
    low, high = np.meshgrid(ends, ends, indexing="ij")
    rows = rule.chances(rule.centre(np.array([low, high])), states) * (low <= high)[..., None]
    terms = -np.diff(np.diff(rows, axis=0, prepend=0), axis=1, append=0)[low <= high]
    points = [_points(size).round(_POINT_DIGITS)[..., None] for size in sizes]
    between = [((x >= low[low <= high]) & (x <= high[low <= high])).mean(axis=1) for x in points]
    first, second = (
        reduce(lambda a, b: (a[:, None] * b).reshape(-1, len(terms)), half)
        for half in (between[: len(sizes) // 2], between[len(sizes) // 2 :])
    )
    return np.stack([(first * term) @ second.T for term in terms.T], axis=-1)


def _design(parents: int, most: float) -> IntArray:
    """All combinations of points if they number at most `most`, and else an orthogonal array of them."""
    free = min(parents, max(int(math.log(most, POINTS)), _FEWEST_FREE))
    digits = np.indices((POINTS,) * free).reshape(free, -1)
    if free == parents:
        return digits
    candidates = np.random.default_rng(0).integers(0, POINTS, (_CANDIDATES, parents - free, free))
    checks = (
        np.indices((POINTS,) * min(parents - free, _MOST_CHECKED)).reshape(min(parents - free, _MOST_CHECKED), -1).T[1:]
    )

    def aliasing(generator: IntArray) -> float:
        """The array confounds an interaction of this many parents with the mean. Low orders do the harm."""
        orders = (checks @ generator[: checks.shape[1]] % POINTS > 0).sum(axis=1) + (checks > 0).sum(axis=1)
        return float((_HARM_PER_ORDER**orders).sum())

    return np.concatenate([digits, min(candidates, key=aliasing) @ digits % POINTS])


def _weighted_min(rule: Ranked, sizes: Sequence[int], states: int) -> FloatArray:
    """Split the parents in two. Given the sum of all, the centre is the lesser of each half's, so a cumulative chance
    is the greater of each half's; and max(a, b) = (a + b + |a - b|) / 2, whose sum over points is an L1 distance."""
    from scipy.spatial.distance import cdist

    count, weights = len(sizes), np.array(rule.weights)
    offsets = (
        _OFFSETS[_design(count, min(_SAMPLED_CELLS / math.prod(sizes), POINTS**_MOST_FREE))] / np.array(sizes)[:, None]
    )
    cumulative = np.ascontiguousarray(rule.chances(np.linspace(0, 1, _FINE + 1), states).cumsum(axis=1).T[:-1])
    halves = np.array_split(np.arange(count), 2)
    lowest = [np.indices([sizes[i] for i in half]).reshape(len(half), -1).T / np.array(sizes)[half] for half in halves]
    sums = [x.sum(axis=1).round(_SUM_DIGITS) for x in lowest]
    groups = [[np.flatnonzero(its_sums == value) for value in np.unique(its_sums)] for its_sums in sums]
    scale = _FINE / (weights + count - 1)
    moving = (((weights - 1)[:, None] * offsets + offsets.sum(axis=0)) * scale[:, None] + 0.5).astype(np.float32)

    def centres(side: int, rows: IntArray, total: float) -> IntArray:
        half = halves[side]
        fixed = (((weights[half] - 1) * lowest[side][rows] + total) * scale[half]).astype(np.float32)
        return np.asarray(reduce(np.minimum, (fixed[:, [k]] + moving[i] for k, i in enumerate(half))), np.intp)

    table = np.ones((len(sums[0]), len(sums[1]), states))
    for first, second in itertools.product(*groups):
        total = sums[0][first[0]] + sums[1][second[0]]
        at_first, at_second = centres(0, first, total), centres(1, second, total)
        for state, chances in enumerate(cumulative):
            a, b = chances.take(at_first, mode="clip"), chances.take(at_second, mode="clip")
            greater = (a.sum(axis=1)[:, None] + b.sum(axis=1) + cdist(a, b, "cityblock")) / 2
            table[first[:, None], second, state] = greater / a.shape[1]
    return np.diff(table, axis=-1, prepend=0)
