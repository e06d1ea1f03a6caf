"""Amber and red readings for each indicator, such that the appetite holds while all are green.

Green readings form a box, whose sides move out together with one normal score. The score is solved for on a few suspect
combinations. The whole box is then checked, and a combination that fails joins the suspects (constraint generation).
"""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import Chance, as_names
from causalrisk.analysis.breach import TIE
from causalrisk.analysis.indicators import FAR, Axis, Usage, axis_of, indicators_of
from causalrisk.analysis.thresholds_result import Colour, Side, Threshold, Thresholds
from causalrisk.engine import Situation, infer
from causalrisk.errors import InputError, Notice, listing
from causalrisk.model import Model
from causalrisk.model.arguments import real_number
from causalrisk.model.evidence import Evidence
from causalrisk.model.nodes import Appetite

AMBER_AT = 0.8
MOST_COMBINATIONS = 256
"""Each is a question to the engine, so that these take seconds. More are searched."""
_RANDOM_STARTS = 24
"""Combinations drawn for a search, besides each indicator's worst reading. It climbs from the worst of them."""
_SCORE_TOLERANCE = 1e-4
"""A ten-thousandth of a standard deviation, far less than a threshold is rounded by."""
_FLAT = 1e-3
"""Readings whose figures differ by less than this share differ by no more than the engine's error."""

Point = tuple[float, ...]
Box = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class _Profile:
    """What one indicator's readings use of the appetite, with the others unknown."""

    axis: Axis
    shares: dict[float, float]
    upwards: bool
    """Whether higher positions are the worse ones."""
    best: float
    """Green spreads from here: the better end, unless that is a danger too."""
    safe: tuple[float, float]
    """The positions around `best` that are short of red."""

    @property
    def flat(self) -> bool:
        return max(self.shares.values()) - min(self.shares.values()) <= _FLAT * abs(max(self.shares.values()))

    def green(self, score: float) -> tuple[float, float]:
        low, high = self.axis.reach(self.best, score)
        return max(low, self.safe[0]), min(high, self.safe[1])


def checked_amber_at(amber_at: Chance) -> float:
    if not 0 < (share := real_number(amber_at, "--amber-at")) <= 1:
        raise InputError(f"--amber-at has {amber_at}, where it needs a share above 0 and up to 100%, such as 80%.")
    return share


def part_quantities(model: Model, named: Any) -> tuple[Any, list[str]]:
    """Of the nodes that are named to be watched, the rest as they were given, and the quantities."""
    names = as_names(named)
    quantities = [name for name in names if name in model.quantities]
    if not isinstance(named, Mapping):
        return [name for name in names if name not in quantities], quantities
    if stated := [name for name in quantities if named[name]]:
        raise InputError(f"'{stated[0]}' is a quantity, and has no states to watch. Give its name alone.")
    return {name: states for name, states in named.items() if name not in quantities}, quantities


def thresholds_of(
    start: Situation, evidence: Evidence, statements: Sequence[Appetite], named: Iterable[str], amber_at: Chance
) -> Thresholds | None:
    """None without indicators. What `evidence` says of one is set aside, since that is what will be read."""
    model, share = start.model, checked_amber_at(amber_at)
    _warn_of_unreadable(start)
    if not (names := indicators_of(model, list(named))):
        return None
    given = tuple(finding for finding in evidence.given if finding.name not in names)
    situation = (
        start if given == evidence.given else infer(model, replace(evidence, given=given), start.settings, start)
    )
    usage, axes = Usage(situation, statements), [axis_of(situation, name) for name in names]
    found = _thresholds_at(usage, axes, share)
    if not found.promised and share < 1 and (bare := _thresholds_at(usage, axes, 1.0)).promised:
        return replace(found, without_margin=bare)
    return found


