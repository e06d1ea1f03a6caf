"""The model whose range narrows as questions are answered: each placeholder has a wide doubt, in place of none."""

import math

from causalrisk.elicitation.ordering import PLACEHOLDER
from causalrisk.elicitation.plain_forms import restate
from causalrisk.elicitation.questions import all_slots
from causalrisk.model import Model
from causalrisk.model.references import value_at

_OF_LOSSES = ("drivers", "quantities", "shocks", "losses")
"""The sections whose numbers bear on capital."""


def with_placeholders_in_doubt(model: Model) -> tuple[Model, int]:
    """And how many placeholders there are. Each may be out by `PLACEHOLDER` times, in its size or its odds."""
    specification = model.to_dict()
    restate(specification)
    slots = all_slots(model, specification)
    numbers = [slot.number for slot in slots if slot.question.is_open and slot.number.keys[0] in _OF_LOSSES]
    for number in numbers:
        value, factors = number.value, (1 / PLACEHOLDER, PLACEHOLDER)
        if number.scale == "chance" and 0 < value < 1:
            between = [value * by / (value * by + 1 - value) for by in factors]
        elif number.keys[-1] == "mu":
            between = [value + math.log(by) for by in factors]
        elif number.scale not in ("chance", "correlation") and value:
            between = sorted(value * by for by in factors)
        else:
            continue
        for keys in filter(None, (number.keys, number.mirror)):
            value_at(specification, keys[:-1])[keys[-1]] = {"best": value, "between": between}
    return Model.from_dict(specification) if numbers else model, len(numbers)
