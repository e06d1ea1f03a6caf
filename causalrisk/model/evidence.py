"""What is known or supposed about a year."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from causalrisk.distributions import Range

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
class Evidence:
    """The interventions apply first, then everything that is given."""

    given: tuple[Finding, ...] = ()
    do: tuple[Imposed, ...] = ()
    view: View = "net"
    """Which side of their insurance the losses are taken on."""

    def __bool__(self) -> bool:
        return bool(self.given or self.do)

    def __add__(self, other: "Evidence") -> "Evidence":
        """Both at once. Where both impose on one driver, `other` wins."""
        return replace(self.also(other.given), do=tuple({item.name: item for item in self.do + other.do}.values()))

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
        parts = [("imposing", [item.words for item in self.do]), ("given", [item.words for item in self.given])]
        return "; ".join(f"{verb} {', '.join(words)}" for verb, words in parts if words)
