"""A driver's form: its states, and its chances by whichever rule gives them."""

import itertools
import math
from functools import partial
from typing import Any

from causalrisk.elicitation.phrases import condition
from causalrisk.engine import full_table
from causalrisk.model.lags import as_written, condition_of
from causalrisk.model.parsing.drivers import RULES
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import node_and_cases
from causalrisk.model.states import add_state, remove_state, rename_state
from causalrisk.web.forms.form import Form, asked, card, group, listed, note, row
from causalrisk.web.forms.grid import grid, rows_of
from causalrisk.web.forms.numbers import number, optional, read
from causalrisk.web.forms.start import start_fields
from causalrisk.web.views import Json

_FUNCTIONS = {
    "wmean": "They average out",
    "wmin": "One low cause drags it down",
    "wmax": "One high cause lifts it",
}
_WEIGHTS = (1, 10, 1)
"""A slider's ends and step. Weights are asked for on this scale."""
_VARIANCES = (0.005, 0.25, 0.005)
"""From a table that is nearly certain to one that is nearly flat. Any other can be typed."""
_MOST_ROWS = 243
"""Five causes of three states each. Nobody fills in more."""
_MOST_RANGES = 60
"""Chances that are listed one by one, for their ranges. Past that, only those that have one."""


def driver_fields(form: Form) -> list[Json | None]:
    rules = [field for at, part in node_and_cases(form.node, form.keys) for field in _rule(form, at, part)]
    table = grid(form)
    hint = "Type a row, or paste a block from Excel." + " The first row that fits a year counts." * (
        len(rows_of(form)) > 1
    )
    chances = group("Chances", table, *rules, row(*_other_rules(form)), hint=hint if table else "")
    return [chances, start_fields(form), _ranges(form), _states(form), _bands(form)]


def _states(form: Form) -> Json | None:
    node, model, adverse = form.node, (form.specification, form.name), listed(form.node.get("adverse"))

    def mark(state: str, ticked: bool) -> None:
        marked = [one for one in node["states"] if (ticked if one == state else one in adverse)]
        form.put((*form.keys, "adverse"), marked or None)

    def remove(index: int, _: Any) -> None:
        remove_state(*model, node["states"][index])

    def add(typed: Json) -> None:
        add_state(*model, typed["name"])
        if "bands" in node:
            node["bands"]["cuts"] = [*listed(node["bands"]["cuts"]), read(typed["cut"], "number")]

    rows = [
        row(
            form.field(
                "text", ("state", i), f"State {i + 1}", state, partial(rename_state, *model, state), narrow=True
            ),
            form.text((*form.keys, "meanings", state), f"Meaning of {state}") | {"id": _meaning(form, i)},
            form.field("check", ("adverse", i), f"{state} is adverse", state in adverse, partial(mark, state))
            | {"short": "Adverse"},
            form.button(("state", i), f"Remove the state {state}", partial(remove, i), short="✕")
            if node["states"][2:]
            else None,
        )
        for i, state in enumerate(node["states"])
    ]
    asks = [asked("name", "Name of the state"), *[asked("cut", "Reading at which it starts")] * ("bands" in node)]
    adding = form.button(("state", "+"), "Add a state…", add, asks=asks)
    return group(
        "States",
        *rows,
        None if "noisy_or" in node else row(adding),
        hint="Limits are set on the chance of the adverse states.",
    )


def _meaning(form: Form, index: int) -> str:
    """By position, so that it still holds if the state has just been renamed."""
    keys = (*form.keys, "meanings", form.node["states"][index])
    return form.on(("meaning", index), lambda text: form.put(keys, text.strip() or None))


def _bands(form: Form) -> Json | None:
    keys, bands = (*form.keys, "bands"), form.model.drivers[form.name].bands
    steps = [f"{a} becomes {b} at" for a, b in itertools.pairwise(form.node["states"])]

    def cut(text: str) -> float:
        return read(text.strip().removesuffix("%"), "number")

    def state(typed: Json) -> None:
        unit = typed["unit"].strip() or "%" * ("%" in typed["0"])
        form.put(keys, ({"unit": unit} if unit else {}) | {"cuts": [cut(typed[str(i)]) for i in range(len(steps))]})

    asks = [asked("unit", "Unit of the measure", hint="Such as %, days or findings")]
    asks += [
        asked(str(i), f"The reading where {step.removesuffix(' at')}", value=f"{bands.cuts[i]:.12g}" if bands else "")
        for i, step in enumerate(steps)
    ]
    if not bands:
        hint = "Bands turn a measured value, such as 87%, into one of the states."
        return group("Bands", row(form.button(keys, "Set bands…", state, asks=asks)), hint=hint)
    asks[0]["value"] = bands.unit
    words = "; ".join(f"{step} {bands.shown(at)}" for step, at in zip(steps, bands.cuts, strict=True))
    remove = form.button((*keys, "-"), "Remove the bands", lambda _: form.put(keys, None))
    return group("Bands", note(f"{words}."), row(form.button(keys, "Change the bands…", state, asks=asks), remove))


def _ranges(form: Form) -> Json | None:
    chances = [at for at, found in form.numbers.items() if found.row]
    form.shown.update(chances)
    listing = [at for at in chances if at in form.slots and (len(chances) <= _MOST_RANGES or form.slots[at].written)]
    return group("Ranges and experts on these chances", *(number(form, at) for at in listing), folded=True)


