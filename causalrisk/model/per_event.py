"""An event whose size is a formula of factors, which are drawn afresh for every event."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import Amount
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.base import TINY
from causalrisk.model.formula import Formula
from causalrisk.model.formula_tables import Amounts, distribution_of
from causalrisk.model.uncertain import Uncertain

_KNOTS, _KNOTS_A_BIN = 800, 300
"""The first leaves an error near 0.01% in a far quantile. With quantities, each of their bins needs a table."""
_CHECKED_LEVELS = 1 - np.exp([-2.0, -4.5, -7.0, -9.0])
"""The sizes that decide the VaR of a few events a year; the mean decides that of many. A round level could fall on a
gap between a table's sizes."""


@dataclass(frozen=True)
class PerEvent(Amount):
    """Samples come from the factors themselves. Everything else comes from one computed distribution."""

    size: Formula
    factors: tuple[tuple[str, Formula], ...]
    amounts: Amounts
    """What the formulas are of. They are independent."""
    knots: int = _KNOTS

    @cached_property
    def _whole(self) -> Amount:
        return distribution_of(self.size, self.amounts, self.knots)

    @cached_property
    def error(self) -> float:
        """How far the mean and the quantiles move on half the knots, as a share."""
        rough = distribution_of(self.size, self.amounts, self.knots // 2)
        fine, coarse = (np.append(one.quantile(_CHECKED_LEVELS), one.expected()) for one in (self, rough))
        if not np.isfinite(fine[-1] + coarse[-1]):
            fine, coarse = fine[:-1], coarse[:-1]
        typical = float(self.limited_mean(abs(fine[-1])) - 2 * self.limited_mean(0.0))  # about E|X|
        return float(np.max(np.abs(fine - coarse) / np.maximum(np.abs(fine), max(typical, TINY))))

    def of_factor(self, name: str) -> "PerEvent":
        return replace(self, size=dict(self.factors)[name])

    def draw(self, rng: Generator, size: int) -> dict[str | None, FloatArray]:
        """Each factor of so many events, and under None their sizes."""
        drawn = {name: amount.sample(rng, size) for name, amount in self.amounts}
        return {name: np.broadcast_to(part.evaluate(drawn), size) for name, part in ((None, self.size), *self.factors)}

    def sample(self, rng: Generator, size: int) -> FloatArray:
        return self.draw(rng, size)[None]

    def expected(self) -> Floats:
        return self._whole.expected()

    def survival(self, x: Floats) -> FloatArray:
        return self._whole.survival(x)

    def quantile(self, p: Floats) -> FloatArray:
        return self._whole.quantile(p)

    def limited_mean(self, x: Floats) -> FloatArray:
        return self._whole.limited_mean(x)

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        return self._whole.atoms()

    def kinks(self) -> FloatArray:
        return self._whole.kinks()


@dataclass(frozen=True, eq=False)
class Stated:
    """An event as the file has it. Its formulas are of `drawn` and of quantities."""

    size: Formula
    factors: Mapping[str, Formula]
    drawn: Mapping[str, Amount | Uncertain]

    def severity(self) -> PerEvent | Uncertain:
        """Each largest part of a formula that holds only quantities is one uncertain parameter."""
        if self._parts[0]:
            return Uncertain(self, {}, self._parts[0])
        return replace(self(), knots=_KNOTS)

    @cached_property
    def _parts(self) -> tuple[dict[str, Formula], Formula, tuple[tuple[str, Formula], ...]]:
        uncertain = (amount for amount in self.drawn.values() if isinstance(amount, Uncertain))
        yearly = {name: Formula("name", text=name) for amount in uncertain for name in amount.names}

        def with_parameters(formula: Formula) -> Formula:
            if formula.names and self.drawn.keys().isdisjoint(formula.names):
                yearly[formula.text] = formula
                return Formula("name", text=formula.text)
            return replace(formula, parts=tuple(map(with_parameters, formula.parts)))

        factors = tuple((name, with_parameters(formula)) for name, formula in self.factors.items())
        return yearly, with_parameters(self.size), factors

    def __call__(self, /, **yearly: Floats) -> PerEvent:
        amounts = [(name, one.given(yearly) if isinstance(one, Uncertain) else one) for name, one in self.drawn.items()]
        amounts += [(name, Fixed(value)) for name, value in yearly.items()]
        return PerEvent(*self._parts[1:], tuple(amounts), _KNOTS_A_BIN)


def as_stated(severity: object) -> Stated | None:
    """None for a severity with no factors."""
    if isinstance(severity, PerEvent):
        return Stated(severity.size, dict(severity.factors), dict(severity.amounts))
    return severity.make if isinstance(severity, Uncertain) and isinstance(severity.make, Stated) else None


def factors_of(severity: object) -> tuple[str, ...]:
    return tuple(stated.factors) if (stated := as_stated(severity)) else ()
