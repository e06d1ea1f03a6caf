"""Slopes by central differences of the whole figure, where the reverse pass does not serve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from causalrisk.engine.evidence import infer
from causalrisk.engine.gradient.following import draws_following
from causalrisk.engine.gradient.measure import Measure
from causalrisk.engine.gradient.steps import either_side
from causalrisk.engine.query import Situation
from causalrisk.engine.settings import Settings
from causalrisk.errors import ImpossibleEvidence, InputError
from causalrisk.model import Model
from causalrisk.model.doubt import stated_at_best
from causalrisk.model.evidence import Evidence
from causalrisk.model.numbers import Number
from causalrisk.parallel import run_many

_EXACT_STEP, _TOLERANCE = 0.02, 1e-4
"""A relative step, and the tolerance of the grids under it: noise then moves an elasticity by 0.005 at most."""
_SIMULATED_STEP = 0.1
"""Common random numbers leave noise of a few years changing places, which a wider step averages out."""
_BENT = 0.3
"""A slope is rough if those on its two sides differ by more than this share of the steeper."""
_FLAT = 0.1
"""An exact VaR whose slope on one side is below this share of the other's sits on an atom, beside a jump."""
_NUDGE = 1e-4
"""A VaR that stays put when its tail, or a number, moves by this share sits on an atom."""


@dataclass(frozen=True)
class Question:
    measure: Measure
    evidence: Evidence
    scenario: str | None
    settings: Settings

    def evidence_in(self, model: Model) -> Evidence:
        return self.evidence if self.scenario is None else model.scenarios[self.scenario].evidence + self.evidence

    def situation(self, model: Model) -> Situation:
        return infer(model, self.evidence_in(model), self.settings)


def _figure_with(model: Model, question: Question, changes: Mapping[str, float]) -> float | None:
    """None where the number cannot go there."""
    try:
        figure = question.measure.of(question.situation(model.with_numbers(changes)))[0]
    except (InputError, ImpossibleEvidence):
        return None
    return figure if math.isfinite(figure) else None


def _sits_on_atom(model: Model, question: Question, base: float) -> bool:
    measure = question.measure
    nudged = replace(measure, level=measure.level + _NUDGE * min(measure.level, 1 - measure.level))
    return measure.kind == "var" and nudged.of(question.situation(model))[0] == base


def differences(
    model: Model, question: Question, numbers: Sequence[Number], years: int, draws_follow: bool = False
) -> dict[str, tuple[float, bool]]:
    """Each slope, and whether it is rough. With `years`, every variant simulates that many from the same seed."""
    settings = question.settings
    settings = (
        replace(settings, years=years) if years else replace(settings, tolerance=min(settings.tolerance, _TOLERANCE))
    )
    question = replace(question, settings=settings)
    base, error = question.measure.of(question.situation(model))
    sides = {number: either_side(number, _SIMULATED_STEP if years else _EXACT_STEP) for number in numbers}
    specification = stated_at_best(model)

    def changed(number: Number, value: float) -> dict[str, float]:
        return {number.path: value} | (draws_following(specification, number, value) if draws_follow else {})

    changes = {(number.path, x): changed(number, x) for number, values in sides.items() for x in values}
    answers = run_many(partial(_figure_with, model, question), list(changes.values()), settings, "numbers")
    figures = dict(zip(changes, answers, strict=True))
    found, stepwise = {}, not years and _sits_on_atom(model, question, base)
    for number, values in sides.items():
        moves = [(x - number.value, y - base) for x in values if (y := figures[number.path, x]) is not None]
        if not moves:
            continue
        slopes = sorted((dy / dx for dx, dy in moves), key=abs)
        on_atom = not years and question.measure.kind == "var" and abs(slopes[0]) < _FLAT * abs(slopes[-1])
        bent = abs(slopes[-1] - slopes[0]) > _BENT * abs(slopes[-1])
        if stepwise and slopes[0] and not bent:  # it may have jumped to the next atom on both sides
            bent = _figure_with(model, question, changed(number, either_side(number, _NUDGE)[1])) == base
        in_noise = 0 < sum(abs(dy) for _, dy in moves) < 2 * error * abs(base)
        found[number.path] = slopes[0] if on_atom else sum(slopes) / len(slopes), bent or in_noise
    return found
