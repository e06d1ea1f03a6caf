"""A quantity's bar in the tornado: the figure with the quantity low, and with it high."""

import math
from collections.abc import Callable, Iterator

from causalrisk.distributions import Range
from causalrisk.distributions.amounts import Fixed
from causalrisk.engine import Situation, quantity_points
from causalrisk.model.evidence import Change, Evidence, InRange
from causalrisk.model.model import causes_of

_TENTHS = {"lowest tenth": 0.1, "highest tenth": 0.9}
_POINTS = {"5% point": 0.05, "95% point": 0.95}
"""The middle of each tenth. Only a single value can be imposed."""


def quantity_states(
    situation: Situation, target: str, imposed: bool, figure: Callable[[Situation], float], base: float
) -> dict[str, dict[str, float]]:
    """For each quantity that the evidence has no finding on, the figure at each end."""
    model, observed = situation.model, {finding.name for finding in situation.evidence.given}
    if not (free := [name for name in model.quantities if name not in observed]):
        return {}
    ends, bearing = _POINTS if imposed else _TENTHS, causes_of(model, [target, *observed])
    points, found = quantity_points(situation, list(ends.values())), {}
    for name in free:
        if name not in bearing and (imposed or not bearing & causes_of(model, [name])):
            found[name] = dict.fromkeys(ends, base)
            continue
        changes = (_fixed_at if imposed else _observed_beyond)(situation, name, *points[name])
        pairs = zip(ends, changes, strict=True)
        found[name] = {end: figure(changed) for end, changed in pairs if changed.log_probability > -math.inf}
    return found


def _observed_beyond(situation: Situation, name: str, low: float, high: float) -> Iterator[Situation]:
    """Where one value fills the years from the 10% to the 90% point, an end is any years beyond it."""
    for closed, strict in (
        (Range(high=low, with_high=True), Range(high=low)),
        (Range(low=high, with_low=True), Range(low=high)),
    ):
        if low == high and (beyond := situation.also([InRange(name, strict)])).log_probability > -math.inf:
            yield beyond
        else:
            yield situation.also([InRange(name, closed)])


def _fixed_at(situation: Situation, name: str, low: float, high: float) -> Iterator[Situation]:
    for value in (low, high):
        evidence = situation.evidence + Evidence(changes=(Change(name, "value", Fixed(value), f"{name} = {value:g}"),))
        yield Situation(situation.model, evidence, situation.settings, situation)
