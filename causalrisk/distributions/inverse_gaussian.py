"""The inverse Gaussian, whose tail lies between the gamma's and the lognormal's."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import special
from causalrisk.distributions.base import POSITIVE, TINY, Amount, parameter

_HALVINGS = 56
"""Of a bracket of scores that is at most 9 wide, which leaves only rounding."""
_MAX_SCORE = 40
"""The normal density underflows to 0 before this."""
_LEAST_SHAPE = 1e-6
"""Over the mean. The survival function is a difference, which then keeps about eight digits in the tail."""


@dataclass(frozen=True)
class InverseGaussian(Amount):
    """The variance is mean³ / shape.

    With a = √(shape / x) (x / mean - 1), b = √(a² + 4 shape / mean) and R = exp(2 shape / mean) Φ(-b):
    S(x) = Φ(-a) - R
    L(x) = mean (Φ(a) - R) + x S(x)
    """

    mean: Floats = parameter(POSITIVE)
    shape: Floats = parameter(POSITIVE)

    def flaw(self) -> str | None:
        too_wide = np.min(self.shape / self.mean) < _LEAST_SHAPE
        return "its sd is over 1,000 times its mean, which is too wide to compute with" if too_wide else None

    def _score(self, x: Floats) -> FloatArray:
        root = np.sqrt(np.maximum(x, TINY)) / np.sqrt(self.mean)
        score: FloatArray = np.clip(np.sqrt(self.shape / self.mean) * (root - 1 / root), -_MAX_SCORE, _MAX_SCORE)
        return score

    def _reflected(self, a: FloatArray) -> FloatArray:
        """R, in a form that cannot overflow."""
        return np.exp(-a * a / 2) * special.erfcx(np.sqrt(a * a + 4 * self.shape / self.mean) / math.sqrt(2)) / 2

    def expected(self) -> Floats:
        return self.mean

    def survival(self, x: Floats) -> FloatArray:
        a = self._score(x)
        return np.maximum(special.ndtr(-a) - self._reflected(a), 0)

    def quantile(self, p: Floats) -> FloatArray:
        """By bisection of the score, since Φ(a) <= P(X <= x) <= 2 Φ(a)."""
        low, high = (np.clip(special.ndtri(chance), -_MAX_SCORE, _MAX_SCORE) for chance in (p / 2, p))
        for _ in range(_HALVINGS):
            a = (low + high) / 2
            nearer, reflected = special.ndtr(-np.abs(a)), self._reflected(a)
            short = np.where(a < 0, nearer + reflected < p, nearer - reflected > 1 - p)
            low, high = np.where(short, a, low), np.where(short, high, a)
        amounts = self.mean * np.exp(2 * np.arcsinh(high / 2 / np.sqrt(self.shape / self.mean)))
        return np.where(p <= 0, 0.0, np.where(p >= 1, np.inf, amounts))

    def limited_mean(self, x: Floats) -> FloatArray:
        a = self._score(x)
        return self.mean * (special.ndtr(a) - self._reflected(a)) + x * self.survival(x)

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return rng.wald(self.mean, self.shape, size)
