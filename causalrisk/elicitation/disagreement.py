"""Where people disagree, and what each view does to capital."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from causalrisk.elicitation.entering import group_of
from causalrisk.elicitation.ordering import capital_of, capital_slopes
from causalrisk.elicitation.question import Question
from causalrisk.elicitation.questions import all_slots
from causalrisk.elicitation.slots import Slot
from causalrisk.elicitation.written import experts_in
from causalrisk.engine import DEFAULT, infer
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.doubt import at_best, at_values
from causalrisk.model.evidence import Evidence

MOST = 10
"""Disagreements that are worked out in full: as many as a meeting can talk through."""


@dataclass(frozen=True)
class Disagreement:
    question: Question
    """Its `answers` are the views."""
    capital: Mapping[str, float | None]
    """By person, the 99.9% VaR with their answer and everybody's on the rest. None where there is no such figure."""
    apart: bool
    """Whether two people gave ranges that do not meet."""

    @property
    def swing(self) -> float:
        """From the lowest of those figures to the highest."""
        known = [figure for figure in self.capital.values() if figure is not None]
        return max(known) - min(known) if known else 0.0


@dataclass(frozen=True)
class Views:
    capital: float | None
    """The 99.9% VaR with the answers pooled."""
    by_person: Mapping[str, float | None]
    """The same with all of one person's answers, and the pooled ones where they gave none."""
    disagreements: tuple[Disagreement, ...]
    """Those that move capital most, largest first."""
    count: int
    """Of all the questions on whose number people differ."""


def views_of(model: Model, most: int = MOST) -> Views:
    """Slopes pick the disagreements that matter most. Each figure is then computed afresh."""
    slots = [slot for slot in all_slots(model, model.to_dict()) if slot.question.answers]
    disputed = [slot for slot in slots if len(set(_bests(slot).values())) > 1]
    slopes = capital_slopes(model, [slot.number.path for slot in disputed]) if len(disputed) > most else {}

    def rough_swing(slot: Slot) -> float:
        return abs(slopes.get(slot.number.path, 0.0)) * (max(_bests(slot).values()) - min(_bests(slot).values()))

    def disagreement(slot: Slot) -> Disagreement:
        together = [other for other in slots if group_of(other.number) == group_of(slot.number) != ()]
        capital = {person: _capital(model, person, [slot]) for person in _bests(slot)}
        # One person's typical loss may lie above the room's severe one, and then brings their own along.
        capital |= {
            person: _capital(model, person, together) for person in capital if capital[person] is None and together
        }
        ranges = [(a.low, a.high) for a in slot.question.answers.values() if a.low is not None and a.high is not None]
        apart = max((low for low, _ in ranges), default=0) > min((high for _, high in ranges), default=math.inf)
        return Disagreement(slot.question, capital, apart)

    found = map(disagreement, sorted(disputed, key=rough_swing, reverse=True)[:most])
    people = dict.fromkeys(person for slot in slots for person in slot.question.answers)
    return Views(
        _capital(model, "", []),
        {person: _capital(model, person, slots) for person in people},
        tuple(sorted(found, key=lambda one: -one.swing)),
        len(disputed),
    )


def _bests(slot: Slot) -> dict[str, float]:
    """In the file's terms."""
    return {person: given["best"] for person, given in experts_in(slot.written).items()}


def _capital(model: Model, person: str, slots: Sequence[Slot]) -> float | None:
    values = {slot.number.path: _bests(slot)[person] for slot in slots if person in slot.question.answers}
    try:
        seen = at_values(model, values) if values else at_best(model)
        return capital_of(model).of(infer(seen, Evidence(), DEFAULT))[0]
    except InputError:  # the model has no losses, or this view does not fit with the pooled rest
        return None
