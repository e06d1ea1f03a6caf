"""A column of dates in any usual spelling. The order of day and month is told from the whole column, or asked for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from causalrisk.arrays import DateArray
from causalrisk.errors import InputError
from causalrisk.formats.date_spellings import ORDERS, Meanings, full_year, meanings, meanings_in_year, months
from causalrisk.formats.sheets import carried_down
from causalrisk.formats.tables import BLANKS, Columns

YEAR_HEADING = re.compile(r"(?i)(?<![a-z])(?:years?|yr|yy|fy|année|annee|año|anno|ano)(?![a-z])|jahr|jaar")
_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d.*|(?<=\d{8})T\d{4}.*| \d{1,2} ?[AaPp][Mm]$")
_TWO_YEARS = re.compile(r"([12]\d{3}|\d\d) ?[-–/] ?(\d\d|\d{4})")
_SHORT_YEAR = re.compile(r"['’]?(\d\d?)(?:[.,]0+)?")
_SLIPS = 0.02
"""The share of a column's spellings that may contradict its order, as typing slips."""
_TELLING_ROWS = 3
"""So many impossible or future dates rule an order out. Fewer could be slips."""
_TELLING_SPREAD, _SPREAD_ROWS = 4, 10
"""Days read as years scatter over decades. Four times the spread, in ten different dates, shows them to be days."""

_Cell = tuple[str, int]
"""A cell's text, and the year that its row states in another column, or 0."""


@dataclass(frozen=True)
class Dates:
    first: DateArray
    last: DateArray
    """The first and last day that each cell may mean: a year means all of its days. NaT where it is unreadable."""
    order: str = ""
    """The order of day, month and year that was used, if it made a difference."""
    borrows_year: bool = False
    """Whether some cells took their year from another column."""


def read_dates(table: Columns, role: str, order: str | None = None, years: Sequence[int] | None = None) -> Dates:
    """`years` has the year that each row states in another column, or 0. It completes dates, and shows their order."""
    if order not in (None, *ORDERS):
        raise InputError(f"'{order}' is not an order of day, month and year. Give --date-order dmy, mdy or ymd.")
    numbers: dict[_Cell, int] = {}
    cells = table.cells[role] if table.header.sheet.separator else carried_down(table.cells[role])
    which = [
        numbers.setdefault((_TIME.sub("", cell) if len(cell) > 10 else cell, year), len(numbers))
        for cell, year in zip(cells, years or [0] * len(cells), strict=True)
    ]
    texts = list(dict.fromkeys(text for text, _ in numbers if text.casefold() not in BLANKS))
    alone = {text: meanings(text, table.header.sheet.dates_from_1904) for text in texts}
    alone |= _financial_years(texts, table.heading(role)) | _short_years(texts, table, role)
    found = {cell: alone.get(cell[0], {}) for cell in numbers}
    completed = _completed(found)
    found = _agreeing(found) | completed
    found |= _months_of_short_years({cell: one for cell, one in found.items() if cell not in completed}, order)
    if not order:
        _check_years_are_stated(found, table, role)
    order = order or _order(found, table, role)
    spans = [one.get("") or one.get(order) or (None, None) for one in found.values()]
    first, last = np.array(spans, dtype="datetime64[D]").reshape(-1, 2)[which].T
    return Dates(first, last, order * any(order in one for one in found.values()), any(completed.values()))


def _row_of(text: str, table: Columns, role: str) -> str:
    """The start of a message about a cell."""
    row = next((row for row, cell in enumerate(table.cells[role]) if cell.startswith(text)), 0)
    return f"{table.place(row)}: '{text}' under '{table.heading(role)}'"


def _financial_years(texts: Sequence[str], heading: str) -> dict[str, Meanings]:
    """A column of 2009/10, 2010/11 and so on holds years, not months. Each counts as the year that it starts in."""
    pairs = {text: match for text in texts if (match := _TWO_YEARS.fullmatch(text))}
    if 2 * len(pairs) < len(texts) or any((int(match[1]) + 1 - int(match[2])) % 100 for match in pairs.values()):
        return {}
    could_be_months = len(pairs) == 1 and all(int(match[2]) <= 12 for match in pairs.values())
    could_be_days = any(len(match[1]) == 2 for match in pairs.values())
    if (could_be_months or could_be_days) and not YEAR_HEADING.search(heading):
        return {}
    return {text: {"": months(full_year(match[1]), 1, 12)} for text, match in pairs.items()}


def _short_years(texts: Sequence[str], table: Columns, role: str) -> dict[str, Meanings]:
    """A column of 85, 86 and so on, if its heading speaks of years or no figure could be a day or a week."""
    short = {text: full_year(match[1]) for text in texts if (match := _SHORT_YEAR.fullmatch(text))}
    if 2 * len(short) <= len(texts):
        short = {text: year for text, year in short.items() if year % 100 > 9}  # among full years, 0 is a blank
        if not YEAR_HEADING.search(table.heading(role)):
            return {}
    elif not YEAR_HEADING.search(table.heading(role)) and any(year % 100 <= 53 for year in short.values()):
        return {}
    elif late := [text for text, year in short.items() if year > date.today().year + 1]:
        raise InputError(
            f"{_row_of(late[0], table, role)} may be {short[late[0]] - 100} or {short[late[0]]}. Write the years with "
            "four digits."
        )
    return {text: {"": months(year, 1, 12)} for text, year in short.items()}


