"""Grid refinement: ever finer grids over a window, and the error that is left on the last of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.engine.compound.distribution import TINY
from causalrisk.engine.compound.grid import Grid

FEWEST_POINTS = 256
"""The coarsest grid: enough to place a quantile within about 1% of the window."""
LEAST_AFFORDABLE_POINTS = 4 * FEWEST_POINTS
"""An error estimate takes three grids, so exact inference is refused unless it can afford the third."""
ROUNDED_POINTS = 2**17
"""The coarsest grid that rounds fixed amounts. It moves each by under 4e-6 of its length."""
_FOR_THREE_GRIDS = 4
"""Refinement starts this many times coarser than a grid that needs an error estimate."""
_FOR_SEVEN_GRIDS = 64
"""Where fixed amounts need a fine grid, grids this many times coarser than the finest are still worth running."""
_WHOLE = 2e-13
"""A ratio of two amounts is whole within this share: a thousand roundings."""
_SHORTEST_WINDOW = 1e-250
"""Gives an empty window a step that does not underflow."""
_SLOWEST_RATE, _FASTEST_RATE = 1.3, 3
"""By how much halving the step is taken to cut the error: a little under the true 1.4 and 4."""
_LUCKY_DROP = 10
"""A change that falls by more than this in one halving is taken for chance, not convergence."""
_MARGIN = 2.2
"""A grid is at least this much longer than the window, so that the window lies in its trusted half."""


@dataclass(frozen=True)
class Refinement:
    grids: tuple[Grid, ...]
    settled_from: int = 0
    """An answer must come from this grid or a finer one, as coarser ones smear fixed amounts."""
    exact: bool = False
    """Whether every amount lies on the first grid, which then has no error."""


def common_unit(sizes: FloatArray, smallest: float) -> float | None:
    """The largest amount that divides all the sizes, unless it is below `smallest`. 1 if there are no sizes."""
    if not len(sizes):
        return 1.0
    divisions = 1
    for ratio in (sizes / sizes[0]).tolist():
        if (further := _denominator(ratio * divisions, sizes[0] / divisions / smallest)) is None:
            return None
        divisions *= further
    return float(sizes[0] / divisions) if sizes[0] / divisions >= smallest else None


def _denominator(x: float, most: float) -> int | None:
    """The least whole q for which q x is whole, from the continued fraction of x."""
    earlier, q, rest = 0, 1, x - math.floor(x)
    while q <= most:
        if abs(q * x - round(q * x)) <= _WHOLE * q * x:
            return q
        whole, rest = divmod(1 / max(rest, TINY), 1)
        earlier, q = q, int(whole) * q + earlier
    return None


def _grid(length: float, points: int, floor: float, rounds: bool = False) -> Grid:
    step = length / points
    return Grid(step, points, math.floor(floor / step) - 1 if floor else 0, rounds)


def _length(floor: float, top: float, unit: float = 1.0) -> float:
    """A power of two times the unit, so that nearby windows share their grids."""
    return unit * 2.0 ** math.ceil(math.log2(_MARGIN * max(max(top, 0) - floor, _SHORTEST_WINDOW) / unit))


def coarse_grid(floor: float, top: float) -> Grid:
    return _grid(_length(floor, top), FEWEST_POINTS, floor)


def plan_refinement(floor: float, top: float, fixed: FloatArray, discrete: bool, most_points: int) -> Refinement:
    """Grids from `floor` to past `top`, with the `fixed` amounts on their points if at all possible."""
    reach = 2 * _length(floor, top)
    fixed = fixed[fixed <= reach]
    unit = common_unit(fixed, reach / 4 / most_points)  # any smaller unit needs too many points
    length = _length(floor, top, unit or 1.0)
    counts = [2**power for power in range(FEWEST_POINTS.bit_length() - 1, most_points.bit_length())]
    if unit is None or (len(fixed) and length / unit > most_points):
        counts = [points for points in counts if points >= min(ROUNDED_POINTS, most_points // _FOR_THREE_GRIDS)]
        return Refinement(tuple(_grid(length, points, floor, rounds=True) for points in counts))
    needed = max(round(length / unit), FEWEST_POINTS) if len(fixed) else FEWEST_POINTS
    if discrete:
        return Refinement((_grid(length, needed, floor),), exact=True)
    counts = [
        points
        for points in counts
        if points >= min(needed, max(needed // _FOR_THREE_GRIDS, most_points // _FOR_SEVEN_GRIDS))
    ]
    return Refinement(tuple(_grid(length, points, floor) for points in counts), int(np.searchsorted(counts, needed)))


def error_left(values: Sequence[float]) -> float:
    """The error in the last of a figure's values on ever finer grids.

    Halving the step quarters the error once the grid resolves the severities, and cuts it by only 1.4 before. The
    rate is read off the last three values, and never trusted to be the best. As in Richardson extrapolation, the
    changes still to come are a geometric series: error = last change / (rate - 1).
    """
    if len(values) < 3:
        return math.inf
    before, last = abs(values[-2] - values[-3]), abs(values[-1] - values[-2])
    rate = min(max(before / last, _SLOWEST_RATE), _FASTEST_RATE) if last else _FASTEST_RATE
    return max(last / (rate - 1), before / _LUCKY_DROP)
