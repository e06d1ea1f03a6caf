"""The weight of some evidence under many interventions at once.

The weight W is P(evidence), or E[a sum of losses; evidence]. It is linear in each driver's table, and imposing a driver
only replaces that table. So one reverse pass gives W after every move of a single driver, and one more axis on each
table gives W for every pattern of them. All is read from one contour or grid, whose error was judged with every state
of the drivers in play, so a figure that decides something is asked again of a `Situation`.
"""

import itertools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from causalrisk.arrays import FloatArray, InexactArray
from causalrisk.engine.compound.fft import TailProbability
from causalrisk.engine.compound.inversion import Term
from causalrisk.engine.elimination.order import make_plan
from causalrisk.engine.elimination.passes import Passes, Program
from causalrisk.engine.exact.conditioned import Conditioned, Event
from causalrisk.engine.factors.network import memory_needed
from causalrisk.engine.gradient.adjoints import COMPLEX_STEP
from causalrisk.engine.montecarlo.accumulator import Summary
from causalrisk.engine.montecarlo.years import Years, chances_of, is_ranked
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import NeedsSimulation
from causalrisk.model.evidence import Evidence, Imposed
from causalrisk.model.model import losses_in

Pattern = Mapping[str, FloatArray]
"""The chances that are imposed on some drivers. The others are left alone."""
Options = Mapping[str, Sequence[FloatArray | None]]
"""For each driver, the chances that may be imposed on it. None leaves it alone."""

_MOST_PATTERNS = 3**10
"""In one exact table, which is contracted afresh for each factor that is tried."""
_MOST_WORK = 3e8
"""Multiplications for one exact table: about a second."""
_MOST_RUNS = 81
"""Patterns that are simulated one by one: four drivers, with three options each."""
_RANKED_DRAWS = 4
"""A ranked driver's chances are drawn with its parents' places in their states. The mean of so many can guide."""


class ImposedWeights(Protocol):
    def weight(self, pattern: Pattern) -> float: ...

    def moves(self, pattern: Pattern) -> dict[str, FloatArray]:
        """For each driver, W with it left alone and then imposed in each state, the others as in the pattern.

        NaN where that cannot be told.
        """

    def table(self, options: Options) -> FloatArray | None:
        """W for every combination of the options, an axis for each driver. None where there are too many."""


def imposing(evidence: Evidence, pattern: Pattern) -> Evidence:
    return evidence + Evidence(do=tuple(Imposed(name, tuple(chances.tolist())) for name, chances in pattern.items()))


def imposed_weights(situation: Situation, drivers: Sequence[str], mean_of: str | None, years: int) -> ImposedWeights:
    """`years` are simulated for each pattern, where the exact back end cannot answer."""
    if situation.settings.method != "simulation":
        try:
            return _Exact(situation, drivers, mean_of)
        except NeedsSimulation:
            pass
    settings = replace(situation.settings, years=years, method="simulation")
    return _Simulated(Situation(situation.model, situation.evidence, settings), drivers, mean_of)


def _terms(conditioned: Conditioned, event: Event) -> tuple[float, list[Term]]:
    """P(range) = P(sum <= high) - P(sum <= low), as a constant and terms in the sum's transform."""
    constant, terms, span = 0.0, [], event.range
    ends = (1, span.high, span.with_high, event.high), (-1, span.low, not span.with_low, event.low)
    for sign, amount, inclusive, tail in ends:
        if isinstance(tail, TailProbability) and tail.lattice is None and tail.above == 0:
            constant += sign
        else:  # a chance of 0 leaves out no point, since any may matter to some pattern
            found = conditioned.total(event.losses).terms_up_to(amount, inclusive, tail, 0.0, False)
            terms += [replace(term, cotangent=sign * term.cotangent) for term in found]
    return constant, terms


