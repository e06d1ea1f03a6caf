"""What one cell of a date column can mean. The column, and the rest of its table, choose among the meanings."""

import calendar
import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta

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
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SERIALS = range(3000, 80_000)
"""Excel's day numbers. Smaller numbers are years, or no date."""

_YEAR = r"'?([12]\d{3}|\d\d)"
_YEAR_WORD = r"(?:[fc]y[e]?|ye|gj|wj|(?:fiscal|financial|calendar)(?: year)?|year)"
_NAMED_YEAR = re.compile(rf"{_YEAR_WORD}[ ._-]*{_YEAR}(?: ?[-–/] ?(?:fy)?{_YEAR})?|{_YEAR} ?(?:{_YEAR_WORD}|[年년])")
_PART = r"([qh][1-4]|[1-4][qh])"
_PART_OF_YEAR = re.compile(rf"(?:fy ?)?{_YEAR}\W*{_PART}|{_PART}\W*(?:fy ?)?{_YEAR}")

Span = tuple[date, date]
Meanings = dict[str, Span]
"""A cell's first and last day under each order of day and month; under "" if that makes no difference."""


def full_year(text: str) -> int:
    if len(text) > 2:
        return int(text)
    return 2000 + int(text) - 100 * (2000 + int(text) > date.today().year + 10)


def _day(year: str, month: str | int, day: str) -> Span:
    found = date(full_year(year), int(month), int(day))
    return found, found


def months(year: int, first: int, last: int) -> Span:
    return date(year, first, 1), date(year, last, calendar.monthrange(year, last)[1])


def _from_number(text: str, from_1904: bool) -> Span:
    whole = int(re.split("[.,]", text)[0])
    if 1000 <= whole < _SERIALS.start and float(text.replace(",", ".")) == whole:
        return months(whole, 1, 12)
    if len(text) == 8 and text.isdigit():
        return _day(text[:4], text[4:6], text[6:])
    if len(text) == 6 and text.isdigit() and text[:2] in ("19", "20"):
        return months(int(text[:4]), int(text[4:]), int(text[4:]))
    if whole in _SERIALS:
        found = (date(1904, 1, 1) if from_1904 else date(1899, 12, 30)) + timedelta(whole)
    elif len(str(whole)) in (9, 10, 12, 13):  # seconds or milliseconds since 1970
        found = date(1970, 1, 1) + timedelta(whole // (86_400 if whole < 1e10 else 86_400_000))
    else:
        raise ValueError(text)
    return found, found


def _folded(text: str) -> str:
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", text).casefold().replace("’", "'").strip("' ")


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d]+", text) if not _FILLER.fullmatch(word)]


def _by_order(readings: dict[str, tuple[str, str, str]]) -> Meanings:
    found = {}
    for order, (year, month, day) in readings.items():
        with suppress(ValueError):
            if len(year) in (2, 4):
                found[order] = _day(year, month, day)
    return found


def meanings(text: str, from_1904: bool = False) -> Meanings:
    """What a cell means if it states its year. Empty if it is no date."""
    try:
        return _meanings(_folded(text), from_1904)
    except (ValueError, KeyError, IndexError, OverflowError):
        return {}


def _meanings(text: str, from_1904: bool) -> Meanings:
    if _NUMBER.fullmatch(text) and not re.fullmatch(r"\d\d?\.\d{4}|[12]\d{3}\.\d\d", text):
        return {"": _from_number(text, from_1904)}
    if named := _NAMED_YEAR.fullmatch(text):
        year = full_year(named[1] or named[3])
        return {} if named[2] and (year + 1 - int(named[2])) % 100 else {"": months(year, 1, 12)}
    if match := _PART_OF_YEAR.fullmatch(text):
        part = match[2] or match[3]
        number, length = int(part.strip("qh")), 3 if "q" in part else 6
        return {"": months(full_year(match[1] or match[4]), length * (number - 1) + 1, length * number)}
    parts = re.findall(r"\d+", text)
    if words := _words(text):
        return _with_month_name(text, words, parts)
    if len(parts) == 2 and max(map(len, parts)) == 4:
        month, year = sorted(map(int, parts))
        return {"": months(year, month, month)}
    a, b, c = parts
    if len(a) == 4:
        return {"": _day(a, b, c)}
    return _by_order({"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)})


def _with_month_name(text: str, words: list[str], parts: list[str]) -> Meanings:
    (word,) = words
    month, before = _MONTHS[word], len(re.findall(r"\d+", text[: text.index(word)]))
    if len(parts) == 1:
        if len(parts[0]) not in (2, 4) or re.search(r"\d(?:st|nd|rd|th)", text):
            return {}
        certain = int(parts[0]) not in range(1, 32) or "'" in text
        return {"" if certain else "ymd" if before else "dmy": months(full_year(parts[0]), month, month)}
    if len(parts) == 3 and len(parts[2]) == 4:  # 9-11 June 2014 counts from its first day
        return {"": _day(parts[2], month, parts[0])}
    day, year = parts[::-1] if len(parts[0]) == 4 else parts
    if len(year) != 4 and (before == 2 or len(year) != 2 or re.fullmatch(r"\D+ \d+ ?[-–] ?\d+", text)):
        return {}  # 9-11 June and June 9-11 are ranges of days
    return {"": _day(year, month, day)}


def meanings_in_year(text: str, year: int) -> Meanings:
    """What a cell means if it leaves its year to another column: `23-Nov`, `23/11`, `November` or `9-11 June`."""
    text = _folded(text)
    words, parts = _words(text), re.findall(r"\d+", text)
    if any(len(part) > 2 for part in parts) or any(word not in _MONTHS for word in words):
        return {}
    if words and not parts:
        return {"": months(year, _MONTHS[words[0]], _MONTHS[words[0]])}
    if words:
        return _by_order({"": (str(year), str(_MONTHS[words[0]]), parts[0])})
    if len(parts) == 2:
        return _by_order({"dmy": (str(year), parts[1], parts[0]), "mdy": (str(year), parts[0], parts[1])})
    return {}
