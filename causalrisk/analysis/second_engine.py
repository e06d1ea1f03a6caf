"""The drivers' posteriors by pgmpy's variable elimination, an engine that we did not write.

It is given the drivers' full tables and the evidence as the user stated it. Nothing else comes from our engine.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from causalrisk.analysis.pgmpy_network import pgmpy_network, pgmpy_silenced
from causalrisk.arrays import FloatArray
from causalrisk.engine import Situation, full_table
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Likelihood, SoftEvidence
from causalrisk.model.horizon import shown_drivers
from causalrisk.model.model import causes_of
from causalrisk.model.tables import MAX_CELLS, DriverTable

_RELATIVE_SLACK, _ABSOLUTE_SLACK = 1e-6, 1e-9
"""Both engines are exact, but ours meets soft evidence only to 1e-9, and linked drivers can magnify that."""
_MOST_WORK = 50_000_000
"""Table cells over all queries, which pgmpy gets through in some seconds. A count is the same on any machine."""
_WORK_OF_A_NODE = 2500
"""pgmpy's bookkeeping for one node of one query takes about as long as this many cells."""
_MOST_SOFT_CELLS, _MOST_SWEEPS, _SOFT_ACCURACY = 2**14, 5000, 1e-11
"""Proportional fitting sweeps a joint table: these hold it to seconds, and make it finer than the engine's own."""

_QUANTITY = "a quantity is among the causes, and pgmpy takes only tables"
_FINDING = "a finding on a loss or quantity, or on what a quantity causes, may bear on the chances"
_WIDE = "the network is too wide there for pgmpy's share of memory"
_LONG = "pgmpy's share of time ran out"
_NUMERICS = "the findings are too extreme for pgmpy's arithmetic"
_SIMULATED = "our own chances are simulated"
_MISSING = "pgmpy cannot be imported; install it with pip"


@dataclass(frozen=True)
class StateCheck:
    name: str
    state: str
    exact: float
    pgmpy: float
    agrees: bool


@dataclass(frozen=True)
class SecondOpinion:
    drivers: Sequence[StateCheck]
    not_checked: Mapping[str, str]
    """The reason, for each driver that pgmpy could not take."""

    @property
    def agrees(self) -> bool | None:
        """None if nothing was checked."""
        return all(row.agrees for row in self.drivers) if self.drivers else None

    def facts(self) -> dict[str, Any]:
        return {"agrees": self.agrees, **asdict(self)}

    def sentences(self) -> list[str]:
        said, by_reason = [], dict[str, list[str]]()
        checked = len({row.name for row in self.drivers})
        if apart := dict.fromkeys(row.name for row in self.drivers if not row.agrees):
            said.append(f"pgmpy, a second engine, DISAGREES on {listing(apart)}. Do not rely on these figures.")
        elif checked:
            count = checked + len(self.not_checked)
            said.append(
                f"pgmpy, a second engine, agrees on the chances of {checked} of {count} driver{'s' * (count > 1)}."
            )
        for name, reason in self.not_checked.items():
            by_reason.setdefault(reason, []).append(name)
        return said + [f"pgmpy did not check {listing(names, 'or', 5)}: {why}." for why, names in by_reason.items()]


class _NotChecked(Exception):
    """The message is the reason."""


def second_opinion(situation: Situation, stated: Evidence) -> SecondOpinion:
    """`stated` still holds its soft evidence, which the situation has turned into likelihoods."""
    model = situation.model
    if model.drivers and not situation.is_exact:
        return SecondOpinion([], dict.fromkeys(shown_drivers(model), _SIMULATED))
    peer, rows, not_checked = _Peer(model, stated), list[StateCheck](), {}
    for name in shown_drivers(model):
        try:
            theirs = peer.posterior(name).tolist()
        except _NotChecked as reason:
            not_checked[name] = str(reason)
            continue
        rows += [
            StateCheck(name, state, p, q, math.isclose(p, q, rel_tol=_RELATIVE_SLACK, abs_tol=_ABSOLUTE_SLACK))
            for state, p, q in zip(model.drivers[name].states, situation.posteriors[name].tolist(), theirs, strict=True)
        ]
    return SecondOpinion(rows, not_checked)


