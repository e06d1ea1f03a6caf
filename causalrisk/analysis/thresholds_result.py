"""Each indicator's amber and red readings, and how they are shown."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

from causalrisk.errors import listing
from causalrisk.model import Model
from causalrisk.model.bands import Bands
from causalrisk.model.nodes import Driver
from causalrisk.results import Column, Section, Table

Colour = Literal["green", "amber", "red"]
COLOURS: tuple[Colour, ...] = ("green", "amber", "red")

_MOST_SENTENCES = 5
"""Indicators that each get a sentence. More are easier to read in the table alone."""
_CHECKS = {
    "all": "Every combination of green readings was checked.",
    "grid": "Combinations of green readings were checked on a grid that takes in every corner.",
    "search": "There are too many combinations of green readings to check each: a search found none that fails.",
}


@dataclass(frozen=True)
class Side:
    worse: Literal["above", "below"]
    """For a driver without bands, `above` is towards its last state."""
    amber: float | str | None
    red: float | str | None
    """A quantity's last value short of that colour, a cut, or the first state of it. None if no reading gets there."""


@dataclass(frozen=True)
class Threshold(Side):
    other_side: Side | None
    """Where readings are a danger in both directions."""
    always: Colour | None
    """The colour of even the best reading, where that is not green."""
    red_set_by: str | None
    flat: bool
    """Whether its readings, taken alone, leave the appetite as it is."""
    states: Mapping[str, Colour]
    spread: float
    """About a quantity's standard deviation, which sets the digits worth showing."""

    def rounded(self, colour: Colour) -> list[tuple[str, float]]:
        """The sides on which a quantity turns to a colour, each moved towards safety by under a tenth of `spread`."""
        found = []
        for side in filter(None, (self, self.other_side)):
            if (value := getattr(side, colour)) is not None:
                step = 10.0 ** math.floor(math.log10((self.spread or abs(value) or 1) / 10))
                steps = (math.floor if side.worse == "above" else math.ceil)(round(value / step, 6))
                found.append((str(side.worse), float(f"{steps * step:.12g}")))
        return found

    def colour(self, reading: str | float) -> Colour:
        """Of a driver's state, or of a quantity's value. It goes by the rounded figures, as a policy would."""
        if isinstance(reading, str):
            return self.states[reading]
        for colour in COLOURS[:0:-1]:
            if any(reading > end if worse == "above" else reading < end for worse, end in self.rounded(colour)):
                return colour
        return self.always or "green"


