"""A grid of amounts, and the transform of one severity on it.

A severity's mass is shared between the two nearest points, so that its mean is kept: the chance of passing point k is
the difference of the limited mean across that step. Point k is damped by exp(-20 k / points) against wrap-around, and
only the lower half of the grid is trusted.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.distributions import Amount, Array

TILT = 20.0
WRAP = math.exp(-TILT)
"""The share of the mass beyond the grid that wraps round to its start."""
NEGLECTED_GAIN = 1e-11
"""The gains beyond this chance are cut back to where they begin."""
_MOST_ATOMS = 200
_WORTH_TRIMMING = 4096


@dataclass(frozen=True)
class Grid:
    """Point k stands at (first + k) * step. `first` is below zero where there are gains."""

    step: float
    points: int
    first: int = 0
    rounds: bool = False
    """Whether fixed amounts move to the nearest point. Otherwise those off the grid count as continuous."""

    @property
    def trusted(self) -> int:
        return self.points // 2

    def position(self, x: float) -> float:
        """Where x lies, in steps from the first point. A point is hit exactly."""
        steps = x / self.step
        return (round(steps) if abs(steps - round(steps)) < 1e-12 * abs(steps) else steps) - self.first

    def noise(self, position: float, mean: float) -> float:
        """The rounding error in a cumulative chance: undamping magnifies it, and so does differencing limited means."""
        spread = min(abs(mean) / self.step, self.points)
        return 2e-16 * (math.exp(TILT * max(position, -self.first) / self.points) + spread + 4)

    @cached_property
    def _log_z(self) -> Array:
        return -(TILT + 2j * np.pi * np.arange(self.points // 2 + 1)) / self.points

    @cached_property
    def _z_less_one(self) -> Array:
        return np.expm1(self._log_z)

    @cached_property
    def _tilting(self) -> Array:
        return np.exp(-TILT / self.points * np.arange(self.first, self.first + self.points))

    @cached_property
    def _untilting(self) -> Array:
        return np.exp(TILT / self.points * np.arange(self.first, self.first + self.trusted))

    def forward(self, values: Array) -> Array:
        """The transform of values at the points."""
        tilted = values * self._tilting
        return np.fft.rfft(np.roll(tilted, self.first) if self.first else tilted)

    def inverse(self, transform: Array) -> Array:
        """The values at the trusted points. A short transform has died: the rest is zero."""
        values = np.fft.irfft(transform, self.points)
        return (np.roll(values, -self.first) if self.first else values)[: self.trusted] * self._untilting

    def cotangent(self, weights: Array) -> Array:
        """The c for which the real part of c · transform is weights · inverse(transform)."""
        padded = np.concatenate([weights * self._untilting, np.zeros(self.points - self.trusted)])
        cotangent = np.fft.rfft(np.roll(padded, self.first)).conj() * (2 / self.points)
        cotangent[[0, -1]] /= 2
        return cotangent


def heavy_atoms(severity: Amount) -> tuple[Array, Array]:
    """The atoms that are kept exact. A long table of small ones counts as continuous."""
    values, chances = severity.atoms()
    kept = chances > (1 / _MOST_ATOMS if len(values) > _MOST_ATOMS else 0)
    return values[kept], chances[kept]


def lowest(severity: Amount) -> float:
    """The largest gain, as a negative amount, or 0 if there is none."""
    if severity.survival(-1e-300) >= 1:
        return 0.0
    end = float(severity.quantile(0.0))
    return min(end if math.isfinite(end) else float(severity.quantile(NEGLECTED_GAIN)), 0.0)


@dataclass(frozen=True)
class DiscretisedSeverity:
    """A severity on a grid."""

    severity: Amount
    grid: Grid
    rounds: bool

    @cached_property
    def _atoms(self) -> tuple[Array, Array, Array]:
        """The atoms that have a point: its index, their distance from it in steps, and their chances."""
        values, chances = heavy_atoms(self.severity)
        steps = np.clip(values / self.grid.step, -1e15, 1e15)
        nearest = np.rint(steps)
        index, off = nearest - self.grid.first, steps - nearest
        kept = (index >= 0) & (index < self.grid.points) & (self.rounds | (np.abs(off) <= 1e-12 * np.abs(steps)))
        return index[kept].astype(int), off[kept], chances[kept]

    @cached_property
    def _lowest(self) -> float:
        return lowest(self.severity) if self.grid.first else 0.0

    @cached_property
    def _passing(self) -> Array:
        """The chance of passing each point."""
        grid = self.grid
        start = max(math.floor(self._lowest / grid.step), grid.first)
        stop = grid.first + grid.points if grid.first else grid.trusted + 2
        if grid.points > _WORTH_TRIMMING:
            stop = max(
                math.ceil(min(2 * abs(float(self.severity.quantile(1 - 2e-16))) / grid.step + 2, stop)), start + 1
            )
        limited = self.severity.limited_mean(np.arange(start, stop + 1) * grid.step)
        passing = np.zeros(grid.points)
        passing[: start - grid.first] = 1
        passing[start - grid.first : stop - grid.first] = (limited[1:] - limited[:-1]) / grid.step
        if stop == grid.trusted + 2 and not grid.first:  # without gains, it is all one where a larger loss lies
            passing[stop:] = passing[stop - 1]
        if self.rounds:
            index, off, chances = self._atoms
            index, off, chances = (part[index < stop - grid.first - 1] for part in (index, off, chances))
            np.subtract.at(passing, np.maximum(index - (off < 0), 0), off * chances)
        return passing

    def mean_shift(self) -> float:
        """What rounding atoms and cutting back gains add to the mean."""
        start = math.floor(self._lowest / self.grid.step) * self.grid.step
        cut_back = start - float(self.severity.limited_mean(start)) if start else 0.0
        return cut_back - (self.grid.step * float(self._atoms[1] @ self._atoms[2]) if self.rounds else 0.0)

    def _at_points(self, values: Array) -> Array:
        return np.bincount(self._atoms[0], values, self.grid.points)

    def less_one(self, atomic: bool) -> Array:
        """The transform less 1, of the severity or of its atoms alone."""
        if atomic:
            return self.grid.forward(self._at_points(self._atoms[2])) - 1
        passing = self._passing.copy()
        passing[: -self.grid.first] -= 1
        grid = self.grid
        beyond = WRAP * passing[-1] * (np.exp(grid.first * grid._log_z) if grid.first else 1)  # left in, it would wrap
        return grid._z_less_one * grid.forward(passing) - beyond

    def by_amount(self, atomic: bool) -> Array:
        """The transform of amount times chance. A rounded atom counts with its true amount."""
        masses = self._at_points(self._atoms[2]) if atomic else -np.diff(self._passing, prepend=1.0)
        amounts = self.grid.step * np.arange(self.grid.first, self.grid.first + self.grid.points)
        return self.grid.forward(amounts * masses) + (self.grid.step * self.by_rounding() if self.rounds else 0)

    def by_rounding(self) -> Array:
        """The transform of each atom's chance times its distance from its point, in steps."""
        return self.grid.forward(self._at_points(self._atoms[1] * self._atoms[2]))
