"""The transforms of a set of losses on a grid. They do not depend on the evidence, so they are kept and reused.

A compound distribution's transform is E[z^S] = pgf(E[z^X]), with the probability generating function of its count
(Shevchenko 2009, 5.2). `Count.pgf` takes E[z^X] - 1, which keeps its digits near 1.
"""

import copy
from collections.abc import Sequence
from functools import cached_property, partial, reduce
from typing import Literal, NamedTuple

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray, InexactArray
from causalrisk.cache import BUDGET, bytes_in, cached, remember
from causalrisk.distributions import Amount
from causalrisk.engine.compound.distribution import CERTAIN, Batch, LossFactor
from causalrisk.engine.compound.extent import lowest_sum
from causalrisk.engine.compound.grid import DiscretisedSeverity, Grid, heavy_atoms

_NEGLIGIBLE = 1e-15
"""A transform below this is lost in the rounding of the inverse FFT, so the Fourier axis ends there."""
_WORTH_BOUNDING = 1024
"""Points. On a shorter grid, finding where the transform ends costs more than it saves."""
_FIRST_PROBE, _PROBES = 8, 80
"""Where the transform may end. Spaced geometrically, these lie under a fifth apart on the longest axis."""
_KEPT_SEVERITY_BYTES = BUDGET // 4
"""Discretised severities are quick to redo, so they must not push many transforms out of the cache."""
_FEW_EVENTS = 100
"""Only losses with fewer events a year than this have fixed amounts rounded: the errors would add up."""
_BYTES_PER_BATCH = 1500
"""Its Python objects, the headers of its arrays, and its atoms."""
_BYTES_PER_ROW = 100
"""A compound distribution's place in its batch, its count's parameters, and its `all_zero` and `all_fixed`."""

Weighting = Literal["amount", "rounding"] | None


def _discretised(batch: Batch, grid: Grid) -> DiscretisedSeverity:
    return DiscretisedSeverity(
        batch.severity, grid, grid.rounds and bool(np.max(batch.counts.expected()) < _FEW_EVENTS)
    )


class _Severities(NamedTuple):
    """For each batch of each loss: its severity on a grid, and that one's transform less 1."""

    discretised: list[list[DiscretisedSeverity]]
    less_one: list[list[ComplexArray]]
    nbytes: int


