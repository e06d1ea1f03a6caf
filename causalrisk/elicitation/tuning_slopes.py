"""How far a belief is from its aim, and the slope of that gap by each free number."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
from scipy import special

from causalrisk.analysis.beliefs import figure_in, is_chance
from causalrisk.arrays import FloatArray
from causalrisk.elicitation.tuning_numbers import Free
from causalrisk.engine import Measure, Settings, for_variants, infer, slopes_of
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.model import causes_of, losses_in
from causalrisk.model.nodes import Belief
from causalrisk.model.references import node_and_cases

_STEP, _SIMULATED_STEP = 1e-4, 0.1
"""Of a difference, as a share of the number: clear of rounding, and of the noise in common random numbers."""
_SAME_COUNT = 1e-6
"""Two ways to a count that agree this well differ by rounding."""


def gap_of(belief: Belief, found: float | None, aim: float) -> tuple[float, float]:
    """The gap, on the odds or the logarithm where it can be, and its slope by `found`."""
    if found is None or not math.isfinite(found):
        return math.inf, 0.0
    if is_chance(belief) and 0 < aim < 1 and 0 < found < 1:
        return float(special.logit(found) - special.logit(aim)), 1 / (found * (1 - found))
    if aim > 0 and found > 0:
        return math.log(found / aim), 1 / found
    return (found - aim) / (abs(aim) or 1), 1 / (abs(aim) or 1)


class Slopes:
    """Of the beliefs' figures on one model, by each free number's place on its axis."""

    def __init__(self, model: Model, free: Sequence[Free], settings: Settings) -> None:
        self.model, self.free, self.settings = model, free, for_variants(settings)
        self.values = model.numbers()
        self._known: dict[object, tuple[float, FloatArray]] = {}
        self._counting: dict[str, Model | None] = {}

    def of(self, belief: Belief) -> FloatArray:
        figure, slopes = self._under(belief, belief.evidence)
        if belief.form == "times":
            usual, its_slopes = self._under(belief, Evidence())
            return np.asarray((slopes - figure / usual * its_slopes) / usual)
        return -slopes / figure**2 if belief.form == "once_in_years" else slopes

    def _under(self, belief: Belief, evidence: Evidence) -> tuple[float, FloatArray]:
        key = (belief.figure, belief.target, belief.event, evidence)
        if key not in self._known:
            figure, by_path = self._by_path(belief, evidence)
            paths = [one.number.path for one in self.free]
            slopes = [by_path.get(p, 0) * one.stretch(self.values[p]) for p, one in zip(paths, self.free, strict=True)]
            self._known[key] = figure, np.array(slopes, dtype=float)
        return self._known[key]

    def _by_path(self, belief: Belief, evidence: Evidence) -> tuple[float, Mapping[str, float]]:
        model, target, paths = self.model, belief.target or "", {one.number.path for one in self.free}
        if belief.figure != "events_of":
            measure = Measure("probability", belief.name) if belief.event else Measure("mean", target)
            gradient = slopes_of(model, measure, evidence, self.settings, paths)
            return gradient.figure, gradient.slopes
        count, error = figure_in(infer(model, evidence, self.settings), belief)
        if target not in self._counting:
            self._counting[target] = _with_unit_sizes(model, target)
        on_sizes = any(f.name in model.losses or f.name in model.totals for f in evidence.given)
        if (counting := self._counting[target]) and not on_sizes:
            paths &= counting.numbers().keys()
            paths -= {one.number.path for one in self.free if "severity" in one.number.keys[2:]}
            gradient = slopes_of(counting, Measure("mean", target), evidence, self.settings, paths)
            if math.isclose(gradient.figure, count, rel_tol=max(_SAME_COUNT, 2 * error)):
                return count, gradient.slopes
        return count, self._differences(belief, evidence, count, _SIMULATED_STEP if error else _STEP)

    def _differences(self, belief: Belief, evidence: Evidence, figure: float, share: float) -> dict[str, float]:
        bearing, slopes = causes_of(self.model, [belief.target or "", *(f.name for f in evidence.given)]), {}
        for one in (one for one in self.free if one.number.keys[1] in bearing):
            path = one.number.path
            step = share * one.stretch(self.values[path]) * (one.above if one.doubt.axis == "linear" else 1)
            with suppress(InputError):
                moved = infer(self.model.with_numbers({path: self.values[path] + step}), evidence, self.settings)
                slopes[path] = (figure_in(moved, belief)[0] - figure) / step
        return slopes


def _with_unit_sizes(model: Model, target: str) -> Model | None:
    """Each event of the target costs 1, so that its mean is its count, which the engine has slopes for."""
    specification = {k: v for k, v in model.to_dict().items() if k not in ("appetite", "beliefs", "policies")}
    for name in losses_in(model, target):
        loss = specification["losses"][name]
        for _, part in node_and_cases(loss, ()):
            for key in ("per_event", "insurance"):
                part.pop(key, None)
        for part in (*(part for _, part in node_and_cases(loss, ())), *loss.get("effects", ())):
            if "severity" in part:
                part["severity"] = 1
    try:
        return Model.from_dict(specification)
    except InputError:
        return None
