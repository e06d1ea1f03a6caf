"""A loss's Laplace transforms on a contour. They depend on no evidence and no other loss, so they are kept.

E[exp(-s S)] = pgf(E[exp(-s X)]), and E[S exp(-s S)] = pgf'(E[exp(-s X)]) * E[X exp(-s X)].
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, InexactArray
from causalrisk.cache import remember
from causalrisk.engine.compound.contour import Contour
from causalrisk.engine.compound.distribution import TINY, Batch, LossFactor
from causalrisk.engine.compound.quadrature import SeverityTransform, severity_transform

FEW_PEAKS = 8
"""So few peaks, however spaced, leave their mark on the points that are compared, so they cannot hide."""
_SEEN_SHARE = 2 / 3
"""Of a contour's points. Euler summation gives those beyond too little weight for the comparison to see them."""


@dataclass(frozen=True, eq=False)
class LossOnContour:
    """Each array has a row for each of the loss's compound distributions."""

    loss: LossFactor
    severities: Sequence[SeverityTransform]
    """Of each batch."""

    def _rows(self, of_batch: Callable[[Batch, SeverityTransform], InexactArray]) -> ComplexArray:
        return self.loss.rows_of([*map(of_batch, self.loss.batches, self.severities)])

    @cached_property
    def rows(self) -> ComplexArray:
        return self._rows(lambda batch, severity: batch.counts.pgf(severity.less_one))

    @cached_property
    def by_amount(self) -> ComplexArray:
        return self._rows(lambda batch, severity: batch.counts.pgf_slope(severity.less_one) * severity.by_amount)

    @cached_property
    def peaks(self) -> float:
        """At how many amounts a year's loss may pile up, with zero as one of them."""
        pairs = [(batch, own.peaks) for batch, own in zip(self.loss.batches, self.severities, strict=True) if own.peaks]
        several = any(self.loss.compounds[row].count.most() > 1 for batch, _ in pairs for row in batch.rows)
        return math.inf if several else 1 + sum(peaks for _, peaks in pairs)

    @cached_property
    def envelope(self) -> ComplexArray:
        """Two bounds on |transform| past the contour's points: of all years, and of those with no peaked event.

        A smooth severity's transform dies away. A peaked one's may come back, up to its value on the real axis.
        """

        def bounds(batch: Batch, severity: SeverityTransform) -> InexactArray:
            if severity.peaks:
                return batch.counts.pgf(np.array([severity.less_one[0].real, batch.severity.chance_of(0.0) - 1]))
            return batch.counts.pgf(np.full(2, _far_size(severity) - 1))

        return self._rows(bounds)

    @cached_property
    def unblurred(self) -> float:
        """The share of another loss's comb that adding this loss leaves standing, in the state that blurs least."""
        if any(severity.peaks for severity in self.severities):
            return 1.0
        shares = (_far_size(severity) / max(1 + severity.less_one[0].real, TINY) for severity in self.severities)
        pairs = zip(self.loss.batches, shares, strict=True)
        return max(float(np.max(batch.counts.pgf(min(share, 1.0) - 1).real)) for batch, share in pairs)

    @property
    def nbytes(self) -> int:
        """Without the loss, which is charged by itself."""
        return 2 * self.severities[0].less_one.nbytes * len(self.loss.compounds)


def _far_size(severity: SeverityTransform) -> float:
    return float(np.abs(1 + severity.less_one[int(_SEEN_SHARE * len(severity.less_one)) :]).max())


def loss_on_contour(loss: LossFactor, contour: Contour) -> LossOnContour | None:
    """None where a severity defeats the quadrature."""

    def compute() -> LossOnContour | None:
        severities = []
        for batch in loss.batches:
            if (severity := severity_transform(batch.severity, contour)) is None:
                return None
            severities.append(severity)
        return LossOnContour(loss, severities)

    return remember((loss, contour), compute, parts=lambda found: (loss, found))


@dataclass(frozen=True, eq=False)
class LossesOnContour:
    """The same for each loss of a sum."""

    losses: Sequence[LossOnContour]

    @cached_property
    def rows(self) -> list[ComplexArray]:
        return [loss.rows for loss in self.losses]

    @cached_property
    def by_amount(self) -> list[ComplexArray]:
        return [loss.by_amount for loss in self.losses]

    @cached_property
    def unblurred(self) -> float:
        """The share of a comb that may hide between the points: none where there are too few peaks to make one."""
        few = math.prod(float(loss.peaks) for loss in self.losses) <= FEW_PEAKS
        return 0.0 if few else math.prod(loss.unblurred for loss in self.losses)

    @cached_property
    def envelope(self) -> list[ComplexArray]:
        return [loss.envelope for loss in self.losses]


def losses_on_contour(losses: tuple[LossFactor, ...], contour: Contour) -> LossesOnContour | None:
    def compute() -> LossesOnContour | None:
        found = []
        for loss in losses:
            if (one := loss_on_contour(loss, contour)) is None:
                return None
            found.append(one)
        return LossesOnContour(found)

    return remember((losses, contour), compute, parts=lambda found: (*losses, *(found.losses if found else ())))
