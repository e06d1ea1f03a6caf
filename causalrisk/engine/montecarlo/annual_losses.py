"""Drawing a year's loss whole, from the exact engine's distribution of it, instead of event by event."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from causalrisk.arrays import distinct_rows
from causalrisk.distributions import ONCE, Amount, Array, Count
from causalrisk.distributions.copulas import Scale
from causalrisk.distributions.insured import Layer
from causalrisk.engine.compound.distribution import CompoundDistribution, LossFactor
from causalrisk.engine.compound.fft import GridInversion
from causalrisk.engine.compound.tabulate import annual_amount, tabulate
from causalrisk.engine.factors.losses import MOST_TABULATED
from causalrisk.engine.montecarlo.events import Counting, SampledLoss
from causalrisk.engine.montecarlo.quantile_tables import Lookup, at_tail
from causalrisk.engine.montecarlo.years import Years
from causalrisk.engine.settings import DEFAULT, NeedsSimulation
from causalrisk.model.nodes import Events, Loss, mentioned
from causalrisk.model.uncertain import names_in

_ROUGHEST = 3e-3


@dataclass(frozen=True)
class Kinds:
    """The kinds of year that a loss has, by its cases and effects."""

    rows: Array
    """The position of the case and the multiplier of the frequency, for each kind."""
    which: Array
    severity: Array
    """The kind of each year, and the multiplier of its severity."""


def kinds_of(loss: Loss, years: Years) -> Kinds:
    few, like = years.distinct(mentioned([*loss.cases, *loss.effects]))
    frequency, severity = few.multipliers(loss)
    cases = np.zeros(len(frequency))
    for index in reversed(range(len(loss.cases))):
        cases[few.meet(loss.cases[index].when)] = index
    rows, which = distinct_rows(np.column_stack([cases, frequency]))
    return Kinds(rows, which[like], severity[like])


def draw_whole(loss: Loss, years: Years, each_event: Layer | None, scores: Array, scale: Scale) -> SampledLoss | None:
    """The loss at the ranks that the scores give. None where the engine has no table for it."""
    stated = [case.then for case in loss.cases]
    if all(events.count is ONCE for events in stated) and any(names_in(events.severity) for events in stated):
        return _amounts(loss, years, each_event, scale.tail(scores.astype(float)))
    if loss.shocks or any(names_in(events.count, events.severity) for events in stated):
        return None
    if len((kinds := kinds_of(loss, years)).rows) > MOST_TABULATED:
        return None
    compounds = [_compounds(loss.draws or (stated[int(case)],), factor) for case, factor in kinds.rows.tolist()]
    if each_event and not all(_claim_follows(compound, each_event) for group in compounds for compound in group):
        return None
    if None in (tables := list(map(_annual, compounds))):
        return None
    lookup = Lookup.of([table for table in tables if table], scale)
    gross = lookup(scores, kinds.which if len(compounds) > 1 else None) * kinds.severity
    events = np.array(
        [np.mean([compound.count.expected() for compound in group]) for group in compounds], dtype=np.float32
    )
    endless = np.array([any(math.isinf(compound.expected()) for compound in group) for group in compounds])
    unbounded = bool(endless.any() and (endless[kinds.which] * kinds.severity * years.weights).any())
    return SampledLoss(gross, each_event.paid(gross) if each_event else gross, events[kinds.which], unbounded)


def _compounds(versions: tuple[Events, ...], factor: float) -> tuple[CompoundDistribution, ...]:
    return tuple(
        CompoundDistribution(events.count.times(factor), events.severity)
        for events in versions
        if isinstance(events.count, Count) and isinstance(events.severity, Amount)
    )


def _claim_follows(compound: CompoundDistribution, each_event: Layer) -> bool:
    """Whether the year's loss tells what passes the terms on each event."""
    return compound.count.most() <= 1 or (each_event == Layer() and bool(compound.severity.survival(-1e-300) >= 1))


@lru_cache(maxsize=2048)
def _annual(compounds: tuple[CompoundDistribution, ...]) -> Amount | None:
    """A year's loss under one of several equally likely laws."""
    weights = np.full(len(compounds), 1 / len(compounds))
    try:
        if len(compounds) == 1:
            table, error = annual_amount(compounds[0], DEFAULT)
        else:
            factor = LossFactor(np.arange(len(compounds)), compounds)
            table, error = tabulate(
                GridInversion((factor,), [weights], lambda rows: weights @ rows[0], len(compounds), DEFAULT)
            )
    except NeedsSimulation:
        return None
    return table if error <= _ROUGHEST else None


def _amounts(loss: Loss, years: Years, each_event: Layer | None, tails: Array) -> SampledLoss:
    """An amount whose distribution rests on quantities."""
    gross, unbounded = years.multipliers(loss)[1], False
    for events, matched in years.first_matches(loss.cases):
        gross[matched] *= at_tail(years.settled(events.severity, matched), tails[matched])
        unbounded |= years.has_infinite_mean(events.severity, matched)
    return SampledLoss(gross, each_event.paid(gross) if each_event else gross, gross != 0, unbounded)


def counting_by(scores: Array, scale: Scale, loss: Loss) -> Counting:
    """Numbers of events at the ranks that the scores give."""
    varies = bool(loss.draws) or any(names_in(case.then.count) for case in loss.cases)

    def counting(count: Count, factors: Array, years: Array) -> Array:
        distinct, which = np.unique(factors, return_inverse=True)
        if varies or len(distinct) > MOST_TABULATED:
            return at_tail(count.times(factors), scale.tail(scores[years].astype(float))).astype(np.int64)
        lookup = Lookup.of([count.times(factor) for factor in distinct.tolist()], scale)
        return lookup(scores[years], which).astype(np.int64)

    return counting
