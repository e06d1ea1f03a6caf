"""Events that are imposed on a loss. They add a constant, which stays out of the network and its transforms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions import Amount, Range
from causalrisk.distributions.base import TIE
from causalrisk.engine.backend import Figures, LossDistribution
from causalrisk.model.evidence import View
from causalrisk.model.nodes import Loss


def certain_amount(loss: Loss, view: View) -> float:
    """What they add to the year. They claim first, and the other events get what is left of the annual terms."""
    gross, terms = math.fsum(loss.certain_events), loss.insurance
    if not gross or view == "gross":
        return gross
    paid = terms.paid_for(loss.certain_events) if terms else 0.0
    return paid if view == "recovery" else gross - paid


def less(amount: float, shift: float) -> float:
    """An amount that differs from the shift by rounding alone must meet the atom at 0."""
    return 0.0 if abs(amount - shift) <= TIE * shift else amount - shift


def range_less(span: Range, shift: float) -> Range:
    return replace(span, low=less(span.low, shift), high=less(span.high, shift)) if shift else span


@dataclass(frozen=True)
class Shifted(Amount):
    """S(x) is the base's S(x - shift), and L(x) is shift + the base's L(x - shift)."""

    base: Amount
    shift: float

    def expected(self) -> Floats:
        return self.base.expected() + self.shift

    def survival(self, x: Floats) -> FloatArray:
        return self.base.survival(x - self.shift)

    def quantile(self, p: Floats) -> FloatArray:
        return self.base.quantile(p) + self.shift

    def limited_mean(self, x: Floats) -> FloatArray:
        return self.base.limited_mean(x - self.shift) + self.shift

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        values, chances = self.base.atoms()
        return values + self.shift, chances

    def kinks(self) -> FloatArray:
        return np.append(self.base.kinks() + self.shift, self.shift)


@dataclass(frozen=True)
class ShiftedDistribution:
    base: LossDistribution
    shift: float

    @property
    def mean(self) -> float:
        return self.base.mean + self.shift

    def figures(self, level: float) -> Figures:
        found = self.base.figures(level)
        return replace(found, var=found.var + self.shift, es=found.es + self.shift)

    def threshold(self, level: float) -> float:
        return self.base.threshold(level) + self.shift

    def exceedance(self, amount: float) -> float:
        return self.base.exceedance(less(amount, self.shift))

    def quantiles(self, levels: FloatArray) -> FloatArray:
        return self.base.quantiles(levels) + self.shift

    def rough_exceedance(self, amounts: Sequence[float]) -> FloatArray:
        return self.base.rough_exceedance([less(amount, self.shift) for amount in amounts])

    def table(self) -> Amount:
        return Shifted(self.base.table(), self.shift)
