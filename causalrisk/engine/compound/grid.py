"""A grid of amounts, and the transform of one severity on it.

Mean-preserving discretisation (the "unbiased" method of R's actuar) shares a severity's mass between the two nearest
points. With step h, the chance of passing point k is (E[min(X, (k + 1) h)] - E[min(X, k h)]) / h.

Exponential tilting (Shevchenko 2009, 5.2) guards against aliasing, by which mass beyond the grid wraps round to its
start. Point k is multiplied by exp(-TILT k / points) before the FFT, and divided by it after the inverse. That
magnifies rounding too, so only the lower half of the grid is trusted.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray, IntArray
from causalrisk.cache import cached
from causalrisk.distributions import Amount
from causalrisk.distributions.base import TIE
from causalrisk.engine.compound.distribution import has_gains

TILT = 20.0
"""Shevchenko's value for double precision: aliasing falls to 2e-9, and trusted rounding grows by at most 2e4."""
WRAP = math.exp(-TILT)
"""The share of the mass beyond the grid that wraps round to its start."""
NEGLECTED_GAIN = 1e-11
"""The gains beyond this chance are cut back to where they begin. It is about the rounding noise of a grid."""
ROUNDING = 2e-16
"""The relative rounding error of one operation in double precision."""
_BASE_ROUNDINGS = 4
"""The roundings in any cumulative chance, wherever it lies."""
_MOST_ATOMS = 200
"""A severity with more keeps only those above 1 / 200, since each atom may force a finer grid."""
_WORTH_TRIMMING = 4096
"""Points. On a longer grid, finding where a severity ends costs less than evaluating it beyond there."""
_MOST_STEPS = 1e15
"""Beyond any grid, yet still a whole number in double precision."""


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
        return (round(steps) if abs(steps - round(steps)) < TIE * abs(steps) else steps) - self.first

    def noise(self, position: float, mean: float) -> float:
        """The rounding error in a cumulative chance: untilting magnifies it, and so does differencing limited means."""
        spread = min(abs(mean) / self.step, self.points)
        return ROUNDING * (math.exp(TILT * max(position, -self.first) / self.points) + spread + _BASE_ROUNDINGS)

    def forward(self, values: FloatArray) -> ComplexArray:
        """The sum of values[k] z^(first + k), at each z of the Fourier axis."""
        tilted = values * _tilting(self.points, self.first)
        return np.fft.rfft(np.roll(tilted, self.first) if self.first else tilted)

    def inverse(self, transform: ComplexArray) -> FloatArray:
        """The values at the trusted points. A short transform is taken as zero from where it ends."""
        values = np.fft.irfft(transform, self.points)
        return (np.roll(values, -self.first) if self.first else values)[: self.trusted] * _untilting(
            self.points, self.first
        )

    def cotangent(self, weights: FloatArray) -> ComplexArray:
        """The c for which the real part of c · transform is weights · inverse(transform)."""
        padded = np.concatenate([weights * _untilting(self.points, self.first), np.zeros(self.points - self.trusted)])
        cotangent = np.fft.rfft(np.roll(padded, self.first)).conj() * (2 / self.points)
        cotangent[[0, -1]] /= 2
        return cotangent


