"""One run of years, sketched by each state of each driver.

The years of an observed state are a subset of the run's. So are those of an imposed state, once each is weighted by the
likelihood ratio of the model with the driver cut from its causes to the model as it is: 1 / P(state | causes).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.cache import bytes_in
from causalrisk.engine.montecarlo.accumulator import Summary
from causalrisk.engine.montecarlo.sketch import Sketch
from causalrisk.engine.montecarlo.summaries import sketch_targets
from causalrisk.engine.montecarlo.years import Years, chances_of
from causalrisk.model.evidence import Evidence
from causalrisk.model.nodes import Driver

_BYTES_AT_ONCE = 2**25
"""Columns wait until they hold this much, since merging every state's sketch for each batch costs more than drawing."""
_LEAST_CHANCE = 0.005
"""Of an imposed state, whatever its causes. Below it, the years that would weigh most may never come up."""

Sketches = Mapping[tuple[str, int], Sketch]
"""By driver and the position of its state. A state that never came up has none."""
Columns = tuple[FloatArray, FloatArray, dict[str, IntArray], dict[str, FloatArray]]
"""Of a batch: the target, the weights, each driver's state, and the likelihood ratio of each imposed driver."""


@dataclass(frozen=True, eq=False)
class ByState:
    """Sketches of the earlier batches, and the columns of the later ones."""

    earlier: Sketches
    waiting: tuple[Columns, ...]

    def __add__(self, batch: Self) -> Self:
        if bytes_in(self.waiting) > _BYTES_AT_ONCE:
            return type(self)(self.sketches, batch.waiting)
        return type(self)(self.earlier, self.waiting + batch.waiting)

    @cached_property
    def sketches(self) -> Sketches:
        amounts, weights, states, ratios = zip(*self.waiting, strict=True)
        split, weight, found = Sketch.splitting(np.concatenate(amounts)), np.concatenate(weights), dict(self.earlier)
        for name in states[0]:
            own = weight * np.concatenate([batch[name] for batch in ratios]) if name in ratios[0] else weight
            for state, sketch in split(np.concatenate([batch[name] for batch in states]), own).items():
                found[name, state] = found[name, state] + sketch if (name, state) in found else sketch
        return found


def can_reweight(driver: Driver, state: int, evidence: Evidence) -> bool:
    """Whether the years in this state can stand for those in which it is imposed."""
    return all(item.name != driver.name for item in (*evidence.given, *evidence.do)) and all(
        isinstance(case.then, tuple) and case.then[state] >= _LEAST_CHANCE for case in driver.cases
    )


def sketch_by_state(target: str, drivers: Sequence[str], imposed: bool, years: Years) -> Summary:
    """What `sketch_targets` gives, and under None the target by state."""
    kept, states, ratios = np.flatnonzero(years.weights), {}, {}
    for name in drivers:
        driver = years.model.drivers[name]
        states[name] = years.values[name][kept].astype(np.min_scalar_type(len(driver.states)))
        if imposed:
            chances, which = chances_of(driver, Evidence(), years)
            ratios[name] = 1 / chances[which[kept], states[name]].clip(min=_LEAST_CHANCE)
    columns = years.values[target][kept], years.weights[kept], states, ratios
    return sketch_targets([target], years) | {None: ByState({}, (columns,))}
