"""The words of the question on each number."""

from dataclasses import dataclass, replace
from typing import Any

from causalrisk.elicitation import conversions
from causalrisk.elicitation.conversions import ONE_IN, SAME, Conversion
from causalrisk.elicitation.phrases import (
    circumstances,
    condition,
    condition_key,
    is_empty,
    label,
    remainder,
    state_words,
)
from causalrisk.elicitation.question import Kind
from causalrisk.elicitation.written import best_of
from causalrisk.model import Model
from causalrisk.model.literals import parse_number
from causalrisk.model.model import under_a_policy
from causalrisk.model.parsing.entries import Path
from causalrisk.model.ranked import Ranked

Keys = list[str | int]


@dataclass(frozen=True)
class Asked:
    words: str
    """They follow the circumstances, so start in lower case."""
    kind: Kind
    conversion: Conversion = SAME
    meaning: object = None
    """Whatever the answer rests on, beyond the number's place and the states of the drivers named there."""


@dataclass(frozen=True)
class Place:
    """A number within its node."""

    model: Model
    section: str
    name: str
    node: dict[str, Any]
    part: dict[str, Any]
    """The node itself, or the case that holds the number."""
    keys: Path
    """From the part on."""

    @property
    def label(self) -> str:
        return label(self.model, self.name)


def ask(place: Place) -> Asked | None:
    """None where there are no plain words for it."""
    match place.section, list(place.keys):
        case "drivers", _:
            return _of_driver(place)
        case "losses" | "shocks", ["frequency" | "probability" | "once_in_years", *_]:
            return _of_count(place)
        case _, ["effects", int(index), str(key)]:
            return _of_effect(place, index, key)
        case "losses", ["severity" | "amount" as key, *within]:
            return _of_size(place, key, within)
        case "losses", ["per_event", str(factor), *within]:
            stated, subject = (
                place.part["per_event"][factor],
                f"{factor.replace('_', ' ')} in one event of {place.label}",
            )
            if within[:1] == ["cases"]:
                stated, within = stated["cases"][within[1]], within[2:]
            if within[:1] == ["value"] and "dist" not in stated:
                stated, within = stated["value"], within[1:]
            return _of_amount(stated, within, f"the figure for {subject}", "event", "number")
        case "quantities", ["value", *within]:
            return _of_amount(place.part["value"], within, place.label, "year", "number")
        case "shocks", ["hits", str(loss)]:
            return Asked(f"of 100 events of {place.label}, how many bring {label(place.model, loss)}?", "chance")
        case "losses", ["insurance", *layer, str(term)]:
            which = f"layer {int(layer[0]) + 1} of " if layer else ""
            return _of_cover(f"{which}the insurance on {place.label}", term)
        case "policies", [str(term)]:
            return _of_cover(f"the policy {place.label}", term)
        case "appetite", _:
            return _of_appetite(place)
        case "actions", ["cost"]:
            return Asked(f"what does the action '{place.label}' cost a year?", "money")
        case "actions" | "scenarios", ["do", *_, str(loss), "frequency" | "severity" as key] if (
            loss in place.model.losses
        ):
            how = "as often does {} happen" if key == "frequency" else "as large is each loss from {}"
            words = f"under '{place.label}', how many times {how.format(label(place.model, loss))}? (0.5 is half.)"
            return Asked(words, "multiplier")
    return None


def worst_is_last(model: Model, name: str) -> bool:
    driver = model.drivers[name]
    return driver.states[0] not in driver.adverse or driver.states[-1] in driver.adverse


def _of_driver(place: Place) -> Asked | None:
    model, name, states = place.model, place.name, place.model.drivers[place.name].states
    match list(place.keys):
        case ["p", key]:
            state = state_words(model, name, states[key] if isinstance(key, int) else key)
            return Asked(f"in how many years out of 100 is {place.label} {state}?", "chance")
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
            cause = condition(model, place.part["noisy_or"]["causes"][index]["when"])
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
        (best, worst),
    )


def _names(written: Any) -> list[str]:
    return [str(name) for name in (written if isinstance(written, list) else [written] if written else [])]


def _baseline(place: Place, effects: list[dict[str, Any]]) -> str:
    """The circumstances in which none of some effects applies."""
    when, exceptions = remainder(place.model, {}, [effect.get("when", {}) for effect in effects])
    if is_empty(when) or {} in exceptions:
        return "before its causes raise or lower that"
    return circumstances(place.model, when, exceptions)


def _of_count(place: Place) -> Asked | None:
    effects = [effect for effect in place.node.get("effects") or () if "frequency" in effect]
    overall = bool(place.node.get("overall"))
    base = "over good years and bad" if overall else _baseline(place, effects)
    opening, what = f"{base}, " * bool(base), place.label
    meaning = overall or _conditions(place, effects)
    stated = place.part[str(place.keys[0])]
    match list(place.keys):
        case ["frequency", "rate" | "mean"] if "p_zero" not in stated:
            words = f"{opening}how many times a year does {what} happen, on average? (Once in 10 years is 0.1.)"
            return Asked(words, "count", meaning=meaning)
        case [*_, "once_in_years"]:
            return Asked(f"{opening}once in how many years does {what} happen?", "years", meaning=meaning)
        case ["probability"]:
            return Asked(f"{opening}in how many years out of 100 does {what} happen?", "chance", meaning=meaning)
        case ["frequency", "p_zero"]:
            return Asked(f"{opening}in how many years out of 100 is there no {what} at all?", "chance", meaning=meaning)
        case ["frequency", "p"]:
            words = f"{opening}what is the chance that any one of the {stated['trials']} occasions brings {what}?"
            return Asked(words, "chance", meaning=(meaning, stated["trials"]))
        case ["frequency", "p", int(row)]:
            count = stated["counts"][row]
            words = f"{opening}in how many years out of 100 does {what} happen exactly {count} times?"
            return Asked(words, "chance", meaning=(meaning, count))
        case ["frequency", "size"]:
            words = f"in the riskiest year of {ONE_IN}, how many times as often as usual is {what} apt to happen?"
            return Asked(words, "multiplier", conversions.bad_year_ratio())
    return None


