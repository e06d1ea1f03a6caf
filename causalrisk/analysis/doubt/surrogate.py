"""A cheap stand-in for the figures, from moving one number at a time. It sorts the draws, and is then corrected.

Let e be the change in a figure's logarithm when one number moves alone, and p a power for which the losses' parts of
the figure add up: the tail's index, where the tail is heavy. A loss holds the part c of figure^p, and its numbers
multiply that part:

    x = c * (product of (1 + (exp(p e) - 1) / c) - 1),      log(figure / best) = log(1 + sum of x) / p + other e

The other numbers, such as a driver's, scale the whole. One more variant of each loss, with all its numbers adverse
together, gives c.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from causalrisk.analysis.doubt.variants import Values
from causalrisk.arrays import FloatArray, IntArray
from causalrisk.model.doubt import Doubt
from causalrisk.model.numbers import Number

SCORES = np.linspace(-5, 5, 2001)
"""The normal scores at which a doubt is drawn. A step moves a figure by a two-hundredth of its spread."""
_FIRST_PROBES, _MORE_PROBES = (-2.3, 2.3), (-3.6, -1.1, 1.1, 3.6)
"""Normal scores: for every number, and for those that make more than `_MATTERS` of the variance."""
_MATTERS = 2e-3
_TOGETHER = 1.8
"""The score of each number of a loss, when they are adverse together."""
_PARTS = np.geomspace(1e-5, 1, 200)
"""The values of c that are tried."""
_LEAST_PART = 1e-3
"""Of a loss's part, what one number may leave at the least."""
_STEEPEST = 50.0
"""A bound on p e, so that products of its exponential stay within floating point."""

Probe = Callable[[Sequence[Values]], FloatArray]
"""The figures of each variant, where a variant moves numbers of one node."""


@dataclass(frozen=True)
class Scale:
    """asinh(figure / unit): a logarithm that serves for zero and for gains too."""

    unit: FloatArray

    @classmethod
    def of(cls, figures: FloatArray) -> "Scale":
        """The unit is far below figures that are all positive, and else a tenth of the largest."""
        largest, least = np.abs(figures).max(axis=0), figures.min(axis=0)
        return cls(np.where(least > 0, least / 1e3, np.where(largest > 0, largest / 10, 1.0)))

    def to(self, figures: FloatArray) -> FloatArray:
        return np.asarray(np.arcsinh(figures / self.unit))


@dataclass(frozen=True)
class Surrogate:
    numbers: Sequence[Number]
    """Those that make most of the variance come first."""
    values: FloatArray
    """By number, then by score."""
    effects: FloatArray
    """e, by number, score and figure."""
    parts: Mapping[str | int, FloatArray]
    """c, for each loss and figure."""
    power: FloatArray
    scale: Scale
    best: FloatArray

    @property
    def variances(self) -> FloatArray:
        """What each number makes by itself, for each figure."""
        return _variances(self.effects)

    def at(self, column: Callable[[int], IntArray]) -> FloatArray:
        """On its scale, by draw and figure. `column` gives a number's position in `SCORES` in each draw."""
        groups: dict[str | int, list[int]] = {}
        for index, number in enumerate(self.numbers):
            groups.setdefault(number.keys[1], []).append(index)
        shape = len(column(0)), len(self.best)
        whole, added, multiplied = np.zeros(shape), np.ones(shape), np.ones(shape)
        for name, members in groups.items():
            if (part := self.parts.get(name)) is None:
                whole += sum(self.effects[index].take(column(index), axis=0) for index in members)
                continue
            product = np.ones(shape)
            for index in members:
                product *= _multipliers(self.effects[index], self.power, part).take(column(index), axis=0)
            change = part * (product - 1)
            added += change
            multiplied *= 1 + np.minimum(change, 0)
        added = np.maximum(added, multiplied / 2 + 1e-300)  # parts that are overstated could take it below zero
        return np.asarray(self.scale.to(self.best) + whole + np.log(added) / self.power)


def position(score: float | FloatArray) -> IntArray:
    step = SCORES[1] - SCORES[0]
    return np.asarray(np.rint((np.clip(score, SCORES[0], SCORES[-1]) - SCORES[0]) / step), dtype=np.int64)


def _multipliers(effects: FloatArray, power: FloatArray, part: FloatArray) -> FloatArray:
    return np.asarray(np.maximum(1 + np.expm1(np.minimum(power * effects, _STEEPEST)) / part, _LEAST_PART))


