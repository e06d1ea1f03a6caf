"""The figures of one loss or total, and what is doubtful about them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from causalrisk.analysis.arguments import checked_level
from causalrisk.engine import Figures, LossDistribution, Situation
from causalrisk.errors import warn
from causalrisk.results import digits

ROUGH_SIMULATION = 0.1
_VIEW_WORDS = {"net": "", "gross": "before insurance, ", "recovery": "as to what insurance pays, "}


@dataclass(frozen=True, repr=False)
class LossResult:
    """The annual loss of one node. Any level may be asked for, and is computed on demand."""

    name: str
    levels: tuple[float, ...]
    _distribution: LossDistribution
    _tolerance: float
    _known: dict[float, Figures] = field(default_factory=dict)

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
        """The largest relative error in the VaR at the assessed levels."""
        return float(max(self._known[level].error for level in self.levels))

    def _at(self, level: float) -> Figures:
        if level not in self._known:
            self._known[level] = self._distribution.figures(checked_level(level))
            for message in _doubts(self, [level]):
                warn(message)
        return self._known[level]

    def var(self, level: float) -> float:
        """The smallest amount that the loss stays within with this chance."""
        return float(self._at(level).var)

    def es(self, level: float) -> float:
        """The mean loss of the worst years beyond that chance."""
        return float(self._at(level).es)

    def unexpected(self, level: float) -> float | None:
        """VaR less the mean. None where the mean is infinite."""
        return self.var(level) - self.mean if math.isfinite(self.mean) else None

    def exceedance(self, amount: float) -> float:
        """The chance of losing more than this amount."""
        return float(self._distribution.exceedance(amount))

    def curve(self) -> tuple[list[float], list[float]]:
        """Amounts and the chances of exceeding them, from the best years to past the highest level, for drawing."""
        tails = np.concatenate(
            [np.linspace(0.999, 0.5, 15)[:-1], np.geomspace(0.5, min(1 - self.levels[-1], 0.5) / 3, 120)]
        )
        return self._distribution.quantiles(1 - tails).tolist(), tails.tolist()

    def to_dict(self) -> dict[str, Any]:
        measures = {"var": self.var, "es": self.es, "unexpected": self.unexpected}
        by_level: dict[str, Any] = {
            key: {level_key(q): measure(q) for q in self.levels} for key, measure in measures.items()
        }
        if intervals := {level_key(q): self._known[q].interval for q in self.levels if self._known[q].interval}:
            by_level["var_interval"] = intervals
        return {"mean": self.mean, **by_level, "error": self.error, "method": self.method}

    def __repr__(self) -> str:
        figures = (f"VaR {digits.level(level)} {digits.number(self.var(level))}" for level in self.levels)
        return f"<{self.name}: mean {digits.number(self.mean)}, {', '.join(figures)}>"


def level_key(level: float) -> str:
    return f"{level:.12f}".rstrip("0")


def loss_results(situation: Situation, targets: Sequence[str], levels: tuple[float, ...]) -> dict[str, LossResult]:
    """The figures of each target. What is doubtful about them goes on the situation's record."""
    distributions = situation.distributions(targets)
    results = situation.record.on_the_same_years(
        lambda: {name: LossResult(name, levels, found, situation.tolerance) for name, found in distributions.items()}
    )
    notes: list[str] = []
    for result in results.values():
        notes += _doubts(result, levels)
        if result.method != "exact" and (situation.settings.precision or math.inf) < result.error <= ROUGH_SIMULATION:
            notes.append(
                f"the simulation stopped at its cap, with the VaR of '{result.name}' good to "
                f"{digits.error(result.error)}. Allow more years."
            )
        if math.isinf(result.mean):
            notes.append(infinite_mean(result.name))
    situation.record.warnings += [_VIEW_WORDS[situation.evidence.view] + note for note in notes]
    return results


def rough_shortfalls(results: Iterable[LossResult]) -> list[str]:
    """Where the VaR is rough too, its own warning serves."""
    return [
        f"the {digits.level(top)} shortfall of '{result.name}' rests on losses too rare for the simulated years, and "
        "may be far out. Simulate more years."
        for result in results
        if result._known[top := result.levels[-1]].es_is_rough and result.error <= ROUGH_SIMULATION
    ]


def infinite_mean(name: str) -> str:
    return f"'{name}' has an infinite mean, so it has no expected shortfall or unexpected loss. Its VaR holds."


def _doubts(result: LossResult, levels: Iterable[float]) -> Iterator[str]:
    for level in levels:
        found, figure = result._known[level], f"the {digits.level(level)} VaR of '{result.name}'"
        if found.gap_from is not None:
            yield (
                f"{figure} falls on a gap: large losses have a chance of just {digits.level(1 - level)}, and the other "
                f"years stay below about {digits.number(found.gap_from, 2)}. It is given as the top of the gap, "
                f"{digits.number(found.var)}; the shortfall is a steadier figure."
            )
        if found.method == "exact" and found.error > result._tolerance * 1.01:
            reached = f"±{digits.number(100 * found.error, 2)}%"
            yield f"{figure} could only be computed to {reached}, short of {digits.level(result._tolerance)}."
        if found.method != "exact" and found.error > ROUGH_SIMULATION:
            yield f"{figure} rests on too few simulated years (error {digits.error(found.error)}). Simulate more years."


def detached(result: LossResult) -> LossResult:
    """The same figures without the work behind them, which many scenarios could not all hold."""
    return replace(result, _distribution=copy(result._distribution))
