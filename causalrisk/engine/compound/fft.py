"""The distribution of a sum of losses, refined until each figure meets the tolerance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from causalrisk.distributions import Array
from causalrisk.distributions.base import TIE
from causalrisk.distributions.counts import Binomial
from causalrisk.engine.backend import Figures
from causalrisk.engine.compound.distribution import LossFactor
from causalrisk.engine.compound.grid import TILT, WRAP, Grid
from causalrisk.engine.compound.lattice import Lattice
from causalrisk.engine.compound.refinement import Refinement, coarse_grid, common_unit, error_left, plan_refinement
from causalrisk.engine.compound.transforms import transforms_of
from causalrisk.engine.settings import MAX_WORK, NeedsSimulation, Settings
from causalrisk.errors import InputError

Combine = Callable[[Sequence[Array]], Array]
"""The transform of the sum, from the rows of each loss."""

_MOST_POINTS = 2**22
_NUDGE = 1e-6
_NO_ATOMS = 1e-9
"""Fixed amounts need no points of their own if years made of them alone are rarer than this."""
_NO_AWKWARD_ATOMS = 1e-4
"""The same for amounts with no common unit, whose grids are dear. Smeared atoms show in the error estimate."""


@dataclass(frozen=True)
class TailProbability:
    """The chance beyond the amounts up to some x, and its absolute error. Without a lattice it is exact."""

    above: float
    error: float = 0.0
    lattice: Lattice | None = None


class GridInversion:
    def __init__(
        self, losses: tuple[LossFactor, ...], weights: Sequence[Array], combine: Combine, work: int, settings: Settings
    ) -> None:
        """`weights` holds the chance of each law of each loss, and `work` is that of `combine` for one frequency."""
        self.transforms, self.weights, self.combine = transforms_of(losses), weights, combine
        self.tolerance = settings.tolerance
        self.mean = sum(loss.mean(its_weights) for loss, its_weights in zip(losses, weights, strict=True))
        affordable = min(_MOST_POINTS, settings.memory / 24 / self.transforms.rows_held, MAX_WORK / 2 / max(work, 1))
        if affordable < 1024:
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
        rare = _NO_ATOMS if common_unit(self._fixed, self._fixed[-1] / 2**17) else _NO_AWKWARD_ATOMS
        return fixed - self.all_zero > max(rare * (1 - self.all_zero), 1e-15)

    @cached_property
    def ceiling(self) -> float:
        """The most that the sum can be."""
        ceiling = 0.0
        for loss, weights in zip(self.transforms.losses, self.weights, strict=True):
            compounds = [
                compound
                for compound, weight in zip(loss.compounds, weights, strict=True)
                if weight > 0 and compound.count.expected()
            ]
            most = [0.0]
            for compound in compounds:
                if (largest := float(compound.severity.quantile(1.0))) > 0:
                    most.append(largest * compound.count.trials if isinstance(compound.count, Binomial) else math.inf)
                if math.isinf(most[-1]):
                    return math.inf
            ceiling += max(most)
        return ceiling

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

    def _atoms(self, grid: Grid) -> Array:
        if not self.has_atoms:
            return np.where(np.arange(grid.trusted) == -grid.first, self.all_zero, 0.0)
        atoms = grid.inverse(self.combine(self.transforms.rows(grid, atomic=True)))
        noise = 4e-16 * np.exp(TILT * np.arange(grid.trusted) / grid.points) / math.sqrt(grid.points / 256)
        return np.where(atoms > noise, atoms, 0.0)

    def _rounded(self, grid: Grid, atoms: Array) -> Array:
        """How far each atom was rounded: the derivative of its chance along the rows weighted by rounding."""
        if not grid.rounds:
            return np.zeros(grid.trusted)
        pairs = list(zip(self.transforms.rows(grid, True), self.transforms.rows(grid, True, "rounding"), strict=True))
        up, down = (self.combine([rows + nudge * along for rows, along in pairs]) for nudge in (1e-3, -1e-3))
        return np.where(atoms > 1e-10, grid.inverse(up - down) / 2e-3 / np.maximum(atoms, 1e-10), 0.0)

    def refinement(self, top: float) -> Refinement:
        fixed = self._fixed[: None if self.has_atoms else 0]
        return plan_refinement(self.transforms.floor, top, fixed, self._discrete and self.has_atoms, self._most_points)

    def _first_guess(self, tail: float) -> float:
        """The usual losses plus one large one."""
        usual, large = 0.0, 0.0
        for loss, weights in zip(self.transforms.losses, self.weights, strict=True):
            compound = loss.compounds[int(np.argmax(weights))]
            events = float(compound.count.expected())
            size = float(compound.severity.quantile(1 - max(tail / max(events, 2 * tail), 1e-15)))
            usual += events * abs(float(compound.severity.limited_mean(size)))
            large = max(large, size)
        return 1.5 * (usual + large) or 1.0

    def window(self, tail: float) -> float:
        """An amount somewhat above the one that is passed with this chance."""
        floor, top = self.transforms.floor, self._first_guess(tail)
        for _ in range(400):
            grid = coarse_grid(floor, top)
            found = self.lattice(grid).quantile(tail)
            if found is None:
                top = 1.5 * grid.step * grid.points
            else:
                top = max(found[0], 0) + 2 * grid.step
                if coarse_grid(floor, top).step >= grid.step / 2:
                    return top
            if top > 1e250:
                break
        raise InputError("a loss is too large or too rare to compute with. Check the parameters of its severity.")

    def figures(self, level: float) -> Figures:
        if level not in self._figures:
            self._figures[level] = self._refine(1 - level)
        return self._figures[level]

    def _refine(self, tail: float, mind_gaps: bool = True) -> Figures:
        if not self.transforms.floor and 1 - self.all_zero <= tail * (1 + 1e-12) + 1e-15:
            return Figures(0.0, self.mean / tail, 0.0)
        top = self.window(tail)
        for _ in range(100):
            figures, top = self._refine_on(self.refinement(top), tail)
            if figures and figures.gap_from is not None and mind_gaps:
                upper = self._refine(tail - _NUDGE * min(tail, 1 - tail), mind_gaps=False)
                return replace(upper, gap_from=figures.gap_from)
            if figures:
                return figures
        raise InputError("this level is too close to 0 to compute. Choose a higher one.")

    def _refine_on(self, refinement: Refinement, tail: float) -> tuple[Figures | None, float]:
        """The figures, or else a better window where the quantile turns out to lie outside this one."""
        values, shortfalls = [], []
        for stage, grid in enumerate(refinement.grids):
            lattice = self.lattice(grid)
            if (found := lattice.quantile(tail)) is None:
                return None, grid.step * grid.points / 2
            value, is_atom = found
            if not grid.first and value + 2 * grid.step < grid.step * grid.points / 40:
                return None, 1.5 * value + 2 * grid.step
            values.append(value)
            shortfalls.append(value + lattice.excess(value) / tail)
            scale = max(abs(value), self._spread(lattice), 1e-300)
            error = max(error_left(values), lattice.doubt(value, tail, is_atom) * grid.step) / scale
            if math.isfinite(self.mean):
                error = max(error, error_left(shortfalls) / max(abs(shortfalls[-1]), scale))
            if refinement.exact or (error <= self.tolerance and stage >= refinement.settled_from):
                break
        error = 0.0 if refinement.exact else error
        doubt, gap = self._flatness(lattice, tail, value, is_atom)
        es = min(max(shortfalls[-1], value), self.ceiling)
        return Figures(
            min(value, self.ceiling), es, float(error + doubt / scale), gap_from=value if gap else None
        ), value

    @staticmethod
    def _flatness(lattice: Lattice, tail: float, value: float, is_atom: bool) -> tuple[float, bool]:
        """How far rounding in the chances may move a quantile, and whether it lies at the foot of a gap.

        A scenario with just the tail's chance leaves a gap between the ordinary years and itself. If the ordinary
        years end sharply, their end is the quantile. If they only fade into rounding, the true one is across the gap.
        """
        step, nudge = lattice.grid.step, _NUDGE * min(tail, 1 - tail)
        blur = 2 * lattice.noise(value) + (WRAP + 2e-12) * tail

        def moved(by: float) -> float:
            found = lattice.quantile(tail + by)
            return abs(found[0] - value) if found else step * lattice.grid.points

        if blur < 100 * nudge and moved(-max(nudge, blur)) > 0.01 * abs(value) + 4 * step * (not is_atom):
            return 0.0, moved(max(nudge, blur)) > 2 * step * (not is_atom)
        return 0.0 if is_atom else moved(-blur), False

    @staticmethod
    def _spread(lattice: Lattice) -> float:
        """With gains a quantile may be near zero. Its error is then set against 1% of the interquartile range."""
        if not lattice.grid.first or not (low := lattice.quantile(0.75)):
            return 0.0
        return 0.01 * ((lattice.quantile(0.25) or (0.0, False))[0] - low[0])

    def quantiles(self, levels: Array) -> Array:
        """Quantiles on one grid, which reaches the highest of them and is fine enough for a picture."""
        tails = 1 - levels
        if not self.transforms.floor and 1 - self.all_zero <= tails.min():
            return np.zeros(len(levels))
        top, values = self.window(tails.min()), np.full(len(levels), np.inf)
        for grid in self.refinement(top).grids:
            found = [self.lattice(grid).quantile(tail) or (top, False) for tail in tails]
            previous, values = values, np.array([value for value, _ in found])
            if np.abs(values - previous).max() <= 2e-3 * np.abs(values).max():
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
            enough = self.tolerance * (within or min(above, 1 - above)) + 4 * noise
            if error <= enough and stage >= refinement.settled_from:
                break
        if grid.rounds and np.diff(self._fixed, prepend=0).min() < grid.step:
            error = max(error, lattice.merged_near(x))
        if above < 4 * noise or 1 - above < 4 * noise:
            return TailProbability(float(above > 0.5), error + 4 * noise)
        return TailProbability(above, error + noise + WRAP * above, lattice)
