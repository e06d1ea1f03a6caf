"""What the engine asks of a distribution.

A family is a frozen dataclass whose fields are its parameters, under the names that a model file uses.
Where they follow a quantity they are arrays, which broadcast. As in NumPy, a method that is typed to return an array
returns a NumPy scalar if all its inputs are numbers.

The formulas beside the families write S(x) for P(X > x), L(x) for the limited mean E[min(X, x)], and G(z) for E[z^N].
Φ, P, Q and I are the functions of `special`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import MISSING, dataclass, field
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import BoolArray, FloatArray, Floats, InexactArray, IntArray

TIE = 1e-12
"""Amounts this close, in relative terms, are equal: 0.1 + 0.2 is not above 0.3."""
TINY = 1e-300
"""Stands for zero under a logarithm or as a divisor. It is near the smallest normal float."""
MAX_EXPONENT = 700
"""exp overflows at 709.8."""
_LEAST_UNIFORM = 2.0**-54
"""Half the step of NumPy's uniform draws. A draw of exactly 0 would have an infinite quantile."""


@dataclass(frozen=True)
class Rule:
    """The values that a parameter may take."""

    words: str
    holds: Callable[[Any], Any]


REAL = Rule("a finite number", np.isfinite)
POSITIVE = Rule("above 0", lambda x: x > 0)
NOT_NEGATIVE = Rule("0 or more", lambda x: x >= 0)
CHANCE = Rule("between 0 and 1", lambda x: (x >= 0) & (x <= 1))
WHOLE = Rule("a whole number, 0 or more", lambda x: (x >= 0) & (x == np.floor(x)))


def parameter(rule: Rule, default: Any = MISSING) -> Any:
    return field(default=default, metadata={"rule": rule})


class Distribution:
    def flaw(self) -> str | None:
        """What is wrong with the parameters taken together, if anything."""
        return None


class Amount(Distribution, ABC):
    """The size of a loss. Gains are negative."""

    @abstractmethod
    def expected(self) -> Floats:
        """The mean, which may be infinite."""

    @abstractmethod
    def survival(self, x: Floats) -> FloatArray:
        """P(X > x), for any finite x."""

    @abstractmethod
    def quantile(self, p: Floats) -> FloatArray:
        """The smallest x with P(X <= x) >= p. At 0 and 1, the ends of the support."""

    @abstractmethod
    def limited_mean(self, x: Floats) -> FloatArray:
        """E[min(X, x)], for any finite x."""

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        """The values that have a chance of their own, and those chances."""
        return np.empty(0), np.empty(0)

    def kinks(self) -> FloatArray:
        """Where the density may jump or bend sharply, so that a quadrature can put a panel's edge there."""
        return np.empty(0)

    def chance_of(self, x: float) -> float:
        """P(X = x)."""
        values, chances = self.atoms()
        return float(chances[np.abs(values - x) <= TIE * abs(x)].sum()) if len(values) else 0.0

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.quantile(rng.uniform(_LEAST_UNIFORM, 1.0, size))


class Count(Distribution, ABC):
    """The number of events in a year. Parameters may be arrays, which broadcast."""

    @abstractmethod
    def expected(self) -> Floats: ...

    @abstractmethod
    def most(self) -> float:
        """A count that is passed with a chance below 1e-12."""

    @abstractmethod
    def pgf(self, d: float | InexactArray) -> InexactArray:
        """E[(1 + d)^N]. Taking d rather than 1 + d keeps the digits that a large count multiplies."""

    @abstractmethod
    def pgf_slope(self, d: float | InexactArray) -> InexactArray:
        """The derivative of `pgf`."""

    @abstractmethod
    def times(self, factor: Floats) -> Self:
        """This count with its mean multiplied."""

    @abstractmethod
    def sample(self, rng: Generator, size: int) -> IntArray: ...

    @abstractmethod
    def exceeded_with(self, chance: Floats) -> FloatArray:
        """The smallest count that is exceeded with at most this chance."""


@dataclass(frozen=True)
class Range:
    """A range of amounts. An end is left out unless it is marked as included."""

    low: float = -math.inf
    high: float = math.inf
    with_low: bool = False
    with_high: bool = False

    def holds(self, x: Floats) -> BoolArray:
        def at(end: float) -> BoolArray | bool:
            return np.abs(x - end) <= TIE * abs(end) if math.isfinite(end) else False

        above = np.where(at(self.low), self.with_low, x > self.low)
        below = np.where(at(self.high), self.with_high, x < self.high)
        return above & below

    def __and__(self, other: "Range") -> "Range":
        low, without_low = max((self.low, not self.with_low), (other.low, not other.with_low))
        high, with_high = min((self.high, self.with_high), (other.high, other.with_high))
        return Range(low, high, not without_low, with_high)

    @property
    def empty(self) -> bool:
        return self.low > self.high or (self.low == self.high and not (self.with_low and self.with_high))

    @property
    def ends(self) -> set[float]:
        return {end for end in (self.low, self.high) if math.isfinite(end)}

    def __str__(self) -> str:
        return self.words(lambda end: f"{end:,.10g}")

    def words(self, show: Callable[[float], str]) -> str:
        if self.low == self.high and not self.empty:
            return f"= {show(self.low)}"
        ends = [(">=" if self.with_low else ">", self.low), ("<=" if self.with_high else "<", self.high)]
        return " and ".join(f"{sign} {show(end)}" for sign, end in ends if math.isfinite(end))
