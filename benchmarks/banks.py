"""The banks that are measured, as specifications. All their numbers are illustrative."""

import numpy as np
import yaml

from benchmarks.measure import MODELS


def first_bank(name="bank"):
    """44 drivers and 56 Poisson-lognormal cells."""
    return yaml.safe_load((MODELS / f"{name}.yaml").read_text())


def tenfold_bank():
    return first_bank("bank_x10")


def _driver(rng, parents=()):
    """Each poor parent moves the chances further towards poor."""
    driver = {"states": ["poor", "fair", "good"], "adverse": ["poor"], "cases": []}
    for states in np.ndindex(*[3] * len(parents)):
        weights = np.exp(
            np.array([-1, 0, 1]) * (0.4 + 0.8 * (sum(states) - len(parents)) + rng.normal(0, 0.1)) + [0, 1, 0]
        )
        chances = np.round(weights / weights.sum(), 3)
        when = {"when": {p: driver["states"][s] for p, s in zip(parents, states, strict=True)}} if parents else {}
        driver["cases"].append(
            {**when, "p": [float(chances[0]), round(1 - float(chances[0] + chances[2]), 3), float(chances[2])]}
        )
    return driver


def _cell(rng, kind, line):
    scale, mean = float(f"{10 ** rng.uniform(-1.7, -0.7):.2g}"), float(f"{10 ** rng.uniform(0, 1.7):.2g}")
    severity = [
        {"dist": "weibull", "shape": round(rng.uniform(0.35, 0.7), 2), "scale": scale},
        {"dist": "gpd", "shape": round(rng.uniform(0.3, 0.6), 2), "scale": scale},
        {"dist": "gamma", "shape": round(rng.uniform(0.3, 2), 2), "scale": 3 * scale},
        {"dist": "pareto", "shape": round(rng.uniform(1.6, 2.2), 2), "scale": scale},
    ][kind % 4]
    effects = [
        {"when": {f"{line} staff": "poor"}, "frequency": round(rng.uniform(1.3, 2.5), 2)},
        {"when": {f"{line} controls": "poor"}, "severity": round(rng.uniform(1.2, 2), 2)},
    ]
    frequency = {"dist": "negbinomial", "mean": mean, "size": int(rng.integers(2, 12))}
    cover = {"insurance": {"deductible": 1, "limit": 20}} if kind == 1 else {}
    return {"frequency": frequency, "severity": severity, "effects": effects, **cover}


def second_bank(lines=10):
    """Five losses to a line: four with negative binomial counts and other families, one insured, and a fixed fine."""
    rng = np.random.default_rng(0)
    drivers = {"budget": _driver(rng)}
    drivers |= {name: _driver(rng, ["budget"]) for name in ("hiring", "platform")}
    losses = {}
    for line in (f"line {number + 1}" for number in range(lines)):
        drivers[f"{line} staff"] = _driver(rng, ["hiring"])
        drivers[f"{line} controls"] = _driver(rng, [f"{line} staff", "platform"])
        drivers[f"{line} audit"] = _driver(rng, [f"{line} controls"])
        losses |= {f"{line} cell {kind + 1}": _cell(rng, kind, line) for kind in range(4)}
        effects = [{"when": {f"{line} controls": "poor"}, "frequency": 3}]
        losses[f"{line} fine"] = {"probability": 0.004, "severity": int(rng.integers(10, 90)), "effects": effects}
    appetite = {"board": {"above": 35 * lines, "once_in_years": 100}}
    return {"title": "A second bank", "unit": "EUR m", "drivers": drivers, "losses": losses, "appetite": appetite}


def five_hundred_losses():
    return second_bank(100)
