"""A driver's chances as a grid, which takes a row as it is typed or a block as it is pasted from a spreadsheet."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from causalrisk.elicitation.phrases import condition
from causalrisk.elicitation.written import best_of, experts_in
from causalrisk.errors import InputError, listing
from causalrisk.model.lags import condition_of
from causalrisk.model.literals import parse_number
from causalrisk.model.numbers import joined, tidy
from causalrisk.model.parsing.entries import Path
from causalrisk.model.references import node_and_cases
from causalrisk.model.renumber import set_numbers
from causalrisk.web.forms.form import Form, listed
from causalrisk.web.forms.numbers import read, shown
from causalrisk.web.views import Json

_ROUNDING = 0.011
"""A pasted row may miss 100% by this much and be rescaled, as in a file: 33, 33, 33."""
_SLACK = 1e-5
"""A typed row must add up to the digits shown, or it would be rescaled while only half typed."""


@dataclass(frozen=True)
class Row:
    keys: Path
    """Those of its case, or of the node."""
    heading: str
    when: dict[str, Any]
    written: list[Any]
    key: str = "p"
    """Under which the chances stand there."""


def rows_of(form: Form) -> list[Row]:
    """In the order in which they are tried."""
    states, (own, *cases) = form.node["states"], node_and_cases(form.node, form.keys)
    rows = []
    for at, part in (item for item in (*cases, own) if item[1].keys() & {"p", "state"}):
        p, when = part.get("p", {part.get("state"): 1}), condition_of(part)
        heading = condition(form.model, when) if when else "otherwise" if cases else "in any year"
        rows.append(Row(at, heading, when, p if isinstance(p, list) else [p.get(state, 0) for state in states]))
    return rows


def grid(form: Form) -> Json | None:
    return grid_of(form, form.keys, "Chances", rows) if (rows := rows_of(form)) else None


def grid_of(form: Form, keys: Path, words: str, rows: list[Row]) -> Json:
    drawn = [
        {
            "id": form.on(("row", *row.keys, *[row.key] * (row.key != "p")), partial(_typed, form, row)),
            "heading": row.heading,
            "cells": [shown(best_of(chance), "chance") for chance in row.written],
        }
        for row in rows
    ]
    paste = partial(_pasted, form, rows)
    return form.field("grid", keys, words, None, paste, columns=form.node["states"], rows=drawn)


def _typed(form: Form, row: Row, cells: list[str], slack: float = _SLACK) -> None:
    """A cell that was left alone keeps all its digits. One blank cell takes what is left."""
    bare = [parse_number(cell.replace(",", ".")) if "%" not in cell else None for cell in cells]
    as_fractions = None not in bare and abs(sum(filter(None, bare)) - 1) <= _ROUNDING
    in_percent = None not in bare and not as_fractions
    before = [best_of(chance) for chance in row.written]

    def chance(cell: str, figure: float | None, old: float) -> float | None:
        if cell == shown(old, "chance"):
            return old
        if as_fractions or in_percent:
            return (figure or 0) / (100 if in_percent else 1)
        return read(cell, "chance") if cell.strip() else None

    given = [chance(*one) for one in zip(cells, bare, before, strict=True)]
    total = sum(filter(None, given))
    if given.count(None) == 1 and total <= 1:
        given, total = [1 - total if p is None else p for p in given], 1
    if abs(total - 1) > slack or min(p or 0 for p in given) < 0:
        raise InputError(
            f"this row adds up to {shown(total, 'chance')}, so it is not taken yet. Make it 100%, or clear one cell "
            "to take what is left."
        )
    chances = [tidy(round((p or 0) / total, 12)) for p in given]
    for state, new, old, written in zip(form.node["states"], chances, before, row.written, strict=True):
        if experts_in(written) and abs(new - old) > 1e-6:
            raise InputError(f"the chance of '{state}' is pooled from experts. Change their answers, under the grid.")
    if chances == before:
        return
    if row.key not in (part := form.at(row.keys)):
        del part["state"]
        part["p"] = chances
    else:
        paths = [joined((*row.keys, row.key, state)) for state in form.node["states"]]
        if any(isinstance(written, dict) for written in row.written) or isinstance(part[row.key], dict):
            set_numbers(form.specification, dict(zip(paths, chances, strict=True)))
        else:
            part[row.key] = chances


def _is_chance(cell: str) -> bool:
    return parse_number(cell.replace(",", ".").replace(" ", "")) is not None


def _pasted(form: Form, rows: list[Row], paste: Json) -> None:
    """Headings that come with the block decide where its cells go. Without any, it starts at the chosen cell."""
    states = form.node["states"]
    lines = [[cell.strip() for cell in line.split("\t")] for line in paste["text"].splitlines() if line.strip()]
    columns: list[int] = []
    if lines and not all(map(_is_chance, last := lines[0][-len(states) :])):
        folded = [state.casefold() for state in states]
        if sorted(cell.casefold() for cell in last) == sorted(folded):
            columns, lines = [folded.index(cell.casefold()) for cell in last], lines[1:]
    taken = set()
    for offset, line in enumerate(lines):
        first = max(len(line) - len(states), next((i for i, c in enumerate(line) if _is_chance(c)), len(line)), 0)
        labels, cells = [cell for cell in line[:first] if cell], line[first:]
        index = _labelled(rows, labels) if labels and len(rows) > 1 else paste["row"] + offset
        places = columns or range(start := 0 if len(cells) == len(states) else paste["column"], start + len(cells))
        if index >= len(rows) or index in taken or len(places) != len(cells) or not cells or max(places) >= len(states):
            raise InputError(
                f"the pasted block does not fit: the grid has {len(rows)} row{'s' * (len(rows) > 1)}, and a column "
                f"each for {listing(states)}. Copy just those cells, and paste at the first."
            )
        taken.add(index)
        typed = dict(zip(places, cells, strict=True))
        rest = [""] * 2 if len(states) == 2 else [shown(best_of(p), "chance") for p in rows[index].written]
        try:
            _typed(form, rows[index], [typed.get(column, cell) for column, cell in enumerate(rest)], _ROUNDING)
        except InputError as error:
            raise InputError(f"nothing was pasted. In line {offset + 1}, {error}") from None


def _labelled(rows: list[Row], labels: list[str]) -> int:
    """The row with that heading, or with those states of its causes in their order."""
    wanted = [label.casefold() for label in labels]
    causes = list(dict.fromkeys(name for row in rows for name in row.when))
    for index, row in enumerate(rows):
        states = [" or ".join(map(str, listed(row.when.get(name)))).casefold() for name in causes]
        if wanted in ([row.heading.casefold()], states):
            return index
    raise InputError(f"no row of the grid is headed '{', '.join(labels)}'. Paste the chances without their headings.")
