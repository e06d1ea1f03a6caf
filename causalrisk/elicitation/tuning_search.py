"""The least move of the free numbers that brings beliefs to their aims.

It minimises sum((y / sd)^2), where y is each number's offset on its own axis from what was stated, subject to
gap(y) = 0. Each step solves that with the gaps taken as linear (sequential quadratic programming). A chance moves by a
factor on its odds against the rest of its row, so a row always sums to 1. The search is ours because a trial point may
be a model that cannot be read, at limits that only the reader knows, and SciPy's methods need those as bounds.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from causalrisk.analysis.beliefs import standing_of
from causalrisk.arrays import FloatArray
from causalrisk.elicitation.tuning_numbers import Free
from causalrisk.elicitation.tuning_slopes import Slopes, gap_of
from causalrisk.engine import Settings
from causalrisk.errors import InputError
from causalrisk.model import Model

_THERE = 2e-3
"""A gap that calls for no move: twice the engine's usual error, so that a tuned model stays as it is."""
_CLOSED, _SETTLED = 1e-5, 1e-3
"""The search ends at such a gap, once a step changes the distance by less than this share."""
_MOST_STEPS, _STEPS_THAT_SHORTEN = 40, 12
"""The later steps only close the gaps, which converges where shortening the move as well may swing."""
_LONGEST_STEP = 1.0
"""On a logarithm or the log odds. A figure is far from linear over more."""
_HALVINGS = 5
"""Of a step that fails. A number that cannot take even the last is at a limit."""
_SMALL_GAP = 0.02
"""A step that shortens the move may reopen the gaps this far."""
_PATIENCE, _PROGRESS = 3, 0.97
"""The aims are out of reach if so many steps leave this share of the gap."""
_DAMPING = 1e-3
"""Keeps a step's equations regular where every chance of a row is free. It does not move the solution."""
_OVERSHOOT = 1.25
"""The path may stray this many times as far as its end may lie."""
_NO_SLOPE = 1e-8
"""A figure that moves by a smaller share, over a number's whole doubt, moves by rounding."""
_FAST = 0.3
"""While each closing step leaves less than this share of the gap, the slopes at hand still serve."""

Gaps = tuple[FloatArray, FloatArray, FloatArray]
"""Each gap, its slope by the belief's figure, and what of it may be a simulation's noise."""


@dataclass(frozen=True)
class Point:
    model: Model
    """With plain numbers."""
    values: Mapping[str, float]
    """Of the free numbers."""


