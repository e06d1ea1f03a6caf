"""What `reverse_stress` finds, and how it is shown."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from causalrisk.analysis.by_year_shown import shown_years
from causalrisk.analysis.causes import actionable
from causalrisk.analysis.early_warning import ReverseByYear
from causalrisk.analysis.periods import how_often, outcome, over, period
from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.analysis.reverse_views import OppositeYears, largest_facts, largest_in, largest_sections, opposite_years
from causalrisk.engine import LargestEvent, Settings, Situation
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence
from causalrisk.model.horizon import horizon_of, origin_of
from causalrisk.results import Column, Result, Section, Table, digits

if TYPE_CHECKING:
    from causalrisk.analysis.triggers import Trigger
    from causalrisk.analysis.ways_to_fail import WaysToFail

_ROWS_SHOWN = 12
NO_SHIFT = 1e-6
"""A chance that moves by less has moved by numerical error alone."""


@dataclass(frozen=True)
class Story:
    """A combination of the leading drivers, with its chance in any year and in the tail."""

    states: Mapping[str, str]
    before: float
    after: float


@dataclass(frozen=True)
class Asked:
    """What it takes to ask more about the same years. Unlike a `Situation`, it holds no work, and can be pickled."""

    evidence: Evidence
    settings: Settings
    outcomes: tuple[str, ...]
    """The nodes that define the years."""
    summed: str | None
    """The loss or total whose parts are shown."""


@dataclass(frozen=True, repr=False)
class ReverseStressTest(Result):
    """The chosen years beside all years.

    Attributes
    ----------
    side : {"worst", "best", "state", "breach"}
        The years strictly above the threshold, those at or below it, those with a driver in `states`, or those that
        breach a statement that is more than a threshold.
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
    cause_stories : sequence of Story
        The same, of the leading controls and root causes.
    quantities : mapping
        The mean of each quantity, `before` and `after`.
    states : tuple of str
        Those of a target that is a driver.
    largest_event : LargestEvent or None
        Of the worst years: its `median`, and the share of them with an event `above` each of some sizes. It is
        computed when first used.
    opposite : OppositeYears or None
        The `drivers` in the best tenth of years, or beside the best years in the worst. It is computed when first used.
    appetite : WaysToFail or None
        For the statement that was named: its `figure`, whether it `holds`, and the least `changes` to a number.
    triggers : sequence of Trigger
        The smallest sets of watched drivers that break that statement, likeliest first.
    by_year : ReverseByYear or None
        Over a horizon: the drivers and the mean loss in each year, and the `early_warnings`.
    breach : str
        What a year of breach is, in words, where `side` is "breach".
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
    breach: str = ""
    appetite: "WaysToFail | None" = None
    _asked: Asked | None = field(default=None, compare=False)
    cause_stories: Sequence[Story] = field(default=(), kw_only=True)
    by_year: ReverseByYear | None = field(default=None, kw_only=True)
    _year_was_chosen: bool = field(default=False, kw_only=True)
    """Whether the statement was named without a year."""

    @property
    def _one(self) -> str:
        return outcome(self.model)

    @property
    def _sides(self) -> tuple[str, str]:
        return f"any {self._one}", f"these {self._one}s"

    @property
    def years(self) -> str:
        """What the years have in common."""
        if self.threshold is None:
            return self.breach or f"{self.target} = {' or '.join(self.states)}"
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

    @cached_property
    def causes(self) -> list[str]:
        """The controls and root causes that move, furthest first."""
        found = actionable(self.model, self._asked.outcomes if self._asked else [self.target])
        return [name for name in self.shifted if name in found]

    @property
    def triggers(self) -> "Sequence[Trigger]":
        """The smallest sets of drivers that breach the statement, likeliest first. Empty if none was named."""
        return self.appetite.triggers.found if self.appetite else ()

    @cached_property
    def _largest(self) -> LargestEvent | str | None:
        """Text says why it cannot be had."""
        if not self._asked or self.side != "worst" or self.threshold is None:
            return None
        try:
            situation = Situation(self.model, self._asked.evidence, self._asked.settings)
            return largest_in(situation, self.target, self.threshold)
        except InputError as reason:
            return f"The {period(self.model, self.target)}'s largest event is not shown: {reason}"

    @property
    def largest_event(self) -> LargestEvent | None:
        return None if isinstance(self._largest, str) else self._largest

    @cached_property
    def opposite(self) -> OppositeYears | None:
        if not (asked := self._asked) or not asked.summed or self.side == "state" or not self.shifted:
            return None
        try:
            situation = Situation(self.model, asked.evidence, asked.settings)
            return opposite_years(situation, asked.summed, "worst" if self.side == "best" else "best")
        except InputError:  # only a simulation could tell, and the method is `exact`
            return None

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
            "cause_stories": [asdict(s) for s in self.cause_stories],
            "causes": self.causes,
            "opposite": self.opposite and asdict(self.opposite),
            "largest_event": self.largest_event and largest_facts(self.largest_event),
            **(self.appetite.facts() if self.appetite else {}),
            **(self.by_year.facts() if self.by_year else {}),
        }

    def _finding(self) -> str:
        unit = self.model.unit
        relation = "exceeds" if self.side == "worst" else "stays within"
        event = (
            f"{'A year with ' if self.breach else ''}{self.years} comes"
            if self.threshold is None
            else f"The loss '{self.target}' {relation} {digits.amount(self.threshold, unit)}"
            + over(self.model, self.target)
        )
        words = (
            f"{event} with a chance of {digits.chance(self.probability)} "
            f"({how_often(self.model, self.target, self.probability)}){f', {self.evidence}' if self.evidence else ''}."
        )
        if math.isfinite(self.mean) and self.contributions:
            summed = self._asked.summed if self._asked and self._asked.summed else self.target
            mean = digits.amount(self.mean, unit)
            alike = period(self.model, summed) == (span := period(self.model, self.target))
            words += (
                f" Such a {span} averages {mean}."
                if alike
                else f" The loss{over(self.model, summed)} then averages {mean}."
            )
        if name := next(iter(self.causes or self.shifted), None):
            lead = "Of the causes that can be acted on, the clearest" if self.causes else "Its clearest sign"
            state = self.rising_state(name)
            words += (
                f" {lead} is {name} = {state}: {digits.chance(self.after[name][state])} of these {self._one}s, "
                f"against {digits.chance(self.before[name][state])} of all."
            )
        return words

    def _driver_table(self, what: str, names: Sequence[str], most: int | None, other: OppositeYears | None) -> Table:
        sides: dict[str, Mapping[str, Mapping[str, object]]] = (
            {f"{other.side} {self._one}s": other.shown()} if other else {}
        )
        sides |= dict(zip(self._sides, (self.before, self.after), strict=True))
        rows = [
            [name, state, *(chances[name][state] for chances in sides.values()), self.shifts[name]]
            for name, state in ((name, self.rising_state(name)) for name in names[:most])
        ]
        columns = [Column("driver"), Column("state"), *(Column(heading, "chance") for heading in (*sides, "shift"))]
        return Table(f"{what}, by how far they shift{digits.first_of(len(rows), len(names))}", columns, rows)

    def _driver_sections(self) -> list[Section]:
        rest = [name for name in self.shifted if name not in self.causes]
        groups = {"Controls and root causes": self.causes, "Drivers besides those" if self.causes else "Drivers": rest}
        tables = [
            self._driver_table(what, names, _ROWS_SHOWN, self.opposite) for what, names in groups.items() if names
        ]
        return [*tables, *([self.opposite.words(self.model)] if self.opposite else [])]

    def _largest_sections(self) -> list[Section]:
        if isinstance(self._largest, LargestEvent):
            return largest_sections(self._largest, self.model, self.target)
        return [self._largest] if self._largest else []

    def _loss_table(self, most: int | None = None) -> Table:
        summed = defaultdict[str, float](float)
        for name, amount in self.contributions.items():
            summed[origin_of(self.model, name)[0] if self.by_year and self.by_year.target else name] += amount
        parts = sorted(summed.items(), key=lambda part: -part[1])
        if most and len(parts) > most:
            parts[most - 1 :] = [(f"{len(parts) - most + 1} others", sum(amount for _, amount in parts[most - 1 :]))]
        shared = math.isfinite(self.mean) and self.mean > 0 and min(self.contributions.values()) >= 0
        rows = [[name, amount, amount / self.mean if shared else None] for name, amount in parts]
        columns = [Column("loss"), Column(f"mean in {self._sides[1]}", "number"), Column("share", "chance")]
        return Table(in_unit("Where the loss comes from", self.model), columns, rows)

    def _quantity_table(self) -> Table:
        columns = [Column("quantity"), *(Column(side, "number") for side in self._sides)]
        years = (None, *shown_years(self.model, self.by_year.year)) if self.by_year else ()
        shown = [name for name in self.quantities if not years or origin_of(self.model, name)[1] in years]
        return Table("The mean of each quantity", columns, [[name, *self.quantities[name].values()] for name in shown])

    def _story_table(self) -> Table:
        stories, of = (self.cause_stories, "causes") if self.cause_stories else (self.stories, "drivers")
        columns = [*map(Column, stories[0].states), *(Column(side, "chance") for side in self._sides)]
        rows = [[*story.states.values(), story.before, story.after] for story in stories]
        return Table(f"The likeliest combinations of the leading {of}", columns, rows)

    def _main_table(self) -> Table:
        return self._driver_table("Drivers", self.shifted, None, None) if self.shifted else self._loss_table()

    def sections(self) -> list[Section]:
        ways = [self.appetite.headline(self.model), *self.appetite.sections()] if self.appetite else []
        if self.appetite and self._year_was_chosen:
            name, year = origin_of(self.model, self.appetite.statement.name)
            why = "comes closest to failing" if self.appetite.holds else "is first expected to fail"
            ways.insert(0, f"'{name}' {why} in year {year}. For another year, name it as {name}@YEAR.")
        tables = [
            self._quantity_table(),
            self._loss_table(_ROWS_SHOWN),
            *([self._story_table()] if self.stories else []),
        ]
        return [
            *ways,
            self._finding(),
            *(self.by_year.sections() if self.by_year and horizon_of(self.model) > 1 else []),
            *self._driver_sections(),
            *(table for table in tables if table.rows),
            *self._largest_sections(),
            *method_note(self),
        ]
