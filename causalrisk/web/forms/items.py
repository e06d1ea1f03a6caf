"""The lists and forms of appetite, scenarios, actions and beliefs."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from causalrisk.elicitation.question import Kind
from causalrisk.errors import InputError
from causalrisk.model import edits
from causalrisk.model.doubt import stated_at_best
from causalrisk.model.references import sections_by_name
from causalrisk.web.forms.findings import change_options, findings, state_options
from causalrisk.web.forms.form import Form, asked, group, note, row
from causalrisk.web.forms.numbers import number, read, shown
from causalrisk.web.views import Json

LISTS = {
    "appetite": ("Appetite", "What the board will not accept. Limits on the drivers follow from these statements."),
    "scenarios": ("Scenarios", "Stories to stress the model with: what is imposed, and what is seen."),
    "actions": ("Actions", "What could be done, and at what cost. They are ranked by what they save."),
    "beliefs": ("Beliefs", "What the room is sure of. The model is checked against them, and can be tuned to them."),
}
_NUMBERS: dict[str, tuple[str, Kind]] = {
    "above": ("A year's loss above", "money"),
    "event_above": ("One event above", "money"),
    "mean_at_most": ("Average yearly loss of at most", "money"),
    "once_in_years": ("Once in how many years", "years"),
    "max_probability": ("Greatest chance in a year", "chance"),
    "cost": ("Cost a year", "money"),
    "times": ("Times the usual figure", "multiplier"),
    "is": ("Its chance", "chance"),
}
_LOSSES = {"target": "Loss", "events_of": "Number of events of", "mean_of": "Average yearly loss of"}
_FINDINGS = {"do": "Imposed", "given": "Seen", "when": "State that is a breach", "chance_of": "The chance of"}
_RECIPES: dict[str, dict[str, tuple[str, ...]]] = {
    "appetite": {
        "Limit a bad year…": ("target", "above", "once_in_years"),
        "Limit a single event…": ("target", "event_above", "once_in_years"),
        "Limit the average…": ("target", "mean_at_most"),
        "Limit a driver's state…": ("when", "max_probability"),
    },
    "scenarios": {"Add a scenario…": ("do",), "Add a scenario of what is seen…": ("given",)},
    "actions": {"Add an action…": ("do", "cost")},
    "beliefs": {
        "On a bad year…": ("target", "above", "once_in_years"),
        "On a driver's effect…": ("do", "events_of", "times"),
        "On a state's chance…": ("chance_of", "is"),
    },
}
"""The keys that each way of adding an item asks for."""


def _targets(form: Form) -> list[tuple[str, str]]:
    return form.named((*form.model.totals, *form.model.losses))


def list_fields(form: Form, section: str) -> list[Json | None]:
    def ask(key: str) -> Json:
        if key in _NUMBERS:
            return asked(key, _NUMBERS[key][0], hint=form.model.unit if _NUMBERS[key][1] == "money" else "")
        if key in _LOSSES:
            return asked(key, _LOSSES[key], _targets(form))
        return asked(key, _FINDINGS[key], (change_options if key == "do" else state_options)(form))

    def value(key: str, text: str) -> Any:
        if key not in _NUMBERS:
            return text if key in _LOSSES else json.loads(text)
        try:
            return read(text, _NUMBERS[key][1], form.model.unit)
        except InputError as error:
            raise InputError(f"{_NUMBERS[key][0]}: {error}") from None

    def add(keys: tuple[str, ...], typed: Json) -> None:
        if not (name := typed["name"].strip()) or name in sections_by_name(form.specification):
            raise InputError("it needs a name that nothing else in the model has. Type one.")
        edits.set_node(form.specification, section, name, {key: value(key, typed[key]) for key in keys})

    def remover(name: str) -> Callable[[Any], None]:
        return lambda _: edits.remove_node(form.specification, name)

    rows = [
        row(
            {"kind": "link", "label": form.label(name), "value": name, "hint": _in_short(form, item)},
            form.button((section, name), f"Remove {form.label(name)}", remover(name), short="✕"),
        )
        for name, item in (stated_at_best(form.model).get(section) or {}).items()
    ]
    recipes = {words: [asked("name", "Name"), *map(ask, keys)] for words, keys in _RECIPES[section].items()}
    buttons = [
        form.button((words,), words, partial(add, _RECIPES[section][words]), asks=asks, opens=True)
        for words, asks in recipes.items()
        if all(field.get("options", True) for field in asks)
    ]
    return [
        note(LISTS[section][1]),
        *(rows or [note("There are none yet. Add the first.")]),
        group("Add", row(*buttons)),
    ]


def _in_short(form: Form, item: Json) -> str:
    """The item has plain numbers: the best of a range, or the pool of the answers."""

    def plain(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{form.label(key).replace('_', ' ')} {plain(one)}" for key, one in value.items())
        if isinstance(value, list):
            return " or ".join(map(plain, value))
        return shown(value, "number") if isinstance(value, float) else str(value)

    def part(key: str, value: Any) -> str:
        if key in _LOSSES:
            return form.label(value) if key == "target" else f"{_LOSSES[key].lower()} {form.label(value)}"
        if key in _FINDINGS:
            return f"{'' if key == 'when' else _FINDINGS[key].lower() + ': '}{plain(value)}"
        if key == "once_in_years":
            return f"once in {plain(value)} years"
        if key == "is" and "chance_of" not in item:
            return f"is {plain(value)}"
        words, kind = _NUMBERS[key]
        figure = shown(value, kind) if kind == "chance" else plain(value)
        return f"{words.lower()} {figure} {form.model.unit * (kind == 'money')}".strip()

    return "; ".join(part(key, value) for key, value in item.items() if key in _LOSSES | _FINDINGS | _NUMBERS)


def item_fields(form: Form) -> list[Json | None]:
    node, keys = form.node, form.keys
    stated = {*node, *["target"] * bool(node.keys() & {"above", "event_above", "mean_at_most"})}
    fields = [form.choice((*keys, key), _LOSSES[key], _targets(form), "total") for key in _LOSSES if key in stated]
    for key, (words, kind) in _NUMBERS.items():
        if key == "is" and node.keys() & {"events_of", "mean_of"}:
            words, kind = "It is", "count" if "events_of" in node else "money"
        if (*keys, key) in form.numbers:
            fields.append(number(form, (*keys, key), words, kind))
        elif key in node:
            fields += [number(form, (*keys, key, factor), f"One event with {factor} above") for factor in node[key]]
    holds = {
        "appetite": ["when"] * ("mean_at_most" not in node),
        "scenarios": ["do", "given"],
        "actions": ["do"],
        "beliefs": [*["chance_of"] * ("chance_of" in node), "do", "given"],
    }[form.section]
    titles = {
        "do": ("What is imposed", "We bring it about, so only its effects change.", "Impose"),
        "given": ("What is seen", "We learn of it, so its causes and its effects both change.", "Observe"),
        "when": ("States in a breach", "A breach needs all of these to hold.", "Add a state"),
        "chance_of": ("The chance of", "", "Add a state"),
    }
    needed = {"chance_of": True, "do": form.section == "actions", "when": "target" not in stated}

    def holder(key: str) -> Json | None:
        title, hint, adding = titles[key]
        return group(title, *findings(form, (*keys, key), adding, needed.get(key, False)), hint=hint)

    return [*fields, *map(holder, holds)]
