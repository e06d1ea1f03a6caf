"""An edit to the drivers solves each `overall` loss's base frequency again, which cancels its effect on the mean count.

That is right for a corrected estimate, and wrong for a real change. Only the user knows which it is.
"""

import math

from causalrisk.errors import Notice, listing
from causalrisk.model.model import Model
from causalrisk.model.nodes import Driver, Quantity
from causalrisk.model.overall import base_causes

_NOTICEABLE = 0.02
"""A count that would have moved by a smaller share is not worth a warning."""
_MOST_NAMED = 6


def held_counts(old: Model, new: Model) -> dict[str, float]:
    """For each loss whose stated count stayed while its causes changed, the factor by which it would have moved.

    Replacing placeholders is no change in the world, so it is passed over.
    """
    before, after, held = _causes(old), _causes(new), {}
    for name, loss in new.losses.items():
        if not (loss.base_factor and (was := old.losses.get(name)) and was.base_factor):
            continue
        factor = was.base_factor / loss.base_factor
        if abs(math.log(factor)) < _NOTICEABLE or was.cases[0].then.count != loss.cases[0].then.count:
            continue
        causes = base_causes(old, name)
        changed = any(before[cause].cases != after[cause].cases for cause in causes & after.keys())
        if changed and not any(node.placeholder for node in (was, *(before[cause] for cause in causes))):
            held[name] = factor
    return held


def _causes(model: Model) -> dict[str, Driver | Quantity]:
    return {**model.drivers, **model.quantities}


def rebasing_warnings(old: Model, new: Model) -> list[Notice]:
    if not (held := held_counts(old, new)):
        return []
    factors = listing((f"'{new.losses[name].label or name}' by {x:.3g}" for name, x in held.items()), most=_MOST_NAMED)
    words = (
        "drivers have changed, but their losses are as frequent as before, because each frequency is stated as the "
        "average over good years and bad. Capital and limits may then move the wrong way. If things have really "
        f"changed, and not just your estimate of them, multiply the events a year of {factors}."
    )
    return [Notice(words, "model")]
