"""An amount known by a table of its survival function."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import FloatArray, Floats, IntArray
from causalrisk.distributions.base import Amount

_ROUNDING = 1e-10
"""A level this near a knot's, in relative terms, is that knot's: the table's chances are long sums."""


@dataclass(frozen=True, eq=False)
class Tabulated(Amount):
    """P(X > x) falls in straight lines through `(knots, tails)`, from 1 at the first knot.

    A repeated knot is an atom. What is left at the last knot exceeds it by `beyond`.
    """

    knots: FloatArray
    tails: FloatArray
    beyond: Amount

    @cached_property
    def _areas(self) -> FloatArray:
        steps = np.diff(self.knots) * (self.tails[1:] + self.tails[:-1]) / 2
        return np.asarray(self.knots[0] + np.concatenate([[0.0], np.cumsum(steps)]))

    def expected(self) -> Floats:
        return float(self._areas[-1] + (self.tails[-1] * self.beyond.expected() if self.tails[-1] > 0 else 0.0))

    def _inside(self, x: Floats) -> tuple[IntArray, FloatArray, FloatArray]:
        """The last knot at or before x, the distance from it, and the survival there."""
        x = np.clip(x, self.knots[0], self.knots[-1])
        at = np.searchsorted(self.knots, x, side="right") - 1
        following = np.minimum(at + 1, len(self.knots) - 1)
        distance, width = x - self.knots[at], self.knots[following] - self.knots[at]
        share = distance / np.where(width > 0, width, 1)
        return at, distance, self.tails[at] + share * (self.tails[following] - self.tails[at])

    def kinks(self) -> FloatArray:
        return self.knots

    def survival(self, x: Floats) -> FloatArray:
        inside = self._inside(x)[2] * np.where(x > self.knots[-1], self.beyond.survival(x - self.knots[-1]), 1)
        return np.where(x < self.knots[0], 1.0, inside)

    def limited_mean(self, x: Floats) -> FloatArray:
        at, distance, tail = self._inside(x)
        outside = self.tails[-1] * self.beyond.limited_mean(np.maximum(x - self.knots[-1], 0))
        inside = self._areas[at] + distance * (self.tails[at] + tail) / 2
        limited: FloatArray = inside + outside + np.minimum(x - self.knots[0], 0)
        return limited

    def quantile(self, p: Floats) -> FloatArray:
        tail = 1 - np.asarray(p, dtype=float)
        after = np.clip(np.searchsorted(-self.tails, -tail * (1 + _ROUNDING)), 1, len(self.knots) - 1)
        fall = self.tails[after - 1] - self.tails[after]
        share = np.clip((self.tails[after - 1] - tail) / np.where(fall > 0, fall, 1), 0, 1)
        inside = self.knots[after - 1] + share * (self.knots[after] - self.knots[after - 1])
        if self.tails[-1] <= 0:
            return np.asarray(inside)
        further = self.knots[-1] + self.beyond.quantile(np.maximum(1 - tail / self.tails[-1], 0))
        return np.asarray(np.where(tail < self.tails[-1], further, inside))

    @cached_property
    def _atoms(self) -> tuple[FloatArray, FloatArray]:
        falls = -np.diff(self.tails)
        jumps = (np.diff(self.knots) == 0) & (falls > 0)
        return self.knots[1:][jumps], falls[jumps]

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        return self._atoms
