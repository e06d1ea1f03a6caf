"""How much the doubt on each number moves capital."""

import math
from collections.abc import Mapping, Sequence

from causalrisk.elicitation.slots import Slot
from causalrisk.engine import DEFAULT, Measure, slopes_of
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import choose_target
from causalrisk.model.numbers import doubt_on
from causalrisk.model.spread import ENDS

_PLACEHOLDER = 3.0
"""A placeholder may well be out by this factor either way, in its size or its odds."""
_UNSTATED = 1.25
"""The same for a number that somebody has judged, with no range."""


def capital_of(model: Model) -> Measure:
    """The 99.9% VaR of the total."""
    return Measure("var", choose_target(model, None))


def capital_slopes(model: Model) -> Mapping[str, float]:
    """By path. Where the VaR stands still, as it does on a fixed amount, those of the mean. None with no losses."""
    if not model.losses:
        return {}
    slopes = slopes_of(model, capital := capital_of(model), Evidence(), DEFAULT).slopes
    if any(slopes.values()):
        return slopes
    try:
        return slopes_of(model, Measure("mean", capital.target), Evidence(), DEFAULT).slopes
    except InputError:  # the mean is infinite
        return slopes


def shares_of(model: Model, slots: Sequence[Slot]) -> dict[str, float]:
    """By id. Doubts are independent, so to first order each adds (slope * width)² to the variance of capital."""
    slopes = capital_slopes(model)
    parts = {slot.question.id: (slopes.get(slot.number.path, 0.0) * _width(slot)) ** 2 for slot in slots}
    total = math.fsum(parts.values())
    return {key: part / total if total else 0.0 for key, part in parts.items()}


def _width(slot: Slot) -> float:
    """Of its 90% range."""
    if slot.written:
        low, high = doubt_on(slot.number, slot.written).quantile(ENDS)
        if low < high:
            return float(high - low)
    value, factor = slot.number.value, _PLACEHOLDER if slot.question.is_open else _UNSTATED
    if slot.number.keys[-1] == "mu":
        return 2 * math.log(factor)
    return 2 * math.log(factor) * (value * (1 - value) if slot.number.scale == "chance" else abs(value))
