"""What one node's numbers imply: its table, or its counts and sizes, for `check --show`."""

import itertools
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from causalrisk.distributions import Amount, Count
from causalrisk.engine import Situation, full_table, quantity_points
from causalrisk.errors import InputError, suggest
from causalrisk.model import Model
from causalrisk.model.model import linked_nodes, losses_in
from causalrisk.model.nodes import Case, Driver, Events, Loss
from causalrisk.model.parsing.cases import tests_of
from causalrisk.results import Column, Section, Table, digits

MOST_ROWS = 250
"""Five parents with three states each. Nobody reads more."""
_PERIODS = (10, 100, 1000)
_LEVELS = (0.05, 0.5, 0.95, 0.999)


@dataclass(frozen=True)
class Implied:
    sections: Sequence[Section]
    facts: Mapping[str, Any]


def implied_by(situation: Situation, name: str) -> Implied:
    model = situation.model
    if name not in (nodes := linked_nodes(model)):
        raise InputError(
            f"cannot show '{name}', which is no driver, quantity, shock, loss or total. {suggest(name, nodes)}"
        )
    if name in model.drivers:
        return _of_driver(situation, model.drivers[name])
    if name in model.quantities:
        return _of_quantity(situation, name)
    if name in model.totals:
        return _of_total(situation, name)
    if name in model.shocks:
        return _of_events(model, model.shocks[name].process, sized=False)
    (events, mean), by_state = situation.events_and_means()[name], _of_events(model, model.losses[name], sized=True)
    rare = f" (one in {digits.number(1 / events, 3)} years)" if 0 < events < 1 else ""
    words = (
        f"Over all states, '{name}' has {digits.number(events)} events a year{rare}, and averages "
        f"{digits.amount(mean, model.unit)} a year."
    )
    return Implied([words, *by_state.sections], {"events": events, "mean": mean, **by_state.facts})


def _combinations(model: Model, cases: Sequence[Case[object]]) -> Iterator[tuple[dict[str, Hashable], list[bool]]]:
    """The first combinations of the parents, and which of the cases hold in each."""
    tests, values = tests_of(cases, model._names)
    for combination in itertools.islice(itertools.product(*values.values()), MOST_ROWS):
        chosen = dict(zip(values, combination, strict=True))
        yield chosen, [all(chosen[name] in allowed for name, allowed in test.items()) for test in tests]


def _count_of(model: Model, cases: Sequence[Case[object]]) -> int:
    return math.prod(map(len, tests_of(cases, model._names)[1].values()))


def _table(title: str, rows: Sequence[Mapping[str, Any]], count: int, columns: Sequence[Column], cells: Any) -> Table:
    parents = [Column(name) for name in rows[0]["when"]]
    shown = [[*row["when"].values(), *cells(row)] for row in rows]
    return Table(title + digits.first_of(len(rows), count), [*parents, *columns], shown)


def _of_driver(situation: Situation, driver: Driver) -> Implied:
    model, states = situation.model, driver.states
    overall = dict(zip(states, situation.posteriors[driver.name].tolist(), strict=True))
    words = ", ".join(f"{state} {digits.chance(p)}" for state, p in overall.items())
    starts = model._names.starts
    span = "At the start" if driver.name in starts else "In the first year" if starts else "Over all years"
    sections: list[Section] = [f"{span}, '{driver.name}' is {words}."]
    if not driver.parents:
        return Implied(sections, {"chances": overall, "rows": []})
    if all(parent in model.drivers for parent in driver.parents):
        table = full_table(model, driver.name).chances.reshape(-1, len(states))
        combinations = itertools.product(*(model.drivers[parent].states for parent in driver.parents))
        whens = (dict(zip(driver.parents, combination, strict=True)) for combination in combinations)
        pairs: list[tuple[Mapping[str, Hashable], Any]] = list(zip(whens, table[:MOST_ROWS].tolist(), strict=False))
        count = len(table)
    else:
        pairs = [(when, driver.cases[met.index(True)].then) for when, met in _combinations(model, driver.cases)]
        count = _count_of(model, driver.cases)
    rows = [
        {
            "when": {name: str(value) for name, value in when.items()},
            "chances": dict(zip(states, p if isinstance(p, list | tuple) else [None] * len(states), strict=True)),
        }
        for when, p in pairs
    ]
    columns = [Column(state, "chance") for state in states]
    sections.append(_table(f"Chances of '{driver.name}'", rows, count, columns, lambda row: row["chances"].values()))
    return Implied(sections, {"chances": overall, "rows": rows, "combinations": count})


