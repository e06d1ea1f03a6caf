"""Bins for one continuous variable.

Edges are evenly spaced in normal scores, so they follow both tails. Each bin stands for an interval around the mean of
what falls in it, which keeps the mean and takes out most of the bias of grouping. Atoms get bins of no width.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy import special

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.distributions import Amount, Range
from causalrisk.distributions.amounts import Fixed, GeneralisedPareto
from causalrisk.distributions.base import TIE
from causalrisk.distributions.bounded import Uniform
from causalrisk.engine.compound.distribution import CERTAIN, TINY
from causalrisk.model.evidence import reading_margin

FAR_SCORE = 6.4
"""The normal score that the bins reach: a chance of 8e-11, well beyond `_FAR_TAIL`."""
_NEAR_SCORE = 4.0
"""Beyond this normal score, a chance of 3e-5 and rarer than capital looks, bins are twice as wide."""
_MOST_PROFILES = 4
"""Kept for each variable. A formula of two inputs has the square of this."""
_PROFILE_LEVEL = 0.99
"""Profiles are ranked by this quantile, since it is their upper tails that the bins must follow."""
_MOST_ATOMS = 60
"""Each takes a bin, and more would rival the ordinary bins in number."""
_LEAST_ATOM = 1e-7
"""A lighter pile is the last piece of a tail, not a floor or a cap."""
_FAR_TAIL = 1e-8
"""Years rarer than this fall in too few bins to be resolved."""
_LEAST_PROFILE = 1e-9
"""A profile with less than this outside its atoms has no say in the edges."""
_HEAVY_SHARE = 0.01
"""Of the mean. With more in the far tails, the bins' error in it would show."""
_FARTHEST_EXCESS = 1e4
"""The last piece lies at most this many times beyond its start: its mean is a difference that rounding can swamp."""
_LAST_EDGE_GAP = 1e-6
"""The last edge lies this share below the highest piece, to give that piece a bin of its own."""
_NARROWEST = 1e-9
"""An ordinary bin's least half-width, as a share of its centre: well above `TIE`, so that it is no atom."""
_NO_WIDTH = 1e-200
"""A half-width that counts as none, for the bin around zero."""
_PAST_ZERO = 1e-100
"""Puts an empty last bin clear of the bin around zero."""
_LEAST_WEIGHT = 1e-150
"""Lets pieces of no chance still give their bin a centre."""
_READING_SLACK = 1.001
"""So that rounding cannot put a reading's own bin outside its margin."""


@dataclass(frozen=True, eq=False)
class Spread:
    """A distribution as uniform pieces. Each row of `profiles` weighs them as one case of the model would."""

    centres: FloatArray
    halves: FloatArray
    """Half the width of each piece."""
    profiles: FloatArray

    @property
    def nbytes(self) -> int:
        return self.centres.nbytes + self.halves.nbytes + self.profiles.nbytes

    def up_to(self, edges: FloatArray) -> FloatArray:
        """The share of each piece at or below each edge."""
        shares = edges - (self.centres - self.halves)[:, None]
        with np.errstate(over="ignore"):
            shares *= (1 / np.maximum(2 * self.halves, TINY))[:, None]
        return np.clip(shares, 0, 1, out=shares)

    def chance_of_reading(self, x: float, if_narrow: FloatArray) -> FloatArray:
        """For each piece, taken as a triangle twice as wide: uniform pieces leave gaps that a reading can fall in."""
        margin = reading_margin(x)
        reach = 2 * np.maximum(self.halves, margin)
        return np.where(
            self.halves > margin, (1 - np.abs(x - self.centres) / reach).clip(0) * 2 * margin / reach, if_narrow
        )

    def far_tail(self) -> BoolArray:
        """For each profile, the pieces that only years rarer than `_FAR_TAIL` reach."""
        return np.cumsum(self.profiles[:, ::-1], axis=1)[:, ::-1] < _FAR_TAIL

    def heavy_tailed(self) -> bool:
        """Whether the far tails hold so much of the mean that bins cannot be trusted with it."""
        parts = self.profiles * np.abs(self.centres)
        far = self.far_tail() | (np.cumsum(self.profiles, axis=1) < _FAR_TAIL)
        return bool(((parts * far).sum(axis=1) > _HEAVY_SHARE * parts.sum(axis=1)).any())


