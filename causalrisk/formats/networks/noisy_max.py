"""Noisy-MAX gates. Each parent and the leak propose a state, and the one listed first wins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.errors import Notice, listing
from causalrisk.formats.networks.parsed import ParsedNetwork, ParsedNode
from causalrisk.model.tables import MAX_CELLS

_WIDE = 1024
"""Rows. A table multiplies with each cause, and one of this size still loads and answers at once."""


@dataclass(frozen=True)
class Gate:
    proposals: list[FloatArray]
    """For each parent, a row of chances for each of its states."""
    leak: FloatArray

    @property
    def rows(self) -> int:
        return math.prod(map(len, self.proposals))


def add_gates(gates: Mapping[str, Gate], found: ParsedNetwork) -> None:
    """A wide gate of two states becomes a rule. Other wide gates are split only if their tables would not fit."""
    rules = {name: gate for name, gate in gates.items() if len(gate.leak) == 2 and gate.rows > _WIDE}
    tables = {name: gate for name, gate in gates.items() if name not in rules}
    crowded = found.cells() + sum(gate.rows * len(gate.leak) for gate in tables.values()) > MAX_CELLS
    for name, gate in rules.items():
        _as_noisy_or(found.nodes[name], gate, found)
    split = [name for name, gate in tables.items() if crowded and gate.rows > _WIDE and len(gate.proposals) > 2]
    for name, gate in tables.items():
        (_as_chain if name in split else _as_table)(name, gate, found)
    if split:
        words = (
            f"the noisy-MAX tables of {listing(map(repr, split))} are too wide, so each is built up in steps, such as "
            f"'{split[0]} (step 1)'. Every chance stays exact. The steps are not causes: pass over them in results."
        )
        found.warnings.append(Notice(f"{found.source}: {words}", "input"))


def _as_noisy_or(node: ParsedNode, gate: Gate, found: ParsedNetwork) -> None:
    causes = [
        {"when": {parent: state}, "p": float(row[0])}
        for parent, part in zip(node.parents, gate.proposals, strict=True)
        for state, row in zip(found.nodes[parent].states, part, strict=True)
    ]
    noisy_or = {"leak": float(gate.leak[0]), "causes": causes}
    node.rule = {"states": list(node.states[::-1]), "noisy_or": noisy_or}  # our effect is the second state


def _as_table(name: str, gate: Gate, found: ParsedNetwork) -> None:
    """P(state k or a later one) is the product of that chance over the leak and the parents."""
    table = found.nodes[name].chances = found.empty_table(name)
    no_earlier = _from_here_on(gate.leak)
    for part in gate.proposals:
        no_earlier = no_earlier[..., None, :] * _from_here_on(part)
    table[...] = -np.diff(no_earlier, append=0)


def _from_here_on(chances: FloatArray) -> FloatArray:
    return np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1]


def _as_chain(name: str, gate: Gate, found: ParsedNetwork) -> None:
    """max(a, b, c, d) = max(max(a, b), c, d). Each step proposes its state to the next. The last has the leak."""
    node, certain = found.nodes[name], np.eye(len(gate.leak))
    parents, proposals, steps = list[str](), list[FloatArray](), 0
    for parent, part in zip(node.parents, gate.proposals, strict=True):
        if len(parents) > 1 and math.prod(map(len, proposals)) * len(part) > _WIDE:
            step = f"{name} (step {(steps := steps + 1)})"
            note = f"Not a cause: what '{name}' would be from its parents up to '{parents[-1]}' alone."
            found.add(step, ParsedNode(node.place, node.states, parents, note=note))
            _as_table(step, Gate(proposals, certain[-1]), found)
            parents, proposals = [step], [certain]
        parents, proposals = [*parents, parent], [*proposals, part]
    node.parents = parents
    _as_table(name, Gate(proposals, gate.leak), found)
