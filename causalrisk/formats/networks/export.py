"""A model as plain tables, with a warning for all that they cannot hold."""

import itertools
import math

import numpy as np

from causalrisk.engine import DEFAULT, Situation, full_table, infer
from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_of
from causalrisk.model.evidence import Evidence, Imposed, only
from causalrisk.model.model import causes_of, cautions, in_causal_order, linked_nodes
from causalrisk.model.tables import DriverTable

_MOST_BINS = 200
_MOST_ROWS = 5000
"""Each row of a binned loss costs one run of the engine."""
_LAST_BIN = 1e-4
"""The chance of the top bin: a tenth of the tail beyond 99.9%, so that this level falls inside the edges."""


def tables_of(model: Model, loss_bins: int | None) -> list[DriverTable]:
    """Each table after those of its parents."""
    if loss_bins is not None and not 2 <= loss_bins <= _MOST_BINS:
        raise InputError(f"cannot cut a loss into {loss_bins} bins. Give from 2 to {_MOST_BINS}.")
    nodes, tables = linked_nodes(model), {}
    for name in in_causal_order(model):
        if name in model.drivers and all(parent in tables for parent in nodes[name].parents):
            tables[name] = full_table(model, name)
    behind = [name for name in model.drivers if name not in tables]
    binned = [name for name in model.losses if loss_bins and causes_of(model, [name]).isdisjoint(behind)]
    if loss_bins:
        base = infer(model, Evidence(), DEFAULT)
        tables |= {name: _binned(base, name, loss_bins) for name in binned}
        _warn_of_bins(base, binned)
    if not tables:
        raise InputError("the model has no driver that a table can hold. Export its losses with --loss-bins 20.")
    _warn_of_the_rest(model, tables, behind)
    return list(tables.values())


def _warn_of_bins(base: Situation, binned: list[str]) -> None:
    for message in dict.fromkeys(base.record.warnings):
        warn(message)
    if binned:
        tied = ", and losses lose the dependence that quantities give them" if base.model.quantities else ""
        warn(Notice(f"the losses are binned, which is too coarse to set capital by{tied}.", "accuracy"))


def _warn_of_the_rest(model: Model, tables: dict[str, DriverTable], behind: list[str]) -> None:
    lost = {
        "the drivers that depend on quantities": behind,
        "the quantities": list(model.quantities),
        "the losses (--loss-bins writes them as binned nodes)": [name for name in model.losses if name not in tables],
        "the totals": list(model.totals),
        "the shocks": list(model.shocks),
        "the policies": list(model.policies),
        "the scenarios": list(model.scenarios),
        "the appetite": list(model.appetite),
        "the actions": list(model.actions),
        "the beliefs": list(model.beliefs),
        "the doubts, and keep only the best values of": list(doubts_of(model)),
        "the notes on": [name for name, node in model.drivers.items() if node.note],
    }
    for what, names in lost.items():
        if names:
            warn(Notice(f"plain tables cannot hold {what}: {listing(names)}.", "model"))
    if ruled := [
        n for n, d in model.drivers.items() if n in tables and not all(isinstance(c.then, tuple) for c in d.cases)
    ]:
        warn(Notice(f"the ranked and noisy-OR rules become full tables: {listing(ruled)}.", "model"))
    if starts := [name for name in model._names.starts if name in tables]:
        words = f"plain tables hold the first year only, with last year's drivers as nodes: {listing(starts)}."
        warn(Notice(words, "model"))
    for message in cautions(model):
        warn(message)


def _nearest_drivers(model: Model, name: str) -> list[str]:
    """The drivers that a loss depends on directly, or through quantities."""
    nodes = linked_nodes(model)
    reached = list(nodes[name].parents)
    for other in reached:
        reached += (
            [] if other in model.drivers else [parent for parent in nodes[other].parents if parent not in reached]
        )
    return [other for other in reached if other in model.drivers]


def _binned(base: Situation, name: str, bins: int) -> DriverTable:
    """The edges are quantiles from the median to the far tail. A bin holds its upper edge."""
    model = base.model
    parents = _nearest_drivers(model, name)
    states = [model.drivers[parent].states for parent in parents]
    if math.prod(map(len, states)) > _MOST_ROWS:
        raise InputError(
            f"'{name}' has more than {_MOST_ROWS:,} combinations of parents, too many to bin. Export no losses."
        )
    whole = base.distribution(name)
    quantiles = [whole.figures(1 - tail).var for tail in np.geomspace(0.5, _LAST_BIN, bins - 1)]
    edges = sorted({float(f"{value:.3g}") for value in quantiles})
    rows = []
    for chosen in itertools.product(*states):
        imposed = (Imposed(p, only([c], its)) for p, c, its in zip(parents, chosen, states, strict=True))
        exceedance = infer(model, Evidence(do=tuple(imposed)), DEFAULT, base).distribution(name).exceedance
        rows.append(-np.diff(np.minimum.accumulate([1.0, *map(exceedance, edges), 0.0])) + 0.0)
    ends = [f"{edge:.12g}" for edge in edges]
    labels = (f"up to {ends[0]}", *(f"{a} to {b}" for a, b in itertools.pairwise(ends)), f"above {ends[-1]}")
    chances = np.reshape(rows, (*map(len, states), len(labels)))
    return DriverTable(name, labels, tuple(parents), chances, model.losses[name].label)
