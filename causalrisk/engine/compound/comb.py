"""How fine a grid must be to see the comb that many events of nearly one size make.

Putting an event on a grid adds about step^2 / 6 to its variance. For n events of size m that damps the comb by
exp(-2 pi^2 n step^2 / (6 m^2)), so coarse grids all smooth it away, and agree with each other on a wrong figure.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.cache import cached
from causalrisk.distributions import Amount
from causalrisk.engine.compound.distribution import TINY, LossFactor

_LEVELS = np.linspace(0.05, 0.95, 10)
"""A peak shows as two of these quantiles close together."""
_SD_IN_TENTHS = 3
"""A normal's standard deviation is about so many times the width of a tenth of its chance."""
_BLURRED = 8
"""The sizes' own spread damps a comb by exp(-blur * events). Past this exponent nothing is left of it."""
_MOST_SEVERITIES = 64
"""More are the bins of a formula, whose combs fill each other's gaps."""
_LEAST_SHARE = 0.1
"""Of the window. A shorter comb is blurred by whatever makes up the rest, or else shows as one narrow peak."""
_FEW_EVENTS = 10
"""A bad year has up to twice the mean count, and so many more."""
_STEP_SHARE = 0.125
"""Of m / sqrt(n). The last three grids then keep 44%, 81% and 95% of the comb."""
_WIDEST_TOOTH = 1e-3
"""Of the window. Sharp teeth are smeared to 0.4 of this, as their edges converge too unevenly to judge before."""


class Comb(NamedTuple):
    size: float
    spread: float
    """About the standard deviation of one event."""
    events: float
    """In a bad year."""


@cached
def _peak(severity: Amount) -> tuple[float, float, float]:
    """The size at the narrowest peak, the blur that each event adds, and that peak's spread."""
    points = severity.quantile(_LEVELS)
    sizes = np.abs(points[1:])
    widths = np.where(sizes > 0, np.diff(points) / np.maximum(sizes, TINY), np.inf).clip(max=1)
    blurs = np.minimum(2 * (np.pi * _SD_IN_TENTHS * widths) ** 2, 1)
    at = int(widths.argmin())
    size = float(sizes[at]) * bool(blurs[at] < 1)
    return size, float(blurs[sizes > 0].sum() / len(blurs)), _SD_IN_TENTHS * float(widths[at]) * size


def combs_of(losses: Sequence[LossFactor], weights: Sequence[FloatArray], atoms_on_points: bool) -> list[Comb]:
    combs = []
    for loss, chances in zip(losses, weights, strict=True):
        for batch in loss.batches if len(loss.batches) <= _MOST_SEVERITIES else ():
            possible = chances[batch.rows] > 0
            if possible.any() and any(loss.compounds[row].count.most() > 1 for row in batch.rows):
                size, blur, spread = _peak(batch.severity)
                events = loss.events[batch.rows][possible] if size and (spread or not atoms_on_points) else None
                if events is not None and len(events := events[events * blur < _BLURRED]):
                    combs.append(Comb(size, spread, 2 * float(events.max()) + _FEW_EVENTS))
    return combs


def step_to_see(combs: Sequence[Comb], top: float, tolerance: float) -> float:
    """The longest step for amounts up to `top`. A tooth that is narrow beside the tolerance does not matter.

    A step within the events' own spread resolves them, whatever their number.
    """
    return min(
        (
            max(min(_STEP_SHARE * size, _WIDEST_TOOTH * top) / math.sqrt(max(min(events, top / size), 1)), spread)
            for size, spread, events in combs
            if size * events > _LEAST_SHARE * top and 2 * size > tolerance * top
        ),
        default=math.inf,
    )
