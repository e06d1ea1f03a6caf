"""A number in a few plain words, with the model's own labels."""

from collections.abc import Mapping
from typing import Any

from causalrisk.model.lags import condition_of
from causalrisk.model.numbers import Number
from causalrisk.model.parsing.sections import SECTIONS
from causalrisk.model.references import Specification, leaves, value_at
from causalrisk.model.years import lagged_name

_WORDS: dict[tuple[str, ...], str] = {
    ("frequency", "rate"): "events a year",
    ("frequency", "mean"): "events a year",
    ("frequency", "size"): "steadiness of the count",
    ("frequency", "p"): "chance of each event",
    ("frequency",): "events a year",
    ("probability",): "chance in a year",
    ("once_in_years",): "years between events",
    ("severity",): "size of a loss",
    ("severity", "mean"): "average loss",
    ("severity", "median"): "typical loss",
    ("severity", "typically"): "typical loss",
    ("severity", "above"): "severe loss",
    ("severity", "one_in"): "rarity of a severe loss (1 loss in so many)",
    ("severity", "mu"): "typical loss (its logarithm)",
    ("severity", "sigma"): "spread of losses",
    ("severity", "sd"): "spread of losses",
    ("severity", "c"): "shape of losses (c)",
    ("severity", "k"): "thinness of the tail (k)",
    ("copula", "theta"): "strength of the dependence (theta)",
    ("copula", "tau"): "strength of the dependence (Kendall's tau)",
    ("insurance", "share"): "share that the insurer pays",
    ("noisy_or", "leak"): "chance with no cause present",
    ("noisy_or", "causes", "p"): "chance of being set off",
    ("ranked", "variance"): "looseness of the link to its causes",
    ("above",): "amount that is a breach",
}
"""By the keys within a node or case. Any other number is worded by its keys."""
_PLAIN_KEYS = {
    "mu": "typical size (its logarithm)",
    "sigma": "spread",
    "severity": "loss size",
    "frequency": "count",
    "xi": "tail weight",
    "p": "chance",
    "sd": "spread",
}


def in_words(specification: Specification, number: Number) -> str:
    """Such as `Errors: multiplier of the count, when Controls is weak`."""
    holder = value_at(specification, number.keys[:2])
    states, when = holder.get("states"), ""
    keys: list[str | int] = []
    for key in number.keys[2:-1]:
        holder = holder[key]
        if isinstance(holder, dict) and isinstance(key, int) and keys[-1] in ("cases", "effects", "causes"):
            when = condition_words(specification, condition_of(holder)) or (
                ", otherwise" if keys[-1] == "cases" else ""
            )
            keys = keys[:-1] if keys[-1] == "cases" else keys
        else:
            keys.append(key)
    keys = [key for key in (*keys, number.keys[-1]) if key != "best" or states]
    is_allowance = number.keys[0] == "appetite" and keys == ["once_in_years"]
    what = "fewest years between breaches, on average" if is_allowance else _what(specification, keys, states)
    return f"{label_in(specification, str(number.keys[1]))}: {what}{when}"


def is_logarithm(specification: Specification, number: Number) -> bool:
    """Whether it is the logarithm of a typical size: a `mu`, or the centre of a quantity that stands as one."""
    *_, holder, key = (key for key in number.keys if key != "best")
    if number.scale != "real" or "when" in number.keys[2:]:
        return False
    if key == "mu" or (holder == "mu" and isinstance(key, int)):
        return True
    if number.keys[0] != "quantities" or key not in ("value", "mean", "typically"):
        return False
    name = number.keys[1]
    return any(
        (at[-1] == "mu" and written == name) or f"exp({name})" in written.replace(" ", "")
        for section in ("quantities", "losses")
        for at, written in leaves(specification.get(section) or {}, (section,))
        if isinstance(written, str) and at[-1] not in ("label", "note")
    )


def _what(specification: Specification, keys: list[str | int], states: list[str] | None) -> str:
    match keys:
        case ["p", state] if states:
            return f"chance of {states[state] if isinstance(state, int) else state}"
        case ["start", state] if states:
            return f"chance of {states[state] if isinstance(state, int) else state} (where it stands now)"
        case ["effects", "frequency" | "severity" as key]:
            return f"multiplier of the {_PLAIN_KEYS[key]}"
        case ["do", *_, str(loss), "frequency" | "severity" as key]:
            return f"multiplier of the {_PLAIN_KEYS[key]} of {label_in(specification, loss)}"
        case ["do", *_, str(loss), "event"]:
            return f"size of the event in {label_in(specification, loss)}"
        case ["do", str(quantity)] | ["do", int(), str(quantity)]:
            return f"imposed value of {label_in(specification, quantity)}"
        case ["ranked", "weights", str(parent)]:
            return f"weight of {label_in(specification, parent)}"
        case ["frequency", "p", int(row)]:
            return f"chance of row {row + 1} in the table of counts"
        case ["frequency", "counts", int(row)]:
            return f"events a year in row {row + 1} of the table of counts"
        case ["insurance", int(layer), term]:
            return f"{_what(specification, ['insurance', term], states)}, layer {layer + 1}"
        case ["per_event", str(factor), *within]:
            parameter = " ".join(str(key).replace("_", " ") for key in within if key != "value")
            return f"{factor.replace('_', ' ')} of each event{f' ({parameter})' if parameter else ''}"
        case ["severity", "return_periods", years]:
            return f"size of the loss that comes once in {float(years):,.10g} years"
        case ["event_above", *_]:
            return "size of an event that is a breach"
        case ["hits", str(loss)]:
            return f"chance of striking {label_in(specification, loss)}"
        case [*_, "when", str(name)]:
            return f"threshold of {label_in(specification, name)}"
    spelt = (str(key + 1) if isinstance(key, int) else _PLAIN_KEYS.get(key, key.replace("_", " ")) for key in keys)
    return _WORDS.get(tuple(map(str, keys))) or " ".join(spelt)


def label_in(specification: Specification, name: str) -> str:
    if driver := lagged_name(name):
        return f"last year's {label_in(specification, driver)}"
    nodes = ((specification.get(section) or {}).get(name) for section in SECTIONS)
    return next(
        (str(node["label"]) for node in nodes if isinstance(node, dict) and node.get("label")), name.replace("_", " ")
    )


def condition_words(specification: Specification, when: Mapping[str, Any] | None) -> str:
    tests = [
        f"{label_in(specification, name)} {'was' if lagged_name(name) else 'is'} "
        f"{' or '.join(map(str, test)) if isinstance(test, list) else test}"
        for name, test in (when or {}).items()
    ]
    return f", when {' and '.join(tests)}" if tests else ""
