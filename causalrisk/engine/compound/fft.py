"""The distribution of a sum of losses by inverse FFT, on grids that are refined until each figure meets the tolerance.

VaR is read off the lattice, and the shortfall is VaR + E[(S - VaR)+] / (1 - level).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions.base import TIE
from causalrisk.engine.backend import Figures
from causalrisk.engine.compound.comb import Comb, combs_of, step_to_see
from causalrisk.engine.compound.distribution import TINY, Combine, LossFactor
from causalrisk.engine.compound.extent import HEADROOM, first_window, largest_sum
from causalrisk.engine.compound.grid import ROUNDING, TILT, WRAP, Grid
from causalrisk.engine.compound.lattice import Lattice
from causalrisk.engine.compound.quantile_error import flatness, least_scale, nudge_of
from causalrisk.engine.compound.refinement import (
    FEWEST_POINTS,
    LEAST_AFFORDABLE_POINTS,
    ROUNDED_POINTS,
    Refinement,
    coarse_grid,
    common_unit,
    error_left,
    plan_refinement,
)
from causalrisk.engine.compound.transforms import transforms_of
from causalrisk.engine.settings import MAX_WORK, NeedsSimulation, Settings
from causalrisk.errors import InputError

_MOST_POINTS = 2**22
"""The finest grid, on which one row of transforms takes 32 MiB."""
_BYTES_PER_POINT = 24
"""For each row: half a complex number, and two working copies."""
_NO_ATOMS = 1e-9
"""Fixed amounts need no points of their own if years made of them alone are rarer than this."""
_NO_AWKWARD_ATOMS = 1e-4
"""The same for amounts with no common unit, whose grids are dear. Smeared atoms show in the error estimate."""
_CHANCE_NOISE = 1e-15
"""The rounding in a difference of two chances near 1."""
_NOISE_MARGIN = 4
"""A chance within this many times a grid's rounding noise cannot be told from none."""
_DIFFERENCE_STEP = 1e-3
"""For the central difference that places rounded atoms, between truncation and rounding error."""
_LEAST_LOCATED_ATOM = 1e-10
"""That difference is noise for a lighter atom, which stays on its point."""
_MOST_WINDOWS, _MOST_RESTARTS = 400, 100
"""Bounds on searches that move the window severalfold each time, and so end far sooner if they can end."""
_LARGEST_WINDOW = 1e250
"""Leaves room below overflow for a grid several times longer."""
_TOO_LOW = 40
"""A quantile below one part in this many of the grid wastes its points, and gets a shorter window."""
_PICTURE_TOLERANCE = 2e-3
"""Of the largest quantile: about a pixel."""


@dataclass(frozen=True)
class TailProbability:
    """The chance beyond the amounts up to some x, and its absolute error. Without a lattice it is exact."""

    above: float
    error: float = 0.0
    lattice: Lattice | None = None


