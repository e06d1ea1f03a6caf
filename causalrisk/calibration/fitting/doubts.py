"""The doubts that a fit raises."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from causalrisk.arrays import DateArray, FloatArray
from causalrisk.calibration.fitting.cell import CellFit, Method
from causalrisk.calibration.fitting.families import FAMILIES
from causalrisk.calibration.fitting.goodness import limiting_p_values
from causalrisk.calibration.fitting.severity import Sample, estimate
from causalrisk.calibration.register.threshold import likely_threshold
from causalrisk.results import digits

_ENOUGH_FOR_LIGHT_TAIL = 100
"""A smaller sample from a heavy tail often holds no large loss, and so looks light."""
_RARE_BREACH = 0.05
"""A recorded year above the VaR counts against the fit if fewer than this many were to be expected."""
REJECTING_P = 0.01
"""Stricter than 5%, as a register has many cells to test."""
_ENOUGH_FOR_LIMIT = 50
"""With no bootstrap, the large-sample test can still reject a fit to this many losses."""
_LIKE_AIC = 4
"""What two more parameters cost. A family that is closer has over an eighth of the chosen one's likelihood."""
_ABRUPT_RATIO, _ENOUGH_FOR_ABRUPT = 0.3, 40
"""Log losses stop abruptly if their lowest tenth spans less than this share of the next four tenths.

A lognormal's share is about 0.7 with this many losses, and grows with more.
"""
_LOWEST, _LEVEL_MEAN = 100, 0.65
"""The logarithms of the lowest losses are about level if their mean lies below this share of their span.

Level ones have 0.5, and those in a tail that dies away 0.7 to 0.85.
"""
_SHORTEST_RUN, _LEVEL_RUNS = 50, 0.65
"""Two runs of this many losses are level if the second spans this share of the first. In a tail it is about 0.35."""
_CUT_GAIN = 6
"""In log-likelihood, from a cut at the smallest loss. With no cut, the gain is about an exponential of mean 1."""


def _is_light(severity: Mapping[str, Any]) -> bool:
    """Whether the tail dies away at least as fast as an exponential's."""
    if severity["dist"] == "weibull":
        return bool(severity["shape"] >= 1)
    return severity["dist"] in ("exponential", "gamma") or (severity["dist"] == "gpd" and severity["shape"] <= 0)


def cell_doubts(method: Method, fit: CellFit) -> Iterator[str]:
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
    if breach := breached_year(method, fit.cell.days, fit.cell.amounts, details["var"]):
        yield (
            f"its worst recorded year cost {digits.number(breach[1])} ({breach[0]}), which is above the fitted VaR of "
            f"{digits.number(details['var'])}. The fit may understate the tail: try --tail-from."
        )
    if method.frequency == "negbinomial" and fit.node["frequency"]["dist"] == "poisson":
        yield "the yearly counts are too few or too even for a negative binomial, so the frequency is a Poisson."
    name = fit.node["severity"]["dist"]
    p_value = details["families"][name]["ad_p"]
    if p_value is None and fit.estimate and len(fit.estimate.sample.logs) >= _ENOUGH_FOR_LIMIT:
        p_value = limiting_p_values(fit.estimate)[1]
    if p_value is not None and p_value < REJECTING_P:
        yield (
            f"the data rejects this severity (Anderson-Darling p = {p_value:.3f}). Look at the QQ plot, and try "
            "another."
        )
    if not method.severity and name in ("mixture", "spliced"):
        recorded = " It models the recorded losses alone." * bool(name == "spliced" and fit.cell.thresholds.any())
        kind = "a mixture of two lognormals" if name == "mixture" else "the losses themselves, with a fitted tail"
        yield (
            f"no single family fits, so the severity is {kind}.{recorded} If the losses are of several kinds, "
            "--by can part them."
        )
    yield from _rivals(details, name)
    if not method.severity and len(fit.cell.amounts) < _ENOUGH_FOR_LIGHT_TAIL and _is_light(fit.node["severity"]):
        rival = details["families"]["lognormal"]
        figure = f", whose VaR is {digits.number(rival['var'])}" if rival["converged"] else ""
        yield (
            f"the {fit.node['severity']['dist']} has a light tail, and {len(fit.cell.amounts)} losses are too few to "
            f"rule out a heavy one. Its VaR of {digits.number(details['var'])} may be far too low. Compare --severity "
            f"lognormal{figure}."
        )


