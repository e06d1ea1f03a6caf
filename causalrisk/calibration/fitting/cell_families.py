"""A cell's severity as one family, with the effects of drivers or its posterior."""

from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.calibration.fitting.carrying import SampledSeverity, carrying
from causalrisk.calibration.fitting.cell import Cell, CellFit, Method, NoFit
from causalrisk.calibration.fitting.cell_figures import (
    capital_of,
    fit_counts,
    goodness_of_fit,
    multiplier_of,
    severity_specification,
)
from causalrisk.calibration.fitting.effects import Exposure, poisson_regression
from causalrisk.calibration.fitting.families import FAMILIES
from causalrisk.calibration.fitting.mixture import MIXTURE, estimate_mixture
from causalrisk.calibration.fitting.posterior import Posterior, recorded_margin, sample_posterior
from causalrisk.calibration.fitting.severity import Estimate, Sample, estimate
from causalrisk.errors import InputError, Notice

_FEWEST_FOR_EFFECT = 5
"""With fewer losses in a state, its multiplier on severity would be mostly noise."""
_CLEAR_MARGIN = 10
"""If 1% of the draws come within this factor of the sampler's bound, the bound shapes the posterior."""
_MOST_ENTRIES = 4_000_000
"""Of draws times distinct thresholds. The draws are taken in pieces of this size, which keeps an array to 32 MB."""


def sample_of(method: Method, cell: Cell) -> Sample:
    design = method.exposure.design[cell.states][:, _severity_terms(method, cell)] if method.exposure else None
    with np.errstate(divide="ignore"):
        return Sample(np.log(cell.amounts), np.log(cell.thresholds), design=design)


def fit_family(method: Method, bare: CellFit, sample: Sample, name: str, rng: Generator) -> CellFit | None:
    """None if it does not converge."""
    if (fit := estimate_mixture(sample) if name == MIXTURE.name else estimate(FAMILIES[name], sample)).converged:
        with suppress(InputError):  # too many events below the threshold to model
            return _with_severity(method, bare, fit, rng)
    return None


def _severity_terms(method: Method, cell: Cell) -> BoolArray:
    """Which states have losses enough, in and out of them, for an effect on severity."""
    if not method.exposure:
        return np.zeros(0, dtype=bool)
    design, exposure = method.exposure.design[cell.states], method.exposure
    base = {d: (design[:, [t[0] == d for t in exposure.terms]].sum(axis=1) == 0).sum() for d in exposure.drivers}
    return np.array(
        [min(design[:, i].sum(), base[d]) >= _FEWEST_FOR_EFFECT for i, (d, _) in enumerate(exposure.terms)], dtype=bool
    )


def _with_severity(method: Method, bare: CellFit, fit: Estimate, rng: Generator) -> CellFit:
    cell, (quality, parameters) = bare.cell, goodness_of_fit(fit, method, rng)
    recorded, severity = fit.sample.recorded(fit.family, fit.theta), severity_specification(fit.family.name, parameters)
    below = 1 - len(recorded) / float((1 / recorded).sum())
    if method.above_threshold and cell.thresholds.min():
        recorded, severity["given"] = recorded / recorded.max(), {"at_least": float(cell.thresholds.min())}
    frequency, count, facts = fit_counts(method, cell, recorded)
    node, rate = (
        {"frequency": frequency, "severity": severity},
        multiplier_of(np.log(count.rate), count.rate_error / count.rate),
    )
    if method.exposure:
        node["effects"], rate, facts["effects"] = _effects(method, method.exposure, cell, fit)  # type: ignore[assignment]
        node["frequency"] = {"dist": "poisson", "rate": rate["value"]}
    capital = capital_of(node, method)
    family = {"converged": True, "severity": severity, **quality, "below_threshold": below, **capital}
    details = {
        **capital,
        "below_threshold": below,
        "parameters": {"rate": rate, **parameters},
        **facts,
    }
    return replace(bare, node=node, details=details | {"families": {fit.family.name: family}}, estimate=fit)


