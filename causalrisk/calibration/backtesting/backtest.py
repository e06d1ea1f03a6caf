"""Each recorded year against the model, and the tests of them all."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from causalrisk.analysis.provenance import provenance
from causalrisk.arrays import FloatArray
from causalrisk.calibration.backtesting.doubts import net_doubts, period_doubts, scale_doubts, threshold_doubts
from causalrisk.calibration.backtesting.history import Year, divisor, up_to_today, years_of
from causalrisk.calibration.backtesting.matching import Key, match
from causalrisk.calibration.backtesting.result import BANDS, LEVELS, Backtest, Breaches, Observed, TrackRecord
from causalrisk.calibration.backtesting.significance import at_least, chance_of_passing, spread
from causalrisk.calibration.fitting.fit import recorded
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import timing_doubts, within
from causalrisk.calibration.register.quality import doubtful_rows, faulty_rows
from causalrisk.distributions import Range
from causalrisk.engine import RecordedYears, Settings, infer
from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.model import Model
from causalrisk.model.evidence import Evidence, InRange, LargeEvent
from causalrisk.model.horizon import horizon_of
from causalrisk.model.model import choose_target, losses_in
from causalrisk.model.recording import Recording, Statistic, is_one_amount, statistics_of
from causalrisk.results.result import Simulation

_CHANCE_SLACK = 0.01
"""Relative. More than the error of a computed chance."""

ByShare = Mapping[float, RecordedYears]
"""The model's whole year, and each part of one that was observed."""


def backtest_register(
    model: Model,
    register: Register,
    *,
    threshold: float | None,
    period: str | None,
    divide_by: float | None,
    net: bool,
    target: str | None,
    key: Key,
    headed_net: bool,
    settings: Settings,
) -> Backtest:
    """`threshold` is in the register's own unit. `headed_net` is whether the heading of its amounts says net."""
    if horizon_of(model):
        raise InputError("a backtest takes each year by itself. Give the model without a horizon.")
    if not 0 <= (threshold or 0) < math.inf:
        raise InputError(f"a threshold of {threshold:g} is out of range. Give 0 or more.")
    target, scale = choose_target(model, target), divisor(register, model.unit, divide_by)
    register, span = within(register, period)
    notes = timing_doubts(register, span := up_to_today(span), bool(period))
    notes += net_doubts(model, target, register, net, headed_net)
    least = _one_threshold(register, threshold or 0.0)
    register = recorded(register, least, net, one_threshold=True)
    (years, year_of), matching = years_of(register, span), match(model, register, target, key)
    recording, amounts = Recording(least / scale, net), register.amounts / scale
    _refuse_unknowable(model, target, recording, years)
    situation = infer(model, Evidence(), settings)
    shares = dict.fromkeys(year.share for year in years)
    engines = {share: RecordedYears(situation, replace(recording, share=share), [*matching.rows]) for share in shares}
    records = {
        name: _track_record(model, name, engines, years, [amounts[rows[year_of[rows] == n]] for n in range(len(years))])
        for name, rows in matching.rows.items()
    }
    overall = records[target]
    bands = {share: {q: engine.var(target, q) for q in sorted({*BANDS, *LEVELS})} for share, engine in engines.items()}
    quantiles = {year.name: bands[year.share] for year in years}
    breaches = {level: _var_breaches(target, overall, engines, years, quantiles, level) for level in LEVELS}
    appetite = dict(_appetite_breaches(model, records, engines, years))
    notes += scale_doubts(overall, quantiles)
    notes += [] if period else period_doubts(engines[max(shares)], target, span)
    notes += threshold_doubts(situation, target, recording, amounts[matching.rows[target]], span.years, scale)
    how, drawn = provenance(situation), max(engine.simulated_years for engine in engines.values())
    return Backtest(
        model,
        register,
        span,
        target,
        recording,
        scale,
        {year.name: year.share for year in years},
        records,
        quantiles,
        breaches,
        appetite,
        matching,
        "simulation" if drawn else "exact",
        simulation=Simulation(drawn, settings.seed, None) if drawn else None,
        warnings=(*notes, *doubtful_rows(register), *faulty_rows(register), *how["warnings"]),
    )


def _one_threshold(register: Register, threshold: float) -> float:
    """Only from the highest threshold up is every year complete."""
    column = np.maximum(register.numbers.get("threshold", np.zeros(1)), threshold)
    if column.min() < column.max():
        warn(Notice(f"the thresholds differ, so losses are taken from the highest, {column.max():,.10g}.", "data"))
    return float(column.max())


