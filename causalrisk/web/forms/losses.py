"""The forms of a loss, a shock, a quantity and a total."""

import json
from typing import Any

from causalrisk.elicitation.asking.losses import of_cover
from causalrisk.elicitation.conversions import ONE_IN
from causalrisk.elicitation.phrases import sentence
from causalrisk.elicitation.question import Kind
from causalrisk.errors import InputError
from causalrisk.model import edits
from causalrisk.model.lags import as_written
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import children, node_and_cases
from causalrisk.web.forms.findings import findings, last_year_options, state_options
from causalrisk.web.forms.form import Form, asked, card, group, note, row
from causalrisk.web.forms.numbers import formula, numbers_under, optional, read, shown
from causalrisk.web.views import Json

_COUNTS: dict[str, tuple[str, str, Kind]] = {
    "frequency": ("Use events a year…", "Events a year", "count"),
    "once_in_years": ("Use once in so many years…", "Once in how many years, on average", "number"),
    "probability": ("Use a chance in a year…", "Chance of the event in a year", "chance"),
}
"""The ways to say how often: each one's button, question and kind."""
_TAILS = {
    "lognormal": "Heavy (lognormal)",
    "gpd": "Very heavy (generalised Pareto)",
    "pareto": "Very heavy, with a floor (Pareto)",
    "weibull": "Moderate (Weibull)",
    "gamma": "Light (gamma)",
    "normal": "Symmetric (normal)",
}
_TERMS: dict[str, tuple[Kind, str]] = {
    "deductible": ("money", "nothing"),
    "limit": ("money", "no limit"),
    "annual_deductible": ("money", "nothing"),
    "annual_limit": ("money", "no limit"),
    "share": ("chance", "100%"),
}


def loss_fields(form: Form) -> list[Json | None]:
    places = [at[2:] for at, _ in node_and_cases(form.node, form.keys)]

    def under(*keys: str) -> list[Json]:
        return [field for at in (*places[1:], places[0]) for key in keys for field in numbers_under(form, *at, key)]

    counts, sizes = under(*_COUNTS), under("severity", "amount", "per_event")
    from_data = "posterior" in form.node
    fitted = note("Some of its numbers are draws from data. Fit the register again to change those.")
    overall = form.field(
        "check",
        ("overall",),
        "That is the average over good years and bad, with its effects already in it",
        bool(form.node.get("overall")),
        lambda ticked: form.put((*form.keys, "overall"), ticked or None),
    )
    has_effects = any("frequency" in effect for effect in form.node.get("effects", ())) or "overall" in form.node
    is_loss = form.section == "losses"
    return [
        fitted if from_data else None,
        group("How often", *counts, overall if is_loss and has_effects and counts else None, _recount(form)),
        group("How large", *sizes, *([] if from_data else _shape(form, (*form.keys, "severity"), "money"))),
        _effects(form, is_loss),
        _insurance(form) if is_loss else group("What it hits", *numbers_under(form, "hits")),
    ]


def quantity_fields(form: Form) -> list[Json | None]:
    keys = (*form.keys, "value")
    fields = [*numbers_under(form, "cases"), *numbers_under(form, "value")]
    return [group("Its value in a year", *fields, *_shape(form, keys, "number"))]


def total_fields(form: Form) -> list[Json | None]:
    parts = form.model.totals[form.name].parents

    def choose(chosen: list[str]) -> None:
        if not chosen:
            raise InputError("a total needs a part. Tick another first.")
        for name in (name for name in chosen if name not in parts):
            edits.link(form.specification, name, form.name, None, False)
        for name in (name for name in parts if name not in chosen):
            edits.unlink(form.specification, name, form.name, None)

    options = form.named(name for name in (*form.model.losses, *form.model.totals) if name != form.name)
    return [group("What it adds up", form.field("checks", ("of",), "Parts", list(parts), choose, options=options))]