def _of_effect(place: Place, index: int, key: str) -> Asked:
    when = place.node["effects"][index].get("when", {})
    rivals = [other for other in place.node["effects"] if key in other and other.get("when", {}).keys() == when.keys()]
    base = _baseline(place, rivals)
    compared = base if base.startswith("when") else "it otherwise would"
    if key == "frequency":
        words = f"how many times as often does {place.label} happen as {compared}?"
    else:
        words = f"how many times as large is each loss from {place.label} as {compared.replace('would', 'would be')}?"
    opening = f"when {condition(place.model, when)}, " if when else ""
    meaning = _conditions(place, rivals)
    return Asked(f"{opening}{words} (2 is double, 0.5 is half.)", "multiplier", meaning=meaning)


def _of_size(place: Place, key: str, within: Keys) -> Asked | None:
    each = "event" if key == "severity" else "year"
    subject = f"the cost of one event of {place.label}" if key == "severity" else f"a year's loss from {place.label}"
    if not (asked := _of_amount(place.part[key], within, subject, each, "money")):
        return None
    effects = [effect for effect in place.node.get("effects") or () if "severity" in effect]
    is_insured = "insurance" in place.node or place.name in under_a_policy(place.model)
    opening = "".join(
        f"{clause}, " for clause in (_baseline(place, effects), "before insurance" * is_insured) if clause
    )
    return replace(asked, words=opening + asked.words, meaning=(asked.meaning, _conditions(place, effects)))


def _conditions(place: Place, effects: list[dict[str, Any]]) -> list[str]:
    return sorted(condition_key(place.model, effect.get("when", {})) for effect in effects)


def _of_amount(stated: Any, within: Keys, subject: str, each: str, kind: Kind) -> Asked | None:
    """`each` is what has one such amount: an event or a year."""
    family = stated.get("dist", "lognormal") if isinstance(stated, dict) else ""
    if within and "given" in stated:
        return None  # its parameters describe amounts that the condition then cuts away
    typical = Asked(f"how large is {subject}, typically? (Half are larger, and half smaller.)", kind)
    match within:
        case [] | ["value"]:
            return Asked(f"what is {subject}?", kind)
        case ["typically"]:
            return typical
        case ["mu"]:
            return replace(typical, conversion=conversions.LOGARITHM)
        case ["above"]:
            odds = best_of(stated["one_in"])
            return Asked(
                f"how large is {subject} in a severe case, which only 1 {each} in {odds:g} exceeds?", kind, meaning=odds
            )
        case ["quantiles", key]:
            share = 100 * (1 - (parse_number(str(key)) or 0))
            return Asked(f"how large is {subject} in a case that {share:.6g}% of {each}s exceed?", kind)
        case ["return_periods", years]:
            return Asked(f"how large is {subject} in a case that comes once in {years} years?", kind)
        case ["sigma"]:
            words = f"think of {subject}. How many times the typical figure does only 1 {each} in {ONE_IN} exceed?"
            return Asked(words, "multiplier", conversions.SEVERE_RATIO)
        case ["sd"] if family == "normal":
            words = f"think of {subject}. How far above its average is it in the highest {each} of {ONE_IN}?"
            return Asked(words, kind, conversions.SEVERE_EXCESS)
        case ["mean"] if family != "truncated_normal":
            return Asked(f"what is {subject}, on average?", kind)
        case ["low" | "high" | "mode" as key]:
            which = {
                "low": "the least that {} can be",
                "high": "the most that {} can be",
                "mode": "{} most likely to be",
            }
            return Asked(f"what is {which[str(key)].format(subject)}?", kind)
        case ["p", int(row)]:
            size = best_of(stated["sizes"][row])
            return Asked(f"in how many {each}s out of 100 is {subject} {size:g}?", "chance", meaning=size)
        case ["parts", int(part), "p"]:
            return Asked(f"for {subject}, how many {each}s out of 100 are of kind {part + 1}?", "chance")
        case ["parts", int(part), "amount", *rest]:
            return _of_amount(stated["parts"][part]["amount"], rest, f"{subject} (kind {part + 1})", each, kind)
        case ["tail", *rest]:
            edge = best_of(stated["threshold"])
            asked = _of_amount(stated["tail"], rest, f"the excess of {subject} over {edge:g}", f"such {each}", kind)
            return asked and replace(asked, meaning=(asked.meaning, edge))
        case ["tail_probability"]:
            edge = best_of(stated["threshold"])
            return Asked(f"in how many {each}s out of 100 is {subject} above {edge:g}?", "chance", meaning=edge)
    return None


def _of_cover(cover: str, term: str) -> Asked:
    words = {
        "deductible": "how much of each loss does the firm bear before {} pays?",
        "limit": "what is the most that {} pays for one loss?",
        "annual_deductible": "how much of a year's claims does the firm bear before {} pays?",
        "annual_limit": "what is the most that {} pays in a year?",
        "share": "what percentage of a covered loss does {} pay?",
        "haircut": "what percentage of what {} owes should not be counted on?",
    }
    return Asked(words[term].format(cover), "chance" if term in ("share", "haircut") else "money")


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
