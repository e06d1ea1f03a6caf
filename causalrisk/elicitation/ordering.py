"""How much the doubt on each number moves capital."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.bounded import Discrete
from causalrisk.elicitation.question import Question
from causalrisk.elicitation.slots import Slot
from causalrisk.engine import DEFAULT, Measure, slopes_of
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import choose_target, has_copula
from causalrisk.model.numbers import doubt_on
from causalrisk.model.spread import ENDS

_EXACT = replace(DEFAULT, method="exact")
PLACEHOLDER = 3.0
"""A placeholder may well be out by this factor either way, in its size or its odds."""
_UNSTATED = 1.25
"""The same for a number that somebody has judged, with no range."""


def capital_of(model: Model) -> Measure:
    """The 99.9% VaR of the total."""
    return Measure("var", choose_target(model, None))


def capital_slopes(model: Model, paths: Collection[str]) -> Mapping[str, float]:
    """By path."""
    return _slopes(model, paths)[0]


def _slopes(model: Model, paths: Collection[str]) -> tuple[Mapping[str, float], bool]:
    """By path, and whether they are the mean's.

    An order needs only their rough sizes, and simulating each would take minutes. So a copula is left out. Where the
    VaR still needs simulation, or moves in steps as it does on fixed amounts, these are the slopes of the mean. There
    are none if that fails too, or with no losses.
    """
    if not model.losses:
        return {}, False
    if has_copula(model):
        specification = model.to_dict()
        specification["totals"] = {name: list(total.parents) for name, total in model.totals.items()}
        model, paths = Model.from_dict(specification), [path for path in paths if not path.startswith("totals.")]
    capital, sizes = capital_of(model), (case.then.severity for loss in model.losses.values() for case in loss.cases)
    is_stepwise = all(isinstance(size, Fixed | Discrete) for size in sizes)
    for measure in (*[capital] * (not is_stepwise), Measure("mean", capital.target)):
        with suppress(InputError):
            if any((slopes := slopes_of(model, measure, Evidence(), _EXACT, paths).slopes).values()):
                return slopes, measure is not capital
    return {}, False


def with_shares(model: Model, slots: Sequence[Slot]) -> list[Question]:
    """Doubts are independent, so to first order each adds (slope * width)² to the variance of capital."""
    slopes, by_mean = _slopes(model, [slot.number.path for slot in slots])
    parts = {slot.question.id: (slopes.get(slot.number.path, 0.0) * _width(slot)) ** 2 for slot in slots}
    total = math.fsum(parts.values())
    return [replace(slot.question, share=parts[slot.question.id] / (total or 1), by_mean=by_mean) for slot in slots]


def _width(slot: Slot) -> float:
    """Of its 90% range."""
    if slot.written:
        low, high = doubt_on(slot.number, slot.written).quantile(ENDS)
        if low < high:
            return float(high - low)
    value, factor = slot.number.value, PLACEHOLDER if slot.question.is_open else _UNSTATED
    if slot.number.keys[-1] == "mu":
        return 2 * math.log(factor)
    return 2 * math.log(factor) * (value * (1 - value) if slot.number.scale == "chance" else abs(value))