def _thresholds_at(usage: Usage, axes: Sequence[Axis], share: float) -> Thresholds:
    situation, first = usage.situation, [_profile(usage, axis, share) for axis in axes]
    # Where the better ends fail together, green may still lie around each indicator's best reading.
    profiles, box = first, _widest_box(usage, first, share)
    if box is None:
        centred = [_profile(usage, axis, -math.inf) for axis in axes]
        profiles = centred if (box := _widest_box(usage, centred, share)) else first
    greens: Sequence[tuple[float, float] | None] = [None] * len(axes) if box is None else box
    found = {p.axis.name: _threshold(usage, p, green) for p, green in zip(profiles, greens, strict=True)}
    tried = box or [(p.best, p.best) for p in profiles]
    worst = _used(usage, profiles, _worst(usage, profiles, tried))
    count = math.prod(map(len, _choices(profiles, tried)))
    check = "search" if count > MOST_COMBINATIONS else "all" if all(axis.states for axis in axes) else "grid"
    simulated = situation.record.method == "simulation"
    return Thresholds(situation.model, found, share, box is not None, worst, check, simulated)


def _warn_of_unreadable(situation: Situation) -> None:
    nodes = [*situation.model.losses.values(), *situation.model.totals.values(), *situation.model.shocks.values()]
    if names := [repr(node.name) for node in nodes if node.role == "indicator"]:
        words = f"only a driver or a quantity can be read, so there are no thresholds for {listing(names, 'or')}."
        situation.record.warnings.append(Notice(words, "model"))


def _last_within(share_at: Callable[[float], float], most: float, within: float, beyond: float) -> float:
    """The position next to where the share passes `most`, on the side that is within it, even at a jump."""
    from scipy.optimize import brentq

    passed = [within]

    def excess(position: float) -> float:
        if (over := share_at(position) - most * (1 + TIE)) <= 0:
            passed.append(position)
        return over

    brentq(excess, within, beyond, xtol=_SCORE_TOLERANCE)
    return min(passed, key=lambda position: abs(position - beyond))


def _profile(usage: Usage, axis: Axis, danger: float) -> _Profile:
    def share_at(position: float) -> float:
        return usage([axis.reading(position)])

    shares = {position: share_at(position) for position in axis.probes}
    first, last = shares[axis.probes[0]], shares[axis.probes[-1]]
    upwards = last > first
    if math.isclose(first, last, rel_tol=TIE if axis.states else _FLAT):
        upwards = not (axis.states and axis.states[0] in usage.situation.model.drivers[axis.name].adverse)
    ordered = axis.probes if upwards else axis.probes[::-1]
    best, least = ordered[0], min(ordered, key=shares.__getitem__)
    if shares[best] > max(danger, shares[least] * (1 + _FLAT)) or shares[best] > 1 + TIE >= shares[least]:
        best = least

    def edge(outwards: Sequence[float]) -> float:
        for inner, outer in itertools.pairwise(outwards):
            if shares[outer] > 1 + TIE:
                return inner if axis.states or shares[inner] > 1 + TIE else _last_within(share_at, 1, inner, outer)
        return outwards[-1]

    at = axis.probes.index(best)
    return _Profile(axis, shares, upwards, best, (edge(axis.probes[at::-1]), edge(axis.probes[at:])))


def _used(usage: Usage, profiles: Sequence[_Profile], point: Point) -> float:
    return usage(profile.axis.reading(position) for profile, position in zip(profiles, point, strict=True))


def _choices(profiles: Sequence[_Profile], box: Box) -> list[list[float]]:
    return [
        sorted({low, high, *(probe for probe in profile.axis.probes if low < probe < high)})
        for profile, (low, high) in zip(profiles, box, strict=True)
    ]


def _worst(usage: Usage, profiles: Sequence[_Profile], box: Box) -> Point:
    """The combination in the box that uses most: of all where they are few, and else by coordinate ascent."""
    choices = _choices(profiles, box)

    def used(point: Point) -> float:
        return _used(usage, profiles, point)

    if math.prod(map(len, choices)) <= MOST_COMBINATIONS:
        return max(itertools.product(*choices), key=used)

    def climbed(point: Point) -> Point:
        before = None
        while point != before:
            before = point
            for at, options in enumerate(choices):
                point = max([point, *((*point[:at], option, *point[at + 1 :]) for option in options)], key=used)
        return point

    rng = np.random.default_rng(usage.situation.settings.seed)
    drawn = [tuple(float(rng.choice(options)) for options in choices) for _ in range(_RANDOM_STARTS)]
    corner = tuple(
        max(options, key=lambda position: usage([profile.axis.reading(position)]))
        for profile, options in zip(profiles, choices, strict=True)
    )
    return max(map(climbed, (corner, max(drawn, key=used))), key=used)


