"""The expectation step of EM: how often each cell of each table is expected to have been seen.

The Fourier axis carries the rows of the data instead, so one forward and one reverse pass serve all of them:
count(cell) = sum over rows of P(cell, row) / P(row).
"""

import math
from collections.abc import Mapping

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.engine.elimination.order import FOURIER_AXIS, make_plan
from causalrisk.engine.elimination.passes import Passes, Program
from causalrisk.engine.factors.network import Network, memory_needed
from causalrisk.engine.settings import MAX_WORK, Settings
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.tables import DriverTable


class ExpectedCounts:
    """From the tables as they stand to their expected counts. `data` holds -1 where a state is missing."""

    def __init__(
        self, model: Model, tables: Mapping[str, DriverTable], data: Mapping[str, IntArray], settings: Settings
    ) -> None:
        network = Network(model, (), 1.0)
        distinct, self.repeats = np.unique(np.column_stack(list(data.values())), axis=0, return_counts=True)
        self.rows = {}
        for name, column in zip(data, distinct.T, strict=True):
            states = np.arange(network.sizes[number := network.number[name]])
            self.rows[number] = np.squeeze(states), ((column == states[:, None]) | (column < 0)).astype(complex)
        own = [network.variables.scope([number]) for number in range(len(network.sizes))]
        scopes = [(*scope, FOURIER_AXIS) if number in self.rows else scope for number, scope in enumerate(own)]
        plan = make_plan((*scopes, *network.variables.scopes), tuple(network.sizes))
        if memory_needed(plan) > settings.memory or plan.fourier_work * len(distinct) > MAX_WORK:
            raise InputError("the network is too wide to fill in missing values for so many rows. Give complete rows.")
        self.program = Program(plan, settings.memory)
        self.inputs = [
            np.ones((*network.variables.shape(scope), 1), complex)
            if n in self.rows
            else np.ones(network.variables.shape(scope))
            for n, scope in enumerate(own)
        ]
        self.inputs += network.tables
        self.slots = {name: len(own) + network.number[name] for name in tables}
        self.orders = {
            name: [(*table.parents, name).index(other) for other in (*network.model.drivers[name].parents, name)]
            for name, table in tables.items()
        }

    def __call__(self, tables: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        inputs, turned = (
            self.inputs.copy(),
            {name: tables[name].transpose(order) for name, order in self.orders.items()},
        )
        for name, slot in self.slots.items():
            inputs[slot] = turned[name].reshape(inputs[slot].shape)
        passes = Passes(self.program, inputs)
        likelihoods = passes.transform(self.rows).real
        if not likelihoods.min() > 1e-300 or not math.isfinite(passes.log_weight):
            raise InputError(
                "a row of the data is impossible under the drivers that have no column, or too unlikely to compute. "
                "Add their columns, or give their ruled-out states a small chance."
            )
        found = passes.joint_with_range(self.rows, self.repeats / likelihoods + 0j, list(self.slots.values()), {})
        return {
            name: found[slot].reshape(turned[name].shape).transpose(np.argsort(self.orders[name]))
            for name, slot in self.slots.items()
        }
