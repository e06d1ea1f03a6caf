"""What a finding of a large event is about: which losses, and an event's size once insurance has paid."""

import math

import numpy as np

from causalrisk.arrays import FloatArray, Floats
from causalrisk.model.evidence import LargeEvent
from causalrisk.model.model import Model, losses_in
from causalrisk.model.per_event import factors_of


def losses_with(model: Model, event: LargeEvent) -> tuple[str, ...]:
    """The losses that could have such an event."""
    return tuple(
        name
        for name in losses_in(model, event.name)
        if not event.factor or event.factor in factors_of(model.losses[name].cases[0].then.severity)
    )


def kept_of(model: Model, loss: str, size: Floats) -> FloatArray:
    """What the firm bears of one event, taken as the year's only claim. It never falls as the size grows."""
    covers = [(policy.terms, policy.haircut) for policy in model.policies.values() if loss in policy.covers]
    covers += [(own, 0.0)] if (own := model.losses[loss].insurance) else []
    paid = sum(
        (1 - haircut) * cover.share * cover.single_event.paid(size)
        for terms, haircut in covers
        for cover in terms.covers
    )
    return np.asarray(size - paid)


def largest_imposed(model: Model, loss: str) -> float:
    """What the firm bears of the largest event that `do` adds. Such an event has a size, and no factors."""
    return max((float(kept_of(model, loss, size)) for size in model.losses[loss].certain_events), default=-math.inf)
