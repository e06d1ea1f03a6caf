"""The `posterior` that a model file carries: weighted points for the frequency and the severity, and their error."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from causalrisk.arrays import FloatArray
from causalrisk.calibration.fitting.importance import Pool
from causalrisk.calibration.fitting.rounding import rounded
from causalrisk.calibration.fitting.rules import Years, gauss_rule, has_endless_mean, strata_for, stratified_rule
from causalrisk.distributions import AMOUNTS
from causalrisk.engine import DEFAULT, infer
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence

_SEVERITIES, _JOINT_DRAWS, _MOST_STRATA = 80, 240, 600
"""Strata for a severity that is independent of the frequency, and for draws of both together; and the most."""
_MOST_PAIRS = 5000
"""Of independent frequencies and severities. `assess` then takes about a second."""
_PASSES = (1, 0.003), (3, 0.01), (7, 0.0)
"""How many times the strata each pass takes, and the error at which it is the last. The first is far below the 2% that
is aimed at, so that three rules which are each out by 1% seldom pass by agreeing."""
_LEVEL = 0.999
"""At which the error is measured."""
_MARGIN = 1.5
"""On the larger gap to two other rules, since both may lie near the first by luck."""
_NARROW_PARAMETER = 0.8
"""The share of the year's spread that a rule for mu is held to. It has few nodes, so it can afford more."""


@dataclass(frozen=True, eq=False)
class SampledSeverity:
    halves: Sequence[Pool]
    """Two independent pools from the posterior."""
    parameters: Callable[[FloatArray], dict[str, FloatArray]]
    """Of the points, as the model file names them."""
    rate_factors: Callable[[FloatArray], FloatArray] | None = None
    """Where the rate includes unrecorded losses: what each point multiplies it by."""


def carrying(node: Mapping[str, Any], count: Any, severity: Any, rng: Generator) -> dict[str, Any]:
    """The loss with its `posterior`.

    `count` is the belief about the frequency's parameter, as a frozen scipy distribution. `severity` is a
    `SampledSeverity`, or the belief about a lognormal's mu. The error is measured against two more rules, which have
    other nodes and each rest on half of the pool.
    """
    if not isinstance(severity, SampledSeverity):
        return _with_error(node, [_conjugate(node, count, severity, extra) for extra in range(3)])
    pools = [severity.halves[0].joined(severity.halves[1]), *severity.halves]
    coarse = 0.0  # the last error times its fineness, since an error falls no faster than the strata narrow
    for fineness, enough in _PASSES[: 2 if severity.rate_factors else None]:  # joint draws are at their most by then
        rules = [_sampled(node, count, severity, pool, extra, fineness, rng) for extra, pool in enumerate(pools)]
        if (error := (found := _with_error(node, rules, coarse / fineness))["posterior"]["error"]) <= enough:
            break
        coarse = error * fineness
    return found


def _with_error(node: Mapping[str, Any], rules: Sequence[dict[str, Any]], least: float = 0.0) -> dict[str, Any]:
    var, *others = (_predictive_var({**node, "posterior": rounded(rule)}) for rule in rules)
    error = _MARGIN * max(abs(other - var) for other in others) / (max(var, min(others)) or 1)
    return {**node, "posterior": rules[0] | {"error": float(f"{max(error, least):.2g}")}}


def _predictive_var(node: Mapping[str, Any]) -> float:
    return infer(Model(losses={"loss": node}), Evidence(), DEFAULT).distribution("loss").figures(_LEVEL).var


def _key(node: Mapping[str, Any]) -> str:
    return next(key for key in ("rate", "mean", "p") if key in node["frequency"])


def _noise(node: Mapping[str, Any], count: Any) -> float:
    """The least relative spread of a busy year's loss, with its parameters known: 1 / sqrt(events)."""
    return 1 / math.sqrt(max(float(count.ppf(0.99)) * node["frequency"].get("trials", 1), 1))


def _frequency(node: Mapping[str, Any], count: Any, size_spread: float, extra: int) -> dict[str, list[float]]:
    values, weights = gauss_rule(count, math.hypot(_noise(node, count), size_spread), extra)
    return {_key(node): values.clip(0, count.support()[1]).tolist(), "weights": weights.tolist()}


def _conjugate(node: Mapping[str, Any], count: Any, mu: Any, extra: int) -> dict[str, Any]:
    values, weights = gauss_rule(mu, _NARROW_PARAMETER * _noise(node, count), extra, positive=False)
    return {
        "frequency": _frequency(node, count, float(mu.std()), extra),
        "severity": {"mu": values.tolist(), "weights": weights.tolist()},
    }


def _sampled(
    node: Mapping[str, Any],
    count: Any,
    severity: SampledSeverity,
    pool: Pool,
    extra: int,
    fineness: int,
    rng: Generator,
) -> dict[str, Any]:
    stated, parameters = node["severity"], severity.parameters(pool.points)
    fixed = {key: value for key, value in stated.items() if key not in ("dist", "given")}
    sizes, points = AMOUNTS[stated["dist"]](**(fixed | parameters)), pool.points
    rates = np.full(len(points), float(count.mean()))
    if severity.rate_factors:
        scores = _independent_scores(pool.weights, rng)
        rates = count.ppf(special.ndtr(scores)) * severity.rate_factors(points)
        points = np.column_stack([points, scores])
    threshold = max(stated.get("given", {}).values(), default=0.0)
    years = Years(sizes, rates * node["frequency"].get("trials", 1), threshold)
    needed = strata_for(years, pool.weights, math.hypot(_noise(node, count), count.std() / count.mean()))
    usual = np.log(years.usual.clip(1e-300))
    frequency = _frequency(node, count, math.sqrt(np.cov(usual, aweights=pool.weights, ddof=0)), extra)
    least, most = (
        (_JOINT_DRAWS, _MOST_STRATA)
        if severity.rate_factors
        else (_SEVERITIES, _MOST_PAIRS // len(frequency["weights"]))
    )
    strata = min(max(needed, least) * fineness, most, _MOST_STRATA)
    chosen, weights = stratified_rule(years, points, pool.weights, strata, rng)
    drawn = {key: values[chosen].tolist() for key, values in parameters.items()}
    endless = {"mean": "infinite"} if has_endless_mean(years.mean, pool.weights) else {}
    if severity.rate_factors:
        joint = {"frequency": {_key(node): rates[chosen].tolist()}, "severity": drawn, "weights": weights.tolist()}
        return joint | endless
    return {"frequency": frequency, "severity": drawn | {"weights": weights.tolist()}} | endless


def _independent_scores(weights: FloatArray, rng: Generator) -> FloatArray:
    """A standard normal for each point. Points of like weight get well-spread ones, by the golden ratio."""
    levels = np.empty(len(weights))
    levels[np.argsort(weights)] = (rng.random() + np.arange(len(weights)) * (math.sqrt(5) - 1) / 2) % 1
    return np.asarray(special.ndtri(levels.clip(1e-9, 1 - 1e-9)))