class GridInversion:
    def __init__(
        self,
        losses: tuple[LossFactor, ...],
        weights: Sequence[FloatArray],
        combine: Combine,
        work: int,
        settings: Settings,
    ) -> None:
        """`weights` holds the chance of each compound distribution, and `work` is that of `combine` for one point."""
        self.transforms, self.weights, self.combine = transforms_of(losses), weights, combine
        self.tolerance = settings.tolerance
        self.mean = sum(loss.mean(its_weights) for loss, its_weights in zip(losses, weights, strict=True))
        affordable = min(
            _MOST_POINTS, settings.memory / _BYTES_PER_POINT / self.transforms.rows_held, MAX_WORK / 2 / max(work, 1)
        )
        if affordable < LEAST_AFFORDABLE_POINTS:
            raise NeedsSimulation("the losses have too many different distributions for exact inference")
        self._most_points = 2 ** int(math.log2(affordable))
        self._fixed, self._discrete = self.transforms.fixed_amounts(weights)
        self._lattices: dict[Grid, Lattice] = {}
        self._cuts: dict[tuple[float, bool, float | None], TailProbability] = {}
        self._figures: dict[float, Figures] = {}

    @cached_property
    def all_zero(self) -> float:
        """The chance of no loss at all."""
        return float(self.combine(self.transforms.all_zero)[0].real)

    @cached_property
    def has_atoms(self) -> bool:
        """Whether the sum has atoms besides the year of no loss."""
        if not len(self._fixed):
            return False
        fixed = float(self.combine(self.transforms.all_fixed)[0].real)
        rare = _NO_ATOMS if common_unit(self._fixed, self._fixed[-1] / ROUNDED_POINTS) else _NO_AWKWARD_ATOMS
        return fixed - self.all_zero > max(rare * (1 - self.all_zero), _CHANCE_NOISE)

    @cached_property
    def ceiling(self) -> float:
        """The most that the sum can be."""
        return largest_sum(self.transforms.losses, self.weights)

    def lattice(self, grid: Grid) -> Lattice:
        if grid not in self._lattices:
            masses = grid.inverse(self.combine(self.transforms.rows(grid)))
            atoms = self._atoms(grid)
            shift = 0.0
            if grid.first or grid.rounds:
                shift = sum(map(np.dot, self.weights, self.transforms.mean_shifts(grid)))
            if sum(kept.points for kept in self._lattices) > _MOST_POINTS:
                self._lattices.clear()
            self._lattices[grid] = Lattice(grid, masses, atoms, self.mean + shift, self._rounded(grid, atoms))
        return self._lattices[grid]

    def _atoms(self, grid: Grid) -> FloatArray:
        if not self.has_atoms:
            return np.where(np.arange(grid.trusted) == -grid.first, self.all_zero, 0.0)
        atoms = grid.inverse(self.combine(self.transforms.rows(grid, atomic=True)))
        noise = (
            2 * ROUNDING * np.exp(TILT * np.arange(grid.trusted) / grid.points) / math.sqrt(grid.points / FEWEST_POINTS)
        )
        return np.where(atoms > noise, atoms, 0.0)

    def _rounded(self, grid: Grid, atoms: FloatArray) -> FloatArray:
        """How far each atom was rounded: the derivative of its chance along the rows weighted by rounding."""
        if not grid.rounds:
            return np.zeros(grid.trusted)
        pairs = list(zip(self.transforms.rows(grid, True), self.transforms.rows(grid, True, "rounding"), strict=True))
        up, down = (
            self.combine([rows + step * along for rows, along in pairs])
            for step in (_DIFFERENCE_STEP, -_DIFFERENCE_STEP)
        )
        derivative = grid.inverse(up - down) / (2 * _DIFFERENCE_STEP)
        return np.where(atoms > _LEAST_LOCATED_ATOM, derivative / np.maximum(atoms, _LEAST_LOCATED_ATOM), 0.0)

    @cached_property
    def _combs(self) -> list[Comb]:
        return combs_of(self.transforms.losses, self.weights, self.has_atoms)

    def refinement(self, top: float) -> Refinement:
        fixed = self._fixed[: None if self.has_atoms else 0]
        plan = plan_refinement(self.transforms.floor, top, fixed, self._discrete and self.has_atoms, self._most_points)
        step = step_to_see(self._combs, abs(top), self.tolerance)
        too_coarse = sum(grid.step > step for grid in plan.grids[:-1])
        return replace(plan, settled_from=max(plan.settled_from, too_coarse))

    def window(self, tail: float) -> float:
        """An amount somewhat above the one that is passed with this chance."""
        floor, top = self.transforms.floor, first_window(self.transforms.losses, self.weights, tail)
        for _ in range(_MOST_WINDOWS):
            grid = coarse_grid(floor, top)
            quantile = self.lattice(grid).quantile(tail)
            if quantile is None:
                top = HEADROOM * grid.step * grid.points
            else:
                top = max(quantile[0], 0) + 2 * grid.step
                if coarse_grid(floor, top).step >= grid.step / 2:
                    return top
            if top > _LARGEST_WINDOW:
                break
        raise InputError("a loss is too large or too rare to compute with. Check the parameters of its severity.")

    def figures(self, level: float) -> Figures:
        if level not in self._figures:
            self._figures[level] = self._refine(1 - level)
        return self._figures[level]

    def _refine(self, tail: float, mind_gaps: bool = True) -> Figures:
        if not self.transforms.floor and 1 - self.all_zero <= tail * (1 + TIE) + _CHANCE_NOISE:
            return Figures(0.0, self.mean / tail, 0.0)
        top = self.window(tail)
        for _ in range(_MOST_RESTARTS):
            figures, top = self._refine_on(self.refinement(top), tail)
            if figures and figures.gap_from is not None and mind_gaps:
                upper = self._refine(tail - nudge_of(tail), mind_gaps=False)
                return replace(upper, gap_from=figures.gap_from)
            if figures:
                return figures
        raise InputError("this level is too close to 0 to compute. Choose a higher one.")

    def _refine_on(self, refinement: Refinement, tail: float) -> tuple[Figures | None, float]:
        """The figures, or else a better window where the quantile turns out to lie outside this one."""
        values, shortfalls = [], []
        for stage, grid in enumerate(refinement.grids):
            lattice = self.lattice(grid)
            if (quantile := lattice.quantile(tail)) is None:
                return None, grid.step * grid.points / 2
            value, is_atom = quantile
            if not grid.first and value + 2 * grid.step < grid.step * grid.points / _TOO_LOW:
                return None, HEADROOM * value + 2 * grid.step
            values.append(value)
            shortfalls.append(value + lattice.excess(value) / tail)
            scale = max(abs(value), least_scale(lattice), TINY)
            error = max(error_left(values), lattice.steps_off(value, tail, is_atom) * grid.step) / scale
            if math.isfinite(self.mean):
                error = max(error, error_left(shortfalls) / max(abs(shortfalls[-1]), scale))
            if refinement.exact or (error <= self.tolerance and stage >= refinement.settled_from):
                break
        error = 0.0 if refinement.exact else error
        drift, gap = flatness(lattice, tail, value, is_atom)
        es = min(max(shortfalls[-1], value), self.ceiling)
        return Figures(
            min(value, self.ceiling), es, float(error + drift / scale), gap_from=value if gap else None
        ), value

    def quantiles(self, levels: FloatArray) -> FloatArray:
        """Quantiles on one grid, which reaches the highest of them and is fine enough for a picture."""
        tails = 1 - levels
        if not self.transforms.floor and 1 - self.all_zero <= tails.min():
            return np.zeros(len(levels))
        top, values = self.window(tails.min()), np.full(len(levels), np.inf)
        for grid in self.refinement(top).grids:
            quantiles = [self.lattice(grid).quantile(tail) or (top, False) for tail in tails]
            previous, values = values, np.array([value for value, _ in quantiles])
            if np.abs(values - previous).max() <= _PICTURE_TOLERANCE * np.abs(values).max():
                break
        return values

    def cut(self, x: float, inclusive: bool, within: float | None = None) -> TailProbability:
        """The chance beyond x, to the tolerance of the smaller side or of the chance `within`."""
        floor = self.transforms.floor
        slack = TIE * abs(x)
        if x < floor - slack or (x == floor == 0 and not inclusive):
            return TailProbability(1.0)
        if x > self.ceiling + slack or (x >= self.ceiling - slack and inclusive):
            return TailProbability(0.0)
        if x == 0 and not floor:
            return TailProbability(max(1 - self.all_zero, 0.0))
        if (key := (x, inclusive, within)) not in self._cuts:
            self._cuts[key] = self._cut_on_grids(*key)
        return self._cuts[key]

    def _cut_on_grids(self, x: float, inclusive: bool, within: float | None) -> TailProbability:
        refinement, values = self.refinement(x), []
        for stage, grid in enumerate(refinement.grids):
            lattice = self.lattice(grid)
            above, noise = lattice.above(x, inclusive), lattice.noise(x)
            values.append(above)
            error = 0.0 if refinement.exact else max(error_left(values), lattice.roughness(x)[0])
            enough = self.tolerance * (within or min(above, 1 - above)) + _NOISE_MARGIN * noise
            if error <= enough and stage >= refinement.settled_from:
                break
        if grid.rounds and np.diff(self._fixed, prepend=0).min() < grid.step:
            error = max(error, lattice.merged_near(x))
        if above < _NOISE_MARGIN * noise or 1 - above < _NOISE_MARGIN * noise:
            return TailProbability(float(above > 0.5), error + _NOISE_MARGIN * noise)
        return TailProbability(above, error + noise + WRAP * above, lattice)
