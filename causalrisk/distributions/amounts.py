"""The usual families of loss size, in closed form.

They stand on scipy.special, since scipy.stats has no limited mean and takes a second to import.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import special
from causalrisk.distributions.base import POSITIVE, REAL, TINY, Amount, parameter

_MAX_LOG_MEAN = 200
"""exp(200) is 7e86, which leaves room for the tail and for squares."""
_MAX_SHAPE = 10
"""At this shape, the loss with a chance of 1e-11 is already 1e109 scales."""
_NEARLY_ZERO = 1e-30
"""Stands for a shape of 0, where the formulas are 0 / 0. With log1p and expm1 it gives the limit to every digit."""
_MAX_HAZARD = 1e4
"""Stands for the infinite hazard past a bounded loss's end. The survival there has long underflowed."""
_MAX_SCORE = 40
"""The normal density underflows to 0 before this."""


@dataclass(frozen=True)
class Fixed(Amount):
    value: Floats = parameter(REAL)

    def expected(self) -> Floats:
        return self.value

    def survival(self, x: Floats) -> FloatArray:
        return np.where(x < self.value, 1.0, 0.0)

    def quantile(self, p: Floats) -> FloatArray:
        amounts: FloatArray = self.value + np.zeros_like(p, dtype=float)
        return amounts

    def limited_mean(self, x: Floats) -> FloatArray:
        return np.minimum(x, self.value)

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        return np.array([self.value], dtype=float), np.ones(1)


@dataclass(frozen=True)
class Lognormal(Amount):
    """With z = (ln x - mu) / sigma, S(x) = Φ(-z) and L(x) = E[X] Φ(z - sigma) + x S(x)."""

    mu: Floats = parameter(REAL)
    sigma: Floats = parameter(POSITIVE)

    def flaw(self) -> str | None:
        if np.max(np.abs(self.mu) + self.sigma**2 / 2) > _MAX_LOG_MEAN:
            return "mu and sigma describe the logarithm of the amount, and these put the amount itself past 1e86"
        return None

    def _score(self, x: Floats) -> FloatArray:
        return (np.log(np.maximum(x, TINY)) - self.mu) / self.sigma

    def expected(self) -> Floats:
        return np.exp(self.mu + self.sigma**2 / 2)

    def survival(self, x: Floats) -> FloatArray:
        return special.ndtr(-self._score(x))

    def quantile(self, p: Floats) -> FloatArray:
        return np.exp(self.mu + self.sigma * special.ndtri(p))

    def limited_mean(self, x: Floats) -> FloatArray:
        z = self._score(x)
        return self.expected() * special.ndtr(z - self.sigma) + x * special.ndtr(-z)

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return np.exp(self.mu + self.sigma * rng.standard_normal(size))


@dataclass(frozen=True)
class Gamma(Amount):
    """S(x) = Q(shape, x / scale) and L(x) = E[X] P(shape + 1, x / scale) + x S(x)."""

    shape: Floats = parameter(POSITIVE)
    scale: Floats = parameter(POSITIVE)

    def expected(self) -> Floats:
        return self.shape * self.scale

    def survival(self, x: Floats) -> FloatArray:
        return special.gammaincc(self.shape, np.maximum(x, 0) / self.scale)

    def quantile(self, p: Floats) -> FloatArray:
        return self.scale * special.gammaincinv(self.shape, p)

    def limited_mean(self, x: Floats) -> FloatArray:
        return self.expected() * special.gammainc(self.shape + 1, np.maximum(x, 0) / self.scale) + x * self.survival(x)

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return rng.gamma(self.shape, self.scale, size)


@dataclass(frozen=True)
class GeneralisedPareto(Amount):
    """Excesses over `location`. The mean is infinite from shape 1, and a negative shape bounds the loss.

    S(x) = (1 + shape (x - location) / scale)^(-1 / shape)
    L(x) = location + scale (1 - S(x)^(1 - shape)) / (1 - shape)
    """

    shape: Floats = parameter(REAL)
    scale: Floats = parameter(POSITIVE)
    location: Floats = parameter(REAL, 0.0)

    def flaw(self) -> str | None:
        if np.max(self.shape) > _MAX_SHAPE:
            return f"a shape above {_MAX_SHAPE} gives amounts too large to compute with"
        return None

    def _hazard(self, x: Floats) -> FloatArray:
        """Minus the logarithm of the survival function."""
        excess = np.maximum(x - self.location, 0) / self.scale
        shape = np.where(self.shape == 0, _NEARLY_ZERO, self.shape)
        with np.errstate(divide="ignore"):
            return np.log1p(np.maximum(shape * excess, -1)) / shape

    def expected(self) -> Floats:
        return self.location + self.scale / (1 - self.shape) if self.shape < 1 else math.inf

    def kinks(self) -> FloatArray:
        return (
            np.array([self.location, self.quantile(1.0)], dtype=float)
            if self.location or self.shape < 0
            else np.empty(0)
        )

    def survival(self, x: Floats) -> FloatArray:
        return np.exp(-self._hazard(x))

    def quantile(self, p: Floats) -> FloatArray:
        shape = np.where(self.shape == 0, _NEARLY_ZERO, self.shape)
        with np.errstate(divide="ignore"):
            growth: FloatArray = np.expm1(-shape * np.log1p(-np.asarray(p, dtype=float)))
        return self.location + self.scale * growth / shape

    def limited_mean(self, x: Floats) -> FloatArray:
        hazard = np.minimum(self._hazard(x), _MAX_HAZARD)
        return np.minimum(x, self.location) + self.scale * hazard * special.exprel((self.shape - 1) * hazard)


@dataclass(frozen=True)
class Normal(Amount):
    """With z = |x - mean| / sd, L(x) = min(x, mean) - sd (φ(z) - z Φ(-z))."""

    mean: Floats = parameter(REAL)
    sd: Floats = parameter(POSITIVE)

    def expected(self) -> Floats:
        return self.mean

    def survival(self, x: Floats) -> FloatArray:
        return special.ndtr((self.mean - x) / self.sd)

    def quantile(self, p: Floats) -> FloatArray:
        return self.mean + self.sd * special.ndtri(p)

    def limited_mean(self, x: Floats) -> FloatArray:
        z = np.minimum(np.abs(x - self.mean) / self.sd, _MAX_SCORE)
        unit_loss = np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * special.ndtr(-z)
        limited: FloatArray = np.minimum(x, self.mean) - self.sd * unit_loss
        return limited

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.mean + self.sd * rng.standard_normal(size)
