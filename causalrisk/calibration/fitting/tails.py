"""Extreme value methods: peaks over a threshold, block maxima, and the diagnostics for choosing a threshold."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from causalrisk.arrays import DateArray, FloatArray
from causalrisk.calibration.fitting.families import FAMILIES
from causalrisk.calibration.fitting.severity import Estimate, Sample, estimate
from causalrisk.calibration.register.period import Period

FEWEST_EXCESSES = 10
"""With fewer, a tail's shape has a standard error (1 + shape) / sqrt(n) as large as a usual shape."""
BLOCKS = {"year": 12, "quarter": 3, "month": 1}
"""The months in each."""
_MOST_SIZES = 1000
"""Keeps a model file small. Group means keep the body's mean."""


def fit_excesses(amounts: FloatArray, start: float) -> Estimate:
    """A generalised Pareto for the excesses strictly over `start`."""
    logs = np.log(amounts[amounts > start] - start)
    return estimate(FAMILIES["gpd"], Sample(logs, np.full(len(logs), -np.inf)))


def empirical_body(amounts: FloatArray) -> dict[str, Any]:
    """The sizes themselves, or, past a thousand, the means of that many groups."""
    if len(amounts) <= _MOST_SIZES:
        return {"dist": "empirical", "sizes": np.sort(amounts).tolist()}
    running = np.concatenate([[0], np.cumsum(np.sort(amounts))])
    sums = np.diff(np.interp(np.linspace(0, len(amounts), _MOST_SIZES + 1), np.arange(len(running)), running))
    sizes = [float(f"{size:.7g}") for size in sums * _MOST_SIZES / len(amounts)]
    return {"dist": "empirical", "sizes": np.clip(sizes, amounts.min(), amounts.max()).tolist()}


def _starts(amounts: FloatArray, count: int, fewest: int) -> FloatArray:
    ranks = np.geomspace(len(amounts), min(fewest + 1, len(amounts)), count).astype(int)
    return np.unique(np.sort(amounts)[-ranks])


def mean_excesses(amounts: FloatArray) -> Iterator[tuple[float, float]]:
    for start in _starts(amounts, 150, 3):
        if (amounts > start).any():
            yield start, float((amounts[amounts > start] - start).mean())


def shape_stability(amounts: FloatArray) -> Iterator[tuple[float, float, float]]:
    """The tail's shape and its standard error, for ever higher thresholds."""
    for start in _starts(amounts, 20, 2 * FEWEST_EXCESSES):
        if (amounts > start).sum() >= FEWEST_EXCESSES and (fit := fit_excesses(amounts, start)).converged:
            yield start, float(fit.theta[0]), float(np.sqrt(fit.covariance[0, 0]))


def block_maxima(amounts: FloatArray, days: DateArray, period: Period, block: str) -> dict[str, Any]:
    """A generalised extreme value fit to each block's largest loss, and the loss passed once in so many years."""
    from scipy.stats import genextreme

    blocks, which = np.unique(days.astype("datetime64[M]").astype(int) // BLOCKS[block], return_inverse=True)
    maxima = np.zeros(len(blocks))
    np.maximum.at(maxima, which, amounts)
    if len(np.unique(maxima)) < FEWEST_EXCESSES:
        return {
            "block": block,
            "blocks": len(maxima),
            "problem": f"only {len(maxima)} {block}s have a loss; {FEWEST_EXCESSES} are needed",
        }
    unit = float(np.median(maxima))
    with np.errstate(all="ignore"):
        c, location, scale = genextreme.fit(maxima / unit, -0.2, loc=0.8, scale=0.5)
    filled = min(len(maxima) * BLOCKS[block] / 12 / period.years, 1)
    # A block passes the level with chance 1 - (1 - 1 / years)^(months / 12). Only the `filled` share have a loss.
    chances = {years: -np.expm1(np.log1p(-1 / years) * BLOCKS[block] / 12) / filled for years in (10, 100, 1000)}
    levels = {
        years: float(unit * genextreme.isf(min(chance, 0.999), c, location, scale)) for years, chance in chances.items()
    }
    fitted = {"shape": float(-c), "location": float(unit * location), "scale": float(unit * scale)}
    return {"block": block, "blocks": len(maxima), **fitted, "once_in_years": levels}
