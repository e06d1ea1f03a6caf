"""How often `fit` holds a known truth in its ranges, on seeded registers of ten years.

For other registers: python -m benchmarks.fit_study SEED [REPEATS]
"""

import itertools
import sys
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import causalrisk as cr

YEARS, SIZES, REPEATS = 10, (50, 200, 2000), 10
UNRECORDED = 0.5
"""The share of losses below the threshold, where there is one."""
CELLS = 8
"""In a register whose total is tried."""


def lognormal(mu, sigma):
    return {"dist": "lognormal", "mu": mu, "sigma": sigma}


def draw_mixture(count, rng):
    return np.where(rng.random(count) < 0.1, rng.lognormal(12, 1.5, count), rng.lognormal(9, 1, count))


# Each is a severity, its parameters as `fit` names them, and a way to draw from it that is not ours.
TRUTHS = {
    "lognormal": (lognormal(9, 2), {"mu": 9, "sigma": 2}, lambda count, rng: rng.lognormal(9, 2, count)),
    "gpd": (
        {"dist": "gpd", "shape": 0.6, "scale": 1e4},
        {"shape": 0.6, "scale": 1e4},
        lambda count, rng: stats.genpareto.rvs(0.6, 0, 1e4, count, random_state=rng),
    ),
    "weibull": (
        {"dist": "weibull", "shape": 0.5, "scale": 2e4},
        {"shape": 0.5, "scale": 2e4},
        lambda count, rng: 2e4 * rng.weibull(0.5, count),
    ),
    "mixture": (
        {"dist": "mixture", "parts": [{"p": 0.9, "amount": lognormal(9, 1)}, {"p": 0.1, "amount": lognormal(12, 1.5)}]},
        {"mu_1": 9, "sigma_1": 1, "mu_2": 12, "sigma_2": 1.5, "p_2": 0.1},
        draw_mixture,
    ),
}


class Trial(NamedTuple):
    truth: str
    size: int
    cut: bool
    covered: bool
    width: float
    """The range's upper end over its lower."""
    far_out: bool
    warned: bool
    intervals: tuple[bool, ...] = ()
    """Whether each parameter's interval holds it, the rate's first, when the true family is named."""


def true_var(name, rate):
    model = cr.Model(losses={"loss": {"frequency": {"dist": "poisson", "rate": rate}, "severity": TRUTHS[name][0]}})
    return cr.assess(model).losses["loss"].var(0.999)


def register(name, rate, rng):
    count = rng.poisson(rate * YEARS)
    return pd.DataFrame({"year": 2010 + rng.integers(YEARS, size=count), "amount": TRUTHS[name][2](count, rng)})


def verdict(result, var):
    low, high = result.total["var_range"][0], result.total["var_range"][1] or np.inf
    warned = any(warning.kind == "fit" for warning in result.warnings)
    return low <= var <= high, high / low, not var / 2 <= result.total["var"] <= 2 * var, warned


def trials(seed, repeats):
    for number, (name, size, cut) in enumerate(itertools.product(TRUTHS, SIZES, (False, True))):
        rate = size / YEARS / (1 - UNRECORDED * cut)
        threshold = float(np.quantile(TRUTHS[name][2](100_000, np.random.default_rng(0)), UNRECORDED)) if cut else None
        var, options = true_var(name, rate), {"threshold": threshold, "period": f"2010:{2009 + YEARS}"}
        for repeat in range(repeats):
            frame = register(name, rate, np.random.default_rng([seed, number, repeat]))
            found = cr.fit(frame, severity=name, **options).cells["all"].details.get("parameters")
            truths = {"rate": rate, **TRUTHS[name][1]} if found else {}
            held = tuple(found[key]["low"] <= value <= found[key]["high"] for key, value in truths.items())
            # No bootstrap: it changes neither the choice nor the range, and could only add a warning.
            yield Trial(name, size, cut, *verdict(cr.fit(frame, bootstrap=0, **options), var), held)


def total_trials(seed, repeats):
    """Like cells, so that their total is one loss with the sum of their rates."""
    for (number, name), repeat in itertools.product(enumerate(TRUTHS), range(max(repeats // 3, 1))):
        rng = np.random.default_rng([seed, 100 + number, repeat])
        frame = pd.concat([register(name, 20, rng).assign(line=f"line {cell}") for cell in range(CELLS)])
        result = cr.fit(frame, by="line", bootstrap=0, settings=cr.Settings(workers=1))
        yield Trial(name, 200, False, *verdict(result, true_var(name, 20 * CELLS)))


def range_row(work, some, target=None):
    covered, widths = np.mean([trial.covered for trial in some]), np.array([trial.width for trial in some])
    spread = f"high / low: median {np.median(widths):.3g}, over 100 in {(widths > 100).mean():.0%}"
    wanted = f"{target:.0%}" if target else "-"
    return work, f"{covered:.0%} of {len(some)} covered", "-", spread, wanted, covered >= (target or 0)


def run(seed=0, repeats=REPEATS):
    with warnings.catch_warnings(action="ignore", category=cr.CausalRiskWarning):
        done, totals = list(trials(seed, repeats)), list(total_trials(seed, repeats))
    yield range_row("var_range", done, 0.8)
    for field, words in [("truth", "  {}"), ("size", "  {:,} losses"), ("cut", "  threshold: {}")]:
        for value in dict.fromkeys(getattr(trial, field) for trial in done):
            yield range_row(words.format(value), [trial for trial in done if getattr(trial, field) == value])
    yield range_row(f"var_range of {CELLS} cells' total", totals, 0.8)
    groups = {
        "95% intervals": [held for trial in done for held in trial.intervals],
        **{f"  {name}": [held for trial in done if trial.truth == name for held in trial.intervals] for name in TRUTHS},
        "  rate, with a threshold": [held for trial in done if trial.cut for held in trial.intervals[:1]],
    }
    for work, held in groups.items():
        yield work, f"{np.mean(held):.0%} of {len(held)} covered", "-", "-", "88%", np.mean(held) >= 0.88
    far = [trial for trial in done + totals if trial.far_out]
    silent = sum(not (trial.covered or trial.warned) for trial in far)
    seen = f"{len(far)} of {len(done + totals)} are out by 2; {np.mean([t.warned for t in done]):.0%} of fits warn"
    yield "out by 2, uncovered, unwarned", f"{silent} fits", "-", seen, "none", not silent


if __name__ == "__main__":
    for row in run(*map(int, sys.argv[1:])):
        print(*row, sep=" | ")
