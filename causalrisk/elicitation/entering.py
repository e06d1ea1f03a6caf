"""Writing answers into one node of a specification."""

import copy
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

from causalrisk.elicitation.conversions import SAME, Conversion
from causalrisk.elicitation.question import Answer
from causalrisk.elicitation.slots import Slot, slots_of
from causalrisk.elicitation.written import best_of, converted, experts_in, rounded
from causalrisk.errors import InputError, listing
from causalrisk.model import Model
from causalrisk.model.numbers import Number, numbers_of
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import Specification, value_at

_SLACK = 1e-9
"""Chances may pass 1 by this much, which is rounding."""
_ROW_DIGITS = 12
"""Kept of a chance that takes what is left, so that its row sums to 1."""
_SIZE_KEYS = ("typically", "above", "low", "mode", "high")
"""The figures of one amount, each above those before it."""


def enter(model: Model, specification: Specification, node: Path, answers: Sequence[Answer]) -> None:
    """Answers that have been checked one by one. An InputError says where they clash."""
    section, name = map(str, node)
    before = {slot.question.id: slot for slot in slots_of(model, specification, section, name)}
    for answer in (answer for answer in answers if before[answer.id].conversion is SAME):
        _put(specification, before[answer.id].number, answer, SAME)
    reweighed = {before[answer.id].number.keys[:-2] for answer in answers if _moves_weight(before[answer.id], answer)}
    # A ranked node's variance follows from an answer through its weights, so it is solved again when they move.
    for slot in slots_of(model, specification, section, name):
        if slot.conversion is not SAME:
            held = before[slot.question.id].question.answers.values() if slot.number.keys[:-1] in reweighed else ()
            for answer in (*held, *(answer for answer in answers if answer.id == slot.question.id)):
                _put(specification, slot.number, answer, slot.conversion)
    touched = [before[answer.id].number for answer in answers]
    numbers = numbers_of(specification, section, name)
    for row in {number.row for number in touched if number.row and section not in ("scenarios", "actions")}:
        _balance(specification, [number for number in numbers if number.row == row])
    for amount in {_amount_of(number) for number in touched} - {()}:
        _keep_in_order(specification, [slot for slot in before.values() if _amount_of(slot.number) == amount])
    record(specification[section][name], answers)
    if not any(slot.question.is_open for slot in slots_of(model, specification, section, name)):
        specification[section][name].pop("placeholder", None)


def _moves_weight(slot: Slot, answer: Answer) -> bool:
    earlier = slot.question.answers.get(answer.person)
    return slot.question.kind == "weight" and (earlier is None or earlier.best != answer.best)


def with_answer(written: Any, answer: Answer, conversion: Conversion = SAME) -> dict[str, Any]:
    """What stands in a number's place, with this answer instead of any earlier one from the same person."""
    given: dict[str, Any] = {"best": answer.best}
    if answer.low is not None and answer.high is not None and answer.low < answer.high:
        given["between"] = [answer.low, answer.high]
    given = converted(given, float, 15) if conversion is SAME else converted(given, conversion.to_file)
    given |= {key: text for key in ("why", "source", "date") if (text := getattr(answer, key))}
    earlier = experts_in(written)
    person = next((name for name in earlier if name.casefold() == answer.person.casefold()), answer.person)
    pooled = dict(written) if earlier else {"experts": {}}
    if earlier.get(person, {}).get("best") != given["best"]:
        pooled.pop("tuned", None)  # it would hide the new answer
    return pooled | {"experts": pooled["experts"] | {person: given}}


def _at(specification: Specification, keys: Path) -> Any:
    holder = value_at(specification, keys[:-1])
    return holder.get(keys[-1], 0) if isinstance(holder, dict) else holder[keys[-1]]


def _set(specification: Specification, keys: Path, value: Any) -> None:
    value_at(specification, keys[:-1])[keys[-1]] = value


def _put(specification: Specification, number: Number, answer: Answer, conversion: Conversion) -> None:
    written = with_answer(_at(specification, number.keys), answer, conversion)
    for keys in filter(None, (number.keys, number.mirror)):
        _set(specification, keys, copy.deepcopy(written))


def _balance(specification: Specification, row: Sequence[Number]) -> None:
    """The chances with no doubt share what the others leave, in their proportions."""
    judged = {number: stated for number in row if isinstance(stated := _at(specification, number.keys), dict)}
    for person in {person for stated in judged.values() for person in experts_in(stated)}:
        own = sum(experts_in(stated).get(person, {"best": 0})["best"] for stated in judged.values())
        if own > 1 + _SLACK:
            raise InputError(f"with it, the chances that {person} gave in that row sum to {own:.1%}. Lower one.")
    plain, left = [number for number in row if number not in judged], 1 - sum(number.value for number in judged)
    if plain and left < -_SLACK:
        raise InputError(
            f"with it and the other answers, that row's chances would sum to {1 - left:.1%}. Answer the whole row."
        )
    share = sum(number.value for number in plain)
    for number in plain:
        part = number.value / share if share else 1 / len(plain)
        _set(specification, number.keys, rounded(round(max(left, 0) * part, _ROW_DIGITS), _ROW_DIGITS))


def _amount_of(number: Number) -> Path:
    """The keys of the distribution that it is one point of, if it is."""
    if number.keys[-2] in ("quantiles", "return_periods"):
        return number.keys[:-2]
    return number.keys[:-1] if number.keys[-1] in _SIZE_KEYS and len(number.keys) > 3 else ()


def _keep_in_order(specification: Specification, points: Sequence[Slot]) -> None:
    """Placeholders move in proportion with the answered points, and each person's own points must keep their order."""
    points = sorted(points, key=lambda slot: slot.number.value)
    stated = [_at(specification, slot.number.keys) for slot in points]
    for (lower, low), (higher, high) in itertools.combinations(zip(points, map(experts_in, stated), strict=True), 2):
        for person in low.keys() & high.keys() if lower.number.value < higher.number.value else ():
            if (first := low[person]["best"]) > (second := high[person]["best"]):
                raise InputError(
                    f"{person} gave {first:g} for the more usual amount and {second:g} for the larger. Correct one."
                )
    moves: Mapping[int, float] = {
        index: best_of(now) / slot.number.value
        for index, (slot, now) in enumerate(zip(points, stated, strict=True))
        if isinstance(now, dict) and slot.number.value > 0 and best_of(now) > 0
    }
    for index, slot in enumerate(points):
        if moves and slot.question.is_open and not isinstance(stated[index], dict):
            sides = [i for i in moves if i < index][-1:] + [i for i in moves if i > index][:1]
            factor = math.prod(moves[i] for i in sides) ** (1 / len(sides))
            _set(specification, slot.number.keys, rounded(slot.number.value * factor))


def record(node: dict[str, Any], answers: Sequence[Answer]) -> None:
    """A stated owner stays. Sources add up."""
    node.setdefault("owner", listing(dict.fromkeys(answer.person for answer in answers)))
    sources = [*filter(None, node.get("source", "").split("; "))]
    sources += [answer.source or f"answers from {answer.person}" for answer in answers]
    node["source"] = "; ".join(dict.fromkeys(sources))
    node["reviewed"] = max(node.get("reviewed", ""), *(answer.date for answer in answers))


def group_of(number: Number) -> Path:
    """The keys of the row or the amount whose numbers only make sense together, if it is in one."""
    return number.row or _amount_of(number)
