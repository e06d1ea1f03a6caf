"""Fitting one cell, and the doubts that its fit raises."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from causalrisk.calibration.fitting import tails
from causalrisk.calibration.fitting.cell import FEWEST_LOSSES, Cell, CellFit, Method, NoFit
from causalrisk.calibration.fitting.cell_families import fit_families
from causalrisk.calibration.fitting.cell_spliced import fit_spliced
from causalrisk.errors import Notice
from causalrisk.results import digits

_ENOUGH_FOR_LIGHT_TAIL = 100
"""A smaller sample from a heavy tail often holds no large loss, and so looks light."""
_RARE_BREACH = 0.05
"""A recorded year above the VaR counts against the fit if fewer than this many were to be expected."""
_REJECTING_P = 0.01
"""Stricter than 5%, as a register has many cells to test."""
_LIKE_AIC = 2
"""What one more parameter costs: the data cannot choose between families that are closer."""
_ABRUPT_RATIO, _ENOUGH_FOR_ABRUPT = 0.3, 40
"""Log losses stop abruptly if their lowest tenth spans less than this share of the next four tenths.

A lognormal's share is about 0.7 with this many losses, and grows with more.
"""


def fit_cell(method: Method, cell: Cell) -> CellFit:
    bare = CellFit(cell, len(cell.amounts) / method.period.years)
    rng = np.random.default_rng([method.seed, zlib.crc32(cell.name.encode())])
    try:
        if len(np.unique(cell.amounts)) < FEWEST_LOSSES:
            raise NoFit(
                f"too few losses: {len(np.unique(cell.amounts))} different sizes, where a fit needs {FEWEST_LOSSES}"
            )
        fit = (fit_spliced if method.severity == "spliced" else fit_families)(method, bare, rng)
    except NoFit as problem:
        return replace(bare, problem=str(problem))
    if method.block_maxima:
        maxima = tails.block_maxima(cell.amounts, cell.days, method.period, method.block_maxima)
        fit = replace(fit, details={**fit.details, "block_maxima": maxima})
    return replace(fit, warnings=[*fit.warnings, *(Notice(doubt, "fit") for doubt in _doubts(method, fit))])


def _is_light(severity: Mapping[str, Any]) -> bool:
    """Whether the tail dies away at least as fast as an exponential's."""
    if severity["dist"] == "weibull":
        return bool(severity["shape"] >= 1)
    return severity["dist"] in ("exponential", "gamma") or (severity["dist"] == "gpd" and severity["shape"] <= 0)


def _doubts(method: Method, fit: CellFit) -> Iterator[str]:
    details = fit.details
    if details["below_threshold"] > 0.5 and not method.above_threshold:
        yield (
            f"the fit puts {digits.chance(details['below_threshold'])} of all losses below the threshold, where there "
            "is no data. "
            "--above-threshold models the recorded losses alone."
        )
    if details["mean"] == np.inf:
        other = ", or --above-threshold" if fit.cell.thresholds.any() and not method.above_threshold else ""
        yield (
            "the fitted severity has an infinite mean, so only its VaR can be used. Compare another family, such as "
            f"--severity lognormal{other}."
        )
    worst = np.bincount(method.period.year_of(fit.cell.days), fit.cell.amounts).max()
    if not method.period.pooled and worst > details["var"] and method.period.years * (1 - method.level) < _RARE_BREACH:
        yield (
            f"its worst recorded year cost {digits.number(worst)}, which is above the fitted VaR of "
            f"{digits.number(details['var'])}. The fit may understate the tail: try --tail-from."
        )
    if method.frequency == "negbinomial" and fit.node["frequency"]["dist"] == "poisson":
        yield "the yearly counts are too few or too even for a negative binomial, so the frequency is a Poisson."
    p_value = details["families"][fit.node["severity"]["dist"]]["ad_p"]
    if p_value is not None and p_value < _REJECTING_P:
        yield (
            f"the data rejects this severity (Anderson-Darling p = {p_value:.3f}). Look at the QQ plot, "
            f"and try another."
        )
    tried = [family for family in details["families"].values() if family["converged"]]
    rivals = [family["var"] for family in tried if family["aic"] < min(other["aic"] for other in tried) + _LIKE_AIC]
    if max(rivals) > 2 * details["var"]:
        yield (
            f"another family fits about as well, and gives a VaR of {digits.number(max(rivals))}. The "
            f"data cannot settle the tail."
        )
    if not method.severity and len(fit.cell.amounts) < _ENOUGH_FOR_LIGHT_TAIL and _is_light(fit.node["severity"]):
        rival = details["families"]["lognormal"]
        figure = f", whose VaR is {digits.number(rival['var'])}" if rival["converged"] else ""
        yield (
            f"the {fit.node['severity']['dist']} has a light tail, and {len(fit.cell.amounts)} losses are too few to "
            f"rule out a heavy one. Its VaR of {digits.number(details['var'])} may be far too low. Compare --severity "
            f"lognormal{figure}."
        )
    lowest, tenth, median = np.log(np.quantile(fit.cell.amounts, [0, 0.1, 0.5]))
    if (
        not fit.cell.thresholds.any()
        and method.severity != "spliced"
        and len(fit.cell.amounts) >= _ENOUGH_FOR_ABRUPT
        and tenth - lowest < _ABRUPT_RATIO * (median - tenth)
    ):
        yield (
            f"losses stop abruptly at {digits.number(np.exp(lowest))}. If smaller ones go unrecorded, give --threshold."
        )
