"""A sum of losses from its transform: on a contour where the sum is smooth, and else on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray
from causalrisk.engine.backend import Figures
from causalrisk.engine.compound.distribution import Combine, LossFactor
from causalrisk.engine.compound.fft import GridInversion, TailProbability
from causalrisk.engine.compound.series import ContourInversion, SettledTail
from causalrisk.engine.settings import Settings

_SLACK = 0.01
"""The share of the tolerance that a reverse pass may lose by leaving out the far points."""

Tail = SettledTail | TailProbability


@dataclass(frozen=True)
class Term:
    """P(sum <= x) is the sum over terms of Re(cotangent · transform), where the transform comes from these rows."""

    rows: Sequence[ComplexArray]
    cotangent: ComplexArray
    by_amount: Sequence[ComplexArray] | None = None
    """With one loss's rows from here instead, the same sum gives that loss's E[loss; sum <= x]."""


class Inversion:
    def __init__(
        self,
        losses: tuple[LossFactor, ...],
        weights: Sequence[FloatArray],
        combine: Combine,
        work: int,
        settings: Settings,
    ) -> None:
        """`weights` holds the chance of each compound distribution, and `work` is that of `combine` for one point."""
        self._for_grid = losses, weights, combine, work, settings
        self.tolerance = settings.tolerance
        self.contour = ContourInversion(losses, weights, combine, settings.tolerance)
        self.mean = sum(loss.mean(its_weights) for loss, its_weights in zip(losses, weights, strict=True))
        self._settled: dict[float, Figures | None] = {}

    @cached_property
    def grid(self) -> GridInversion:
        return GridInversion(*self._for_grid)

    def settled(self, level: float) -> Figures | None:
        """The figures by the contour, if they settle."""
        if level not in self._settled:
            self._settled[level] = self.contour.figures(level, self.mean)
        return self._settled[level]

    def figures(self, level: float) -> Figures:
        return self.settled(level) or self.grid.figures(level)

    def tail(self, amount: float, inclusive: bool, within: float | None = None) -> Tail:
        """The chance beyond the amounts up to this one, to the tolerance of the smaller side or of `within`."""
        return self.contour.tail(amount, within) or self.grid.cut(amount, inclusive, within)

    def terms_up_to(self, amount: float, inclusive: bool, tail: Tail, chance: float, by_amount: bool) -> list[Term]:
        """What a reverse pass needs for the years up to the amount. It may lose a little of `chance`."""
        slack = _SLACK * self.tolerance * chance
        if isinstance(tail, SettledTail):
            losses, contour = tail.series.losses, tail.series.contour
            cotangent = (contour.halved if tail.error <= slack else contour).cotangent(amount)
            return [_cut_to(cotangent, losses.rows, losses.by_amount if by_amount else None)]
        if tail.lattice is None:
            return [Term(self.grid.transforms.all_zero, np.ones(1, dtype=complex))] if tail.above < 1 else []
        grid, transforms, terms = tail.lattice.grid, self.grid.transforms, []
        for atomic, weights in zip((False, True), tail.lattice.weights(amount, inclusive), strict=True):
            if weights.any():
                weighted = transforms.rows(grid, atomic, "amount") if by_amount else None
                live = transforms.frequencies_within(grid, atomic, cotangent := grid.cotangent(weights), slack)
                terms.append(_cut_to(cotangent[:live], transforms.rows(grid, atomic), weighted))
        return terms


def _cut_to(cotangent: ComplexArray, rows: Sequence[ComplexArray], by_amount: Sequence[ComplexArray] | None) -> Term:
    count = len(cotangent)
    return Term([part[:, :count] for part in rows], cotangent, by_amount and [part[:, :count] for part in by_amount])
