"""The question on a number, whichever section it is in."""

from dataclasses import replace

from causalrisk.elicitation.asking.drivers import of_driver
from causalrisk.elicitation.asking.losses import of_amount, of_count, of_cover, of_effect, of_size
from causalrisk.elicitation.asking.place import Asked, Keys, Place
from causalrisk.elicitation.conversions import SAME
from causalrisk.elicitation.phrases import (
    label,
    state_words,
)
from causalrisk.errors import listing


def ask(place: Place) -> Asked | None:
    """None where there are no plain words for it."""
    match place.section, list(place.keys):
        case "drivers", _:
            return of_driver(place)
        case "losses" | "shocks", ["frequency" | "probability" | "once_in_years", *_]:
            return of_count(place)
        case _, ["effects", int(index), str(key)]:
            return of_effect(place, index, key)
        case "losses", ["severity" | "amount" as key, *within]:
            return of_size(place, key, within)
        case "losses", ["per_event", str(factor), *within]:
            stated, subject = (
                place.part["per_event"][factor],
                f"{factor.replace('_', ' ')} in one event of {place.label}",
            )
            if within[:1] == ["cases"]:
                stated, within = stated["cases"][within[1]], within[2:]
            if within[:1] == ["value"] and "dist" not in stated:
                stated, within = stated["value"], within[1:]
            return of_amount(stated, within, f"the figure for {subject}", "event", "number")
        case "quantities", ["value", *within]:
            return of_amount(place.part["value"], within, f"'{place.label}'", "year", "number")
        case "shocks", ["hits", str(loss)]:
            return Asked(f"of 100 events of {place.label}, how many bring {label(place.model, loss)}?", "chance")
        case "losses", ["insurance", *layer, str(term)]:
            which = f"layer {int(layer[0]) + 1} of " if layer else ""
            return of_cover(f"{which}the insurance on {place.label}", term)
        case "policies", [str(term)]:
            return of_cover(f"the policy {place.label}", term)
        case "appetite", _:
            return _of_appetite(place)
        case "actions", ["cost"]:
            return Asked(f"what does the action '{place.label}' cost a year?", "money")
        case "actions" | "scenarios", ["do", *within]:
            return _of_intervention(place, within)
        case "totals", ["copula", "correlation", *pair] if "matrix" not in pair and "otherwise" not in pair:
            parts = listing(label(place.model, str(part)) for part in pair) or f"the parts of {place.label}"
            scale = "from -1 (opposed) through 0 (unrelated) to 1 (in step)"
            return Asked(f"{scale}, how closely do the bad years of {parts} go together?", "number")
    return None


def _of_intervention(place: Place, within: Keys) -> Asked | None:
    model, stated, opening = place.model, place.part["do"], f"under '{place.label}', "
    if isinstance(within[0], int):
        stated, within = stated[within[0]], within[1:]
    name, what = str(within[0]), label(model, str(within[0]))
    asked = None
    match within[1:]:
        case rest if name in model.quantities:
            asked = of_amount(stated[name], rest, f"'{what}'", "year", "number")
        case ["probability", str(state)] if name in model.drivers:
            asked = Asked(f"in how many years out of 100 is {what} {state_words(model, name, state)}?", "chance")
        case ["frequency"]:
            asked = Asked(f"how many times as often does {what} happen? (2 is double, 0.5 is half.)", "multiplier")
        case ["severity"]:
            asked = Asked(
                f"how many times as large is each loss from {what}? (2 is double, 0.5 is half.)", "multiplier"
            )
        case ["event"]:
            asked = Asked(f"what does the added event of {what} cost?", "money")
        case ["insurance", str(term)]:
            asked = of_cover(f"the insurance on {what}", term)
    return asked and replace(asked, words=opening + asked.words)


def _of_appetite(place: Place) -> Asked | None:
    name = place.model.appetite[place.name].target or ""
    target = "all risks together" if name == "total" else label(place.model, name)
    opening = f"for the appetite statement '{place.label}',"
    match list(place.keys):
        case ["above"]:
            return Asked(f"{opening} above what amount is a year's loss from {target} a breach?", "money", meaning=name)
        case ["event_above"]:
            return Asked(f"{opening} above what cost is one event in {target} a breach?", "money", meaning=name)
        case ["event_above", str(factor)]:
            words = f"{opening} above what figure for {factor} is one event in {target} a breach?"
            return Asked(words, "number", meaning=name)
        case ["mean_at_most"]:
            return Asked(
                f"{opening} what is the most that {target} may cost a year, on average?", "money", meaning=name
            )
        case ["once_in_years"]:
            return Asked(f"{opening} once in how many years is a breach acceptable?", "years", replace(SAME, least=1))
        case ["max_probability"]:
            return Asked(f"{opening} in how many years out of 100 is a breach acceptable?", "chance")
    return None
