"""The transforms of a set of losses on a grid. They do not depend on the evidence, so they are kept and reused."""

import copy
import dataclasses
import math
import threading
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from causalrisk.distributions import Amount, Array, Count
from causalrisk.distributions.counts import stacked
from causalrisk.engine.compound.distribution import CompoundDistribution, LossFactor
from causalrisk.engine.compound.grid import DiscretisedSeverity, Grid, heavy_atoms, lowest

_DEAD = 1e-15
_WORTH_BOUNDING = 1024
_KEPT_BYTES = 2**28
_KEPT_GRIDS = 500
_FEW_EVENTS = 100
"""Only losses with fewer events a year than this have fixed amounts rounded: the errors would add up."""

Weighing = Literal["amount", "rounding"] | None

_kept: OrderedDict[object, tuple[list[Array], int]] = OrderedDict()
_keeping = threading.Lock()


@dataclasses.dataclass(frozen=True)
class _Batch:
    """The laws of one loss that share a severity and a family of count, with the counts' parameters as columns."""

    rows: list[int]
    counts: Count
    severity: Amount
    few: bool

    def discretised(self, grid: Grid) -> DiscretisedSeverity:
        return DiscretisedSeverity(self.severity, grid, grid.rounds and self.few)


def _batches(compounds: Sequence[CompoundDistribution]) -> Iterator[_Batch]:
    groups: dict[tuple[type, type, Amount], list[int]] = {}
    for row, compound in enumerate(compounds):
        groups.setdefault(
            (type(compound.count), type(getattr(compound.count, "base", None)), compound.severity), []
        ).append(row)
    for (*_, severity), rows in groups.items():
        counts = stacked([compounds[row].count for row in rows])
        yield _Batch(rows, counts, severity, counts.expected().max() < _FEW_EVENTS)


