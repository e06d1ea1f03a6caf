"""Which way each link acts, read from a node's own numbers with no inference (a qualitative network).

Up means a later state of a driver, and more of a quantity or a loss. A link or a path has a set of signs: one if it
always acts that way, both if it varies or cannot be told, and none if it does nothing.
"""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.distributions import Amount, Count
from causalrisk.model.nodes import Case, Driver, Effect, Loss, Quantity, Shock, mentioned
from causalrisk.model.parsing.cases import tests_of
from causalrisk.model.parsing.names import Names
from causalrisk.model.per_event import as_stated
from causalrisk.model.ranked import NoisyOr, Ranked
from causalrisk.model.uncertain import names_in

Signs = frozenset[int]
Links = Mapping[str, Signs]
"""Of one node, by parent."""
NONE: Signs = frozenset()
UP, DOWN, BOTH = frozenset({1}), frozenset({-1}), frozenset({1, -1})

_MOST_CELLS = 20_000
"""Combinations of parents. A larger table would slow the reading, so its signs are not told."""
_ROUNDING = 1e-9


def links_of(node: Driver | Quantity | Shock | Loss, names: Names) -> Links:
    node = node.process if isinstance(node, Shock) else node
    found = dict.fromkeys(node.parents, NONE)
    parts = _of_driver(node, names) if isinstance(node, Driver) else _of_amounts(node, names)
    for parent, signs in parts:
        found[parent] |= signs
    return found


def to_losses(order: Sequence[str], links: Mapping[str, Links], losses: Iterable[str]) -> dict[str, Signs]:
    """The signs of each node's paths to any loss."""
    found = dict.fromkeys(order, NONE) | dict.fromkeys(losses, UP)
    for name in reversed(order):
        for parent, signs in links.get(name, {}).items():
            found[parent] |= {sign * onward for sign in signs for onward in found[name]}
    return found


def adverse_end(driver: Driver) -> int:
    """1 if its last states are the adverse ones, -1 if its first, and 0 if neither."""
    signs = _of_steps([state in driver.adverse for state in driver.states])
    return next(iter(signs)) if len(signs) == 1 else 0


def _of_steps(values: Sequence[float]) -> Signs:
    return frozenset(1 if b > a else -1 for a, b in itertools.pairwise(values) if a != b)


def _of_driver(driver: Driver, names: Names) -> Iterable[tuple[str, Signs]]:
    rules = [case.then for case in driver.cases]
    for rule in rules:
        if isinstance(rule, Ranked):
            yield from ((parent, DOWN if parent in rule.reversed else UP) for parent in rule.parents)
        elif isinstance(rule, NoisyOr):
            causes = [Case(cause.when, Effect(frequency=1 + cause.then)) for cause in rule.causes]
            yield from _of_effects(causes, names)
    if len(rules) > 1:
        # Stochastic dominance: the chance of each state or a later one.
        rows = [np.cumsum(rule[::-1])[:-1] for rule in rules if isinstance(rule, tuple)]
        yield from _of_cases(driver.cases, np.array(rows) if len(rows) == len(rules) else None, names)


def _of_amounts(node: Quantity | Loss, names: Names) -> Iterable[tuple[str, Signs]]:
    rows: list[tuple[object, ...]] = (
        [(case.then,) for case in node.cases]
        if isinstance(node, Quantity)
        else [(case.then.count, case.then.severity) for case in node.cases]
    )
    yield from ((name, BOTH) for row in rows for name in names_in(*row))
    if len(rows) > 1:
        columns = [column for column in zip(*rows, strict=True) if any(part != column[0] for part in column)]
        means = np.array([[_mean(part) for part in column] for column in columns]).reshape(-1, len(rows)).T
        yield from _of_cases(node.cases, means if np.isfinite(means).all() else None, names, or_spread=bool(columns))
    if isinstance(node, Loss):
        yield from ((shock, UP) for shock, _ in node.shocks)
        acts = list(_of_effects(node.effects, names))
        # More of a gain is less loss, so a sign that points to one is not told.
        gains = bool(node.parents) and any(_mean(case.then.severity) < 0 for case in node.cases)
        yield from ((parent, BOTH if gains and signs else signs) for parent, signs in acts)


def _mean(part: object) -> float:
    """Not a number where it depends on quantities, or would take a table to find."""
    return float(part.expected()) if isinstance(part, Count | Amount) and not as_stated(part) else math.nan


def _of_cases(
    cases: Sequence[Case[object]], rows: FloatArray | None, names: Names, or_spread: bool = False
) -> Iterable[tuple[str, Signs]]:
    """`rows` has figures for each case. With `or_spread`, cases with equal figures may still differ."""
    parents, holds = mentioned(cases), _where(cases, names)
    if rows is None or holds is None:
        return ((parent, BOTH) for parent in parents)
    table = rows[holds.argmax(axis=0)]
    return ((parent, _along(table, axis) or (BOTH if or_spread else NONE)) for axis, parent in enumerate(parents))


def _of_effects(effects: Sequence[Case[Effect]], names: Names) -> Iterable[tuple[str, Signs]]:
    """Effects multiply, so only those that test a parent bear on its sign."""
    for parent in mentioned(effects):
        own = [effect for effect in effects if parent in effect.when]
        if parent in names.states and all(len(effect.when) == 1 for effect in own):  # the usual case, with no arrays
            held = [[e.then for e in own if state in _states(e, parent)] for state in names.states[parent]]
            yield parent, _of_steps([math.prod(effect.frequency for effect in row) for row in held])
            yield parent, _of_steps([math.prod(effect.severity for effect in row) for row in held])
        elif (holds := _where(own, names)) is None:
            yield parent, BOTH
        else:
            factors = np.array([(effect.then.frequency, effect.then.severity) for effect in own])
            table = np.where(np.moveaxis(holds, 0, -1)[..., None], factors, 1.0).prod(axis=-2)
            yield parent, _along(table, mentioned(own).index(parent))


def _states(case: Case[object], parent: str) -> frozenset[str]:
    test = case.when[parent]
    return test if isinstance(test, frozenset) else frozenset()


def _where(cases: Sequence[Case[object]], names: Names) -> BoolArray | None:
    """Whether each case holds: the first axis runs over the cases, and one more over each parent's values."""
    tests, values = tests_of(cases, names)
    shape = [len(possible) for possible in values.values()]
    if math.prod(shape) > _MOST_CELLS or math.prod(shape) * len(cases) > 50 * _MOST_CELLS:
        return None
    holds = np.zeros((len(cases), *shape), dtype=bool)

    def positions(name: str, allowed: Iterable[Hashable] | None) -> list[int]:
        return [index for index, value in enumerate(values[name]) if allowed is None or value in allowed]

    for row, test in zip(holds, tests, strict=True):
        row[np.ix_(*(positions(name, test.get(name)) for name in values))] = True
    return holds


def _along(table: FloatArray, axis: int) -> Signs:
    steps, noise = np.diff(table, axis=axis), _ROUNDING * np.abs(table).max(initial=0)
    return frozenset(sign for sign in (1, -1) if (sign * steps > noise).any())
