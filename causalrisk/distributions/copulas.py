"""Copulas. Each draws scores that rise with the loss, on the scale on which they are cheapest to draw.

Gumbel, Clayton and Frank follow Marshall and Olkin: each margin is an exponential over one shared frailty.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import special
from causalrisk.distributions.base import MAX_EXPONENT, TINY

Matrix = tuple[tuple[float, ...], ...]

_RAREST_SCORE = 1e-6
"""A scale's `reach` leaves out scores with about this chance, or less."""
_NORMAL_REACH, _FRAILTY_REACH = 2.4, 3.5
"""sinh of these is 5.5 and 16.5, which a normal and a Gumbel score pass with chances below 1e-7."""
_LEAST_CHI_SQUARE = 1e-60
"""Keeps a t score within single precision."""
_OFF_THE_END = 1e-12
"""Keeps Kanter's angle from 0 and π, where its sine is 0, and a chance from 0 and 1."""
_LEAST_EIGENVALUE = -1e-9
"""A singular matrix's eigenvalue of 0 may be computed as slightly negative."""
_LARGE_MATRIX, _PROJECTIONS, _FEW_PROJECTIONS = 100, 200, 20
"""Each projection costs n³, so a large matrix gets few. The result is only a suggestion, and is made valid anyway."""


class Scale(ABC):
    """The distribution of one score."""

    @property
    def reach(self) -> float:
        """The asinh of all but the rarest scores is within this."""
        return _FRAILTY_REACH

    @abstractmethod
    def tail(self, scores: Floats) -> FloatArray:
        """The chance of a higher score."""


class Copula(ABC):
    @property
    @abstractmethod
    def scale(self) -> Scale: ...

    @abstractmethod
    def scores(self, rng: Generator, parts: int, size: int) -> FloatArray:
        """A row for each part."""


@dataclass(frozen=True)
class Elliptical(Scale):
    """The normal, or with finite `df` Student's t."""

    df: float = math.inf

    def tail(self, scores: Floats) -> FloatArray:
        return special.ndtr(-scores) if self.df == math.inf else special.stdtr(self.df, -scores)

    @property
    def reach(self) -> float:
        return _NORMAL_REACH if self.df == math.inf else math.asinh(-special.stdtrit(self.df, _RAREST_SCORE))


NORMAL = Elliptical()


@dataclass(frozen=True)
class Correlated(Copula):
    """The Gaussian copula, or with finite `df` the t copula."""

    matrix: Matrix
    df: float = math.inf

    @property
    def scale(self) -> Scale:
        return Elliptical(self.df)

    @cached_property
    def _root(self) -> FloatArray:
        """The symmetric root, which a singular matrix has too."""
        values, vectors = np.linalg.eigh(self.matrix)
        return np.asarray(((vectors * np.sqrt(values.clip(min=0))) @ vectors.T).astype(np.float32))

    def scores(self, rng: Generator, parts: int, size: int) -> FloatArray:
        scores = self._root @ rng.standard_normal((parts, size), dtype=np.float32)
        if self.df < math.inf:
            scores *= np.sqrt(self.df / rng.chisquare(self.df, size).clip(min=_LEAST_CHI_SQUARE)).astype(np.float32)
        return scores


@dataclass(frozen=True)
class Comonotonic(Copula):
    @property
    def scale(self) -> Scale:
        return NORMAL

    def scores(self, rng: Generator, parts: int, size: int) -> FloatArray:
        return np.broadcast_to(rng.standard_normal(size, dtype=np.float32), (parts, size))


@dataclass(frozen=True)
class _Frailty(Copula, Scale):
    theta: float

    @property
    def scale(self) -> Scale:
        return self

    @abstractmethod
    def _log_frailty(self, rng: Generator, size: int) -> FloatArray: ...

    def scores(self, rng: Generator, parts: int, size: int) -> FloatArray:
        own = np.log(rng.standard_exponential((parts, size)).clip(min=TINY))
        return np.asarray((self._log_frailty(rng, size) - own) / max(self.theta, 1))


