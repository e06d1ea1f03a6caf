"""An indicator's readings along one axis, and how much of the appetite any readings use."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from causalrisk.analysis.breach import figure_of
from causalrisk.analysis.by_year import is_of_now
from causalrisk.distributions import Range
from causalrisk.engine import Situation, quantity_points
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Finding, InRange, Likelihood, only
from causalrisk.model.nodes import Appetite

FAR = 6.0
"""The normal score of the farthest reading that is tried: a chance of 1e-9, and within a quantity's bins."""
_PROBES = (-FAR, -4.0, -2.5, -1.5, -0.7, 0.0, 0.7, 1.5, 2.5, 4.0, FAR)
"""The scores at which a quantity is tried, closest where readings are common."""
_FINE = np.linspace(-FAR, FAR, 1201)
"""Scores in steps of 0.01, to find those on each side of a condition's end."""
_NEAR_ZERO = 1e-9
"""A percentile this close to 0, as a share of the interquartile range, is 0 but for rounding."""
_ROUNDING = 1e-14
"""The absolute error of a sum of chances, which matters where the allowed chance is 0."""
_BOUNDLESS = 1e6
"""The share of an allowance of 0 that any breach uses. It is finite for the root finder's sake."""


def indicators_of(model: Model, named: Iterable[str] = ()) -> list[str]:
    """The drivers and quantities with that role or with bands, and the `named` quantities.

    Over a horizon only the first year can be read, so the others count only if they are named.
    """
    marked = [name for name, node in model.drivers.items() if node.role == "indicator" or node.bands]
    marked += [name for name, node in model.quantities.items() if node.role == "indicator" or name in named]
    return [name for name in marked if name in named or is_of_now(model, name)]


def share_used(statement: Appetite, figure: float) -> float:
    """figure / allowed, in a form that still rises with the figure where a gain is asked for."""
    if not statement.allowed:
        return _BOUNDLESS * (figure > _ROUNDING)
    return min(1 + (figure - statement.allowed) / abs(statement.allowed), _BOUNDLESS)


class Usage:
    """The largest share of any statement's allowance that some readings use."""

    def __init__(self, situation: Situation, statements: Sequence[Appetite]) -> None:
        self.situation, self.statements = situation, statements
        self._known: dict[tuple[Finding, ...], tuple[float, str]] = {}

    def __call__(self, readings: Iterable[Finding]) -> float:
        return self.with_statement(tuple(readings))[0]

    def with_statement(self, readings: tuple[Finding, ...]) -> tuple[float, str]:
        if readings not in self._known:
            self._known[readings] = self._compute(readings)
        return self._known[readings]

    def _compute(self, readings: tuple[Finding, ...]) -> tuple[float, str]:
        read = self.situation.also(readings)
        if read.log_probability > -math.inf:
            return max((share_used(s, figure_of(read, s)), s.name) for s in self.statements)
        # One quantity may fix another, or a simulation miss rare states. The rest of the readings must then pass.
        spare = [one for one in readings if len(readings) > 1 and (isinstance(one, InRange) or not read.is_exact)]
        return max((self.with_statement(tuple(r for r in readings if r != one)) for one in spare), default=(0.0, ""))


@dataclass(frozen=True)
class Axis:
    """A position is the index of a driver's state, or the normal score of a quantity's percentile."""

    name: str
    probes: tuple[float, ...]
    """The positions to try, rising: each state that can occur, or a grid."""
    states: tuple[str, ...] = ()
    chances: tuple[float, ...] = ()
    value: Callable[[float], float] = float

    def reading(self, position: float) -> Finding:
        if self.states:
            return Likelihood(self.name, only([self.states[int(position)]], self.states))
        return InRange(self.name, Range(self.value(position), self.value(position), True, True))

    def reach(self, best: float, score: float) -> tuple[float, float]:
        """The positions around `best` that leave out the share Phi(-score) of the readings on each side of it.

        From an end of the axis, that is all up to the percentile Phi(score). Only whole states count, but `best` does.
        """
        left_out = float(special.ndtr(-score)) * (score < FAR)
        if self.states:
            before = np.cumsum([0, *self.chances])[:-1]
            after = np.cumsum([0, *self.chances[::-1]])[-2::-1]
            at, own = int(best), self.chances[int(best)]
            low = min(p for p in self.probes if p == best or before[int(p)] >= (before[at] + own) * left_out)
            high = max(p for p in self.probes if p == best or after[int(p)] >= (after[at] + own) * left_out)
            return min(low, best), max(high, best)
        low, high = (float(special.ndtri(special.ndtr(side * best) * left_out)) for side in (1, -1))
        return min(max(low, -FAR), best), max(min(-high, FAR), best)


def axis_of(situation: Situation, name: str) -> Axis:
    if driver := situation.model.drivers.get(name):
        chances = situation.posteriors[name]
        return Axis(name, tuple(map(float, np.flatnonzero(chances))), driver.states, tuple(chances.tolist()))

    low, high = quantity_points(situation, [0.25, 0.75])[name]

    @cache
    def value(score: float) -> float:
        found = quantity_points(situation, [float(special.ndtr(score))])[name][0]
        return 0.0 if abs(found) < _NEAR_ZERO * (high - low) else found

    probes = set(_PROBES)
    if ends := _condition_ends(situation.model, name):
        values = quantity_points(situation, special.ndtr(_FINE).tolist())[name]
        beside = np.concatenate([np.searchsorted(values, ends) - 1, np.searchsorted(values, ends, side="right")])
        probes.update(_FINE[beside.clip(0, len(_FINE) - 1)].tolist())
    axis = Axis(name, tuple(sorted(probes)), value=value)
    possible = tuple(p for p in axis.probes if situation.also([axis.reading(p)]).log_probability > -math.inf)
    if not possible:
        raise InputError(f"no reading of '{name}' could be assessed, so it cannot be an indicator. Watch its causes.")
    return replace(axis, probes=possible)


def _condition_ends(model: Model, name: str) -> list[float]:
    """The values of a quantity at which a `when` makes the model jump."""
    losses = [*model.losses.values(), *(shock.process for shock in model.shocks.values())]
    groups = [
        *(node.cases for nodes in (model.drivers, model.quantities) for node in nodes.values()),
        *(cases for loss in losses for cases in (loss.cases, loss.effects)),
    ]
    tests = [case.when.get(name) for cases in groups for case in cases]
    tests += [statement.breach.ranges().get(name) for statement in model.appetite.values()]
    return sorted({end for test in tests if isinstance(test, Range) for end in test.ends})