def spread_of(amount: Amount, pieces: int) -> Spread:
    """Pieces evenly spaced in normal scores. The last stands at E[X | X > x] = x + (E[X] - E[min(X, x)]) / P(X > x)."""
    levels = special.ndtr(np.linspace(-FAR_SCORE, FAR_SCORE, 2 * pieces + 1))
    points = amount.quantile(levels)
    low, middle, high = points[:-1:2], points[1::2], points[2::2]
    chances = np.diff(levels[::2])
    lower_share = (levels[1::2] - levels[:-1:2]) / chances
    centres = np.where(low == high, low, lower_share * (low + middle) / 2 + (1 - lower_share) * (middle + high) / 2)
    last = points[-1]
    if last > high[-2]:
        excess = float(amount.expected() - amount.limited_mean(last)) / levels[0]
        last = min(
            last + (np.clip(excess, 0, _FARTHEST_EXCESS * abs(last)) if np.isfinite(excess) else abs(last)),
            float(amount.quantile(1.0)),
        )
    halves = np.minimum(centres - low, high - centres).clip(0)
    continuous = Spread(np.append(centres, last), np.append(halves, 0.0), np.append(chances, levels[0])[None])
    values, masses = amount.atoms()
    return Spread(values, np.zeros(len(values)), masses[None]) if masses.sum() > CERTAIN else continuous


def _warp(scores: FloatArray) -> FloatArray:
    """The scale on which edges are even: the normal score, at half speed beyond `_NEAR_SCORE`."""
    return (np.clip(scores, -FAR_SCORE, FAR_SCORE) + np.clip(scores, -_NEAR_SCORE, _NEAR_SCORE)) / 2


def atoms_of(spread: Spread) -> list[float]:
    """The values that pieces of no width pile up on, as where a formula has a floor or a cap."""
    points = spread.halves == 0
    values, which = np.unique(spread.centres[points], return_inverse=True)
    masses = np.bincount(which, spread.profiles.max(axis=0)[points], len(values)).astype(float)
    return worth_own_bins(values[masses > _LEAST_ATOM], masses[masses > _LEAST_ATOM])


def worth_own_bins(values: FloatArray, chances: FloatArray) -> list[float]:
    """All of a few atoms, or the heavy ones among many."""
    return list(values[chances > (len(values) > _MOST_ATOMS) / _MOST_ATOMS].tolist())


def choose_edges(
    spread: Spread, count: int, cuts: Collection[float], readings: Collection[float], atoms: Collection[float]
) -> FloatArray:
    """Inner edges: bin i holds what is above edge i - 1 and at most edge i."""
    order = np.argsort(spread.centres, kind="stable")
    points, weights = spread.centres[order], spread.profiles[:, order] / spread.profiles.sum(axis=1, keepdims=True)
    rest = ~np.isin(points, list(atoms))
    edges = []
    if spread.profiles[:, order][:, rest].sum(axis=1).max() > _FAR_TAIL:
        weights = weights[:, rest][weights[:, rest].sum(axis=1) > _LEAST_PROFILE]
        below = (np.cumsum(weights, axis=1) - weights / 2) / weights.sum(axis=1, keepdims=True)
        ruler = _warp(special.ndtri(np.clip(below, 0, 1))).sum(axis=0)
        edges = np.interp(np.linspace(ruler[0], ruler[-1], count + 1)[1:-1], ruler, points[rest]).tolist()
        edges.append(points[rest][-1] * (1 - _LAST_EDGE_GAP * np.sign(points[rest][-1])))
    narrow = {x: max(TIE * abs(x), _NO_WIDTH) for x in (*atoms, *cuts)} | {x: reading_margin(x) for x in readings}
    kept = np.array(edges)
    for x in readings:
        kept = kept[np.abs(kept - x) > narrow[x]]
    return np.unique([*kept, *(x + side * margin for x, margin in narrow.items() for side in (-1, 1))])


