"""Further families with no upper bound, from the exponential to the heaviest tails in use for operational risk."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import special
from causalrisk.distributions.amounts import GeneralisedPareto
from causalrisk.distributions.base import MAX_EXPONENT, NOT_NEGATIVE, POSITIVE, REAL, TINY, Amount, Rule, parameter

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
"""Gauss-Legendre. The knots are so close that three points between two of them are enough."""
_BODY_SCORE, _BODY_KNOTS = 7, 1500
"""Knots at even normal scores, out to chances of 1e-12, follow a body however narrow."""
_TAIL_REACH, _TAIL_KNOTS = 1e20, 6000
"""Geometric knots run this many times past the body, to where the tail is a pure power."""
_KNOT_RANGE = 1e-200, 1e200
"""Keeps every knot above zero, and finite when multiplied by the tail's reach."""
_LEAST_TAIL_INDEX = 0.1
"""The same limit as a generalised Pareto's shape of 10."""
_LOW_LOG_ODDS = -5
"""Below this, 1 / (1 + odds) is too near 1 to keep its digits, so a GB2's survival is found from its lower tail."""

_SCORE_REACH, _HALVINGS, _NEWTON_STEPS = 12, 12, 3
"""A g-and-h score is bisected within ±12 (chances of 1e-33) to 0.003. Each Newton step then doubles its digits."""
_BRACKET = 0.003
"""What the bisection leaves, and so the most that a Newton step may move."""
_MAX_SCORE = 30
"""Stands for an infinite score where a g-and-h is bounded. exp(h z² / 2) is still finite there."""
_LEAST_SKEW = 1e-7
"""Below this g, dividing by g loses more digits than taking it as 0 does."""


class _AsGeneralisedPareto(Amount):
    @property
    @abstractmethod
    def _same(self) -> GeneralisedPareto: ...

    def flaw(self) -> str | None:
        return "this shape gives amounts too large to compute with" if self._same.flaw() else None

    def expected(self) -> Floats:
        return self._same.expected()

    def kinks(self) -> FloatArray:
        return self._same.kinks()

    def survival(self, x: Floats) -> FloatArray:
        return self._same.survival(x)

    def quantile(self, p: Floats) -> FloatArray:
        return self._same.quantile(p)

    def limited_mean(self, x: Floats) -> FloatArray:
        return self._same.limited_mean(x)


@dataclass(frozen=True)
class Exponential(_AsGeneralisedPareto):
    """S(x) = exp(-x / mean)."""

    mean: Floats = parameter(POSITIVE)

    @property
    def _same(self) -> GeneralisedPareto:
        return GeneralisedPareto(0.0, self.mean)


@dataclass(frozen=True)
class Pareto(_AsGeneralisedPareto):
    """P(X > x) = (scale / x) ** shape, from `scale` upwards."""

    shape: Floats = parameter(POSITIVE)
    scale: Floats = parameter(POSITIVE)

    @property
    def _same(self) -> GeneralisedPareto:
        return GeneralisedPareto(1 / self.shape, self.scale / self.shape, self.scale)


@dataclass(frozen=True)
class Weibull(Amount):
    """With H = (x / scale)^shape, S(x) = exp(-H) and L(x) = E[X] P(1 + 1 / shape, H) + x S(x)."""

    shape: Floats = parameter(Rule("0.02 or more", lambda shape: shape >= 0.02))
    scale: Floats = parameter(POSITIVE)

    def _hazard(self, x: Floats) -> FloatArray:
        log_hazard = self.shape * (np.log(np.maximum(x, TINY)) - np.log(self.scale))
        hazard: FloatArray = np.exp(np.minimum(log_hazard, MAX_EXPONENT)) * (x > 0)
        return hazard

    def expected(self) -> Floats:
        return self.scale * special.gamma(1 + 1 / self.shape)

    def survival(self, x: Floats) -> FloatArray:
        return np.exp(-self._hazard(x))

    def quantile(self, p: Floats) -> FloatArray:
        with np.errstate(divide="ignore"):
            amounts: FloatArray = self.scale * (-np.log1p(-np.asarray(p, dtype=float))) ** (1 / self.shape)
            return amounts

    def limited_mean(self, x: Floats) -> FloatArray:
        hazard = self._hazard(x)
        return self.expected() * special.gammainc(1 + 1 / self.shape, hazard) + x * np.exp(-hazard)


