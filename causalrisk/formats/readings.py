"""Tables of observed values: a column for each driver or quantity, or rows of name and value."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from causalrisk.errors import InputError, Notice, listing, noting_warnings, suggest, warn
from causalrisk.formats.band_readings import in_band_unit
from causalrisk.formats.csv_text import guarded, unguarded
from causalrisk.formats.dates import read_dates
from causalrisk.formats.reading_units import in_unit_of
from causalrisk.formats.sheets import TableSource
from causalrisk.formats.table_source import read_sheets
from causalrisk.formats.tables import (
    BLANKS,
    MOST_FAULTS,
    Columns,
    Header,
    Wanted,
    find_header,
    heading_key,
    read_columns,
    sheets_named,
)
from causalrisk.formats.unseen import visible_first
from causalrisk.model import Model
from causalrisk.model.bands import PERCENT
from causalrisk.model.horizon import one_year
from causalrisk.model.literals import parse_number
from causalrisk.model.units import heading_unit

_DATE, _NAME, _VALUE, _UNIT = "\0date", "\0name", "\0value", "\0unit"
DATE_HEADINGS = ["date", "as of", "as at", "reading date", "period", "month", "quarter", "year", "datum"]
_LONG_FORM = {
    _NAME: ["indicator", "driver", "name", "kri"],
    _VALUE: ["value", "reading", "state"],
    _UNIT: ["unit", "units", "currency"],
}
_REMARK = re.compile(r" ?[(\[][^()\[\]]*[)\]]$")
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_SAME = {"true": "yes", "y": "yes", "false": "no", "n": "no"}
_UNKNOWN = BLANKS - {"none"}
"""As a reading, "none" may well mean no findings, so it must be a state."""


class Readings(dict[date, dict[str, str | float]]):
    """The findings of each date."""

    how_read: str = ""
    """A sentence on the columns, units and date order that were used."""
    warnings: tuple[str, ...] = ()
    """Those of reading them, which `monitor` repeats."""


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
    headers = visible_first((h for h in headers if h.positions.keys() - {_DATE, _UNIT}), lambda h: h.sheet)
    header = max(headers, key=lambda header: len(header.positions), default=None)
    if header is None:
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
    _refuse_twins(header)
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


def _refuse_twins(header: Header) -> None:
    """Of `exposure (EUR m)` and `exposure (USD m)`, neither is the one to read."""
    for name, at in header.positions.items():
        if not name.startswith("\0") and (bare := _REMARK.sub("", header.cells[at])) != header.cells[at]:
            twins = [
                cell
                for other, cell in enumerate(header.cells)
                if other not in header.positions.values() and heading_key(_REMARK.sub("", cell)) == heading_key(bare)
            ]
            if twins and heading_key(bare) == heading_key(name) and twins != [header.cells[at]]:
                raise InputError(
                    f"{header.sheet.place(header.line)}: '{header.cells[at]}' and '{twins[0]}' may each be the "
                    f"readings of '{name}'. Rename the one that is not."
                )


def _state_key(text: str) -> object:
    number = parse_number(text.replace(",", "."))
    return _SAME.get(key := heading_key(text).rstrip("."), key) if number is None else number


def read_values(table: Columns, name: str, model: Model) -> list[str | None]:
    """A driver's state for each row, or None where it is blank."""
    states, bands = model.drivers[name].states, model.drivers[name].bands
    values, _ = _read_driver(table, name, model, None)
    return [v if v is None or isinstance(v, str) else states[bands.position(v)] if bands else None for v in values]


def _read_driver(table: Columns, name: str, model: Model, decimal: str | None) -> tuple[list[str | float | None], str]:
    """Each row's state, which may differ in case and spacing, or else its number in the unit of the bands."""
    cells = list(map(unguarded, table.cells[name]))
    states = model.drivers[name].states
    keys = list(map(_state_key, states))
    loose = {key: state for key, state in zip(keys, states, strict=True) if keys.count(key) == 1}
    found = {
        text: text if text in states else loose[_state_key(text)]
        for text in set(cells)
        if text in states or _state_key(text) in loose
    }
    values: list[str | float | None] = [found.get(text) for text in cells]
    done, needed = "", f"a state of '{name}'"
    if bands := model.drivers[name].bands:
        rest = ["" if state else cell for state, cell in zip(values, table.cells[name], strict=True)]
        numbers, done = in_band_unit(replace(table, cells={name: rest}), name, bands, decimal)
        values = [state if math.isnan(x) else x for state, x in zip(values, numbers.tolist(), strict=True)]
        needed += f", or a reading such as {bands.shown(bands.cuts[0])}"
    _refuse_unread(table, name, values, lambda text: f"is not {needed}. {suggest(text, states)}")
    return values, done


