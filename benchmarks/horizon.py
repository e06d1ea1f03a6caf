"""The worked case with its loops over 3, 10 and 30 years, against a plain NumPy simulation of the same years to ±1%.

The peer steps through the years with the drivers' tables. It is timed on a part of the paths that it needs, and scaled.
"""

import statistics

import numpy as np

import causalrisk as cr
from benchmarks.measure import alone, cost, timed
from benchmarks.simulation import TAIL
from causalrisk.formats.shipped import DEMO_MODEL
from causalrisk.model.doubt import at_best

HORIZONS = (3, 10, 30)
TIMED_PATHS, BATCH = 100_000, 10_000
SLACK = 1.5
"""A year of a longer horizon may cost so many times one of the shortest, and still count as in proportion."""


def worked_case():
    """At its best values, since the peer gives no range."""
    return at_best(cr.load(DEMO_MODEL))


def _exact(years):
    model = worked_case()
    cr.assess(cr.Model(losses={"first": {"once_in_years": 2, "severity": {"mean": 1, "sd": 2}}}))  # the imports
    seconds, result = timed(lambda: cr.assess(model.with_horizon(years), target="total", levels=1 - TAIL))
    total = result.losses["total"]
    var = total.var(1 - TAIL)
    chance_in_one_percent = (total.exceedance(0.99 * var) - total.exceedance(1.01 * var)) / 2
    return seconds, var, 1.96**2 * TAIL * (1 - TAIL) / chance_in_one_percent**2, result.method


def _batch(model, tables, years, rng):
    def draw(name):
        row = np.zeros(BATCH, dtype=int)
        for parent in model.drivers[name].parents:
            row = row * len(model.drivers[parent].states) + states[parent]
        return (tables[name][row] < rng.random((BATCH, 1))).sum(axis=1)

    def meets(when):
        return np.all([np.isin(model.drivers[n].states, list(s))[states[n]] for n, s in when.items()], axis=0)

    states, total = {}, np.zeros(BATCH)
    starts = [name for name in model.drivers if name.endswith("@last")]
    for name in starts:
        states[name] = draw(name)
    for _ in range(years):
        states = {name: states[name] for name in starts}
        while ready := [n for n, d in model.drivers.items() if n not in states and states.keys() >= set(d.parents)]:
            states |= {name: draw(name) for name in ready}
        for loss in model.losses.values():
            (case,), frequency, severity = loss.cases, np.ones(BATCH), np.ones(BATCH)
            for effect in loss.effects:
                met = meets(effect.when)
                frequency[met] *= effect.then.frequency
                severity[met] *= effect.then.severity
            paths = np.repeat(np.arange(BATCH), rng.poisson(case.then.count.expected() * frequency))
            total += severity * np.bincount(paths, case.then.severity.sample(rng, len(paths)), BATCH)
        states |= {name: states[name.removesuffix("@last")] for name in starts}
    return total


def _simulated(years):
    model, rng = worked_case(), np.random.default_rng(0)
    tables = {name: model.table(name).to_numpy().cumsum(axis=1)[:, :-1] for name in model.drivers}
    seconds, totals = timed(lambda: [_batch(model, tables, years, rng) for _ in range(TIMED_PATHS // BATCH)])
    return seconds, np.quantile(np.concatenate(totals), 1 - TAIL)


def run():
    shortest = None
    for years in HORIZONS:
        runs = [alone(_exact, years) for _ in range(3)]
        (_, var, paths, method), memory = runs[0]
        seconds = statistics.median(found[0] for found, _ in runs)
        (peer_seconds, peer_var), peer_memory = alone(_simulated, years)
        peer_seconds *= paths / TIMED_PATHS
        shortest = shortest or seconds / years
        yield (
            f"{years} years: VaR {var:.4g}, simulated {peer_var:.4g}",
            cost(seconds, memory),
            f"{cost(peer_seconds, peer_memory)}, {paths:,.0f} paths",
            f"{peer_seconds / seconds:.0f}x, {cost(seconds / years)} a year",
            f"exact, {cost(SLACK * shortest)} a year",
            method == "exact" and seconds / years <= SLACK * shortest,
        )
