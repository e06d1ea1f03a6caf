"""Laplace inversion by a Fourier series along a vertical contour, with Euler summation (Abate and Whitt 1995).

With s_k = (A + 2 pi i k) / (2 T), a function f with transform F(s) = integral of exp(-s x) f(x) dx is

    f(x) = (1 / T) * sum over k of w_k Re[F(s_k) exp(s_k x)]  -  sum over j > 0 of exp(-j A) f(x + 2 j T).

The second sum is the aliasing error. The series converges fast for x near T, if f is smooth near x.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray, Floats
from causalrisk.cache import cached

DAMPING = 16.0
"""A. Aliasing is then 1e-7 of a tail's chance, while rounding is magnified only exp(A / 2) = 3,000 times."""
ALIASING = math.exp(-DAMPING)
FIRST_POINTS = 96
"""Half of these, which the error is judged against, serve most totals from 0.75 T to 1.3 T."""
_PERIODS_A_FOLD = 4
"""Periods are the powers of e^(1/4), so that nearby questions share their transforms."""


@dataclass(frozen=True)
class Contour:
    period: float
    """T, half the period of the series."""
    count: int

    @cached_property
    def points(self) -> ComplexArray:
        return np.asarray((DAMPING + 2j * np.pi * np.arange(self.count)) / (2 * self.period), dtype=complex)

    @cached_property
    def weights(self) -> FloatArray:
        """Euler summation takes the first third whole, and then the binomial average of the partial sums."""
        averaged = self.count - 1 - self.count // 3
        binomial = np.array([math.comb(averaged, k) / 2**averaged for k in range(averaged + 1)])
        return np.concatenate([[0.5], np.ones(self.count // 3 - 1), np.cumsum(binomial)[::-1]])

    @property
    def halved(self) -> "Contour":
        """The first half of the same points."""
        return _contour(self.period, self.count // 2)

    @property
    def doubled(self) -> "Contour":
        return _contour(self.period, 2 * self.count)

    def invert(self, transform: ComplexArray, amounts: Floats) -> FloatArray:
        """f at the amounts. `transform` holds F at these points, and perhaps at further ones."""
        waves = np.exp(np.multiply.outer(amounts, self.points))
        return np.asarray((waves @ (self.weights * transform[: self.count])).real / self.period)

    def cotangent(self, amount: float) -> ComplexArray:
        """The c for which Re(c · L) = P(total <= amount), where L holds E[exp(-s total)].

        Scaled to give just 1 for a total of zero, so that 1 less this keeps the digits of a far tail.
        """
        terms: ComplexArray = self.weights * np.exp(amount * self.points) / self.points
        return terms / float(terms.real.sum())


@cached
def _contour(period: float, count: int) -> Contour:
    return Contour(period, count)


def contour_near(amount: float, count: int = FIRST_POINTS) -> Contour:
    """Its period is never a round number, so that no round amount lies just in the middle of a quadrature panel."""
    return _contour(math.exp((math.floor(_PERIODS_A_FOLD * math.log(amount)) + 0.5) / _PERIODS_A_FOLD), count)
