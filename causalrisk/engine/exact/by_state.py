"""A sum of losses in every state of every driver, from one reverse pass on each contour.

The pass gives A[state](s) = w E[exp(-s S) | state], for some weight w. With 1 + i h E[loss] in place of each loss's
transform it gives w (1 + i h E[S | state]) instead, so one more point yields every weight and every mean.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from causalrisk.arrays import ComplexArray, FloatArray
from causalrisk.engine.compound.series import ContourInversion
from causalrisk.engine.exact.conditioned import Conditioned

_STEP = 1e-12
"""h times the largest mean that the sum could have. The error in a mean is the square of this."""
_LEAST_WEIGHT = 1e-150
"""A state with less weight may have lost digits to underflow."""


@dataclass(frozen=True)
class SumInState:
    """Each answer is None where the contour does not settle."""

    mean: float
    inversion: ContourInversion
    every_tail: Callable[[float], list[float]]
    """The rough chance above an amount for all states at once, or NaN where the first contour does not settle."""
    position: int
    """This state's place among those."""

    def figure(self, measure: str, level: float) -> float | None:
        if measure == "mean":
            return self.mean
        found = self.inversion.figures(level, self.mean)
        return float(getattr(found, measure)) if found else None

    def rough_exceedance(self, amounts: Sequence[float]) -> FloatArray | None:
        chances = []
        for amount in amounts:
            if math.isnan(above := self.every_tail(amount)[self.position]):
                if (tail := self.inversion.tail(amount, 1.0)) is None:
                    return None
                above = tail.above
            chances.append(above)
        return np.array(chances)


def sums_by_state(network: Conditioned, names: tuple[str, ...], imposed: bool) -> dict[str, dict[int, SumInState]]:
    """For the drivers that can be served, the sum in each possible state."""
    losses, weights = tuple(network.losses[name] for name in names), [network.compound_chances(name) for name in names]
    largest = sum(float(np.abs(loss.means).max()) for loss in losses)
    if not 0 < largest < np.inf or not (by_state := network.by_state(names, imposed)):
        return {}
    step, found = _STEP / largest, {}
    origin = by_state([1 + 1j * step * loss.means[:, None] for loss in losses])
    posteriors, numbers = network.joint(), [network.network.number[name] for name in network.network.model.drivers]
    starts = np.cumsum([0, *(len(origin[number]) for number in numbers)]).tolist()
    whole = network.total(names).contour

    @cache
    def every_tail(amount: float) -> list[float]:
        if (series := whole.near(amount)) is None or series.losses.unblurred:
            return [math.nan] * starts[-1]
        weighted = by_state(series.losses.rows)
        with np.errstate(all="ignore"):  # an impossible state has no weight
            laplaces = np.vstack([weighted[number] / origin[number].real for number in numbers])
            tails, errors = series.tails_of(laplaces.T, amount)
        return list(np.where(errors <= whole.tolerance, tails, np.nan).tolist())

    for name, number, start in zip(network.network.model.drivers, numbers, starts, strict=False):
        own = origin[number][:, 0]
        possible = np.flatnonzero((own.real if imposed else np.atleast_1d(posteriors[number])) > 0)
        if own.real[possible].min() > _LEAST_WEIGHT:
            found[name] = {
                state: SumInState(
                    float(own[state].imag / own[state].real / step),
                    ContourInversion(
                        losses,
                        weights,
                        partial(_transform, by_state, number, state, own[state].real),
                        network.settings.tolerance,
                    ),
                    every_tail,
                    start + state,
                )
                for state in possible.tolist()
            }
    return found


def _transform(
    by_state: Callable[[Sequence[ComplexArray]], dict[int, ComplexArray]],
    number: int,
    state: int,
    weight: float,
    rows: Sequence[ComplexArray],
) -> ComplexArray:
    return np.asarray(by_state(rows)[number][state] / weight)
