"""What is known or supposed about a year."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from causalrisk.distributions import Amount, Range
from causalrisk.model.years import split_year

if TYPE_CHECKING:
    from causalrisk.model.nodes import Insurance

_READING_WIDTH = 1e-5
"""Relative to the reading: so narrow that the density is flat across it, yet far wider than rounding."""
_ZERO_READING_WIDTH = 1e-9
"""For a reading of zero, which has no scale of its own."""


def reading_margin(x: float) -> float:
    """A reading of a continuous quantity stands for the values this close to it, whose chance follows its density."""
    return _READING_WIDTH * abs(x) or _ZERO_READING_WIDTH


def only(chosen: Collection[str], states: Sequence[str]) -> tuple[float, ...]:
    """1 for each of the states that is chosen, and 0 for the others."""
    return tuple(float(state in chosen) for state in states)


@dataclass(frozen=True)
class Likelihood:
    """A weight for each state of a driver. Observing a state, or a set of them, gives weights of 1 and 0."""

    name: str
    weights: tuple[float, ...]
    words: str = field(default="", compare=False)


@dataclass(frozen=True)
class SoftEvidence:
    """Sets of a driver's states, by position, with the chances that they must end up with. They cover every state."""

    name: str
    groups: tuple[tuple[int, ...], ...]
    chances: tuple[float, ...]
    words: str = field(default="", compare=False)


@dataclass(frozen=True)
class InRange:
    name: str
    range: Range

    @property
    def words(self) -> str:
        return f"{self.name} {self.range}"


@dataclass(frozen=True)
class LargeEvent:
    """The year has at least one event of a loss or total above an amount: of money, or of a `per_event` factor."""

    name: str
    amount: float
    factor: str | None = None

    @property
    def words(self) -> str:
        return f"an event of {self.name} {f'with {self.factor} ' if self.factor else ''}> {self.amount:,.10g}"


View = Literal["net", "gross", "recovery"]
Finding = Likelihood | SoftEvidence | InRange | LargeEvent


@dataclass(frozen=True)
class Imposed:
    """An intervention: the driver is cut from its causes, and its states get these chances."""

    name: str
    chances: tuple[float, ...]
    words: str = field(default="", compare=False)


@dataclass(frozen=True)
class Change:
    """An intervention on a quantity's `value`, or on a loss. The engine meets it as a changed model."""

    name: str
    key: Literal["value", "frequency", "severity", "event", "insurance"]
    value: "float | Amount | Insurance"
    words: str = field(default="", compare=False)

    @property
    def replaces(self) -> bool:
        """A value or a cover takes the place of an earlier one. Multipliers compound, and events add up."""
        return self.key in ("value", "insurance")


@dataclass(frozen=True)
class Evidence:
    """The interventions apply first, then everything that is given."""

    given: tuple[Finding, ...] = ()
    do: tuple[Imposed, ...] = ()
    view: View = "net"
    """Which side of their insurance the losses are taken on."""
    changes: tuple[Change, ...] = ()
    later: tuple[str, ...] = ()
    """The names in a stored scenario or action whose years lie past the horizon, and which are left out."""

    def __bool__(self) -> bool:
        return bool(self.given or self.do or self.changes)

    def __add__(self, other: "Evidence") -> "Evidence":
        """Both at once. Where both impose on one driver, quantity or cover, `other` wins."""
        do = tuple({item.name: item for item in self.do + other.do}.values())
        replaced = {(change.name, change.key) for change in other.changes if change.replaces}
        kept = (change for change in self.changes if (change.name, change.key) not in replaced)
        return replace(self.also(other.given), do=do, changes=(*kept, *other.changes), later=self.later + other.later)

    @property
    def interventions(self) -> tuple[Imposed | Change, ...]:
        return (*self.do, *self.changes)

    def also(self, findings: Iterable[Finding]) -> "Evidence":
        return replace(self, given=(*self.given, *findings))

    def ranges(self) -> Mapping[str, Range]:
        merged: dict[str, Range] = {}
        for finding in self.given:
            if isinstance(finding, InRange):
                merged[finding.name] = merged.get(finding.name, Range()) & finding.range
        return merged

    def large_events(self) -> tuple[LargeEvent, ...]:
        return tuple(dict.fromkeys(finding for finding in self.given if isinstance(finding, LargeEvent)))

    def __str__(self) -> str:
        parts = [("imposing", self.interventions), ("given", self.given)]
        return "; ".join(f"{verb} {', '.join(_in_words(items))}" for verb, items in parts if items)


def _in_words(items: Sequence[Finding | Imposed | Change]) -> list[str]:
    """The same finding in a run of years is said once."""
    runs: list[tuple[str, str, list[int]]] = []
    for item in items:
        name, year = split_year(item.name)
        words = item.words.replace(item.name, name)
        if run := next((years for _, said, years in runs if said == words and years[-1:] == [(year or 0) - 1]), None):
            run.append(year or 0)
        else:
            runs.append((item.words, words, [year] if year else []))
    return [f"{words} in years {years[0]} to {years[-1]}" if years[1:] else alone for alone, words, years in runs]
