"""The peer: a reverse stress test by plain vectorised NumPy simulation, to ±1% at 95% confidence.

It is timed on a part of the years that it needs, and scaled: its cost is linear in them.
"""

import numpy as np

import causalrisk as cr
from benchmarks.measure import alone, timed

TAIL = 0.001
TIMED_YEARS = 400_000
BATCH = 20_000

SIZES = {
    "lognormal": lambda rng, n, mu, sigma: np.exp(mu + sigma * rng.standard_normal(n)),
    "weibull": lambda rng, n, shape, scale: scale * rng.standard_exponential(n) ** (1 / shape),
    "gpd": lambda rng, n, shape, scale: scale / shape * np.expm1(shape * rng.standard_exponential(n)),
    "gamma": lambda rng, n, shape, scale: rng.gamma(shape, scale, n),
    "pareto": lambda rng, n, shape, scale: scale * np.exp(rng.standard_exponential(n) / shape),
}


def _amounts(loss, rng, frequency, severity):
    if "probability" in loss:
        return (rng.random(BATCH) < loss["probability"] * frequency) * loss["severity"] * severity
    count, parameters = loss["frequency"], dict(loss["severity"])
    rate = count.get("rate") or rng.gamma(count["size"], count["mean"] / count["size"], BATCH)
    years = np.repeat(np.arange(BATCH), rng.poisson(rate * frequency))
    sizes = SIZES[parameters.pop("dist")](rng, len(years), **parameters)
    if terms := loss.get("insurance"):
        sizes *= severity[years]
        return np.bincount(years, sizes - np.clip(sizes - terms["deductible"], 0, terms["limit"]), BATCH)
    return severity * np.bincount(years, sizes, BATCH)


def simulate_batch(spec, rng):
    states = {}

    def meets(when):
        return np.all([states[n] == spec["drivers"][n]["states"].index(s) for n, s in when.items()], axis=0)

    for name, driver in spec["drivers"].items():
        chances = np.empty((BATCH, len(driver["states"])))
        for case in driver.get("cases", [driver]):
            chances[meets(case["when"]) if "when" in case else slice(None)] = case["p"]
        states[name] = (chances.cumsum(axis=1)[:, :-1] < rng.random((BATCH, 1))).sum(axis=1, dtype=np.int8)
    total = np.zeros(BATCH)
    for loss in spec["losses"].values():
        factors = {"frequency": np.ones(BATCH), "severity": np.ones(BATCH)}
        for effect in loss["effects"]:
            for key in factors.keys() & effect.keys():
                factors[key][meets(effect["when"])] *= effect[key]
        total += _amounts(loss, rng, **factors)
    return total, np.array(list(states.values()))


def _timed_part(bank):
    spec, rng = bank(), np.random.default_rng(0)

    def reverse_stress():
        totals, states = zip(*(simulate_batch(spec, rng) for _ in range(TIMED_YEARS // BATCH)), strict=True)
        var = np.quantile(totals := np.concatenate(totals), 1 - TAIL)
        return var, [np.bincount(row) for row in np.hstack(states)[:, totals > var]]

    seconds, (var, _) = timed(reverse_stress)
    return seconds, var


def _years_needed(bank):
    """For the 99.9% quantile to ±1% at 95% confidence, from the slope of the tail there."""
    total = cr.assess(cr.Model.from_dict(bank()), target="total").losses["total"]
    var = total.var(1 - TAIL)
    chance_in_one_percent = (total.exceedance(0.99 * var) - total.exceedance(1.01 * var)) / 2
    return 1.96**2 * TAIL * (1 - TAIL) / chance_in_one_percent**2


def peer(bank):
    """The seconds, peak memory and years that it needs, and the VaR of the timed part."""
    ((seconds, var), memory), (years, _) = alone(_timed_part, bank), alone(_years_needed, bank)
    return seconds * years / TIMED_YEARS, memory, years, var