def _of_events(model: Model, loss: Loss, sized: bool) -> Implied:
    cases, rows = [*loss.cases, *loss.effects], []
    for when, met in _combinations(model, cases):
        effects = [effect.then for effect in itertools.compress(loss.effects, met[len(loss.cases) :])]
        often, large = math.prod(e.frequency for e in effects), math.prod(e.severity for e in effects)
        figures = _figures(loss.cases[met.index(True)].then, often, large, sized)
        rows.append({"when": {name: str(value) for name, value in when.items()}, **figures})
    columns = [Column("events a year", "number"), Column("year with any", "chance")]
    sizes = ("typical size", "mean size", *(f"1 in {years:,} years" for years in _PERIODS))
    columns += [Column(heading, "number") for heading in sizes if sized]

    def cells(row: Mapping[str, Any]) -> list[float | None]:
        of_sizes = [row["median_size"], row["mean_size"], *row["return_periods"].values()] if sized else []
        return [row["events"], row["chance_of_any"], *of_sizes]

    count = _count_of(model, cases)
    notes = [
        *["The last three columns are the sizes that a single event passes so often."] * sized,
        *["A dash is a figure that a quantity sets, or an event that is rarer than that."]
        * any(None in cells(row) for row in rows),
        *["Sizes are before insurance."] * bool(loss.insurance or model.policies),
        *["The table leaves out the events that shocks add."] * bool(loss.shocks),
        *["The table is at the stated parameters, and not over the posterior."] * bool(loss.draws),
    ]
    table = _table(f"Events of '{loss.name}'", rows, count, columns, cells)
    return Implied([table, *([" ".join(notes)] if notes else [])], {"rows": rows, "combinations": count})


def _figures(events: Events, often: float, large: float, sized: bool) -> dict[str, Any]:
    count = events.count.times(often) if isinstance(events.count, Count) else None
    rate = None if count is None else float(count.expected())
    with np.errstate(divide="ignore", invalid="ignore"):
        some = None if count is None else 1 - float(np.real(count.pgf(np.float64(-1))))
    if not sized:
        return {"events": rate, "chance_of_any": some}
    size = events.severity if isinstance(events.severity, Amount) else None

    def once_in(years: int) -> float | None:
        if size is None or rate is None or rate * years <= 1:
            return None
        return large * float(size.quantile(1 - 1 / (rate * years)))

    return {
        "events": rate,
        "chance_of_any": some,
        "median_size": None if size is None else large * float(size.quantile(0.5)),
        "mean_size": None if size is None else large and large * float(size.expected()),
        "return_periods": {years: once_in(years) for years in _PERIODS},
    }


def _of_quantity(situation: Situation, name: str) -> Implied:
    mean = situation.quantity_means()[name]
    points = dict(zip(_LEVELS, quantity_points(situation, _LEVELS)[name], strict=True))
    columns = [Column("mean", "number"), *(Column(digits.level(level), "number") for level in _LEVELS)]
    table = Table(f"Mean and quantiles of '{name}'", columns, [[mean, *points.values()]])
    return Implied([table], {"mean": mean, "quantiles": points})


def _of_total(situation: Situation, name: str) -> Implied:
    found = situation.events_and_means()
    rows = [[loss, *found[loss]] for loss in losses_in(situation.model, name)]
    columns = [Column("loss"), Column("events a year", "number"), Column("mean", "number")]
    facts = {"losses": {loss: {"events": events, "mean": mean} for loss, events, mean in rows}}
    return Implied([Table(f"Losses in '{name}'", columns, rows)], facts)
