"""A cell's severity as a body with a tail of peaks over a threshold."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import special

from causalrisk.arrays import FloatArray
from causalrisk.calibration.fitting import tails
from causalrisk.calibration.fitting.cell import FEWEST_LOSSES, CellFit, Method, NoFit
from causalrisk.calibration.fitting.cell_figures import (
    capital_of,
    fit_counts,
    goodness_of_fit,
    multiplier_of,
    severity_specification,
)
from causalrisk.calibration.fitting.families import FAMILIES
from causalrisk.calibration.fitting.severity import Sample, estimate

_USUAL_EXCESSES = 20
"""The fewest that a tail takes by default: twice what a fit needs, so that ties still leave enough."""


def fit_spliced(method: Method, bare: CellFit, rng: Generator) -> CellFit:
    """It models the recorded losses alone. The tail starts at `tail_from`, or else takes the largest tenth."""
    cell = bare.cell
    start = method.tail_from or float(
        np.sort(cell.amounts)[-max(len(cell.amounts) // 10, min(_USUAL_EXCESSES, len(cell.amounts) - 1)) - 1]
    )
    body, excesses = cell.amounts[cell.amounts <= start], int((cell.amounts > start).sum())
    if excesses < tails.FEWEST_EXCESSES or not len(body):
        raise NoFit(
            f"{excesses} of {len(cell.amounts)} losses exceed {start:,.6g}. A tail needs {tails.FEWEST_EXCESSES}, and "
            "a body below it"
        )
    if not (fit := tails.fit_excesses(cell.amounts, start)).converged:
        raise NoFit(f"the tail over {start:,.6g} did not converge. Try a lower --tail-from")
    quality, parameters = goodness_of_fit(fit, method, rng)
    severity = {
        "dist": "spliced",
        "threshold": start,
        "tail_probability": excesses / len(cell.amounts),
        "tail": severity_specification("gpd", parameters),
    }
    frequency, count, facts = fit_counts(method, cell, np.ones(len(cell.amounts)))
    node = {
        "frequency": frequency,
        "severity": severity | {"body": _body(method.body, body, float(cell.thresholds.max()), start)},
    }
    capital, rate = capital_of(node, method), multiplier_of(np.log(count.rate), count.rate_error / count.rate)
    family = {"converged": True, "severity": severity, **quality, "below_threshold": 0.0, **capital}
    details = {
        **capital,
        "below_threshold": 0.0,
        "excesses": excesses,
        "parameters": {"rate": rate, **parameters},
        **facts,
    }
    return replace(bare, node=node, details=details | {"families": {"spliced": family}}, estimate=fit)


def scored_whole(fit: CellFit) -> CellFit:
    """With the AIC and BIC of all its losses, to stand beside other families'. The body counts as a histogram."""
    family, amounts = fit.details["families"]["spliced"], fit.cell.amounts
    logs = np.log(amounts[amounts <= fit.node["severity"]["threshold"]])
    counts, edges = np.histogram(logs, round(2 * len(logs) ** (1 / 3)))
    body = special.xlogy(counts, counts / len(amounts) / np.diff(edges)).sum() - logs.sum()
    likelihood = float(family["log_likelihood"] + body + fit.details["excesses"] * np.log1p(-len(logs) / len(amounts)))
    size = len(counts) + 2
    scores = {"aic": 2 * size - 2 * likelihood, "bic": float(np.log(len(amounts))) * size - 2 * likelihood}
    return replace(
        fit, details={**fit.details, "families": {"spliced": family | scores | {"log_likelihood": likelihood}}}
    )


def _body(name: str, amounts: FloatArray, threshold: float, start: float) -> dict[str, Any]:
    if name == "empirical":
        return tails.empirical_body(amounts)
    lows = np.full(len(amounts), np.log(threshold) if threshold else -np.inf)
    if (
        len(amounts) < FEWEST_LOSSES
        or not (fit := estimate(FAMILIES[name], Sample(np.log(amounts), lows, np.log(start)))).converged
    ):
        raise NoFit(f"the {name} body did not converge. Try --body empirical")
    parameters = {key: float(value) for key, value in fit.family.parameters(fit.theta).items()}
    return {"dist": name, **parameters, **({"given": {"at_least": threshold}} if threshold else {})}
