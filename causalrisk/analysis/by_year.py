"""The figures of a model with a horizon, regrouped by year. Each is an ordinary figure of a node `NAME@YEAR`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from causalrisk.analysis.arguments import as_names
from causalrisk.analysis.losses import LossResult, level_key, rough_quantiles
from causalrisk.analysis.stress_appetite import Verdict, Verdicts
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, in_every_year, one_year, origin_of

T = TypeVar("T")

Chances = Mapping[str, float]

FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_ASSESSED = 60
"""Losses and totals of all years. With more, only the sums and the main total's years are assessed unasked."""


def regrouped(model: Model, values: Mapping[str, T]) -> dict[str, list[T]]:
    """By stated name, the values from the first year to the last. Sums, starts and names with a gap are left out."""
    found: dict[str, dict[int, T]] = {}
    for name, value in values.items():
        stated, year = origin_of(model, name)
        if year:
            found.setdefault(stated, {})[year] = value
    years = range(1, horizon_of(model) + 1)
    return {name: [its[year] for year in years] for name, its in found.items() if len(its) == len(years)}


def without_years(model: Model, names: Iterable[str]) -> list[str]:
    """The sums among these names, or all of them in a model with no horizon."""
    return [name for name in names if not horizon_of(model) or origin_of(model, name)[1] is None]


def yearly_targets(model: Model, targets: Sequence[str], every: bool = False) -> list[str]:
    """Each year of the first target, and with `every` of the others too where that is affordable."""
    followed = targets if every and len(targets) * horizon_of(model) <= _MOST_ASSESSED else targets[:1]
    stated = [origin_of(model, name)[0] for name in followed if horizon_of(model)]
    return [yearly for name in stated for yearly in in_every_year(model, name)]


def stated_parts(model: Model, name: str) -> tuple[str, ...]:
    """What a total adds up. A sum over the years is taken apart as the stated total is, and not into its years."""
    totals = one_year(model).totals if name in without_years(model, [name]) else model.totals
    return totals[name].parents if name in totals else ()


def each_year(model: Model, named: str | Iterable[str] | Mapping[str, Any] | None) -> Any:
    """Names, or a mapping by name, in which one without a year has become each of its years."""
    if isinstance(named, Mapping):
        return {yearly: value for name, value in named.items() for yearly in in_every_year(model, name)}
    return [yearly for name in as_names(named) for yearly in in_every_year(model, name)]


def is_of_now(model: Model, name: str) -> bool:
    """Whether a node can be read or acted on today: it is neither a start nor of a later year."""
    return origin_of(model, name)[1] in (None, 1)


def in_first_year(model: Model, name: str) -> str:
    return in_every_year(model, name)[0]


def watched_states(model: Model, driver: str) -> list[tuple[str, ...]]:
    """Of a stated driver: its adverse states together, or else each state."""
    node = one_year(model).drivers[driver]
    adverse = tuple(state for state in node.states if state in node.adverse)
    return [adverse] if adverse else [(state,) for state in node.states]


def chance_of(states: Iterable[str], years: Sequence[Chances]) -> list[float]:
    return [sum(chances[state] for state in states) for chances in years]


def state_series(years: Sequence[Chances]) -> dict[str, list[float]]:
    return {state: [chances[state] for chances in years] for state in years[0]}


def first_failing(verdicts: Sequence[Verdict]) -> int | None:
    return next((year for year, verdict in enumerate(verdicts, 1) if not verdict.within), None)


@dataclass(frozen=True)
class ByYear:
    """An assessment year by year. Names are the stated ones, and each list starts with year 1.

    Attributes
    ----------
    target : str or None
        The loss or total that is followed.
    losses : list of LossResult
        Its loss in each year.
    drivers : mapping
        For each driver and year, the chance of each state.
    quantities : mapping
        For each quantity and year, the mean.
    appetite : mapping
        For each statement and year, its `figure` and whether it is `within`.
    first_failing_year : int or None
        The first in which a statement does not hold.
    """

    model: Model
    target: str | None
    losses: Sequence[LossResult]
    drivers: Mapping[str, Sequence[Chances]]
    quantities: Mapping[str, Sequence[float]]
    appetite: Mapping[str, Sequence[Verdict]]

    @classmethod
    def of(
        cls,
        model: Model,
        losses: Mapping[str, LossResult],
        drivers: Mapping[str, Chances],
        quantities: Mapping[str, float],
        verdicts: Verdicts,
    ) -> "ByYear":
        """It follows the first of the losses."""
        target = origin_of(model, next(iter(losses)))[0] if losses else None
        followed = [losses[name] for name in in_every_year(model, target)] if target else []
        return cls(
            model, target, followed, regrouped(model, drivers), regrouped(model, quantities), regrouped(model, verdicts)
        )

    @property
    def years(self) -> range:
        return range(1, horizon_of(self.model) + 1)

    @property
    def first_failing_year(self) -> int | None:
        return min(filter(None, map(first_failing, self.appetite.values())), default=None)

    def fan(self) -> dict[float, list[float]]:
        """By level, each year's percentile of the loss: those of `FAN_LEVELS` well enough to draw, and the VaRs."""
        body = zip(*(rough_quantiles(loss, FAN_LEVELS) for loss in self.losses), strict=True)
        tail = {level: [loss.var(level) for loss in self.losses] for level in self.losses[0].levels}
        return dict(sorted((dict(zip(FAN_LEVELS, map(list, body), strict=True)) | tail).items()))

    def facts(self) -> dict[str, Any]:
        levels = self.losses[0].levels if self.losses else ()
        appetite = {
            name: {
                "mean" if years[0].statement.on_mean else "breach_probability": [one.figure for one in years],
                "allowed": years[0].statement.allowed,
                "within": [one.within for one in years],
                "first_failing_year": first_failing(years),
            }
            for name, years in self.appetite.items()
        }
        by_year = {
            "years": list(self.years),
            "target": self.target,
            "mean": [loss.mean for loss in self.losses],
            "var": {level_key(level): [loss.var(level) for loss in self.losses] for level in levels},
            "drivers": {name: state_series(years) for name, years in self.drivers.items()},
            "quantities": self.quantities,
            "appetite": appetite,
        }
        return {"by_year": by_year, "first_failing_year": self.first_failing_year}
