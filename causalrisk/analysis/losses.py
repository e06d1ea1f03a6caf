"""The figures of one loss or total, and what is doubtful about them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, overload

import numpy as np

from causalrisk.analysis.arguments import Chance, checked_level, for_each
from causalrisk.analysis.uncertainty import draw_doubts
from causalrisk.arrays import FloatArray, NumberArray
from causalrisk.engine import Figures, LossDistribution, Situation, error_of_draws
from causalrisk.errors import InputError, Notice, warn
from causalrisk.model.arguments import real_number
from causalrisk.results import digits

Several: TypeAlias = list[Any] | tuple[Any, ...] | NumberArray

ROUGH_SIMULATION = 0.1
"""Past this relative error not even the second digit of a VaR holds, and it comes with a warning."""
_BODY_POINTS, _TAIL_POINTS = 15, 120
"""Enough for a curve to look smooth on a logarithmic axis, where the better half of the years takes little room."""
_VIEW_WORDS = {"net": "", "gross": "before insurance, ", "recovery": "as to what insurance pays, "}


@dataclass(frozen=True, repr=False)
class LossResult:
    """The annual loss of one node. Any level may be asked for, and is computed on demand.

    `var`, `es`, `unexpected` and `exceedance` give a float for one value, and an array for a list or an array.

    Attributes
    ----------
    name : str
        The loss or total.
    levels : tuple of float
        The levels that were assessed, in rising order.
    mean : float
        The expected loss, which may be infinite.
    error : float
        The largest relative error in the VaR at `levels`.
    method : {"exact", "simulation"}
        How the figures were reached.
    """

    name: str
    levels: tuple[float, ...]
    _distribution: LossDistribution
    _tolerance: float
    _known: dict[float, Figures] = field(default_factory=dict)
    _draws_error: float = 0.0

    def __post_init__(self) -> None:
        missing = [level for level in reversed(self.levels) if level not in self._known]
        self._known.update({level: self._distribution.figures(level) for level in missing})

    @property
    def mean(self) -> float:
        simulated = (self._known[level].simulated_mean for level in self.levels)
        return float(next((mean for mean in simulated if mean is not None), self._distribution.mean))

    @property
    def method(self) -> str:
        return "exact" if all(self._known[level].method == "exact" for level in self.levels) else "simulation"

    @property
    def error(self) -> float:
        """The largest relative error in the VaR at the assessed levels, with what a posterior's draws leave."""
        return self._own_error + self._draws_error

    @property
    def _own_error(self) -> float:
        return float(max(self._known[level].error for level in self.levels))

    def _at(self, level: Chance) -> Figures:
        if (level := checked_level(level)) not in self._known:
            self._known[level] = self._distribution.figures(level)
            for message in _doubts(self, [level]):
                warn(message)
        return self._known[level]

    @overload
    def var(self, level: Chance) -> float: ...
    @overload
    def var(self, level: Several) -> FloatArray: ...
    def var(self, level: Any) -> Any:
        """The smallest amount that the loss stays within with this chance."""
        return for_each(level, lambda q: float(self._at(q).var))

    @overload
    def es(self, level: Chance) -> float: ...
    @overload
    def es(self, level: Several) -> FloatArray: ...
    def es(self, level: Any) -> Any:
        """The mean loss of the worst years beyond that chance."""
        return for_each(level, lambda q: float(self._at(q).es))

    @overload
    def unexpected(self, level: Chance) -> float | None: ...
    @overload
    def unexpected(self, level: Several) -> FloatArray: ...
    def unexpected(self, level: Any) -> Any:
        """VaR less the mean. Where the mean is infinite it is None, or NaN in an array."""
        return for_each(level, lambda q: self.var(q) - self.mean if math.isfinite(self.mean) else None)

    @overload
    def exceedance(self, amount: float | str) -> float: ...
    @overload
    def exceedance(self, amount: Several) -> FloatArray: ...
    def exceedance(self, amount: Any) -> Any:
        """The chance of losing more than this amount."""
        return for_each(amount, self._exceedance)

    def _exceedance(self, amount: float | str) -> float:
        if math.isnan(amount := real_number(amount, "the amount")):
            raise InputError("the amount is NaN. Give a number.")
        return float(amount < 0) if math.isinf(amount) else float(self._distribution.exceedance(amount))

    def curve(self) -> tuple[list[float], list[float]]:
        """Amounts and the chances of exceeding them, from the best years to past the highest level, for drawing."""
        tails = np.concatenate(
            [
                np.linspace(0.999, 0.5, _BODY_POINTS)[:-1],
                np.geomspace(0.5, min(1 - self.levels[-1], 0.5) / 3, _TAIL_POINTS),
            ]
        )
        return self._distribution.quantiles(1 - tails).tolist(), tails.tolist()

    def to_dict(self) -> dict[str, Any]:
        measures: dict[str, Callable[[float], Any]] = {"var": self.var, "es": self.es, "unexpected": self.unexpected}
        by_level: dict[str, Any] = {
            key: {level_key(q): measure(q) for q in self.levels} for key, measure in measures.items()
        }
        if intervals := {level_key(q): self._known[q].interval for q in self.levels if self._known[q].interval}:
            by_level["var_interval"] = intervals
        return {"mean": self.mean, **by_level, "error": self.error, "method": self.method}

    def __repr__(self) -> str:
        figures = (f"VaR {digits.level(level)} {digits.number(self.var(level))}" for level in self.levels)
        return f"<{self.name}: mean {digits.number(self.mean)}, {', '.join(figures)}>"


