"""The largest single event of a year whose loss is above an amount."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from causalrisk.distributions import Range
from causalrisk.distributions.base import TIE
from causalrisk.distributions.insured import Layer
from causalrisk.engine.exact.backend import ExactBackend
from causalrisk.engine.exact.certain_events import range_less
from causalrisk.engine.exact.cut_events import WithEventsCut
from causalrisk.engine.montecarlo.accumulator import Accumulator, Summary
from causalrisk.engine.montecarlo.sampling import Recipe, draw_years
from causalrisk.engine.montecarlo.sketch import Z_95
from causalrisk.engine.montecarlo.stopping import Effort
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import InRange
from causalrisk.model.large_events import kept_of, largest_imposed
from causalrisk.model.model import losses_in

_SIMULATED_PRECISION = 0.03
"""Of a share of the years, unless another is asked for. Every event must be drawn, and 3% takes 1,000 such years."""
_FIRST_YEARS = 25_000
"""They grow from here, by default no further than the first round of a VaR: some ten seconds of work."""
_MEDIAN_PRECISION = 2e-3
"""Relative. The median is shown to three digits."""
_MOST_DOUBLINGS = 60
"""In search of the median. They reach 1e18 times the amount, either way."""
_NEGLIGIBLE = 1e-6
"""A share of the years that is not worth an inversion."""
_ROUGH = 0.01
"""An exact share with a larger absolute error is left to the simulator."""


@dataclass(frozen=True)
class LargestEvent:
    median: float
    above: tuple[tuple[float, float], ...]
    """Sizes, each with the share of the years that have an event above it."""
    error: float
    """Of a share, in absolute terms: numerical, or half the width of the simulator's 95% interval."""
    method: str


def largest_event(situation: Situation, target: str, amount: float, sizes: Sequence[float]) -> LargestEvent:
    """In the years with `target` above a positive amount.

    An event counts net of insurance, as if it were the year's only claim.
    """
    if situation.settings.method != "simulation":
        try:
            return _exact(situation.exact, target, amount, sizes)
        except NeedsSimulation as reason:
            if situation.settings.method == "exact":
                raise InputError(f"{reason}. Allow simulation with the method `auto`.") from None
    return _simulated(situation, target, amount, sizes)


def _exact(backend: ExactBackend, target: str, amount: float, sizes: Sequence[float]) -> LargestEvent:
    model, names = backend.model, tuple(sorted(losses_in(backend.model, target)))
    backend.require_conditional_independence(names)
    whole, other_range = backend.main
    if other_range or whole.has_ranges:
        raise NeedsSimulation("a finding on a loss hides its single events")
    for name in names:
        if (terms := model.losses[name].insurance) and any(cover.annual != Layer() for cover in terms.covers):
            raise NeedsSimulation(f"the annual terms of '{name}' hide its single events")
    span, imposed = range_less(Range(low=amount), backend.certain(names)), _imposed(model, names)
    chance, errors = whole.event(names, span).chance, [0.0]
    has_gains = any(whole.losses[name].with_gains for name in names)

    @cache
    def share_above(size: float) -> float:
        if imposed > size * (1 + TIE):
            return 1.0
        cut = WithEventsCut(whole, names, size)
        log_none = cut.log_probability - whole.log_probability
        if size >= amount and not has_gains:  # such an event passes the amount by itself
            return min(-math.expm1(log_none) / chance, 1.0) + 0.0
        if (weight := math.exp(log_none) / chance) < _NEGLIGIBLE:
            return 1.0
        event = cut.event(names, span)
        errors.append(weight * event.low.error)
        if errors[-1] > _ROUGH:
            raise NeedsSimulation("the years without a large event are too uneven to compute")
        return max(1 - weight * event.chance, 0.0)

    above = tuple((size, share_above(size)) for size in sizes)
    median = _median(share_above, amount)
    return LargestEvent(median, above, max(errors) + backend.error(), "exact")


def _imposed(model: Model, names: Iterable[str]) -> float:
    return max(largest_imposed(model, name) for name in names)


def _median(share_above: Callable[[float], float], start: float) -> float:
    """The smallest size that at most half of the years pass."""
    from scipy.optimize import brentq

    factor, near = 2.0 if share_above(start) > 0.5 else 0.5, start
    for _ in range(_MOST_DOUBLINGS):
        if (share_above(far := near * factor) > 0.5) != (factor > 1):
            ends = sorted((near, far))
            return float(brentq(lambda size: share_above(size) - 0.5 - TIE, *ends, rtol=_MEDIAN_PRECISION / 4))
        near = far
    return near


def _in_batch(recipe: Recipe, batch: tuple[int, int]) -> Summary:
    years = draw_years(recipe, *batch)
    kept = np.flatnonzero(years.weights)
    sizes = [kept_of(recipe.model, name, np.maximum(gross[kept], 0)) for name, gross in years.largest.items()]
    largest = np.max(sizes, axis=0, initial=_imposed(recipe.model, years.largest))
    return {None: [np.array([largest, years.weights[kept]])]}


def _simulated(situation: Situation, target: str, amount: float, sizes: Sequence[float]) -> LargestEvent:
    model, evidence = situation.model, situation.evidence.also([InRange(target, Range(low=amount))])
    settings = replace(situation.settings, precision=situation.settings.precision or _SIMULATED_PRECISION)
    rounds = Effort(model, settings).rounds
    if not settings.years:
        rounds.cap, rounds.years = settings.max_years or rounds.years, min(rounds.years, _FIRST_YEARS)
    recipe = Recipe(model, evidence, settings.seed, with_largest=losses_in(model, target))
    run = Accumulator(partial(_in_batch, recipe), rounds, settings)

    def margin() -> float:
        """z sqrt(p (1 - p) / n) at its widest, where n is the effective sample size."""
        weights = np.hstack(run()[None])[1]
        return Z_95 / 2 * math.sqrt(weights @ weights) / float(weights.sum()) if len(weights) else 1.0

    rounds.grow_until(margin)
    largest, weights = np.hstack(run()[None])
    if not len(weights):
        raise InputError(f"none of {rounds.years:,} simulated years is that bad. Simulate more years.")
    order = np.argsort(largest)
    median = largest[order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]]
    above = tuple((size, float(weights[largest > size * (1 + TIE)].sum() / weights.sum())) for size in sizes)
    return LargestEvent(float(median), above, margin(), "simulation")
