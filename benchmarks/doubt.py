"""The bank's range with a doubt on every loss parameter, against one NumPy simulation to ±1% at the best values.

`python -m benchmarks.doubt DRAWS` checks that range against so many plain draws, each through the whole engine.
"""

import sys

import numpy as np
from scipy.stats import qmc

import causalrisk as cr
from benchmarks import banks
from benchmarks.measure import alone, cost, timed
from benchmarks.simulation import TAIL, peer
from causalrisk.model.doubt import at_values, doubts_of

LEVEL = 1 - TAIL
FASTER, ACCURACY = 10, 0.02


def _doubt(key, best):
    """Illustrative: a rate or a typical size within a factor of 1.5, a spread within 10%, a multiplier within 25%."""
    if key == "mu":
        return {"best": best, "between": [best - 0.4, best + 0.4]}
    factor = {"sigma": 1.1, "shape": 1.1, "frequency": 1.25, "severity": 1.25}.get(key, 1.5)
    return {"best": best, "between": [best / factor, best * factor]}


def doubted_bank():
    spec = banks.first_bank()
    for loss in spec["losses"].values():
        for part in (loss["frequency"], loss["severity"], *loss["effects"]):
            part.update({key: _doubt(key, best) for key, best in part.items() if key not in ("dist", "when")})
    return cr.Model.from_dict(spec)


def _range(levels, seed=0):
    model = doubted_bank()
    seconds, result = timed(cr.assess, model, target="total", levels=levels, settings=cr.Settings(seed=seed, workers=1))
    return seconds, len(doubts_of(model)), result.ranges["total"].levels[LEVEL]


def run():
    peer_seconds, peer_memory, *_ = peer(banks.first_bank)
    for levels, words in (([LEVEL], "99.9%"), ([0.99, LEVEL], "99% and 99.9%")):
        (seconds, doubts, found), memory = alone(_range, levels)
        yield (
            f"range at {words}, {doubts} doubts",
            cost(seconds, memory),
            cost(peer_seconds, peer_memory),
            f"{peer_seconds / seconds:.0f}x, to {found.error:.1%}",
            f"{FASTER}x, to {ACCURACY:.0%}",
            seconds * FASTER <= peer_seconds and found.error <= ACCURACY,
        )


def by_plain_draws(count):
    """The ends, and the mixture's chance beyond our predictive VaR, which should be the level's own."""
    model, found = doubted_bank(), _range([LEVEL])[2]
    doubts = doubts_of(model)
    chances = qmc.Sobol(len(doubts), seed=1).random(count).T
    columns = [doubt.quantile(u) for doubt, u in zip(doubts.values(), chances, strict=True)]
    figures = []
    for values in np.transpose(columns):
        drawn = at_values(model, dict(zip(doubts, values, strict=True)))
        total = cr.assess(drawn, target="total", levels=LEVEL).losses["total"]
        figures.append((total.var(LEVEL), total.exceedance(found.predictive)))
    vars_, tails = np.transpose(figures)
    return found, np.quantile(vars_, [0.05, 0.95]), tails.mean()


if __name__ == "__main__":
    print(*by_plain_draws(int(sys.argv[1])), sep="\n")
