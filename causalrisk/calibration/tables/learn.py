"""Updating the drivers' tables from a history of observations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.calibration.tables.counting import MOST_ROUNDS, Observations, count, updated
from causalrisk.calibration.tables.independence import Association, StructureTest, check_structure
from causalrisk.calibration.tables.link_search import LinkSearch, SuggestedLink, search_links
from causalrisk.engine import Settings, full_table
from causalrisk.errors import InputError, Notice, listing
from causalrisk.model import Model
from causalrisk.model.doubt import doubts_within
from causalrisk.model.lags import with_after
from causalrisk.model.model import cautions
from causalrisk.model.parsing.drivers import RULES
from causalrisk.model.tables import DriverTable, States, combination, rule_spec, when_words
from causalrisk.results import Column, Result, Section, Table, digits

PRIOR_WEIGHT = 10.0
"""A few observations then leave a row much as it is, and a few dozen outweigh it."""
_ROWS_SHOWN = 12
_DIGITS = 8
"""Of a chance in the written model: its row still adds up to 1 within the reader's tolerance."""
_MOST_ROWS = 50_000
"""A learnt table is written out row by row, and no history would reach most of a longer one."""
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
    """What observations say of a model's tables and links.

    Attributes
    ----------
    model : Model
        With the updated tables, and the links that it had.
    rows : int
        The observations that show something.
    missing : float
        The share of their values that are blank.
    prior_weight : float
        The observations that each row of the model's own tables was worth.
    rounds : int
        Of EM. None are needed for complete data.
    moves : dict of Move
        The largest change in each driver's table, largest first.
    structure : StructureTest
        The independences that the data has `rejected`, and the links that it leaves `unsupported`.
    suggested_links : list of SuggestedLink, or None
        Each with its `cause`, `effect`, `gain`, `p_value` and `rows`. None unless they were asked for.
    """

    model: Model
    rows: int
    missing: float
    prior_weight: float
    rounds: int
    moves: Mapping[str, Move]
    structure: StructureTest
    _search: LinkSearch | None = None

    @property
    def suggested_links(self) -> Sequence[SuggestedLink] | None:
        return self._search.links if self._search else None

    def _facts(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("rows", "missing", "prior_weight", "rounds")},
            "moves": {name: asdict(move) for name, move in self.moves.items()},
            "structure": asdict(self.structure),
            "drivers": {name: node for name, node in self.model.to_dict()["drivers"].items() if name in self.moves},
            **({"suggested_links": list(map(asdict, self._search.links))} if self._search else {}),
        }

    def _finding(self) -> str:
        name, move = next(iter(self.moves.items()))
        drivers = len(self.model.drivers) - len(self.model._names.starts)
        gaps = f", with {digits.chance(self.missing)} of their values missing," if self.missing else ""
        when = f" when {when_words(move.when)}" if move.when else ""
        return (
            f"{self.rows:,} observations{gaps} update the tables of {len(self.moves):,} of the "
            f"{drivers:,} drivers. The model's own numbers count as {self.prior_weight:g} observations "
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
        structure = self.structure
        verdict = (
            f"The data rejects {len(structure.rejected) or 'none'} of the {structure.tested:,} independences that "
            "the model implies and that it can test. Data shows association only: whether a link is causal is for the "
            "workshop."
            if structure.tested
            else "The data is too little, or shows too few drivers, to test for missing links."
        )
        tables = [
            _links("Links worth discussing: the model has none, but the data ties these together", structure.rejected),
            _links("Links in the model that the data does not show; more data might", structure.unsupported),
        ]
        suggestions = _suggestions(self._search) if self._search else []
        return [
            self._finding(),
            self._main_table(_ROWS_SHOWN),
            verdict,
            *(table for table in tables if table.rows),
            *suggestions,
        ]


def _p_text(p_value: float) -> str:
    return "<0.001" if p_value < 1e-3 else f"{p_value:.3f}"


def _suggestions(search: LinkSearch) -> list[Section]:
    if not search.tried:
        return ["No further link could be tried on this data, so it says nothing of whether any is missing."]
    if not search.links:
        return [
            f"The data supports no further link, of {search.tried:,} tried. A weak link, or one that acts in rare "
            "states, may need more rows to show."
        ]
    rows = [[link.cause, link.effect, link.gain, _p_text(link.p_value), link.rows] for link in search.links]
    columns = [Column("from"), Column("to"), Column("gain in score", "score"), Column("p-value", "number")]
    return [
        Table(
            "Suggested links: each adds to the model and to those above it", [*columns, Column("rows", "count")], rows
        ),
        "Data cannot tell a link's direction, or whether it is causal: the reverse link, or a cause that the two "
        "share, may explain it as well. The score is the BIC. No link was added to the "
        "model.",
    ]


def _links(title: str, links: Sequence[Association]) -> Table:
    rows = [[*link.drivers, link.mutual_information, _p_text(link.p_value), link.rows] for link in links[:_ROWS_SHOWN]]
    columns = [Column("between"), Column("and"), Column("mutual information", "bits"), Column("p-value", "number")]
    return Table(title + digits.first_of(len(rows), len(links)), [*columns, Column("rows", "count")], rows)


def learn_from(
    model: Model, data: Observations, prior_weight: float, source: str, suggest_links: bool, settings: Settings
) -> Learning:
    if not 0 <= prior_weight < math.inf:
        raise InputError(f"a prior worth {prior_weight} observations is out of range. Give 0 or more, such as 10.")
    rows, missing = len(next(iter(data.values()))), float(np.mean([(column < 0).mean() for column in data.values()]))
    fixed = [name for name in data if not _learnable(model, name)]
    starts = model._names.starts
    unlagged = {
        name: f"'{name}' depends on last year, so it is not learnt without a column for {listing(map(repr, absent))}."
        for name in data
        if (absent := [parent for parent in model.drivers[name].parents if parent in starts and parent not in data])
    }
    if not (tables := {name: full_table(model, name) for name in data if name not in (*fixed, *unlagged, *starts)}):
        if unlagged or not fixed:
            why = " ".join(unlagged.values()) or "it shows only last year's drivers."
            raise InputError(f"{source}: {why} Give each row this year's states and last year's.")
        raise InputError(f"{source}: each driver here {_UNLEARNABLE}. Add columns for others.")
    search = search_links(model, data) if suggest_links else None
    counted = count(model, tables, data, prior_weight, settings)
    states, specification = {name: driver.states for name, driver in model.drivers.items()}, model.to_dict()
    moves, warnings = {}, [Notice(f"'{name}' {_UNLEARNABLE}.", "model") for name in fixed]
    warnings += [Notice(words, "data") for words in unlagged.values()]
    for name, table in tables.items():
        counts = counted.counts[name]
        chances = np.vectorize(lambda p: float(f"{p:.{_DIGITS}g}"))(updated(table.chances, counts, prior_weight))
        moves[name] = _largest_move(table, chances, counts, states)
        node = {key: value for key, value in specification["drivers"][name].items() if key not in (*RULES, "cases")}
        shown = int((data[name] >= 0).sum())
        note = f"Updated from {shown:,} observations in {source}, with a prior worth {prior_weight:g} a row."
        rule = rule_spec(replace(table, chances=chances), states)
        rule = {"cases": with_after(rule["cases"])} if starts and "cases" in rule else rule
        specification["drivers"][name] = node | rule | {"note": f"{node.get('note', '')} {note}".strip()}
        warnings += _surprises(table, chances, counts, states)
    kept = {path for name in tables for path in doubts_within(model, "drivers", name, "start")}
    if doubted := [path for name in tables for path in doubts_within(model, "drivers", name) if path not in kept]:
        warnings.append(
            Notice(
                f"learning starts from the best values, and leaves out the doubts on {listing(doubted, most=5)}. "
                "State again any doubt that the data leaves.",
                "model",
            )
        )
    if unseen := [name for name in model.drivers if name not in data and name not in starts]:
        warnings.append(
            Notice(f"the data shows nothing of {listing(unseen)}, so the model's numbers are kept there.", "data")
        )
    if counted.rounds == MOST_ROUNDS:
        warnings.append(
            Notice(f"the tables were still moving after {MOST_ROUNDS} rounds: the data hardly settles them.", "fit")
        )
    warnings += search.warnings if search else []
    learnt = Model.from_dict(specification)
    ranked = dict(sorted(moves.items(), key=lambda item: -abs(item[1].after - item[1].before)))
    structure = check_structure(model, data)
    return Learning(
        learnt,
        rows,
        missing,
        prior_weight,
        counted.rounds,
        ranked,
        structure,
        search,
        warnings=(*cautions(learnt), *warnings),
    )


def _learnable(model: Model, name: str) -> bool:
    parents = [model.drivers.get(parent) for parent in model.drivers[name].parents]
    return math.prod(len(parent.states) if parent else math.inf for parent in parents) <= _MOST_ROWS


def _largest_move(table: DriverTable, chances: FloatArray, counts: FloatArray, states: States) -> Move:
    change = chances - table.chances
    cell = int(np.argmax(np.abs(change) + 1e-7 * (change > 0)))
    row, state = divmod(cell, len(table.states))
    seen = counts.reshape(-1, len(table.states))[row].sum()
    before, after = float(table.chances.flat[cell]), float(chances.flat[cell])
    return Move(combination(table, row, states), table.states[state], before, after, float(seen))


def _surprises(table: DriverTable, chances: FloatArray, counts: FloatArray, states: States) -> list[Notice]:
    checks = [
        ((table.chances == 0) & (counts > 0.5), "the data shows {}, which the model ruled out. Check both."),
        ((table.chances > 0) & (chances == 0), "with no prior, {} becomes impossible just because it was never seen."),
    ]
    found = []
    for cells, sentence in checks:
        if cells.any():
            row, state = divmod(int(cells.argmax()), len(table.states))
            when = when_words(combination(table, row, states))
            found.append(sentence.format(f"{table.name} = {table.states[state]}" + f" when {when}" * bool(when)))
    return [Notice(words, "data") for words in found]
