"""A reverse stress test by year: how a ruinous later year looks in the first."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.analysis.by_year import Chances, chance_of, regrouped, state_series
from causalrisk.analysis.by_year_shown import most_moved, shown_years, year_table
from causalrisk.analysis.periods import outcome
from causalrisk.analysis.provenance import in_unit
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, origin_of
from causalrisk.results import Section, digits

_CLEAR, _MOST_NAMED = 0.01, 3
"""A state warns if its chance rises by this much. A sentence names so many."""
_DRIVERS_SHOWN = 8


@dataclass(frozen=True)
class EarlyWarning:
    """A state of a driver in an early year, with its chance on all paths and on the chosen ones."""

    driver: str
    state: str
    year: int
    before: float
    after: float
    probability: float
    """The chance of the chosen paths once that state is seen."""


@dataclass(frozen=True)
class ReverseByYear:
    """The chosen paths beside all paths. Names are the stated ones, and each list starts with year 1.

    Attributes
    ----------
    year : int or None
        The year that chooses the paths. None for a sum over the horizon.
    probability : float
        Their chance.
    target : str or None
        The sum that is followed. None where one year's loss chooses the paths, as the others would need a simulation.
    means : mapping
        Its mean in each year, `before` and `after`.
    before, after : mapping
        For each driver and year, the chance of each state.
    early_warnings : list of EarlyWarning
        Those of the first year that has any, clearest first.
    """

    model: Model
    year: int | None
    probability: float
    target: str | None
    means: Mapping[str, Sequence[float]]
    before: Mapping[str, Sequence[Chances]]
    after: Mapping[str, Sequence[Chances]]

    @property
    def moved(self) -> list[str]:
        return most_moved(self.before, [self.after])

    def _rise(self, driver: str, state: str, year: int) -> float:
        return self.after[driver][year - 1][state] - self.before[driver][year - 1][state]

    def rising_state(self, driver: str) -> str:
        """The state that gains most over all years."""
        years = range(1, horizon_of(self.model) + 1)
        return max(self.before[driver][0], key=lambda state: sum(self._rise(driver, state, year) for year in years))

    def _warning(self, driver: str, year: int) -> EarlyWarning:
        before, after = self.before[driver][year - 1], self.after[driver][year - 1]
        state = max(before, key=lambda state: self._rise(driver, state, year))
        then = min(self.probability * after[state] / before[state], 1.0) if before[state] else 0.0
        return EarlyWarning(driver, state, year, before[state], after[state], then)

    @property
    def _early_years(self) -> range:
        return range(1, self.year or horizon_of(self.model))

    @property
    def early_warnings(self) -> list[EarlyWarning]:
        for year in self._early_years:
            found = (self._warning(driver, year) for driver in self.before)
            if clear := [one for one in found if one.after - one.before >= _CLEAR]:
                return sorted(clear, key=lambda one: one.before - one.after)
        return []

    def facts(self) -> dict[str, Any]:
        drivers = {
            name: {
                state: {"before": before, "after": chance_of([state], self.after[name])}
                for state, before in state_series(years).items()
            }
            for name, years in self.before.items()
        }
        years = list(range(1, horizon_of(self.model) + 1))
        return {
            "by_year": {"years": years, "target": self.target, "mean": self.means or None, "drivers": drivers},
            "early_warnings": [asdict(one) for one in self.early_warnings],
        }

    def _finding(self) -> str:
        if not (found := self.early_warnings[:_MOST_NAMED]):
            last = self._early_years.stop
            return f"There is no early warning: before year {last}, no driver's chance rises by a percentage point."
        first, several = found[0], len(found) > 1
        signs = listing(
            f"{one.driver} = {one.state} ({digits.chance(one.after)} of these paths, "
            f"against {digits.chance(one.before)} of all)"
            for one in found
        )
        return (
            "Year 1 gives no clear warning. "
            * (first.year > 1)
            + f"The early warning{'s' * several}, in year {first.year}, {'are' if several else 'is'} {signs}. "
            f"Seeing {'the first' if several else 'it'} takes the chance of such a path from "
            f"{digits.chance(self.probability)} to {digits.chance(first.probability)}."
        )

    def sections(self) -> list[Section]:
        near = (self.year - 1, self.year) if self.year else ()
        years = shown_years(self.model, *near, *(one.year for one in self.early_warnings))
        moved, paths = self.moved, f"{outcome(self.model)}s"
        chances = [
            ([name, state, side], chance_of([state], found[name]))
            for name, state in ((name, self.rising_state(name)) for name in moved[:_DRIVERS_SHOWN])
            for side, found in (("all", self.before), ("these", self.after))
        ]
        means = [([side], values) for side, values in zip(("all", "these"), self.means.values(), strict=False)]
        title = "The drivers that shift most, by year" + digits.first_of(_DRIVERS_SHOWN, len(moved))
        tables = [
            year_table(title, ["driver", "state", paths], "chance", chances, years),
            year_table(in_unit(f"The mean of '{self.target}' by year", self.model), [paths], "number", means, years),
        ]
        finding = [self._finding()] if self._early_years and self.before else []
        return [*finding, *(table for table in tables if table.rows)]


def yearly_sums(model: Model, means: Mapping[str, float]) -> list[float]:
    """From the mean of each loss in each year."""
    return [sum(year) for year in zip(*regrouped(model, means).values(), strict=True)]


def year_of(model: Model, outcomes: Sequence[str]) -> int | None:
    return max(filter(None, (origin_of(model, name)[1] for name in outcomes)), default=None)
