"""An amount split by a layer of insurance into what the insurer pays and what is left."""

import math
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray, Floats
from causalrisk.distributions.base import TIE, Amount


@dataclass(frozen=True)
class Layer:
    """The insurer pays what exceeds the deductible, up to the limit."""

    deductible: float = 0.0
    limit: float = math.inf

    def paid(self, loss: Floats) -> FloatArray:
        return np.clip(loss - self.deductible, 0, self.limit)

    def left(self, loss: Floats) -> FloatArray:
        return np.minimum(loss, self.deductible) + (np.maximum(loss - self.top, 0) if self.limit < math.inf else 0)

    def then(self, outer: "Layer") -> "Layer":
        """This layer, with another applied to what it pays."""
        return Layer(self.deductible + outer.deductible, max(min(self.limit - outer.deductible, outer.limit), 0))

    @property
    def top(self) -> float:
        return self.deductible + self.limit


def _limited(amount: Amount, x: float) -> Floats:
    return amount.limited_mean(x) if x < math.inf else amount.expected()


def _tail(amount: Amount, x: float) -> float:
    return float(amount.survival(x * (1 + TIE))) if x < math.inf else 0.0


def _merged(values: FloatArray, chances: FloatArray) -> tuple[FloatArray, FloatArray]:
    distinct, which = np.unique(values[chances > 0], return_inverse=True)
    return distinct, np.bincount(which, chances[chances > 0]).astype(float)


@dataclass(frozen=True)
class Paid(Amount):
    """What the insurer pays.

    Below the limit, with d the deductible, S(x) = S(d + x) and L(x) = L(d + x) - L(d) of the base, below the limit.
    """

    base: Amount
    layer: Layer

    def expected(self) -> Floats:
        return _limited(self.base, self.layer.top) - self.base.limited_mean(self.layer.deductible)

    def kinks(self) -> FloatArray:
        return self.layer.paid(self.base.kinks())

    def survival(self, x: Floats) -> FloatArray:
        return np.where(x < 0, 1.0, np.where(x < self.layer.limit, self.base.survival(x + self.layer.deductible), 0.0))

    def quantile(self, p: Floats) -> FloatArray:
        return self.layer.paid(self.base.quantile(p))

    def limited_mean(self, x: Floats) -> FloatArray:
        start = self.layer.deductible
        return (
            np.minimum(x, 0)
            + self.base.limited_mean(start + np.clip(x, 0, self.layer.limit))
            - self.base.limited_mean(start)
        )

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        (values, chances), layer = self.base.atoms(), self.layer
        inside = (values > layer.deductible * (1 + TIE)) & (values <= layer.top * (1 + TIE))
        ends = [1 - _tail(self.base, layer.deductible), _tail(self.base, layer.top)]
        return _merged(np.append(layer.paid(values[inside]), [0, layer.limit]), np.append(chances[inside], ends))


@dataclass(frozen=True)
class Left(Amount):
    """What is left. S(x) is the base's below the deductible, and the base's S(x + limit) from there on."""

    base: Amount
    layer: Layer

    def expected(self) -> Floats:
        beyond = self.base.expected() - self.base.limited_mean(self.layer.top) if self.layer.limit < math.inf else 0
        return self.base.limited_mean(self.layer.deductible) + beyond

    def kinks(self) -> FloatArray:
        return self.layer.left(self.base.kinks())

    def survival(self, x: Floats) -> FloatArray:
        beyond = self.base.survival(x + self.layer.limit) if self.layer.limit < math.inf else 0.0
        return np.where(x < self.layer.deductible, self.base.survival(x), beyond)

    def quantile(self, p: Floats) -> FloatArray:
        return self.layer.left(self.base.quantile(p))

    def limited_mean(self, x: Floats) -> FloatArray:
        layer, below = self.layer, self.base.limited_mean(np.minimum(x, self.layer.deductible))
        if layer.limit == math.inf:
            return below
        return below + (
            self.base.limited_mean(np.maximum(x + layer.limit, layer.top)) - self.base.limited_mean(layer.top)
        )

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        (values, chances), layer = self.base.atoms(), self.layer
        outside = (values <= layer.deductible * (1 + TIE)) | (values > layer.top * (1 + TIE))
        covered = _tail(self.base, layer.deductible) - _tail(self.base, layer.top)
        return _merged(np.append(layer.left(values[outside]), layer.deductible), np.append(chances[outside], covered))
