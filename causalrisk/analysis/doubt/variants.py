"""The model with other values for its doubted numbers, and a question put to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from causalrisk.arrays import FloatArray
from causalrisk.engine import Settings, Situation, infer
from causalrisk.errors import ImpossibleEvidence, InputError
from causalrisk.model import Model
from causalrisk.model.doubt import at_best, at_values, doubts_of, stated_at_best
from causalrisk.model.evidence import Evidence
from causalrisk.model.numbers import Number, numbers_in

T = TypeVar("T")
Values = Mapping[Number, float]

_HALVINGS = 6
"""An invalid draw stops within 2% of the way from its best values to the edge of what is valid."""


class Outcome(NamedTuple):
    figures: FloatArray
    curve: FloatArray | None = None
    """The loss's quantiles, where a mixture is wanted."""
    invalid: tuple[str, ...] = ()
    """The nodes whose numbers had to be pulled back."""


Ask = Callable[[Situation], Outcome]


@dataclass(frozen=True)
class Variants:
    model: Model
    evidence: Evidence
    """Adds to the scenario, whose own numbers may be in doubt."""
    scenario: str | None
    settings: Settings
    is_simulated: bool = False

    @cached_property
    def doubted(self) -> list[Number]:
        doubts = doubts_of(self.model)
        return [number for number in numbers_in(stated_at_best(self.model)) if number.path in doubts]

    def evidence_in(self, model: Model) -> Evidence:
        return self.evidence if self.scenario is None else model.scenarios[self.scenario].evidence + self.evidence

    def situation(self, values: Values) -> Situation:
        model = self._model(values)
        return infer(model, self.evidence_in(model), self.settings)

    def _model(self, values: Values) -> Model:
        return at_values(self.model, {n.path: value for n, value in values.items()}) if values else at_best(self.model)

    def outcome(self, ask: Ask, values: Values) -> Outcome:
        """Numbers that make no model, or rule the evidence out, go back towards their best until they do not."""
        try:
            return ask(self.situation(values))
        except (InputError, ImpossibleEvidence):
            nodes = {str(number.keys[1]): None for number in values}
        valid: dict[Number, float] = {}
        invalid = []
        for name in nodes:
            own = {number: value for number, value in values.items() if number.keys[1] == name}
            valid |= (kept := _pulled_back(own, self._model)[0])
            invalid += [name] * (kept != own)
        kept, outcome = _pulled_back(valid, lambda some: ask(self.situation(some)))
        return outcome._replace(invalid=tuple(invalid if kept == valid else nodes))


def _pulled_back(values: Values, attempt: Callable[[Values], T]) -> tuple[Values, T]:
    """The furthest values on the way from the best ones to these that `attempt` accepts, and what it gives."""
    low, high, share = 0.0, 1.0, 1.0
    found: tuple[Values, T] | None = None
    for _ in range(_HALVINGS + 1):
        moved = values if share == 1 else {n: _between(n, value, share) for n, value in values.items()}
        try:
            found, low = (moved, attempt(moved)), share
        except (InputError, ImpossibleEvidence):
            high = share
        if low == 1:
            break
        share = (low + high) / 2
    return found or ({}, attempt({}))


def _between(number: Number, value: float, share: float) -> float:
    moved = number.value + share * (value - number.value)
    return round(moved) if number.scale == "whole" else moved
