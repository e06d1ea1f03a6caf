"""Choosing a cell's severity, and weighing the families that were not chosen."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from causalrisk.calibration.fitting.cell import CellFit, Method, NoFit
from causalrisk.calibration.fitting.cell_families import fit_family, sample_of, with_posterior
from causalrisk.calibration.fitting.cell_spliced import fit_spliced, scored_whole
from causalrisk.calibration.fitting.doubts import REJECTING_P
from causalrisk.calibration.fitting.families import COMPARED
from causalrisk.calibration.fitting.goodness import limiting_p_values
from causalrisk.calibration.fitting.var_range import with_range
from causalrisk.errors import InputError

_LEAST_RECORDED = 1e-3
"""Fits that record less are chosen only for want of another."""
_DOUBTING_P = 0.05
"""If no family passes at this level, more are tried. Trying costs little, as a mixture must still win on its score."""
_FEWEST_FOR_TWO_PARTS = 50
"""With fewer losses, neither a tail nor the second part of a mixture can be told from the rest."""
_FEWEST_FOR_SPLICE = 30
"""Excesses, for a splice to be chosen unasked. With fewer, the error in its shape moves the VaR a hundredfold."""
_SPLICE_SHARES = {"rejected": 0.5, "doubted": 0.2, "mixture": 0.06}
"""Of the weight, for a splice that was tried, by what was chosen instead. The last is just enough to move an end."""


def fit_severity(method: Method, bare: CellFit, rng: Generator) -> CellFit:
    if method.severity == "spliced":
        best = fit_spliced(method, bare, rng)
        return with_range(method, best, {"spliced": best}, {"spliced": 1}, rng)
    sample = sample_of(method, bare.cell)
    names = [method.severity] if method.severity else COMPARED
    tried = {name: fit_family(method, bare, sample, name, rng) for name in names}
    if not (fits := {name: fit for name, fit in tried.items() if fit}):
        raise NoFit(
            f"{f'the {method.severity} fit did not converge' if method.severity else 'no family converged'}. Try "
            "another, or --severity spliced"
        )
    chosen = min(fits, key=lambda name: (_is_last_resort(fits[name], method), _quality(fits[name])["aic"]))
    free = not (method.severity or method.exposure or method.posterior) and len(sample.logs) >= _FEWEST_FOR_TWO_PARTS
    usable = [fit for name, fit in fits.items() if name == chosen or not _is_last_resort(fit, method)]
    if free and all(_p_value(fit) < _DOUBTING_P for fit in usable):
        tried["mixture"] = fit_family(method, bare, sample, "mixture", rng)
        if not np.ptp(bare.cell.thresholds):  # a splice cannot allow for thresholds that differ
            tried["spliced"] = None
            with suppress(NoFit, InputError):
                tried["spliced"] = scored_whole(fit_spliced(method, bare, rng))
        fits = {name: fit for name, fit in tried.items() if fit}
        chosen = _second_choice(method, fits, chosen)
    families = {name: _quality(fit) if fit else {"converged": False} for name, fit in tried.items()}
    best = replace(fits[chosen], details={**fits[chosen].details, "families": families})
    best = with_posterior(method, best, rng) if method.posterior else best
    return with_range(method, best, fits, _weights(fits, chosen), rng)


def _quality(fit: CellFit) -> Any:
    return fit.details["families"][fit.node["severity"]["dist"]]


def _p_value(fit: CellFit) -> float:
    """Of the Anderson-Darling test. It is the large-sample one, so that no choice rests on the bootstrap or seed."""
    assert fit.estimate is not None
    return float(limiting_p_values(fit.estimate)[1])


def _is_last_resort(fit: CellFit, method: Method) -> bool:
    """Whether it rests almost wholly on unseen losses, or claims that losses have a ceiling."""
    unseen = fit.details["below_threshold"] > 1 - _LEAST_RECORDED and not method.above_threshold
    return bool(unseen or fit.node["severity"].get("tail", fit.node["severity"]).get("shape", 0) < 0)


def _second_choice(method: Method, fits: Mapping[str, CellFit], chosen: str) -> str:
    """The mixture if it has the lower BIC, or the lower AIC where the single family is rejected outright.

    If the data rejects the winner of those, a splice whose tail it does not reject.
    """
    mixture, splice = fits.get("mixture"), fits.get("spliced")
    score = "aic" if _p_value(fits[chosen]) < REJECTING_P else "bic"
    if mixture and not _is_last_resort(mixture, method) and _quality(mixture)[score] < _quality(fits[chosen])[score]:
        chosen = "mixture"
    if not splice or _is_last_resort(splice, method) or splice.details["excesses"] < _FEWEST_FOR_SPLICE:
        return chosen
    return "spliced" if _p_value(fits[chosen]) < REJECTING_P <= _p_value(splice) else chosen


def _weights(fits: Mapping[str, CellFit], chosen: str) -> dict[str, float]:
    """Akaike's weights, exp(-AIC / 2), where a family that was passed over weighs no more than the chosen one."""
    if chosen == "spliced":
        return {chosen: 1}
    behind = {name: _quality(fit)["aic"] - _quality(fits[chosen])["aic"] for name, fit in fits.items()}
    weights = {name: float(np.exp(-max(gap, 0) / 2)) for name, gap in behind.items() if name != "spliced"}
    if "spliced" in fits:
        passed = "mixture" if chosen == "mixture" else "doubted"
        share = _SPLICE_SHARES["rejected" if _p_value(fits[chosen]) < REJECTING_P else passed]
        weights["spliced"] = sum(weights.values()) * share / (1 - share)
    return weights
