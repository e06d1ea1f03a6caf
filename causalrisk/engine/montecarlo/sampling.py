"""Drawing a batch of years: the causes, then the losses with their copulas, then insurance and the totals.

A copula joins its parts given their causes. Where a part has a table of its distribution, its score picks the amount.
Otherwise the part is drawn by itself, and its amounts are reordered among the years with the same causes, by the
ranks of their scores (as in the method of Iman and Conover). Either way each loss keeps its distribution.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray, distinct_rows
from causalrisk.distributions import Range
from causalrisk.distributions.amounts import Fixed
from causalrisk.distributions.copulas import NORMAL, Scale
from causalrisk.distributions.insured import bands
from causalrisk.engine.montecarlo.annual_losses import (
    AnnualTable,
    counting_by,
    draw_whole,
    kinds_of,
    single_event_table,
)
from causalrisk.engine.montecarlo.events import SampledLoss, draw_events
from causalrisk.engine.montecarlo.given_evidence import draw_given_evidence, tables_given_evidence
from causalrisk.engine.montecarlo.recorder import Recorder
from causalrisk.engine.montecarlo.years import Years, draw_driver, draw_quantity
from causalrisk.errors import InputError
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, View
from causalrisk.model.formula import Formula
from causalrisk.model.large_events import kept_of, largest_imposed, losses_with
from causalrisk.model.model import in_causal_order, losses_in
from causalrisk.model.nodes import Policy, Total
from causalrisk.model.recording import Recording
from causalrisk.parallel import one_thread

_MOST_KINDS = 256
"""Combinations of causes. With more, a batch has too few years of each to reorder."""
_PILOT_YEARS = 200
"""Enough to tell the mean number of events to within a small factor."""


@dataclass(frozen=True)
class Recipe:
    """All that decides the years, and that a worker needs to draw them."""

    model: Model
    evidence: Evidence
    seed: int
    whole: frozenset[str] = frozenset()
    """The losses to draw from a table of their annual amounts, where they have one."""
    annual_table: AnnualTable = single_event_table
    with_largest: tuple[str, ...] = ()
    """The losses whose largest event of each year is wanted."""
    recording: Recording | None = None
    """If given, what a register would show is kept too. Only a loss of one amount may then be drawn `whole`."""


def draw_years(recipe: Recipe, batch: int, size: int, with_losses: bool = True) -> Years:
    """Each node has random numbers of its own, so that two scenarios differ by their evidence and not by luck."""
    model, evidence, ranges = recipe.model, recipe.evidence, recipe.evidence.ranges()
    years = Years(model, np.random.default_rng(), np.ones(size))
    numbers = {name: number for number, name in enumerate(in_causal_order(model))}
    tables = tables_given_evidence(model, evidence)

    def turn_to(names: Mapping[str, object] | Sequence[str]) -> Iterator[str]:
        for name in filter(names.__contains__, numbers):
            years.rng = np.random.default_rng([recipe.seed, batch, numbers[name]])
            yield name

    for name in turn_to({**model.drivers, **model.quantities}):
        if name in tables:
            years.values[name] = draw_given_evidence(name, tables, years)
        elif name in model.drivers:
            years.values[name] = draw_driver(model.drivers[name], evidence, years)
        else:
            years.values[name] = draw_quantity(model.quantities[name], ranges.get(name, Range()), years)
    if with_losses:
        for name in turn_to(model.shocks):
            years.values[name] = draw_events(model.shocks[name].process, years, None).gross
        joins = [_Join.of(model.totals[name], years) for name in turn_to(model.totals) if model.totals[name].copula]
        _add_losses(recipe, years, joins, turn_to(model.losses))
    for name, span in ranges.items():
        years.weights *= span.holds(years.values[name])
    return years


@dataclass(frozen=True)
class _Join:
    total: Total
    scale: Scale
    scores: dict[str, FloatArray]
    """Of the parts that are yet to be joined."""

    @classmethod
    def of(cls, total: Total, years: Years) -> "_Join":
        assert total.copula
        with one_thread():
            scores = total.copula.scores(years.rng, len(total.parents), len(years.weights))
        return cls(total, total.copula.scale, dict(zip(total.parents, scores, strict=True)))


def covers_of(model: Model) -> list[Policy]:
    """A loss's own insurance is a policy on it alone."""
    own = (Policy(name, (name,), loss.insurance, 0.0) for name, loss in model.losses.items() if loss.insurance)
    return [*model.policies.values(), *own]