class Gumbel(_Frailty):
    """Large losses come together. Its frailty is positive stable, by Kanter's formula.

    C(u) = exp(-(Σ (-ln uᵢ)^theta)^(1 / theta))
    """

    def _log_frailty(self, rng: Generator, size: int) -> FloatArray:
        a, angle, exponential = (
            1 / self.theta,
            rng.uniform(_OFF_THE_END, math.pi - _OFF_THE_END, size),
            rng.standard_exponential(size),
        )
        if a == 1:
            return np.zeros(size)
        rest = np.log(np.sin((1 - a) * angle) / exponential.clip(min=TINY))
        return np.asarray(np.log(np.sin(a * angle)) - np.log(np.sin(angle)) / a + (1 - a) / a * rest)

    def tail(self, scores: Floats) -> FloatArray:
        return -np.expm1(-np.exp(np.minimum(-scores, MAX_EXPONENT)))


class Clayton(_Frailty):
    """Small losses come together. Its frailty is gamma, drawn in logarithms because a small shape underflows.

    C(u) = (1 + Σ (uᵢ^(-theta) - 1))^(-1 / theta)
    """

    def _log_frailty(self, rng: Generator, size: int) -> FloatArray:
        return np.log(rng.gamma(1 + 1 / self.theta, size=size)) - self.theta * rng.standard_exponential(size)

    def tail(self, scores: Floats) -> FloatArray:
        return np.asarray(-np.expm1(-np.logaddexp(0, -scores * max(self.theta, 1)) / self.theta))


@dataclass(frozen=True)
class Frank(Copula):
    """Middling losses come together, and neither tail does. Its frailty is logarithmic, a mixture of geometrics.

    C(u) = -ln(1 + Π (exp(-theta uᵢ) - 1) / (exp(-theta) - 1)^(n - 1)) / theta

    A negative theta, which only a pair can have, is the positive one with the second part turned over.
    """

    theta: float

    @property
    def scale(self) -> Scale:
        return NORMAL

    def scores(self, rng: Generator, parts: int, size: int) -> FloatArray:
        theta = abs(self.theta)
        rate = -np.log1p(-np.exp(-theta * rng.random(size)).clip(max=1 - _OFF_THE_END))
        frailty = 1 + np.floor(rng.standard_exponential(size) / rate)
        tails = np.log1p(-math.expm1(theta) * np.expm1(-rng.standard_exponential((parts, size)) / frailty)) / theta
        scores = -special.ndtri(tails.clip(_OFF_THE_END, 1 - _OFF_THE_END))
        scores[-1] *= math.copysign(1, self.theta)
        return scores


def frank_theta(tau: float) -> float:
    """Solves tau = 1 - 4 / theta + 4 / theta² ∫ t / (exp(t) - 1) dt. From 0 to theta, that is Li₂(1 - exp(-theta))."""
    from scipy.optimize import brentq

    def excess(theta: float) -> float:
        integral = float(special.spence(math.exp(-theta)))
        return 1 - 4 / theta + 4 * integral / theta**2 - abs(tau)

    return math.copysign(brentq(excess, abs(tau), 4 / (1 - abs(tau))), tau)


def kendall_tau(correlation: float) -> float:
    """Of a Gaussian or t copula."""
    return 2 / math.pi * math.asin(correlation)


def is_valid(matrix: FloatArray) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] > _LEAST_EIGENVALUE)


def nearest_valid(matrix: FloatArray, decimals: int = 3) -> FloatArray:
    """The nearest correlation matrix, by Higham's alternating projections, rounded so that it stays valid."""
    near, correction = np.array(matrix, dtype=float), 0.0
    for _ in range(_PROJECTIONS if len(near) < _LARGE_MATRIX else _FEW_PROJECTIONS):
        values, vectors = np.linalg.eigh(before := near - correction)
        near = (vectors * values.clip(min=0)) @ vectors.T
        correction = near - before
        np.fill_diagonal(near, 1)
    shrink = 10.0**-decimals / 4
    while not is_valid(rounded := near.round(decimals)):
        near, shrink = (1 - shrink) * near + shrink * np.eye(len(near)), min(2 * shrink, 1)
    return np.asarray(rounded + 0.0)
