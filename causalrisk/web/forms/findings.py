"""The fields of a condition, of what is seen and of what is imposed."""

import json
from functools import partial
from typing import Any

from causalrisk.errors import InputError
from causalrisk.model.lags import as_written
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import children, leaves
from causalrisk.model.years import last_year
from causalrisk.web.forms.form import Form, asked, card, listed, note, row
from causalrisk.web.forms.numbers import number, numbers_under, optional, read
from causalrisk.web.views import Json

_SIDES = {"above": "is above", "at_least": "is at least", "below": "is below", "at_most": "is at most"}


def state_options(form: Form, without: Any = ()) -> list[tuple[str, str]]:
    """Each state of each driver. A value is a finding, as JSON."""
    stated = form.specification.get("drivers") or {}
    drivers = [(name, form.model.drivers[name]) for name in stated if name != form.name and name not in without]
    return [(json.dumps({name: s}), f"{form.label(name)}: {s}") for name, driver in drivers for s in driver.states]


def last_year_options(form: Form, without: Any = ()) -> list[tuple[str, str]]:
    """The same a year earlier, as `NAME@last`, for the drivers that have a start."""
    drivers = (form.specification.get("drivers") or {}).items()
    started = {last_year(name): node["states"] for name, node in drivers if "start" in node}
    return [
        (json.dumps({name: state}), f"{form.label(name)}: {state}")
        for name, states in started.items()
        if name not in without
        for state in states
    ]


def change_options(form: Form, without: Any = ()) -> list[tuple[str, str]]:
    """What can be imposed with no number: a state, or multipliers on a loss that are still to be set."""
    losses = [name for name in form.model.losses if name not in without]
    scaled = [(json.dumps({name: {"frequency": 1}}), f"{form.label(name)}: its frequency or size") for name in losses]
    return [*state_options(form, without), *scaled]


def findings(form: Form, keys: Path, adding: str, needed: bool = False) -> list[Json]:
    """Those under one key and any `after` beside it, and then a way to add one. A `needed` last one cannot go."""
    stated, imposed = form.at(keys) or {}, keys[-1] == "do"
    groups = [((*keys, i), one) for i, one in children(stated)] if isinstance(stated, list) else [(keys, stated)]
    places = [(*at, name) for at, one in groups for name in one]
    after = (*keys[:-1], "after")
    places += [(*after, name) for name in form.at(after) or ()]
    fields = [_finding(form, at, imposed, removable=len(places) > needed) for at in places]
    taken, last = {_name_at(at) for at in places}, groups[-1][0]

    def add(finding: dict[str, Any]) -> None:
        for key, tests in as_written(finding).items():
            at = after if key == "after" else last
            form.put(at, (form.at(at) or {}) | tests)

    def add_quantity(typed: Json) -> None:
        value = read(typed["value"], "number")
        add({typed["name"]: value if imposed else {typed["side"]: value}})

    options = [("", "Choose…"), *(change_options if imposed else state_options)(form, taken)]
    options += last_year_options(form, taken) if "effects" in keys[2:] else []
    chooser = form.field(
        "choice", (*keys, "+"), adding, "", lambda text: add(json.loads(text or "{}")), options=options
    )
    quantities = [name for name in form.model.quantities if name not in taken and name != form.name]
    sides = [] if imposed else [asked("side", "Condition", _SIDES.items())]
    asks = [asked("name", "Quantity", form.named(quantities)), *sides, asked("value", "Value")]
    by_value = form.button((*keys, "+"), "Add a quantity…", add_quantity, asks=asks) if quantities else None
    return [*fields, row(chooser | {"quiet": True} if options[1:] else None, by_value)]


def _name_at(at: Path) -> str:
    return last_year(str(at[-1])) if at[-2] == "after" else str(at[-1])


def _finding(form: Form, at: Path, imposed: bool, removable: bool) -> Json:
    name, stated = form.stated(str(at[-1])), form.at(at)
    words, driver = form.label(_name_at(at)), form.model.drivers.get(name)
    remove = form.remover(at, f"Remove {words}") if removable else None
    if driver and not isinstance(stated, dict) and set(listed(stated)) <= set(driver.states):
        options = [(state, state) for state in driver.states]
        if imposed:
            return row(form.choice(at, words, options) | {"value": listed(stated)[0]}, remove)
        return row(form.field("checks", at, words, listed(stated), partial(_tick, form, at), options=options), remove)
    if isinstance(stated, str):
        return row(form.text(at, words), remove)
    if imposed and name in form.model.losses:
        often = optional(form, (*at, "frequency"), "Times as often", "multiplier", "1")
        large = optional(form, (*at, "severity"), "Times as large", "multiplier", "1")
        event = optional(form, (*at, "event"), "One more event, of", "money", "none")
        return card(words, row(note(words), remove), row(often, large), event, *_rest(form, at))
    if not driver and isinstance(stated, dict) and stated.keys() <= _SIDES.keys():
        return row(*(number(form, (*at, side), f"{words} {_SIDES[side]}") for side in stated), remove)
    if at in form.numbers:
        return row(number(form, at, words), remove)
    texts = ", ".join(str(leaf) for _, leaf in leaves(stated, ()) if isinstance(leaf, str))
    return card(words, row(note(f"{words} {texts}"), remove), *_rest(form, at))


def _rest(form: Form, at: Path) -> list[Json]:
    return numbers_under(form, *at[2:])


def _tick(form: Form, at: Path, states: list[str]) -> None:
    if not states:
        raise InputError("a condition needs a state. Tick another first, or remove the condition.")
    form.put(at, states if states[1:] else states[0])
