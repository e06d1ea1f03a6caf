"""The dates of a loss register: which columns hold them, and what they say together."""

import calendar
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from causalrisk.arrays import DateArray
from causalrisk.calibration.register.dating import DateColumn, Dating, placeholders
from causalrisk.errors import InputError, listing
from causalrisk.formats.date_spellings import meanings
from causalrisk.formats.dates import YEAR_HEADING, Dates, read_dates
from causalrisk.formats.tables import Columns, Header, heading_key

_OCCURRED = [
    *["date", "event date", "date of event", "first date of event", "occurrence date", "date of occurrence"],
    *["loss date", "date of loss", "incident date", "accident date", "accident date/time", "date occurred", "datum"],
]
_BOOKED = [
    *["accounting date", "date of accounting", "booking date", "date of booking", "date booked", "booked"],
    *["posting date", "date of posting", "date posted", "gl date", "recognition date", "date of recognition"],
    *["financial impact date", "buchungsdatum", "date comptable", "accounting year", "booking year"],
]
_YEARS = ["year", "event year", "loss year", "accident year", "occurrence year", "year of loss", "jahr", "yr"]
_FINANCIAL_YEARS = ["financial year", "fiscal year", "fy"]
DATE_HEADINGS = {
    "date": [*_OCCURRED, _BOOKED[0], *_YEARS, *_BOOKED[1:], *_FINANCIAL_YEARS],
    "year": [*_YEARS, *_FINANCIAL_YEARS],
    "month": ["month", "monat"],
    "accounting date": _BOOKED,
    "recovery date": ["recovery date", "date of recovery", "date recovered", "recovery accounting date"],
}
_EVENT_IDS = ("eventid", "eventref", "eventreference", "eventno", "eventnumber", "incidentid", "lossid")
_DATE_WORD = re.compile(r"(?i)(?<![a-z])(?:date|day|month|quarter|period|when|time|fecha)(?![a-z])|datum|(?-i:Date)")
_AGREEING = 0.9
"""A column of years is of the same event as the dates if this share of them agree. It then stands in for blanks."""


def best_dated(headers: Sequence[Header]) -> Sequence[Header]:
    """Of the sheets that have amounts, those with dates too, if there are any."""
    return [header for header in headers if "date" in header.positions] or headers


def register_dates(table: Columns, order: str | None, named: bool = False) -> tuple[Dates, Dating]:
    """Each row's first and last possible day. `named` says that the user chose the column, for every purpose."""
    if "date" not in table.cells:
        _check_undated(table)
        never = np.full(len(table.lines), np.datetime64("NaT", "D"))
        return Dates(never, never), Dating(undated=True)
    dates = _with_years(table, order, named)
    own = DateColumn(table.heading("date"), np.array(table.lines, dtype=np.int64), dates.first, dates.last)
    booked = own if named else _further(table, "accounting date", own, order, dates.order)
    if booked:
        own = replace(own, first=_filled(own.first, booked.first), last=_filled(own.last, booked.last))
    completed_by = ("month" if _is_same(table, "date", "year") else "year",) if dates.borrows_year else ()
    event_heading = next((cell for cell in table.header.cells if heading_key(cell).rstrip(".") in _EVENT_IDS), "")
    recovered = _further(table, "recovery date", own, order, dates.order)
    return replace(dates, first=own.first, last=own.last), Dating(own, completed_by, booked, recovered, event_heading)


def _filled(days: DateArray, others: DateArray) -> DateArray:
    return np.where(np.isnat(days), others, days)


def _is_same(table: Columns, role: str, other: str) -> bool:
    return table.header.positions.get(role) == table.header.positions.get(other)


def _check_undated(table: Columns) -> None:
    """Dates under a heading that we do not know must not be passed over: some may lie outside the period."""
    header = table.header
    rows = [cells for line, cells in header.sheet.head if line > header.line]

    def holds_dates(at: int) -> bool:
        texts = [cells[at].split(" ")[0] for cells in rows if at < len(cells) and cells[at]]
        dated = [text for text in texts if re.fullmatch(r"(?:19|20)\d\d(?:\d{4})?|.*\d.*[-/.].+[-/.].*", text)]
        return 2 * sum(bool(meanings(text)) for text in dated) > len(texts)

    likely = [
        heading
        for at, heading in enumerate(header.cells)
        if at != header.positions["amount"]
        and (_DATE_WORD.search(heading) or YEAR_HEADING.search(heading) or holds_dates(at))
    ]
    if likely:
        raise InputError(
            f"{header.sheet.place(header.line)}: there is no column 'date' or 'year'. Name it with --date, perhaps "
            f"{listing(map(repr, likely), 'or', most=6)}."
        )


def _with_years(table: Columns, order: str | None, named: bool) -> Dates:
    """The dates, completed by a column of years; or the years, narrowed by a column of months."""
    by_month = _is_same(table, "date", "year")
    if "year" not in table.cells or (by_month and "month" not in table.cells):
        return read_dates(table, "date", order)
    try:
        years = read_dates(table, "year", order)
    except InputError:
        return read_dates(table, "date", order)
    stated = np.where(np.isnat(years.first), 0, years.first.astype("datetime64[Y]").astype(np.int64) + 1970)
    if by_month:
        names = {f"{n:{form}}": calendar.month_abbr[n] for n in range(1, 13) for form in ("d", "02d", ".1f")}
        table = replace(table, cells={**table.cells, "month": [names.get(cell, cell) for cell in table.cells["month"]]})
    dates = read_dates(table, "month" if by_month else "date", order, stated.tolist())
    financial = heading_key(table.heading("year")) in map(heading_key, _FINANCIAL_YEARS) or any(
        re.search(r"(?i)fy|\d[-–/]\d", cell) for cell in set(table.cells["year"])
    )
    if dates.borrows_year and financial:  # 23 November of FY2021 may be in 2020 or in 2021
        return replace(years, borrows_year=not by_month)
    both = ~np.isnat(dates.first) & (stated > 0)
    agreeing = (dates.first[both] >= years.first[both]) & (dates.first[both] <= years.last[both])
    if agreeing.sum() < _AGREEING * both.sum():
        own_years = np.unique(dates.first[both].astype("datetime64[Y]"))
        if not named and len(own_years) == 1 and np.ptp(stated[both]) > 1:  # Excel gives 23-Nov the year of typing
            raise InputError(
                f"{table.header.sheet.place(table.header.line)}: every '{table.heading('date')}' is in {own_years[0]}, "
                f"and '{table.heading('year')}' runs from {stated[both].min()} to {stated[both].max()}. Name the one "
                "that is right with --date."
            )
        return dates
    borrows = dates.borrows_year or bool((np.isnat(dates.first) & (stated > 0)).any())
    return Dates(_filled(dates.first, years.first), _filled(dates.last, years.last), dates.order, borrows)


def _further(table: Columns, role: str, own: DateColumn, order: str | None, shown: str) -> DateColumn | None:
    """A column that only some uses need, so its fault waits until then. The main dates may have `shown` its order."""
    if role not in table.cells:
        return None
    if _is_same(table, role, "date"):
        return own
    fault = ""
    for tried in (order, shown) if shown else (order,):
        try:
            dates = read_dates(table, role, tried)
        except InputError as error:
            fault = error.args[0]
            continue
        empty, nat = placeholders(dates.first, dates.last), np.datetime64("NaT", "D")
        first, last = (np.where(empty, nat, days) for days in (dates.first, dates.last))
        return DateColumn(table.heading(role), own.lines, first, last)
    return replace(own, heading=table.heading(role), fault=fault)