def _is_open_month(found: Meanings) -> bool:
    """Whether this is `Nov-23` or `23-Nov`: a month of 2023 in one order, and a day with no year in another."""
    return any(order and first != last for order, (first, last) in found.items())


def _completed(found: Mapping[_Cell, Meanings]) -> dict[_Cell, Meanings]:
    """The cells that take their year from the row. `Nov-23` does not, if every such figure is the row's year."""
    beside = {cell: one for cell, one in found.items() if cell[1]}
    gaps = [abs(span[0].year - cell[1]) for cell, one in beside.items() if _is_open_month(one) for span in one.values()]
    lacking = {cell: meanings_in_year(*cell) for cell, one in beside.items() if not one}
    if gaps and max(gaps) <= 1 and not any(lacking.values()):  # a financial year may be one off
        return {cell: {"": next(iter(one.values()))} for cell, one in beside.items() if _is_open_month(one)}
    return lacking | {cell: meanings_in_year(*cell) for cell, one in beside.items() if _is_open_month(one)}


def _agreeing(found: Mapping[_Cell, Meanings]) -> dict[_Cell, Meanings]:
    """Without the readings that are years away from the row's own year, where another is not."""
    return {
        (text, year): {order: span for order, span in one.items() if abs(span[0].year - year) <= 1} or one
        for (text, year), one in found.items()
    }


def _months_of_short_years(found: Mapping[_Cell, Meanings], order: str | None) -> dict[_Cell, Meanings]:
    """`Nov-23` is how Excel shows a month, and is one unless the column also has days, such as `May-4` or `May-31`."""
    open_months = {cell: one for cell, one in found.items() if _is_open_month(one)}
    if not open_months:
        return {}
    as_excel = all("dmy" in one and " " not in text for (text, _), one in open_months.items())
    no_days = all(one or not meanings_in_year(text, 2000) for (text, _), one in found.items())
    past = all(span[0] <= date.today() for one in open_months.values() for span in one.values())
    if as_excel and no_days and past:
        return {cell: {"": one["dmy"]} for cell, one in open_months.items()}
    stray = not order and 2 * len(open_months) < sum(map(bool, found.values()))
    return {cell: {} for cell in open_months} if stray else {}


def _check_years_are_stated(found: Mapping[_Cell, Meanings], table: Columns, role: str) -> None:
    for (text, _), one in found.items():
        if _is_open_month(one):
            ((order, (first, _)),) = one.items()
            raise InputError(
                f"{_row_of(text, table, role)} may be a day with no year, or {first:%B %Y}. For days, add a column "
                f"headed 'year'. For months, give --date-order {order}."
            )
    if not any(found.values()) and (days := [text for text, _ in found if meanings_in_year(text, 2000)]):
        raise InputError(f"{_row_of(days[0], table, role)} has no year. Add a column headed 'year'.")


def _year_first(open_dates: Mapping[_Cell, Meanings]) -> bool | None:
    """Whether dates such as 21/01/16 start with their year. None if the column does not show it."""
    today = date.today()
    short = {cell: one for cell, one in open_dates.items() if not re.search(r"\d{4}", cell[0])}
    years = {
        order: [one[order][0].year for one in short.values() if order in one and one[order][0] <= today]
        for order in ORDERS
    }
    first, last = years["ymd"], max(years["dmy"], years["mdy"], key=len)
    if not first or len(first) < len(last) - _SLIPS * len(short) or 2 * len(short) < len(open_dates):
        return False
    only_so = len(first) == len(short) and any(one.keys() == {"ymd"} for one in short.values())
    if only_so or len(first) - len(last) >= max(_TELLING_ROWS, _SLIPS * len(short)):
        return True
    if len(first) > len(last):
        return None
    scattered = len(first) >= _SPREAD_ROWS and np.ptp(first) >= _TELLING_SPREAD * (np.ptp(last) + 1)
    same = all(one.get("ymd") == one.get("dmy") for one in short.values())
    return False if scattered or same or all("." in text for text, _ in short) else None


def _order(found: Mapping[_Cell, Meanings], table: Columns, role: str) -> str:
    open_dates = {cell: one for cell, one in found.items() if one and "" not in one}
    year_first = _year_first(open_dates)
    if year_first:
        return "ymd"
    if year_first is None:
        text, one = max(
            ((text, one) for (text, _), one in open_dates.items()), key=lambda item: len(set(item[1].values())) > 1
        )
        readings = " or ".join(f"{first.day} {first:%B %Y} (--date-order {order})" for order, (first, _) in one.items())
        raise InputError(f"{_row_of(text, table, role)} may be {readings}. Say which.")
    only = {
        order: [text for (text, _), one in open_dates.items() if one.keys() - {"ymd"} == {order}]
        for order in ORDERS[:2]
    }
    either = [
        text for (text, _), one in open_dates.items() if "dmy" in one and one["dmy"] != one.get("mdy", one["dmy"])
    ]
    best, other = sorted(only, key=lambda order: -len(only[order]))
    dotted = all("." in text for text in either)  # dotted dates are day first wherever they are used
    if len(only[other]) <= _SLIPS * len(only[best]) and (only[best] or dotted):
        return best
    doubt = (
        "has day and month in another order than other rows" if only[other] else "does not show which part is the day"
    )
    raise InputError(
        f"{_row_of((only[other] or either)[0], table, role)} {doubt}. "
        "Say the order with --date-order dmy or --date-order mdy."
    )
