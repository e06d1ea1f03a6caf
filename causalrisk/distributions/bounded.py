"""Families on a range, as experts give them, and tables of sizes."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import special
from causalrisk.distributions.base import NOT_NEGATIVE, POSITIVE, REAL, TIE, Amount, parameter

_OFF_THE_END = 1e-15
"""Keeps a triangle's peak a few floats inside its range, so that neither side has zero width."""
_LEAST_KEPT = 1e-100
"""A cut that keeps less of a normal lies over 21 sd out, which is a slip in the units."""


class _OnRange(Amount):
    """A shape on [0, 1], stretched from `low` to `high`."""

    low: Floats
    high: Floats

    @abstractmethod
    def _survival(self, u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _quantile(self, p: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _limited_mean(self, u: FloatArray) -> FloatArray: ...

    def flaw(self) -> str | None:
        if np.any(self.low >= self.high):
            return "`low` must be below `high`"
        mode = getattr(self, "mode", self.low)
        return "`mode` must lie from `low` to `high`" if np.any((mode < self.low) | (mode > self.high)) else None

    def _share(self, x: Floats) -> FloatArray:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def expected(self) -> Floats:
        return self.limited_mean(self.high)

    def kinks(self) -> FloatArray:
        return np.array([self.low, getattr(self, "mode", self.low), self.high], dtype=float)

    def survival(self, x: Floats) -> FloatArray:
        return self._survival(self._share(x))

    def quantile(self, p: Floats) -> FloatArray:
        return self.low + (self.high - self.low) * self._quantile(np.asarray(p, dtype=float))

    def limited_mean(self, x: Floats) -> FloatArray:
        return np.minimum(x, self.low) + (self.high - self.low) * self._limited_mean(self._share(x))


@dataclass(frozen=True)
class Uniform(_OnRange):
    """On [0, 1], S(u) = 1 - u and L(u) = u - u² / 2."""

    low: Floats = parameter(REAL)
    high: Floats = parameter(REAL)

    def _survival(self, u: FloatArray) -> FloatArray:
        return 1 - u

    def _quantile(self, p: FloatArray) -> FloatArray:
        return p

    def _limited_mean(self, u: FloatArray) -> FloatArray:
        return u - u * u / 2


@dataclass(frozen=True)
class Triangular(_OnRange):
    """On [0, 1] with its peak at c, S(u) is 1 - u² / c below c, and (1 - u)² / (1 - c) above. L is its integral."""

    low: Floats = parameter(REAL)
    mode: Floats = parameter(REAL)
    high: Floats = parameter(REAL)

    @property
    def _peak(self) -> FloatArray:
        return np.clip(self._share(self.mode), _OFF_THE_END, 1 - _OFF_THE_END)

    def _survival(self, u: FloatArray) -> FloatArray:
        return np.where(u < self._peak, 1 - u * u / self._peak, (1 - u) ** 2 / (1 - self._peak))

    def _quantile(self, p: FloatArray) -> FloatArray:
        return np.where(p < self._peak, np.sqrt(p * self._peak), 1 - np.sqrt((1 - p) * (1 - self._peak)))

    def _limited_mean(self, u: FloatArray) -> FloatArray:
        peak = self._peak
        return np.where(u < peak, u - u**3 / (3 * peak), (1 + peak) / 3 - (1 - u) ** 3 / (3 * (1 - peak)))


class _BetaShaped(_OnRange):
    """On [0, 1], S(u) = I(1 - u; b, a) and L(u) = a / (a + b) I(u; a + 1, b) + u S(u)."""

    @property
    @abstractmethod
    def _shapes(self) -> tuple[Floats, Floats]: ...

    def _survival(self, u: FloatArray) -> FloatArray:
        return special.betainc(*self._shapes[::-1], 1 - u)

    def _quantile(self, p: FloatArray) -> FloatArray:
        return special.betaincinv(*self._shapes, p)

    def _limited_mean(self, u: FloatArray) -> FloatArray:
        a, b = self._shapes
        return a / (a + b) * special.betainc(a + 1, b, u) + u * self._survival(u)

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.low + (self.high - self.low) * rng.beta(*self._shapes, size)


@dataclass(frozen=True)
class Beta(_BetaShaped):
    alpha: Floats = parameter(POSITIVE)
    beta: Floats = parameter(POSITIVE)
    low: Floats = parameter(REAL, 0.0)
    high: Floats = parameter(REAL, 1.0)

    @property
    def _shapes(self) -> tuple[Floats, Floats]:
        return self.alpha, self.beta


@dataclass(frozen=True)
class Pert(_BetaShaped):
    """The beta with mean (low + shape mode + high) / (shape + 2)."""

    low: Floats = parameter(REAL)
    mode: Floats = parameter(REAL)
    high: Floats = parameter(REAL)
    shape: Floats = parameter(NOT_NEGATIVE, 4.0)

    @property
    def _shapes(self) -> tuple[Floats, Floats]:
        return 1 + self.shape * self._share(self.mode), 1 + self.shape - self.shape * self._share(self.mode)


@dataclass(frozen=True)
class TruncatedNormal(Amount):
    """`mean` and `sd` are those of the normal before it is cut.

    With a, z and b the scores of `low`, x and `high`, and K = Φ(b) - Φ(a):
    S(x) = (Φ(b) - Φ(z)) / K
    L(x) = (mean (Φ(z) - Φ(a)) + sd (φ(a) - φ(z))) / K + x S(x)
    """

    mean: Floats = parameter(REAL)
    sd: Floats = parameter(POSITIVE)
    low: Floats = parameter(REAL, -math.inf)
    high: Floats = parameter(REAL, math.inf)

    def _score(self, x: Floats) -> FloatArray:
        score: FloatArray = (np.clip(x, self.low, self.high) - self.mean) / self.sd
        return score

    def _between(self, a: Floats, b: Floats) -> FloatArray:
        return np.where(a > 0, special.ndtr(-a) - special.ndtr(-b), special.ndtr(b) - special.ndtr(a))

    @property
    def _kept(self) -> FloatArray:
        return self._between(self._score(self.low), self._score(self.high))

    def flaw(self) -> str | None:
        if np.any(self.low >= self.high):
            return "`low` must be below `high`"
        return "the range lies too many sd from the mean" if np.min(self._kept) < _LEAST_KEPT else None

    def _partial_mean(self, x: Floats) -> FloatArray:
        a, z = self._score(self.low), self._score(x)
        heights = (np.exp(-a * a / 2) - np.exp(-z * z / 2)) / math.sqrt(2 * math.pi)
        partial: FloatArray = (self.mean * self._between(a, z) + self.sd * heights) / self._kept
        return partial

    def expected(self) -> Floats:
        return self._partial_mean(self.high)

    def kinks(self) -> FloatArray:
        return np.array([self.low, self.high], dtype=float)

    def survival(self, x: Floats) -> FloatArray:
        return self._between(self._score(x), self._score(self.high)) / self._kept

    def quantile(self, p: Floats) -> FloatArray:
        below = special.ndtr(self._score(self.low)) + p * self._kept
        above = special.ndtr(-self._score(self.high)) + (1 - p) * self._kept
        z = np.where(below < above, special.ndtri(np.minimum(below, 1)), -special.ndtri(np.minimum(above, 1)))
        return np.where(np.asarray(p) <= 0, self.low, np.clip(self.mean + self.sd * z, self.low, self.high))

    def limited_mean(self, x: Floats) -> FloatArray:
        return self._partial_mean(x) + x * self.survival(x)


@dataclass(frozen=True, eq=False)
class Discrete(Amount):
    """Distinct sizes in rising order, each with its chance."""

    sizes: FloatArray
    chances: FloatArray

    @classmethod
    def of(cls, sizes: Sequence[float] | FloatArray, chances: Sequence[float] | FloatArray) -> "Discrete":
        distinct, which = np.unique(np.asarray(sizes, dtype=float), return_inverse=True)
        summed = np.bincount(which, chances)
        return cls(distinct[summed > 0], summed[summed > 0] / summed.sum())

    @cached_property
    def _sums(self) -> tuple[FloatArray, FloatArray]:
        """For each number of sizes passed, the chance that is left and the partial mean."""
        left = np.concatenate([[1.0], np.cumsum(self.chances[:0:-1])[::-1], [0.0]])
        return left, np.concatenate([[0.0], np.cumsum(self.sizes * self.chances)])

    def expected(self) -> Floats:
        return float(self._sums[1][-1])

    def survival(self, x: Floats) -> FloatArray:
        return self._sums[0][np.searchsorted(self.sizes, x, side="right")]

    def quantile(self, p: Floats) -> FloatArray:
        amounts: FloatArray = self.sizes[np.searchsorted(-self._sums[0][1:], (np.asarray(p) - 1) * (1 + TIE))]
        return amounts

    def limited_mean(self, x: Floats) -> FloatArray:
        passed = np.searchsorted(self.sizes, x, side="right")
        return self._sums[1][passed] + x * self._sums[0][passed]

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        return self.sizes, self.chances