def _rule(form: Form, at: Path, part: dict[str, Any]) -> list[Json]:
    if not part.keys() & {"ranked", "noisy_or"}:
        return []
    fields = _ranked(form, (*at, "ranked")) if "ranked" in part else _noisy_or(form, (*at, "noisy_or"))
    if "cases" not in form.node:
        return fields
    words = f"When {condition(form.model, when)}" if (when := condition_of(part)) else "Otherwise"
    return [card(words, note(words), *fields)]


def _ranked(form: Form, at: Path) -> list[Json]:
    rule, last = form.at(at), form.node["states"][-1]
    causes, against = listed(rule.get("parents")) or list(rule["weights"]), listed(rule.get("reversed"))
    mixed = rule["function"] == "mixminmax"

    def turn(cause: str, ticked: bool) -> None:
        form.put((*at, "reversed"), [c for c in causes if (ticked if c == cause else c in against)] or None)

    def weigh(cause: str, text: str) -> None:
        rule["weights"] = dict.fromkeys(listed(rule.pop("parents")), 1) | {cause: read(text, "weight")}

    fields = (
        [] if mixed or len(causes) < 2 else [form.choice((*at, "function"), "How causes combine", _FUNCTIONS.items())]
    )
    for cause in causes:
        keys, words = (*at, "weights", cause), f"Weight of {form.label(cause)}"
        if not mixed and "weights" in rule:
            fields.append(number(form, keys, words, "number", slider=_WEIGHTS))
        elif not mixed:
            fields.append(form.field("number", keys, words, "1", partial(weigh, cause), slider=_WEIGHTS))
        pushes = f"Reversed: {form.label(cause)} at {form.model.drivers[cause].states[0]} points to {last}"
        fields.append(form.field("check", keys, pushes, cause in against, partial(turn, cause)))
    fields += [number(form, (*at, "weights", key), slider=_WEIGHTS) for key in ("min", "max") if mixed]
    if isinstance(rule["variance"], dict):
        return [*fields, number(form, (*at, "variance"))]
    loosely = "How loosely it follows its causes"
    return [*fields, number(form, (*at, "variance"), loosely, raw=True, slider=_VARIANCES)]


def _noisy_or(form: Form, at: Path) -> list[Json]:
    effect, slider = form.node["states"][1], {"slider": [0, 100, 1]}
    fields = [
        number(
            form, (*at, "causes", i, "p"), f"Chance of {effect} just because {condition(form.model, condition_of(c))}"
        )
        for i, c in enumerate(form.at(at)["causes"])
    ]
    leak = optional(form, (*at, "leak"), f"Chance of {effect} with none of these causes", "chance", "0%")
    return [field | slider for field in (*fields, leak)]


def _other_rules(form: Form) -> list[Json]:
    """Ways to state the chances afresh."""
    drivers, node = form.model.drivers, form.node
    causes = drivers[form.name].parents
    if not causes or any(cause not in drivers for cause in causes):
        return []

    def restate(rule: dict[str, Any]) -> None:
        for key in (*RULES, "cases"):
            node.pop(key, None)
        node.update(rule)

    def tabulate(_: Any) -> None:
        rows = full_table(form.model, form.name).chances.reshape(-1, len(node["states"])).tolist()
        whens = itertools.product(*(drivers[cause].states for cause in causes))
        cases = zip(whens, rows, strict=True)
        restate(
            {"cases": [{**as_written(dict(zip(causes, when, strict=True))), "p": rounded_row(p)} for when, p in cases]}
        )

    def adverse(name: str) -> list[str]:
        """Last year's driver has those of this year's."""
        driver = drivers[form.stated(name)]
        return [state for state in driver.states if state in driver.adverse]

    def worst_is_first(name: str) -> bool:
        return drivers[name].states[0] in adverse(name)

    def rank(_: Any) -> None:
        against = [cause for cause in causes if worst_is_first(cause) != worst_is_first(form.name)]
        rule = {"function": "wmean", "weights": dict.fromkeys(causes, 5), "reversed": against, "variance": 0.03}
        restate({"ranked": {key: item for key, item in rule.items() if item}, "placeholder": True})

    def separate(_: Any) -> None:
        worst = {c: adverse(c) or drivers[c].states[-1] for c in causes}
        rule = {"leak": 0.05, "causes": [{**as_written({cause: states}), "p": 0.5} for cause, states in worst.items()]}
        restate({"noisy_or": rule, "placeholder": True})

    count, buttons = math.prod(len(drivers[cause].states) for cause in causes), []
    replaced = "Its present chances, with any ranges and experts, give way to stand-ins for you to set."
    if len(rows_of(form)) != count <= _MOST_ROWS:
        hint = f"The grid gets {count} rows with the present chances. Ranges, experts and notes on them are dropped."
        buttons.append(form.button(("rule", "p"), "Use a full table…", tabulate, hint=hint))
    if "ranked" not in node:
        buttons.append(form.button(("rule", "ranked"), "Use weights…", rank, hint=replaced))
    if "noisy_or" not in node and len(node["states"]) == 2:
        buttons.append(form.button(("rule", "noisy_or"), "Use separate causes…", separate, hint=replaced))
    return buttons


def rounded_row(chances: list[float]) -> list[float]:
    """To six places, the largest taking up the rounding."""
    row = [round(chance, 6) for chance in chances]
    row[row.index(max(row))] = round(max(row) + 1 - sum(row), 6)
    return row
