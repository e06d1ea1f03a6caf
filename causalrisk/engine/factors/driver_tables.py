"""A driver as a variable with its table."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.cache import shared
from causalrisk.engine.elimination.order import Scope
from causalrisk.engine.factors.ranked_tables import ranked_table
from causalrisk.engine.factors.variables import Variables
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.nodes import Case, Driver
from causalrisk.model.ranked import NoisyOr, Ranked
from causalrisk.model.tables import MAX_CELLS, DriverTable

_CAUSES_AT_ONCE = 4
"""In each link of a noisy-OR chain: its table stays at a few hundred numbers, and the chain stays short."""


def add_driver(variables: Variables, driver: Driver) -> int:
    rule = driver.cases[0].then
    if len(driver.cases) == 1 and isinstance(rule, NoisyOr):
        number = _add_chain(variables, rule)
    else:
        parents = variables.scope_of(driver.parents)
        build = partial(shared, driver, variables.layout(driver.parents), partial(_table, variables, driver, parents))
        number = variables.add(len(driver.states), parents, build)
    variables.tested[driver.name] = number, driver.states
    return number


def full_table(model: Model, name: str) -> DriverTable:
    """The table of a driver whose parents are all drivers."""
    driver, variables = model.drivers[name], Variables()
    for parent in driver.parents:
        states = model.drivers[parent].states
        variables.tested[parent] = variables.add(len(states), (), partial(np.ones, len(states))), states
    shape = (*variables.sizes, len(driver.states))
    if math.prod(shape) > MAX_CELLS:
        raise InputError(
            f"the full table of '{name}' would hold more than {MAX_CELLS:,} probabilities. Give it fewer parents, by "
            "grouping some under a new driver."
        )
    chances = _table(variables, driver, variables.scope_of(driver.parents)).reshape(shape)
    adverse = tuple(state for state in driver.states if state in driver.adverse)
    return DriverTable(name, driver.states, driver.parents, chances, driver.label, adverse)


def _table(variables: Variables, driver: Driver, parents: Scope) -> FloatArray:
    table = np.empty((*variables.shape(parents), len(driver.states)))
    for case in reversed(driver.cases):
        rule, where = case.then, variables.where(case.when, parents)
        if isinstance(rule, tuple):
            table[where] = rule
        elif isinstance(rule, Ranked):
            own = [variables.tested[name][0] for name in rule.parents]
            rows, index = (
                ranked_table(rule, variables.shape(own), len(driver.states)),
                dict(zip(parents, where, strict=True)),
            )
            table[where] = rows[tuple(index.get(variable, 0) for variable in own)]
        else:
            table[where] = _noisy_or(variables, rule.causes, parents, np.array(rule.leak))[where]
    return table


def _add_chain(variables: Variables, rule: NoisyOr) -> int:
    """Parent divorcing: a few causes at a time, each step taking the last as its leak, so that no table is large."""
    earlier: Scope = ()
    for start in range(0, len(rule.causes), _CAUSES_AT_ONCE):
        causes = rule.causes[start : start + _CAUSES_AT_ONCE]
        parents = (*variables.scope_of(NoisyOr(0, causes).parents), *earlier)
        leak = np.array([0.0, 1.0] if earlier else rule.leak)
        earlier = (variables.add(2, parents, partial(_noisy_or, variables, causes, parents, leak)),)
    return earlier[0]


def _noisy_or(variables: Variables, causes: Sequence[Case[float]], parents: Scope, leak: FloatArray) -> FloatArray:
    """P(struck) = 1 - (1 - leak) * product of (1 - p) over the causes that are present."""
    struck = np.zeros(variables.shape(parents)) + leak
    for cause in causes:
        where = variables.where(cause.when, parents)
        struck[where] += (1 - struck[where]) * cause.then
    return np.stack([1 - struck, struck], axis=-1)
