"""From a copula's scores straight to amounts, by a table over the asinh of the score.

That skips the score's distribution function and the search for a quantile, which cost most of a draw. Where a straight
line will not do, as at an atom or in the far tail, the table holds NaN and the amount is computed in full.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.cache import cached
from causalrisk.distributions import Amount, Count
from causalrisk.distributions.copulas import Scale

_CELLS = 2048
"""So many keep a lognormal within `_CLOSE` of straight lines, and a table within the processor's cache."""
_CLOSE = 1e-4
"""The relative error that a straight line may have: a hundredth of a simulation's usual precision."""
_RAREST = 1e-15
"""1 less a smaller chance is 1."""


@dataclass(frozen=True, eq=False)
class Lookup:
    scale: Scale
    compounds: Sequence[Amount | Count]
    starts: FloatArray
    slopes: FloatArray
    """For each cell of each marginal in turn."""

    @classmethod
    def of(cls, compounds: Sequence[Amount | Count], scale: Scale) -> Self:
        starts, slopes = zip(*(_cells(compound, scale) for compound in compounds), strict=True)
        return cls(scale, compounds, np.concatenate(starts), np.concatenate(slopes))

    def __call__(self, scores: FloatArray, which: IntArray | None = None) -> FloatArray:
        """`which` holds the position of each score's marginal, if there are several."""
        position = np.arcsinh(scores, dtype=np.float32)
        position *= _CELLS / 2 / self.scale.reach
        position += _CELLS / 2
        whole = np.floor(position.clip(0, _CELLS - 1, out=position))
        cells = whole.astype(np.intp) if which is None else whole.astype(np.intp) + _CELLS * which
        amounts = self.slopes.take(cells)
        amounts *= position - whole
        amounts += self.starts.take(cells)
        rough = np.flatnonzero(np.isnan(amounts))
        for compound in np.unique(which[rough]) if which is not None else [0] * bool(len(rough)):
            own = rough if which is None else rough[which[rough] == compound]
            amounts[own] = at_tail(self.compounds[compound], self.scale.tail(scores[own].astype(float)))
        return amounts


def at_tail(compound: Amount | Count, tails: FloatArray) -> FloatArray:
    """The amounts or counts that are passed with these chances."""
    tails = np.clip(tails, _RAREST, 1 - _RAREST)
    if isinstance(compound, Count):
        return np.nan_to_num(compound.exceeded_with(tails)).clip(min=0)
    return compound.quantile(1 - tails) + np.zeros(len(tails))


@cached
def _tails(scale: Scale) -> FloatArray:
    """At the ends and the middle of each cell."""
    return scale.tail(np.sinh(np.linspace(-scale.reach, scale.reach, 2 * _CELLS + 1)))


@cached
def _cells(compound: Amount | Count, scale: Scale) -> tuple[FloatArray, FloatArray]:
    values = at_tail(compound, _tails(scale))
    starts, middles, slopes = values[:-1:2], values[1::2], np.diff(values[::2])
    typical = np.abs(middles) + 1e-2 * abs(np.diff(at_tail(compound, np.array([0.75, 0.25])))[0])
    smooth = np.abs(starts + slopes / 2 - middles) <= np.minimum(_CLOSE * typical, slopes / 5)
    smooth = slopes == 0 if isinstance(compound, Count) else smooth
    smooth[[0, -1]] = False
    return starts.copy(), np.where(smooth, slopes, np.nan)