class _Exact:
    def __init__(self, situation: Situation, drivers: Sequence[str], mean_of: str | None) -> None:
        model, self.memory = situation.model, situation.settings.memory
        even = {name: np.full(count := len(model.drivers[name].states), 1 / count) for name in drivers}
        backend = Situation(model, imposing(situation.evidence, even), situation.settings, situation).exact
        self.conditioned, event = backend.main
        network = self.conditioned.network
        if self.conditioned.rescaled or (mean_of and event):
            raise NeedsSimulation("the patterns cannot share a pass")
        self.losses: tuple[str, ...] = event.losses if event else ()
        self.constant, self.terms = _terms(self.conditioned, event) if event else (1.0, [])
        if mean_of:
            self.losses = tuple(sorted(losses_in(model, mean_of)))
            backend.require_conditional_independence(self.losses)
            rows = [1 + 1j * COMPLEX_STEP * self.conditioned.losses[name].means[:, None] for name in self.losses]
            self.constant, self.terms = backend.certain(self.losses), [Term(rows, np.array([-1j / COMPLEX_STEP]))]
        self.passes = self.conditioned.passes(self.losses)
        self.slots = {name: len(network.sizes) + network.number[name] for name in drivers}
        self.alone = {name: network.tables[network.number[name]] for name in drivers}
        for item in situation.evidence.do:
            if item.name in self.alone:
                self.alone[item.name] = self._table(item.name, np.array(item.chances))

    def _table(self, name: str, chances: FloatArray | None) -> FloatArray:
        return self.alone[name] if chances is None else np.broadcast_to(chances, self.alone[name].shape)

    def _inputs(self, table_of: Callable[[str], FloatArray]) -> list[InexactArray]:
        inputs = self.passes.values[: self.passes.program.plan.inputs]
        for name, slot in self.slots.items():
            inputs[slot] = table_of(name)
        return inputs

    def _adjoints(self, passes: Passes, wanted: Collection[int]) -> dict[int, FloatArray]:
        """dW by each wanted input. The constant is one more point, where every transform is 1."""
        if passes.log_weight == -math.inf:
            return {index: np.zeros(passes.values[index].shape) for index in wanted}
        parts = [] if self.losses else [passes.gradient({}, np.ones(1, dtype=complex), wanted)]
        none = Term(
            [np.ones((len(self.conditioned.losses[name].compounds), 0)) + 0j for name in self.losses], np.ones(0) + 0j
        )
        for index, term in enumerate(self.terms or [none] * bool(self.losses)):
            rows = [np.column_stack([part, np.ones(len(part))]) for part in term.rows]
            cotangent = np.append(term.cotangent, 0 if index else self.constant)
            parts.append(passes.gradient(self.conditioned.transforms(self.losses, rows), cotangent, wanted))
        return {
            index: math.exp(passes.log_weight) * np.sum([part[index].real for part in parts], axis=0)
            for index in wanted
        }

    def _under(self, pattern: Pattern) -> Passes:
        return Passes(self.passes.program, self._inputs(lambda name: self._table(name, pattern.get(name))))

    def weight(self, pattern: Pattern) -> float:
        if (passes := self._under(pattern)).log_weight == -math.inf:
            return 0.0
        rows = partial(self.conditioned.transforms, self.losses)
        parts = (
            (term.cotangent @ passes.transform(rows(term.rows))).real for term in self.terms if len(term.cotangent)
        )
        return math.exp(passes.log_weight) * float(self.constant + sum(parts))

    def moves(self, pattern: Pattern) -> dict[str, FloatArray]:
        adjoints, found = self._adjoints(self._under(pattern), set(self.slots.values())), {}
        for name, slot in self.slots.items():
            by_state = adjoints[slot].reshape(-1, self.alone[name].shape[-1]).sum(axis=0)
            found[name] = np.append((adjoints[slot] * self.alone[name]).sum(), by_state)
        return found

    def table(self, options: Options) -> FloatArray | None:
        """Each driver's table gains an axis for its options. A last input has all those axes: its adjoint is W."""
        plan, shape = self.passes.program.plan, tuple(map(len, options.values()))
        if math.prod(shape) > _MOST_PATTERNS:
            return None
        axes = tuple(range(len(plan.sizes), len(plan.sizes) + len(shape)))
        scopes, inputs = list(plan.scopes[: plan.inputs]), self._inputs(self.alone.__getitem__)
        for axis, (name, choices) in zip(axes, options.items(), strict=True):
            scopes[self.slots[name]] = (axis, *scopes[self.slots[name]])
            inputs[self.slots[name]] = np.stack([self._table(name, chances) for chances in choices])
        wide = make_plan((*scopes, axes), (*plan.sizes, *shape))
        points = 1 + sum(len(term.cotangent) for term in self.terms)
        small = math.prod(shape) <= _MOST_RUNS
        if memory_needed(wide) > self.memory or (
            wide.plain_work + points * wide.fourier_work > _MOST_WORK and not small
        ):
            return None
        passes = Passes(Program(wide, self.memory), [*inputs, np.ones(shape)])
        return self._adjoints(passes, [len(inputs)])[len(inputs)]


class _Simulated:
    def __init__(self, situation: Situation, drivers: Sequence[str], mean_of: str | None) -> None:
        self.situation, self.drivers, self.mean_of = situation, drivers, mean_of

    def _run(self, pattern: Pattern, drivers: Sequence[str]) -> Summary:
        start = self.situation
        simulator = Situation(start.model, imposing(start.evidence, pattern), start.settings, start).simulator
        summarise = partial(_reweighted, Evidence(do=start.evidence.do), pattern, drivers, self.mean_of)
        sums = simulator.accumulator(summarise, with_losses=bool(self.mean_of))()
        return {key: value / simulator.rounds.years for key, value in sums.items()}

    def weight(self, pattern: Pattern) -> float:
        return float(self._run(pattern, ())[None])

    def moves(self, pattern: Pattern) -> dict[str, FloatArray]:
        found = self._run(pattern, self.drivers)
        for name, chances in pattern.items():
            if not chances.all():  # the years never show the states that are ruled out
                found[name][np.append(True, chances == 0)] = np.nan
        return {name: found[name] for name in self.drivers}

    def table(self, options: Options) -> FloatArray | None:
        if math.prod(shape := tuple(map(len, options.values()))) > _MOST_RUNS:
            return None
        patterns = (
            {name: chances for name, chances in zip(options, chosen, strict=True) if chances is not None}
            for chosen in itertools.product(*options.values())
        )
        return np.reshape([self.weight(pattern) for pattern in patterns], shape)


def _reweighted(
    standing: Evidence, pattern: Pattern, drivers: Sequence[str], mean_of: str | None, years: Years
) -> Summary:
    """A move weighs each year by the likelihood ratio of the driver's state: its chance after, over its chance now."""
    weights = years.weights * (years.values[mean_of] if mean_of else 1)
    found: Summary = {None: weights.sum()}
    for name in drivers:
        driver, states = years.model.drivers[name], years.values[name]
        draws = (chances_of(driver, standing, years) for _ in range(_RANKED_DRAWS if is_ranked(driver) else 1))
        alone = np.mean([rows[which, states] for rows, which in draws], axis=0)
        now = pattern[name][states] if name in pattern else alone
        each = np.divide(weights, now, out=np.zeros(len(now)), where=now > 0)
        by_state = np.bincount(states, each, len(driver.states))
        found[name] = np.append(each @ alone, by_state)
    return found
