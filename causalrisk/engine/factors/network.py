"""A model as numbered variables and factors. Scopes come first, so that a plan is costed before a table is built."""

from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache

import numpy as np

from causalrisk.distributions import Array, Range
from causalrisk.engine.compound.distribution import LossFactor
from causalrisk.engine.elimination.order import FOURIER_AXIS, Plan, Scope, make_plan
from causalrisk.engine.elimination.passes import Program
from causalrisk.engine.factors.driver_tables import add_driver
from causalrisk.engine.factors.losses import plan_loss
from causalrisk.engine.factors.quantities import Continuous
from causalrisk.engine.factors.variables import Variables
from causalrisk.engine.settings import MAX_WORK, NeedsSimulation
from causalrisk.model import Model
from causalrisk.model.evidence import View
from causalrisk.model.model import in_causal_order
from causalrisk.model.nodes import Quantity, When
from causalrisk.model.parsing.cases import pieces
from causalrisk.model.ranked import NoisyOr
from causalrisk.results import digits

_FEWEST_POINTS = 1024

Observed = tuple[tuple[str, Range], ...]
"""Findings on quantities. Their ends become edges of the bins."""


class Network:
    """The inputs of every plan are, in order: a likelihood for each variable, a table for each, and the losses."""

    def __init__(self, model: Model, observed: Observed, fineness: float) -> None:
        self.model, self.variables = model, Variables()
        self.continuous = Continuous(self.variables, fineness)
        self.number: dict[str, int] = {}
        """The variable of each driver and quantity."""
        self.far_tails: dict[str, Array] = {}
        """The bins of each quantity that are too rare, before any evidence, to be resolved."""
        tested = [(name, test) for when in _conditions(model) for name, test in when.items() if isinstance(test, Range)]
        for name in in_causal_order(model):
            if name in model.drivers:
                self.number[name] = add_driver(self.variables, model.drivers[name])
            elif name in model.quantities:
                spans = ([span for other, span in found if other == name] for found in (tested, observed))
                self.number[name] = self._add_quantity(model.quantities[name], *spans)
        self.planned = {name: plan_loss(loss, self.continuous) for name, loss in model.losses.items()}
        self.sizes = self.variables.sizes
        self.loss_input = {name: 2 * len(self.sizes) + index for index, name in enumerate(model.losses)}
        self._losses: dict[View, Mapping[str, LossFactor]] = {}
        self._plans: dict[tuple[frozenset[str], Scope], Plan] = {}
        self._programs: dict[tuple[frozenset[str], Scope, float], Program] = {}

    def _add_quantity(self, quantity: Quantity, tested: list[Range], observed: list[Range]) -> int:
        cuts = {end for span in (*tested, *observed) for end in span.ends}
        readings = {span.low for span in observed if span.low == span.high}
        selector = self.variables.add_selector(quantity.cases)
        self.continuous.add(
            [case.then for case in quantity.cases], selector, name=quantity.name, cuts=cuts, readings=readings
        )
        prior = self.continuous.bins[quantity.name]
        self.far_tails[quantity.name] = prior.far_tail().all(axis=0) & (not readings)
        for span in observed:
            self.continuous.observe(quantity.name, span)
        number, bins = self.continuous.number[quantity.name], self.continuous.bins[quantity.name]
        if tested:
            parts = pieces({end for span in tested for end in span.ends})
            table = np.column_stack([part.holds(bins.centres) for part in parts]).astype(float)
            self.variables.tested[quantity.name] = self.variables.add(len(parts), [number], lambda: table), parts
        return number

    def plan(self, summed: frozenset[str] = frozenset(), together: Scope = ()) -> Plan:
        """The plan for the sum of some losses. `together` adds a last input, for the joint of those variables."""
        if (summed, together) not in self._plans:
            scopes = [self.variables.scope([number]) for number in range(len(self.sizes))] + self.variables.scopes
            scopes += [
                (*loss.scope, FOURIER_AXIS) if name in summed else loss.scope for name, loss in self.planned.items()
            ]
            self._plans[summed, together] = make_plan([*scopes, together], self.sizes, self._plans.get((summed, ())))
        return self._plans[summed, together]

    def program(self, memory: float, summed: frozenset[str] = frozenset(), together: Scope = ()) -> Program:
        if (summed, together, memory) not in self._programs:
            plan = self.plan(summed, together)
            if (needed := memory_needed(plan)) > memory:
                raise NeedsSimulation(
                    f"the network is too wide for exact inference, which needs {digits.gigabytes(needed)} "
                    f"where {digits.gigabytes(memory)} is allowed"
                )
            if plan.plain_work + _FEWEST_POINTS * plan.fourier_work > MAX_WORK:
                raise NeedsSimulation("the network is too wide for exact inference to finish in reasonable time")
            self._programs[summed, together, memory] = Program(plan, memory)
        return self._programs[summed, together, memory]

    @cached_property
    def tables(self) -> list[Array]:
        variables = self.variables
        return [
            build().reshape(variables.shape(scope))
            for build, scope in zip(variables.builders, variables.scopes, strict=True)
        ]

    def losses(self, view: View = "net") -> Mapping[str, LossFactor]:
        if view not in self._losses:
            self._losses[view] = {name: loss.build(view) for name, loss in self.planned.items()}
        return self._losses[view]


def _conditions(model: Model) -> Iterator[When]:
    for nodes in (model.drivers, model.quantities, model.losses):
        for node in nodes.values():
            for case in node.cases:
                yield case.when
                yield from (cause.when for cause in (case.then.causes if isinstance(case.then, NoisyOr) else ()))
    yield from (effect.when for loss in model.losses.values() for effect in loss.effects)


def memory_needed(plan: Plan, transforms: int = 4) -> int:
    """Bytes for the factors, their derivatives and a working copy, with `waves` frequencies at a time."""
    return 24 * plan.plain_cells + 32 * transforms * plan.fourier_cells


@lru_cache(maxsize=6)
def _network(model: Model, observed: Observed, fineness: float) -> Network:
    return Network(model, observed, fineness)


def network_of(model: Model, observed: Observed = (), fineness: float = 1.0) -> Network:
    """`fineness` scales the number of bins."""
    return _network(model, observed, fineness)
