"""What a backtest found: its figures, its verdict and its JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from causalrisk.calibration.backtesting.matching import Matching
from causalrisk.calibration.backtesting.significance import SIGNIFICANCE, Spread, percentile, years_to_confirm
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import Period
from causalrisk.calibration.register.quality import row_facts
from causalrisk.engine import Chances
from causalrisk.model import Model
from causalrisk.model.recording import Recording, Statistic
from causalrisk.results import Result, Section

LEVELS = (0.9, 0.99, 0.999)
"""Of the VaRs whose breaches are counted. Only the first says much in ten years."""
BANDS = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class Observed:
    value: float
    chances: Chances


@dataclass(frozen=True)
class TrackRecord:
    """Of one loss or total. With an `amount` in it, it has no count and no largest loss."""

    observed: Mapping[Statistic, Mapping[str, Observed]]
    spread: Mapping[Statistic, Spread]

    @property
    def p_values(self) -> list[float]:
        return [p for found in self.spread.values() for p in found.p_values]

    def worst_year(self, statistic: Statistic) -> str:
        """By its chance, so that a part year compares with a whole one."""
        years = self.observed[statistic]
        return min(years, key=lambda year: (years[year].chances.reaching, -years[year].value))

    def by_year(self) -> dict[str, dict[str, float]]:
        years: dict[str, dict[str, float]] = {}
        for statistic, by_year in self.observed.items():
            prefix = "" if statistic == "loss" else f"{statistic}_"
            for year, one in by_year.items():
                figures = {"chance_above": one.chances.above, "percentile": percentile(one.chances)}
                years.setdefault(year, {}).update({statistic: one.value} | {prefix + k: v for k, v in figures.items()})
        return years

    def facts(self) -> dict[str, Any]:
        return {"years": self.by_year(), "spread": {key: asdict(found) for key, found in self.spread.items()}}


@dataclass(frozen=True)
class Breaches:
    amount: float | None
    """For a whole year. None if none was observed."""
    years: tuple[str, ...]
    expected: float
    p_value: float
    """The model's chance of at least so many."""
    passes_if_half: float | None = None
    """The chance of passing this test, if each year's loss were twice what the model says."""


def adjusted(p_values: Sequence[float]) -> float:
    """The smallest, allowing for their number (Bonferroni)."""
    return min(min(p_values) * len(p_values), 1.0)


@dataclass(frozen=True, repr=False)
class Backtest(Result):
    """A register's years against a model.

    Attributes
    ----------
    verdict : {"rejected", "not rejected"}
        Of the target as a whole, at 5%.
    p_value : float
        The smallest of the target's tests, times their number.
    years : dict
        For each year its `loss`, `count` and `largest`, with the model's chance of a worse year for each:
        `chance_above`, `count_chance_above` and `largest_chance_above`.
    breaches, appetite : dict
        Under each level of the VaR, and each statement that could be tested: the `amount`, the `years` above it, the
        number `expected`, and the `p_value`.
    rejected_losses : list of str
        Those that the register tells apart and that fail by themselves.
    """

    model: Model
    register: Register = field()  # not the `register` that an abstract class has
    period: Period
    target: str
    recording: Recording
    divided_by: float
    shares: Mapping[str, float]
    records: Mapping[str, TrackRecord]
    quantiles: Mapping[str, Mapping[float, float]]
    breaches: Mapping[float, Breaches]
    appetite: Mapping[str, Breaches]
    matching: Matching
    method: str

    @property
    def overall(self) -> TrackRecord:
        return self.records[self.target]

    @property
    def years(self) -> dict[str, dict[str, float]]:
        return {year: found | {"share": self.shares[year]} for year, found in self.overall.by_year().items()}

    @property
    def p_values(self) -> list[float]:
        return [*self.overall.p_values, *(one.p_value for one in (*self.breaches.values(), *self.appetite.values()))]

    @property
    def p_value(self) -> float:
        return adjusted(self.p_values)

    @property
    def verdict(self) -> str:
        return "rejected" if self.p_value < SIGNIFICANCE else "not rejected"

    @property
    def by_loss(self) -> dict[str, float]:
        """Each one's p-value, allowing for the number of its tests and of the losses."""
        parts = {name: record for name, record in self.records.items() if name != self.target}
        return {name: adjusted(record.p_values * len(parts)) for name, record in parts.items()}

    @property
    def rejected_losses(self) -> list[str]:
        return [name for name, p_value in self.by_loss.items() if p_value < SIGNIFICANCE]

    def sections(self) -> list[Section]:
        from causalrisk.calibration.backtesting.shown import sections

        return sections(self)

    def _facts(self) -> dict[str, Any]:
        return {
            "target": self.target,
            "unit": self.model.unit,
            "verdict": self.verdict,
            "p_value": self.p_value,
            "period": {"first": str(self.period.first), "last": str(self.period.last)},
            "threshold": self.recording.threshold,
            "net": self.recording.net,
            "divided_by": self.divided_by,
            **self.overall.facts(),
            "years": self.years,
            "quantiles": self.quantiles,
            "breaches": {
                level: asdict(found) | {"years_to_confirm": years_to_confirm(level)}
                for level, found in self.breaches.items()
            },
            "appetite": {name: asdict(found) for name, found in self.appetite.items()},
            "losses": {name: self.records[name].facts() | {"p_value": p} for name, p in self.by_loss.items()},
            "unmatched": self.matching.unmatched,
            "register": row_facts(self.register),
            "method": self.method,
        }
