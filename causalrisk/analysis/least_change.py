"""The numbers of a model that would take a figure to its limit with the least change, each by itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from causalrisk.analysis.provenance import simulated_years
from causalrisk.engine import Measure, Settings, bearing_on, for_variants, infer, slopes_of
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.doubt import at_best, stated_at_best
from causalrisk.model.evidence import Evidence
from causalrisk.model.numbers import Number, is_range, numbers_in
from causalrisk.model.wording import in_words, is_logarithm

TRIED, _SHOWN = 8, 5
"""The steepest numbers are solved for. More are tried than shown, as a slope ranks a large change only roughly."""
LARGEST_FACTOR = 100
"""A number that would have to be further out than this is no way to fail."""
_MOST_SIMULATED = 60
"""Each slope of a simulated figure takes two simulations."""
_OVERSHOOT = 1.3
"""The first try goes this much further than the slope says, which usually brackets the answer."""
_MOST_TRIES = 12
"""To bracket it, by doubling the step or halving the way to an invalid value."""
_DIGITS, _STEP_PRECISION = 4, 2e-4
"""Of a value as it is shown, and of the logarithm of its factor."""
_PAST = (2e-4, 1e-3, 5e-3, 2e-2)
"""Steps beyond the solution, until the value as it is shown does cross the limit."""


@dataclass(frozen=True)
class Change:
    """One number moved, with the others as they are."""

    path: str
    words: str
    scale: str
    old: float
    new: float
    factor: float
    """On the number; on the odds of a chance; on the size that a logarithm stands for."""
    figure: float
    """That of the model with the new value."""


def least_changes(model: Model, measure: Measure, limit: float, evidence: Evidence, settings: Settings) -> list[Change]:
    """Least first. A figure within its limit is taken past it, and one past it is brought back."""
    model, settings = at_best(model), for_variants(settings)
    specification, bearing = stated_at_best(model), bearing_on(model, measure, evidence)
    scales = {
        number: scale
        for number in numbers_in(specification)
        if number.keys[1] in bearing and (scale := _scale(number, is_logarithm(specification, number)))
    }
    situation = infer(model, evidence, settings)
    figure = measure.of(situation)[0]
    if years := simulated_years(situation):
        settings = replace(settings, years=years)
        if len(scales) > _MOST_SIMULATED:
            raise InputError(f"the model is simulated, and {len(scales)} numbers are too many to try one by one.")
    if not 0 < figure < math.inf or limit <= 0:
        return []
    slopes = slopes_of(model, measure, evidence, settings, [number.path for number in scales]).slopes
    needed = math.log(limit / figure) * figure
    steps = {
        number: needed / (slopes[number.path] * _per_step(number.value, scale))
        for number, scale in scales.items()
        if slopes.get(number.path)
    }
    steepest: dict[object, Number] = {}
    for number in sorted(steps, key=lambda number: (round(abs(steps[number]), 6), steps[number] < 0)):
        steepest.setdefault(number.row or number.path, number)  # the chances of one row tell one story

    if not years:  # a value so extreme that it needs simulation is not worth the wait
        settings = replace(settings, method="exact")

    @cache
    def figure_at(path: str, value: float) -> float:
        return measure.of(infer(model.with_numbers({path: value}), evidence, settings))[0]

    found: list[Change] = []
    for number in list(steepest.values())[:TRIED]:
        at, scale = partial(figure_at, number.path), scales[number]
        to_beat = sorted(abs(math.log(change.factor)) for change in found)[_SHOWN - 1 :]
        furthest = min(to_beat, default=math.log(LARGEST_FACTOR))
        try:
            solved = _solve(partial(_moved, number.value, scale), at, figure, limit, steps[number], furthest)
        except InputError:
            continue
        if solved:
            new, step = solved
            words = in_words(specification, number)
            found.append(Change(number.path, words, scale, number.value, new, math.exp(step), at(new)))
    return sorted(found, key=lambda change: abs(math.log(change.factor)))[:_SHOWN]


def _scale(number: Number, logarithm: bool) -> str | None:
    """What a factor applies to. None for a number that no factor moves, or that defines the question."""
    if (
        number.keys[0] in ("appetite", "scenarios", "actions", "beliefs")
        or number.keys[2] == "posterior"
        or is_range(number.keys)
    ):
        return None
    if logarithm:
        return "logarithm"
    if number.scale == "chance":
        return "odds" if 0 < number.value < 1 else None
    return "value" if number.value and number.scale != "whole" else None


def _per_step(value: float, scale: str) -> float:
    """The derivative of `_moved` at the step 0."""
    return 1.0 if scale == "logarithm" else value * (1 - value) if scale == "odds" else value


def _moved(value: float, scale: str, step: float) -> float:
    """The number under the factor exp(step)."""
    if scale == "logarithm":
        return value + step
    grown = value * math.exp(step)
    return grown / (1 - value + grown) if scale == "odds" else grown


def _solve(
    moved: Callable[[float], float],
    figure_at: Callable[[float], float],
    figure: float,
    limit: float,
    guess: float,
    furthest: float,
) -> tuple[float, float] | None:
    """A rounded value that is confirmed to lie just across the limit, and its step, of at most `furthest`."""
    from scipy.optimize import brentq

    def excess(step: float) -> float:
        """From -1 to 1, so that an infinite figure can end a bracket."""
        found = max(figure_at(moved(step)), 0) if step else figure
        return 1 - 2 * limit / (found + limit)

    near, wall, breached = 0.0, furthest, figure > limit
    sign, far = math.copysign(1, guess), min(_OVERSHOOT * abs(guess), wall)
    for _ in range(_MOST_TRIES):
        try:
            if (excess(sign * far) > 0) != breached:
                break
        except InputError:  # the model is not valid that far out
            wall, far = far, (near + far) / 2
            continue
        if far >= wall:
            return None
        near, far = far, min(2 * far, wall if wall == furthest else (far + wall) / 2)
    else:
        return None
    root = float(brentq(excess, sign * near, sign * far, xtol=_STEP_PRECISION))
    for past in _PAST:
        value = float(f"{moved(root + sign * past):.{_DIGITS}g}")
        if (figure_at(value) > limit) != breached:
            return value, root + sign * past
    return None
