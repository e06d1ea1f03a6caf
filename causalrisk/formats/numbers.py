"""A column of numbers as people type them. The decimal mark is told from the whole column, or asked for."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.errors import InputError, listing
from causalrisk.formats.sheets import Stored
from causalrisk.formats.tables import Columns
from causalrisk.model.units import SAME_CURRENCY, SCALES, distinct_currencies

_SCALE = f"(?i:{'|'.join(sorted(SCALES, key=len, reverse=True))})"
_CURRENCY = rf"(?:[A-Z]{{0,2}}\$|[€£¥₹₩₽₺₪₫฿円元]|(?!{_SCALE}(?![A-Z]))[A-Z]{{3}}|kr\.?|Fr\.?|zł|Kč|Ft|R|euros?)"
_AMOUNT = re.compile(
    rf"(?P<minus>-)?\+? ?(?P<before>{_CURRENCY})? ?(?P<later_minus>-)? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' _]*\d)?)[.,]?(?P<power>[eE][+-]?\d{1,3})? ?"
    rf"(?P<scale>{_SCALE})?? ?"
    rf"(?P<after>{_CURRENCY})? ?(?P<trailing_minus>-)?"
)
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' _]\d{{2,3}})*[{other}' _]\d{{3}})(?:[{mark}]\d+)?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Numbers:
    values: FloatArray
    """NaN where a cell is blank or unreadable."""
    currency: str
    decimal: str | None
    """The decimal mark, where the column shows it."""


@dataclass(frozen=True)
class _Typed:
    digits: str
    power: str
    factor: float
    currency: str


def _split(text: str) -> _Typed | None:
    if not text.isascii():
        text = re.sub(r"[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).replace("’", "'")
    text = re.sub(r"(?<=\d)[.,]--?(?!\d)", "", text)  # 1.200,- has no cents, and is not negative
    text, brackets = re.subn(r"^([^()\d]*)\((.*)\)([^()\d]*)$", r"\1\2\3", text.lstrip("'"))
    if not (match := _AMOUNT.fullmatch(text.strip())):
        return None
    negative = brackets or match["minus"] or match["later_minus"] or match["trailing_minus"]
    factor = SCALES.get((match["scale"] or "").lower(), 1) * (-1 if negative else 1)
    currency = (match["before"] or match["after"] or "").rstrip(".")
    return _Typed(match["digits"], match["power"] or "", factor, SAME_CURRENCY.get(currency, currency))


def _vote(digits: str) -> str:
    """The one decimal mark that these digits allow; `?` if they mean different numbers under each, else nothing."""
    if _EITHER_WAY.fullmatch(digits):
        return "?"
    allowed = [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(digits)]
    return allowed[0] if len(allowed) == 1 else ""


def read_numbers(table: Columns, role: str, decimal: str | None = None, scale: float = 1.0) -> Numbers:
    """The column counts in units of `scale`. So in a column of millions, `500k` is 0.5."""
    if decimal not in (None, ".", ","):
        raise InputError(f"'{decimal}' is not a decimal mark. Give --decimal . or --decimal ,")
    cells = table.cells[role]
    texts = dict.fromkeys(cell for cell in cells if type(cell) is not Stored)
    typed = {text: _split(text) for text in texts if not _PLAIN.fullmatch(text)}
    votes = {text: _vote(found.digits) for text, found in typed.items() if found}
    votes |= {text: "?" if _EITHER_WAY.fullmatch(text) else "." for text in texts if "." in text and text not in typed}
    mark = decimal or _decimal_mark(votes, table, role)

    def value(text: str) -> float:
        if text not in typed and (mark == "." or "." not in text):
            return float(text)
        found = typed[text] if text in typed else _split(text)
        if not found or not _WELL_FORMED[mark].fullmatch(found.digits):
            return math.nan
        factor = found.factor / scale if abs(found.factor) > 1 else found.factor
        return float(re.sub(rf"[^\d{mark}]", "", found.digits).replace(",", ".") + found.power) * factor

    values = np.array([float(cell) if type(cell) is Stored else value(cell) for cell in cells], dtype=float)
    currencies = {found.currency: text for text, found in typed.items() if found and found.currency}
    return Numbers(
        np.where(np.abs(values) < 1e100, values, np.nan),
        _one_currency(currencies, table, role),
        mark if mark in votes.values() else None,
    )


def _decimal_mark(votes: dict[str, str], table: Columns, role: str) -> str:
    counts = Counter(votes.values())
    best, other = sorted(".,", key=lambda mark: -counts[mark])
    if (counts[best] or not counts["?"]) and counts[other] <= 0.05 * counts[best]:
        return best
    example = next(text for text, vote in votes.items() if vote == (other if counts[other] else "?"))
    doubt = (
        "has another decimal mark than other rows"
        if counts[other]
        else "may hold a decimal mark or a thousands separator"
    )
    raise InputError(
        f"{table.place(table.cells[role].index(example))}: '{example}' under '{table.heading(role)}' {doubt}. "
        "Say which is the decimal mark with --decimal . or --decimal ,"
    )


def _one_currency(examples: dict[str, str], table: Columns, role: str) -> str:
    named = distinct_currencies(examples)
    if len(named) > 1:
        place = table.place(table.cells[role].index(examples[named[1]]))
        raise InputError(
            f"{place}: '{table.heading(role)}' mixes {listing(named)}. Convert the amounts to one currency."
        )
    return "".join(named)