def _refuse_unknowable(model: Model, target: str, recording: Recording, years: Sequence[Year]) -> None:
    names, parts = losses_in(model, target), [year.name for year in years if year.share < 1]
    for name in (name for name in names if is_one_amount(model.losses[name]) and (recording.threshold or parts)):
        what, fix = ("reaches the threshold", "drop --threshold")
        if not recording.threshold:
            what, fix = f"falls in the observed part of {listing(parts)}", "give a --period of whole years"
        raise InputError(
            f"'{name}' has a year's `amount` and no events, so the model cannot tell how much of it {what}. Give it a "
            f"frequency and a severity, test other losses with --target, or {fix}."
        )
    covers = [(name, model.losses[name].insurance) for name in names]
    covers += [(name, policy.terms) for name, policy in model.policies.items() if set(policy.covers) & set(names)]
    for name in (name for name, terms in covers if recording.net and terms and terms.has_annual_terms):
        raise InputError(
            f"the insurance of '{name}' has annual terms, so a single event has no net amount. Drop --net, to test the "
            "gross losses."
        )


def _track_record(
    model: Model, name: str, engines: ByShare, years: Sequence[Year], events: Sequence[FloatArray]
) -> TrackRecord:
    observed: dict[Statistic, dict[str, Observed]] = {statistic: {} for statistic in statistics_of(model, name)}
    for year, sizes in zip(years, events, strict=True):
        values = {"loss": math.fsum(sizes), "count": len(sizes), "largest": float(sizes.max(initial=0))}
        for statistic, by_year in observed.items():
            value = values[statistic]
            by_year[year.name] = Observed(value, engines[year.share].chances(name, statistic, value))
    least = _least_chance(engines)
    spreads = {key: spread([one.chances for one in by_year.values()], least) for key, by_year in observed.items()}
    return TrackRecord(observed, spreads)


def _least_chance(engines: ByShare) -> float:
    """What none of the simulated years shows may still have a chance of about one in their number."""
    drawn = max(engine.simulated_years for engine in engines.values())
    return 1 / drawn if drawn else 0.0


def _breaches(amount: float | None, passed: Mapping[str, bool], chances: Sequence[float], least: float) -> Breaches:
    years = tuple(year for year, is_above in passed.items() if is_above)
    p_value = float(at_least([max(chance, least) for chance in chances])[len(years)])
    return Breaches(amount, years, math.fsum(chances), p_value)


def _var_breaches(
    target: str,
    record: TrackRecord,
    engines: ByShare,
    years: Sequence[Year],
    quantiles: Mapping[str, Mapping[float, float]],
    level: float,
) -> Breaches:
    """A part year has a VaR of its own. Where a VaR is an atom, the chance of passing it is under 1 - level."""
    var = {year.share: quantiles[year.name][level] for year in years}
    stated = {share: min(engines[share].chances(target, "loss", v).above, 1 - level) for share, v in var.items()}
    doubled = {share: engines[share].chances(target, "loss", v / 2).above for share, v in var.items()}
    # A VaR on an atom may be computed a hair under it. A year on that atom is too likely to be a breach.
    passed = {
        year.name: one.value > var[year.share] and one.chances.reaching <= (1 - level) * (1 + _CHANCE_SLACK)
        for year, one in zip(years, record.observed["loss"].values(), strict=True)
    }
    chances = [stated[year.share] for year in years]
    found = _breaches(var.get(1.0), passed, chances, _least_chance(engines))
    return replace(found, passes_if_half=chance_of_passing(chances, [doubled[year.share] for year in years]))


def _appetite_breaches(
    model: Model, records: Mapping[str, TrackRecord], engines: ByShare, years: Sequence[Year]
) -> Iterator[tuple[str, Breaches]]:
    """Of the statements on a year's loss or an event above an amount, which are those that a register can show."""
    recorded_as = {frozenset(losses_in(model, name)): name for name in records}
    for name, statement in model.appetite.items():
        statistic: Statistic
        match statement.breach.given:
            case [InRange(node, span)] if span.high == math.inf and span.low >= 0:
                statistic = "loss"
            case [LargeEvent(node, amount, None)] if amount >= 0:
                statistic, span = "largest", Range(low=amount)
            case _:
                continue
        same = recorded_as.get(frozenset(losses_in(model, node))) if node in {*model.losses, *model.totals} else None
        if same and (seen := records[same].observed.get(statistic)):
            found = {share: engine.chances(same, statistic, span.low) for share, engine in engines.items()}
            chances = [found[y.share].reaching if span.with_low else found[y.share].above for y in years]
            passed = {year: bool(span.holds(one.value)) for year, one in seen.items()}
            yield name, _breaches(span.low, passed, chances, _least_chance(engines))
