"""A model as numbered variables and factors. Scopes come first, so that a plan is costed before a table is built."""

from collections.abc import Iterator, Mapping
from weakref import WeakValueDictionary

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.cache import cached, remember
from causalrisk.distributions import Range
from causalrisk.engine.compound.distribution import LossFactor
from causalrisk.engine.compound.refinement import LEAST_AFFORDABLE_POINTS
from causalrisk.engine.elimination.order import FOURIER_AXIS, Plan, Scope, make_plan, with_joint
from causalrisk.engine.elimination.passes import BYTES_PER_FOURIER_CELL, Program
from causalrisk.engine.factors.driver_tables import add_driver
from causalrisk.engine.factors.large_events import add_large_event
from causalrisk.engine.factors.losses import plan_loss
from causalrisk.engine.factors.quantities import Continuous
from causalrisk.engine.factors.variables import Variables
from causalrisk.engine.settings import MAX_WORK, NeedsSimulation
from causalrisk.model import Model
from causalrisk.model.evidence import LargeEvent, View
from causalrisk.model.model import in_causal_order
from causalrisk.model.nodes import Quantity, When
from causalrisk.model.parsing.cases import pieces
from causalrisk.model.ranked import NoisyOr
from causalrisk.parallel import reuse_freed_memory
from causalrisk.results import digits

_BYTES_PER_PLAIN_CELL = 24
"""A value, its adjoint and a working copy."""
_WORTH_CARRYING = 4
"""A plan that carries a joint has no reverse pass to speak of, and needs no search. That is worth this factor."""
_SHORTEST_BLOCK = 4
"""The fewest points of the Fourier axis that are worth running at a time."""
_BYTES_PER_NODE = 2500
"""The scope of a variable or a loss, and the closures that build its factor."""

Observed = tuple[tuple[str, Range], ...]
"""Findings on quantities. Their ends become edges of the bins."""


class Network:
    """The inputs of every plan are, in order: a likelihood for each variable, a table for each, and the losses.

    Tables, loss factors and plans are built on first use, each as a cache entry of its own.
    """

    def __init__(self, model: Model, observed: Observed, fineness: float, events: tuple[LargeEvent, ...] = ()) -> None:
        reuse_freed_memory()
        self.model, self.variables = model, Variables()
        self.continuous = Continuous(self.variables, fineness)
        self.number: dict[str, int] = {}
        """The variable of each driver and quantity."""
        self.far_tails: dict[str, BoolArray] = {}
        """The bins of each quantity that are too rare, before any evidence, to be resolved."""
        tested = [(name, test) for when in _conditions(model) for name, test in when.items() if isinstance(test, Range)]
        for name in in_causal_order(model):
            if name in model.drivers:
                self.number[name] = add_driver(self.variables, model.drivers[name])
            elif name in model.quantities:
                spans = ([span for other, span in named if other == name] for named in (tested, observed))
                self.number[name] = self._add_quantity(model.quantities[name], *spans)
        self.planned = {name: plan_loss(loss, self.continuous) for name, loss in model.losses.items()}
        self.large_events = {event: add_large_event(self.variables, model, self.planned, event) for event in events}
        """For each finding of a large event, the variable that says whether the year has one."""
        self.sizes = self.variables.sizes
        self.loss_input = {name: 2 * len(self.sizes) + index for index, name in enumerate(model.losses)}
        self._plans: WeakValueDictionary[tuple[frozenset[str], Scope], Plan] = WeakValueDictionary()
        """Plans are cached by structure, for every model that shares it. This saves listing the scopes again."""
        self._key = object()
        """Stands for this network in the cache, whose keys must not keep it alive uncounted."""

    @property
    def nbytes(self) -> int:
        """With the model that it keeps alive."""
        return self.model.nbytes + _BYTES_PER_NODE * (len(self.sizes) + len(self.planned)) + self.continuous.nbytes

    def _add_quantity(self, quantity: Quantity, tested: list[Range], observed: list[Range]) -> int:
        cuts = {end for span in (*tested, *observed) for end in span.ends}
        readings = {span.low for span in observed if span.low == span.high}
        selector = self.variables.add_selector(quantity.cases)
        self.continuous.add(
            [case.then for case in quantity.cases], selector, name=quantity.name, cuts=cuts, readings=readings
        )
        prior = self.continuous.bins[quantity.name]
        self.far_tails[quantity.name] = np.asarray(prior.far_tail().all(axis=0)) & (not readings)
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
        if (plan := self._plans.get((summed, together))) is None:
            plan = self._with_joint(self.plan(summed), together) if together else self._planned(summed)
            self._plans[summed, together] = plan
        return plan

    def _planned(self, summed: frozenset[str]) -> Plan:
        scopes = [self.variables.scope([number]) for number in range(len(self.sizes))] + self.variables.scopes
        scopes += [(*loss.scope, FOURIER_AXIS) if name in summed else loss.scope for name, loss in self.planned.items()]
        return make_plan((*scopes, ()), tuple(self.sizes))

    @staticmethod
    def _with_joint(plan: Plan, together: Scope) -> Plan:
        carried = with_joint(plan, together)
        if carried.cost <= _WORTH_CARRYING * plan.cost:
            return carried
        afresh = make_plan((*plan.scopes[: plan.inputs], together), plan.sizes)
        return min(carried, afresh, key=lambda plan: plan.cost)

    def program(self, memory: float, summed: frozenset[str] = frozenset(), together: Scope = ()) -> Program:
        return _affordable_program(self.plan(summed, together), memory)

    @property
    def tables(self) -> list[FloatArray]:
        variables = self.variables
        pairs = zip(variables.builders, variables.scopes, strict=True)
        return remember(
            (self._key, "tables"), lambda: [build().reshape(variables.shape(scope)) for build, scope in pairs]
        )

    def losses(self, view: View, tolerance: float) -> Mapping[str, LossFactor]:
        """The tolerance is that of the tables which annual insurance terms need."""
        return remember(
            (self._key, "losses", view, tolerance),
            lambda: {name: loss.build(view, tolerance) for name, loss in self.planned.items()},
            parts=dict.values,
        )


@cached
def _affordable_program(plan: Plan, memory: float) -> Program:
    if (needed := memory_needed(plan)) > memory:
        raise NeedsSimulation(
            f"the network is too wide for exact inference, which needs {digits.gigabytes(needed)} "
            f"where {digits.gigabytes(memory)} is allowed"
        )
    if plan.plain_work + LEAST_AFFORDABLE_POINTS * plan.fourier_work > MAX_WORK:
        raise NeedsSimulation("the network is too wide for exact inference to finish in reasonable time")
    return Program(plan, memory)


def _conditions(model: Model) -> Iterator[When]:
    for nodes in (model.drivers, model.quantities, model.losses):
        for node in nodes.values():
            for case in node.cases:
                yield case.when
                yield from (cause.when for cause in (case.then.causes if isinstance(case.then, NoisyOr) else ()))
    yield from (effect.when for loss in model.losses.values() for effect in loss.effects)


def memory_needed(plan: Plan, points: int = _SHORTEST_BLOCK) -> int:
    """Bytes for the factors and their adjoints, with so many points of the Fourier axis at a time."""
    return _BYTES_PER_PLAIN_CELL * plan.plain_cells + BYTES_PER_FOURIER_CELL * points * plan.fourier_cells


def network_of(
    model: Model, observed: Observed = (), fineness: float = 1.0, events: tuple[LargeEvent, ...] = ()
) -> Network:
    """`fineness` scales the number of bins."""
    return remember((Network, model, observed, fineness, events), lambda: Network(model, observed, fineness, events))
