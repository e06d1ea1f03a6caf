"""Which of a register's events belong to which loss or total of a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from causalrisk.arrays import IntArray
from causalrisk.calibration.register.losses import Register
from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.model import Model
from causalrisk.model.model import losses_in

Key = Callable[[str], str]
"""What names are matched by."""


@dataclass(frozen=True)
class Matching:
    rows: Mapping[str, IntArray]
    """The events of the target, and then of each loss or total within it that the register tells apart."""
    unmatched: tuple[str, ...]
    columns: tuple[str, ...]
    unmatched_rows: int = 0


def _nodes_named(model: Model, register: Register, key: Key) -> dict[str, str | None]:
    """For each cell, the one loss or total with that name, or else the one with that label."""
    nodes = [*model.losses.values(), *model.totals.values()]

    def named(cell: str) -> str | None:
        found = [node.name for node in nodes if node.name == cell]
        found = found or [node.name for node in nodes if key(node.name) == key(cell)]
        found = found or [node.name for node in nodes if node.label and key(node.label) == key(cell)]
        return found[0] if len(found) == 1 else None

    return {cell: named(cell) for cell in register.cells()}


def _split(model: Model, register: Register, key: Key) -> Register:
    """Unless its columns are named, by the one of its usual columns whose values name losses of the model."""
    if register.by:
        return register
    ways = [replace(register, by=(heading,)) for heading in register.labels]
    ways = [way for way in ways if any(_nodes_named(model, way, key).values())]
    if len(ways) > 1:
        columns = listing(repr(way.by[0]) for way in ways)
        warn(Notice(f"both {columns} name losses of the model, so neither is used. Choose with --by.", "input"))
    return ways[0] if len(ways) == 1 else register


def match(model: Model, register: Register, target: str, key: Key) -> Matching:
    if not (register := _split(model, register, key)).by:
        return Matching({target: np.arange(len(register.amounts))}, (), ())
    cells, nodes, wanted = register.cells(), _nodes_named(model, register, key), set(losses_in(model, target))
    covered = {cell: set(losses_in(model, node)) for cell, node in nodes.items() if node}
    unmatched, is_whole = tuple(cell for cell in cells if cell not in covered), wanted == model.losses.keys()

    def mixed(name: str) -> list[str]:
        own = set(losses_in(model, name))
        return [cell for cell, losses in covered.items() if losses & own and losses - own]

    def rows(name: str, *others: str) -> IntArray:
        own = [cell for cell, losses in covered.items() if losses <= set(losses_in(model, name))]
        return np.concatenate([np.zeros(0, dtype=np.int64), *(cells[cell] for cell in (*own, *others))])

    for cell in mixed(target):
        raise InputError(
            f"{register.source}: the rows of '{cell}' hold '{target}' together with other losses. Test "
            f"'{nodes[cell]}' with --target."
        )
    if unmatched and not is_whole and not any(losses <= wanted for losses in covered.values()):
        raise InputError(
            f"{register.source}: no value of {listing(map(repr, register.by))} names '{target}' or a loss in it. "
            "Rename the values, or give the losses them as their `label`."
        )
    if unmatched:
        fate = f"count only in '{target}' as a whole" if is_whole else f"are left out of '{target}'"
        words = (
            f"no single loss of the model has the name or label {listing(map(repr, unmatched), 'or', most=5)}, so "
            f"those rows {fate}. Rename them, or give a loss that `label`."
        )
        warn(Notice(words, "data"))
    absent = (
        [] if unmatched else [name for name in losses_in(model, target) if not any(name in c for c in covered.values())]
    )
    if absent:
        words = (
            f"the register has no row for {listing(map(repr, absent), 'or', most=5)}, which is taken to mean no loss. "
            "If it does not cover them, give the total that it does cover as --target."
        )
        warn(Notice(words, "data"))
    named = {*(nodes[cell] for cell, losses in covered.items() if losses < wanted), *absent}
    parts = [name for name in (*model.totals, *model.losses) if name in named and not mixed(name) and len(wanted) > 1]
    found = {target: rows(target, *unmatched * is_whole)} | {name: rows(name) for name in parts}
    return Matching(found, unmatched, register.by, sum(len(cells[cell]) for cell in unmatched))