def _recount(form: Form) -> Json | None:
    """The other ways to say how often. Each opens with the figure that keeps the mean count."""
    stated = [key for key in _COUNTS if key in form.node]
    if form.section != "losses" or not stated or form.node.keys() & {"cases", "posterior"}:
        return None
    at = (*form.keys, stated[0])
    found = form.numbers.get(at) or form.numbers.get((*at, "rate")) or form.numbers.get((*at, "mean"))
    mean = 0.0 if not found else 1 / found.value if stated[0] == "once_in_years" else found.value

    def way(key: str) -> Json:
        words, question, kind = _COUNTS[key]

        def change(typed: Json) -> None:
            figure = read(typed["figure"], kind)
            if figure <= 0:
                raise InputError("give a value above 0.")
            del form.node[stated[0]]
            form.node[key] = {"dist": "poisson", "rate": figure} if key == "frequency" else figure

        fits = mean > 0 and (key != "probability" or mean <= 1)
        same = shown(1 / mean if key == "once_in_years" else mean, kind) if fits else ""
        events = "A year then has one event at most." if key == "probability" else "Events then come independently."
        hint = f"{events} This replaces what is given for how often, with any range or experts' answers."
        return form.button(("count", key), words, change, hint=hint, asks=[asked("figure", question, value=same)])

    return row(*(way(key) for key in _COUNTS if key not in stated))


def _shape(form: Form, keys: Path, kind: Kind) -> list[Json]:
    """The family of an amount, and the ways to state it afresh."""
    if (stated := form.at(keys)) is None:
        return []

    def spread(typed: Json) -> None:
        typical, severe = (read(typed[key], kind, form.model.unit) for key in ("typically", "above"))
        form.put(keys, {"typically": typical, "one_in": ONE_IN, "above": severe})

    asks = [asked("typically", "Typical amount"), asked("above", f"Severe amount, which 1 in {ONE_IN} exceeds")]
    hint = formula(form, keys)["hint"]
    fixed = [asked("text", "Number or formula", hint=hint)]
    buttons = [form.button(keys, "Use a number or formula…", lambda typed: form.put(keys, typed["text"]), asks=fixed)]
    if isinstance(stated, dict) and "typically" in stated:
        return [row(form.choice((*keys, "dist"), "Shape of the tail", _TAILS.items(), "lognormal")), row(*buttons)]
    family = [note(f"Its shape is {stated['dist'].replace('_', ' ')}.")] if "dist" in dict(children(stated)) else []
    return [*family, row(form.button((*keys, "+"), "Use a typical and a severe amount…", spread, asks=asks), *buttons)]


def _effects(form: Form, sized: bool) -> Json | None:
    keys = (*form.keys, "effects")
    counted = not any("amount" in part for _, part in node_and_cases(form.node, ()))

    def one(index: int) -> Json:
        at = (*keys, index)
        often = optional(form, (*at, "frequency"), "Times as often", "multiplier", "1") if counted else None
        large = optional(form, (*at, "severity"), "Times as large", "multiplier", "1") if sized else None
        remove = form.remover(at, f"Remove effect {index + 1}") | {"short": "Remove"}
        *when, adding = findings(form, (*at, "when"), "And when", needed=True)
        return card(f"Effect {index + 1}", *when, row(often, large), row(*adding["items"], remove))

    def add(when: Any) -> None:
        form.put(
            keys, [*(form.at(keys) or ()), {**as_written(json.loads(when)), "frequency" if counted else "severity": 1}]
        )

    options = [("", "Choose a driver's state…"), *state_options(form), *last_year_options(form)]
    adding = form.field("choice", keys, "Add an effect", "", add, options=options) if options[1:] else None
    cards = [one(int(index)) for index, _ in children(form.at(keys))]
    return group("What raises or lowers it", *cards, adding, hint="2 is double, and 0.5 is half. Effects multiply.")


def _insurance(form: Form) -> Json | None:
    keys, stated = (*form.keys, "insurance"), form.node.get("insurance")
    if stated and not (isinstance(stated, dict) and stated.keys() <= _TERMS.keys()):
        fields = numbers_under(form, "insurance")
    else:
        words = {term: sentence("", of_cover("the insurer", term).words) for term in _TERMS}
        fields = [optional(form, (*keys, term), words[term], *_TERMS[term]) for term in _TERMS]
    remove = form.button(keys, "Remove the insurance", lambda _: form.put(keys, None)) if stated else None
    hint = "" if stated else "It has no cover of its own. Fill in any term to add one."
    return group("Insurance", *fields, remove and row(remove), hint=hint, folded=not stated)