@dataclass(frozen=True, eq=False)
class Bins(Spread):
    atoms: frozenset[float] = frozenset()
    """The centres of the bins that stand for one exact value."""
    endless: bool = False
    """Whether the mean is infinite."""

    def unbounded_above(self) -> bool:
        return self.heavy_tailed() and self.centres[-1] > abs(self.centres[0]) and self.centres[-1] not in self.atoms

    def meeting(self, span: Range) -> BoolArray:
        if span.low == span.high and not span.empty:
            near: BoolArray = np.abs(self.centres - span.low) <= reading_margin(span.low) * _READING_SLACK
            return near
        return span.holds(self.centres)

    def amount(self, index: int) -> Amount:
        centre, half = float(self.centres[index]), float(self.halves[index])
        if self.endless and index == len(self.centres) - 1:
            return GeneralisedPareto(1.0, abs(centre), centre)
        return Fixed(centre) if centre in self.atoms or half < _NO_WIDTH else Uniform(centre - half, centre + half)


def fill_bins(spread: Spread, edges: FloatArray, exact: Collection[float]) -> Bins:
    """Every bin that the edges make. One that holds only an `exact` value or an atom stands for just that."""
    lows, highs = np.append(-np.inf, edges), np.append(edges, np.inf)
    start, stop = spread.centres - spread.halves, spread.centres + spread.halves
    first, last = np.searchsorted(edges, start), np.searchsorted(edges, stop)
    # One entry for each overlap of a piece with a bin.
    piece = np.repeat(np.arange(len(start)), last - first + 1)
    into = first[piece] + np.arange(len(piece)) - np.searchsorted(piece, piece)
    left, right = np.maximum(start[piece], lows[into]), np.minimum(stop[piece], highs[into])
    share = np.where(first[piece] == last[piece], 1, (right - left) / np.maximum(stop - start, TINY)[piece])
    profiles = np.array([np.bincount(into, weights[piece] * share, len(lows)) for weights in spread.profiles], float)
    weights = spread.profiles.sum(axis=0)[piece] * share + _LEAST_WEIGHT
    least, most = np.full(len(lows), np.inf), np.full(len(lows), -np.inf)
    np.minimum.at(least, into, left)
    np.maximum.at(most, into, right)
    empty = least > most
    least[empty], most[empty] = (
        np.where(np.isinf(lows), highs, lows)[empty],
        np.where(np.isinf(highs), lows, highs)[empty],
    )
    means = np.bincount(into, weights * (left + right) / 2, len(lows)) / np.bincount(into, weights, len(lows)).clip(
        TINY
    )
    centres = np.where(empty, (least + most) / 2, np.clip(means, least, most))
    if len(edges) and empty[-1]:
        centres[-1] = least[-1] = most[-1] = edges[-1] + _NARROWEST * abs(edges[-1]) + _PAST_ZERO
    halves = np.maximum(np.minimum(centres - least, most - centres), _NARROWEST * np.abs(centres))
    for x in exact:
        at = np.searchsorted(edges, x)
        centres[at], halves[at] = x, 0
    return Bins(centres, halves, profiles, frozenset(exact))


def fewer_profiles(bins: Spread) -> FloatArray:
    """The lowest and highest profiles and a few between, ranked by their upper tails."""
    profiles = bins.profiles / bins.profiles.sum(axis=1, keepdims=True)
    ranked = profiles[np.argsort((np.cumsum(profiles, axis=1) < _PROFILE_LEVEL).sum(axis=1), kind="stable")]
    return np.array([group.mean(axis=0) for group in np.array_split(ranked, min(len(ranked), _MOST_PROFILES))])
