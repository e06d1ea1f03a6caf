"""What `monitor` finds, and how it is shown."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from causalrisk.analysis.breach import figure_words
from causalrisk.analysis.by_year import is_of_now
from causalrisk.analysis.lights import Behind, reading_words
from causalrisk.analysis.limits_result import GUARANTEE, RiskLimits, Statement
from causalrisk.analysis.periods import over
from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.analysis.thresholds_result import COLOURS, Colour, Thresholds
from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.horizon import horizon_of, in_every_year, one_year, origin_of
from causalrisk.results import Column, Result, Section, Table, digits

_MOST_DATES = 6
"""The latest dates that get a column of colours: more would not fit a page. The JSON has all."""


@dataclass(frozen=True)
class Status:
    readings: Mapping[str, Any]
    mean: float | None = None
    var: float | None = None
    es: float | None = None
    appetite: Mapping[str, Statement] | None = None
    problem: str | None = None
    """Why the date has no figures."""
    colours: Mapping[str, Colour | None] = field(default_factory=dict)
    """Of each indicator. None where it was not read."""
    behind: Mapping[str, Behind] = field(default_factory=dict)
    """The readings behind each statement that is breached."""
    capital: float | None = None
    """Where the cap on insurance relief holds it above the VaR."""

    @property
    def colour(self) -> Colour | None:
        """The worst of the indicators. Green needs a reading of every one."""
        worst = max(filter(None, self.colours.values()), key=COLOURS.index, default=None)
        return None if worst == "green" and None in self.colours.values() else worst

    @property
    def breached(self) -> list[str]:
        return [name for name, statement in (self.appetite or {}).items() if not statement.within]


def _facts_of(status: Status) -> dict[str, Any]:
    facts = asdict(status)
    for statement in (facts["appetite"] or {}).values():
        del statement["effects"]
    return facts


@dataclass(frozen=True, repr=False)
class Monitoring(Result):
    """The figures on each date.

    Attributes
    ----------
    dates : mapping of str to Status
        In order, each with its `readings`, `mean`, `var`, `es` and `appetite`, or else its `problem`. `colours` has
        each indicator's, `colour` the worst of them, and `behind` the readings behind each breach.
    lights : Thresholds or None
        The indicators' thresholds.
    within : bool
        Whether the appetite is known to hold on the last date.
    model : Model
        The model that was asked.
    target : str
        The loss or total in question.
    level : float
        The confidence level.
    method : {"exact", "simulation"}
        How the figures were reached.
    how_read : str
        The columns, units and date order that were used, if the readings came from a table.
    """

    model: Model
    target: str | None
    level: float
    dates: Mapping[str, Status]
    method: str
    how_read: str = field(default="", kw_only=True)
    lights: Thresholds | None = field(default=None, kw_only=True)

    @property
    def within(self) -> bool:
        """Whether the appetite is known to hold on the last date."""
        last = list(self.dates.values())[-1]
        return not last.breached and not last.problem

    def _facts(self) -> dict[str, Any]:
        dates = {
            day: _facts_of(status)
            | {"within": None if status.problem else not status.breached, "colour": status.colour}
            for day, status in self.dates.items()
        }
        return {
            "unit": self.model.unit,
            **{key: getattr(self, key) for key in ("method", "target", "level", "within")},
            "how_read": self.how_read or None,
            **(self.lights.facts() if self.lights else {"thresholds": {}}),
            "dates": dates,
        }

    def _finding(self) -> str:
        day, last = list(self.dates.items())[-1]
        if last.problem:
            return f"The readings of {day} cannot be used: {last.problem}"
        parts = (
            []
            if last.var is None
            else [
                f"the {digits.level(self.level)} VaR of '{self.target}'{over(self.model, self.target or '')} "
                f"is {digits.amount(last.var, self.model.unit)}"
            ]
        )
        if not self.model.appetite:
            return f"On {day} {parts[0]}."
        parts.append(
            f"the appetite is breached ({listing(self._first_of(last.breached))})"
            if last.breached
            else "the appetite holds"
        )
        count = sum(bool(status.breached) for status in self.dates.values())
        history = f"It was breached on {count} of {len(self.dates)} dates." if count else "No date shows a breach."
        causes = [f"Behind '{name}': {self.behind_words(last, name)}." for name in self._first_of(last.behind)]
        return " ".join(filter(None, [f"On {day} {' and '.join(parts)}.", history, *causes, self._colours(last)]))

    def _first_of(self, statements: Iterable[str]) -> list[str]:
        """Over a horizon, only the first of a statement's years."""
        first: dict[str, str] = {}
        for name in statements:
            first.setdefault(origin_of(self.model, name)[0], name)
        return list(first.values())

    def _label(self, name: str) -> str:
        node = self.model.drivers.get(name) or self.model.quantities.get(name)
        return (node and node.label) or name

    def _colours(self, status: Status) -> str:
        if status.colour == "green":
            return "Every indicator is green."
        groups = {
            (colour or "not read").capitalize(): [name for name, its in status.colours.items() if its == colour]
            for colour in ("red", "amber", None)
        }
        return " ".join(f"{words}: {listing(map(self._label, names))}." for words, names in groups.items() if names)

    def behind_words(self, status: Status, statement: str) -> str:
        found = status.behind[statement]
        names = [
            f"{self._label(name)} = {reading_words(self.model, name, status.readings[name])}" for name in found.readings
        ]
        if found.how == "worsen":
            return "it is breached before any reading" + f", and made worse by {listing(names)}" * bool(names)
        how = " together" if found.how == "together" else ", each by itself" if len(names) > 1 else " by itself"
        return listing(names) + how

    def _colour_table(self) -> Table:
        def cell(status: Status, name: str) -> str | None:
            if not (colour := status.colours.get(name)):
                return None
            reading = reading_words(self.model, name, status.readings[name])
            return f"{colour if colour == 'green' else colour.upper()} {reading}"

        shown = dict(list(self.dates.items())[-_MOST_DATES:])
        names = self.lights.indicators if self.lights else ()
        rows = [[name, *(cell(status, name) for status in shown.values())] for name in names]
        cut = f" (the last {len(shown)} of {len(self.dates):,})" * (len(shown) < len(self.dates))
        return Table(f"Indicators by date{cut}", list(map(Column, ("indicator", *shown))), rows)

    def _indicator_sections(self) -> list[Section]:
        causes = [
            [day, name, self.behind_words(s, name)]
            for day, s in self.dates.items()
            for name in self._first_of(s.behind)
        ]
        behind = Table("The readings behind each breach", list(map(Column, ("date", "statement", "readings"))), causes)
        sections: list[Section] = [behind] if causes else []
        if self.lights:
            sections += [self._colour_table(), self.lights.usable.table(), self.lights.promise()]
        return sections

    def _main_table(self) -> Table:
        stated = one_year(self.model).appetite

        def worst(status: Status, name: str) -> float | None:
            found = status.appetite
            return max(found[yearly].figure for yearly in in_every_year(self.model, name)) if found else None

        columns = [Column("date"), Column("readings", "count")]
        columns += [Column("mean", "number"), Column(f"VaR {digits.level(self.level)}", "number")] * bool(self.target)
        columns += [
            Column(f"{name} (max {figure_words(s, s.allowed)})", "number" if s.on_mean else "chance")
            for name, s in stated.items()
        ]
        rows = [
            [
                day,
                len(s.readings),
                *[s.mean, s.var] * bool(self.target),
                *(worst(s, name) for name in stated),
                "impossible readings"
                if s.problem
                else f"BREACHED: {', '.join(self._first_of(s.breached))}"
                if s.breached
                else "holds"
                if s.appetite
                else None,
                *[s.colour or "not all read"] * bool(self.lights),
            ]
            for day, s in self.dates.items()
        ]
        columns += [Column("appetite"), *[Column("indicators")] * bool(self.lights)]
        return Table(in_unit("Capital, and the chance of each breach", self.model), columns, rows)

    def _limit_sections(self) -> list[Section]:
        """The tightest limit of each driver that the latest readings leave open."""
        day, last = list(self.dates.items())[-1]
        now = (driver for name, driver in self.model.drivers.items() if is_of_now(self.model, name))
        adverse = {driver.name: driver.adverse for driver in now if driver.adverse}
        if not (last.appetite and (unread := adverse.keys() - last.readings.keys())):
            return []
        if last.breached:
            return [f"There are no limits on {day}, since the appetite is breached."]
        states = {name: tuple(s for s in self.model.drivers[name].states if s in bad) for name, bad in adverse.items()}
        limits = RiskLimits(self.model, "", states, last.appetite, self.method)
        title = f"Limits on the chance of each adverse state, on {day}"
        table = limits.policy_table(title, [name for name in limits.ranked if name in unread])
        return [table, f"Given that date's readings, {GUARANTEE}", *limits.guarantee_note()]

    def sections(self) -> list[Section]:
        first = [self._finding(), self._main_table(), *self._indicator_sections(), *self._limit_sections()]
        ahead = (
            f"Each date's readings are taken as the first of {horizon_of(self.model)} years. A statement's figure is "
            "that of its worst year, and a breach is named by its first."
        )
        return [*first, *filter(None, [ahead * (horizon_of(self.model) > 1), self.how_read]), *method_note(self)]
