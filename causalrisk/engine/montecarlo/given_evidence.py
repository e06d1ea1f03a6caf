"""Drawing the findings' causes given the findings, so that a rare cause which they point to is not missed.

Its table is enumerated from the model as written, and owes nothing to the exact engine. Where it would be too large, or
would hold a quantity or a ranked driver, the years are weighted by the findings instead.
"""

import math
from collections.abc import Mapping

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.cache import cached
from causalrisk.engine.montecarlo.years import Years, chances_of, is_ranked, pick_states
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Likelihood
from causalrisk.model.model import causes_of, in_causal_order

_MOST_COMBINATIONS = 2**18
"""Enumerating these costs about as much as one batch of years."""

Tables = Mapping[str, FloatArray]
"""For each driver, the joint chance of the findings, the states of the drivers before it (rows) and its own."""


@cached
def tables_given_evidence(model: Model, evidence: Evidence) -> Tables:
    causes = causes_of(model, [finding.name for finding in evidence.given if isinstance(finding, Likelihood)])
    if not causes <= model.drivers.keys() or any(is_ranked(model.drivers[name]) for name in causes):
        return {}
    sizes = {name: len(model.drivers[name].states) for name in in_causal_order(model) if name in causes}
    if (count := math.prod(sizes.values())) > _MOST_COMBINATIONS:
        return {}
    every, rows, later = Years(model, np.random.default_rng(0), np.ones(count)), np.arange(count), count
    shapes = {}
    for name, size in sizes.items():
        later //= size
        every.values[name], shapes[name] = (rows // later % size).astype(np.int16), (-1, size, later)
        chances, which = chances_of(model.drivers[name], evidence, every)
        every.weights *= chances[which, every.values[name]]
    return {name: every.weights.reshape(shape).sum(axis=2) for name, shape in shapes.items()}


def draw_given_evidence(name: str, tables: Tables, years: Years) -> IntArray:
    """The states of one of the tables' drivers. The first gives each year the chance of the findings as its weight."""
    rows, earlier = np.zeros(len(years.weights), dtype=np.intp), list(tables)[: list(tables).index(name)]
    for other in earlier:
        rows = rows * tables[other].shape[1] + years.values[other]
    if not earlier:
        years.weights *= tables[name].sum()
    return pick_states(tables[name], rows, years)
