"""The 90% range of a cell's VaR, over its families, their parameters and its frequency."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.special import logsumexp

from causalrisk.arrays import FloatArray, Floats
from causalrisk.calibration.fitting.approximate_var import Terms, approximate
from causalrisk.calibration.fitting.cell import CellFit, Method
from causalrisk.calibration.fitting.draws import DRAWS, parameter_draws
from causalrisk.calibration.fitting.severity import Estimate

ENDS = (0.05, 0.95)
OPEN_RATIO = 1000
"""An upper end this many times the VaR is set by the bounds on the parameters, not by the data. It is left open."""
_MOST_THRESHOLDS = 16
"""Quantiles that stand for a column of thresholds."""

_LogEvents = Callable[[FloatArray], FloatArray]


def with_range(
    method: Method, best: CellFit, fits: Mapping[str, CellFit], weights: Mapping[str, float], rng: Generator
) -> CellFit:
    """Each family sends draws in proportion to its weight. They are kept for the total, the lightest family first."""
    parts, parameters, fitted = [], best.details["parameters"], None
    for name in sorted(weights, key=lambda name: fits[name].details["var"]):
        count, fit = round(DRAWS * weights[name] / sum(weights.values())), fits[name]
        if count or fit.estimate is best.estimate:
            assert fit.estimate is not None
            thetas = np.vstack([fit.estimate.theta, parameter_draws(fit.estimate, rng)])
            terms = _terms(method, fit, thetas[: count + 1], rng)
            parts.append(terms.rows(slice(1, None)))
            if fit.estimate is best.estimate:
                parameters, fitted = _with_intervals(fit, thetas, rng), terms.rows([0])
    terms = Terms(*map(np.concatenate, zip(*parts, strict=True)))
    terms = terms.rows(np.linspace(0, len(terms.usual) - 1, DRAWS).round().astype(int))
    low, high = np.quantile(terms.var, ENDS)
    details = {"var_range": ends_of(low, high, best.details["var"]), "parameters": parameters}
    return replace(best, details={**best.details, **details}, terms=fitted, draws=terms)


def ends_of(low: float, high: float, var: float) -> list[float | None]:
    """A range that holds the VaR itself. An open upper end is None."""
    return [float(min(low, var)), None if high > OPEN_RATIO * var > 0 else float(max(high, var))]


def _terms(method: Method, fit: CellFit, thetas: FloatArray, rng: Generator) -> Terms:
    """The first row of `thetas` is the fit itself. Its exact VaR corrects the approximation for all the others."""
    assert fit.estimate is not None
    rate, count = fit.details["parameters"]["rate"], len(thetas)
    rates = rate["value"] * _factors((rate["value"] / rate["standard_error"]) ** 2, count, rng)
    sizes, centre = _sizes(method, fit, count, rng), float(np.log(fit.cell.amounts).mean())
    if method.exposure:
        terms = _worst_state(method, fit, thetas, centre, rng)
    elif fit.node["severity"]["dist"] == "spliced":
        terms = approximate(_spliced_events(fit, thetas, rates, rng), count, centre, sizes, method.level)
    else:
        terms = approximate(_family_events(fit, thetas, rates), count, centre, sizes, method.level)
    return terms.times(fit.details["var"] / terms.var[0] or 1)


def _factors(shape: float, count: int, rng: Generator) -> FloatArray:
    """1 for the fit itself, and then gammas of mean 1. For a Poisson rate, the shape is the number of losses."""
    return np.append(1, rng.gamma(shape, 1 / shape, count - 1))


def _sizes(method: Method, fit: CellFit, count: int, rng: Generator) -> Floats:
    """A negative binomial's size. The counts' variance over their mean, 1 + mean / size, varies as a chi-square."""
    if "size" not in fit.node["frequency"]:
        return np.inf
    freedom = max(method.period.years - 1, 2)
    dispersion = (1 + fit.observed_rate / fit.node["frequency"]["size"]) / _factors(freedom / 2, count, rng)
    sizes: FloatArray = fit.observed_rate / np.maximum(dispersion - 1, 1e-6)
    return sizes


def _log_recorded(fit: Estimate, thetas: FloatArray, given: bool) -> tuple[FloatArray, FloatArray]:
    """For each draw, the logarithms of the share of the family that is modelled, and of the share of that recorded."""
    lows = np.quantile(fit.sample.lows, (np.arange(_MOST_THRESHOLDS) + 0.5) / _MOST_THRESHOLDS, method="lower")
    lows, counts = np.unique(lows, return_counts=True)
    passing = fit.family.at(fit.family.log_survival, thetas, np.append(fit.sample.lows.min(), lows))
    passing = np.nan_to_num(passing, nan=-100).clip(-100)
    kept = passing[:, 0] * given
    return kept, -logsumexp(-passing[:, 1:], b=counts / counts.sum(), axis=1) - kept


def _family_events(fit: CellFit, thetas: FloatArray, rates: FloatArray) -> _LogEvents:
    """The recorded rate is what the data shows, so a draw that records a smaller share has more events in all."""
    assert fit.estimate is not None
    family, given = fit.estimate.family, "given" in fit.node["severity"]
    kept, recorded = _log_recorded(fit.estimate, thetas, given)
    log_rates = (np.log(rates) + recorded[0] - recorded - kept)[:, None]
    return lambda logs: log_rates + np.minimum(family.at(family.log_survival, thetas, logs), kept[:, None])


def _spliced_events(fit: CellFit, thetas: FloatArray, rates: FloatArray, rng: Generator) -> _LogEvents:
    assert fit.estimate is not None
    family, start, amounts = fit.estimate.family, fit.node["severity"]["threshold"], fit.cell.amounts
    body, excesses = np.sort(amounts[amounts <= start]), fit.details["excesses"]
    share = np.append(excesses / len(amounts), rng.beta(excesses, len(body), len(thetas) - 1))[:, None]

    def log_events(logs: FloatArray) -> FloatArray:
        tail = family.at(family.log_survival, thetas, np.log(np.maximum(np.exp(logs) - start, 0)))
        below = 1 - np.searchsorted(body, np.exp(logs)) / len(body)
        events: FloatArray = rates[:, None] * (share * np.exp(tail) + (1 - share) * below)
        return np.log(events)

    return log_events


def _worst_state(method: Method, fit: CellFit, thetas: FloatArray, centre: float, rng: Generator) -> Terms:
    """With effects, a bad year is taken to come in the one combination of states that gives the highest VaR."""
    assert fit.estimate is not None
    assert method.exposure is not None
    exposure, effects, own = method.exposure, fit.details["effects"], len(fit.estimate.family.keys)
    sized = np.array([effect["severity"] is not None for effect in effects], dtype=bool)
    multipliers = np.exp(exposure.design @ np.log([effect["frequency"]["value"] for effect in effects]))
    counts = np.bincount(fit.cell.states, minlength=len(multipliers))

    def in_state(state: int, draws: FloatArray) -> Terms:
        shifted = draws[:, :own].copy()
        shifted[:, -1] += draws[:, own:] @ exposure.design[state, sized]
        rates = fit.node["frequency"]["rate"] * multipliers[state] * _factors(counts[state] + 0.5, len(draws), rng)
        level = max(1 - (1 - method.level) / exposure.shares[state], 0.5)
        return approximate(_family_events(fit, shifted, rates), len(draws), centre, np.inf, level)

    states: list[int] = np.flatnonzero(exposure.shares).tolist()
    return in_state(max(states, key=lambda state: in_state(state, thetas[:1]).var[0]), thetas)


def _with_intervals(fit: CellFit, thetas: FloatArray, rng: Generator) -> dict[str, dict[str, float]]:
    """The parameters, with what only the draws can give: a mixture's intervals, and the unrecorded share's doubt."""
    assert fit.estimate is not None
    parameters, severity = dict(fit.details["parameters"]), fit.node["severity"]

    def interval(values: FloatArray, error: float) -> dict[str, float]:
        low, high = np.quantile(values, [0.025, 0.975]).tolist()
        value = float(values[0])
        return {"value": value, "standard_error": float(error), "low": min(low, value), "high": max(high, value)}

    if severity["dist"] == "mixture":
        parameters |= {key: interval(x, x.std()) for key, x in fit.estimate.family.parameters(thetas).items()}
    if severity["dist"] != "spliced" and np.ptp(
        recorded := _log_recorded(fit.estimate, thetas, "given" in severity)[1]
    ):
        rate = parameters["rate"]
        rates = rate["value"] * _factors((rate["value"] / rate["standard_error"]) ** 2, len(thetas), rng)
        rates *= np.exp(recorded[0] - recorded)
        # The draws can have no variance, so the error is half the span of the middle 68% of their logarithms.
        parameters["rate"] = interval(rates, rate["value"] * np.ptp(np.log(np.quantile(rates, [0.16, 0.84]))) / 2)
    return parameters
