"""Each number that can be asked for, with its question and the way from an answer to the file."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from causalrisk.elicitation.asking.place import Asked, Place
from causalrisk.elicitation.asking.sections import ask
from causalrisk.elicitation.conversions import SAME, Conversion
from causalrisk.elicitation.phrases import (
    When,
    circumstances,
    condition_key,
    is_empty,
    meaning_of,
    remainder,
    sentence,
)
from causalrisk.elicitation.question import Answer, Kind, Question, fingerprint_of
from causalrisk.elicitation.written import converted, experts_in, rounded
from causalrisk.model import Model
from causalrisk.model.lags import condition_of
from causalrisk.model.numbers import Number, is_range, numbers_of
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import Specification, doubts_in, value_at
from causalrisk.model.wording import in_words

UNITS: dict[Kind, str] = {
    "chance": "%",
    "multiplier": "times",
    "count": "events a year",
    "years": "years",
    "weight": "from 1 to 10",
}
_BOUNDS = {"chance": (0.0, 1.0), "positive": (0.0, math.inf), "correlation": (-1.0, 1.0)}
_SHOWN = 4
"""Digits of a figure that is converted back from the file, so that 5% returns as 5%."""
_QUIET_STATES = ("no", "none", "false", "ok", "normal")
"""People think of the chance that something happens, so these are the states that take what is left."""


@dataclass(frozen=True)
class Slot:
    question: Question
    number: Number
    written: dict[str, Any] | None
    """Its doubt, if it has one."""
    conversion: Conversion


def slots_of(model: Model, specification: Specification, section: str, name: str) -> list[Slot]:
    """Those of one node. The model gives the names and states, and the specification the numbers."""
    node, slots, seen = specification[section][name], [], Counter[str]()
    numbers, doubts = numbers_of(specification, section, name), doubts_in(node, (section, name))
    unasked = _remainders(model, numbers, doubts)
    applying: dict[Path, tuple[When, list[When]]] = {}
    for number in numbers:
        if number in unasked or not _is_estimate(specification, number):
            continue
        in_case = number.keys[2] == "cases"
        part = value_at(specification, number.keys[: 4 if in_case else 2])
        place = Place(model, section, name, node, part, number.keys[4 if in_case else 2 :])
        asked = ask(place) or _for_a_specialist(specification, number)
        key, whens = _identity(model, specification, number)
        seen[key] += 1
        key += f"#{seen[key]}" * (seen[key] > 1)
        written = doubts.get(number.keys) or doubts.get(number.mirror or ())
        if (holder := number.row or number.keys) not in applying:
            applying[holder] = _applies(model, specification, number)
        when, exceptions = applying[holder]
        drivers = sorted({name, *(tested for one in (*whens, when, *exceptions) for tested in one)})
        conditions = [condition_key(model, one) for one in (when, *exceptions)]
        meaning = [meaning_of(model, driver) for driver in drivers], conditions, asked.meaning
        least, most = _bounds(number, asked)
        question = Question(
            id=key,
            node=name,
            text=sentence("" if is_empty(when) else circumstances(model, when, exceptions), asked.words),
            kind=asked.kind,
            unit=model.unit if asked.kind == "money" else UNITS.get(asked.kind, ""),
            current=number.value if asked.conversion is SAME else _shown(number.value, asked.conversion),
            fingerprint=fingerprint_of(key, asked.kind, meaning),
            least=least,
            most=most,
            answers=answers_on(key, written if asked.conversion is SAME else _shown(written, asked.conversion)),
            is_open=bool(node.get("placeholder")) and written is None,
            path=number.path,
        )
        slots.append(Slot(question, number, written, asked.conversion))
    return slots


def _shown(written: Any, conversion: Conversion) -> Any:
    return None if written is None else converted(written, lambda x: round(conversion.to_answer(x), 12), _SHOWN)


def answers_on(key: str, written: Any) -> dict[str, Answer]:
    def answer(person: str, given: dict[str, Any]) -> Answer:
        low, high = given.get("between", (None, None))
        return Answer(
            key, person, given["best"], low, high, *(given.get(note, "") for note in ("why", "source", "date"))
        )

    return {person: answer(person, given) for person, given in experts_in(written).items()}


def _bounds(number: Number, asked: Asked) -> tuple[float, float]:
    if asked.conversion is not SAME:
        return asked.conversion.least, asked.conversion.most
    if asked.kind == "weight":
        return 0.0, max(10.0, rounded(number.value))
    return _BOUNDS.get(number.scale, (-math.inf, math.inf))


def _is_estimate(specification: Specification, number: Number) -> bool:
    """Thresholds, whole numbers and the odds in a question are definitions. Draws and samples come from data."""
    keys, node = number.keys, value_at(specification, number.keys[:2])
    if number.scale == "whole" or is_range(keys) or keys[-1] == "one_in" or keys[2] == "posterior":
        return False
    if keys[-2] == "sizes" or (keys[0] == "losses" and keys[2] in node.get("posterior", ())):
        return False
    return not (keys[-3:-1] == ("ranked", "weights") and len(value_at(specification, keys[:-1])) == 1)


def _remainders(model: Model, numbers: list[Number], doubts: dict[Any, Any]) -> set[Number]:
    """The chance of each row that takes what the others leave: one with no doubt, and an ordinary state if any."""
    rows: dict[object, list[Number]] = {}
    for number in (number for number in numbers if number.row and number.keys[0] not in ("scenarios", "actions")):
        rows.setdefault(number.row, []).append(number)

    def remainder_of(row: list[Number]) -> list[Number]:
        driver = model.drivers.get(str(row[0].keys[1]))
        states, adverse = (driver.states, driver.adverse) if driver else (("",) * len(row), frozenset[str]())
        plain = [index for index, number in enumerate(row) if number.keys not in doubts]
        plain.sort(
            key=lambda i: (states[i] in adverse, states[i].casefold() not in _QUIET_STATES, abs(2 * i + 1 - len(row)))
        )
        return [row[index] for index in plain[:1]]

    return {number for row in rows.values() for number in remainder_of(row)}


def _identity(model: Model, specification: Specification, number: Number) -> tuple[str, list[When]]:
    """The id, and the conditions in it."""
    words: list[str] = []
    whens: list[When] = []
    holder: Any = specification
    for key in number.keys[:-1]:
        holder = holder[key]
        if isinstance(key, int) and words[-1] in ("cases", "effects", "causes"):
            whens.append(condition_of(holder))
            words[-1] += f"[{condition_key(model, whens[-1])}]"
        else:
            words.append(str(key))
    last = number.path[len(".".join(map(str, number.keys[:-1]))) + 1 :]
    return ".".join([*words, last]), whens


def _applies(model: Model, specification: Specification, number: Number) -> tuple[When, list[When]]:
    """The condition under which a number counts, and the exceptions to it. The first case that matches wins."""
    keys, when, earlier = number.keys, dict[str, Any](), list[When]()
    for depth in range(2, len(keys)) if keys[2] != "start" else ():
        holder = value_at(specification, keys[:depth])
        if not isinstance(holder, dict) or not isinstance(cases := holder.get("cases"), list):
            continue
        if keys[depth] == "cases":
            when |= condition_of(cases[index := int(keys[depth + 1])])
            earlier += [condition_of(case) for case in cases[:index]]
        else:
            earlier += [condition_of(case) for case in cases if _overrides(case, keys[depth], keys[0])]
    return remainder(model, when, earlier)


def _overrides(case: dict[str, Any], key: str | int, section: str | int) -> bool:
    counts = {"frequency", "probability", "once_in_years", "amount"}
    rivals = counts if key in counts else {key, "amount"} if key == "severity" else {key}
    return section == "drivers" or not rivals.isdisjoint(case)


def _for_a_specialist(specification: Specification, number: Number) -> Asked:
    """A parameter that has no everyday meaning is asked for as it is, and the question says so."""
    words = in_words(specification, number).partition(", when ")[0].removesuffix(", otherwise")
    if number.scale == "chance":
        return Asked(f"what is this chance? {words}.", "chance")
    if number.scale == "correlation":
        return Asked(f"from -1 (opposed) through 0 (unrelated) to 1 (in step), what is this tie? {words}.", "number")
    return Asked(f"for a modeller: what is the value of this parameter? {words}.", "number")
