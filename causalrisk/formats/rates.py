"""Tables of exchange rates and of prices, which bring losses to one currency and to the money of one time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from causalrisk.arrays import DateArray, FloatArray
from causalrisk.errors import InputError, listing
from causalrisk.formats.dates import read_dates
from causalrisk.formats.numbers import read_numbers
from causalrisk.formats.register_columns import currency_in
from causalrisk.formats.sheets import TableSource
from causalrisk.formats.table_source import read_sheets
from causalrisk.formats.tables import Columns, Wanted, only_header, read_columns
from causalrisk.model.units import distinct_currencies, heading_unit

_WHEN = ["date", "month", "quarter", "year", "period", "as of"]
_RATE = ["rate", "exchange rate", "fx rate", "worth", "value"]
_RATE_IN = re.compile(r"(?i)(?:(?:exchange |fx )?rate|worth|value|units?)?\W*(?:in|to|per)?\W*\S{1,3}\W*(?:per unit)?")
_SMALL_UNITS = {"JPY", "KRW", "HUF", "IDR", "VND", "INR", "CLP", "ISK", "CZK", "SEK", "NOK", "DKK", "CNY", "HKD", "ZAR"}
_LARGE_UNITS = {"EUR", "USD", "GBP", "CHF"}
"""Each of these is worth several of any small unit, which shows a table that is quoted the other way round."""
_SHORTEST_HOLD = 7
"""In days. A day's rate holds over the weekend or holiday that follows it."""


@dataclass(frozen=True)
class Series:
    """Values in order of time, each with the first and last day for which it holds."""

    values: FloatArray
    first: DateArray
    last: DateArray

    def during(self, first: DateArray, last: DateArray) -> FloatArray:
        """The mean of the values that hold in each span of days. NaN where none does."""
        start, end = np.searchsorted(self.last, first), np.searchsorted(self.first, last, "right")
        sums, count = np.concatenate([[0], np.cumsum(self.values)]), end - start
        mean = np.where(
            count == 1, self.values[np.minimum(start, len(self.values) - 1)], (sums[end] - sums[start]) / count.clip(1)
        )
        return np.where(count > 0, mean, np.nan)


@dataclass(frozen=True)
class Rates:
    source: str
    currency: str
    worth: Mapping[str, Series]
    """Of one unit of each other currency."""

    def of(self, sign: str) -> Series | None:
        """None for the table's own currency. A sign such as $ must fit one currency of the table alone."""
        known = list(dict.fromkeys([self.currency, *self.worth]))
        fitting = [sign] if sign in known else [code for code in known if len(distinct_currencies([sign, code])) == 1]
        if len(fitting) > 1:
            raise InputError(f"{self.source}: '{sign}' may be {listing(fitting, 'or')}. Put codes in the register.")
        if not fitting:
            raise InputError(f"{self.source}: there is no rate for {sign}, which the register has. Add a row for it.")
        return None if fitting[0] == self.currency else self.worth[fitting[0]]


def _figures(table: Columns, role: str, decimal: str | None) -> FloatArray:
    """A rate such as 1.085 has no thousands, so a table with one kind of mark has shown its decimal mark."""
    marks = {mark for mark in ".," if any(mark in cell for cell in table.cells[role])}
    is_plain = len(marks) == 1 and (marks == {"."} or table.header.sheet.separator == ";") and role == "rate"
    values = read_numbers(table, role, decimal or (marks.pop() if is_plain else None)).values
    for row, (text, value) in enumerate(zip(table.cells[role], values, strict=True)):
        if not value > 0 or "%" in text + table.heading(role) or row in table.overlong:
            raise InputError(
                f"{table.place(row)}: '{text}' under '{table.heading(role)}' must be a number above 0. Correct or "
                "remove the row." + " Give levels, not percentage changes." * ("%" in text + table.heading(role))
            )
    if not len(values):
        raise InputError(f"{table.header.sheet.place()}: the table has no rows. Add some under its header.")
    return values


