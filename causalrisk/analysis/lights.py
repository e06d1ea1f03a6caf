"""The colours of a date's readings, and the readings behind a breach."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from causalrisk.analysis.breach import figure_of, holds
from causalrisk.analysis.thresholds_result import COLOURS, Colour, Thresholds
from causalrisk.engine import Situation
from causalrisk.model import Model
from causalrisk.model.evidence import InRange, Likelihood
from causalrisk.model.model import evidence_of
from causalrisk.model.nodes import Appetite

_NOTICEABLE = 1e-3
"""A reading that raises a figure by a smaller share than this may do so by numerical error alone."""


@dataclass(frozen=True)
class Behind:
    readings: tuple[str, ...]
    how: str
    """`alone`: each breaches by itself. `together`: none can be spared. `worsen`: it is breached without them too."""


def colours_of(thresholds: Thresholds, readings: Mapping[str, Any]) -> dict[str, Colour | None]:
    """Each indicator's colour: the worst that its reading allows, and None where it has no definite reading."""

    def colour(name: str) -> Colour | None:
        threshold = thresholds.indicators[name]
        match evidence_of(thresholds.model, {name: readings[name]}).given if name in readings else ():
            case [InRange(range=span)] if span.low == span.high:
                return threshold.colour(span.low)
            case [Likelihood(weights=weights)] if set(weights) <= {0, 1}:
                possible = (state for state, weight in zip(threshold.states, weights, strict=True) if weight)
                return max(map(threshold.colour, possible), key=COLOURS.index, default=None)
        return None

    return {name: colour(name) for name in thresholds.indicators}


def reading_words(model: Model, name: str, value: Any) -> str:
    """A reading as it was given, with the unit of its bands."""
    bands = model.drivers[name].bands if name in model.drivers else None
    if isinstance(value, float | int) and not (name in model.drivers and str(value) in model.drivers[name].states):
        return bands.shown(value) if bands else f"{value:,.10g}"
    return (
        value if isinstance(value, str) else evidence_of(model, {name: value}).given[0].words.removeprefix(f"{name} = ")
    )


def behind_breach(under: Callable[[Sequence[str]], Situation], names: Sequence[str], statement: Appetite) -> Behind:
    """`under` gives the situation with only some of the readings. They come worst first."""

    def figure(kept: Sequence[str]) -> float:
        return figure_of(under(kept), statement)

    base, alone = figure(()), {name: figure([name]) for name in names}
    kept = sorted(names, key=alone.__getitem__, reverse=True)
    if not holds(statement, base):
        return Behind(tuple(name for name in kept if alone[name] - base > _NOTICEABLE * abs(base)), "worsen")
    if enough := [name for name in kept if not holds(statement, alone[name])]:
        return Behind(tuple(enough), "alone")
    for name in kept[::-1]:
        if not holds(statement, figure(rest := [other for other in kept if other != name])):
            kept = rest
    return Behind(tuple(kept), "together")