def _widest_box(usage: Usage, profiles: Sequence[_Profile], most: float) -> Box | None:
    """None if even the best readings use more than `most`."""

    def box_at(score: float) -> Box:
        return [profile.green(score) for profile in profiles]

    def passes(point: Point) -> bool:
        return _used(usage, profiles, point) <= most * (1 + TIE)

    def of_suspect(score: float) -> float:
        inside = (min(max(position, low), high) for position, (low, high) in zip(suspect, box_at(score), strict=True))
        return _used(usage, profiles, tuple(inside))

    if any(p.shares[p.best] > 1 + TIE for p in profiles) or not passes(_worst(usage, profiles, box_at(-FAR))):
        return None
    score, suspect = FAR, tuple(math.inf if profile.upwards else -math.inf for profile in profiles)
    while True:
        if of_suspect(score) > most * (1 + TIE):
            score = -FAR if of_suspect(-FAR) > most * (1 + TIE) else _last_within(of_suspect, most, -FAR, score)
        if passes(suspect := _worst(usage, profiles, box := box_at(score))):
            break
        if score == -FAR:
            return None
    opened = [profile.safe if profile.flat else sides for profile, sides in zip(profiles, box, strict=True)]
    return opened if passes(_worst(usage, profiles, opened)) else box


def _threshold(usage: Usage, profile: _Profile, green: tuple[float, float] | None) -> Threshold:
    axis, model = profile.axis, usage.situation.model
    breaching = [position for position, share in profile.shares.items() if share > 1 + TIE]
    nearest = min(breaching, key=lambda position: abs(position - profile.best), default=None)
    set_by = None if nearest is None else usage.with_statement((axis.reading(nearest),))[1]
    always: Colour | None = "red" if profile.best in breaching else None if green else "amber"
    if axis.states:
        colours: dict[str, Colour] = {
            state: "red" if at in breaching else "green" if green and green[0] <= at <= green[1] else "amber"
            for at, state in enumerate(axis.states)
        }
        sides = [_driver_side(model, axis.name, colours, int(profile.best), up) for up in (True, False)]
    else:
        colours = {}
        sides = [_quantity_side(profile, green, up) for up in (True, False)]
    sides = [Side(side.worse, None, None) if always == "red" else side for side in sides]
    main, other = sides if profile.upwards else sides[::-1]
    spread = 0 if axis.states else (axis.value(1.0) - axis.value(-1.0)) / 2
    two_sided = other.amber is not None or other.red is not None
    return Threshold(
        main.worse, main.amber, main.red, other if two_sided else None, always, set_by, profile.flat, colours, spread
    )


def _quantity_side(profile: _Profile, green: tuple[float, float] | None, up: bool) -> Side:
    def value(position: float) -> float | None:
        return None if position == profile.axis.probes[-1 if up else 0] else profile.axis.value(position)

    return Side("above" if up else "below", value(green[up]) if green else None, value(profile.safe[up]))


def _driver_side(model: Model, name: str, colours: dict[str, Colour], best: int, up: bool) -> Side:
    """The first state from `best` that is not green, and the first that is red; or the cuts before them."""
    states, bands = model.drivers[name].states, model.drivers[name].bands
    outwards = range(best + 1, len(states)) if up else range(best - 1, -1, -1)

    def first(*wanted: Colour) -> float | str | None:
        at = next((at for at in outwards if colours[states[at]] in wanted), None)
        return None if at is None else bands.cuts[at - up] if bands else states[at]

    amber = first("amber", "red") if colours[states[best]] == "green" else None
    return Side("above" if up == (bands.rising if bands else True) else "below", amber, first("red"))
