"""The distribution of a sum of losses by contour inversion, on points that are doubled until a figure settles.

With L(s) = E[exp(-s S)], the transforms of the density, the tail and the expected excess E[(S - x)+] are
L, (1 - L) / s and mean / s - (1 - L) / s^2. A figure that does not settle is left to the grid.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray, Floats
from causalrisk.cache import cached
from causalrisk.engine.backend import Figures
from causalrisk.engine.compound.contour import ALIASING, FIRST_POINTS, Contour, contour_near
from causalrisk.engine.compound.distribution import Combine, LossFactor
from causalrisk.engine.compound.extent import lowest_sum, rough_quantile
from causalrisk.engine.compound.laplace import FEW_PEAKS, LossesOnContour, losses_on_contour

_MOST_POINTS = 8 * FIRST_POINTS
"""Enough for 100,000 events a year. A total that needs more is quicker on the grid."""
_LOOSEST = 1e-3
"""Whatever the tolerance, a figure settles to within this, so that no atom or gap passes for a slope."""
_SETTLED = 0.25
"""The share of the tolerance that a figure's error may take."""
_AROUND = np.linspace(-2, 2, 7)
"""In units of T / K: one wave of the ripple that a jump leaves, so that no chance agreement at x hides it."""
_JUMP_FACTOR = 4
"""Beside a jump, the error is up to so many times the ripple. Where the series converges, it is far less."""
_HOPEFUL = 0.03
"""What peaks may hide from the first points, if doubling is to square it down to nothing by the last."""
_WIDEST_COMB = 3
"""In units of T / K. The teeth of a wider comb show in the points that are compared."""
_NO_MATTER = 1e-5
"""A bound on the relative error below this is not worth a pass to sharpen."""
_ROUNDING = 1e-15
"""In a transform, before exp(s x) magnifies it."""
_QUADRATURE = 1e-7
"""The relative error that the severities' quadrature may leave in an amount."""
_PROBES = np.linspace(0.4, 1.4, 21)
"""In units of T: where one contour tells roughly how the tail runs."""
_CENTRED = 0.75, 1.3
"""Outside this, moving the contour does more good than doubling its points."""
_LEAP = 3.0
"""How far the contour moves when the quantile lies beyond its probes: just past what those have covered."""
_MOST_TRIES = 12
"""Moves and doublings. A first guess is seldom two leaps out."""
_NEWTON_STEPS, _NEWTON_TOLERANCE = 30, 1e-8
"""From a bracket of T / 20, Newton's method takes four steps, and bisection, if it must, all of them."""
_GAIN_ROOM = 2.6
"""T is at least so many times the largest gain, since aliasing magnifies what lies 2 T to the left by exp(A)."""
_LEAST_SHARE = 0.125
"""Of T. An amount that gains leave further below is not resolved."""
_USABLE = 1e-200, 1e200
"""Periods between these keep s and s^2 within floating point."""
_MOST_KINKED = 64
"""Severities of one loss that need panels of their own, as the bins of a formula do. With more, the grid is quicker."""


@cached
def _ripple_waves(contour: Contour) -> ComplexArray:
    """The series less that of half its points, at the amounts around zero."""
    weights = contour.weights.copy()
    weights[: contour.halved.count] -= contour.halved.weights
    waves = np.exp(np.outer(_AROUND * contour.period / contour.count, contour.points))
    return np.asarray(waves * weights / contour.period)


@dataclass(frozen=True, eq=False)
class Series:
    """A sum's transform on one contour."""

    contour: Contour
    losses: LossesOnContour
    laplace: ComplexArray
    combine: Combine

    @cached_property
    def _survival(self) -> ComplexArray:
        return (1 - self.laplace) / self.contour.points

    def tail(self, amounts: Floats) -> FloatArray:
        return self.contour.invert(self._survival, amounts)

    def density(self, amount: float) -> float:
        return float(self.contour.invert(self.laplace, amount))

    @cached_property
    def envelope(self) -> float:
        """A bound on the transform past the last point, over the years with a peaked event."""
        with np.errstate(all="ignore"):
            every, smooth = self.combine(self.losses.envelope).real.tolist()
        return float(abs(every - smooth)) if math.isfinite(every) else math.inf

    def _hidden(self, amount: float, tail: float, magnified: float) -> float:
        """How far a comb of peaks may move the tail's chance.

        Many fixed amounts make a comb, whose transform dies and then comes back, so that no comparison of points sees
        it. In the upper tail it moves the chance by at most half a tooth, as far as the smooth losses leave it
        standing. Anywhere, the envelope bounds it.
        """
        if not (unblurred := self.losses.unblurred):
            return 0.0
        spacing = _WIDEST_COMB * self.contour.period / self.contour.count
        tooth = max(self.density(amount) * spacing, tail / FEW_PEAKS)
        by_tooth = unblurred * tooth / 2 if tail < 0.5 else math.inf
        return by_tooth if by_tooth < _NO_MATTER * tail else min(by_tooth, self.envelope * magnified)

    def _ripple(self, transform: ComplexArray, amount: float) -> float:
        """The most that halving the points moves a function near the amount."""
        shifted = np.exp(amount * self.contour.points) * transform
        return _JUMP_FACTOR * float(np.abs((_ripple_waves(self.contour) @ shifted).real).max())

    def tail_error(self, amount: float, tail: float) -> tuple[float, float]:
        """The absolute error in the tail's chance: the part that more points may cure, and the rest."""
        magnified = math.exp(self.contour.points[0].real * amount)
        return (
            self._ripple(self._survival, amount) + self._hidden(amount, abs(tail), magnified),
            ALIASING * abs(tail) + _ROUNDING * magnified,
        )

    def tails_of(self, laplaces: ComplexArray, amount: float) -> tuple[FloatArray, FloatArray]:
        """The tail's chance and its absolute error for each column: sums of these same losses, which make no comb."""
        points = self.contour.points[:, None]
        shifted = np.exp(amount * points) * (1 - laplaces) / points
        tails = ((self.contour.weights @ shifted).real / self.contour.period).clip(0, 1)
        ripples = _JUMP_FACTOR * np.abs((_ripple_waves(self.contour) @ shifted).real).max(axis=0)
        return tails, ripples + ALIASING * tails + _ROUNDING * math.exp(self.contour.points[0].real * amount)

    def excess(self, amount: float, mean: float) -> tuple[float, float]:
        """E[(S - amount)+] and its absolute error."""
        transform = (mean - self._survival) / self.contour.points
        excess = float(self.contour.invert(transform, amount))
        return excess, self._ripple(transform, amount) + ALIASING * abs(excess)

    def quantile(self, tail: float) -> float:
        """Where the tail has this chance: 0 if that is below the probes, and infinite if above."""
        probes = self.contour.period * _PROBES
        above = self.tail(probes) > tail
        # An unresolved body leaves ripples, which cross a small chance again and again. The nearest crossing counts.
        crossings = np.flatnonzero(above[:-1] & ~above[1:])
        if not len(crossings):
            return math.inf if above[-1] else 0.0
        low, high = probes[(at := crossings[0 if tail < 0.5 else -1]) : at + 2].tolist()
        amount = (low + high) / 2
        for _ in range(_NEWTON_STEPS):
            over, density = float(self.tail(amount)) - tail, self.density(amount)
            low, high = (amount, high) if over > 0 else (low, amount)
            step = over / density if density > 0 else math.inf
            amount = amount + step if low <= amount + step <= high else (low + high) / 2
            if min(abs(step), high - low) <= _NEWTON_TOLERANCE * amount:
                break
        return float(amount)