class LossTransforms:
    """What is known of some losses before any evidence."""

    def __init__(self, losses: tuple[LossFactor, ...]) -> None:
        self.losses = losses
        self.batches = [list(_batches(loss.compounds)) for loss in losses]
        self.rows_held = sum(
            len(loss.compounds) + len(batches) for loss, batches in zip(losses, self.batches, strict=True)
        )

    @cached_property
    def _atoms(self) -> dict[Amount, tuple[Array, Array]]:
        return {batch.severity: heavy_atoms(batch.severity) for batches in self.batches for batch in batches}

    def fixed_amounts(self, weights: Sequence[Array]) -> tuple[Array, bool]:
        """Among the possible laws: the sizes of all atoms but zero, rising, and whether there is nothing else."""
        pairs = zip(self.batches, weights, strict=True)
        atoms = [
            self._atoms[batch.severity] for batches, chances in pairs for batch in batches if chances[batch.rows].any()
        ]
        sizes = np.unique(np.abs(np.concatenate([values for values, _ in atoms])))
        return sizes[sizes > 0], all(chances.sum() > 1 - 1e-12 for _, chances in atoms)

    @cached_property
    def floor(self) -> float:
        """Below this the sum has a negligible chance."""
        return sum(
            min(_floor(loss.compounds[row]) for batch in batches if lowest(batch.severity) for row in batch.rows)
            for loss, batches in zip(self.losses, self.batches, strict=True)
            if any(lowest(batch.severity) for batch in batches)
        )

    def _fill(self, values: Sequence[Sequence[Array]]) -> list[Array]:
        """One array for each loss, from the rows of each of its batches."""
        found = []
        for loss, batches, parts in zip(self.losses, self.batches, values, strict=True):
            rows = np.empty((len(loss.compounds), parts[0].shape[1]), dtype=complex)
            for batch, part in zip(batches, parts, strict=True):
                rows[batch.rows] = part
            found.append(rows)
        return found

    def _all_events(self, zero_only: bool) -> list[Array]:
        def chance(severity: Amount) -> float:
            return severity.chance_of(0.0) if zero_only else min(self._atoms[severity][1].sum(), 1.0)

        return self._fill([[b.counts.pgf(np.array([chance(b.severity) - 1.0])) for b in bs] for bs in self.batches])

    @cached_property
    def all_zero(self) -> list[Array]:
        """For each law, the chance that every event costs nothing, as a transform of one frequency."""
        return self._all_events(zero_only=True)

    @cached_property
    def all_fixed(self) -> list[Array]:
        """For each law, the chance that every event is an atom."""
        return self._all_events(zero_only=False)

    def mean_shifts(self, grid: Grid) -> list[Array]:
        """What the grid adds to the mean of each law."""
        shifts = self._fill(
            [[b.counts.expected() * b.discretised(grid).mean_shift() for b in bs] for bs in self.batches]
        )
        return [rows[:, 0].real for rows in shifts]

    def rows(self, grid: Grid, atomic: bool = False, by: Weighing = None) -> list[Array]:
        """For each loss, a row for each law: its transform, up to where that of the sum has died.

        `atomic` keeps only the years in which every event is an atom. `by` weighs each year by its loss, or by how
        far its atoms were rounded.
        """
        key = (self, grid, atomic, by)
        with _keeping:
            found = _kept.pop(key, None)
        rows = found[0] if found else self._compute(grid, atomic, by)
        with _keeping:
            _kept[key] = found or (rows, sum(part.nbytes for part in rows))
            while (
                not found
                and len(_kept) > 1
                and (len(_kept) > _KEPT_GRIDS or sum(size for _, size in _kept.values()) > _KEPT_BYTES)
            ):
                _kept.popitem(last=False)
        return rows

    def _compute(self, grid: Grid, atomic: bool, by: Weighing) -> list[Array]:
        discretised, less_one = _severities(self, grid, atomic)

        def transform(batch: _Batch, severity: DiscretisedSeverity, d: Array) -> Array:
            if by is None:
                return batch.counts.pgf(d)
            weighted = copy.copy(severity).by_amount(atomic) if by == "amount" else severity.by_rounding()
            return batch.counts.pgf_slope(d) * weighted[: len(d)]

        return self._fill(
            [list(map(transform, *loss)) for loss in zip(self.batches, discretised, less_one, strict=True)]
        )

    def frequencies_within(self, grid: Grid, atomic: bool, cotangent: Array, slack: float) -> int:
        """How many frequencies give seed · transform to within `slack`, whatever state the drivers are in."""
        bound = _envelope(self, grid, atomic)
        left_out = np.cumsum((bound * np.abs(cotangent[: len(bound)]))[::-1])
        return max(int((left_out > slack).sum()), 1)

    def _live(self, less_one: Sequence[Sequence[Array]], grid: Grid) -> int:
        """How many frequencies matter. |pgf(s)| <= pgf(|s|) bounds the transform, whatever the evidence."""
        starts = np.unique(np.geomspace(8, grid.points // 2, 80).astype(int))
        bound = np.ones(len(starts))
        for batches, transforms in zip(self.batches, less_one, strict=True):
            worst = np.zeros(len(starts))
            for batch, d in zip(batches, transforms, strict=True):
                from_here = np.maximum.accumulate(np.maximum.reduceat(np.abs(1 + d), starts)[::-1])[::-1]
                if from_here[0] > 1:  # only with gains, which the damping magnifies
                    return len(d)
                worst = np.maximum(worst, batch.counts.pgf(from_here - 1).max(axis=0))
            bound *= worst
        return int(starts[bound < _DEAD][0]) if bound[-1] < _DEAD else grid.points // 2 + 1


@lru_cache(maxsize=1)
def _severities(
    transforms: LossTransforms, grid: Grid, atomic: bool
) -> tuple[list[list[DiscretisedSeverity]], list[list[Array]]]:
    """Each severity on the grid, and its transform less 1. The last grid is often asked for again, by amount."""
    discretised = [[batch.discretised(grid) for batch in batches] for batches in transforms.batches]
    small = 8 * grid.points * sum(map(len, discretised)) <= _KEPT_BYTES / 8  # a Placed keeps what it has worked out
    less_one = [[(one if small else dataclasses.replace(one)).less_one(atomic) for one in loss] for loss in discretised]
    live = transforms._live(less_one, grid) if grid.points > _WORTH_BOUNDING else None
    return discretised, [[d[:live].copy() for d in transforms] for transforms in less_one]


@lru_cache(maxsize=16)
def _envelope(transforms: LossTransforms, grid: Grid, atomic: bool) -> Array:
    return math.prod(np.abs(rows).max(axis=0) for rows in transforms.rows(grid, atomic))


def _floor(compound: CompoundDistribution) -> float:
    """Bernstein's bound on a year's gains, where it beats the largest gain in every event."""
    largest, events = -lowest(compound.severity), compound.count.most()
    usual = -events * float(compound.severity.limited_mean(0.0))
    return -min(events * largest, usual + math.sqrt(55 * max(usual, 0) * largest) + 19 * largest)


@lru_cache(maxsize=1024)
def transforms_of(losses: tuple[LossFactor, ...]) -> LossTransforms:
    return LossTransforms(losses)
