"""What every fit of a cell reports: its frequency, its quality, its parameters and its capital."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from causalrisk.analysis.assess import assessment
from causalrisk.arrays import FloatArray, Floats
from causalrisk.calibration.fitting.cell import Cell, Method
from causalrisk.calibration.fitting.frequency import CountFit, fit_negative_binomial, fit_poisson, overdispersion_p
from causalrisk.calibration.fitting.goodness import limiting_p_values
from causalrisk.calibration.fitting.mixture import MIXTURE, mixture_specification
from causalrisk.calibration.fitting.severity import Estimate, bootstrap, distances
from causalrisk.engine import Settings
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence

USUAL_BOOTSTRAP = 200
"""The smallest p-value is then 1 / 201, which can reject a family at 1%."""
_Z_95 = 1.96
"""The standard errors on each side of a normal 95% interval."""
_OVERDISPERSION_P = 0.05
"""Below this, the yearly counts reject a Poisson."""
_VAR_TOLERANCE = 2e-3
"""Coarser than an assessment's, as every family of every cell needs a VaR, and the fit is far less sure than this."""
_LARGE = 5000
"""Past this many losses there is no bootstrap unless asked for: the large-sample intervals and p-values serve."""


def fit_counts(method: Method, cell: Cell, recorded: FloatArray) -> tuple[dict[str, Any], CountFit, dict[str, Any]]:
    """The frequency of all losses, where each recorded one stands for 1 / `recorded` of them."""
    years, year = np.array(list(method.period.shares().values())), method.period.year_of(cell.days)
    counts, implied = np.bincount(year, minlength=len(years)), np.bincount(year, 1 / recorded, len(years))
    exposure = years * np.where(counts > 0, counts / np.maximum(implied, 1e-300), counts.sum() / implied.sum())
    poisson, overdispersed = fit_poisson(counts, exposure), fit_negative_binomial(counts, exposure, years)
    p_value = overdispersion_p(poisson, overdispersed)
    by_year = {} if method.period.pooled else dict(zip(method.period.shares(), counts.tolist(), strict=True))
    facts = {"counts": by_year, "poisson_aic": poisson.aic}
    facts |= {"negbinomial_aic": overdispersed and overdispersed.aic, "overdispersion_p": p_value}
    if overdispersed and (
        method.frequency == "negbinomial" or (method.frequency is None and p_value < _OVERDISPERSION_P)
    ):
        return {"dist": "negbinomial", "mean": overdispersed.rate, "size": overdispersed.size}, overdispersed, facts
    rate = float(implied.sum() / years.sum())
    return {"dist": "poisson", "rate": rate}, replace(poisson, rate=rate), facts


def capital_of(node: Mapping[str, Any], method: Method) -> dict[str, float]:
    return capital_of_sum([node], method)


def capital_of_sum(nodes: Sequence[Mapping[str, Any]], method: Method) -> dict[str, float]:
    drivers = method.exposure.nodes() if method.exposure else {}
    losses = {f"\0{position}": node for position, node in enumerate(nodes)}
    model = Model(drivers=drivers, losses=losses, totals={"\0": list(losses)})
    loss = assessment(model, Evidence(), ["\0"], (method.level,), Settings(tolerance=_VAR_TOLERANCE)).losses["\0"]
    return {"mean": loss.mean, "var": loss.var(method.level)}


def goodness_of_fit(fit: Estimate, method: Method, rng: Generator) -> tuple[dict[str, Any], dict[str, Any]]:
    """How well an estimate fits, and each parameter with its standard error and 95% interval."""
    count, size = len(fit.sample.logs), len(fit.theta)
    copies = USUAL_BOOTSTRAP * (count <= _LARGE) if method.bootstrap is None else method.bootstrap
    errors, p_values = np.sqrt(np.diag(fit.covariance)), [None, None]
    ends = fit.theta + np.outer([-_Z_95, _Z_95], errors)
    if copies and fit.family is not MIXTURE:
        thetas, chances = bootstrap(fit, copies, rng)
        ends, p_values = np.quantile(thetas, [0.025, 0.975], axis=0), chances.tolist()
    elif method.bootstrap != 0:
        p_values = limiting_p_values(fit).tolist()
    ks, ad = map(float, distances(fit.sample.tails(fit.family, fit.theta)))
    # AIC = 2 k - 2 ln L, and BIC = k ln n - 2 ln L.
    quality = {"aic": 2 * size - 2 * fit.log_likelihood, "bic": float(np.log(count)) * size - 2 * fit.log_likelihood}
    quality |= {"log_likelihood": fit.log_likelihood, "ks": ks, "ks_p": p_values[0], "ad": ad, "ad_p": p_values[1]}  # type: ignore[dict-item]
    values, intervals = fit.family.parameters(fit.theta), fit.family.parameters(ends)
    if fit.family is MIXTURE:  # its intervals come from the draws for the VaR's range
        return quality, {key: {"value": float(value)} for key, value in values.items()}
    parameters = {
        key: _parameter(values[key], errors[i] * (1 if key in fit.family.unlogged else values[key]), *intervals[key])
        for i, key in sorted(enumerate(fit.family.keys), key=lambda item: item[1] != "mu")
    }
    return quality, parameters


def _parameter(value: Floats, error: Floats, low: float, high: float) -> dict[str, float]:
    return {"value": float(value), "standard_error": float(error), "low": float(low), "high": float(high)}


def multiplier_of(log: float, error: float) -> dict[str, float]:
    """exp(log), with its standard error by the delta method, and the interval exp(log ± 1.96 error)."""
    return _parameter(
        np.exp(log), np.exp(log) * error, *np.exp(np.clip([log - _Z_95 * error, log + _Z_95 * error], -200, 200))
    )


def severity_specification(name: str, parameters: Mapping[str, Mapping[str, float]]) -> dict[str, Any]:
    values = {key: parameter["value"] for key, parameter in parameters.items()}
    return mixture_specification(values) if name == MIXTURE.name else {"dist": name, **values}