@dataclass(frozen=True)
class SettledTail:
    above: float
    error: float
    series: Series


class ContourInversion:
    """Each answer is None where the series does not settle."""

    def __init__(
        self, losses: tuple[LossFactor, ...], weights: Sequence[FloatArray], combine: Combine, tolerance: float
    ) -> None:
        self.losses, self.weights, self.combine = losses, weights, combine
        self.tolerance = _SETTLED * min(tolerance, _LOOSEST)
        self._series: dict[Contour, Series | None] = {}
        self._quantiles: dict[float, Series] = {}

    @cached_property
    def _worth_trying(self) -> bool:
        continuous = any(not loss.is_discrete for loss in self.losses)
        return continuous and all(loss.kinked_severities <= _MOST_KINKED for loss in self.losses)

    def series(self, contour: Contour) -> Series | None:
        if contour not in self._series:
            self._series[contour] = None
            if contour.count <= _MOST_POINTS and (losses := losses_on_contour(self.losses, contour)):
                with np.errstate(all="ignore"):
                    laplace = self.combine(losses.rows)
                if np.isfinite(laplace).all():
                    self._series[contour] = Series(contour, losses, laplace, self.combine)
        return self._series[contour]

    @cached_property
    def _least_period(self) -> float:
        return -_GAIN_ROOM * lowest_sum(self.losses)

    def near(self, amount: float, count: int = FIRST_POINTS) -> Series | None:
        period = max(amount, self._least_period)
        usable = self._worth_trying and _USABLE[0] < period < _USABLE[1] and amount > _LEAST_SHARE * period
        return self.series(contour_near(period, count)) if usable else None

    def _doubled(self, series: Series) -> Series | None:
        hopeful = (
            series.losses.unblurred <= (bar := _HOPEFUL ** (series.contour.count / FIRST_POINTS))
            or series.envelope <= bar
        )
        return self.series(series.contour.doubled) if hopeful else None

    def figures(self, level: float, mean: float) -> Figures | None:
        tail = 1 - level
        series = self.near(rough_quantile(self.losses, self.weights, tail, mean)) if self._worth_trying else None
        for _ in range(_MOST_TRIES):
            if series is None:
                break
            var, (period, count) = series.quantile(tail), (series.contour.period, series.contour.count)
            if not 0 < var < math.inf:
                moved = self.near(period * _LEAP if var else period / _LEAP, count)
                series = None if moved is series else moved
                continue
            curable, lasting = series.tail_error(var, tail)
            # A chance must be good for the years beyond the VaR, and the VaR for itself.
            scale = min(tail, level, var * max(series.density(var), 0))
            if curable + lasting <= self.tolerance * scale:
                excess, excess_error = series.excess(var, mean) if math.isfinite(mean) else (math.inf, 0.0)
                es = var + max(excess, 0) / tail
                error = max((curable + lasting) / (var * series.density(var)), excess_error / tail / es) + _QUADRATURE
                if error <= self.tolerance:
                    self._quantiles[var] = series
                    return Figures(var, es, error)
            if not _CENTRED[0] < var / period < _CENTRED[1] and (moved := self.near(var, count)) is not series:
                series = moved
            else:
                series = self._doubled(series) if curable > lasting else None
        return None

    def tail(self, amount: float, within: float | None) -> SettledTail | None:
        """The chance beyond the amount, to the tolerance of the smaller side or of the chance `within`."""
        series = self._quantiles.get(amount) or self.near(amount)
        while series:
            above = min(max(float(series.tail(amount)), 0.0), 1.0)
            curable, lasting = series.tail_error(amount, above)
            if curable + lasting <= self.tolerance * (within or min(above, 1 - above)):
                return SettledTail(above, curable + lasting, series)
            series = self._doubled(series) if curable > lasting else None
        return None
