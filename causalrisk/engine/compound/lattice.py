"""The distribution of a sum on one grid.

Atoms stay at their points. The rest of a point's mass is spread evenly over the half steps beside it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions.base import TIE
from causalrisk.engine.compound.distribution import TINY
from causalrisk.engine.compound.grid import Grid

_NEAR_TAIL = 1e-10
"""More than a grid's rounding noise: finds the point at which to judge that noise."""
_MOST_SLACK = 1e-3
"""The share of the tail's chance that noise may excuse, so that a far quantile cannot slide."""
_ATOM_DIGITS = 14
"""An atom is shown to so many digits, which gives back the amount that was typed."""
_ROUNDED_ATOM_DIGITS = 11
"""The same on a grid that rounds, where its place comes from a finite difference."""
_ROUNDED_TIE = 1e-10
"""A rounded atom within this share of an amount is that amount, to match those digits."""
_ROUNDING_REACH = 4
"""A merged atom's amounts are taken to lie within a step and this many times its mean rounding."""


@dataclass(frozen=True, eq=False)
class Lattice:
    grid: Grid
    masses: FloatArray
    """The chance at each trusted point."""
    atoms: FloatArray
    """The part of it that is atoms."""
    mean: float
    rounded: FloatArray
    """How far above its point each atom truly lies, in steps. Zero unless the grid rounds."""

    @cached_property
    def _spread(self) -> FloatArray:
        return self.masses - self.atoms

    @cached_property
    def _tails(self) -> FloatArray:
        """The chance of passing each point."""
        coarse = (self.masses + 2) - 2  # multiples of 2^-52 add up exactly, so no rounding builds up along the grid
        return np.asarray((1 - np.cumsum(coarse)) - np.cumsum(self.masses - coarse))

    def _left(self, point: int) -> float:
        """The share of a point's spread mass that lies below it. Without gains nothing lies below zero."""
        return 0.0 if point == 0 and self.grid.first == 0 else 0.5

    def noise(self, x: float) -> float:
        return self.grid.noise(self.grid.position(x), self.mean if math.isfinite(self.mean) else x)

    def quantile(self, tail: float) -> tuple[float, bool] | None:
        """The smallest x passed with a chance of at most `tail`, and whether it is an atom. None if off the grid."""
        near = int(np.argmax(self._tails <= tail + _NEAR_TAIL))
        slack = min(self.grid.noise(near, self.mean), _MOST_SLACK * tail) + TIE * tail
        point = int(np.argmax(self._tails <= tail + slack))
        if self._tails[point] > tail + slack:
            return None
        spread, left = max(self._spread[point], TINY), self._left(point)
        after = self._tails[point] + (1 - left) * spread
        before = after + self.atoms[point]
        if after > tail + slack:
            offset = min((after - tail) / spread, 1 - left) / (2 - 2 * left)
        else:
            offset = -min(max(tail - before, 0) / spread, left)
        if offset == 0 and self.atoms[point] > 0:
            x = (self.grid.first + point + self.rounded[point]) * self.grid.step
            return float(f"{x:.{_ROUNDED_ATOM_DIGITS if self.grid.rounds else _ATOM_DIGITS}g}"), True
        return float((self.grid.first + point + offset) * self.grid.step), False

    def excess(self, x: float) -> float:
        """The stop-loss premium E[(S - x)+] = E[S] - E[min(S, x)]. Taken from the mean, it cuts off no tail."""
        position = self.grid.position(x)
        whole = min(max(math.floor(position), 0), self.grid.trusted - 1)
        limited = self.grid.first + self._tails[:whole].sum() + (position - whole) * self._tails[whole]
        return max(self.mean - limited * self.grid.step, 0.0)

    def _nearest(self, x: float) -> int:
        return min(max(round(self.grid.position(x)), 0), self.grid.trusted - 1)

    def weights(self, x: float, inclusive: bool) -> tuple[FloatArray, FloatArray]:
        """The weights on `masses` and on `atoms` that add up to the chance of the amounts up to x."""
        position, point = self.grid.position(x), self._nearest(x)
        on_masses = np.zeros(self.grid.trusted)
        on_masses[:point] = 1
        on_masses[point] = min(max(self._left(point) + (position - point) * (2 - 2 * self._left(point)), 0), 1)
        held = np.flatnonzero(self.atoms)
        beyond = held + self.rounded[held] - position
        tied = np.abs(beyond) <= (_ROUNDED_TIE * abs(x) / self.grid.step if self.grid.rounds else 0)
        on_atoms = np.zeros(self.grid.trusted)
        on_atoms[held] = np.where(tied, inclusive, beyond < 0) - on_masses[held]
        return on_masses, on_atoms

    def above(self, x: float, inclusive: bool) -> float:
        """The chance that is left beyond the amounts up to x, with or without x itself."""
        (on_masses, on_atoms), point = self.weights(x, inclusive), self._nearest(x)
        return float(self._tails[point] + (1 - on_masses[point]) * self.masses[point] - on_atoms @ self.atoms)

    def roughness(self, x: float) -> tuple[float, float]:
        """The chance near x that spreading evenly may have put on the wrong side, and its share of the mass there."""
        point = self._nearest(x)
        near = self._spread[max(point - 2, 0) : point + 3]
        bend = np.abs(np.diff(near, 2)).max() / 2
        rough = float(bend) if bend > self.noise(x) else 0.0
        return rough, min(rough / max(self._spread[point], TINY), 1.0)

    def steps_off(self, x: float, tail: float, is_atom: bool) -> float:
        """By how many steps a quantile may be off. An atom is sure only whichever side its point's spread mass lies."""
        if not is_atom:
            return self.roughness(x)[1]
        point = self._nearest(x)
        least, most = self._tails[point] + self._spread[point], self._tails[point] + self.atoms[point]
        return float(self._spread[point] > self.noise(x) and not least <= tail < most)

    def merged_near(self, x: float) -> float:
        """The chance of the rounded atoms near x, each of which may stand for amounts on both sides of it."""
        distance = np.abs(np.arange(self.grid.trusted) + self.rounded - self.grid.position(x))
        return float(self.atoms[distance <= 1 + _ROUNDING_REACH * np.abs(self.rounded)].sum())

    def curve(self) -> tuple[FloatArray, FloatArray]:
        """Knots and tail chances with straight lines between. An atom repeats its knot."""
        points = np.arange(self.grid.trusted) + self.grid.first
        right = np.full(len(points), 0.5)
        right[0] = 1 - self._left(0)
        true = points + np.clip(self.rounded, -0.5, 0.5)
        after = self._tails + right * self._spread
        knots = np.column_stack([true, true, points + 0.5]) * self.grid.step
        tails = np.column_stack([after + self.atoms, after, self._tails])
        kept = np.column_stack([self.atoms > 0, self.atoms > 0, np.ones(len(points), dtype=bool)])
        kept[0, 0] = True
        return knots[kept], tails[kept]
