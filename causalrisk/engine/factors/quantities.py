"""Quantities, formulas and uncertain parameters as binned variables.

A formula is split into steps of at most two inputs, so that no table has more than three binned axes.
"""

import itertools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.distributions import Amount, Range
from causalrisk.distributions.amounts import Fixed
from causalrisk.engine.compound.distribution import CERTAIN
from causalrisk.engine.factors.bins import (
    Bins,
    Spread,
    atoms_of,
    choose_edges,
    fewer_profiles,
    fill_bins,
    spread_of,
    worth_own_bins,
)
from causalrisk.engine.factors.variables import Variables
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.formula import Formula
from causalrisk.model.nodes import Value
from causalrisk.model.uncertain import Uncertain, names_in

BINS = 150
"""For one quantity. A step with two inputs then has a table of 150³ numbers, or 27 MB."""
_FEWEST_BINS = 3
"""A body and two tails, however coarse the network."""
_PARAMETER_BINS = {1: 300, 2: 40, 3: 12, 4: 7}
"""For each of a quantity's uncertain parameters, by how many there are: at most 2,401 combinations."""
_PIECES = 10 * BINS
"""A distribution is cut much finer than its bins, so that their means are right."""
_PIECES_GIVEN_PARAMETERS = 60
"""The same for each combination of uncertain parameters, of which there are hundreds."""
_SUBDIVISIONS = 8
"""A formula of one input is taken as straight on each of so many parts of a bin."""
_MOST_STEPS = 60
"""Of two inputs each. Their tables would take 1.6 GB."""
_LARGEST = 1e150
"""A formula's values are cut off here, so that the product of two is still finite."""
_LEAST_WEIGHT = 1e-100
"""Keeps a profile from being empty where a finding meets only bins that it gave no chance."""


@dataclass(frozen=True)
class _Case:
    """What one case makes of its inputs: pieces to choose bins by, and its table once the edges are known."""

    inputs: tuple[str, ...]
    spread: Spread
    up_to: Callable[[FloatArray], FloatArray]
    """For each combination of the inputs' bins, the chance at or below each edge, less 1 to keep the tail's digits."""
    atoms: Sequence[float] = ()
    endless: bool = False
    rows: Spread | None = None
    """For a formula, one piece for each combination of the inputs' bins."""

    @property
    def nbytes(self) -> int:
        return self.spread.nbytes + (self.rows.nbytes if self.rows else 0)


