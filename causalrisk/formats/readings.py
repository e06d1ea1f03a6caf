"""Tables of observed values: a column for each driver or quantity, or rows of name and value."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from causalrisk.errors import InputError, Notice, listing, suggest, warn
from causalrisk.formats.csv_text import guarded, unguarded
from causalrisk.formats.dates import read_dates
from causalrisk.formats.numbers import read_numbers
from causalrisk.formats.sheets import TableSource, read_sheets
from causalrisk.formats.tables import (
    BLANKS,
    MOST_FAULTS,
    Columns,
    Wanted,
    find_header,
    heading_key,
    read_columns,
    sheets_named,
)
from causalrisk.model import Model
from causalrisk.model.literals import parse_number

_DATE, _NAME, _VALUE = "\0date", "\0name", "\0value"
DATE_HEADINGS = ["date", "as of", "as at", "reading date", "period", "month", "quarter", "year", "datum"]
_LONG_FORM = {_NAME: ["indicator", "driver", "name", "kri"], _VALUE: ["value", "reading", "state"]}
_SAME = {"true": "yes", "y": "yes", "false": "no", "n": "no"}
_UNKNOWN = BLANKS - {"none"}
"""As a reading, "none" may well mean no findings, so it must be a state."""


def headings_of(model: Model) -> Wanted:
    """A node's column is headed by its name or its label."""
    return {
        name: [name, *filter(None, [node.label]), *{str(guarded(name))} - {name}]
        for nodes in (model.drivers, model.quantities)
        for name, node in nodes.items()
    }


def read_observed(
    source: TableSource,
    wanted: Wanted,
    required: Sequence[str],
    sheet: str | None,
    encoding: str | None,
    ignored: Sequence[str] = (),
) -> Columns:
    """The columns of the sheet that has the most of them. Other columns are named in a warning."""
    sheets = sheets_named(read_sheets(source, encoding), sheet)
    headers = [header for one in sheets if (header := find_header(one, wanted, required))]
    header = max(headers, key=lambda header: len(header.positions), default=None)
    if header is None or not header.positions.keys() - {_DATE}:
        dated = (
            f"a date column ({listing(wanted[_DATE], 'or', most=3)}; or name it with --date) and " if required else ""
        )
        names = listing((name for name in wanted if not name.startswith("\0")), "or", most=4)
        raise InputError(
            f"{sheets[0].source}: no header row has {dated}a column named after a driver, such as {names}. Add one."
        )
    if rivals := [repr(h.sheet.name) for h in headers if len(h.positions) == len(header.positions)][1:]:
        warn(
            Notice(
                f"{header.sheet.place()}: this sheet is read, and not {listing(rivals, 'or')}. Choose with --sheet.",
                "input",
            )
        )
    unused = [
        cell
        for at, cell in enumerate(header.cells)
        if cell and at not in header.positions.values() and heading_key(cell) not in map(heading_key, ignored)
    ]
    if unused:
        hint = suggest(
            unused[0], [name for name in wanted if name not in header.positions and not name.startswith("\0")]
        )
        cause = f"no driver has the name of the column {listing(map(repr, unused), 'or')}, so it is not used."
        warn(Notice(f"{header.sheet.place(header.line)}: {cause}" + f" {hint}" * hint.startswith("Did"), "input"))
    table = read_columns(header)
    if table.overlong:
        raise InputError(
            f"{table.place(min(table.overlong))}: this row has more cells than the header. Put quotes around a cell "
            "with a separator in it."
        )
    return table


def _state_key(text: str) -> object:
    number = parse_number(text.replace(",", "."))
    return _SAME.get(key := heading_key(text).rstrip("."), key) if number is None else number


