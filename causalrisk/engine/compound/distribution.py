"""A loss as the engine takes it: one compound distribution for each combination of its parents."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray, InexactArray, IntArray
from causalrisk.distributions import Amount, Count
from causalrisk.distributions.counts import stacked

Combine = Callable[[Sequence[ComplexArray]], ComplexArray]
"""The transform of the sum, from the rows of each loss."""

TINY = 1e-300
"""Below any real amount or chance, yet safe to divide by."""
CERTAIN = 1 - 1e-12
"""Chances that add up to more than this are taken as adding up to 1: the rest is rounding."""
OCTAVES = 2.0 ** np.arange(-24, 56)
"""From 1e-7 to 1e16: amounts in any unit that a firm would use."""
_BYTES_PER_COMPOUND = 1500
"""A compound distribution with its count and severity, as Python objects, its mean and rate, and `events_above`."""
_TABLE_COPIES = 3
"""A tabulated severity works out running sums, as long as its table, when it is first used."""


@dataclass(frozen=True)
class CompoundDistribution:
    """A year's loss: the sum of `count` independent amounts of `severity`."""

    count: Count
    severity: Amount

    def expected(self) -> float:
        events = float(self.count.expected())
        return events * float(self.severity.expected()) if events else 0.0


@dataclass(frozen=True)
class Batch:
    """A loss's compound distributions that share a severity and a family of count, whose parameters are columns."""

    rows: list[int]
    counts: Count
    severity: Amount


@dataclass(frozen=True, eq=False)
class LossFactor:
    which: IntArray
    """The position in `compounds` for each combination of the parents' states."""
    compounds: tuple[CompoundDistribution, ...]
    error: float = 0.0
    """The relative error of the distributions that had to be tabulated."""

    @cached_property
    def nbytes(self) -> int:
        severities = {id(compound.severity): compound.severity for compound in self.compounds}
        tables = sum(map(_table_bytes, severities.values()))
        return self.which.nbytes + _BYTES_PER_COMPOUND * len(self.compounds) + _TABLE_COPIES * tables

    @cached_property
    def batches(self) -> list[Batch]:
        groups: dict[tuple[type, type, Amount], list[int]] = {}
        for row, compound in enumerate(self.compounds):
            family = type(compound.count), type(getattr(compound.count, "base", None))
            groups.setdefault((*family, compound.severity), []).append(row)
        return [
            Batch(rows, stacked([self.compounds[row].count for row in rows]), severity)
            for (*_, severity), rows in groups.items()
        ]

    def rows_of(self, of_batches: Sequence[InexactArray]) -> ComplexArray:
        """A row for each compound distribution, from the rows of each batch."""
        rows = np.empty((len(self.compounds), of_batches[0].shape[1]), dtype=complex)
        for batch, part in zip(self.batches, of_batches, strict=True):
            rows[batch.rows] = part
        return rows

    @cached_property
    def events_above(self) -> FloatArray:
        """For each compound distribution, its mean number of events above each of `OCTAVES`."""
        with np.errstate(all="ignore"):
            return self.rows_of([b.counts.expected() * b.severity.survival(OCTAVES) for b in self.batches]).real.copy()

    @cached_property
    def with_gains(self) -> list[CompoundDistribution]:
        return [self.compounds[row] for batch in self.batches if has_gains(batch.severity) for row in batch.rows]

    @cached_property
    def is_discrete(self) -> bool:
        """Whether every event is of a fixed amount."""
        return all(batch.severity.atoms()[1].sum() > CERTAIN for batch in self.batches)

    @cached_property
    def kinked_severities(self) -> int:
        return sum(bool(len(batch.severity.kinks())) for batch in self.batches)

    def weights(self, joint: FloatArray) -> FloatArray:
        """The chance of each compound distribution, from the joint chances of the parents."""
        return np.bincount(self.which.ravel(), np.ravel(joint), len(self.compounds)).astype(float, copy=False)

    @cached_property
    def means(self) -> FloatArray:
        return np.array([compound.expected() for compound in self.compounds])

    @cached_property
    def events(self) -> FloatArray:
        """The mean number of events that cost or gain something."""
        return np.array(
            [compound.count.expected() * (1 - compound.severity.chance_of(0.0)) for compound in self.compounds]
        )

    def mean(self, weights: FloatArray) -> float:
        return float(weights[weights > 0] @ self.means[weights > 0])


def has_gains(severity: Amount) -> bool:
    return not severity.survival(-TINY) >= 1


def _table_bytes(part: object) -> int:
    """The arrays in a severity, and in those that it is made from."""
    if isinstance(part, Amount):
        return sum(map(_table_bytes, vars(part).values()))
    if isinstance(part, tuple):
        return sum(map(_table_bytes, part))
    return part.nbytes if isinstance(part, np.ndarray) else 0