def _rivals(details: Mapping[str, Any], chosen: str) -> Iterator[str]:
    """The families that fit about as well, and whose VaR is furthest below and above. A splice has no like AIC."""
    families, var = details["families"], details["var"]
    like = {
        name: family["var"]
        for name, family in families.items()
        if family["converged"]
        and "spliced" not in (name, chosen)
        and family["aic"] < families[chosen]["aic"] + _LIKE_AIC
    }
    ends = [pick(like, key=like.__getitem__) for pick in (min, max)] if like else []
    if far := [f"{digits.number(like[name])} ({name})" for name in ends if not var / 2 <= like[name] <= 2 * var]:
        which = (
            "another family fits about as well, and gives"
            if len(far) == 1
            else "other families fit about as well, and give"
        )
        yield f"{which} a VaR of {' or '.join(far)}. The data cannot settle the tail."


def breached_year(method: Method, days: DateArray, amounts: FloatArray, var: float) -> tuple[int, float] | None:
    """The worst recorded year and its cost, if it passes a VaR that so few years should not."""
    costs = np.bincount(method.period.year_of(days), amounts)
    if method.period.pooled or costs.max() <= var or method.period.years * (1 - method.level) >= _RARE_BREACH:
        return None
    return method.period.first.year + int(costs.argmax()), float(costs.max())


def abrupt_start(amounts: FloatArray, thresholds: FloatArray, divided_by: float) -> list[str]:
    """A warning in the register's own unit, if the losses look cut off above any threshold that was stated."""
    if len(amounts) < _ENOUGH_FOR_ABRUPT or np.ptp(thresholds):
        return []
    logs, stated = np.sort(np.log(amounts)), float(thresholds[0])
    lowest, tenth, median = np.quantile(logs, [0, 0.1, 0.5])
    plain = not stated and tenth - lowest < _ABRUPT_RATIO * (median - tenth)
    cut = lowest if plain or _is_cut(logs, np.log(stated) if stated else -np.inf) else _step(logs)
    if cut is None:
        return []
    unit = " in the register's own unit" * (divided_by != 1)
    kept = np.sort(amounts)[logs >= cut] * divided_by
    return [
        f"losses stop abruptly at {digits.number(kept[0])}{unit}. If "
        f"smaller ones go unrecorded, give --threshold {likely_threshold(kept, stated * divided_by)}, or the VaR may "
        "be far out."
    ]


def _step(logs: FloatArray) -> float | None:
    """Where the sorted logarithms start in earnest, if a few stray ones lie below that.

    A run of losses must be ten times as dense as the like span below it, and the next run not much denser again.
    """
    run = min(len(logs) // 20, 4 * _SHORTEST_RUN)
    if run < _SHORTEST_RUN:
        return None
    starts, middles, ends = (logs[step * run : step * run + len(logs) // 20] for step in range(3))
    below = logs.searchsorted(starts) - logs.searchsorted(2 * starts - middles)
    steps = (
        (starts > logs[0])
        & (10 * below <= run)
        & (middles > starts)
        & (ends - middles > _LEVEL_RUNS * (middles - starts))
    )
    return float(starts[steps][np.argmin((middles - starts)[steps])]) if steps.any() else None


def _is_cut(logs: FloatArray, stated: float) -> bool:
    """Whether the lowest of the sorted logarithms do not thin out, and a lognormal fits far better for a cut there."""
    lowest = logs[: min(len(logs) // 4, _LOWEST)] - logs[0]
    if lowest.mean() > _LEVEL_MEAN * lowest[-1]:
        return False
    family = FAMILIES["lognormal"]
    samples = (Sample(logs, np.full(len(logs), low)).condensed() for low in (stated, logs[0]))
    whole, cut = (sample.negative_log_likelihood(family, estimate(family, sample).theta) for sample in samples)
    return bool(whole - cut > _CUT_GAIN)
