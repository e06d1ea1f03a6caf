"""One node in two versions, by what it means and not by how it is written."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from causalrisk.engine import full_table
from causalrisk.model import Model
from causalrisk.model.nodes import Node

_MOST_ROWS = 1000
"""Of a table that is gone through row by row."""
_ROUNDING = 1e-12
_DESCRIBING = frozenset(field.name for field in fields(Node)) - {"name"}


@dataclass(frozen=True)
class Cell:
    """A chance in a driver's full table."""

    when: dict[str, str]
    state: str
    old: float
    new: float


def changed_cells(old: Model, new: Model, name: str) -> list[Cell] | None:
    """Over the parents of both versions. None where the two tables cannot be laid side by side."""
    if name not in old.drivers or name not in new.drivers or old.drivers[name].states != new.drivers[name].states:
        return None
    states: dict[str, tuple[str, ...]] = {}
    for model in (new, old):
        for parent in model.drivers[name].parents:
            if parent not in model.drivers or states.setdefault(parent, own := model.drivers[parent].states) != own:
                return None
    if math.prod(map(len, states.values())) > _MOST_ROWS:
        return None
    return list(_cells(old, new, name, states))


def _cells(old: Model, new: Model, name: str, states: dict[str, tuple[str, ...]]) -> Iterator[Cell]:
    tables = full_table(old, name), full_table(new, name)
    for row in itertools.product(*states.values()):
        when = dict(zip(states, row, strict=True))
        chances = (table.chances[tuple(states[p].index(when[p]) for p in table.parents)].tolist() for table in tables)
        for state, was, now in zip(new.drivers[name].states, *chances, strict=True):
            if not math.isclose(was, now, rel_tol=_ROUNDING):
                yield Cell(when, state, was, now)


def is_restated(old: Model, new: Model, name: str) -> bool:
    """Such as `once_in_years: 20` for `probability: 5%`, or `otherwise` spelt out as cases."""
    if name in old.losses and name in new.losses:
        losses = old.losses[name], new.losses[name]
        return all(loss.base_factor is None for loss in losses) and _same(*losses)
    if name not in old.drivers or name not in new.drivers:
        return False
    was, now = old.drivers[name], new.drivers[name]
    is_plain = all(isinstance(case.then, tuple) for case in (*was.cases, *now.cases))
    return is_plain and {*was.parents} == {*now.parents} and changed_cells(old, new, name) == []


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=_ROUNDING)
    if type(one) is not type(other):
        return False
    if isinstance(one, Mapping):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if is_dataclass(one) and not isinstance(one, type):
        names = {field.name for field in fields(one)} - (_DESCRIBING if isinstance(one, Node) else set())
        return all(_same(getattr(one, name), getattr(other, name)) for name in names)
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(np.array_equal(one, other) if isinstance(one, np.ndarray) else one == other)