def _refuse_unread(table: Columns, name: str, values: Sequence[object], cause: Callable[[str], str]) -> None:
    cells = table.cells[name]
    rows = [row for row, value in enumerate(values) if value is None and cells[row].casefold() not in _UNKNOWN]
    if texts := {row: unguarded(cells[row]) for row in rows[:MOST_FAULTS]}:
        raise InputError(*(f"{table.place(row)}: '{text}' {cause(text)}" for row, text in texts.items()))


def _read_column(
    table: Columns, name: str, model: Model, decimal: str | None
) -> tuple[Sequence[str | float | None], str]:
    """A node's readings, and words for their column and unit."""
    heading = table.heading(name)
    column = repr(heading) + f" as '{name}'" * (heading_key(name) not in heading_key(heading))
    if name in model.drivers:
        read, done = _read_driver(table, name, model, decimal)
        if (bands := model.drivers[name].bands) and bands.unit == PERCENT:  # 0.5 alone would be unclear again
            read = [f"{value:.15g}%" if isinstance(value, float) else value for value in read]
        return read, column + f" ({done})" * bool(done)
    numbers, done = in_unit_of(table, model.quantities[name], model.unit or "", decimal)
    values = [None if math.isnan(value) else value for value in numbers.tolist()]
    cause = f"is not a number, which '{name}' needs. Correct it, or leave it blank."
    _refuse_unread(table, name, values, lambda _: cause)
    return values, column + f" ({done})" * bool(done)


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
        The state or value of each node that was read, earliest date first. Numbers are in the model's unit.
        A driver whose bands are percentages has text, such as ``"91%"``.

    Examples
    --------
    >>> readings = cr.load_readings("payments_readings.csv", cr.load("payments.yaml"))
    >>> readings[min(readings)]["Workload"]
    '88%'
    """
    with noting_warnings() as raised:
        readings = _read(source, one_year(model), date, sheet, date_order, decimal, encoding)
    readings.warnings = tuple(raised)
    return readings


def _read(
    source: TableSource,
    model: Model,
    date: str | None,
    sheet: str | None,
    date_order: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Readings:
    wanted = {_DATE: [date] if date else DATE_HEADINGS, **headings_of(model)}
    table = read_observed(
        source,
        {**wanted, **{role: [h for h in hs if h not in wanted] for role, hs in _LONG_FORM.items()}},
        [_DATE],
        sheet,
        encoding,
    )
    if _UNIT in table.cells and _VALUE not in table.cells and any(table.cells[_UNIT]):
        unused = f"the column '{table.heading(_UNIT)}' is not used. State each unit in its own column's heading."
        warn(Notice(f"{table.header.sheet.place(table.header.line)}: {unused}", "input"))
    parts = (
        _widened(table, model)
        if table.cells.keys() >= {_NAME, _VALUE}
        else [(name, table) for name in table.cells if not name.startswith("\0")]
    )
    columns = [(name, *_read_column(part, name, model, decimal)) for name, part in parts]
    dates = read_dates(table, _DATE, date_order)
    readings: dict[Any, dict[str, str | float]] = {}
    for row, day in enumerate(dates.last.tolist()):
        values = {name: value for name, column, _ in columns if (value := column[row]) is not None}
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
    result = Readings(sorted(readings.items()))
    order = f", as {_ORDERS[dates.order]}" if dates.order else ""
    result.how_read = (
        f"Read from {table.header.sheet.place()}: dates from '{table.heading(_DATE)}'{order}; "
        f"{listing([words for *_, words in columns], most=len(columns))}."
    )
    return result


def _widened(table: Columns, model: Model) -> list[tuple[str, Columns]]:
    """Rows of name, value and perhaps unit, as a column for each name in each of its units."""
    known: Mapping[str, str] = {heading_key(h): name for name, headings in headings_of(model).items() for h in headings}
    pairs = list(zip(table.cells[_NAME], table.cells.get(_UNIT) or [""] * len(table.lines), strict=True))
    shared = "".join(_REMARK.findall(table.heading(_VALUE)))
    parts = []
    for text, unit in dict.fromkeys(pair for pair in pairs if pair[0]):
        if not (name := known.get(heading_key(text)) or known.get(heading_key(_REMARK.sub("", text)))):
            raise InputError(
                f"{table.place(pairs.index((text, unit)))}: '{text}' is not a driver or quantity of the model. "
                f"{suggest(text, known.values())}"
            )
        remark = f" ({unit})" if unit.casefold() not in BLANKS else "" if heading_unit(text).scale else shared
        measured = name in model.quantities or model.drivers[name].bands is not None
        header = replace(table.header, cells=[text + remark * measured], positions={name: 0})
        cells = [value if pair == (text, unit) else "" for pair, value in zip(pairs, table.cells[_VALUE], strict=True)]
        parts.append((name, replace(table, header=header, cells={name: cells})))
    return parts