def read_values(table: Columns, name: str, model: Model, decimal: str | None = None) -> list[str | float | None]:
    """A state or a number for each row, or None where it is blank. A state may differ in case and spacing."""
    cells = list(map(unguarded, table.cells[name]))
    if name in model.quantities:
        found: dict[str, Any] = dict(zip(cells, read_numbers(table, name, decimal).values.tolist(), strict=True))
        found = {text: value for text, value in found.items() if not math.isnan(value)}
    else:
        states = model.drivers[name].states
        keys = list(map(_state_key, states))
        loose = {key: state for key, state in zip(keys, states, strict=True) if keys.count(key) == 1}
        found = {
            text: text if text in states else loose[_state_key(text)]
            for text in set(cells)
            if text in states or _state_key(text) in loose
        }
    faults = [
        f"{table.place(row)}: '{text}' is not a number, which '{name}' needs. Correct it, or leave it blank."
        if name in model.quantities
        else f"{table.place(row)}: '{text}' is not a state of '{name}'. {suggest(text, model.drivers[name].states)}"
        for row, text in [
            (row, text) for row, text in enumerate(cells) if text not in found and text.casefold() not in _UNKNOWN
        ][:MOST_FAULTS]
    ]
    if faults:
        raise InputError(*faults)
    return [found.get(text) for text in cells]


def load_readings(
    source: TableSource,
    model: Model,
    *,
    date: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> "dict[date, dict[str, str | float]]":
    """Read what was observed of a model's nodes on each date.

    Parameters
    ----------
    source : str, path or DataFrame
        A date column and a column for each node, or else a row for each reading.
    model : Model
    date : str, optional
        The heading of the date column.
    sheet : str, optional
        The sheet of a workbook. By default the one that fits best.
    date_order : str, optional
        `dmy`, `mdy` or `ymd`, where the dates do not show it.
    decimal : str, optional
        The decimal mark, where the numbers do not show it.
    encoding : str, optional
        That of a text file. By default it is detected.

    Returns
    -------
    dict of date to dict
        The state or value of each node that was read, earliest date first.

    Examples
    --------
    >>> readings = cr.load_readings("payments_readings.csv", cr.load("payments.yaml"))
    >>> readings[min(readings)]["audit"]
    'few'
    """
    wanted = {_DATE: [date] if date else DATE_HEADINGS, **headings_of(model)}
    table = read_observed(
        source,
        {**wanted, **{role: [h for h in hs if h not in wanted] for role, hs in _LONG_FORM.items()}},
        [_DATE],
        sheet,
        encoding,
    )
    if _LONG_FORM.keys() <= table.cells.keys():
        table = _widened(table, model)
    columns = {name: read_values(table, name, model, decimal) for name in table.cells if not name.startswith("\0")}
    readings: dict[Any, dict[str, str | float]] = {}
    for row, day in enumerate(read_dates(table, _DATE, date_order).last.tolist()):
        values = {name: value for name, column in columns.items() if (value := column[row]) is not None}
        if day is None and (values or table.cells[_DATE][row]):
            raise InputError(
                f"{table.place(row)}: '{table.cells[_DATE][row]}' is not a date. Write one such as 2025-03-31, or "
                "remove the row."
            )
        for name, value in values.items():
            if readings.setdefault(day, {}).setdefault(name, value) != value:
                raise InputError(f"{table.place(row)}: '{name}' has two different readings on {day}. Keep one.")
        readings |= {day: {}} if day and day not in readings else {}
    if not any(readings.values()):
        raise InputError(f"{table.header.sheet.source}: the table holds no readings. Add some under its header.")
    return dict(sorted(readings.items()))


def _widened(table: Columns, model: Model) -> Columns:
    """Rows of name and value, as a column for each name."""
    known: Mapping[str, str] = {heading_key(h): name for name, headings in headings_of(model).items() for h in headings}
    names = [known.get(heading_key(text)) for text in table.cells[_NAME]]
    for row, (name, text) in enumerate(zip(names, table.cells[_NAME], strict=True)):
        if name is None and text:
            raise InputError(
                f"{table.place(row)}: '{text}' is not a driver or quantity of the model. "
                f"{suggest(text, known.values())}"
            )
    columns = {
        n: [v if own == n else "" for own, v in zip(names, table.cells[_VALUE], strict=True)]
        for n in dict.fromkeys(names)
        if n
    }
    positions = {**table.header.positions, **dict.fromkeys(columns, table.header.positions[_VALUE])}
    return replace(
        table, header=replace(table.header, positions=positions), cells={_DATE: table.cells[_DATE], **columns}
    )