class _Peer:
    """Asks pgmpy about one driver at a time, on just the part of the network that bears on it."""

    def __init__(self, model: Model, evidence: Evidence) -> None:
        self.model, self.given = model, evidence.given
        self.imposed = {item.name: item.chances for item in evidence.do}
        self.work_left = _MOST_WORK
        self.tables: dict[str, DriverTable] = {}
        self.fitted: dict[tuple[SoftEvidence, ...], list[Likelihood]] = {}
        self.behind_findings = [self._with_ancestors(name) for name in {finding.name for finding in self.given}]

    def posterior(self, name: str) -> FloatArray:
        part = self._bearing_on(name)
        findings = [finding for finding in self.given if finding.name in part]
        firm = [finding for finding in findings if isinstance(finding, Likelihood)]
        soft = tuple(finding for finding in findings if isinstance(finding, SoftEvidence))
        if soft and soft not in self.fitted:
            names = list(dict.fromkeys(finding.name for finding in soft))
            if math.prod(map(self._size, names)) > _MOST_SOFT_CELLS:
                raise _NotChecked(_WIDE)
            self.fitted[soft] = _proportional_fit(self._joint(names, part, firm), names, soft)
        return self._joint([name], part, firm + self.fitted.get(soft, []))

    def _parents(self, name: str) -> Collection[str]:
        if name in self.model.drivers:
            return () if name in self.imposed else self.model.drivers[name].parents
        return causes_of(self.model, [name])

    def _with_ancestors(self, name: str) -> set[str]:
        found, pending = {name}, [name]
        while pending:
            pending += (new := set(self._parents(pending.pop())) - found)
            found |= new
        return found

    def _bearing_on(self, name: str) -> list[str]:
        """Its component in the graph of its own and the findings' ancestors. It is independent of all the rest."""
        part = self._with_ancestors(name)
        if not part <= self.model.drivers.keys():
            raise _NotChecked(_QUANTITY)
        while joined := [other for other in self.behind_findings if not (other <= part or other.isdisjoint(part))]:
            part.update(*joined)
        if not part <= self.model.drivers.keys():
            raise _NotChecked(_FINDING)
        return sorted(part)

    def _size(self, name: str) -> int:
        """One state counts as two, so that a bound on cells bounds the axes too."""
        return max(len(self.model.drivers[name].states), 2)

    def _spend(self, work: int) -> None:
        if work > self.work_left:
            raise _NotChecked(_LONG)
        self.work_left -= work

    def _table(self, name: str) -> DriverTable:
        if name in self.imposed:
            return DriverTable(name, self.model.drivers[name].states, (), np.array(self.imposed[name]))
        if name not in self.tables:
            self.tables[name] = full_table(self.model, name)
        return self.tables[name]

    def _joint(self, names: Sequence[str], part: Sequence[str], findings: Sequence[Likelihood]) -> FloatArray:
        """Each finding is a child that is seen with a chance in proportion to its weights: Pearl's virtual evidence."""
        self._spend(_WORK_OF_A_NODE * (len(part) + len(findings)))
        families = [{name, *self._parents(name)} for name in part]
        order, cells = _elimination_order(families, {name: self._size(name) for name in part}, names)
        self._spend(cells)
        prefix, seen = "?" * max(map(len, part)), []  # longer than any driver's name
        for index, finding in enumerate(findings):
            chance = np.array(finding.weights) / max(finding.weights)
            table = np.stack([chance, 1 - chance], axis=-1)
            seen.append(DriverTable(f"{prefix}{index}", ("seen", "unseen"), (finding.name,), table))
        with pgmpy_silenced():
            try:
                from pgmpy.inference import VariableElimination
            except ImportError:
                raise _NotChecked(_MISSING) from None
            engine = VariableElimination(pgmpy_network([*map(self._table, part), *seen]))
            evidence = {table.name: "seen" for table in seen}
            factor = engine.query(list(names), evidence, elimination_order=order, show_progress=False)
        joint: FloatArray = factor.values.transpose([factor.variables.index(name) for name in names])
        if not np.isfinite(joint).all():
            raise _NotChecked(_NUMERICS)
        return joint


def _elimination_order(
    families: Iterable[set[str]], sizes: Mapping[str, int], kept: Collection[str]
) -> tuple[list[str], int]:
    """The smallest product first, with the cells of all products. pgmpy would not say its cost before it starts."""
    cliques = {name: {name} for name in sizes}
    for family in families:
        for name in family:
            cliques[name] |= family

    def cells_of(name: str) -> int:
        return math.prod(sizes[other] for other in cliques[name])

    cells, order, total = {name: cells_of(name) for name in sizes if name not in kept}, [], 0
    while cells:
        order.append(name := min(cells, key=cells.__getitem__))
        if cells[name] > MAX_CELLS:
            raise _NotChecked(_WIDE)
        total += cells.pop(name)
        for other in (neighbours := cliques.pop(name) - {name}):
            cliques[other] = (cliques[other] | neighbours) - {name}
        cells |= {other: cells_of(other) for other in sorted(neighbours) if other in cells}
    return order, total


def _proportional_fit(joint: FloatArray, names: Sequence[str], soft: Sequence[SoftEvidence]) -> list[Likelihood]:
    """The likelihoods that give a joint table its stated margins: Jeffrey's rule, for each finding in turn."""
    weights = {name: np.ones(size) for name, size in zip(names, joint.shape, strict=True)}
    for _ in range(_MOST_SWEEPS):
        settled = True
        for finding in soft:
            others = tuple(axis for axis, name in enumerate(names) if name != finding.name)
            margin = joint.sum(axis=others)
            ratio = np.zeros(len(margin))
            for group, wanted in zip(finding.groups, finding.chances, strict=True):
                now = float(margin[list(group)].sum())
                ratio[list(group)] = wanted / now if now else 0
                settled &= math.isclose(now, wanted, rel_tol=_SOFT_ACCURACY)
            joint = joint * np.expand_dims(ratio, others)
            weights[finding.name] *= ratio
        if settled:
            return [Likelihood(name, tuple(its.tolist())) for name, its in weights.items()]
    raise _NotChecked(_NUMERICS)