class LossTransforms:
    """What is known of some losses before any evidence."""

    def __init__(self, losses: tuple[LossFactor, ...]) -> None:
        self.losses = losses
        self._key = object()
        """Stands for this object in the cache, whose keys must not keep it alive uncounted."""
        self.batches = [loss.batches for loss in losses]
        self.rows_held = sum(
            len(loss.compounds) + len(batches) for loss, batches in zip(losses, self.batches, strict=True)
        )

    @property
    def nbytes(self) -> int:
        """With the losses that it keeps alive. The rows on each grid are cache entries of their own."""
        return bytes_in(self.losses) + _BYTES_PER_BATCH * sum(map(len, self.batches)) + _BYTES_PER_ROW * self.rows_held

    @cached_property
    def _atoms(self) -> dict[Amount, tuple[FloatArray, FloatArray]]:
        return {batch.severity: heavy_atoms(batch.severity) for batches in self.batches for batch in batches}

    def fixed_amounts(self, weights: Sequence[FloatArray]) -> tuple[FloatArray, bool]:
        """Among the possible severities: the sizes of all atoms but zero, rising, and whether there is nothing else."""
        pairs = zip(self.batches, weights, strict=True)
        atoms = [
            self._atoms[batch.severity] for batches, chances in pairs for batch in batches if chances[batch.rows].any()
        ]
        sizes = np.unique(np.abs(np.concatenate([values for values, _ in atoms])))
        return sizes[sizes > 0], all(chances.sum() > CERTAIN for _, chances in atoms)

    @cached_property
    def floor(self) -> float:
        """Below this the sum has a negligible chance."""
        return lowest_sum(self.losses)

    def _fill(self, values: Sequence[Sequence[InexactArray]]) -> list[ComplexArray]:
        """One array for each loss, from the rows of each of its batches."""
        return [loss.rows_of(parts) for loss, parts in zip(self.losses, values, strict=True)]

    def _all_events(self, zero_only: bool) -> list[ComplexArray]:
        def chance(severity: Amount) -> float:
            return severity.chance_of(0.0) if zero_only else min(self._atoms[severity][1].sum(), 1.0)

        return self._fill([[b.counts.pgf(np.array([chance(b.severity) - 1.0])) for b in bs] for bs in self.batches])

    @cached_property
    def all_zero(self) -> list[ComplexArray]:
        """For each compound distribution, the chance that every event costs nothing, as a transform at one point."""
        return self._all_events(zero_only=True)

    @cached_property
    def all_fixed(self) -> list[ComplexArray]:
        """For each compound distribution, the chance that every event is an atom."""
        return self._all_events(zero_only=False)

    def mean_shifts(self, grid: Grid) -> list[FloatArray]:
        """What the grid adds to the mean of each compound distribution."""
        shifts = self._fill(
            [[np.asarray(b.counts.expected()) * _discretised(b, grid).mean_shift() for b in bs] for bs in self.batches]
        )
        return [rows[:, 0].real for rows in shifts]

    def rows(self, grid: Grid, atomic: bool = False, by: Weighting = None) -> list[ComplexArray]:
        """For each loss, a row for each compound distribution: its transform, until that of the sum is negligible.

        `atomic` keeps only the years in which every event is an atom. `by` weighs each year by its loss, or by how
        far its atoms were rounded.
        """
        return remember((self._key, "rows", grid, atomic, by), lambda: self._compute(grid, atomic, by))

    def _severities(self, grid: Grid, atomic: bool) -> _Severities:
        discretised = [[_discretised(batch, grid) for batch in batches] for batches in self.batches]
        count = sum(map(len, discretised))
        tail_bytes = np.dtype(float).itemsize * grid.points * count
        keep = tail_bytes <= _KEPT_SEVERITY_BYTES  # each keeps its tail chances, unless a copy works them out
        less_one = [[(one if keep else copy.copy(one)).less_one(atomic) for one in loss] for loss in discretised]
        length = self._axis_length(less_one, grid) if grid.points > _WORTH_BOUNDING else None
        less_one = [[d[:length].copy() for d in transforms] for transforms in less_one]
        return _Severities(discretised, less_one, bytes_in(less_one) + keep * tail_bytes + _BYTES_PER_BATCH * count)

    def _compute(self, grid: Grid, atomic: bool, by: Weighting) -> list[ComplexArray]:
        """Weighted by amount, E[S z^S] = pgf'(E[z^X]) * E[X z^X], and likewise by rounding."""
        discretise = partial(self._severities, grid, atomic)
        # A sum's grid is often asked for again, by amount. The many grids of single losses would only fill the cache.
        key = (self._key, "severities", grid, atomic)
        severities = remember(key, discretise, lambda kept: kept.nbytes) if len(self.losses) > 1 else discretise()
        discretised, less_one = severities.discretised, severities.less_one

        def transform(batch: Batch, severity: DiscretisedSeverity, d: ComplexArray) -> InexactArray:
            if by is None:
                return batch.counts.pgf(d)
            weighted = copy.copy(severity).by_amount(atomic) if by == "amount" else severity.by_rounding()
            return batch.counts.pgf_slope(d) * weighted[: len(d)]

        return self._fill(
            [list(map(transform, *loss)) for loss in zip(self.batches, discretised, less_one, strict=True)]
        )

    def frequencies_within(self, grid: Grid, atomic: bool, cotangent: ComplexArray, slack: float) -> int:
        """How many points of the Fourier axis give cotangent · transform to within `slack`, in any drivers' state."""
        bound = remember(
            (self._key, "envelope", grid, atomic),
            lambda: reduce(np.multiply, (np.abs(rows).max(axis=0) for rows in self.rows(grid, atomic))),
        )
        left_out = np.cumsum((bound * np.abs(cotangent[: len(bound)]))[::-1])
        return max(int((left_out > slack).sum()), 1)

    def _axis_length(self, less_one: Sequence[Sequence[ComplexArray]], grid: Grid) -> int:
        """How much of the Fourier axis matters. |pgf(s)| <= pgf(|s|) bounds the transform, whatever the evidence."""
        starts = np.unique(np.geomspace(_FIRST_PROBE, grid.points // 2, _PROBES).astype(int))
        bound = np.ones(len(starts))
        for batches, transforms in zip(self.batches, less_one, strict=True):
            worst = np.zeros(len(starts))
            for batch, d in zip(batches, transforms, strict=True):
                from_here = np.maximum.accumulate(np.maximum.reduceat(np.abs(1 + d), starts)[::-1])[::-1]
                if from_here[0] > 1:  # only with gains, which the tilting magnifies
                    return len(d)
                worst = np.maximum(worst, batch.counts.pgf(from_here - 1).max(axis=0))
            bound *= worst
        return int(starts[bound < _NEGLIGIBLE][0]) if bound[-1] < _NEGLIGIBLE else grid.points // 2 + 1


@cached
def transforms_of(losses: tuple[LossFactor, ...]) -> LossTransforms:
    return LossTransforms(losses)
