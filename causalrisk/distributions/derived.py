"""Amounts made from other amounts."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats, IntArray
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.base import TIE, Amount, Range

_HUGE = 1e300
"""Stands for an infinite end of a search."""
_JUST_INSIDE = 1e-9
"""The share of a range's chance that is skipped, so that rounding cannot pick an atom just below the range."""


@dataclass(frozen=True)
class Scaled(Amount):
    """An amount times a positive factor, plus a shift."""

    base: Amount
    factor: float
    shift: float = 0.0

    def expected(self) -> Floats:
        return self.shift + self.factor * self.base.expected()

    def kinks(self) -> FloatArray:
        return (
            self.shift + self.factor * np.append(self.base.kinks(), 0.0)
            if self.shift
            else self.factor * self.base.kinks()
        )

    def survival(self, x: Floats) -> FloatArray:
        return self.base.survival((x - self.shift) / self.factor)

    def quantile(self, p: Floats) -> FloatArray:
        return self.shift + self.factor * self.base.quantile(p)

    def limited_mean(self, x: Floats) -> FloatArray:
        return self.shift + self.factor * self.base.limited_mean((x - self.shift) / self.factor)

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        values, chances = self.base.atoms()
        return self.shift + self.factor * values, chances

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.shift + self.factor * self.base.sample(rng, size)


def scaled(base: Amount, factor: float) -> Amount:
    return base if factor == 1 else Fixed(0.0) if factor == 0 else Scaled(base, factor)


def spliced(body: Amount, threshold: float, excess: Amount, tail_probability: float) -> Amount:
    return Mixture((body, Scaled(excess, 1.0, threshold)), (1 - tail_probability, tail_probability))


@dataclass(frozen=True)
class Mixture(Amount):
    """One of several amounts, each with its chance."""

    parts: tuple[Amount, ...]
    weights: tuple[float, ...]

    def _possible(self) -> list[tuple[Amount, float]]:
        return [(part, weight) for part, weight in zip(self.parts, self.weights, strict=True) if weight > 0]

    def expected(self) -> Floats:
        return sum(weight * part.expected() for part, weight in self._possible())

    def kinks(self) -> FloatArray:
        return np.concatenate([part.kinks() for part, _ in self._possible()])

    def survival(self, x: Floats) -> FloatArray:
        return reduce(add, (weight * part.survival(x) for part, weight in self._possible()))

    def limited_mean(self, x: Floats) -> FloatArray:
        return reduce(add, (weight * part.limited_mean(x) for part, weight in self._possible()))

    def quantile(self, p: Floats) -> FloatArray:
        p = np.asarray(p, dtype=float)
        ends = np.array([part.quantile(p) for part, _ in self._possible()])
        low, high = ends.min(axis=0), ends.max(axis=0)
        return np.where(p <= 0, low, np.where(p >= 1, high, invert_survival(self, 1 - p, low, high)))

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        found = [(*part.atoms(), weight) for part, weight in self._possible()]
        values, which = np.unique(np.concatenate([values for values, _, _ in found]), return_inverse=True)
        weighted = np.concatenate([weight * chances for _, chances, weight in found])
        return values, np.bincount(which, weighted).astype(float)

    def sample(self, rng: Generator, size: int) -> FloatArray:
        chosen = rng.choice(len(self.parts), size, p=self.weights)
        draws = np.empty(size)
        for index, part in enumerate(self.parts):
            draws[chosen == index] = part.sample(rng, int((chosen == index).sum()))
        return draws


def invert_survival(amount: Amount, tail: Floats, low: Floats, high: Floats) -> FloatArray:
    """The smallest x in [low, high] with P(X > x) <= tail. Bisecting the floats in order finds an atom exactly."""

    def flip(bits: IntArray) -> IntArray:
        return np.where(bits < 0, np.iinfo(np.int64).min - np.minimum(bits, 0), bits)

    left, right = (flip(np.array(np.clip(end, -_HUGE, _HUGE)).view(np.int64)) for end in (low, high))
    for _ in range(64):  # one bit of the float each
        middle = (left >> 1) + (right >> 1) + (left & right & 1)
        with np.errstate(over="ignore"):
            enough = amount.survival(flip(middle).view(np.float64)) <= tail * (1 + TIE)
        left, right = np.where(enough, left, np.minimum(middle + 1, right)), np.where(enough, middle, right)
    return flip(right).view(np.float64)


@dataclass(frozen=True)
class Restricted(Amount):
    """An amount, given that it lies in a range. `chance` must be above zero.

    S(x) = (the base's S(x) - its chance of passing the range) / `chance`, and L is the integral of that.
    """

    base: Amount
    range: Range

    def _beyond(self, end: float, counting_end: bool) -> float:
        if math.isinf(end):
            return float(end < 0)
        return float(self.base.survival(end + TIE * abs(end))) + counting_end * self.base.chance_of(end)

    @cached_property
    def _tails(self) -> tuple[float, float]:
        """The chances of reaching the range, and of passing it."""
        span = self.range
        return self._beyond(span.low, span.with_low), self._beyond(span.high, not span.with_high)

    @property
    def chance(self) -> float:
        return max(self._tails[0] - self._tails[1], 0.0)

    def expected(self) -> Floats:
        if math.isfinite(self.range.high):
            return self.limited_mean(self.range.high)
        if math.isinf(self.range.low):
            return self.base.expected()
        return self.range.low + max(self.base.expected() - self.base.limited_mean(self.range.low), 0) / self.chance

    def kinks(self) -> FloatArray:
        return np.append(self.base.kinks(), [self.range.low, self.range.high])

    def survival(self, x: Floats) -> FloatArray:
        return np.clip((self.base.survival(x) - self._tails[1]) / self.chance, 0, 1)

    def quantile(self, p: Floats) -> FloatArray:
        reached = 1 - self._tails[0]
        inside = reached + self.chance * np.asarray(p, dtype=float)
        inside = np.clip(inside, reached and reached + _JUST_INSIDE * self.chance, 1)
        return np.clip(self.base.quantile(inside), self.range.low, self.range.high)

    def limited_mean(self, x: Floats) -> FloatArray:
        low, passing = self.range.low, self._tails[1]
        inside = np.clip(x, low, self.range.high)
        if math.isinf(low):
            area: FloatArray = self.base.limited_mean(inside) - passing * inside
            return area / self.chance
        area = self.base.limited_mean(inside) - self.base.limited_mean(low) - passing * (inside - low)
        limited: FloatArray = np.minimum(x, low) + area / self.chance
        return limited

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        values, chances = self.base.atoms()
        kept = self.range.holds(values)
        return values[kept], chances[kept] / self.chance