@dataclass(frozen=True)
class Thresholds:
    model: Model
    indicators: Mapping[str, Threshold]
    amber_at: float
    promised: bool
    """Whether any readings are green."""
    worst_green: float
    """The largest share of a statement's allowance that green readings use; without any, that of the best readings."""
    check: str
    simulated: bool
    without_margin: "Thresholds | None" = None
    """Where no readings stay within `amber_at`, but some stay within the appetite: the thresholds for those."""

    @property
    def usable(self) -> "Thresholds":
        return self.without_margin or self

    def facts(self) -> dict[str, Any]:
        def of(name: str, found: Threshold) -> dict[str, Any]:
            bands = self.model.drivers[name].bands if found.states else None
            more = {"unit": bands and bands.unit, "other_side": found.other_side and asdict(found.other_side)}
            more |= {key: getattr(found, key) for key in ("always", "red_set_by", "states")}
            return {key: getattr(found, key) for key in ("worse", "amber", "red")} | {
                k: v for k, v in more.items() if v
            }

        return {
            "thresholds": {name: of(name, found) for name, found in self.indicators.items()},
            "green": {key: getattr(self, key) for key in ("promised", "amber_at", "worst_green", "check")}
            | ({"without_margin": self.without_margin.facts()["thresholds"]} if self.without_margin else {}),
        }

    def readings(self, name: str) -> dict[Colour, str]:
        """The readings of each colour that has some, in words."""
        found = self.indicators[name]
        if found.states:
            words = {colour: _state_words(self.model.drivers[name], found, colour) for colour in COLOURS}
        else:
            words = _value_words(found)
        return {colour: text for colour, text in words.items() if text}

    def _sentence(self, name: str) -> str:
        readings, found = self.readings(name), self.indicators[name]
        label = (self.model.drivers.get(name) or self.model.quantities[name]).label or name
        subject = repr(label) if label[:1].islower() else label
        if list(readings) == ["green"]:
            return f"{subject} needs no threshold{', as it bears on no statement' * found.flat}."
        banded = bool(found.states and self.model.drivers[name].bands)
        if banded and len(readings) == len(COLOURS) and not found.other_side and found.amber != found.red:
            # "Amber below 95% and red below 80%" is plainer than amber's own band.
            readings["amber"] = _state_words(self.model.drivers[name], found, "amber", "red")
        link = "when " if found.states and not banded else "at "
        parts = [
            f"{colour} {link * (not words.startswith(('above ', 'below ')) or link == 'when ')}{words}"
            for colour, words in readings.items()
            if colour != "green"
        ]
        return f"{subject} is {' and '.join(parts)}."

    def promise(self) -> str:
        most, holds = f"{100 * self.amber_at:.6g}%", "While every indicator is green, the appetite holds"
        if self.promised:
            return f"{holds}, with at most {most} of it used."
        if self.without_margin:
            return (
                f"{holds}, but with no margin: even the best readings use {self.worst_green:.0%} of it, where amber "
                f"should start at {most}."
            )
        return (
            "No readings are green: even at their best, the indicators do not assure the appetite. Lower the risk, or "
            "watch indicators that bear more on it."
        )

    def table(self) -> Table:
        nodes = {**self.model.drivers, **self.model.quantities}
        owned = any(nodes[name].owner for name in self.indicators)
        rows = [
            [name, *map(self.readings(name).get, COLOURS), *[nodes[name].owner or None] * owned]
            for name in self.indicators
        ]
        return Table("Indicator thresholds", list(map(Column, ("indicator", *COLOURS, *["owner"] * owned))), rows)

    def _note(self) -> str:
        meanings = [
            f"For {name}, {state} means {words.rstrip('.')}."
            for name, found in self.indicators.items()
            if found.states and not self.model.drivers[name].bands
            for state, words in self.model.drivers[name].meanings.items()
        ]
        never = [name for name in self.indicators if "red" not in self.readings(name)]
        parts = [
            "Red: this reading breaches the appetite by itself, if nothing else is known.",
            f"No reading of {listing(never, 'or', most=_MOST_SENTENCES)} does." if never else "",
            "Amber: the appetite is not assured, and the readings must be assessed together.",
            "The promise needs a reading of every indicator." * (self.promised and len(self.indicators) > 1),
            _CHECKS[self.check] * self.promised,
            "Figures are rounded towards safety." * any(not found.states for found in self.indicators.values()),
            "The checks were simulated, so a reading near a threshold may be on either side." * self.simulated,
        ]
        return " ".join(filter(None, [*parts, *meanings]))

    def sections(self) -> list[Section]:
        shown = self.usable
        few = shown.promised and len(self.indicators) <= _MOST_SENTENCES
        each = map(shown._sentence, self.indicators) if few else ()
        return [" ".join([self.promise(), *each]), shown.table(), shown._note()]


def _value_words(found: Threshold) -> dict[Colour, str]:
    if found.always == "red":
        return {"red": "any"}
    red, amber = found.rounded("red"), found.rounded("amber")
    ends = [f"{end:,.12g}" for _, end in sorted(amber, key=lambda side: side[1])]
    if len(amber) == 1:
        green = f"{ends[0]} or {'less' if amber[0][0] == 'above' else 'more'}"
    else:
        green = " to ".join(ends) or "any"

    def beyond(sides: list[tuple[str, float]]) -> str:
        return " or ".join(f"{worse} {end:,.12g}" for worse, end in sides)

    if found.always:
        return {"amber": "any other reading" if red else "any", "red": beyond(red)}
    return {"green": green, "amber": beyond([side for side in amber if side not in red]), "red": beyond(red)}


def _state_words(driver: Driver, found: Threshold, *colours: Colour) -> str:
    chosen = [state for state in driver.states if found.states[state] in colours]
    if len(chosen) == len(driver.states):
        return "any"
    if not driver.bands:
        return " or ".join(chosen)
    runs = itertools.groupby(range(len(driver.states)), lambda at: driver.states[at] in chosen)
    return " or ".join(_band_words(driver.bands, list(run)) for is_chosen, run in runs if is_chosen)


def _band_words(bands: Bands, run: list[int]) -> str:
    """The values of some neighbouring states."""
    if run[0] == 0:
        return bands.side(run[-1], after=False)
    if run[-1] == len(bands.cuts):
        return bands.side(run[0] - 1, after=True)
    start, stop = bands.cuts[run[0] - 1], bands.cuts[run[-1]]
    first = bands.shown(start) if bands.unit == "%" else f"{start:,.12g}"
    return f"{first} to {'under' if bands.rising else 'over'} {bands.shown(stop)}"
