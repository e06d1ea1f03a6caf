"""Whether a year has a large event, as binary variables of the network.

Given their parents the losses are independent. Each adds a variable, which is 1 if it or an earlier loss has such an
event, so that no table holds the parents of two losses.
"""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.distributions import Range
from causalrisk.engine.factors.losses import PlannedLoss
from causalrisk.engine.factors.variables import Variables
from causalrisk.model import Model
from causalrisk.model.evidence import LargeEvent
from causalrisk.model.large_events import kept_of, largest_imposed, losses_with

_DOUBLINGS = 40
"""Insurance that leaves no more than x of an event 1e12 times as large is taken to be unlimited."""
_BISECTIONS = 53
"""The bits of a float."""
_NEVER = 1e150
"""Above every amount that a model may hold."""


def add_large_event(variables: Variables, model: Model, planned: Mapping[str, PlannedLoss], event: LargeEvent) -> int:
    """The variable that says whether the year has the event."""
    earlier: list[int] = []
    for name in losses_with(model, event):
        amount = event.amount if event.factor else _before_insurance(model, name, event.amount)
        imposed = not event.factor and Range(low=event.amount).holds(largest_imposed(model, name))
        build = partial(_table, planned[name], amount, event.factor, bool(earlier), bool(imposed))
        earlier = [variables.add(2, [*planned[name].scope, *earlier], build)]
    return earlier[0]


def _table(loss: PlannedLoss, amount: float, factor: str | None, follows: bool, imposed: bool) -> FloatArray:
    chance = np.maximum(loss.chance_of_event(amount, factor), imposed)
    if follows:
        chance = np.stack([chance, np.ones_like(chance)], axis=-1)
    return np.stack([1 - chance, chance], axis=-1)


def _before_insurance(model: Model, loss: str, amount: float) -> float:
    """The largest event of which the firm bears no more than the amount."""

    def passes(size: float) -> bool:
        """Subtracting what is paid rounds at the scale of the whole event."""
        return bool(Range(low=amount).holds(kept_of(model, loss, size) - 2 * math.ulp(size)))

    low, high = amount, 2 * amount or 1.0
    for _ in range(_DOUBLINGS):
        if passes(high):
            break
        low, high = high, 2 * high
    else:
        return _NEVER
    for _ in range(_BISECTIONS):
        low, high = (low, middle) if passes(middle := (low + high) / 2) else (middle, high)
    return low
