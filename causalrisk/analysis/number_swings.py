"""A figure with each doubtful number at the two ends of its range, and all else at its best."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

from causalrisk.analysis.doubt.variants import Variants
from causalrisk.engine import Measure
from causalrisk.errors import ImpossibleEvidence, InputError
from causalrisk.model.doubt import doubts_of
from causalrisk.model.numbers import Number
from causalrisk.model.spread import ENDS
from causalrisk.parallel import run_many
from causalrisk.results import digits


@dataclass(frozen=True)
class NumberSwing:
    between: tuple[float, float]
    """The 5% and 95% points of the number's doubt."""
    figures: tuple[float | None, float | None]
    """At each of those. None where the model is not valid there, or the figure is infinite."""

    @property
    def size(self) -> float | None:
        low, high = self.figures
        return None if low is None or high is None else abs(high - low)

    @property
    def span(self) -> str:
        return " to ".join(map(end_words, self.between))


def end_words(end: float) -> str:
    """As it was typed, with no zeros added."""
    return f"{end:.4g}" if abs(end) < 1000 else digits.number(end)


def number_swings(variants: Variants, measure: Measure, paths: Collection[str], years: int) -> dict[str, NumberSwing]:
    """For those of `paths` that have a range, which a lone answer without `between` has not.

    With `years`, every end simulates that many from the same seed.
    """
    doubts = doubts_of(variants.model)
    numbers = [n for n in variants.doubted if n.path in paths and doubts[n.path].is_spread] if doubts else []
    ends = {number: doubts[number.path].quantile(ENDS).tolist() for number in numbers}
    tasks = [(number, float(f"{end:.12g}")) for number in numbers for end in ends[number]]
    if years:
        variants = replace(variants, settings=replace(variants.settings, years=years))
    figures = list(run_many(partial(_figure_at, variants, measure), tasks, variants.settings, "ranges"))
    return {
        number.path: NumberSwing((tasks[at][1], tasks[at + 1][1]), (figures[at], figures[at + 1]))
        for at, number in zip(range(0, len(tasks), 2), numbers, strict=True)
    }


def _figure_at(variants: Variants, measure: Measure, task: tuple[Number, float]) -> float | None:
    try:
        figure = measure.of(variants.situation(dict([task])))[0]
    except (InputError, ImpossibleEvidence):
        return None
    return figure if math.isfinite(figure) else None