class Continuous:
    """Adds binned variables to a network. Each is known by a name; those of hidden steps start with a NUL."""

    def __init__(self, variables: Variables, fineness: float) -> None:
        self.variables, self.fineness = variables, fineness
        self.number: dict[str, int] = {}
        self.bins: dict[str, Bins] = {}
        self.edges: dict[str, FloatArray] = {}
        """Between each variable's bins."""
        self._from_endless: set[str] = set()
        self._steps = 0
        self.nbytes = 0
        """What is held for building the tables."""

    def add(
        self,
        values: Sequence[Value | None],
        selector: int | None = None,
        count: int = BINS,
        name: str = "",
        cuts: Collection[float] = (),
        readings: Collection[float] = (),
    ) -> str:
        """A variable that takes `values[i]` where the selector is i. None marks a case in which nothing uses it."""
        values = self._with_two_inputs([self._with_binned_parameters(value) for value in values], selector)
        inputs = tuple(dict.fromkeys(names_in(*values)))
        cases = [None if value is None else self._case(value) for value in values]
        used = [case for case in cases if case]
        spread = _side_by_side([case.spread for case in used])
        atoms = {x for case in used for x in case.atoms} | set(atoms_of(spread))
        edges = choose_edges(spread, max(round(count * self.fineness), _FEWEST_BINS), cuts, readings, atoms)
        bins = fill_bins(spread, edges, [*cuts, *readings, *atoms])
        kept = (
            (bins.profiles.sum(axis=0) > 0) | np.isin(bins.centres, [*readings, *atoms]) | self._any_continuous(values)
        )
        name = name or f"\0{len(self.bins)}"
        if any(case.endless for case in used) or self._from_endless.intersection(inputs):
            self._from_endless.add(name)
        bins = Bins(bins.centres[kept], bins.halves[kept], bins.profiles[:, kept], bins.atoms)
        self.bins[name] = replace(
            bins,
            profiles=fewer_profiles(bins),
            endless=name in self._from_endless and bins.unbounded_above(),
        )
        self.edges[name] = edges[np.flatnonzero(kept)[:-1]]
        self.nbytes += self.bins[name].nbytes + sum(case.nbytes for case in used)
        parents = [*([] if selector is None else [selector]), *(self.number[other] for other in inputs)]
        self.number[name] = self.variables.add(
            int(kept.sum()), parents, partial(self._table, cases, inputs, edges, kept, set(readings) - atoms)
        )
        return name

    def observe(self, name: str, span: Range) -> None:
        """Let the bins of whatever depends on this variable follow what was found, however rare it is."""
        bins = self.bins[name]
        if (met := bins.meeting(span)).any():
            profiles = (bins.profiles + _LEAST_WEIGHT) * met
            self.bins[name] = replace(bins, profiles=profiles / profiles.sum(axis=1, keepdims=True))

    @staticmethod
    def _any_continuous(values: Sequence[Value | None]) -> bool:
        """A continuous distribution may reach a bin that its pieces miss."""
        return any(isinstance(v, Uncertain) or (isinstance(v, Amount) and v.atoms()[1].sum() < CERTAIN) for v in values)

    def _table(
        self,
        cases: Sequence[_Case | None],
        inputs: Sequence[str],
        edges: FloatArray,
        kept: BoolArray,
        readings: set[float],
    ) -> FloatArray:
        sizes = [len(self.bins[name].centres) for name in inputs]
        table, edges = np.zeros((len(cases), *sizes, int(kept.sum()))), edges[np.flatnonzero(kept)[:-1]]
        for rows, case in zip(table, cases, strict=True):
            if case is None:
                rows[..., 0] = 1
                continue
            chances = np.diff(case.up_to(edges), prepend=-1, append=0).clip(0)
            if case.rows:
                for x in readings:
                    at = np.searchsorted(edges, x)
                    chances[:, at] = case.rows.chance_of_reading(x, chances[:, at])
            chances = chances.reshape(*(len(self.bins[name].centres) for name in case.inputs), -1)
            order = [case.inputs.index(name) for name in inputs if name in case.inputs]
            rows[...] = chances.transpose(*order, -1)[
                tuple(slice(None) if name in case.inputs else None for name in inputs)
            ]
        return table

    def _step(self, formula: Formula, count: int = BINS) -> Formula:
        return Formula("name", text=self.add([formula], count=count))

    def _with_binned_parameters(self, value: Value | None) -> Value | None:
        if not isinstance(value, Uncertain):
            return value
        count = _PARAMETER_BINS[len(value.formulas)]
        return replace(value, formulas={key: self._step(formula, count) for key, formula in value.formulas.items()})

    def _split(self, formula: Formula) -> Formula:
        """The same formula over at most two variables."""
        if len(formula.names) <= 2:
            return formula
        parts = [self._split(part) for part in formula.parts]
        for index in range(len(parts)):
            if len(replace(formula, parts=tuple(parts)).names) > 2 and len(parts[index].names) > 1:
                parts[index] = self._step(parts[index])
        return replace(formula, parts=tuple(parts))

    def _with_two_inputs(self, given: Sequence[Value | None], selector: int | None) -> list[Value | None]:
        """Where the cases together have more than two inputs, each becomes a step, and pairs of them are merged."""
        values = [self._split(value) if isinstance(value, Formula) else value for value in given]
        if len(set(names_in(*values))) > 2 and sum(value is not None for value in values) > 1:
            values = [Formula("name", text=self.add([v])) if len(names_in(v)) > 1 else v for v in values]
            while len(inputs := list(dict.fromkeys(names_in(*values)))) > 2:
                part = [value if set(names_in(value)) & set(inputs[:2]) else None for value in values]
                merged = Formula("name", text=self.add(part, selector))
                values = [value if own is None else merged for value, own in zip(values, part, strict=True)]
        return values

    def _case(self, value: Value) -> _Case:
        if isinstance(value, Formula):
            return self._formula_case(value)
        if isinstance(value, Amount):
            heavy = worth_own_bins(*value.atoms())
            return _Case(
                (), spread_of(value, _PIECES), lambda edges: -value.survival(edges), heavy, math.isinf(value.expected())
            )
        inputs = [self.bins[name] for name in value.names]
        amounts = [
            value.given(dict(zip(value.names, point, strict=True)))
            for point in itertools.product(*(bins.centres.tolist() for bins in inputs))
        ]
        spreads, weights = [spread_of(amount, _PIECES_GIVEN_PARAMETERS) for amount in amounts], _joint_profiles(inputs)
        profiles = np.hstack([weights[:, [index]] * spread.profiles for index, spread in enumerate(spreads)])
        spread = replace(_side_by_side(spreads, with_profiles=False), profiles=profiles)
        endless = any(math.isinf(amount.expected()) for amount in amounts)
        return _Case(value.names, spread, lambda edges: -np.array([a.survival(edges) for a in amounts]), (), endless)

    def _formula_case(self, formula: Formula) -> _Case:
        if not formula.names:
            return self._case(Fixed(float(formula.evaluate({}))))
        inputs = [self.bins[name] for name in formula.names]

        def at(*points: FloatArray) -> FloatArray:
            values: Mapping[str, FloatArray] = dict(zip(formula.names, points, strict=True))
            return np.nan_to_num(formula.evaluate(values), posinf=_LARGEST, neginf=-_LARGEST).clip(-_LARGEST, _LARGEST)

        if len(inputs) == 1:
            ends = at(inputs[0].centres[:, None] + inputs[0].halves[:, None] * np.linspace(-1, 1, _SUBDIVISIONS + 1))
            weights = np.repeat(inputs[0].profiles, _SUBDIVISIONS, axis=1) / _SUBDIVISIONS
            fine = Spread((ends[:, 1:] + ends[:, :-1]).ravel() / 2, np.abs(np.diff(ends)).ravel() / 2, weights)
            return _Case(
                formula.names,
                fine,
                lambda e: fine.up_to(e).reshape(len(ends), _SUBDIVISIONS, -1).mean(axis=1) - 1,
                rows=Spread(ends.mean(axis=1), np.ptp(ends, axis=1) / 2, inputs[0].profiles),
            )
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise NeedsSimulation("the formulas have too many steps to bin")
        # The delta method: the half-width is hypot(df/da * da, df/db * db), kept within the values at the corners.
        a, b, da, db = inputs[0].centres[:, None], inputs[1].centres, inputs[0].halves[:, None], inputs[1].halves
        centres = at(a, b)
        along = np.abs([at(a + da, b) - at(a - da, b), at(a, b + db) - at(a, b - db)]) / 2
        halves = np.hypot(*along)
        corners = np.array([at(a + i * da, b + j * db) for i in (-1, 1) for j in (-1, 1)])
        halves = np.minimum(halves, np.minimum(centres - corners.min(axis=0), corners.max(axis=0) - centres)).clip(0)
        pairs = Spread(centres.ravel(), halves.ravel(), _joint_profiles(inputs))
        rows = replace(pairs, halves=along.max(axis=0).ravel())
        return _Case(formula.names, pairs, lambda edges: pairs.up_to(edges) - 1, rows=rows)


def _joint_profiles(inputs: Sequence[Bins]) -> FloatArray:
    """Each combination of the inputs' profiles. They only guide the edges, so they may ignore dependence."""
    chosen = [bins.profiles if len(inputs) <= 2 else bins.profiles.mean(axis=0, keepdims=True) for bins in inputs]
    return np.array([reduce(np.multiply.outer, profiles).ravel() for profiles in itertools.product(*chosen)])


def _side_by_side(spreads: Sequence[Spread], with_profiles: bool = True) -> Spread:
    ends = np.cumsum([0, *(len(spread.centres) for spread in spreads)])
    profiles = [
        np.pad(spread.profiles, [(0, 0), (ends[index], ends[-1] - ends[index + 1])])
        for index, spread in enumerate(spreads if with_profiles else spreads[:1])
    ]
    return Spread(
        np.concatenate([s.centres for s in spreads]), np.concatenate([s.halves for s in spreads]), np.vstack(profiles)
    )