def _spans(table: Columns, order: str | None) -> tuple[DateArray, DateArray]:
    if "date" not in table.cells:
        first, last = (np.full(len(table.lines), day, "datetime64[D]") for day in ("0001-01-01", "9999-12-31"))
        return first, last
    dates = read_dates(table, "date", order)
    for row in np.flatnonzero(np.isnat(dates.first))[:1].tolist():
        raise InputError(f"{table.place(row)}: '{table.cells['date'][row]}' is no year or date. Correct the row.")
    return dates.first, dates.last


def _series(table: Columns, rows: list[int], values: FloatArray, spans: tuple[DateArray, DateArray]) -> Series:
    order = np.array(rows)[np.argsort(spans[0][rows], kind="stable")]
    first, last = spans[0][order], spans[1][order]
    for at in np.flatnonzero(first[1:] <= last[:-1])[:1].tolist():
        raise InputError(
            f"{table.place(int(order[at + 1]))}: line {table.lines[order[at]]} has a figure for the same time. Keep "
            "one, or tell them apart by a column of years or dates."
        )
    if (first == last).all():  # a dated figure holds until the next, and the last for as long as the others
        hold = np.diff(first).astype(int).max(initial=_SHORTEST_HOLD)
        last = np.append(first[1:] - 1, first[-1] + hold)
    return Series(values[order], first, last)


def load_rates(source: TableSource, decimal: str | None, order: str | None) -> Rates:
    """Rows of `currency` and `rate`, and perhaps a year or date. Under `per EUR`, the rates are the other way round."""
    sheets = read_sheets(source, None)
    headings = (cell for sheet in sheets for _, cells in sheet.head[:10] for cell in cells)
    in_currency = [cell for cell in headings if _RATE_IN.fullmatch(cell) and heading_unit(cell).currency]
    rate = [*_RATE, *(cell for cell in in_currency if not currency_in(cell))]
    wanted: Wanted = {"currency": ["currency", "ccy", "currency code", "code", "from"], "rate": rate, "date": _WHEN}
    wanted = {**wanted, "to": ["to", "to currency"]}
    table = read_columns(only_header(sheets, wanted, dict.fromkeys(("currency", "rate"), "that heading")))
    heading, place = table.heading("rate"), table.header.sheet.place()
    values, codes = _figures(table, "rate", decimal), [currency_in(c) or c.upper() for c in table.cells["currency"]]
    if re.search(r"(?i)\bper\W+(?!unit)", heading):
        values = 1 / values
    rows = {code: [row for row, own in enumerate(codes) if own == code] for code in dict.fromkeys(codes)}
    stated = {heading_unit(heading).currency, *map(currency_in, table.cells.get("to", ()))} - {""}
    targets = sorted(stated) or [code for code in rows if (values[rows[code]] == 1).all()]
    if len(targets) != 1 or (values[rows.get(targets[0], [])] != 1).any():
        raise InputError(
            f"{place}: the rates must lead to one currency, whose own rate is 1. Name it in their heading: "
            "'rate in EUR' for what one unit is worth, or 'rate per EUR' for what one euro buys."
        )
    target, spans = targets[0], _spans(table, order)
    for code, value in zip(codes, values, strict=True):
        pair = (code, target) if value > 1 else (target, code)
        if pair[0] in _SMALL_UNITS and pair[1] in _LARGE_UNITS:
            raise InputError(
                f"{place}: under '{heading}', one {code} would be worth {value:.6g} {target}. Head the column "
                f"'rate per {target}' for what one {target} buys, or 'rate in {target}' for what one unit is worth."
            )
    return Rates(place, target, {code: _series(table, rows[code], values, spans) for code in rows if code != target})


def load_index(source: TableSource, decimal: str | None, order: str | None) -> tuple[Series, str]:
    """What restates the money of each time in that of the table's latest, and how the table names the latest."""
    wanted = {"date": _WHEN, "index": ["index", "price index", "cpi", "hicp", "level", "value"]}
    table = read_columns(only_header(read_sheets(source, None), wanted, dict.fromkeys(wanted, "that heading")))
    spans = _spans(table, order)
    levels = _series(table, list(range(len(table.lines))), _figures(table, "index", decimal), spans)
    return replace(levels, values=levels.values[-1] / levels.values), table.cells["date"][int(spans[0].argmax())]