def _add_losses(recipe: Recipe, years: Years, joins: Sequence[_Join], names: Iterator[str]) -> None:
    model, view, policies = recipe.model, recipe.evidence.view, covers_of(recipe.model)
    layers = {name: policy.terms for policy in policies for name in policy.covers}
    join_of, drawn = {part: join for join in joins for part in join.scores}, {}
    large = {event: losses_with(model, event) for event in recipe.evidence.large_events()}
    for name in names:
        loss, join, layer = model.losses[name], join_of.get(name), layers.get(name)
        found, largest = None, {event.factor for event, losses in large.items() if name in losses}
        largest |= {None} if name in recipe.with_largest else set()
        whole = name in recipe.whole and not largest
        recorder = Recorder(recipe.recording, model, name, years.rng, len(years.weights)) if recipe.recording else None
        counting = None
        if join and join.total.on_counts:
            counting = counting_by(join.scores.pop(name), join.scale, loss)
        elif join and whole:
            if found := draw_whole(loss, years, layer, join.scores[name], join.scale, recipe.annual_table):
                del join.scores[name]
        elif whole:
            scores = years.rng.standard_normal(len(years.weights), np.float32)
            found = draw_whole(loss, years, layer, scores, NORMAL, recipe.annual_table)
        drawn[name] = found or draw_events(loss, years, layer, counting, largest, recorder)
        if recorder:
            if found:
                recorder.add(np.arange(len(years.weights)), found.gross)
            drawn[name].recorded = recorder.rows
    for join in sorted(joins, key=lambda join: len(losses_in(model, join.total.name))):
        for part, scores in join.scores.items():
            _reorder_by_rank(part, scores, drawn, years)
    years.largest = {name: drawn[name].largest[None] for name in recipe.with_largest}
    years.recorded = {name: one.recorded for name, one in drawn.items() if one.recorded is not None}
    for event, losses in large.items():
        sizes = (drawn[name].largest[event.factor] for name in losses)
        kept = sizes if event.factor else (kept_of(model, *pair) for pair in zip(losses, sizes, strict=True))
        imposed = -np.inf if event.factor else max(largest_imposed(model, name) for name in losses)
        years.weights *= Range(low=event.amount).holds(np.max(list(kept), axis=0, initial=imposed))
    for name, one in drawn.items():
        for size in model.losses[name].certain_events:
            claim = layers[name].claims(np.array([size])) if name in layers else 0
            one.gross, one.claimed, one.events = one.gross + size, one.claimed + claim, one.events + 1
        years.values[name], years.events[name] = one.gross * 0 if view == "recovery" else one.gross, one.events
        years.gross[name] = one.gross
        years.unbounded |= {name} if one.unbounded and view != "recovery" else set()
    for policy in policies if view != "gross" else ():
        _recover(policy, drawn, view, years)
    for name in filter(model.totals.__contains__, in_causal_order(model)):
        parts = model.totals[name].parents
        years.values[name] = np.zeros(len(years.weights))
        for part in parts:
            years.values[name] += years.values[part]
        years.unbounded |= {name} if years.unbounded.intersection(parts) else set()


def _reorder_by_rank(part: str, scores: FloatArray, drawn: Mapping[str, SampledLoss], years: Years) -> None:
    """Among years with the same causes, give the largest amounts of a part to those with the highest scores."""
    losses = [years.model.losses[name] for name in losses_in(years.model, part)]
    causes = [
        column for kinds in (kinds_of(loss, years) for loss in losses) for column in (kinds.which, kinds.severity)
    ]
    causes += [years.values[shock] for loss in losses for shock, _ in loss.shocks]
    rows, kind = distinct_rows(np.column_stack([causes[0], *(column for column in causes[1:] if np.ptp(column))]))
    if len(rows) > _MOST_KINDS:
        raise InputError(
            f"a copula cannot join '{part}', which has more than {_MOST_KINDS} kinds of year. Put the copula on the "
            "losses themselves, with fewer causes or `on: counts`."
        )
    by_amount, by_score = (
        np.lexsort((values, kind)) for values in (np.sum([drawn[loss.name].gross for loss in losses], axis=0), scores)
    )
    order = np.empty(len(kind), dtype=np.intp)
    order[by_score] = by_amount
    for one in (drawn[loss.name] for loss in losses):
        one.gross, one.claimed, one.events = one.gross[order], one.claimed[..., order], one.events[order]
        one.largest = {key: most[order] for key, most in one.largest.items()}
        one.recorded = None if one.recorded is None else one.recorded[:, order]


def _recover(policy: Policy, drawn: Mapping[str, SampledLoss], view: View, years: Years) -> None:
    claimed, covers = np.sum([drawn[name].claimed for name in policy.covers], axis=0), policy.terms.covers
    recovery = (1 - policy.haircut) * np.stack(
        [cover.share * cover.annual.paid(row) for cover, row in zip(covers, claimed, strict=True)]
    )
    *_, share_of_largest = bands([(cover.single_event, cover.share) for cover in covers]).values()
    for name in policy.covers:
        own = (recovery * (drawn[name].claimed / np.where(claimed > 0, claimed, 1))).sum(axis=0)
        years.values[name] = own if view == "recovery" else drawn[name].gross - own
        if drawn[name].unbounded and share_of_largest and view == "recovery" and policy.haircut < 1:
            years.unbounded.add(name)
        elif share_of_largest == 1 and not policy.haircut:
            years.unbounded.discard(name)


def events_a_year(model: Model) -> dict[str, float]:
    """For each loss, a rough count of the events that a year needs drawn, from a pilot run of their causes."""
    years = draw_years(Recipe(model, Evidence(), 0), 0, _PILOT_YEARS, with_losses=False)
    return {
        name: sum(
            float(np.mean(years.settled(events.count, matched).expected())) * len(matched) / _PILOT_YEARS
            for events, matched in years.first_matches(loss.cases)
            if not isinstance(events.severity, Fixed | Formula)
        )
        for name, loss in model.losses.items()
    }
