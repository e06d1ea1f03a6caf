"""Limits that carry a guarantee: the statement holds whichever watched drivers are imposed within them.

Each limit is the driver's current odds times one factor. Any corner that just uses up the appetite bounds that factor
from above. So the factor is lowered to the worst corner's own bound, until the worst corner holds (a cutting plane).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Literal

import numpy as np

from causalrisk.analysis.breach import TIE, figure_words
from causalrisk.analysis.corners import ALONE, Corner, Sides, pattern_at, worst_dependence, worst_finder
from causalrisk.analysis.imposed import Imposing
from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.engine import Situation, Watched
from causalrisk.errors import Notice, listing
from causalrisk.model.model import linked_nodes

_FAR = 40.0
"""A log factor at which every limit is 0 or 1 but for rounding."""
_FIRST_STEP = 0.5
"""Of the log factor, doubled until the bound is bracketed. Most factors lie between 1 and 3."""
_GUIDED_STEP = 0.15
"""The same, from the factor of an exact guide, which a simulated one is seldom further from."""
_SHARPNESS = {True: 1e-7, False: 0.02}
"""Of the log factor: on exact figures, and on simulated ones."""
_ROUNDING = 1e-14
"""The absolute error of a sum of chances, which matters where the allowed chance is 0."""
_MOST_CUTS = {True: 40, False: 4}
"""Exact figures seldom need three. On simulated ones, later cuts only chase noise."""
_SPARE = 8
"""A log factor moves the figure's logarithm by more than an eighth as much, so that one step back is mostly enough."""
_MOST_NAMED = 4
"""Drivers, in the reason why there is no limit."""

Checked = Literal["every corner", "search"]


@dataclass(frozen=True)
class Guarantee:
    limits: Mapping[str, float] = field(default_factory=dict)
    factor: float | None = None
    """Infinite where no imposing breaches the statement. None where no factor will do."""
    checked: Checked | None = None
    reason: str | None = None
    """Why no factor will do."""
    worst_case: float | None = None
    binding: Mapping[str, float] = field(default_factory=dict)
    """The chances of being adverse to impose, for the worst corner."""
    effects: Mapping[str, float] = field(default_factory=dict)
    """How much each driver moves the figure, from imposed at 0 to imposed at its limit, the others left alone."""


def guarantee(imposing: Imposing, watched: Watched) -> Guarantee:
    situation, statement, exact = imposing.situation, imposing.statement, imposing.is_exact
    if not imposing.standing.within:
        return Guarantee(reason="it is already breached, with no driver imposed")
    current = {name: _adverse_chance(situation.posteriors[name], bad) for name, bad in watched.items()}
    sides = {name: _sides(situation, name, watched[name]) for name in imposing.drivers}

    def limits_at(log_factor: float) -> dict[str, float]:
        return {name: now if name in imposing.held else _scaled(now, log_factor) for name, now in current.items()}

    if not sides:
        return Guarantee(limits_at(_FAR), math.inf, "every corner", worst_case=imposing.standing.figure)
    worst, tries_all = worst_finder(imposing, sides)
    checked: Checked = "every corner" if tries_all and imposing.is_linear else "search"
    if not (exact or tries_all or imposing.is_well_guided):
        words = (
            f"the limits of '{statement.name}' come from a search on simulated years, and may be too loose by a fifth "
            "or more. Watch at most four drivers, so that every corner is checked."
        )
        situation.record.warnings.append(Notice(words, "accuracy"))

    @cache
    def figure(surely: bool, corner: Corner, log_factor: float) -> float:
        pattern = pattern_at(corner, sides, limits_at(log_factor))
        return imposing.figure(pattern, at_most=True) if surely else imposing.quick_figure(pattern)

    def excess(surely: bool, corner: Corner, log_factor: float) -> float:
        over = figure(surely, corner, log_factor) - statement.allowed - TIE * abs(statement.allowed) - _ROUNDING
        return over if math.isfinite(over) else math.copysign(1, over)

    cuts: list[Corner] = []
    guessed = None if exact or not imposing.guide else guarantee(imposing.guide, watched).factor
    start, step = (math.log(guessed), _GUIDED_STEP) if guessed and guessed < math.inf else (0.0, _FIRST_STEP)
    log_factor, surely = start, not (exact and imposing.is_linear and not tries_all)
    for _ in range(_MOST_CUTS[exact]):
        corner = worst(limits_at(log_factor), cuts)
        if cuts and excess(surely, corner, log_factor) <= 0:
            break
        cuts.append(corner)
        near = start if log_factor == _FAR and not exact else log_factor  # each step back would be a simulation
        if (bound := _bound(partial(excess, surely, corner), near, step, _SHARPNESS[exact])) is None:
            return Guarantee(checked=checked, reason=_reason(imposing, corner, figure(True, corner, -_FAR)))
        log_factor = bound
    else:
        if exact:
            words = f"the search for the limits of '{statement.name}' did not settle, so they may be too loose."
            situation.record.warnings.append(Notice(words, "accuracy"))
    corner = max((corner, cuts[-1]), key=lambda found: figure(surely, found, log_factor))
    if not surely and (over := excess(True, corner, log_factor)) > 0:  # the quick figures differ by their error
        step = _SPARE * over / (abs(statement.allowed) or 1) + _SHARPNESS[exact]
        while excess(True, corner, log_factor := max(log_factor - step, -_FAR)) > 0:
            if log_factor == -_FAR:
                return Guarantee(checked=checked, reason=_reason(imposing, corner, figure(True, corner, -_FAR)))
            step *= _SPARE
    limits = limits_at(log_factor)
    binding = pattern_at(corner, sides, limits)
    worst_case = _worst_case(imposing, sides, limits) if imposing.is_linear else None
    return Guarantee(
        limits,
        math.inf if log_factor >= _FAR else 0.0 if log_factor <= -_FAR else math.exp(log_factor),
        checked,
        worst_case=worst_case,
        binding={name: _adverse_chance(chances, watched[name]) for name, chances in binding.items()},
        effects=_effects(imposing, sides, limits),
    )


