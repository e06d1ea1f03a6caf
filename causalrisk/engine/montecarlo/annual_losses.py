"""Drawing a year's loss whole, by one quantile of its distribution, instead of event by event."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray, IntArray, distinct_rows
from causalrisk.distributions import ONCE, Amount, Count
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.copulas import Scale
from causalrisk.distributions.derived import Mixture
from causalrisk.engine.montecarlo.events import Counting, SampledLoss
from causalrisk.engine.montecarlo.quantile_tables import Lookup, at_tail
from causalrisk.engine.montecarlo.years import Years
from causalrisk.model.nodes import Events, Insurance, Loss, mentioned
from causalrisk.model.per_event import PerEvent
from causalrisk.model.uncertain import names_in

_MOST_TABLES = 100
"""For one loss. With more, building the tables costs more than drawing the events."""

Versions = tuple[tuple[Count, Amount, float], ...]
"""Pairs of a count and a severity, each with its chance."""
AnnualTable = Callable[[Versions], Amount | None]
"""The distribution of a year's loss, or None if it cannot be had."""


def single_event_table(versions: Versions) -> Amount | None:
    """A year of at most one event needs no summing: it is the severity, or nothing."""
    (count, severity, _), *others = versions
    if isinstance(severity, PerEvent):  # its quantiles are computed, and the simulator must not lean on them
        return None
    if others or count.most() > 1 or (chance := float(count.expected())) > 1:
        return None
    return severity if chance == 1 else Mixture((Fixed(0.0), severity), (1 - chance, chance))


@dataclass(frozen=True)
class Kinds:
    """The kinds of year that a loss has, by its cases and effects."""

    rows: FloatArray
    """The position of the case and the multiplier of the frequency, for each kind."""
    which: IntArray
    severity: FloatArray
    """The kind of each year, and the multiplier of its severity."""


def kinds_of(loss: Loss, years: Years) -> Kinds:
    few, like = years.distinct(mentioned([*loss.cases, *loss.effects]))
    frequency, severity = few.multipliers(loss)
    cases = np.zeros(len(frequency))
    for index in reversed(range(len(loss.cases))):
        cases[few.meet(loss.cases[index].when)] = index
    rows, which = distinct_rows(np.column_stack([cases, frequency]))
    return Kinds(rows, which[like], severity[like])


def draw_whole(
    loss: Loss, years: Years, terms: Insurance | None, scores: FloatArray, scale: Scale, annual_table: AnnualTable
) -> SampledLoss | None:
    """The loss at the ranks that the scores give. None where there is no table for it."""
    stated = [case.then for case in loss.cases]
    if all(events.count is ONCE for events in stated) and any(names_in(events.severity) for events in stated):
        return _amounts(loss, years, terms, scale.tail(scores.astype(float)))
    if loss.shocks or any(names_in(events.count, events.severity) for events in stated):
        return None
    if len((kinds := kinds_of(loss, years)).rows) > _MOST_TABLES:
        return None
    groups = [_versions(loss, stated[int(case)], factor) for case, factor in kinds.rows.tolist()]
    if terms and not all(_claim_follows(n, size, terms) for group in groups for n, size, _ in group):
        return None
    if None in (tables := list(map(annual_table, groups))):
        return None
    lookup = Lookup.of([table for table in tables if table], scale)
    gross = lookup(scores, kinds.which if len(groups) > 1 else None) * kinds.severity
    events = np.array([sum(p * count.expected() for count, _, p in group) for group in groups], dtype=np.float32)
    endless = np.array([any(n.expected() and math.isinf(size.expected()) for n, size, _ in group) for group in groups])
    unbounded = bool(endless.any() and (endless[kinds.which] * kinds.severity * years.weights).any())
    return SampledLoss(gross, terms.claims(gross) if terms else gross, events[kinds.which], unbounded)


def _versions(loss: Loss, stated: Events, factor: float) -> Versions:
    return tuple(
        (events.count.times(factor), events.severity, chance)
        for events, chance in zip(loss.draws or [stated], loss.draw_chances or [1.0], strict=True)
        if isinstance(events.count, Count) and isinstance(events.severity, Amount)
    )


def _claim_follows(count: Count, severity: Amount, terms: Insurance) -> bool:
    """Whether the year's loss tells what passes the terms on each event."""
    return count.most() <= 1 or (not terms.has_event_terms and bool(severity.survival(-1e-300) >= 1))


def _amounts(loss: Loss, years: Years, terms: Insurance | None, tails: FloatArray) -> SampledLoss:
    """An amount whose distribution rests on quantities."""
    gross, unbounded = years.multipliers(loss)[1], False
    for events, matched in years.first_matches(loss.cases):
        gross[matched] *= at_tail(years.settled(events.severity, matched), tails[matched])
        unbounded |= years.has_infinite_mean(events.severity, matched)
    return SampledLoss(gross, terms.claims(gross) if terms else gross, (gross != 0).astype(np.float32), unbounded)


def counting_by(scores: FloatArray, scale: Scale, loss: Loss) -> Counting:
    """Numbers of events at the ranks that the scores give."""
    varies = bool(loss.draws) or any(names_in(case.then.count) for case in loss.cases)

    def counting(count: Count, factors: FloatArray, years: IntArray) -> IntArray:
        distinct, which = np.unique(factors, return_inverse=True)
        if varies or len(distinct) > _MOST_TABLES:
            return at_tail(count.times(factors), scale.tail(scores[years].astype(float))).astype(np.int64)
        lookup = Lookup.of([count.times(factor) for factor in distinct.tolist()], scale)
        return lookup(scores[years], which).astype(np.int64)

    return counting
