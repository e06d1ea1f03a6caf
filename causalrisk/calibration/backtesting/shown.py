"""A backtest in sentences and tables."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np

from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.calibration.backtesting.significance import SIGNIFICANCE, years_to_confirm
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.quality import how_read
from causalrisk.errors import listing
from causalrisk.model.horizon import lagged_links
from causalrisk.model.model import is_insured, losses_in
from causalrisk.model.recording import Statistic, is_one_amount
from causalrisk.results import Column, Section, Table, digits

if TYPE_CHECKING:
    from causalrisk.calibration.backtesting.result import Backtest, Breaches, TrackRecord

WORDS: dict[Statistic, str] = {"loss": "total", "count": "count", "largest": "largest loss"}
_PLURALS: dict[Statistic, str] = {"loss": "totals", "count": "counts", "largest": "largest losses"}
_WORSE: dict[Statistic, str] = {"loss": "higher total", "count": "more events", "largest": "larger loss"}
_TINY = 1e-6
"""Smaller chances are past what the engine resolves, and all say the same."""
_OFF_CENTRE = 1 / 6
"""A mean percentile so far from 50% is called high or low."""
_MOST_ROWS = 60
"""Of years by loss. The JSON has them all."""


def sections(result: "Backtest") -> list[Section]:
    return [
        _finding(result),
        *filter(None, [" ".join(_not_told_apart(result))]),
        _little_shown(result),
        _years(result),
        _breaches(result),
        _spread(result),
        *_by_loss(result),
        " ".join(_basis(result)),
        how_read(_of_target(result)),
        *method_note(result),
    ]


def _chance(result: "Backtest", p: float) -> float | str:
    """Near 0 and 1, only the bound that the method can tell."""
    least = max(10.0 ** -math.floor(math.log10(result.simulation.years)), _TINY) if result.simulation else _TINY
    places = max(round(-math.log10(least)) - 2, 0)
    return f"<{least:.{places}%}" if p < least else f">{1 - least:.{places}%}" if p > 1 - least else p


def _p_value(p: float) -> float | str:
    return f"<{_TINY:.4%}" if p < _TINY else p


def _said(p: float | str) -> str:
    return p.replace("<", "under ").replace(">", "over ") if isinstance(p, str) else digits.chance(p)


def _so_many(count: int) -> str:
    return f"{count:,} years" if count > 1 else "one year"


def year_name(result: "Backtest", year: str) -> str:
    return year if result.shares[year] == 1 else f"{year} ({result.shares[year]:.0%})"


def headline(result: "Backtest") -> str:
    years = len(result.shares)
    verbs = ("rejects", "reject") if result.verdict == "rejected" else ("does not reject", "do not reject")
    return f"The {_so_many(years)} on record {verbs[years > 1]} the model of '{result.target}'"


def _failures(result: "Backtest") -> Iterator[str]:
    """The tests that reject by themselves, once their number is allowed for."""
    bar, faults, years = SIGNIFICANCE / len(result.p_values), defaultdict(list), defaultdict(list)
    for statistic, found in result.overall.spread.items():
        if found.uniform_p < bar or found.extremes_p < min(bar, found.worst_year_p):
            is_one_sided = found.extremes_p < bar or abs(found.mean_percentile - 0.5) > _OFF_CENTRE
            fault = f"are too {found.side} for it" if is_one_sided else "are not spread as it expects"
            faults[fault].append(_PLURALS[statistic])
        elif found.worst_year_p < bar:
            years[result.overall.worst_year(statistic)].append(WORDS[statistic])
    yield from (f"the recorded {listing(figures)} {fault}" for fault, figures in faults.items())
    yield from (f"{year} is too high for it in its {listing(figures)}" for year, figures in years.items())
    for name, breaches in _tested_amounts(result).items():
        if breaches.p_value < bar:
            yield f"the {name} was passed in {listing(breaches.years, most=5)}"


def _finding(result: "Backtest") -> str:
    reasons = "; ".join(_failures(result))
    words = f"{headline(result)}{f': {reasons}' * bool(reasons)}. The p-value is {_said(_p_value(result.p_value))}, "
    words += f"allowing for {len(result.p_values)} tests; under {SIGNIFICANCE:.0%} rejects."
    year = result.overall.worst_year("loss")
    if (worst := result.overall.observed["loss"][year]).value:
        part = "the observed part of " * (result.shares[year] < 1)
        words += f" The worst year was {part}{year}, at {digits.amount(worst.value, result.model.unit)}, "
        words += f"and the model's chance of a worse one is {_said(_chance(result, worst.chances.above))}."
    if failed := result.rejected_losses:
        words += f" Taken apart, {listing(map(repr, failed), most=5)} {'is' if len(failed) == 1 else 'are'} rejected."
    return words


def _not_told_apart(result: "Backtest") -> Iterator[str]:
    matching, rows = result.matching, len(result.register.amounts)
    losses = losses_in(result.model, result.target)
    if count := matching.unmatched_rows:
        fate = "counted only in" if len(losses) == len(result.model.losses) else "left out of"
        names = listing(map(repr, matching.unmatched), most=5)
        yield (
            f"No loss of the model matches {count:,} of the {rows:,} rows ({names}), so "
            f"{'they are' if count > 1 else 'it is'} {fate} '{result.target}'."
        )
    if matching.columns and len(losses) > 1 and (untested := [name for name in losses if name not in result.records]):
        names = listing(map(repr, untested), "or", most=5)
        fate = "they are not tested by themselves" if len(untested) > 1 else "it is not tested by itself"
        yield f"No row names {names}, so {fate}."


def _of_target(result: "Backtest") -> Register:
    others = np.ones(len(result.register.amounts), dtype=bool)
    others[result.matching.rows[result.target]] = False
    return result.register.without(others, "outside the target")


def _little_shown(result: "Backtest") -> str:
    level = max(result.breaches)
    return (
        f"{_so_many(len(result.shares)).capitalize()} cannot confirm a {digits.level(level)} VaR: that takes "
        f"{years_to_confirm(level):,} years without a breach, for {1 - SIGNIFICANCE:.0%} confidence. If every year "
        "cost double what the model says, the model would still pass the count of breaches at that level "
        f"{digits.chance(result.breaches[level].passes_if_half or 0)} of the time."
    )


def _year_columns(record: "TrackRecord") -> list[Column]:
    return [
        column
        for statistic in record.observed
        for column in (
            Column(WORDS[statistic], "count" if statistic == "count" else "number"),
            Column(f"chance of {_WORSE[statistic]}", "chance"),
        )
    ]


def _year_cells(result: "Backtest", record: "TrackRecord", year: str) -> list[object]:
    observed = (by_year[year] for by_year in record.observed.values())
    return [cell for one in observed for cell in (one.value, _chance(result, one.chances.above))]


def _years(result: "Backtest") -> Table:
    rows = [[year_name(result, year), *_year_cells(result, result.overall, year)] for year in result.shares]
    title = in_unit("Each year, and the model's chance of a worse one", result.model)
    return Table(title, [Column("year"), *_year_columns(result.overall)], rows)


def _tested_amounts(result: "Backtest") -> "dict[str, Breaches]":
    at_risk = {f"{digits.level(level)} VaR": found for level, found in result.breaches.items()}
    return at_risk | {f"amount of '{name}'": found for name, found in result.appetite.items()}


def _breaches(result: "Backtest") -> Table:
    columns = [
        Column("limit tested"),
        Column("amount", "number"),
        Column("breaches", "count"),
        Column("expected", "number"),
    ]
    columns += [Column("p-value", "chance"), Column("passes if losses are double", "chance")]
    rows = [
        [name, one.amount, len(one.years), digits.number(one.expected, 2), _p_value(one.p_value), one.passes_if_half]
        for name, one in _tested_amounts(result).items()
    ]
    return Table(in_unit("Breaches, by the losses that a register would hold", result.model), columns, rows)


def _spread(result: "Backtest") -> Table:
    columns = [Column("yearly figure"), Column("mean percentile", "chance")]
    columns += [Column(f"p-value: {test}", "chance") for test in ("even spread", "extremes", "worst year")]
    rows = [
        [WORDS[statistic], _chance(result, found.mean_percentile), *map(_p_value, found.p_values)]
        for statistic, found in result.overall.spread.items()
    ]
    return Table("The years' percentiles, which a true model spreads evenly about 50%", columns, rows)


def _by_loss(result: "Backtest") -> Iterator[Table]:
    if not result.by_loss:
        return
    columns = [Column("loss"), *(Column(word, "chance") for word in WORDS.values()), Column("p-value", "chance")]
    rows: list[list[object]] = []
    for name, p_value in result.by_loss.items():
        spread = result.records[name].spread
        means = [_chance(result, spread[key].mean_percentile) if key in spread else None for key in WORDS]
        rows.append([name, *means, _p_value(p_value), "rejected" if p_value < SIGNIFICANCE else "not rejected"])
    title = f"Mean percentiles by {listing(map(repr, result.matching.columns))}; p-values allow for all these tests"
    yield Table(title, [*columns, Column("verdict")], rows)
    worst_first = sorted(result.by_loss, key=lambda name: min(result.records[name].p_values))
    records = {name: result.records[name] for name in worst_first}
    widest = _year_columns(max(records.values(), key=lambda record: len(record.observed)))
    rows = [
        [name, year_name(result, year), *(_year_cells(result, record, year) + [None] * len(widest))[: len(widest)]]
        for name, record in records.items()
        for year in result.shares
    ]
    shown = rows[: max(_MOST_ROWS // len(result.shares), 1) * len(result.shares)]
    title = in_unit("Each year by loss, the worst fit first", result.model) + digits.first_of(len(shown), len(rows))
    yield Table(title, [Column("loss"), Column("year"), *widest], shown)


def _basis(result: "Backtest") -> Iterator[str]:
    model, least = result.model, result.recording.threshold
    losses = [model.losses[name] for name in losses_in(model, result.target)]
    leaves_insurance = not result.recording.net and is_insured(model, result.target)
    side = "net" if result.recording.net else "gross"
    reach = f"of {digits.amount(least, model.unit)} or more" if least else "of any size"
    yield f"Both sides count the {side} losses {reach}, and no gains, over {result.period}."
    aside = ["the model's insurance"] * leaves_insurance
    aside += ["the register's recoveries"] * bool(not result.recording.net and result.register.recoveries.any())
    if aside:
        yield f"That leaves aside {listing(aside)}."
    if least or leaves_insurance:
        yield "The VaRs here are of those losses, so they are not the model's capital figures."
    if not result.matching.columns and len(model.losses) > 1:
        yield f"No column names the model's losses, so every row counts in '{result.target}'."
    if result.divided_by != 1:
        yield f"The register's amounts are divided by {result.divided_by:,.10g}."
    if min(result.shares.values()) < 1:
        yield "A part year has its share in brackets, and is set against that share of the model's events."
    if amounts := [repr(loss.name) for loss in losses if is_one_amount(loss)]:
        yield f"Only totals are tested, as the model has an `amount` and no events for {listing(amounts, most=5)}."
    if untested := [repr(name) for name in model.appetite if name not in result.appetite]:
        yield f"The register cannot show breaches of {listing(untested, 'or', most=5)}."
    yield f"Years are taken as independent{', each with its own states of the drivers' * bool(model.drivers)}."
    if lagged_links(model):
        yield (
            "This model links each year to the last, so runs of bad years are likelier than the tests allow, and they "
            "reject too readily. Each year is set against the model's first, from its `start`."
        )
    if any(loss.draws for loss in losses):
        yield "Each year takes its own draw of a `posterior`."
    if model._doubts:
        yield "Doubtful numbers stand at their best values, as they do for the VaR."
    if any(PurePath(result.register.source).name in loss.note for loss in losses):
        yield "The model was fitted to this register, so the years that it was fitted to flatter it."
