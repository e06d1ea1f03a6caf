"""Drawing a loss event by event. This uses none of the exact engine's tables or grids."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from causalrisk.arrays import FloatArray, IntArray
from causalrisk.distributions import Amount, Count
from causalrisk.distributions.amounts import Fixed
from causalrisk.engine.montecarlo.recorder import Recorder
from causalrisk.engine.montecarlo.years import Years
from causalrisk.model.formula import Formula
from causalrisk.model.nodes import Events, Insurance, Loss
from causalrisk.model.per_event import PerEvent
from causalrisk.model.uncertain import Uncertain

_EVENTS_AT_ONCE = 1_000_000
"""A slab of sizes then takes 8 MB, however many events a year has."""

Counting = Callable[[Count, FloatArray, IntArray], IntArray]
"""From a count, its multiplier in some years, and those years, to their numbers of events."""


@dataclass
class SampledLoss:
    """A loss in each year, before insurance."""

    gross: FloatArray
    claimed: FloatArray
    """What passes the terms on each event: a row for each cover."""
    events: FloatArray
    unbounded: bool
    """Whether some year comes from a distribution with an infinite mean."""
    largest: dict[str | None, FloatArray] = field(default_factory=dict)
    """Where they were asked for, the year's largest event (under None) and its largest value of some factors."""
    recorded: FloatArray | None = None
    """Where they were asked for, the rows of a `Recorder`."""


def draw_events(
    loss: Loss,
    years: Years,
    terms: Insurance | None,
    counting: Counting | None = None,
    largest: Collection[str | None] = (),
    recorder: Recorder | None = None,
) -> SampledLoss:
    frequency, severity = years.multipliers(loss)
    size, covers = len(frequency), len(terms.covers) if terms else 0
    drawn = SampledLoss(np.zeros(size), np.zeros((covers, size)), np.zeros(size, dtype=np.float32), False)
    drawn.largest = {key: np.full(size, -np.inf) for key in largest}
    for events, matched in _versions(loss, years):
        count = years.settled(events.count, matched)
        scaled = count.times(frequency[matched])
        counts = counting(count, frequency[matched], matched) if counting else scaled.sample(years.rng, len(matched))
        for shock, chance in loss.shocks:
            counts = counts + years.rng.binomial(years.values[shock][matched].astype(np.int64), chance)
        if isinstance(events.severity, Fixed | Formula):
            each = years.settled(events.severity, matched).value * severity[matched]
            drawn.gross[matched], drawn.claimed[:, matched] = (
                counts * each,
                counts * terms.claims(each) if terms else 0,
            )
            if None in largest:
                drawn.largest[None][matched] = np.where(counts > 0, each, -np.inf)
            if recorder:
                recorder.add(matched, each, counts)
        else:
            for owners, numbers in _slabs(counts):
                at, starts = matched[owners], np.cumsum(numbers) - numbers
                per_event = np.repeat(at, numbers) if terms or isinstance(events.severity, Uncertain) else at
                factors = _draw(years.settled(events.severity, per_event), years, int(numbers.sum()))
                sizes = factors[None]
                drawn.gross[at] += np.add.reduceat(sizes, starts) * severity[at]
                for factor, most in drawn.largest.items():
                    in_slab = np.maximum.reduceat(factors[factor], starts) * (1 if factor else severity[at])
                    most[at] = np.maximum(most[at], in_slab)
                if recorder:
                    recorder.add(np.repeat(at, numbers), sizes * np.repeat(severity[at], numbers))
                if terms:
                    drawn.claimed[:, at] += np.add.reduceat(terms.claims(sizes * severity[per_event]), starts, axis=1)
        drawn.events[matched] = counts * (drawn.gross[matched] != 0)
        possible = matched[(scaled.expected() + bool(loss.shocks)) * severity[matched] > 0]
        drawn.unbounded |= years.has_infinite_mean(events.severity, possible)
    if loss.draws:  # the last may be too rare ever to be drawn, and stand for an infinite mean
        drawn.unbounded |= years.has_infinite_mean(loss.draws[-1].severity, np.flatnonzero(drawn.gross))
    return drawn


def _draw(severity: Amount, years: Years, count: int) -> dict[str | None, FloatArray]:
    """The events' sizes under None, and their factors by name."""
    if isinstance(severity, PerEvent):
        return severity.draw(years.rng, count)
    return {None: severity.sample(years.rng, count)}


def _versions(loss: Loss, years: Years) -> Iterator[tuple[Events, IntArray]]:
    if not loss.draws:
        return years.first_matches(loss.cases)
    drawn: IntArray = years.rng.choice(len(loss.draws), len(years.weights), p=loss.draw_chances)
    if loss.drawn_with:
        drawn = years.draws.setdefault(loss.drawn_with, drawn)
    groups = np.split(np.argsort(drawn, kind="stable"), np.cumsum(np.bincount(drawn, minlength=len(loss.draws)))[:-1])
    return ((events, matched) for events, matched in zip(loss.draws, groups, strict=True) if len(matched))


def _slabs(counts: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
    """The events of all years, a slab at a time so that memory is bounded: which years, and how many of each."""
    ends = np.cumsum(counts)
    for start in range(0, int(ends[-1]), _EVENTS_AT_ONCE):
        stop = min(start + _EVENTS_AT_ONCE, int(ends[-1]))
        first, last = np.searchsorted(ends, [start, stop - 1], side="right")
        owners = first + np.flatnonzero(counts[first : last + 1])
        yield owners, np.minimum(ends[owners], stop) - np.maximum(ends[owners] - counts[owners], start)
