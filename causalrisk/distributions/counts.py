"""How many events a year brings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import zip_longest
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats, InexactArray, IntArray
from causalrisk.distributions.base import CHANCE, NOT_NEGATIVE, POSITIVE, TIE, WHOLE, Count, parameter

_SMALL_EXPONENT = 100
"""Up to this power, rounding 1 + d costs at most two digits, and the plain power is faster."""
_DEVIATIONS, _POISSON_MARGIN, _GAMMA_MARGIN = 8, 12, 28
"""Eight sd pass a chance of 1e-12 when the mean is large. The margins cover the skew when it is small: 28 ≈ ln 1e12."""
_ROUNDING = 1e-9
"""A chance that is below 0 by less than this is 0."""


def _stats() -> Any:
    from scipy import stats

    return stats


def _exp(factor: Floats, d: float | InexactArray) -> InexactArray:
    """exp(factor * d), by the tangent of half the angle. NumPy vectorises `tan`, and not its complex `exp`."""
    if not np.iscomplexobj(d) or not np.ndim(d):
        return np.exp(factor * d)
    tangent = np.tan(factor * (d.imag / 2))
    size, found = np.exp(factor * d.real) / (1 + (square := tangent * tangent)), np.empty(tangent.shape, dtype=complex)
    np.multiply(size, 1 - square, out=found.real)
    np.multiply(size, 2 * tangent, out=found.imag)
    return found


def _power(d: float | InexactArray, exponent: Floats) -> InexactArray:
    """(1 + d) ** exponent, accurate for a small complex d and a large exponent."""
    if np.all(exponent == 1):
        return np.add(1 + d, 0 * exponent)
    if np.max(np.abs(exponent)) < _SMALL_EXPONENT:
        return (1 + d) ** exponent
    # NumPy's complex log1p forms 1 + d first, and so loses the digits of a small d.
    log = 0.5 * np.log1p(np.maximum(d.real * (2 + d.real) + d.imag**2, 1e-16 - 1))
    power: InexactArray = np.exp(exponent * (log + 1j * np.arctan2(d.imag, 1 + d.real) if np.iscomplexobj(d) else log))
    return power


@dataclass(frozen=True)
class Poisson(Count):
    """G(z) = exp(rate (z - 1))."""

    rate: Floats = parameter(NOT_NEGATIVE)

    def expected(self) -> Floats:
        return self.rate

    def most(self) -> float:
        return float(self.rate) + _DEVIATIONS * math.sqrt(self.rate) + _POISSON_MARGIN if self.rate else 0

    def pgf(self, d: float | InexactArray) -> InexactArray:
        return _exp(self.rate, d)

    def pgf_slope(self, d: float | InexactArray) -> InexactArray:
        return self.rate * _exp(self.rate, d)

    def times(self, factor: Floats) -> Self:
        return replace(self, rate=self.rate * factor)

    def sample(self, rng: Generator, size: int) -> IntArray:
        return rng.poisson(self.rate, size)

    def exceeded_with(self, chance: Floats) -> FloatArray:
        return np.asarray(_stats().poisson.isf(chance, self.rate))


@dataclass(frozen=True)
class NegativeBinomial(Count):
    """A Poisson count with a gamma rate. The variance is mean + mean² / size.

    G(z) = (1 - mean / size (z - 1))^(-size).
    """

    mean: Floats = parameter(NOT_NEGATIVE)
    size: Floats = parameter(POSITIVE)

    def expected(self) -> Floats:
        return self.mean

    def most(self) -> float:
        return Poisson(self.mean * (1 + _DEVIATIONS / math.sqrt(self.size) + _GAMMA_MARGIN / self.size)).most()

    def pgf(self, d: float | InexactArray) -> InexactArray:
        return _power(-self.mean / self.size * d, -self.size)

    def pgf_slope(self, d: float | InexactArray) -> InexactArray:
        return self.mean * _power(-self.mean / self.size * d, -self.size - 1)

    def times(self, factor: Floats) -> Self:
        return replace(self, mean=self.mean * factor)

    def sample(self, rng: Generator, size: int) -> IntArray:
        return rng.poisson(rng.gamma(self.size, self.mean / self.size, size))

    def exceeded_with(self, chance: Floats) -> FloatArray:
        return np.asarray(_stats().nbinom.isf(chance, self.size, self.size / (self.size + self.mean)))


@dataclass(frozen=True)
class Binomial(Count):
    """G(z) = (1 + p (z - 1))^trials."""

    trials: Floats = parameter(WHOLE)
    p: Floats = parameter(CHANCE)

    def expected(self) -> Floats:
        return self.trials * self.p

    def most(self) -> float:
        return min(float(self.trials), Poisson(self.trials * self.p).most())

    def pgf(self, d: float | InexactArray) -> InexactArray:
        return _power(self.p * d, self.trials)

    def pgf_slope(self, d: float | InexactArray) -> InexactArray:
        return self.trials * self.p * _power(self.p * d, np.maximum(self.trials - 1, 0))

    def times(self, factor: Floats) -> Self:
        return replace(self, p=self.p * factor)

    def flaw(self) -> str | None:
        worst = np.max(self.p)
        return f"the chance of an event reaches {worst:.6g}, which is above 1" if worst > 1 + TIE else None

    def sample(self, rng: Generator, size: int) -> IntArray:
        return rng.binomial(np.asarray(self.trials, dtype=np.int64), np.clip(self.p, 0, 1), size)

    def exceeded_with(self, chance: Floats) -> FloatArray:
        return np.asarray(_stats().binom.isf(chance, self.trials, self.p))


@dataclass(frozen=True)
class ZeroModified(Count):
    """A count whose chances of one or more events are all multiplied by `weight`.

    G(z) = 1 + weight (the base's G(z) - 1).
    """

    base: Count
    weight: float

    def expected(self) -> Floats:
        return self.weight * self.base.expected()

    def most(self) -> float:
        return self.base.most()

    def pgf(self, d: float | InexactArray) -> InexactArray:
        return 1 + self.weight * (self.base.pgf(d) - 1)

    def pgf_slope(self, d: float | InexactArray) -> InexactArray:
        return self.weight * self.base.pgf_slope(d)

    def times(self, factor: Floats) -> Self:
        return replace(self, base=self.base.times(factor))

    def flaw(self) -> str | None:
        return self.base.flaw() or (
            "the chance of no event falls below 0" if self.pgf(np.float64(-1)) < -_ROUNDING else None
        )

    def sample(self, rng: Generator, size: int) -> IntArray:
        return self.exceeded_with(1 - rng.random(size)).astype(int)

    def exceeded_with(self, chance: Floats) -> FloatArray:
        return np.maximum(self.base.exceeded_with(np.minimum(chance / self.weight, 1)), 0)


def zero_modified(base: Count, p_zero: float) -> Count:
    return ZeroModified(base, (1 - p_zero) / (1 - float(base.pgf(np.float64(-1))))) if p_zero < 1 else Poisson(0.0)


@dataclass(frozen=True)
class CountTable(Count):
    """A chance for each count. A factor of k + r, with k whole, makes each event k events, and one more with chance r.

    G(z) = Σ p (z^k (1 + r (z - 1)))^count. Below 1 that is thinning, as for the other families. Above 1 their rule,
    G(1 + factor (z - 1)), would give a table negative chances.
    """

    counts: tuple[Floats, ...]
    p: tuple[Floats, ...]
    factor: Floats = 1.0

    def _rows(self) -> Iterator[tuple[Floats, Floats]]:
        return zip(self.counts, self.p, strict=True)

    def expected(self) -> Floats:
        return self.factor * sum(n * p for n, p in self._rows())

    def most(self) -> float:
        return float(np.array(self.counts).max() * np.ceil(np.max(self.factor)))

    def pgf(self, d: float | InexactArray) -> InexactArray:
        k, r = np.divmod(self.factor, 1)
        return np.add(1, sum(p * (_power(d, k * n) * _power(r * d, n) - 1) for n, p in self._rows()))

    def pgf_slope(self, d: float | InexactArray) -> InexactArray:
        k, r = np.divmod(self.factor, 1)
        of_one = k * _power(d, np.maximum(k - 1, 0)) * (1 + r * d) + r * _power(d, k)
        others = ((n * p, np.maximum(n - 1, 0)) for n, p in self._rows())
        slope: InexactArray = of_one * sum(weight * _power(d, k * n) * _power(r * d, n) for weight, n in others)
        return slope

    def times(self, factor: Floats) -> Self:
        return replace(self, factor=self.factor * factor)

    def sample(self, rng: Generator, size: int) -> IntArray:
        k, r = np.divmod(self.factor, 1)
        stated = rng.choice(np.array(self.counts, dtype=np.int64), size, p=np.array(self.p))
        return np.asarray(k * stated + rng.binomial(stated, r), dtype=np.int64)

    def exceeded_with(self, chance: Floats) -> FloatArray:
        """By bisection of P(N > m) = Σ p P(binomial(count, r) > m - k count)."""
        k, r = np.divmod(self.factor, 1)
        low = np.zeros(np.broadcast(chance, r).shape)
        high = low + self.most()
        while np.any(low < high):
            middle = (low + high) // 2
            enough = sum(p * _stats().binom.sf(middle - k * n, n, r) for n, p in self._rows()) <= chance
            low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
        return high


def stacked(counts: Sequence[Any]) -> Any:
    """Counts of one family as a single one whose parameters are columns. Short tables gain rows with no chance."""
    if isinstance(counts[0], tuple):
        return tuple(map(stacked, zip_longest(*counts, fillvalue=0.0)))
    if not isinstance(counts[0], Count):
        return np.array(counts, dtype=float)[:, None]
    names = [field.name for field in fields(counts[0])]  # type: ignore[arg-type]
    return type(counts[0])(**{name: stacked([getattr(count, name) for count in counts]) for name in names})


ONCE = Binomial(1, 1)
"""The count of an amount that arises exactly once a year."""