@cached
def _log_z(points: int) -> ComplexArray:
    """The Fourier axis: z_j = exp(-(TILT + 2 pi i j) / points)."""
    return np.asarray(-(TILT + 2j * np.pi * np.arange(points // 2 + 1)) / points, complex)


@cached
def _z_less_one(points: int) -> ComplexArray:
    return np.asarray(np.expm1(_log_z(points)))


@cached
def _tilting(points: int, first: int) -> FloatArray:
    return np.asarray(np.exp(-TILT / points * np.arange(first, first + points)))


@cached
def _untilting(points: int, first: int) -> FloatArray:
    return np.asarray(np.exp(TILT / points * np.arange(first, first + points // 2)))


def heavy_atoms(severity: Amount) -> tuple[FloatArray, FloatArray]:
    """The atoms that are kept exact. A long table of small ones counts as continuous."""
    values, chances = severity.atoms()
    kept = chances > (1 / _MOST_ATOMS if len(values) > _MOST_ATOMS else 0)
    return values[kept], chances[kept]


def lowest(severity: Amount) -> float:
    """The largest gain, as a negative amount, or 0 if there is none."""
    if not has_gains(severity):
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
    def _atoms(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """The atoms that have a point: its index, their distance from it in steps, and their chances."""
        values, chances = heavy_atoms(self.severity)
        steps = np.clip(values / self.grid.step, -_MOST_STEPS, _MOST_STEPS)
        nearest = np.rint(steps)
        index, off = nearest - self.grid.first, steps - nearest
        kept = (index >= 0) & (index < self.grid.points) & (self.rounds | (np.abs(off) <= TIE * np.abs(steps)))
        return index[kept].astype(int), off[kept], chances[kept]

    @cached_property
    def _lowest(self) -> float:
        return lowest(self.severity) if self.grid.first else 0.0

    @cached_property
    def _passing(self) -> FloatArray:
        """The chance of passing each point."""
        grid = self.grid
        start = max(math.floor(self._lowest / grid.step), grid.first)
        stop = grid.first + grid.points if grid.first else grid.trusted + 2
        if grid.points > _WORTH_TRIMMING:
            stop = max(
                math.ceil(min(2 * abs(float(self.severity.quantile(1 - ROUNDING))) / grid.step + 2, stop)), start + 1
            )
        limited = self.severity.limited_mean(np.arange(start, stop + 1) * grid.step)
        passing = np.zeros(grid.points)
        passing[: start - grid.first] = 1
        passing[start - grid.first : stop - grid.first] = (limited[1:] - limited[:-1]) / grid.step
        if stop == grid.trusted + 2 and not grid.first:  # without gains, any loss past the trusted half acts alike
            passing[stop:] = passing[stop - 1]
        if self.rounds:
            index, off, chances = self._atoms
            inside = index < stop - grid.first - 1
            index, off, chances = index[inside], off[inside], chances[inside]
            np.subtract.at(passing, np.maximum(index - (off < 0), 0), off * chances)
        return passing

    def mean_shift(self) -> float:
        """What rounding atoms and cutting back gains add to the mean."""
        start = math.floor(self._lowest / self.grid.step) * self.grid.step
        cut_back = start - float(self.severity.limited_mean(start)) if start else 0.0
        return cut_back - (self.grid.step * float(self._atoms[1] @ self._atoms[2]) if self.rounds else 0.0)

    def _at_points(self, values: FloatArray) -> FloatArray:
        return np.bincount(self._atoms[0], values, self.grid.points).astype(float, copy=False)

    def less_one(self, atomic: bool) -> ComplexArray:
        """The transform less 1, of the severity or of its atoms alone.

        E[z^X] - 1 = (z - 1) * sum of P(X > k) z^k, which keeps its digits where the transform is near 1.
        """
        if atomic:
            return self.grid.forward(self._at_points(self._atoms[2])) - 1
        passing = self._passing.copy()
        passing[: -self.grid.first] -= 1
        grid = self.grid
        beyond = (
            WRAP * passing[-1] * (np.exp(grid.first * _log_z(grid.points)) if grid.first else 1)
        )  # left in, it would wrap
        return np.asarray(_z_less_one(grid.points) * grid.forward(passing) - beyond)

    def by_amount(self, atomic: bool) -> ComplexArray:
        """The transform of amount times chance. A rounded atom counts with its true amount."""
        masses = self._at_points(self._atoms[2]) if atomic else -np.diff(self._passing, prepend=1.0)
        amounts = self.grid.step * np.arange(self.grid.first, self.grid.first + self.grid.points)
        return self.grid.forward(amounts * masses) + (self.grid.step * self.by_rounding() if self.rounds else 0)

    def by_rounding(self) -> ComplexArray:
        """The transform of each atom's chance times its distance from its point, in steps."""
        return self.grid.forward(self._at_points(self._atoms[1] * self._atoms[2]))
