"""The doubt on one number: a weighted mixture of two-piece normals, on the number's own scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from causalrisk.arrays import FloatArray

Axis = Literal["log", "logit", "linear", "correlation"]
"""What each side of a doubt is half a normal on. A correlation is linear, and stops at -1 and 1."""

ANSWER_NOTES = ("why", "source", "date")
"""Text that an expert's answer may carry."""
ENDS = (0.05, 0.95)
"""`between` holds the truth with a chance of 90%."""
_Z = float(special.ndtri(ENDS[1]))
_HALVINGS = 60
"""Of the bracket on a mixture's quantile: past the 53 bits of a float."""
_EDGE = 1e-15
"""Levels stay this far from 0 and 1, where a normal has no quantile."""
_SHOWN = 6
"""Digits kept of a range that has moved: more than anyone stated."""


@dataclass(frozen=True)
class Answer:
    """One person's median and 90% range. With no range, `low` and `high` equal `best`."""

    name: str
    best: float
    low: float
    high: float
    weight: float = 1.0


@dataclass(frozen=True)
class Doubt:
    answers: tuple[Answer, ...]
    """A plain doubt has one, with an empty name."""
    axis: Axis = "linear"
    tuned: float | None = None
    """The value that meets the model's beliefs. It stands in for the answers' own, and their range moves with it."""

    @classmethod
    def of(cls, written: Mapping[str, Any], axis: Axis = "linear") -> "Doubt":
        """From the file's words, once they have been read."""
        return cls(answers_in(written), axis, float(written["tuned"]) if "tuned" in written else None)

    @property
    def best(self) -> float:
        return self.stated if self.tuned is None else self.tuned

    @property
    def is_spread(self) -> bool:
        """Not so where the answers agree and none has a range."""
        return len({end for answer in self.answers for end in (answer.low, answer.high)}) > 1

    @property
    def stated(self) -> float:
        """The weighted mean of the answers' best values, clear of the rounding in its last digits."""
        if len(values := {answer.best for answer in self.answers}) == 1:
            return values.pop()
        total = math.fsum(answer.weight for answer in self.answers)
        return float(f"{math.fsum(answer.weight * answer.best for answer in self.answers) / total:.15g}")

    def to_axis(self, values: ArrayLike) -> FloatArray:
        x = np.asarray(values, dtype=float)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.log(x) if self.axis == "log" else special.logit(x) if self.axis == "logit" else x)

    def from_axis(self, values: ArrayLike) -> FloatArray:
        y = np.asarray(values, dtype=float)
        if self.axis == "correlation":
            return np.asarray(np.clip(y, -1, 1))
        return np.asarray(np.exp(y) if self.axis == "log" else special.expit(y) if self.axis == "logit" else y)

    def quantile(self, u: ArrayLike) -> FloatArray:
        """The least x with P(number <= x) >= u. It lies between the answers' own quantiles, and is found by halving."""
        if self.tuned is not None:
            own, shift = replace(self, tuned=None).quantile(u), self.to_axis(self.tuned) - self.to_axis(self.stated)
            return np.where(own == self.stated, self.tuned, self.from_axis(self.to_axis(own) + shift))
        levels = np.clip(np.asarray(u, dtype=float), _EDGE, 1 - _EDGE)
        answers = [answer for answer in self.answers if answer.weight]
        weights = np.array([answer.weight for answer in answers]) / sum(answer.weight for answer in answers)
        best = np.array([answer.best for answer in answers])
        spreads = np.array([self._spreads(answer) for answer in answers])
        below, above = spreads[:, 0], spreads[:, 1]
        centre, z = self.to_axis(best), special.ndtri(levels)[..., None]
        shift = z * np.where(z < 0, below, above)
        own = np.where(shift == 0, best, self.from_axis(centre + shift))

        def reached(x: FloatArray) -> Any:
            with np.errstate(divide="ignore", invalid="ignore"):
                gap = self.to_axis(x)[..., None] - centre
                spread = np.asarray(np.where(x[..., None] < best, below, above), dtype=float)
                each = np.where(spread > 0, special.ndtr(gap / spread), x[..., None] >= best)
            return each @ weights >= levels

        low, high = own.min(axis=-1), own.max(axis=-1)
        if len(answers) == 1:
            return np.asarray(high)
        for value in best:  # so that an answer with no range comes back to the last digit
            at = np.full(levels.shape, value)
            met, before = reached(at), reached(np.nextafter(at, -np.inf))
            low, high = np.where(before, low, np.maximum(low, at)), np.where(met, np.minimum(high, at), high)
        for _ in range(_HALVINGS):
            met = reached(middle := np.asarray((low + high) / 2))
            low, high = np.where(met, low, middle), np.where(met, middle, high)
        return np.asarray(high)

    def _spreads(self, answer: Answer) -> tuple[float, float]:
        """The standard deviation of each half: the distance to that end, over 1.645."""
        if answer.low == answer.high:
            return 0.0, 0.0
        low, centre, high = self.to_axis([answer.low, answer.best, answer.high])
        return (centre - low) / _Z, (high - centre) / _Z

    def moved_to(self, value: float) -> Any:
        """In the file's words, a doubt as wide around another best value. Experts did not say that, so are pooled."""
        with np.errstate(invalid="ignore"):
            ends = self.from_axis(self.to_axis(self.quantile(ENDS)) + self.to_axis(value) - self.to_axis(self.best))
        low, high = (float(f"{end:.{_SHOWN}g}") for end in ends)
        if not (low < high and np.isfinite(self.to_axis([low, high])).all()):
            return value
        return {"best": value, "between": [min(low, value), max(high, value)]}


def answers_in(written: Mapping[str, Any]) -> tuple[Answer, ...]:
    """Of a doubt that has been read, and so holds only numbers."""

    def answer(name: str, given: Any) -> Answer:
        best = given["best"] if isinstance(given, dict) else given
        low, high = given.get("between", (best, best)) if isinstance(given, dict) else (best, best)
        return Answer(name, float(best), float(low), float(high), float(written.get("weights", {}).get(name, 1)))

    return tuple(answer(name, given) for name, given in written.get("experts", {"": written}).items())
