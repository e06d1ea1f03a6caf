"""A driver as a full table, which is how other tools and data see it, and the way back to the file's `cases`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from causalrisk.arrays import FloatArray, IntArray

MAX_CELLS = 2_000_000
"""The most probabilities that the full tables of one network may hold."""

States = Mapping[str, Sequence[str]]


@dataclass(frozen=True, eq=False)
class DriverTable:
    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    chances: FloatArray
    """An axis for each parent, then one for the states."""
    label: str = ""
    adverse: tuple[str, ...] = ()


def combination(table: DriverTable, row: int, states: States) -> dict[str, str]:
    """The parents' states in a row of a table."""
    at = np.unravel_index(row, table.chances.shape[:-1])
    return {parent: states[parent][int(index)] for parent, index in zip(table.parents, at, strict=True)}


def when_words(when: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {state}" for name, state in when.items())


def rule_spec(table: DriverTable, states: States) -> dict[str, Any]:
    """`p` or `cases`. Equal rows share a case, and every parent is mentioned, so that no link is lost."""

    def spec(row: FloatArray) -> dict[str, Any]:
        return {"state": table.states[int(row.argmax())]} if row.max() == 1 == row.sum() else {"p": row.tolist()}

    if not table.parents:
        return {"p": table.chances.tolist()}
    rows, which = np.unique(table.chances.reshape(-1, len(table.states)), axis=0, return_inverse=True)
    cases = list(_split(which.reshape(table.chances.shape[:-1]), table.parents, states))
    repeats = np.bincount([row for _, row in cases])
    usual = int(repeats.argmax())
    if repeats[usual] > 1 and (others := [case for case in cases if case[1] != usual]):
        cases = [*others, ({}, usual)]
    mentioned = {parent for when, _ in cases for parent in when}
    cases[0][0].update({parent: list(states[parent]) for parent in table.parents if parent not in mentioned})
    return {"cases": [({"when": when} if when else {}) | spec(rows[row]) for when, row in cases]}


def _split(which: IntArray, parents: Sequence[str], states: States) -> Iterator[tuple[dict[str, Any], int]]:
    """Conditions that do not overlap, each with its row. A parent's states go together where all below is equal."""
    if which.min() == which.max():
        yield {}, int(which.flat[0])
        return
    alike: dict[bytes, list[int]] = {}
    for index, part in enumerate(which):
        alike.setdefault(part.tobytes(), []).append(index)
    for group in alike.values():
        named = [states[parents[0]][index] for index in group]
        test = {parents[0]: named if len(named) > 1 else named[0]} if len(alike) > 1 else {}
        yield from ((test | when, row) for when, row in _split(which[group[0]], parents[1:], states))
