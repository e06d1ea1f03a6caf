"""The questions on counts, multipliers, amounts and insurance."""

from dataclasses import replace
from typing import Any

from causalrisk.elicitation import conversions
from causalrisk.elicitation.asking.place import Asked, Keys, Place
from causalrisk.elicitation.conversions import ONE_IN
from causalrisk.elicitation.phrases import (
    circumstances,
    condition,
    condition_key,
    is_empty,
    remainder,
)
from causalrisk.elicitation.question import Kind
from causalrisk.elicitation.written import best_of
from causalrisk.model.lags import condition_of
from causalrisk.model.literals import parse_number
from causalrisk.model.model import under_a_policy


def _baseline(place: Place, effects: list[dict[str, Any]]) -> str:
    """The circumstances in which none of some effects applies."""
    when, exceptions = remainder(place.model, {}, [condition_of(effect) for effect in effects])
    if is_empty(when) or {} in exceptions:
        return "before its causes raise or lower that"
    return circumstances(place.model, when, exceptions)


def of_count(place: Place) -> Asked | None:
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


def of_effect(place: Place, index: int, key: str) -> Asked:
    when = condition_of(place.node["effects"][index])
    rivals = [other for other in place.node["effects"] if key in other and condition_of(other).keys() == when.keys()]
    base = _baseline(place, rivals)
    compared = base if base.startswith("when") else "it otherwise would"
    if key == "frequency":
        words = f"how many times as often does {place.label} happen as {compared}?"
    else:
        words = f"how many times as large is each loss from {place.label} as {compared.replace('would', 'would be')}?"
    opening = f"when {condition(place.model, when)}, " if when else ""
    meaning = _conditions(place, rivals)
    return Asked(f"{opening}{words} (2 is double, 0.5 is half.)", "multiplier", meaning=meaning)


def of_size(place: Place, key: str, within: Keys) -> Asked | None:
    each = "event" if key == "severity" else "year"
    subject = f"the cost of one event of {place.label}" if key == "severity" else f"a year's loss from {place.label}"
    if not (asked := of_amount(place.part[key], within, subject, each, "money")):
        return None
    effects = [effect for effect in place.node.get("effects") or () if "severity" in effect]
    is_insured = "insurance" in place.node or place.name in under_a_policy(place.model)
    opening = "".join(
        f"{clause}, " for clause in (_baseline(place, effects), "before insurance" * is_insured) if clause
    )
    return replace(asked, words=opening + asked.words, meaning=(asked.meaning, _conditions(place, effects)))


def _conditions(place: Place, effects: list[dict[str, Any]]) -> list[str]:
    return sorted(condition_key(place.model, condition_of(effect)) for effect in effects)


def of_amount(stated: Any, within: Keys, subject: str, each: str, kind: Kind) -> Asked | None:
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
        case ["sd"] if family == "truncated_normal":
            words = f"if {subject} had no limits, how far above its likeliest value would 1 {each} in {ONE_IN} be?"
            return Asked(words, kind, conversions.SEVERE_EXCESS)
        case ["mean"] if family == "truncated_normal":
            return Asked(f"what is {subject} most likely to be?", kind)
        case ["mean"]:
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
            return of_amount(stated["parts"][part]["amount"], rest, f"{subject} (kind {part + 1})", each, kind)
        case ["tail", *rest]:
            edge = best_of(stated["threshold"])
            asked = of_amount(stated["tail"], rest, f"the excess of {subject} over {edge:g}", f"such {each}", kind)
            return asked and replace(asked, meaning=(asked.meaning, edge))
        case ["tail_probability"]:
            edge = best_of(stated["threshold"])
            return Asked(f"in how many {each}s out of 100 is {subject} above {edge:g}?", "chance", meaning=edge)
    return None


def of_cover(cover: str, term: str) -> Asked:
    words = {
        "deductible": "how much of each loss does the firm bear before {} pays?",
        "limit": "what is the most that {} pays for one loss?",
        "annual_deductible": "how much of a year's claims does the firm bear before {} pays?",
        "annual_limit": "what is the most that {} pays in a year?",
        "share": "what percentage of a covered loss does {} pay?",
        "haircut": "what percentage of what {} owes should not be counted on?",
    }
    return Asked(words[term].format(cover), "chance" if term in ("share", "haircut") else "money")