@dataclass(frozen=True)
class GAndH(Amount):
    """Tukey's a + b (exp(gZ) - 1) / g · exp(hZ² / 2) for a standard normal Z. It reaches below zero.

    With z the score that gives x, S(x) = Φ(-z) and L(x) = E[X; Z <= z] + x S(x).
    """

    a: Floats = parameter(REAL)
    b: Floats = parameter(POSITIVE)
    g: Floats = parameter(Rule("between -10 and 10", lambda g: abs(g) <= 10))
    h: Floats = parameter(Rule("from 0 to 0.9", lambda h: (h >= 0) & (h <= 0.9)))

    def _shape(self, z: Floats) -> FloatArray:
        return z * special.exprel(self.g * z) * np.exp(self.h * z * z / 2)

    def _score(self, x: Floats) -> FloatArray:
        wanted = (x - self.a) / self.b
        z = np.zeros(np.broadcast(wanted, self.g, self.h).shape)
        for step in _SCORE_REACH * 0.5 ** np.arange(1, _HALVINGS + 1):
            z = z + np.where(self._shape(z) < wanted, step, -step)
        for _ in range(_NEWTON_STEPS):
            slope = np.exp(self.g * z + self.h * z * z / 2) + self.h * z * self._shape(z)
            z = z - np.clip((self._shape(z) - wanted) / slope, -_BRACKET, _BRACKET)
        return z

    def _partial_mean(self, z: Floats) -> FloatArray:
        """E[X; Z <= z] = a Φ(z) + b (exp(g² / 2r²) Φ(r z - g / r) - Φ(r z)) / (g r), with r = √(1 - h)."""
        root = math.sqrt(1 - self.h)
        if math.fabs(self.g) < _LEAST_SKEW:
            part = -np.exp(-((root * z) ** 2) / 2) / math.sqrt(2 * math.pi) / root**2
        else:
            shifted = math.exp(self.g**2 / 2 / root**2) * special.ndtr(root * z - self.g / root)
            part = (shifted - special.ndtr(root * z)) / (self.g * root)
        return self.a * special.ndtr(z) + self.b * part

    def expected(self) -> Floats:
        return self._partial_mean(np.inf)

    def survival(self, x: Floats) -> FloatArray:
        return special.ndtr(-self._score(x))

    def quantile(self, p: Floats) -> FloatArray:
        z = special.ndtri(p)
        bounded = (self.h == 0) & (self.g * np.sign(z) < 0)
        return np.where(np.isinf(z) & ~bounded, z, self.a + self.b * self._shape(np.clip(z, -_MAX_SCORE, _MAX_SCORE)))

    def limited_mean(self, x: Floats) -> FloatArray:
        z = self._score(x)
        return self._partial_mean(z) + x * special.ndtr(-z)


class _Integrated(Amount):
    """A positive family with a power tail, whose limited mean is its survival function integrated numerically."""

    @property
    @abstractmethod
    def _tail_index(self) -> Floats: ...

    def flaw(self) -> str | None:
        return "its tail is too heavy to compute with" if np.min(self._tail_index) < _LEAST_TAIL_INDEX else None

    def _integral(self, start: FloatArray, width: FloatArray) -> FloatArray:
        points = zip(_NODES, _WEIGHTS, strict=True)
        return reduce(add, (w / 2 * width * self.survival(start + width * (1 + t) / 2) for t, w in points))

    @cached_property
    def _table(self) -> tuple[FloatArray, FloatArray]:
        body = np.clip(self.quantile(special.ndtr(np.linspace(-_BODY_SCORE, _BODY_SCORE, _BODY_KNOTS))), *_KNOT_RANGE)
        knots = np.unique(np.concatenate([[0.0], body, np.geomspace(body[0], body[-1] * _TAIL_REACH, _TAIL_KNOTS)]))
        return knots, np.concatenate([[0.0], np.cumsum(self._integral(knots[:-1], np.diff(knots)))])

    def expected(self) -> Floats:
        if self._tail_index <= 1:
            return math.inf
        knots, areas = self._table
        return float(areas[-1] + knots[-1] * self.survival(knots[-1]) / (self._tail_index - 1))

    def limited_mean(self, x: Floats) -> FloatArray:
        knots, areas = self._table
        at = np.maximum(np.searchsorted(knots, x, side="right") - 1, 0)
        return np.where(x <= 0, x, areas[at] + self._integral(knots[at], x - knots[at]))


