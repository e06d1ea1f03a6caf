"""A summary of weighted amounts that can be merged, so that memory does not grow with the number of years.

Amounts fall into 4,096 buckets for each power of two. A quantile is the largest amount seen in its bucket, so a fixed
amount comes back exactly, and any other within 0.025%.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from causalrisk.arrays import FloatArray, IntArray

Z_95 = 1.96
"""Standard errors to either side of a 95% interval."""
_DROPPED_BITS = 52 - 12
"""A bucket is a float's sign, its exponent and the first 12 of its 52 further bits."""
_ROUNDING = 1e-9
"""A bucket whose mean is this close to its largest amount holds one fixed amount."""
_HANDFUL, _HANDFUL_SHARE = 10, 0.25
"""Where so few lone years make up this share of a variance, the normal approximation fails."""
_LONE = 3
"""A bucket counts as lone years up to this effective sample size."""
BUCKET = 2.0**-12
"""The widest bucket, relative to its amounts."""


@dataclass(frozen=True)
class SampleEstimate:
    value: float
    low: float
    high: float
    steady: bool = True
    """False where a handful of years make up much of the variance, so that the interval is likely too narrow."""

    @property
    def relative_error(self) -> float:
        """Half the width of the interval."""
        error = (self.high - self.low) / 2 / (abs(self.value) or max(abs(self.low), abs(self.high), 1e-300))
        return error if error >= 0 else math.inf


@dataclass(frozen=True, eq=False)
class Sketch:
    largest: FloatArray
    """The largest amount in each bucket, in rising order."""
    sums: FloatArray
    """For each bucket, the sums of weight, squared weight, and weight times amount."""

    @classmethod
    def of(cls, amounts: FloatArray, weights: FloatArray) -> Self:
        if len(weights) and weights.min() == weights.max():
            amounts = np.sort(amounts) + 0.0
        else:
            order = np.argsort(amounts)
            amounts, weights = amounts[order] + 0.0, weights[order]
        return cls._bucketed(amounts, np.stack([weights, weights**2, weights * amounts]))

    @classmethod
    def splitting(cls, amounts: FloatArray) -> Callable[[IntArray, FloatArray], dict[int, Self]]:
        """From each amount's group and weight to a sketch of each group. The buckets are found once for all splits."""
        amounts = amounts + 0.0
        keys, buckets = np.unique(amounts.view(np.int64) >> _DROPPED_BITS, return_inverse=True)
        rising = np.argsort((keys << _DROPPED_BITS).view(np.float64), kind="stable")

        def split(groups: IntArray, weights: FloatArray) -> dict[int, Self]:
            count, cells = int(groups.max(initial=0)) + 1, groups.astype(np.intp) * len(keys) + buckets
            largest = np.full(count * len(keys), -np.inf)
            np.maximum.at(largest, cells, amounts)
            sums = np.stack([np.bincount(cells, v, len(largest)) for v in (weights, weights**2, weights * amounts)])
            rows = (rising + group * len(keys) for group in range(count))
            filled = (row[sums[0, row] > 0] for row in rows)
            return {group: cls(largest[row], sums.take(row, 1)) for group, row in enumerate(filled) if len(row)}

        return split

    @classmethod
    def _bucketed(cls, ordered: FloatArray, sums: FloatArray) -> Self:
        if not len(ordered):
            return cls(ordered, sums)
        keys = ordered.view(np.int64) >> _DROPPED_BITS
        starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
        return cls(np.maximum.reduceat(ordered, starts), np.add.reduceat(sums, starts, axis=1))

    def __add__(self, other: Self) -> Self:
        amounts = np.concatenate([self.largest, other.largest])
        order = np.argsort(amounts, kind="stable")
        return self._bucketed(amounts[order], np.concatenate([self.sums, other.sums], axis=1)[:, order])

    def effective_years(self) -> float:
        return float(self.sums[0].sum() ** 2 / self.sums[1].sum())

    def quantile(self, level: float) -> float:
        below = np.cumsum(self.sums[0])
        return float(self.largest[min(int(np.searchsorted(below, level * below[-1] * (1 - 1e-12))), len(below) - 1)])

    def _average(self, values: FloatArray, z: float) -> SampleEstimate:
        """The weighted mean of a value for each bucket, give or take z standard errors."""
        weight = self.sums[0].sum()
        mean = float(self.sums[0] @ values / weight)
        variances = self.sums[1] * (values - mean) ** 2 / weight**2
        margin = z * math.sqrt(variances.sum())
        lone = self.sums[0] ** 2 <= _LONE * self.sums[1]
        return SampleEstimate(
            mean,
            mean - margin,
            mean + margin,
            np.sort(variances * lone)[-_HANDFUL:].sum() <= _HANDFUL_SHARE * variances.sum(),
        )

    def mean(self, z: float = Z_95) -> SampleEstimate:
        return self._average(self.sums[2] / self.sums[0], z)

    def exceedance(self, x: float) -> float:
        return float(self.sums[0][self.largest > x].sum() / self.sums[0].sum())

    def var(self, level: float, z: float = Z_95) -> SampleEstimate:
        """The interval holds the quantiles whose levels lie z standard errors to either side."""
        value, (weights, squares, _) = self.quantile(level), self.sums
        beyond = self.largest >= value if level > 0.5 else self.largest <= value
        usual_weight = max(squares[beyond].sum() / weights[beyond].sum(), squares.sum() / weights.sum())
        margin = z * math.sqrt(level * (1 - level) * usual_weight / weights.sum())
        low = self._foot(self.quantile(level - margin)) if level > margin else -math.inf
        return SampleEstimate(value, low, self.quantile(level + margin) if level + margin < 1 else math.inf)

    def _foot(self, largest: float) -> float:
        """How low the amounts in a bucket may lie. Those of a fixed amount are all the same."""
        weight, _, amount = self.sums[:, np.searchsorted(self.largest, largest)]
        return largest - BUCKET * abs(largest) if largest - amount / weight > _ROUNDING * abs(largest) else largest

    def es(self, level: float, z: float = Z_95) -> SampleEstimate:
        """ES = VaR + E[(X - VaR)+] / (1 - level).

        With too few years to bound the VaR, nothing bounds the shortfall from above.
        """
        var = self.var(level, z)
        found = self._average(var.value + np.maximum(self.sums[2] / self.sums[0] - var.value, 0) / (1 - level), z)
        if var.high == math.inf:
            return SampleEstimate(found.value, min(found.low, var.low), math.inf, steady=False)
        return replace(found, low=found.low - (var.value - self._foot(var.value)))
