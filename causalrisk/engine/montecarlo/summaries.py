"""What a worker returns of a batch of years. Each summary adds up across batches."""

import math
from collections.abc import Sequence

import numpy as np

from causalrisk.engine.dependence import insured_beside_annual_terms, without_exact_mean
from causalrisk.engine.montecarlo.accumulator import Summary
from causalrisk.engine.montecarlo.sketch import Sketch
from causalrisk.engine.montecarlo.years import Years


def count_states(years: Years) -> Summary:
    """Under None, the sums of weight, of squared weight and of years. For a driver, the weight in each state."""
    kept = np.flatnonzero(years.weights)
    weights = years.weights[kept]
    summary: Summary = {None: np.array([weights.sum(), (weights**2).sum(), len(years.weights) + years.dropped])}
    for name, values in years.values.items():
        if driver := years.model.drivers.get(name):
            summary[name] = np.bincount(values[kept], weights, len(driver.states)).astype(float)
            summary[name, "squares"] = np.bincount(values[kept], weights**2, len(driver.states)).astype(float)
        else:
            summary[name] = np.array([(weights * values[kept]).sum(), name in years.unbounded])
    return summary


def effective_sample_size(counts: Summary) -> float:
    """(sum of w)^2 / sum of w^2: how many unweighted years the weighted ones are worth (Kish)."""
    weight, squares = counts[None][:2]
    return float(weight**2 / squares) if squares else 0.0


def count_events(years: Years) -> Summary:
    sums = {
        n: np.array([(years.weights * counts).sum(), (years.weights * years.values[n]).sum(), n in years.unbounded])
        for n, counts in years.events.items()
    }
    return {None: years.weights.sum(), **sums}


def count_combinations(drivers: Sequence[str], shape: Sequence[int], years: Years) -> Summary:
    combinations = np.ravel_multi_index([years.values[name] for name in drivers], shape)
    return {None: np.bincount(combinations, years.weights, math.prod(shape))}


def sketch_above(target: str, origin: float, years: Years) -> Summary:
    kept = (years.weights > 0) & (years.values[target] > origin)
    return {None: Sketch.of(years.values[target][kept] - origin, years.weights[kept])}


def sketch_targets(targets: Sequence[str], years: Years) -> Summary:
    """A sketch of each target, and the moments of each loss whose mean only simulation can tell."""
    kept = years.weights > 0
    summary: Summary = {name: Sketch.of(years.values[name][kept], years.weights[kept]) for name in targets}
    for loss in without_exact_mean(years.model) | insured_beside_annual_terms(years.model):
        weights, amounts, gross = years.weights, years.values[loss], years.gross[loss]
        weighted = weights * gross
        sums = (weights, weights * amounts, weighted, weighted * gross, weighted * amounts)
        summary[loss, "moments"] = np.array([*map(np.sum, sums), loss in years.unbounded])
    return summary | {(name, "unbounded"): int(name in years.unbounded) for name in targets}
