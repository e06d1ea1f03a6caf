"""Driver tables from observations. Each row's prior is the expert's row, worth a stated number of observations.

Where values are missing, EM fills them in with their expected counts.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.engine import ExpectedCounts, Settings
from causalrisk.model import Model
from causalrisk.model.model import causes_of
from causalrisk.model.tables import DriverTable, rule_spec
from causalrisk.model.years import lagged_name
from causalrisk.parallel import progress

Observations = Mapping[str, IntArray]
"""For each driver, the position of its state in each row, or -1 where it is missing."""

MOST_ROUNDS = 500
"""Of EM. It needs more only where nearly all the information is missing."""
_SETTLED = 1e-6
"""EM stops when no chance moves by more: far less than any data could tell."""
_OPENING = 1e-12
"""What the first round allows a state that the expert rules out, in case the data insists on it."""


@dataclass(frozen=True)
class Counted:
    counts: Mapping[str, FloatArray]
    """How often each cell of each table was seen, or is expected to have been."""
    rounds: int


def updated(prior: FloatArray, counts: FloatArray, weight: float) -> FloatArray:
    """(weight × prior + count) / (weight + the row's count). A row that no observation reaches stays as it is."""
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
    expecting = ExpectedCounts(_causes_as_tables(model, tables, data), tables, data, settings)
    current = {name: table.chances + _OPENING for name, table in tables.items()}
    for rounds in range(1, MOST_ROUNDS + 1):
        progress.get()("Filling in missing values, round", rounds - 1, MOST_ROUNDS)
        counts = {
            name: np.where((expected < 1e-6) & (tables[name].chances == 0), 0, expected)
            for name, expected in expecting(current).items()
        }
        before, current = (
            current,
            {name: updated(table.chances, counts[name], weight) for name, table in tables.items()},
        )
        if max(np.abs(current[name] - before[name]).max() for name in current) < _SETTLED:
            break
    progress.get()("", MOST_ROUNDS, MOST_ROUNDS)
    return Counted(counts, rounds)


def _causes_as_tables(model: Model, tables: Mapping[str, DriverTable], data: Observations) -> Model:
    """The observed drivers and their causes, with a plain table for each that is learnt."""
    specification, needed = model.to_dict(), causes_of(model, data)
    states = {name: driver.states for name, driver in model.drivers.items()}
    kept = {
        key: {name: node for name, node in (specification.get(key) or {}).items() if name in needed}
        for key in ("drivers", "quantities")
    }
    kept["drivers"] |= {name: {"states": states[name], **rule_spec(table, states)} for name, table in tables.items()}
    for start in needed.intersection(model._names.starts):
        # The rows are other years than the model's first, so a blank last year is filled in from its column.
        column, name = data.get(start, np.array([], int)), str(lagged_name(start))
        seen = np.bincount(column[column >= 0], minlength=len(states[name])) + 1
        chances = (seen / seen.sum()).tolist()
        kept["drivers"].setdefault(name, {"states": states[name], "p": chances})["start"] = chances
    return Model(**{key: nodes for key, nodes in kept.items() if nodes})
