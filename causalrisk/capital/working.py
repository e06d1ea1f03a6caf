"""What an approach takes and gives. Its parameters are the file's keys, and their types say how to read them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from causalrisk.distributions.base import CHANCE, NOT_NEGATIVE, POSITIVE, REAL, Rule
from causalrisk.model.parsing.entries import Entry, each
from causalrisk.results.tables import Kind


@dataclass(frozen=True)
class Step:
    step: str
    value: float
    kind: Kind = "number"


@dataclass(frozen=True)
class Working:
    steps: Sequence[Step]
    capital: float
    doubts: Sequence[str] = ()
    basis: str = ""
    """A sentence on the data that was used."""


def number(rule: Rule) -> Callable[[Entry], float]:
    return lambda entry: entry.number(rule)


@dataclass(frozen=True)
class Periods:
    """Reads a figure for each period. Those of one record are paired period by period."""

    rule: Rule
    count: int | None = 3

    def __call__(self, entry: Entry) -> list[float]:
        if self.count and len(entry.items()) != self.count:
            entry.fail(
                f"has {len(entry.value)} figures for '{entry.name}'. Give {self.count}, one a year, without commas."
            )
        return each(number(self.rule), entry.items())


def by_name(read: Callable[[Entry], Any]) -> Callable[[Entry], dict[str, Any]]:
    def read_all(entry: Entry) -> dict[str, Any]:
        if not (items := entry.mapping()):
            entry.fail(f"has nothing under '{entry.name}'. Fill it in.")
        return dict(zip(items, each(read, items.values()), strict=True))

    return read_all


Size = Annotated[float, number(NOT_NEGATIVE)]
Positive = Annotated[float, number(POSITIVE)]
Signed = Annotated[float, number(REAL)]
Share = Annotated[float, number(CHANCE)]
Level = Annotated[float, number(Rule("from 0.5 to 0.999999, such as 99.9%", lambda q: 0.5 <= q <= 0.999999))]
Switch = Annotated[bool, Entry.flag]
ThreeSizes = Annotated[Sequence[float], Periods(NOT_NEGATIVE)]
ThreeYears = Annotated[Sequence[float], Periods(REAL)]
Series = Annotated[Sequence[float], Periods(REAL, None)]
