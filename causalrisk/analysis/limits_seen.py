"""How the watched drivers look as the appetite is used up: `current`, `implied`, `alone` and `joint`.

They describe what is seen, and none is a guarantee. `implied` is the limit of Corrigan and Luraschi (2013), 7.13.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from causalrisk.analysis.breach import TIE, Standing, figure_of
from causalrisk.analysis.limits_statement import Limit
from causalrisk.arrays import BoolArray
from causalrisk.engine import Situation, Watched, adverse_weighting, tilted
from causalrisk.model.evidence import Imposed, Likelihood
from causalrisk.model.nodes import Appetite

_LOG_WEIGHTS = (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9, 14, 22, 35)
"""Steps that bracket the joint limit: close where limits usually lie, and out to where exp(-35) is lost in rounding."""
_ROUNDING = 1e-14
"""The absolute error of a sum of chances, which matters where the allowed chance is 0."""
_SETTLED = 1e-6
"""A driver this near to certain is computed on each side, since dividing by so small a chance magnifies errors."""


def seen_figures(situation: Situation, standing: Standing, watched: Watched) -> dict[str, Limit]:
    statement, figure, breached = standing.statement, standing.figure, standing.breached
    joint = _joint_limits(situation, statement, watched, standing.within) if watched and math.isfinite(figure) else {}
    limits = {}
    for name, bad in watched.items():
        current = float(situation.posteriors[name][bad].sum())
        implied = float(breached.posteriors[name][bad].sum()) if breached and figure else None
        if breached and _SETTLED < current < 1 - _SETTLED:
            split = figure * (implied or 0) / current, figure * (1 - (implied or 0)) / (1 - current)
        else:
            split = _breach_either_way(situation, statement, name, bad)
        limits[name] = Limit(current, implied, limit_alone(*split, statement.allowed), joint.get(name))
    return limits


def limit_alone(if_adverse: float, otherwise: float, allowed: float) -> float | None:
    """The largest p for which p * if_adverse + (1 - p) * otherwise stays within `allowed`."""
    slack = abs(allowed) * TIE + _ROUNDING
    if if_adverse <= allowed + slack:
        return 1.0
    if otherwise > allowed + slack:
        return None
    return max(allowed - otherwise, 0) / (if_adverse - otherwise)


def _breach_either_way(situation: Situation, statement: Appetite, name: str, bad: BoolArray) -> tuple[float, float]:
    """The figure with the driver adverse and with it not, where the evidence all but settles which.

    What was given of the driver itself is set aside. A side that is impossible even so gets the other's figure.
    """
    evidence = situation.evidence
    states = len(situation.model.drivers[name].states)
    given = tuple(finding for finding in evidence.given if finding.name != name)
    imposed = tuple(Imposed(name, (1 / states,) * states) if item.name == name else item for item in evidence.do)
    chances = []
    for side in (bad, ~bad):
        base = (
            situation
            if situation.posteriors[name][side].any()
            else Situation(situation.model, replace(evidence, given=given, do=imposed), situation.settings, situation)
        )
        supposed = base.also([Likelihood(name, tuple(map(float, side)))])
        if supposed.log_probability > -math.inf:
            chances.append(figure_of(supposed, statement))
    return chances[0], chances[-1]


def _joint_limits(situation: Situation, statement: Appetite, watched: Watched, within: bool) -> Mapping[str, float]:
    """The drivers' chances under the weight nearest to 1 at which a breach has just its allowed chance."""
    from scipy.optimize import brentq

    weighted, direction = adverse_weighting(situation, statement.breach.given, watched), 1 if within else -1

    @cache
    def excess(log_weight: float) -> float:
        if statement.on_mean:
            figure = figure_of(tilted(situation, watched, log_weight), statement)
        else:
            figure = weighted.breach(log_weight)
        return figure - statement.allowed - TIE * abs(statement.allowed) - _ROUNDING

    previous = 0.0
    if (excess(previous) <= 0) != within:
        return weighted.adverse(previous)
    for log_weight in (direction * step for step in _LOG_WEIGHTS):
        if (excess(log_weight) <= 0) != within:
            return weighted.adverse(brentq(excess, previous, log_weight, xtol=TIE))
        previous = log_weight
    return {name: round(chance, 12) for name, chance in weighted.adverse(previous).items()} if within else {}
