"""A column of dates in any usual spelling. The order of day and month is told from the whole column, or asked for."""

import calendar
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from causalrisk.errors import InputError
from causalrisk.formats.sheets import carried_down
from causalrisk.formats.tables import Columns

ORDERS = ("dmy", "mdy", "ymd")
_MONTH_NAMES = [
    "jan januar january janv janvier ene enero gen gennaio januari janeiro",
    "feb februar february fev fevr fevrier febrero febbraio februari fevereiro",
    "mar march marz mrz mars marzo maart mrt marco",
    "apr april avr avril abr abril aprile",
    "may mai mayo mag maggio mei maio",
    "jun june juni juin junio giu giugno junho",
    "jul july juli juil juillet julio lug luglio julho",
    "aug august aout ago agosto augustus",
    "sep sept september septembre septiembre set settembre setembro",
    "oct october okt oktober octobre octubre ott ottobre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember decembre dic diciembre dicembre dezembro",
]
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_FILLER = re.compile(
    r"st|nd|rd|th|er|de|of|(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|[年月日년월일]"
)
_TIME = re.compile(r"[T ,]+\d{1,2}:\d\d.*|(?<=\d{8})T\d{4}.*| \d{1,2} ?[AaPp][Mm]$")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_TWO_YEARS = re.compile(r"(?i)(?:FY ?)?([12]\d{3}) ?[-–/] ?(\d\d|\d{4})")
_SERIALS = range(3000, 80_000)
"""Excel's day numbers. Smaller numbers are years, or no date."""

_Span = tuple[date, date]


@dataclass(frozen=True)
class Dates:
    first: NDArray[np.datetime64]
    last: NDArray[np.datetime64]
    """The first and last day that each cell may mean: a year means all of its days. NaT where it is unreadable."""


def _full_year(text: str) -> int:
    if len(text) > 2:
        return int(text)
    return 2000 + int(text) - 100 * (2000 + int(text) > date.today().year + 10)


def _day(year: str, month: str | int, day: str) -> _Span:
    found = date(_full_year(year), int(month), int(day))
    return found, found


def _months(year: int, first: int, last: int) -> _Span:
    return date(year, first, 1), date(year, last, calendar.monthrange(year, last)[1])


def _from_number(text: str, from_1904: bool) -> _Span:
    whole = int(re.split("[.,]", text)[0])
    if 1000 <= whole < _SERIALS.start and float(text.replace(",", ".")) == whole:
        return _months(whole, 1, 12)
    if len(text) == 8 and text.isdigit():
        return _day(text[:4], text[4:6], text[6:])
    if len(text) == 6 and text.isdigit() and text[:2] in ("19", "20"):
        return _months(int(text[:4]), int(text[4:]), int(text[4:]))
    if whole in _SERIALS:
        found = (date(1904, 1, 1) if from_1904 else date(1899, 12, 30)) + timedelta(whole)
    elif len(str(whole)) in (9, 10, 12, 13):  # seconds or milliseconds since 1970
        found = date(1970, 1, 1) + timedelta(whole // (86_400 if whole < 1e10 else 86_400_000))
    else:
        raise ValueError(text)
    return found, found


def _meanings(text: str, from_1904: bool) -> dict[str, _Span]:
    """What the text means under each order of day and month; under "" if that makes no difference."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = unicodedata.normalize("NFC", text).casefold().strip("' ")
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"\d\d?\.\d{4}|[12]\d{3}\.\d\d", text):
        return {"": _from_number(text, from_1904)}
    if quarter := re.fullmatch(r"(\d{4})\W*q([1-4])|q([1-4])\W*(\d{4})", text):
        number = int(quarter[2] or quarter[3])
        return {"": _months(int(quarter[1] or quarter[4]), 3 * number - 2, 3 * number)}
    words = [word for word in re.findall(r"[^\W\d]+", text) if not _FILLER.fullmatch(word)]
    parts = re.findall(r"\d+", text)
    if words:
        (month,) = (_MONTHS[word] for word in words)
        if len(parts) == 1:
            return {"": _months(_full_year(parts[0]), month, month)}
        day, year = parts[::-1] if len(parts[0]) == 4 else parts
        return {"": _day(year, month, day)}
    if len(parts) == 2 and max(map(len, parts)) == 4:
        month, whole_year = sorted(map(int, parts))
        return {"": _months(whole_year, month, month)}
    a, b, c = parts
    if len(a) == 4:
        return {"": _day(a, b, c)}
    found = {}
    for order, (y, m, d) in zip(ORDERS, [(c, b, a), (c, a, b), (a, b, c)], strict=True):
        try:
            found[order] = _day(y, m, d)
        except ValueError:
            continue
    return found


def _financial_years(texts: Iterable[str]) -> dict[str, dict[str, _Span]]:
    """A column of 2009/10, 2010/11 and so on holds years, not months. Each counts as the year that it starts in."""
    pairs = {text: match for text in texts if (match := _TWO_YEARS.fullmatch(text))}
    if len(pairs) < 2 or any((int(match[1]) + 1 - int(match[2])) % 100 for match in pairs.values()):
        return {}
    return {text: {"": _months(int(match[1]), 1, 12)} for text, match in pairs.items()}


def read_dates(table: Columns, role: str, order: str | None = None) -> Dates:
    if order not in (None, *ORDERS):
        raise InputError(f"'{order}' is not an order of day, month and year. Give --date-order dmy, mdy or ymd.")
    numbers: dict[str, int] = {}
    cells = table.cells[role] if table.header.sheet.separator else carried_down(table.cells[role])
    which = [numbers.setdefault(_TIME.sub("", cell) if len(cell) > 10 else cell, len(numbers)) for cell in cells]
    meanings = {}
    for text in numbers:
        try:
            meanings[text] = _meanings(text, table.header.sheet.dates_from_1904)
        except (ValueError, KeyError, IndexError, OverflowError):
            meanings[text] = {}
    meanings |= _financial_years(numbers)
    order = order or _order(meanings, table, role)
    spans = [found.get("") or found.get(order) or (None, None) for found in meanings.values()]
    first, last = np.array(spans, dtype="datetime64[D]").reshape(-1, 2)[which].T
    return Dates(first, last)


def _order(meanings: dict[str, dict[str, _Span]], table: Columns, role: str) -> str:
    only = {
        order: [text for text, found in meanings.items() if found.keys() - {"ymd"} == {order}] for order in ORDERS[:2]
    }
    either = [
        text for text, found in meanings.items() if {"dmy", "mdy"} <= found.keys() and found["dmy"] != found["mdy"]
    ]
    best, other = sorted(only, key=lambda order: -len(only[order]))
    two_digit_years = [
        text for text, found in meanings.items() if found and "" not in found and not re.search(r"\d{4}", text)
    ]
    year_first_fits = two_digit_years and all("ymd" in meanings[text] and "-" in text for text in two_digit_years)
    dotted = all("." in text for text in either)  # dotted dates are day first wherever they are used
    if not year_first_fits and len(only[other]) <= 0.02 * len(only[best]) and (only[best] or dotted):
        return best
    example = (only[other] or either or two_digit_years)[0]
    row = next(row for row, cell in enumerate(table.cells[role]) if cell.startswith(example))
    doubt = (
        "has day and month in another order than other rows" if only[other] else "does not show which part is the day"
    )
    raise InputError(
        f"{table.place(row)}: '{example}' under '{table.heading(role)}' {doubt}. "
        f"Say the order with --date-order dmy or --date-order mdy{' or --date-order ymd' * bool(year_first_fits)}."
    )
