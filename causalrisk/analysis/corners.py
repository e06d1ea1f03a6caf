"""The worst way to impose drivers within their limits: over every corner, by a search, or with any dependence.

At a corner each driver is left alone, imposed at 0, or imposed at its limit. The figure is a ratio of two functions
that are linear in each imposed chance, so it is monotone in each, and is largest at a corner.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from causalrisk.analysis.imposed import Imposing, Weights
from causalrisk.arrays import FloatArray
from causalrisk.engine import Pattern
from causalrisk.model.model import causes_of

ALONE, AT_ZERO, AT_LIMIT = range(3)
Corner = tuple[int, ...]
"""One of those three for each driver."""
Finder = Callable[[Mapping[str, float], Sequence[Corner]], Corner]
"""The worst corner at some limits, given the corners that were worst at others."""

_SAME = 1e-10
"""Corners within this share of each other tie. It is a tenth of what a statement allows for rounding."""
_GAIN = 1e-7
"""A move that adds less than this share of the figure is rounding."""
_MOST_STEPS = {True: 30, False: 4}
"""Of one climb: on exact figures, which seldom take six, and on simulated ones, where noise soon leads."""
_RANDOM_STARTS = {True: 2, False: 0}
"""Beside the three plain ones. Exact passes are cheap enough for more."""


@dataclass(frozen=True)
class Sides:
    """A driver's chances within its other states, and within its adverse ones. Each sums to 1."""

    other: FloatArray
    adverse: FloatArray

    def at(self, chance: float) -> FloatArray:
        return (1 - chance) * self.other + chance * self.adverse


def pattern_at(corner: Corner, sides: Mapping[str, Sides], limits: Mapping[str, float]) -> Pattern:
    return {
        name: its.at(limits[name] if choice == AT_LIMIT else 0.0)
        for (name, its), choice in zip(sides.items(), corner, strict=True)
        if choice != ALONE
    }


def worst_of_all(extremes: Weights, limits: Sequence[float]) -> Corner:
    """`extremes` has each driver left alone, never adverse and always adverse. A limit mixes the last two.

    A driver that acts only through imposed ones makes corners tie. It is put at its limit, so that rounding, which
    differs between machines, does not choose.
    """
    both = np.stack([extremes.figure, extremes.evidence])
    for axis, limit in enumerate(limits, 1):
        view = np.moveaxis(both, axis, 0)
        view[AT_LIMIT] = (1 - limit) * view[AT_ZERO] + limit * view[AT_LIMIT]
    figures = Weights(both[0], both[1]).ratio()
    tied = np.flatnonzero(np.isclose(figures, figures.max(), rtol=_SAME, atol=0))
    return tuple(map(int, np.unravel_index(tied[-1] if len(tied) else figures.argmax(), figures.shape)))


def worst_finder(imposing: Imposing, sides: Mapping[str, Sides]) -> tuple[Finder, bool]:
    """The surest way to the worst corner that can be afforded, and whether it tries every one."""
    if extremes := imposing.table({name: (None, its.other, its.adverse) for name, its in sides.items()}):
        return (lambda limits, _: worst_of_all(extremes, [limits[name] for name in sides])), True
    if imposing.is_exact or not imposing.guide:
        return partial(worst_found, imposing, sides), False
    guided, _ = worst_finder(imposing.guide, sides)
    if imposing.is_well_guided:
        return guided, False
    return (lambda limits, known: worst_found(imposing, sides, limits, [guided(limits, known)])), False


def worst_found(
    imposing: Imposing, sides: Mapping[str, Sides], limits: Mapping[str, float], known: Sequence[Corner]
) -> Corner:
    """Steepest ascent from the worst known corner, the root causes at their limits, and plain and random corners."""
    count, rng = len(sides), np.random.default_rng(0)
    model = imposing.situation.model
    roots = tuple(ALONE if (causes_of(model, [name]) - {name}) & sides.keys() else AT_LIMIT for name in sides)
    starts = [*known[-1:], roots, *((choice,) * count for choice in (AT_LIMIT, ALONE, AT_ZERO))]
    starts += [tuple(rng.integers(3, size=count).tolist()) for _ in range(_RANDOM_STARTS[imposing.is_exact])]
    if known and not imposing.is_exact:  # each step is a simulation, so the other starts are tried only once
        starts = starts[:2]
    seen: dict[Corner, FloatArray] = {}

    def moves(corner: Corner) -> FloatArray:
        """The figure with each driver at each of its three choices, the others staying."""
        if corner not in seen:
            found = imposing.moves(pattern_at(corner, sides, limits))
            seen[corner] = np.array([_at_choices(found[name], sides[name], limits[name]) for name in sides])
        return seen[corner]

    def figure(corner: Corner) -> float:
        return float(moves(corner)[0, corner[0]])

    def climbed(corner: Corner) -> Corner:
        """Take every move that gains. Where they clash, take the better half of them, and so on."""
        for _ in range(_MOST_STEPS[imposing.is_exact]):
            best, now = moves(corner).argmax(axis=1), figure(corner)
            if now == -np.inf:
                break
            gains = moves(corner).max(axis=1) - moves(corner)[np.arange(count), corner]
            movers = np.argsort(-gains)[: np.count_nonzero(gains > _GAIN * abs(now))]
            while len(movers):
                moved = np.array(corner)
                moved[movers] = best[movers]
                if figure(tuple(moved.tolist())) > now:
                    break
                movers = movers[: len(movers) // 2 if imposing.is_exact else min(len(movers) - 1, 1)]
            if not len(movers):
                break
            corner = tuple(moved.tolist())
        return corner

    if imposing.is_exact:
        return max(map(climbed, starts), key=figure)
    # A reweighted figure is too rough to choose by.
    found = dict.fromkeys([roots, *known[-1:], *map(climbed, starts)])
    return max(found, key=lambda corner: imposing.figure(pattern_at(corner, sides, limits)))


def _at_choices(moves: Weights, sides: Sides, limit: float) -> FloatArray:
    """A move that cannot be told is never taken."""

    def mixed(weights: FloatArray) -> FloatArray:
        rows = sides.other, sides.at(limit)
        return np.array([weights[0], *(row[row > 0] @ weights[1:][row > 0] for row in rows)])

    figures = Weights(mixed(moves.figure), mixed(moves.evidence)).ratio()
    return np.where(np.isnan(figures), -np.inf, figures)


def worst_dependence(patterns: Weights, limits: Sequence[float]) -> float | None:
    """The largest figure over all joint chances w of the patterns, with each driver adverse within its limit.

    `patterns` has each driver never and always adverse. With y = w / (w · evidence), the ratio becomes a linear
    programme (the Charnes-Cooper transformation): maximise y · figure, with y · evidence = 1 and
    y · (adverse - limit) <= 0 for each driver.
    """
    from scipy.optimize import linprog

    possible = np.isfinite(patterns.ratio())
    figure, evidence = (np.where(possible, part, 0).ravel() for part in (patterns.figure, patterns.evidence))
    if not (scale := np.abs(figure).max()):
        return 0.0
    beyond = np.indices(possible.shape).reshape(len(limits), -1) - np.array(limits)[:, None]
    found = linprog(-figure / scale, beyond, np.zeros(len(limits)), [evidence / evidence.max()], [1.0])
    return float(-found.fun * scale / evidence.max()) if found.success else None
