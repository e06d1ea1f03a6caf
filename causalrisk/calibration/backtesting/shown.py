"""A backtest in sentences and tables."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING

from causalrisk.analysis.provenance import in_unit, method_note
from causalrisk.calibration.backtesting.significance import SIGNIFICANCE, years_to_confirm
from causalrisk.calibration.register.quality import how_read
from causalrisk.errors import listing
from causalrisk.model.horizon import lagged_links
from causalrisk.model.model import is_insured, losses_in
from causalrisk.model.recording import Statistic
from causalrisk.results import Column, Section, Table, digits

if TYPE_CHECKING:
    from causalrisk.calibration.backtesting.result import Backtest, Breaches, TrackRecord

WORDS: dict[Statistic, str] = {"loss": "total", "count": "count", "largest": "largest loss"}
_PLURALS: dict[Statistic, str] = {"loss": "totals", "count": "counts", "largest": "largest losses"}
_TINY = 1e-6
"""Smaller chances are past what the engine resolves, and all say the same."""
_MOST_ROWS = 60
"""Of years by loss. The JSON has them all."""


def sections(result: "Backtest") -> list[Section]:
    return [
        _finding(result),
        _little_shown(result),
        _years(result),
        _breaches(result),
        _spread(result),
        *_by_loss(result),
        " ".join(_basis(result)),
        how_read(result.register),
        *method_note(result),
    ]


def _chance(p: float) -> float | str:
    return f"<{_TINY:.4%}" if p < _TINY else p


def _said(p: float) -> str:
    return f"under {_TINY:.4%}" if p < _TINY else digits.chance(p)


def _so_many(count: int, noun: str = "year") -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def year_name(result: "Backtest", year: str) -> str:
    return year if result.shares[year] == 1 else f"{year} ({result.shares[year]:.0%})"


def headline(result: "Backtest") -> str:
    years, verb = len(result.shares), "reject" if result.verdict == "rejected" else "do not reject"
    verb = {"reject": "rejects", "do not reject": "does not reject"}[verb] if years == 1 else verb
    return f"The {_so_many(years)} on record {verb} the model of '{result.target}'"


def _failures(result: "Backtest") -> Iterator[str]:
    """The tests that reject by themselves, once their number is allowed for."""
    bar = SIGNIFICANCE / len(result.p_values)
    for statistic, found in result.overall.spread.items():
        if min(found.p_values) < bar:
            side = "high" if found.mean_percentile > 2 / 3 else "low" if found.mean_percentile < 1 / 3 else ""
            yield f"the recorded {_PLURALS[statistic]} are " + (
                f"too {side} for it" if side else "spread unlike its own"
            )
    for name, breaches in _tested_amounts(result).items():
        if breaches.p_value < bar:
            yield f"the {name} was passed in {_so_many(len(breaches.years))}"


def _finding(result: "Backtest") -> str:
    reasons = listing(_failures(result))
    words = f"{headline(result)}{f': {reasons}' * bool(reasons)}. The p-value is {_said(result.p_value)}, allowing for "
    words += f"{len(result.p_values)} tests; under {SIGNIFICANCE:.0%} rejects."
    year, worst = min(result.overall.observed["loss"].items(), key=lambda item: item[1].chances.reaching)
    if worst.value:
        words += f" The worst year was {year}, at {digits.amount(worst.value, result.model.unit)}, and the model's "
        words += f"chance of a worse one is {_said(worst.chances.above)}."
    if failed := result.rejected_losses:
        words += f" Taken apart, {listing(map(repr, failed), most=5)} {'is' if len(failed) == 1 else 'are'} rejected."
    return words


def _little_shown(result: "Backtest") -> str:
    level = max(result.breaches)
    return (
        f"{_so_many(len(result.shares))} cannot confirm a {digits.level(level)} VaR: that takes "
        f"{years_to_confirm(level):,} years without a breach, for {1 - SIGNIFICANCE:.0%} confidence. If every year "
        "cost twice what the model says, so that its VaR were half the truth, it would still pass the count of "
        f"breaches at that level {digits.chance(result.breaches[level].passes_if_half or 0)} of the time."
    )


def _year_columns(record: "TrackRecord") -> list[Column]:
    return [
        column
        for statistic in record.observed
        for column in (
            Column(WORDS[statistic], "count" if statistic == "count" else "number"),
            Column(
                {"loss": "chance of more", "count": "of more events", "largest": "of a larger"}[statistic], "chance"
            ),
        )
    ]


def _year_cells(record: "TrackRecord", year: str) -> list[object]:
    return [cell for seen in record.observed.values() for cell in (seen[year].value, _chance(seen[year].chances.above))]


def _years(result: "Backtest") -> Table:
    rows = [[year_name(result, year), *_year_cells(result.overall, year)] for year in result.shares]
    title = in_unit("Each year, and the model's chance of a worse one", result.model)
    return Table(title, [Column("year"), *_year_columns(result.overall)], rows)


def _tested_amounts(result: "Backtest") -> "dict[str, Breaches]":
    at_risk = {f"{digits.level(level)} VaR": found for level, found in result.breaches.items()}
    return at_risk | {f"amount of '{name}'": found for name, found in result.appetite.items()}


def _breaches(result: "Backtest") -> Table:
    columns = [Column("of the"), Column("at", "number"), Column("breaches", "count"), Column("expected", "number")]
    columns += [Column("p-value", "chance"), Column("half the true VaR passes", "chance")]
    rows = [
        [name, one.amount, len(one.years), digits.number(one.expected, 2), _chance(one.p_value), one.passes_if_half]
        for name, one in _tested_amounts(result).items()
    ]
    return Table(in_unit("Breaches, by the losses that a register would hold", result.model), columns, rows)


def _spread(result: "Backtest") -> Table:
    columns = [Column("of the"), Column("mean percentile", "chance")]
    columns += [Column("p-value: even spread", "chance"), Column("p-value: extremes", "chance")]
    rows = [
        [WORDS[statistic], found.mean_percentile, *map(_chance, found.p_values)]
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
        means = [spread[statistic].mean_percentile if statistic in spread else None for statistic in WORDS]
        rows.append([name, *means, _chance(p_value), "rejected" if name in result.rejected_losses else "not rejected"])
    title = f"Mean percentiles by {listing(map(repr, result.matching.columns))}; p-values allow for all these tests"
    yield Table(title, [*columns, Column("verdict")], rows)
    records = {name: result.records[name] for name in sorted(result.by_loss, key=result.by_loss.__getitem__)}
    widest = _year_columns(max(records.values(), key=lambda record: len(record.observed)))
    rows = [
        [name, year_name(result, year), *(_year_cells(record, year) + [None] * len(widest))[: len(widest)]]
        for name, record in records.items()
        for year in result.shares
    ]
    shown = rows[: max(_MOST_ROWS // len(result.shares), 1) * len(result.shares)]
    title = in_unit("Each year by loss, the worst fit first", result.model) + digits.first_of(len(shown), len(rows))
    yield Table(title, [Column("loss"), Column("year"), *widest], shown)


def _basis(result: "Backtest") -> Iterator[str]:
    model, least = result.model, result.recording.threshold
    losses = [model.losses[name] for name in losses_in(model, result.target)]
    side = "net" if result.recording.net else "gross"
    reach = f"of {digits.amount(least, model.unit)} or more" if least else "of any size"
    yield f"Both sides count the {side} losses {reach}, and no gains, over {result.period}."
    if side == "gross" and is_insured(model, result.target):
        yield "The model's insurance is left aside."
    if result.divided_by != 1:
        yield f"The register's amounts are divided by {result.divided_by:,.10g}."
    if min(result.shares.values()) < 1:
        yield "A part year is set against that share of the model's events."
    if amounts := [loss.name for loss in losses if result.overall.observed.keys() == {"loss"}]:
        yield f"Only totals are tested, as {'it' if len(amounts) == 1 else 'a loss'} has an `amount` and no events."
    if untested := [repr(name) for name in model.appetite if name not in result.appetite]:
        yield f"The register cannot show breaches of {listing(untested, 'or', most=5)}."
    yield "Years are taken as independent."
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
