"""Writing answers into one node of a specification."""

import copy
import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from causalrisk.elicitation.conversions import SAME, Conversion
from causalrisk.elicitation.question import Answer, Question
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


class Contradiction(InputError):
    """Answers of one person that cannot all be right. Nothing tells which is the slip."""

    def __init__(self, fault: str, person: str, paths: Iterable[str]) -> None:
        super().__init__(fault)
        self.person, self.paths = person, frozenset(paths)


def enter(model: Model, specification: Specification, node: Path, answers: Sequence[Answer]) -> None:
    """Answers that have been checked one by one. An InputError says where they clash."""
    section, name = map(str, node)
    before = {slot.question.id: slot for slot in slots_of(model, specification, section, name)}
    _refuse_mixed_scales(list(before.values()), {answer.id for answer in answers})
    moved = [before[answer.id] for answer in answers if _is_news(before[answer.id], answer)]
    for answer in (answer for answer in answers if before[answer.id].conversion is SAME):
        _put(specification, before[answer.id].number, answer, SAME)
    reweighed = {slot.number.keys[:-2] for slot in moved if slot.question.kind == "weight"}
    # A ranked node's variance follows from an answer through its weights, so it is solved again when they move.
    for slot in slots_of(model, specification, section, name):
        if slot.conversion is not SAME:
            held = before[slot.question.id].question.answers.values() if slot.number.keys[:-1] in reweighed else ()
            for answer in (*held, *(answer for answer in answers if answer.id == slot.question.id)):
                _put(specification, slot.number, answer, slot.conversion)
    touched = [before[answer.id].number for answer in answers]
    _untune(specification, numbers_of(specification, section, name), {slot.number.row for slot in moved})
    numbers = numbers_of(specification, section, name)
    for row in {number.row for number in touched if number.row and section not in ("scenarios", "actions")}:
        _balance(specification, [number for number in numbers if number.row == row])
    for amount in {_amount_of(number) for number in touched} - {()}:
        _keep_in_order(specification, [slot for slot in before.values() if _amount_of(slot.number) == amount])
    record(specification[section][name], answers)
    if not any(slot.question.is_open for slot in slots_of(model, specification, section, name)):
        specification[section][name].pop("placeholder", None)


def _is_news(slot: Slot, answer: Answer) -> bool:
    earlier = {person.casefold(): held.best for person, held in slot.question.answers.items()}
    return earlier.get(answer.person.casefold()) != answer.best


def _refuse_mixed_scales(slots: Sequence[Slot], answered: set[str]) -> None:
    """Weights count only against each other, and those written by hand may be on any scale."""
    rules: dict[Path, list[Question]] = {}
    for slot in (slot for slot in slots if slot.question.kind == "weight"):
        rules.setdefault(slot.number.keys[:-1], []).append(slot.question)
    for weights in rules.values():
        left = [weight for weight in weights if weight.id not in answered]
        if 0 < len(left) < len(weights) and not any(weight.answers or weight.is_open for weight in weights):
            raise InputError(
                "the model's weights for the other causes were not given from 1 to 10, so this one cannot stand "
                f"beside them. Answer for every cause, including: {left[0].text}"
            )


def _untune(specification: Specification, numbers: Sequence[Number], rows: Collection[Path | None]) -> None:
    """A row's chances were tuned together, so a new answer on one takes all back to what people said."""
    for number in numbers:
        if number.row and number.row in rows and isinstance(written := _at(specification, number.keys), dict):
            written.pop("tuned", None)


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
            fault = f"the chances that {person} gave for these states sum to {own:.1%}. Lower one."
            raise Contradiction(fault, person, (number.path for number in judged))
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
                usual, rarer = (f"{amount:,.10g} {lower.question.unit}".strip() for amount in (first, second))
                fault = f"{person} gave {usual} for the more usual amount and {rarer} for the larger. Correct one."
                raise Contradiction(fault, person, (lower.number.path, higher.number.path))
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