@dataclass(frozen=True)
class GB2(_Integrated):
    """The generalised beta of the second kind: (X / b)^a is a ratio of gammas with shapes p and q.

    S(x) = I(1 / (1 + (x / b)^a); q, p), whose tail falls as x^(-a q).
    """

    a: Floats = parameter(POSITIVE)
    b: Floats = parameter(POSITIVE)
    p: Floats = parameter(POSITIVE)
    q: Floats = parameter(POSITIVE)

    @property
    def _tail_index(self) -> Floats:
        return self.a * self.q

    def survival(self, x: Floats) -> FloatArray:
        odds = self.a * (np.log(np.maximum(x, TINY)) - np.log(self.b))
        low = 1 - special.betainc(self.p, self.q, special.expit(odds))
        high = special.betainc(self.q, self.p, special.expit(-odds))
        return np.where(x <= 0, 1.0, np.where(odds < _LOW_LOG_ODDS, low, high))

    def quantile(self, p: Floats) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            odds = special.betaincinv(self.p, self.q, p) / special.betaincinv(self.q, self.p, 1 - np.asarray(p))
            return np.where(np.asarray(p) >= 1, np.inf, self.b * odds ** (1 / self.a))

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.b * (rng.gamma(self.p, 1, size) / np.maximum(rng.gamma(self.q, 1, size), TINY)) ** (1 / self.a)


@dataclass(frozen=True)
class Burr(_Integrated):
    """Burr's type XII: S(x) = (1 + (x / scale)^c)^(-k), whose tail falls as x^(-c k)."""

    c: Floats = parameter(POSITIVE)
    k: Floats = parameter(POSITIVE)
    scale: Floats = parameter(POSITIVE)

    @property
    def _tail_index(self) -> Floats:
        return self.c * self.k

    def survival(self, x: Floats) -> FloatArray:
        log_odds = self.c * (np.log(np.maximum(x, TINY)) - np.log(self.scale))
        return np.where(x <= 0, 1.0, np.exp(-self.k * np.logaddexp(0, log_odds)))

    def quantile(self, p: Floats) -> FloatArray:
        with np.errstate(divide="ignore", over="ignore"):
            hazard = -np.log1p(-np.asarray(p, dtype=float)) / self.k
            amounts: FloatArray = self.scale * np.exp((hazard + np.log(-np.expm1(-hazard))) / self.c)
        return amounts


@dataclass(frozen=True)
class Champernowne(_Integrated):
    """The odds of a loss up to x are ((x + c)^shape - c^shape) / ((median + c)^shape - c^shape)."""

    shape: Floats = parameter(POSITIVE)
    median: Floats = parameter(POSITIVE)
    c: Floats = parameter(NOT_NEGATIVE, 0.0)

    @property
    def _tail_index(self) -> Floats:
        return self.shape

    def _power(self, x: Floats) -> FloatArray:
        with np.errstate(over="ignore"):
            return np.power((np.maximum(x, 0.0) + self.c) / (self.median + self.c), self.shape)

    def survival(self, x: Floats) -> FloatArray:
        return 1 / (1 + (self._power(x) - self._power(0)) / (1 - self._power(0)))

    def quantile(self, p: Floats) -> FloatArray:
        with np.errstate(divide="ignore"):
            power = self._power(0) + np.divide(p, 1 - np.asarray(p, dtype=float)) * (1 - self._power(0))
        amounts: FloatArray = np.maximum((self.median + self.c) * power ** (1 / self.shape) - self.c, 0)
        return amounts
