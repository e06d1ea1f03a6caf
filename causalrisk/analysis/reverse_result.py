"""What `reverse_stress` finds, and how it is shown."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.model import Model
from causalrisk.results import Column, Result, Section, Table, digits

_ROWS_SHOWN = 12
NO_SHIFT = 1e-6
"""A chance that moves by less has moved by numerical error alone."""


@dataclass(frozen=True)
class Story:
    """A combination of the leading drivers, with its chance in any year and in the tail."""

    states: Mapping[str, str]
    before: float
    after: float


@dataclass(frozen=True, repr=False)
class ReverseStressTest(Result):
    """The chosen years beside all years.

    Attributes
    ----------
    side : {"worst", "best", "state"}
        The years strictly above the threshold, those at or below it, or those with a driver in `states`.
    threshold : float or None
        The loss that bounds them.
    probability, error : float
        Their chance, and its relative error.
    before, after : mapping
        For each driver, the chance of each state in any year and in these.
    shifts : mapping of str to float
        How much of each driver's probability moves, largest first.
    contributions : mapping of str to float
        Each loss's mean in these years, largest first. They sum to `mean`.
    stories : sequence of Story
        The likeliest combinations of the leading drivers.
    quantities : mapping
        The mean of each quantity, `before` and `after`.
    states : tuple of str
        Those of a target that is a driver.
    model : Model
        The model that was asked.
    evidence : str
        What was given and imposed, in words.
    target : str
        The loss or total in question.
    method : {"exact", "simulation"}
        How the figures were reached.
    """

    model: Model
    evidence: str
    target: str
    side: str
    threshold: float | None
    probability: float
    error: float
    before: Mapping[str, Mapping[str, float]]
    after: Mapping[str, Mapping[str, float]]
    shifts: Mapping[str, float]
    contributions: Mapping[str, float]
    stories: Sequence[Story]
    quantities: Mapping[str, Mapping[str, float]]
    method: str
    states: tuple[str, ...] = ()

    @property
    def years(self) -> str:
        """What the years have in common."""
        if self.threshold is None:
            return f"{self.target} = {' or '.join(self.states)}"
        relation = "above" if self.side == "worst" else "within"
        return f"'{self.target}' {relation} {digits.amount(self.threshold, self.model.unit)}"

    @property
    def mean(self) -> float:
        return sum(self.contributions.values())

    @property
    def drivers(self) -> Mapping[str, Mapping[str, Mapping[str, float]]]:
        return {
            name: {state: {"before": p, "after": self.after[name][state]} for state, p in self.before[name].items()}
            for name in self.shifts
        }

    @property
    def shifted(self) -> list[str]:
        """The drivers that move at all, furthest first."""
        return [name for name, moved in self.shifts.items() if moved > NO_SHIFT]

    def rising_state(self, driver: str) -> str:
        """The state that gains most in the tail."""
        return max(self.before[driver], key=lambda state: self.after[driver][state] - self.before[driver][state])

    def _facts(self) -> dict[str, Any]:
        keys = (
            "evidence",
            "method",
            "target",
            "side",
            "states",
            "threshold",
            "probability",
            "error",
            "mean",
            "drivers",
            "shifts",
            "contributions",
            "quantities",
        )
        return {
            "unit": self.model.unit,
            **{key: getattr(self, key) for key in keys},
            "stories": [asdict(s) for s in self.stories],
        }

    def _finding(self) -> str:
        unit = self.model.unit
        relation = "exceeds" if self.side == "worst" else "stays within"
        event = (
            f"{self.years} comes"
            if self.threshold is None
            else f"The loss '{self.target}' {relation} {digits.amount(self.threshold, unit)}"
        )
        words = (
            f"{event} with a chance of {digits.chance(self.probability)} "
            f"({digits.once_in(self.probability)}){f', {self.evidence}' if self.evidence else ''}."
        )
        if math.isfinite(self.mean) and self.contributions:
            words += f" Such a year averages {digits.amount(self.mean, unit)}."
        if name := next(iter(self.shifted), None):
            state = self.rising_state(name)
            words += (
                f" Its clearest sign is {name} = {state}: {digits.chance(self.after[name][state])} of these years, "
                f"against {digits.chance(self.before[name][state])} of all."
            )
        return words

    def _driver_table(self, most: int | None = None) -> Table:
        rows = [
            [
                name,
                state := self.rising_state(name),
                self.before[name][state],
                self.after[name][state],
                self.shifts[name],
            ]
            for name in self.shifted[:most]
        ]
        chances = [Column(heading, "chance") for heading in ("any year", "these years", "shift")]
        cut = digits.first_of(len(rows), len(self.shifted))
        return Table(f"Drivers, by how far they shift{cut}", [Column("driver"), Column("state"), *chances], rows)

    def _loss_table(self, most: int | None = None) -> Table:
        parts = list(self.contributions.items())
        if most and len(parts) > most:
            parts[most - 1 :] = [(f"{len(parts) - most + 1} others", sum(amount for _, amount in parts[most - 1 :]))]
        shared = math.isfinite(self.mean) and self.mean > 0 and min(self.contributions.values()) >= 0
        rows = [[name, amount, amount / self.mean if shared else None] for name, amount in parts]
        columns = [Column("loss"), Column("mean in these years", "number"), Column("share", "chance")]
        return Table(in_unit("Where the loss comes from", self.model), columns, rows)

    def _quantity_table(self) -> Table:
        columns = [Column("quantity"), Column("any year", "number"), Column("these years", "number")]
        return Table(
            "The mean of each quantity", columns, [[name, *means.values()] for name, means in self.quantities.items()]
        )

    def _story_table(self) -> Table:
        columns = [*map(Column, self.stories[0].states), Column("any year", "chance"), Column("these years", "chance")]
        rows = [[*story.states.values(), story.before, story.after] for story in self.stories]
        return Table("The likeliest combinations of the leading drivers", columns, rows)

    def _main_table(self) -> Table:
        return self._driver_table() if self.shifted else self._loss_table()

    def sections(self) -> list[Section]:
        tables = [
            self._driver_table(_ROWS_SHOWN),
            self._quantity_table(),
            self._loss_table(_ROWS_SHOWN),
            *([self._story_table()] if self.stories else []),
        ]
        return [self._finding(), *(table for table in tables if table.rows), *method_note(self)]
