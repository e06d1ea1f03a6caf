"""The chance of a breach as the watched drivers slip together, each adverse state weighted by one factor.

With k adverse drivers a year weighs w^k, so P_w(A) = E[w^k; A] / E[w^k]: an exponential tilt of the drivers.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from causalrisk.arrays import BoolArray
from causalrisk.engine.montecarlo.accumulator import Summary
from causalrisk.engine.montecarlo.years import Years
from causalrisk.engine.query import Situation
from causalrisk.model.evidence import Finding, InRange, LargeEvent, Likelihood

Watched = Mapping[str, BoolArray]
"""For each driver, whether each of its states is adverse."""


@dataclass(frozen=True)
class AdverseWeighting:
    """Both are functions of the logarithm of the weight."""

    breach: Callable[[float], float]
    adverse: Callable[[float], Mapping[str, float]]


def tilted(situation: Situation, watched: Watched, log_weight: float) -> Situation:
    adverse, other = math.exp(min(log_weight, 0)), math.exp(min(-log_weight, 0))
    return situation.also(
        Likelihood(name, tuple(np.where(bad, adverse, other).tolist())) for name, bad in watched.items()
    )


def adverse_weighting(situation: Situation, breach: Sequence[Finding], watched: Watched) -> AdverseWeighting:
    if not situation.also(breach).is_exact:
        return _simulated(situation, breach, watched)

    def breach_chance(log_weight: float) -> float:
        slipped = tilted(situation, watched, log_weight)
        return slipped.also(breach).chance_within(slipped)

    def adverse_chances(log_weight: float) -> Mapping[str, float]:
        posteriors = tilted(situation, watched, log_weight).posteriors
        return {name: float(posteriors[name][bad].sum()) for name, bad in watched.items()}

    return AdverseWeighting(breach_chance, adverse_chances)


def _simulated(situation: Situation, breach: Sequence[Finding], watched: Watched) -> AdverseWeighting:
    """One run serves every weight, as a year's weight depends only on how many of its drivers are adverse."""
    counts = situation.simulator.accumulator(partial(_by_number_adverse, breach, watched), with_losses=True)()
    if any(isinstance(finding, LargeEvent) for finding in breach):  # only years drawn for it know their largest event
        breached = situation.also(breach).simulator.accumulator(partial(_by_number_adverse, (), watched))()
        counts = counts | {("breach",): breached["all",]}
    seen = np.flatnonzero(counts["all",])

    def share(key: object, log_weight: float) -> float:
        weights = np.exp(log_weight * seen - (log_weight * seen).max())
        return float(counts[key][seen] @ weights / (counts["all",][seen] @ weights))

    return AdverseWeighting(
        partial(share, ("breach",)), lambda log_weight: {name: share(name, log_weight) for name in watched}
    )


def _by_number_adverse(breach: Sequence[Finding], watched: Watched, years: Years) -> Summary:
    breached = np.ones(len(years.weights))
    for finding in breach:
        values = years.values[finding.name]
        if isinstance(finding, InRange | Likelihood):
            breached *= (
                finding.range.holds(values) if isinstance(finding, InRange) else np.array(finding.weights)[values]
            )
    adverse = {name: bad[years.values[name]] for name, bad in watched.items()}
    number = np.sum(list(adverse.values()), axis=0)
    events: Summary = {("all",): 1, ("breach",): breached, **adverse}
    return {key: np.bincount(number, years.weights * event, len(watched) + 1) for key, event in events.items()}
