"""Nodes, states and conditions in the firm's own words."""

from collections.abc import Mapping, Sequence
from typing import Any

from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.parsing.sections import SECTIONS

When = Mapping[str, Any]
"""A condition as the file writes it, with those of `after` under `NAME@last`."""


def _this_year(model: Model, name: str) -> str:
    """X for `X@last`, as X holds the label and what the states mean."""
    return name.removesuffix("@last") if name in model._names.starts else name


def label(model: Model, name: str) -> str:
    if name != (driver := _this_year(model, name)):
        return f"last year's {label(model, driver)}"
    node = next((found for section in SECTIONS if (found := getattr(model, section).get(name))), None)
    return node.label if node and node.label else name.replace("_", " ")


def state_words(model: Model, name: str, state: str) -> str:
    """Such as `low (below 80%)`."""
    driver = model.drivers[_this_year(model, name)]
    meaning, index = driver.meanings.get(state), driver.states.index(state)
    if not meaning and (bands := driver.bands):
        sides = [(cut, cut < index) for cut in (index - 1, index) if 0 <= cut < len(bands.cuts)]
        meaning = ", but ".join(bands.side(cut, after) for cut, after in sides)
    return f"{state} ({meaning})" if meaning else state


def states_in(model: Model, name: str, test: Any) -> list[str]:
    """Those of a driver that a condition names, in the driver's order."""
    named = _named(test)
    return [state for state in model.drivers[name].states if state in named]


def condition(model: Model, when: When) -> str:
    """Such as `Controls is weak and Turnover is above 20`."""

    def tested(name: str, test: Any) -> str:
        if name in model.drivers:
            return listing((state_words(model, name, state) for state in states_in(model, name, test)), "or")
        if isinstance(test, dict):
            return " and ".join(f"{side.replace('_', ' ')} {end}" for side, end in test.items())
        return str(test)

    def subject(name: str) -> str:
        driver = _this_year(model, name)
        return f"{label(model, name)} is" if driver == name else f"last year {label(model, driver)} was"

    in_order = sorted(when, key=lambda name: name != _this_year(model, name))
    return listing(f"{subject(name)} {tested(name, when[name])}" for name in in_order)


def condition_key(model: Model, when: When) -> str:
    """The same for every way to write one condition."""
    tests = {name: "|".join(states_in(model, name, t)) if name in model.drivers else t for name, t in when.items()}
    return ",".join(f"{name}={tests[name]}" for name in sorted(tests))


def remainder(model: Model, when: When, earlier: Sequence[When]) -> tuple[When, list[When]]:
    """Where `when` holds and none of `earlier` does: a narrower condition, and the exceptions that are left."""
    narrowed, left = dict(when), []
    for other in (other for other in earlier if _overlap(model, when, other)):
        name = next(iter(other), "")
        if len(other) == 1 and name in model.drivers:
            states = states_in(model, name, narrowed.get(name, list(model.drivers[name].states)))
            narrowed[name] = [state for state in states if state not in states_in(model, name, other[name])]
        else:
            left.append(other)
    return narrowed, [other for other in left if _overlap(model, narrowed, other)]


def _overlap(model: Model, one: When, other: When) -> bool:
    shared = (name for name in one if name in other and name in model.drivers)
    return all(not _named(one[name]).isdisjoint(_named(other[name])) for name in shared)


def _named(test: Any) -> set[str]:
    return set(map(str, test)) if isinstance(test, list) else {str(test)}


def is_empty(when: When) -> bool:
    return any(test == [] for test in when.values())


def circumstances(model: Model, when: When, exceptions: Sequence[When]) -> str:
    """Such as `when Controls is weak, except when ...`. Empty where it always holds."""
    excepted = listing((f"when {condition(model, other)}" for other in exceptions if other), "or", most=4)
    return ", ".join([f"when {condition(model, when)}"] * bool(when) + [f"except {excepted}"] * bool(excepted))


def meaning_of(model: Model, name: str) -> object:
    """What the states of a driver stand for."""
    driver = model.drivers.get(_this_year(model, name))
    return driver and (
        name,
        driver.states,
        dict(driver.meanings),
        driver.bands and (driver.bands.cuts, driver.bands.unit),
    )


def sentence(*clauses: str) -> str:
    text = ", ".join(filter(None, clauses))
    return text[0].upper() + text[1:]
