"""An amount split by layers of insurance into what the insurer pays and what is left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import FloatArray, Floats, IntArray
from causalrisk.distributions.base import TIE, Amount

_WHOLE_SHARE = 1e-9
"""Shares that sum to within this of 1, such as three thirds, are the whole."""


@dataclass(frozen=True)
class Layer:
    """The insurer pays what exceeds the deductible, up to the limit."""

    deductible: float = 0.0
    limit: float = math.inf

    def paid(self, loss: Floats) -> FloatArray:
        return np.clip(loss - self.deductible, 0, self.limit)

    def then(self, outer: "Layer") -> "Layer":
        """This layer, with another applied to what it pays."""
        return Layer(self.deductible + outer.deductible, max(min(self.limit - outer.deductible, outer.limit), 0))

    def after(self, claimed: float) -> "Layer":
        """What is left of an annual layer once so much has been claimed."""
        return Layer(max(self.deductible - claimed, 0.0), self.limit - float(self.paid(claimed)))

    @property
    def top(self) -> float:
        return _tidy(self.deductible + self.limit)


@dataclass(frozen=True)
class Cover:
    """The annual layer applies to the year's sum of what the layer on each event pays. The share comes last."""

    each_event: Layer
    annual: Layer
    share: float = 1.0

    @property
    def single_event(self) -> Layer:
        """The terms in a year with one event."""
        return self.each_event.then(self.annual)


Shares = Sequence[tuple[Layer, float]]
"""Layers of one amount, each with the share of it that is paid."""


def _tidy(x: float) -> float:
    """Without the rounding of a sum, so that a layer of 0.2 above 0.1 ends where one above 0.3 starts."""
    return float(f"{x:.15g}")


def bands(layers: Shares) -> dict[float, float]:
    """Each amount, from 0 up, at which the share that is paid changes, and the share from there on."""
    spans = [(_tidy(layer.deductible), layer.top, share) for layer, share in layers]
    found: dict[float, float] = {}
    last = None
    for edge in sorted({0.0, *(end for start, top, _ in spans for end in (start, top))} - {math.inf}):
        share = math.fsum(share for start, top, share in spans if start <= edge < top)
        if (share := 1.0 if abs(share - 1) < _WHOLE_SHARE else share) != last:
            found[edge] = last = share
    return found


def paid(amount: Amount, layers: Shares) -> Amount:
    shares = bands(layers)
    return Piecewise(amount, tuple(shares), tuple(shares.values()), keeps_gains=False)


def left(amount: Amount, layers: Shares) -> Amount:
    shares = bands(layers)
    return Piecewise(amount, tuple(shares), tuple(1 - share for share in shares.values()), keeps_gains=True)


def _tail(amount: Amount, x: float) -> float:
    return float(amount.survival(x * (1 + TIE))) if x < math.inf else 0.0


def _merged(values: FloatArray, chances: FloatArray) -> tuple[FloatArray, FloatArray]:
    distinct, which = np.unique(values[chances > 0], return_inverse=True)
    return distinct, np.bincount(which, chances[chances > 0]).astype(float)


@dataclass(frozen=True)
class Piecewise(Amount):
    """g(X), where g(0) = 0 and g has a slope of 0 or more from each edge to the next. A flat band is an atom.

    With x the largest amount that has g(x) <= y, in the band i, and with S and L the base's on the right:
    S(y) = S(x)
    L(y) = E[min(g(X), g(edgeᵢ))] + slopeᵢ (L(x) - L(edgeᵢ))
    """

    base: Amount
    edges: tuple[float, ...]
    slopes: tuple[float, ...]
    keeps_gains: bool
    """Whether g(x) is x below 0. Otherwise it is 0 there."""

    @cached_property
    def _heights(self) -> FloatArray:
        """g at each edge."""
        return np.array([0.0, *map(_tidy, np.cumsum(np.diff(self.edges) * self.slopes[:-1]))])

    @cached_property
    def _limited_at_edges(self) -> tuple[FloatArray, FloatArray]:
        """The base's limited mean at each edge, and this amount's at each height."""
        of_base = self.base.limited_mean(np.array(self.edges))
        return of_base, np.cumsum([of_base[0] * self.keeps_gains, *(np.diff(of_base) * self.slopes[:-1])])

    def _of(self, x: Floats) -> FloatArray:
        beyond = self.slopes[-1] * np.maximum(x - self.edges[-1], 0) if self.slopes[-1] else 0
        return np.asarray(
            np.interp(x, self.edges, self._heights) + beyond + (np.minimum(x, 0) if self.keeps_gains else 0)
        )

    def _inverse(self, y: Floats) -> tuple[IntArray, FloatArray, FloatArray]:
        """The band, its slope, and x. Below 0, x is y. Only past the greatest height is the slope 0."""
        band = np.maximum(np.searchsorted(self._heights, y, side="right") - 1, 0)
        slope = np.take(self.slopes, band)
        x = np.take(self.edges, band) + (y - self._heights[band]) / np.where(slope > 0, slope, np.inf)
        return band, slope, np.where(y < 0, y, x)

    def expected(self) -> Floats:
        of_base, own = self._limited_at_edges
        return float(own[-1] + (self.slopes[-1] * (self.base.expected() - of_base[-1]) if self.slopes[-1] else 0))

    def kinks(self) -> FloatArray:
        return np.append(self._of(self.base.kinks()), np.unique(self._heights)[1:])

    def survival(self, x: Floats) -> FloatArray:
        _, slope, gross = self._inverse(x)
        beyond = self.base.survival(gross)
        return np.where(x < 0, beyond if self.keeps_gains else 1.0, beyond * (slope > 0))

    def quantile(self, p: Floats) -> FloatArray:
        return self._of(self.base.quantile(p))

    def limited_mean(self, x: Floats) -> FloatArray:
        (band, slope, gross), (of_base, own) = self._inverse(x), self._limited_at_edges
        limited = self.base.limited_mean(gross)
        return np.where(x < 0, limited if self.keeps_gains else x, own[band] + slope * (limited - of_base[band]))

    def atoms(self) -> tuple[FloatArray, FloatArray]:
        values, chances = self.base.atoms()
        flat = np.array([not self.keeps_gains, *(not slope for slope in self.slopes)])
        apart = ~flat[np.searchsorted(np.multiply(self.edges, 1 + TIE), values)]
        in_bands = -np.diff([1.0, *(_tail(self.base, edge) for edge in self.edges), 0.0])
        return _merged(
            np.append(self._of(values[apart]), np.append(0, self._heights)[flat]),
            np.append(chances[apart], in_bands[flat]),
        )