def _variances(effects: FloatArray) -> FloatArray:
    weights = np.exp(-(SCORES**2) / 2)
    weights /= weights.sum()
    return np.asarray(np.maximum(weights @ effects**2 - (weights @ effects) ** 2, 0))


def _curve(known: Mapping[float, FloatArray], values: FloatArray) -> FloatArray:
    """A monotone cubic through the probes, continued straight beyond them."""
    from scipy.interpolate import PchipInterpolator

    knots, effects = np.array(sorted(known)), np.array([known[value] for value in sorted(known)])
    if len(knots) == 1:
        return np.zeros((len(values), effects.shape[1]))
    if min(values[0], knots[0]) > 0:
        knots, values = np.log(knots), np.log(values)
    inside, slopes = values.clip(knots[0], knots[-1]), np.diff(effects, axis=0) / np.diff(knots)[:, None]
    beyond = (values - inside)[:, None]
    return np.asarray(PchipInterpolator(knots, effects)(inside) + beyond * np.where(beyond < 0, slopes[0], slopes[-1]))


def surrogate_of(doubts: Mapping[Number, Doubt], best: FloatArray, power: FloatArray, probe: Probe) -> Surrogate:
    numbers = list(doubts)
    values = np.array([_drawn(number, doubt) for number, doubt in doubts.items()])
    known: list[dict[float, FloatArray]] = [{number.value: best} for number in numbers]

    def probe_at(indices: Sequence[int], scores: Sequence[float]) -> None:
        wanted = [(i, float(values[i, position(score)])) for i in indices for score in scores]
        wanted = [(i, v) for i, v in dict.fromkeys(wanted) if not np.isclose(v, list(known[i]), 1e-9, 0).any()]
        for (index, value), figures in zip(wanted, probe([{numbers[i]: v} for i, v in wanted]), strict=True):
            known[index][value] = figures

    def effect(index: int) -> FloatArray:
        return _curve({value: scale.to(f) - scale.to(best) for value, f in known[index].items()}, values[index])

    probe_at(range(len(numbers)), _FIRST_PROBES)
    scale = Scale.of(np.array([figures for found in known for figures in found.values()]))
    effects = np.array([effect(index) for index in range(len(numbers))])
    variances = _variances(effects)
    probe_at(leading := np.flatnonzero((variances >= _MATTERS * variances.sum(axis=0)).any(1)).tolist(), _MORE_PROBES)
    for index in leading:
        effects[index] = effect(index)
    order = np.argsort(-_variances(effects)[:, -1], kind="stable")
    numbers, values, effects = [numbers[index] for index in order], values[order], effects[order]
    parts = _parts(numbers, values, effects, power, lambda variants: scale.to(probe(variants)) - scale.to(best))
    return Surrogate(numbers, values, effects, parts, power, scale, best)


def _drawn(number: Number, doubt: Doubt) -> FloatArray:
    values = np.asarray(doubt.quantile(special.ndtr(SCORES)), dtype=float)
    return np.rint(values) if number.scale == "whole" else values


def _parts(
    numbers: Sequence[Number], values: FloatArray, effects: FloatArray, power: FloatArray, probe: Probe
) -> dict[str | int, FloatArray]:
    """For each loss, the c that best gives the effect of its numbers together. A loss by itself is the whole."""
    adverse: dict[str | int, dict[int, int]] = {}
    up, down = int(position(_TOGETHER)), int(position(-_TOGETHER))
    for index, number in enumerate(numbers):
        if number.keys[0] == "losses":
            adverse.setdefault(number.keys[1], {})[index] = max(up, down, key=lambda at: effects[index, at, -1])
    parts: dict[str | int, FloatArray] = dict.fromkeys(adverse, np.ones(len(power)))
    several = {name: places for name, places in adverse.items() if len(places) > 1}
    variants = [{numbers[i]: float(values[i, at]) for i, at in places.items()} for places in several.values()]
    for (name, places), found in zip(several.items(), probe(variants) if variants else (), strict=True):
        tried = _PARTS[:, None]
        product = np.prod([_multipliers(effects[i, at], power, tried) for i, at in places.items()], axis=0)
        missed = np.abs(np.log1p(tried * (product - 1)) / power - found)
        taken_off = -np.expm1(power * effects[list(places), down : up + 1].min(axis=(0, 1)))
        parts[name] = np.maximum(_PARTS[::-1][missed[::-1].argmin(axis=0)], taken_off)
    return parts