def _effects(
    method: Method, exposure: Exposure, cell: Cell, fit: Estimate
) -> tuple[list[Any], dict[str, float], list[Any]]:
    sized, own = _severity_terms(method, cell), len(fit.family.keys)
    sizes, size_errors = np.zeros((2, len(sized)))
    sizes[sized], size_errors[sized] = fit.theta[own:], np.sqrt(np.diag(fit.covariance))[own:]
    counts = np.bincount(cell.states, minlength=len(exposure.shares))
    implied = np.bincount(cell.states, 1 / fit.sample.recorded(fit.family, fit.theta), len(counts))
    usual = fit.family.amount(fit.theta).survival(np.median(cell.thresholds) / np.exp(exposure.design @ sizes))
    recorded = np.where(counts > 0, counts / np.maximum(implied, 1e-300), usual)
    logs, errors = poisson_regression(counts, method.period.years * exposure.shares * recorded, exposure.design)
    effects, facts = [], []
    for i, (driver, state) in enumerate(exposure.terms):
        multipliers = {"frequency": multiplier_of(logs[i + 1], errors[i + 1])} | (
            {"severity": multiplier_of(sizes[i], size_errors[i])} if sized[i] else {}
        )
        effects.append(
            {"when": {driver: state}, **{key: multiplier["value"] for key, multiplier in multipliers.items()}}
        )
        facts.append(
            {
                "driver": driver,
                "state": state,
                "events": int(counts @ exposure.design[:, i]),
                "severity": None,
                **multipliers,
            }
        )
    return effects, multiplier_of(logs[0], errors[0]), facts


def with_posterior(method: Method, fit: CellFit, rng: Generator) -> CellFit:
    """Flat priors on the parameters as they are fitted, and on the logarithm of the recorded rate."""
    assert fit.estimate is not None
    family, sample, rate = fit.estimate.family, fit.estimate.sample, fit.details["parameters"]["rate"]
    if recorded_margin(family, sample, fit.estimate.theta[None])[0] <= 1:
        raise NoFit(f"the {family.name} puts too many losses below the threshold for a posterior. Try another family")
    posterior = Posterior(family, [(sample, 1.0)], lambda theta: np.zeros(len(theta)))
    thetas, convergence = sample_posterior(posterior, fit.estimate.theta, rng)
    warnings = [] if convergence.converged else [Notice(str(convergence), "fit")]
    if np.quantile(recorded_margin(family, sample, thetas), 0.01) < _CLEAR_MARGIN:
        warnings.append(
            Notice(
                "the data sets no bound on the losses below the threshold, so the predictive VaR depends on where the "
                "sampler stops. Give priors with `combine`, or try another family.",
                "fit",
            )
        )
    lows, counts = np.unique(sample.lows, return_counts=True)
    given = "given" in fit.node["severity"]

    def implied(points: FloatArray) -> FloatArray:
        """The losses that the recorded ones stand for."""
        pieces = np.array_split(points, len(points) * len(lows) // _MOST_ENTRIES + 1)
        shares = (Sample(lows, lows).recorded(family, piece) for piece in pieces)
        return np.concatenate([((recorded[:, :1] if given else 1) / recorded) @ counts for recorded in shares])

    # The recorded rate is a gamma of the fitted mean and error. Each draw scales it by the losses that it implies.
    shape, fitted = (rate["value"] / rate["standard_error"]) ** 2, implied(fit.estimate.theta[None])
    unrecorded = len(lows) > 1 or not (given or np.isinf(lows[0]))
    factors = (lambda points: implied(points) / fitted) if unrecorded else None
    severity = SampledSeverity(posterior.halves(thetas, rng), family.parameters, factors)
    try:
        node = carrying(fit.node, stats.gamma(shape, scale=rate["value"] / shape), severity, rng)
        details = {**fit.details, "predictive_var": capital_of(node, method)["var"], "convergence": asdict(convergence)}
    except InputError:
        raise NoFit(
            "the posterior reaches parameters too extreme to compute with. Try --above-threshold, or another family"
        ) from None
    return replace(fit, node=node, details=details, warnings=warnings)
