"""The questions on a driver's chances and on its link to its causes."""

from typing import Any

from causalrisk.elicitation import conversions
from causalrisk.elicitation.asking.place import Asked, Place
from causalrisk.elicitation.phrases import (
    condition,
    label,
    meaning_of,
    state_words,
)
from causalrisk.elicitation.written import best_of
from causalrisk.model import Model
from causalrisk.model.lags import condition_of
from causalrisk.model.ranked import Ranked


def worst_is_last(model: Model, name: str) -> bool:
    driver = model.drivers[name]
    return driver.states[0] not in driver.adverse or driver.states[-1] in driver.adverse


def of_driver(place: Place) -> Asked | None:
    model, name, states = place.model, place.name, place.model.drivers[place.name].states
    match list(place.keys):
        case ["p", key]:
            state = state_words(model, name, states[key] if isinstance(key, int) else key)
            return Asked(f"in how many years out of 100 is {place.label} {state}?", "chance")
        case ["start", key]:
            state = state_words(model, name, states[key] if isinstance(key, int) else key)
            return Asked(
                f"where does {place.label} stand now? Out of 100, what is the chance that it is {state}?", "chance"
            )
        case ["ranked", "variance"]:
            return _of_variance(place)
        case ["ranked", "weights", str(key)]:
            what = label(model, key)
            if (function := place.part["ranked"]["function"]) == "mixminmax":
                what = f"the cause that points most to {states[0 if key == 'min' else -1]}"
            words = f"from 1 (slightly) to 10 (decisively), how strongly does {what} bear on {place.label}?"
            return Asked(words, "weight", meaning=function)
        case ["noisy_or", "leak"]:
            effect = f"{place.label} {state_words(model, name, states[1])}"
            return Asked(f"with none of its causes present, in how many years out of 100 is {effect}?", "chance")
        case ["noisy_or", "causes", int(index), "p"]:
            cause = condition(model, condition_of(place.part["noisy_or"]["causes"][index]))
            effect = f"{place.label} {state_words(model, name, states[1])}"
            return Asked(f"of 100 years in which {cause}, in how many does that alone make {effect}?", "chance")
    return None


def _of_variance(place: Place) -> Asked:
    model, stated, states = place.model, place.part["ranked"], place.model.drivers[place.name].states
    parents, against = (_names(stated.get(key)) for key in ("parents", "reversed"))
    parents, last = parents or list(stated["weights"]), worst_is_last(model, place.name)
    weighted = ("min", "max") if stated["function"] == "mixminmax" else parents
    weights = tuple(best_of(stated.get("weights", {}).get(key, 1)) for key in weighted)
    rule = Ranked(stated["function"], tuple(parents), weights, frozenset(against), 1.0)
    sizes = [len(model.drivers[name].states) for name in parents]
    best = {name: model.drivers[name].states[0 if last != (name in against) else -1] for name in parents}
    worst = states[-1 if last else 0]
    return Asked(
        f"when {condition(model, best)}, in how many years out of 100 is {place.label} still "
        f"{state_words(model, place.name, worst)}?",
        "chance",
        conversions.chance_against_causes(rule, sizes, len(states), last),
        (best, worst, [meaning_of(model, name) for name in sorted(parents)]),
    )


def _names(written: Any) -> list[str]:
    return [str(name) for name in (written if isinstance(written, list) else [written] if written else [])]
