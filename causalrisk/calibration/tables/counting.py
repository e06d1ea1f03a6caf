"""Driver tables from observations. Each row's prior is the expert's row, worth a stated number of observations.

Where values are missing, EM fills them in with their expected counts. The engine's frequency axis carries the rows of
the data, so one forward and one backward pass serve all of them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from causalrisk.distributions import Array
from causalrisk.engine.elimination.order import FOURIER_AXIS, make_plan
from causalrisk.engine.elimination.passes import Passes, Program
from causalrisk.engine.factors.network import Network, memory_needed
from causalrisk.engine.settings import MAX_WORK, Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.model import causes_of
from causalrisk.model.tables import DriverTable, rule_words
from causalrisk.parallel import progress

Observations = Mapping[str, Array]
"""For each driver, the position of its state in each row, or -1 where it is missing."""

MOST_ROUNDS = 500
_SETTLED = 1e-6
_OPENING = 1e-12
"""What the first round allows a state that the expert rules out, in case the data insists on it."""


@dataclass(frozen=True)
class Counted:
    counts: Mapping[str, Array]
    """How often each cell of each table was seen, or is expected to have been."""
    rounds: int


def updated(prior: Array, counts: Array, weight: float) -> Array:
    """A row that no observation reaches stays as it is."""
    seen = counts.sum(axis=-1, keepdims=True)
    return np.where(seen > 1e-9, (weight * prior + counts) / np.maximum(weight + seen, 1e-300), prior)


def count(
    model: Model, tables: Mapping[str, DriverTable], data: Observations, weight: float, settings: Settings
) -> Counted:
    whole = {name for name, column in data.items() if column.min() >= 0}
    counts = {}
    for name, table in tables.items():
        if whole.issuperset(family := (*table.parents, name)):
            cells = np.ravel_multi_index([data[member] for member in family], table.chances.shape)
            counts[name] = np.bincount(cells, minlength=table.chances.size).reshape(table.chances.shape).astype(float)
    if len(counts) == len(tables):
        return Counted(counts, 0)
    expecting = _Expectation(model, tables, data, settings)
    now = {name: table.chances + _OPENING for name, table in tables.items()}
    for rounds in range(1, MOST_ROUNDS + 1):
        progress.get()("Filling in missing values, round", rounds - 1, MOST_ROUNDS)
        counts = {
            name: np.where((found < 1e-6) & (tables[name].chances == 0), 0, found)
            for name, found in expecting(now).items()
        }
        before, now = now, {name: updated(table.chances, counts[name], weight) for name, table in tables.items()}
        if max(np.abs(now[name] - before[name]).max() for name in now) < _SETTLED:
            break
    progress.get()("", MOST_ROUNDS, MOST_ROUNDS)
    return Counted(counts, rounds)


class _Expectation:
    """From the tables as they stand to their expected counts."""

    def __init__(self, model: Model, tables: Mapping[str, DriverTable], data: Observations, settings: Settings) -> None:
        network = Network(_causes_as_tables(model, tables, data), (), 1.0)
        distinct, self.repeats = np.unique(np.column_stack(list(data.values())), axis=0, return_counts=True)
        self.waves = {}
        for name, column in zip(data, distinct.T, strict=True):
            states = np.arange(network.sizes[number := network.number[name]])
            self.waves[number] = np.squeeze(states), ((column == states[:, None]) | (column < 0)).astype(complex)
        own = [network.variables.scope([number]) for number in range(len(network.sizes))]
        scopes = [(*scope, FOURIER_AXIS) if number in self.waves else scope for number, scope in enumerate(own)]
        plan = make_plan([*scopes, *network.variables.scopes], network.sizes)
        if memory_needed(plan) > settings.memory or plan.fourier_work * len(distinct) > MAX_WORK:
            raise InputError("the network is too wide to fill in missing values for so many rows. Give complete rows.")
        self.program = Program(plan, settings.memory)
        self.inputs = [
            np.ones((*network.variables.shape(scope), 1), complex)
            if n in self.waves
            else np.ones(network.variables.shape(scope))
            for n, scope in enumerate(own)
        ]
        self.inputs += network.tables
        self.slots = {name: len(own) + network.number[name] for name in tables}
        self.orders = {
            name: [(*table.parents, name).index(other) for other in (*network.model.drivers[name].parents, name)]
            for name, table in tables.items()
        }

    def __call__(self, tables: Mapping[str, Array]) -> dict[str, Array]:
        inputs, turned = (
            self.inputs.copy(),
            {name: tables[name].transpose(order) for name, order in self.orders.items()},
        )
        for name, slot in self.slots.items():
            inputs[slot] = turned[name].reshape(inputs[slot].shape)
        passes = Passes(self.program, inputs)
        likelihoods = passes.transform(self.waves).real
        if not likelihoods.min() > 1e-300 or not math.isfinite(passes.log_weight):
            raise InputError(
                "a row of the data is impossible under the drivers that have no column, or too unlikely to compute. "
                "Add their columns, or give their ruled-out states a small chance."
            )
        found = passes.joint_with_range(self.waves, self.repeats / likelihoods + 0j, list(self.slots.values()), {})
        return {
            name: found[slot].reshape(turned[name].shape).transpose(np.argsort(self.orders[name]))
            for name, slot in self.slots.items()
        }


def _causes_as_tables(model: Model, tables: Mapping[str, DriverTable], data: Observations) -> Model:
    """The observed drivers and their causes, with a plain table for each that is learnt."""
    words, needed = model.to_dict(), causes_of(model, data)
    states = {name: driver.states for name, driver in model.drivers.items()}
    kept = {
        key: {name: node for name, node in (words.get(key) or {}).items() if name in needed}
        for key in ("drivers", "quantities")
    }
    kept["drivers"] |= {name: {"states": states[name], **rule_words(table, states)} for name, table in tables.items()}
    return Model(**{key: nodes for key, nodes in kept.items() if nodes})