def _adverse_chance(chances: FloatArray, bad: BoolArray) -> float:
    return float(chances[bad].sum()) if chances[~bad].any() else 1.0


def _scaled(chance: float, log_factor: float) -> float:
    """The chance whose odds are so many times this one's."""
    if not 0 < chance < 1:
        return chance
    if abs(log_factor) >= _FAR:
        return float(log_factor > 0)
    return chance / (chance + (1 - chance) * math.exp(-log_factor))


def _sides(situation: Situation, name: str, bad: BoolArray) -> Sides:
    """A side that has no chance is spread evenly."""
    chances = situation.posteriors[name]
    other, adverse = (chances * side if chances[side].any() else 1.0 * side for side in (~bad, bad))
    return Sides(other / other.sum(), adverse / adverse.sum())


def _bound(excess: Callable[[float], float], start: float, step: float, sharpness: float) -> float | None:
    """The log factor nearest to `start` at which a corner just holds. None if it holds at none below."""
    from scipy.optimize import brentq

    holding = excess(start) <= 0
    previous, step = start, step if holding else -step
    while (excess(tried := float(np.clip(previous + step, -_FAR, _FAR))) <= 0) == holding:
        if tried == math.copysign(_FAR, step):
            return _FAR if holding else None
        previous, step = tried, 2 * step
    low = min(previous, tried)
    root = float(brentq(excess, low, max(previous, tried), xtol=sharpness))
    while excess(root) > 0:
        root, sharpness = max(root - sharpness, low), 2 * sharpness
    return root


def _reason(imposing: Imposing, corner: Corner, figure: float) -> str:
    drivers = imposing.situation.model.drivers
    names = [
        drivers[name].label or name for name, choice in zip(imposing.drivers, corner, strict=True) if choice != ALONE
    ]
    named = names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    verdict = "it is breached, at" if imposing.is_exact else "the simulation cannot rule out a breach, at up to"
    return (
        f"even with {listing(named)} imposed as seldom adverse as can be, {verdict} "
        f"{figure_words(imposing.statement, figure)}. Check which states are marked `adverse`"
    )


def _worst_case(imposing: Imposing, sides: Mapping[str, Sides], limits: Mapping[str, float]) -> float | None:
    """With all imposed, a driver that acts only through others does not matter, which leaves fewer patterns."""
    nodes, reached, pending = linked_nodes(imposing.situation.model), set(), list(imposing.ends)
    while pending:
        if (name := pending.pop()) not in reached:
            reached.add(name)
            pending += () if name in sides else nodes[name].parents
    direct = {name: its for name, its in sides.items() if name in reached}
    if not direct:
        return imposing.standing.figure
    patterns = imposing.table({name: (its.other, its.adverse) for name, its in direct.items()})
    return worst_dependence(patterns, [limits[name] for name in direct]) if patterns else None


def _effects(imposing: Imposing, sides: Mapping[str, Sides], limits: Mapping[str, float]) -> dict[str, float]:
    effects = {}
    for name, moves in imposing.moves({}).items():
        rows = np.array([sides[name].other, sides[name].at(limits[name])])
        low, high = replace(moves, figure=rows @ moves.figure[1:], evidence=rows @ moves.evidence[1:]).ratio().tolist()
        effects[name] = high - low if math.isfinite(high - low) else 0.0
    return effects
