"""The error that a posterior's draws leave in a predictive VaR."""

import math
from collections.abc import Sequence

import numpy as np

from causalrisk.distributions import Range
from causalrisk.engine.exact.backend import ExactBackend
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import losses_in

_Z_95 = 1.96
"""As for a simulation, the error is half the width of a 95% interval."""


def error_of_draws(situation: Situation, target: str, level: float) -> float:
    """The largest stated error among the target's posteriors, plus the sampling error of those that are plain lists.

    Where only the simulator can answer, each list is judged on its own loss with no evidence.
    """
    model = situation.model
    errors = {name: model.losses[name].draws_error for name in losses_in(model, target)}
    stated = max((error or 0.0 for error in errors.values()), default=0.0)
    if not (sampled := [name for name, error in errors.items() if error is None]):
        return stated
    try:
        return stated + _sampling_error(situation.exact, target, sampled, level)
    except NeedsSimulation:
        alone = ExactBackend(model, Evidence(view="gross"), situation.settings)
    try:
        return stated + max(_sampling_error(alone, name, [name], level) for name in sampled)
    except NeedsSimulation:
        return stated


def _sampling_error(exact: ExactBackend, target: str, sampled: Sequence[str], level: float) -> float:
    """The tail's chance is a mean over n draws, each with a share s of it: its relative variance is n var(s).

    The shares are the draws' posterior given a year past the VaR. The error is how far the VaR then moves.
    """
    distribution = exact.distribution(target)
    var = distribution.figures(level).var
    distinct = {exact.model.losses[name].drawn_with or name: name for name in sampled}
    shares = exact.draw_shares(target, Range(low=var), list(distinct.values()))
    spread = _Z_95 * math.sqrt(sum(len(own) * np.var(own, ddof=1) for own in shares))
    return abs(distribution.figures(1 - (1 - level) / (1 + spread)).var / var - 1) if var and spread else 0.0