def rough_quantiles(result: LossResult, levels: Sequence[float]) -> list[float]:
    """Many at once, well enough to draw."""
    return list(result._distribution.quantiles(np.array(levels)).tolist())


def level_key(level: float) -> str:
    return f"{level:.12f}".rstrip("0")


def loss_results(situation: Situation, targets: Sequence[str], levels: tuple[float, ...]) -> dict[str, LossResult]:
    """The figures of each target. What is doubtful about them goes on the situation's record."""
    distributions = situation.distributions(targets)
    results = situation.record.on_the_same_years(
        lambda: {name: LossResult(name, levels, found, situation.tolerance) for name, found in distributions.items()}
    )
    notes: list[Notice] = []
    for name, result in results.items():
        if error := error_of_draws(situation, name, max(levels)):
            results[name] = replace(result, _draws_error=error)
        notes += [*_doubts(result, levels), *draw_doubts(situation.model, name, error, result.mean)]
        if (
            result.method != "exact"
            and (situation.settings.precision or math.inf) < result._own_error <= ROUGH_SIMULATION
        ):
            notes.append(
                Notice(
                    f"the simulation stopped at its cap, with the VaR of '{result.name}' good to "
                    f"{digits.error(result._own_error)}. Allow more years.",
                    "accuracy",
                )
            )
        if math.isinf(result.mean):
            notes.append(infinite_mean(result.name))
    situation.record.warnings += [note.after(_VIEW_WORDS[situation.evidence.view]) for note in notes]
    return results


def rough_shortfalls(results: Iterable[LossResult]) -> list[Notice]:
    """Where the VaR is rough too, its own warning serves."""
    return [
        Notice(
            f"the {digits.level(top)} shortfall of '{result.name}' rests on losses too rare for the simulated years, "
            "and may be far out. Simulate more years.",
            "accuracy",
        )
        for result in results
        if result._known[top := result.levels[-1]].es_is_rough and result._own_error <= ROUGH_SIMULATION
    ]


def infinite_mean(name: str) -> Notice:
    return Notice(
        f"'{name}' has an infinite mean, so it has no expected shortfall or unexpected loss. Its VaR holds.", "tail"
    )


def _doubts(result: LossResult, levels: Iterable[float]) -> Iterator[Notice]:
    for level in levels:
        found, figure = result._known[level], f"the {digits.level(level)} VaR of '{result.name}'"
        if found.gap_from is not None:
            yield Notice(
                f"{figure} falls on a gap: large losses have a chance of just {digits.level(1 - level)}, and the other "
                f"years stay below about {digits.number(found.gap_from, 2)}. It is given as the top of the gap, "
                f"{digits.number(found.var)}; the shortfall is a steadier figure.",
                "tail",
            )
        if found.method == "exact" and found.error > result._tolerance * 1.01:
            reached = f"±{digits.number(100 * found.error, 2)}%"
            yield Notice(
                f"{figure} could only be computed to {reached}, short of {digits.level(result._tolerance)}.", "accuracy"
            )
        if found.method != "exact" and found.error > ROUGH_SIMULATION:
            error = digits.error(found.error)
            yield Notice(f"{figure} rests on too few simulated years (error {error}). Simulate more years.", "accuracy")


def detached(result: LossResult) -> LossResult:
    """The same figures without the work behind them, which many scenarios could not all hold."""
    return replace(result, _distribution=copy(result._distribution))
