"""A batch of simulated years, and the drawing of their causes from the model as written."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from causalrisk.arrays import BoolArray, FloatArray, IntArray
from causalrisk.distributions import Range
from causalrisk.distributions.amounts import Fixed
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, Likelihood, reading_margin
from causalrisk.model.formula import Formula
from causalrisk.model.model import bounds_on
from causalrisk.model.nodes import Case, Chances, Driver, Loss, Quantity, Value, When
from causalrisk.model.per_event import as_stated
from causalrisk.model.ranked import POINTS, Ranked
from causalrisk.model.uncertain import Uncertain

T = TypeVar("T")

_MOST_COMBINATIONS = 4096
"""Up to so many, a rule is run once for each combination of states, and not once for each year."""
_HUGE, _STILL_HUGE = 1e200, 1e180
"""A formula that turns the first into more than the second grows about in proportion, or faster."""
_YEARS_TRIED = 50
"""For an infinite mean among uncertain parameters. Each try is a call of its own."""


@dataclass
class Years:
    """A batch of years. Findings weigh each year; a year outside a given range weighs nothing."""

    model: Model
    rng: Generator
    weights: FloatArray
    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    """A state's position for a driver, and an amount for any other node."""
    gross: dict[str, FloatArray] = field(default_factory=dict)
    """Each loss before insurance."""
    events: dict[str, FloatArray] = field(default_factory=dict)
    """The number of events of each loss, or its mean where the year was drawn whole."""
    largest: dict[str, FloatArray] = field(default_factory=dict)
    """The largest event of the losses that were asked for, before insurance. Minus infinity where there is none."""
    recorded: dict[str, FloatArray] = field(default_factory=dict)
    """If asked for, what a register would show of each loss: a row each for the sum, the count and the largest."""
    unbounded: set[str] = field(default_factory=set)
    """The nodes drawn, in some year, from a distribution with an infinite mean."""
    draws: dict[str, IntArray] = field(default_factory=dict)
    """Each year's draw of a posterior, for all the losses that take the same one."""
    dropped: int = 0
    """Further years that were drawn, and left out because they weigh nothing."""

    def distinct(self, names: Sequence[str]) -> tuple["Years", IntArray]:
        """A year for each combination of these drivers, and which of them each year is like. Rules run faster there."""
        sizes = [len(self.model.drivers[name].states) if name in self.model.drivers else math.inf for name in names]
        if math.prod(sizes) > min(_MOST_COMBINATIONS, len(self.weights)):
            return self, np.arange(len(self.weights))
        which = np.zeros(len(self.weights), dtype=np.int16)
        for name, size in zip(names, sizes, strict=True):
            which = which * int(size) + self.values[name]
        count = int(math.prod(sizes))
        states = dict(zip(names, np.indices(list(map(int, sizes))).reshape(len(names), count), strict=True))
        return Years(self.model, self.rng, np.ones(count), states), which.astype(np.intp)

    def multipliers(self, loss: Loss) -> tuple[FloatArray, FloatArray]:
        """What the effects do to the loss's frequency and severity in each year."""
        frequency, severity = np.ones((2, len(self.weights)))
        for effect in loss.effects:
            met = self.meet(effect.when)
            frequency[met] *= effect.then.frequency
            severity[met] *= effect.then.severity
        return frequency, severity

    def meet(self, when: When) -> BoolArray:
        met = np.ones(len(self.weights), dtype=bool)
        for name, test in when.items():
            if isinstance(test, Range):
                met &= test.holds(self.values[name])
            else:
                met &= np.array([state in test for state in self.model.drivers[name].states])[self.values[name]]
        return met

    def first_matches(self, cases: Sequence[Case[T]]) -> Iterator[tuple[T, IntArray]]:
        """What each case says, and the years in which it is the first to match."""
        unmatched = np.ones(len(self.weights), dtype=bool)
        for case in cases:
            matched = unmatched & self.meet(case.when)
            unmatched &= ~matched
            if matched.any():
                yield case.then, np.flatnonzero(matched)

    def settled(self, value: Any, years: IntArray) -> Any:
        """A distribution, with a parameter for each of these years where it depends on quantities."""
        if not isinstance(value, Formula | Uncertain):
            return value
        inputs = {name: self.values[name][years] for name in value.names}
        return value.given(inputs) if isinstance(value, Uncertain) else Fixed(value.evaluate(inputs))

    def has_infinite_mean(self, value: Value, years: IntArray) -> bool:
        """A formula passes an infinite mean on if it grows in proportion to that input, or faster."""
        if isinstance(value, Formula):
            far = {name: _HUGE if name in self.unbounded else self.values[name][years] for name in value.names}
            return bool(self.unbounded.intersection(value.names)) and bool(np.any(value.evaluate(far) > _STILL_HUGE))
        counted = years[self.weights[years] > 0]
        is_quick = isinstance(value, Uncertain) and not as_stated(value)  # the mean of factors takes a table
        tried = counted[:: max(len(counted) // _YEARS_TRIED, 1)] if is_quick else counted[:1]
        return any(math.isinf(self.settled(value, year).expected()) for year in tried)


def is_ranked(driver: Driver) -> bool:
    return any(isinstance(case.then, Ranked) for case in driver.cases)


def chances_of(driver: Driver, evidence: Evidence, years: Years) -> tuple[FloatArray, IntArray]:
    """Rows of the joint chance of each state and the findings on the driver, and the row of each year."""
    cases = [Case({}, item.chances) for item in evidence.do if item.name == driver.name] or driver.cases
    kinds, which = (years, np.arange(len(years.weights))) if is_ranked(driver) else years.distinct(driver.parents)
    chances = np.empty((len(kinds.weights), len(driver.states)))
    for rule, matched in kinds.first_matches(cases):
        chances[matched] = _chances(rule, len(driver.states), matched, kinds)
    for finding in evidence.given:
        if isinstance(finding, Likelihood) and finding.name == driver.name:
            chances *= finding.weights
    return chances, which


def pick_states(chances: FloatArray, which: IntArray, years: Years) -> IntArray:
    """A state for each year, in proportion to its row."""
    *steps, whole = np.ascontiguousarray(chances.cumsum(axis=1).T)
    uniform, states = years.rng.random(len(which)), np.zeros(len(which), dtype=np.int16)
    for step in steps:
        states += (step / np.where(whole > 0, whole, 1))[which] <= uniform
    return states


def draw_driver(driver: Driver, evidence: Evidence, years: Years) -> IntArray:
    chances, which = chances_of(driver, evidence, years)
    if any(finding.name == driver.name for finding in evidence.given):
        years.weights *= chances.sum(axis=1)[which]
    return pick_states(chances, which, years)


def _chances(rule: Chances, states: int, matched: IntArray, years: Years) -> FloatArray:
    if isinstance(rule, tuple):
        return np.array(rule)
    if isinstance(rule, Ranked):
        points = []
        for name in rule.parents:
            within = years.rng.integers(POINTS, size=len(matched)) / (POINTS - 1)
            x = (years.values[name][matched] + within) / len(years.model.drivers[name].states)
            points.append(1 - x if name in rule.reversed else x)
        return rule.chances(rule.centre(np.array(points)), states)
    spared = np.prod([1 - cause.then * years.meet(cause.when)[matched] for cause in rule.causes], axis=0) * (
        1 - rule.leak
    )
    return np.column_stack([spared, 1 - spared])


def draw_quantity(quantity: Quantity, span: Range, years: Years) -> FloatArray:
    values = np.empty(len(years.weights))
    for value, matched in years.first_matches(quantity.cases):
        amount = years.settled(value, matched)
        if span.low != span.high:
            values[matched] = np.clip(amount.sample(years.rng, len(matched)), *bounds_on(years.model, quantity.name))
            years.unbounded |= (
                {quantity.name} if span.high == math.inf and years.has_infinite_mean(value, matched) else set()
            )
        elif isinstance(value, Formula):
            raise InputError(
                f"a reading of '{quantity.name}', a formula, cannot be simulated. Give a narrow range instead."
            )
        else:
            values[matched], margin = span.low, reading_margin(span.low)
            years.weights[matched] *= amount.survival(span.low - margin) - amount.survival(span.low + margin)
    return values
