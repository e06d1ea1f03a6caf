"""Updating the drivers' tables from a history of observations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from causalrisk.calibration.tables.counting import MOST_ROUNDS, Observations, count, updated
from causalrisk.calibration.tables.independence import Association, StructureTest, check_structure
from causalrisk.distributions import Array
from causalrisk.engine import DEFAULT, Settings, full_table
from causalrisk.errors import InputError, listing
from causalrisk.model import Model
from causalrisk.model.model import cautions
from causalrisk.model.parsing.drivers import RULES
from causalrisk.model.tables import DriverTable, States, combination, rule_words, when_words
from causalrisk.results import Column, Result, Section, Table, digits

PRIOR_WEIGHT = 10.0
_ROWS_SHOWN = 12
_DIGITS = 8
_MOST_ROWS = 50_000
_UNLEARNABLE = f"depends on a quantity or on more than {_MOST_ROWS:,} combinations of states, so it is not learnt"


@dataclass(frozen=True)
class Move:
    """The largest change in a driver's table."""

    when: Mapping[str, str]
    state: str
    before: float
    after: float
    observations: float
    """Of that row. Missing values make it a fraction."""


@dataclass(frozen=True, repr=False)
class Learning(Result):
    model: Model
    """With the updated tables."""
    rows: int
    missing: float
    """The share of the values that are blank."""
    prior_weight: float
    rounds: int
    """Of EM. None are needed for complete data."""
    moves: Mapping[str, Move]
    structure: StructureTest

    def _facts(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("rows", "missing", "prior_weight", "rounds")},
            "moves": {name: asdict(move) for name, move in self.moves.items()},
            "structure": asdict(self.structure),
            "drivers": {name: words for name, words in self.model.to_dict()["drivers"].items() if name in self.moves},
        }

    def _finding(self) -> str:
        name, move = next(iter(self.moves.items()))
        gaps = f", with {digits.chance(self.missing)} of their values missing," if self.missing else ""
        when = f" when {when_words(move.when)}" if move.when else ""
        return (
            f"{self.rows:,} observations{gaps} update the tables of {len(self.moves):,} of the "
            f"{len(self.model.drivers):,} drivers. The model's own numbers count as {self.prior_weight:g} observations "
            f"a row. {name} = {move.state}{when} moves most: from {digits.chance(move.before)} to "
            f"{digits.chance(move.after)}."
        )

    def _main_table(self, most: int | None = None) -> Table:
        rows = [
            [name, when_words(move.when) or "always", move.state, move.before, move.after, round(move.observations)]
            for name, move in list(self.moves.items())[:most]
        ]
        columns = [*map(Column, ("driver", "when", "state")), Column("before", "chance"), Column("after", "chance")]
        title = "What moved most in each table" + digits.first_of(len(rows), len(self.moves))
        return Table(title, [*columns, Column("observations", "count")], rows)

    def sections(self) -> list[Section]:
        found = self.structure
        verdict = (
            f"The data rejects {len(found.rejected) or 'none'} of the {found.tested:,} independences that the model "
            "implies and that it can test. Data shows association only: whether a link is causal is for the workshop."
            if found.tested
            else "The data is too little, or shows too few drivers, to test for missing links."
        )
        tables = [
            _links("Links worth discussing: the model has none, but the data ties these together", found.rejected),
            _links("Links in the model that the data does not show; more data might", found.unsupported),
        ]
        return [self._finding(), self._main_table(_ROWS_SHOWN), verdict, *(table for table in tables if table.rows)]


def _links(title: str, found: Sequence[Association]) -> Table:
    rows = [
        [
            *link.drivers,
            link.mutual_information,
            "<0.001" if link.p_value < 1e-3 else f"{link.p_value:.3f}",
            link.rows,
        ]
        for link in found[:_ROWS_SHOWN]
    ]
    columns = [Column("between"), Column("and"), Column("mutual information", "bits"), Column("p-value", "number")]
    return Table(title + digits.first_of(len(rows), len(found)), [*columns, Column("rows", "count")], rows)


def learn_from(
    model: Model, data: Observations, prior_weight: float, source: str, settings: Settings = DEFAULT
) -> Learning:
    if not 0 <= prior_weight < math.inf:
        raise InputError(f"a prior worth {prior_weight} observations is out of range. Give 0 or more, such as 10.")
    rows, missing = len(next(iter(data.values()))), float(np.mean([(column < 0).mean() for column in data.values()]))
    fixed = [name for name in data if not _learnable(model, name)]
    if not (tables := {name: full_table(model, name) for name in data if name not in fixed}):
        raise InputError(f"{source}: each driver here {_UNLEARNABLE}. Add columns for others.")
    counted = count(model, tables, data, prior_weight, settings)
    states, words = {name: driver.states for name, driver in model.drivers.items()}, model.to_dict()
    moves, warnings = {}, [f"'{name}' {_UNLEARNABLE}." for name in fixed]
    for name, table in tables.items():
        counts = counted.counts[name]
        chances = np.vectorize(lambda p: float(f"{p:.{_DIGITS}g}"))(updated(table.chances, counts, prior_weight))
        moves[name] = _largest_move(table, chances, counts, states)
        node = {key: value for key, value in words["drivers"][name].items() if key not in (*RULES, "cases")}
        shown = int((data[name] >= 0).sum())
        note = f"Updated from {shown:,} observations in {source}, with a prior worth {prior_weight:g} a row."
        words["drivers"][name] = (
            node
            | rule_words(replace(table, chances=chances), states)
            | {"note": f"{node.get('note', '')} {note}".strip()}
        )
        warnings += _doubts(table, chances, counts, states)
    if unseen := [name for name in model.drivers if name not in data]:
        warnings.append(f"the data shows nothing of {listing(unseen)}, so the model's numbers are kept there.")
    if counted.rounds == MOST_ROUNDS:
        warnings.append(f"the tables were still moving after {MOST_ROUNDS} rounds: the data hardly settles them.")
    learnt = Model.from_dict(words)
    ranked = dict(sorted(moves.items(), key=lambda item: -abs(item[1].after - item[1].before)))
    structure = check_structure(model, data)
    return Learning(
        learnt, rows, missing, prior_weight, counted.rounds, ranked, structure, warnings=(*cautions(learnt), *warnings)
    )


def _learnable(model: Model, name: str) -> bool:
    parents = [model.drivers.get(parent) for parent in model.drivers[name].parents]
    return math.prod(len(parent.states) if parent else math.inf for parent in parents) <= _MOST_ROWS


def _largest_move(table: DriverTable, chances: Array, counts: Array, states: States) -> Move:
    change = chances - table.chances
    cell = int(np.argmax(np.abs(change) + 1e-7 * (change > 0)))
    row, state = divmod(cell, len(table.states))
    seen = counts.reshape(-1, len(table.states))[row].sum()
    before, after = float(table.chances.flat[cell]), float(chances.flat[cell])
    return Move(combination(table, row, states), table.states[state], before, after, float(seen))


def _doubts(table: DriverTable, chances: Array, counts: Array, states: States) -> list[str]:
    checks = [
        ((table.chances == 0) & (counts > 0.5), "the data shows {}, which the model ruled out. Check both."),
        ((table.chances > 0) & (chances == 0), "with no prior, {} becomes impossible just because it was never seen."),
    ]
    found = []
    for cells, words in checks:
        if cells.any():
            row, state = divmod(int(cells.argmax()), len(table.states))
            when = when_words(combination(table, row, states))
            found.append(words.format(f"{table.name} = {table.states[state]}" + f" when {when}" * bool(when)))
    return found