@dataclass(frozen=True)
class Search:
    free: Sequence[Free]
    settings: Settings

    def start(self, model: Model) -> Point:
        return Point(model, {one.number.path: one.number.value for one in self.free})

    def distance(self, point: Point) -> float:
        """From what was stated, in standard deviations."""
        offsets = self._offsets(point)
        return float(np.linalg.norm(offsets / self._spreads(offsets)))

    def solve(self, point: Point, aims: Mapping[str, float], reach: float = math.inf) -> Point | None:
        """The nearest point at which each belief has its aim. None if there is none within the distance `reach`."""
        gaps, by_found, noise = self._gaps(point, aims)
        if (abs(gaps) <= np.maximum(_THERE, noise)).all():
            return point
        if not self.free or not np.isfinite(gaps).all():
            return None
        held, sizes = np.zeros(len(self.free), dtype=bool), [float(np.linalg.norm(gaps))]
        last: FloatArray = np.zeros(len(self.free))
        pull, slopes = 1.0, None
        for count in range(_MOST_STEPS):
            if slopes is None or pull or sizes[-1] > sizes[-2] * _FAST:
                slopes = self._slopes(point, aims)
            step = self._step(point, gaps, slopes * by_found[:, None], held, pull)
            while (stuck := self._at_limits(point, step / 2**_HALVINGS) & ~held).any():
                held |= stuck
                step = self._step(point, gaps, slopes * by_found[:, None], held, pull)
            if not step.any() or not (taken := self._take(point, step, aims, max(sizes[-1], _SMALL_GAP))):
                break
            before, (point, step, (gaps, by_found, noise)) = self.distance(point), taken
            sizes.append(float(np.linalg.norm(gaps)))
            distance, is_near = self.distance(point), max(sizes[-2:]) <= _SMALL_GAP
            if (is_near and abs(distance - before) <= _SETTLED * distance) or count >= _STEPS_THAT_SHORTEN:
                pull = 0.0
            pull, last = pull / 2 if step @ last < 0 else pull, step
            if (not pull or noise.any()) and (abs(gaps) <= np.maximum(_CLOSED, noise / 2)).all():
                break
            is_stalled = len(sizes) > _PATIENCE and sizes[-1] > max(_PROGRESS * sizes[-1 - _PATIENCE], _SMALL_GAP)
            if is_stalled or (count and distance > _OVERSHOOT * reach):
                break
        is_there = (abs(gaps) <= np.maximum(_THERE / 2, noise)).all()
        return point if is_there and self.distance(point) <= reach else None

    def _slopes(self, point: Point, aims: Mapping[str, float]) -> FloatArray:
        """A row for each belief."""
        slopes = Slopes(point.model, self.free, self.settings)
        rows = np.array([slopes.of(point.model.beliefs[name]) for name in aims])
        pulls = abs(rows * self._spreads(np.ones(len(self.free))))
        return np.where(pulls > _NO_SLOPE * np.abs([[aim] for aim in aims.values()]), rows, 0)

    def _take(
        self, point: Point, step: FloatArray, aims: Mapping[str, float], most: float
    ) -> tuple[Point, FloatArray, Gaps] | None:
        """The step, halved until the model can be read and the gaps are no wider than `most`."""
        for part in (step / 2**count for count in range(_HALVINGS + 1)):
            if (trial := self._moved(point, part)) and np.linalg.norm((gaps := self._gaps(trial, aims))[0]) <= most:
                return trial, part, gaps
        return None

    def _gaps(self, point: Point, aims: Mapping[str, float]) -> Gaps:
        standings = [standing_of(point.model, point.model.beliefs[name], self.settings) for name in aims]
        gaps, by_found = np.array([gap_of(s.belief, s.found, aims[s.belief.name]) for s in standings]).reshape(-1, 2).T
        return gaps, by_found, np.array([s.error if s.error > _THERE else 0.0 for s in standings])

    def _offsets(self, point: Point) -> FloatArray:
        return np.array([one.offset(point.values[one.number.path]) for one in self.free])

    def _spreads(self, offsets: FloatArray) -> FloatArray:
        return np.where(offsets < 0, [one.below for one in self.free], [one.above for one in self.free])

    def _length(self, point: Point, step: FloatArray) -> float:
        units = [
            max(one.above, one.below, abs(point.values[one.number.path])) if one.doubt.axis == "linear" else 1
            for one in self.free
        ]
        return float(abs(step / units).max())

    def _coupling(self, point: Point) -> FloatArray:
        """d(offset i) / d(step j): the identity, but -p_j / (1 - p_i) between two chances of one row."""
        coupling, rows = np.eye(len(self.free)), dict[object, list[int]]()
        for index, one in enumerate(self.free):
            rows.setdefault(one.number.row or index, []).append(index)
        for row in (row for row in rows.values() if row[1:]):
            chances = np.array([point.values[self.free[index].number.path] for index in row])
            coupling[np.ix_(row, row)] = (np.eye(len(row)) - chances) / (1 - chances[:, None])
        return coupling

    def _step(self, point: Point, gaps: FloatArray, jacobian: FloatArray, held: np.ndarray, pull: float) -> FloatArray:
        """With H = A' A / sd^2, it is b + H^-1 J' (J H^-1 J')^-1 (-gaps - J b), where b is `pull` of the way back."""
        offsets, step = self._offsets(point), np.zeros(len(self.free))
        if not (moving := ~held & jacobian.any(axis=0)).any():
            return step
        coupling, slopes = self._coupling(point)[:, moving], jacobian[:, moving]
        for _ in range(3):  # a number's sd depends on the side that it ends on
            spreads = self._spreads(offsets + coupling @ step[moving])
            scaled = coupling / spreads[:, None]
            hessian = scaled.T @ scaled
            solved = np.linalg.solve(
                hessian + _DAMPING * np.diag(hessian.diagonal()),
                np.column_stack([-scaled.T @ (offsets / spreads) * pull, slopes.T]),
            )
            back, ways = solved[:, 0], solved[:, 1:]
            step[moving] = back + ways @ np.linalg.lstsq(slopes @ ways, -gaps - slopes @ back, rcond=1e-10)[0]
        return step / max(self._length(point, step) / _LONGEST_STEP, 1)

    def _values(self, point: Point, step: FloatArray) -> dict[str, float]:
        """A chance p becomes p e^step / (1 + sum of p (e^step - 1) over its row)."""
        pairs = [(one, point.values[one.number.path], move) for one, move in zip(self.free, step.tolist(), strict=True)]
        sums: dict[object, float] = {}
        for one, value, move in pairs:
            if one.number.row and move:
                sums[one.number.row] = sums.get(one.number.row, 1) + value * math.expm1(move)
        return {
            one.number.path: value * math.exp(move) / sums[one.number.row]
            if one.number.row
            else float(one.doubt.from_axis(one.doubt.to_axis(value) + move))
            for one, value, move in pairs
            if move or one.number.row in sums
        }

    def _moved(self, point: Point, step: FloatArray) -> Point | None:
        values = self._values(point, step)
        try:
            moved = Point(point.model.with_numbers(values), {**point.values, **values})
        except InputError:
            return None
        return moved if np.isfinite(self._offsets(moved)).all() else None

    def _at_limits(self, point: Point, step: FloatArray) -> np.ndarray:
        """The numbers that cannot take their part of a step, found by halving the set."""
        if not step.any() or self._moved(point, step):
            return np.zeros(len(step), dtype=bool)
        if len(moving := np.flatnonzero(step)) == 1:
            return np.asarray(step != 0)
        first = np.arange(len(step)) < moving[len(moving) // 2]
        return np.asarray(self._at_limits(point, step * first) | self._at_limits(point, step * ~first))
