"""Bins for one continuous variable.

Edges are evenly spaced in normal scores, so they follow both tails. Each bin stands for an interval around the mean of
what falls in it, which keeps the mean and takes out most of the bias of grouping. Atoms get bins of no width.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy import special

from causalrisk.distributions import Amount, Array, Range
from causalrisk.distributions.amounts import Fixed, GeneralisedPareto
from causalrisk.distributions.base import TIE
from causalrisk.distributions.bounded import Uniform
from causalrisk.model.evidence import reading_margin

FAR_SCORE = 6.4
_NEAR_SCORE = 4.0
"""Beyond this normal score, bins are twice as wide."""
_MOST_PROFILES = 4
_MOST_ATOMS = 60
_FAR_TAIL = 1e-8


@dataclass(frozen=True, eq=False)
class Spread:
    """A distribution as uniform pieces. Each row of `profiles` weighs them as one case of the model would."""

    centres: Array
    halves: Array
    profiles: Array

    def up_to(self, edges: Array) -> Array:
        """The share of each piece at or below each edge."""
        shares = edges - (self.centres - self.halves)[:, None]
        with np.errstate(over="ignore"):
            shares *= (1 / np.maximum(2 * self.halves, 1e-300))[:, None]
        return np.clip(shares, 0, 1, out=shares)

    def chance_of_reading(self, x: float, if_narrow: Array) -> Array:
        """For each piece, taken as a triangle twice as wide: uniform pieces leave gaps that a reading can fall in."""
        margin = reading_margin(x)
        reach = 2 * np.maximum(self.halves, margin)
        return np.where(
            self.halves > margin, (1 - np.abs(x - self.centres) / reach).clip(0) * 2 * margin / reach, if_narrow
        )

    def far_tail(self) -> Array:
        """For each profile, the pieces that only years rarer than 1e-8 reach."""
        return np.cumsum(self.profiles[:, ::-1], axis=1)[:, ::-1] < _FAR_TAIL

    def heavy_tailed(self) -> bool:
        """Whether the far tails hold over 1% of the mean, so that bins cannot be trusted with it."""
        parts = self.profiles * np.abs(self.centres)
        far = self.far_tail() | (np.cumsum(self.profiles, axis=1) < _FAR_TAIL)
        return bool(((parts * far).sum(axis=1) > 0.01 * parts.sum(axis=1)).any())


def spread_of(amount: Amount, pieces: int) -> Spread:
    levels = special.ndtr(np.linspace(-FAR_SCORE, FAR_SCORE, 2 * pieces + 1))
    points = amount.quantile(levels)
    low, middle, high = points[:-1:2], points[1::2], points[2::2]
    chances = np.diff(levels[::2])
    slope = (levels[1::2] - levels[:-1:2]) / chances
    centres = np.where(low == high, low, slope * (low + middle) / 2 + (1 - slope) * (middle + high) / 2)
    last = points[-1]
    if last > high[-2]:
        excess = float(amount.expected() - amount.limited_mean(last)) / levels[0]
        last = min(
            last + (np.clip(excess, 0, 1e4 * abs(last)) if np.isfinite(excess) else abs(last)),
            float(amount.quantile(1.0)),
        )
    halves = np.minimum(centres - low, high - centres).clip(0)
    found = Spread(np.append(centres, last), np.append(halves, 0.0), np.append(chances, levels[0])[None])
    values, masses = amount.atoms()
    return Spread(values, np.zeros(len(values)), masses[None]) if masses.sum() > 1 - 1e-12 else found


def _warp(scores: Array) -> Array:
    return (np.clip(scores, -FAR_SCORE, FAR_SCORE) + np.clip(scores, -_NEAR_SCORE, _NEAR_SCORE)) / 2


def atoms_of(spread: Spread) -> list[float]:
    """The values that pieces of no width pile up on, as where a formula has a floor or a cap."""
    points = spread.halves == 0
    values, which = np.unique(spread.centres[points], return_inverse=True)
    masses = np.bincount(which, spread.profiles.max(axis=0)[points], len(values))
    return worth_own_bins(values[masses > 1e-7], masses[masses > 1e-7])


def worth_own_bins(values: Array, chances: Array) -> list[float]:
    """All of a few atoms, or the heavy ones among many."""
    return list(values[chances > (len(values) > _MOST_ATOMS) / _MOST_ATOMS].tolist())


def choose_edges(
    spread: Spread, count: int, cuts: Collection[float], readings: Collection[float], atoms: Collection[float]
) -> Array:
    """Inner edges: bin i holds what is above edge i - 1 and at most edge i."""
    order = np.argsort(spread.centres, kind="stable")
    points, weights = spread.centres[order], spread.profiles[:, order] / spread.profiles.sum(axis=1, keepdims=True)
    rest = ~np.isin(points, list(atoms))
    edges = []
    if spread.profiles[:, order][:, rest].sum(axis=1).max() > 1e-8:
        weights = weights[:, rest][weights[:, rest].sum(axis=1) > 1e-9]
        below = (np.cumsum(weights, axis=1) - weights / 2) / weights.sum(axis=1, keepdims=True)
        ruler = _warp(special.ndtri(np.clip(below, 0, 1))).sum(axis=0)
        edges = np.interp(np.linspace(ruler[0], ruler[-1], count + 1)[1:-1], ruler, points[rest]).tolist()
        edges.append(points[rest][-1] * (1 - 1e-6 * np.sign(points[rest][-1])))
    narrow = {x: max(TIE * abs(x), 1e-200) for x in (*atoms, *cuts)} | {x: reading_margin(x) for x in readings}
    found = np.array(edges)
    for x in readings:
        found = found[np.abs(found - x) > narrow[x]]
    return np.unique([*found, *(x + side * margin for x, margin in narrow.items() for side in (-1, 1))])


@dataclass(frozen=True, eq=False)
class Bins(Spread):
    atoms: frozenset[float] = frozenset()
    """The centres of the bins that stand for one exact value."""
    endless: bool = False
    """Whether the mean is infinite."""

    def unbounded_above(self) -> bool:
        return self.heavy_tailed() and self.centres[-1] > abs(self.centres[0]) and self.centres[-1] not in self.atoms

    def meeting(self, span: Range) -> Array:
        if span.low == span.high and not span.empty:
            return np.abs(self.centres - span.low) <= reading_margin(span.low) * 1.001
        return span.holds(self.centres)

    def amount(self, index: int) -> Amount:
        centre, half = float(self.centres[index]), float(self.halves[index])
        if self.endless and index == len(self.centres) - 1:
            return GeneralisedPareto(1.0, abs(centre), centre)
        return Fixed(centre) if centre in self.atoms or half < 1e-200 else Uniform(centre - half, centre + half)


def fill_bins(spread: Spread, edges: Array, exact: Collection[float]) -> Bins:
    """Every bin that the edges make. One that holds only an `exact` value or an atom stands for just that."""
    lows, highs = np.append(-np.inf, edges), np.append(edges, np.inf)
    start, stop = spread.centres - spread.halves, spread.centres + spread.halves
    first, last = np.searchsorted(edges, start), np.searchsorted(edges, stop)
    piece = np.repeat(np.arange(len(start)), last - first + 1)
    into = first[piece] + np.arange(len(piece)) - np.searchsorted(piece, piece)
    left, right = np.maximum(start[piece], lows[into]), np.minimum(stop[piece], highs[into])
    share = np.where(first[piece] == last[piece], 1, (right - left) / np.maximum(stop - start, 1e-300)[piece])
    profiles = np.array([np.bincount(into, weights[piece] * share, len(lows)) for weights in spread.profiles])
    weights = spread.profiles.sum(axis=0)[piece] * share + 1e-150
    least, most = np.full(len(lows), np.inf), np.full(len(lows), -np.inf)
    np.minimum.at(least, into, left)
    np.maximum.at(most, into, right)
    empty = least > most
    least[empty], most[empty] = (
        np.where(np.isinf(lows), highs, lows)[empty],
        np.where(np.isinf(highs), lows, highs)[empty],
    )
    sums = np.bincount(into, weights * (left + right) / 2, len(lows)) / np.bincount(into, weights, len(lows)).clip(
        1e-300
    )
    centres = np.where(empty, (least + most) / 2, np.clip(sums, least, most))
    if len(edges) and empty[-1]:
        centres[-1] = least[-1] = most[-1] = edges[-1] + 1e-9 * abs(edges[-1]) + 1e-100
    halves = np.maximum(np.minimum(centres - least, most - centres), 1e-9 * np.abs(centres))
    for x in exact:
        at = np.searchsorted(edges, x)
        centres[at], halves[at] = x, 0
    return Bins(centres, halves, profiles, frozenset(exact))


def fewer_profiles(bins: Spread) -> Array:
    """The lowest and highest profiles and a few between, ranked by their upper tails."""
    profiles = bins.profiles / bins.profiles.sum(axis=1, keepdims=True)
    ranked = profiles[np.argsort((np.cumsum(profiles, axis=1) < 0.99).sum(axis=1), kind="stable")]
    return np.array([group.mean(axis=0) for group in np.array_split(ranked, min(len(ranked), _MOST_PROFILES))])
