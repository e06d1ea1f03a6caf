"""A column of numbers as people type them. The decimal mark is told from the whole column, or asked for."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.errors import InputError, listing
from causalrisk.formats.number_format import PLAIN, NumberFormat
from causalrisk.formats.sheets import Stored
from causalrisk.formats.tables import Columns
from causalrisk.formats.unseen import ERRORS
from causalrisk.model.units import CURRENCY, SCALES, currency_named, distinct_currencies

_SCALE = "(?i:{})".format("|".join(word + "s?" * (len(word) > 3) for word in sorted(SCALES, key=len, reverse=True)))
_AMOUNT = re.compile(
    rf"(?P<minus>-)?\+? ?(?P<before>{CURRENCY})? ?(?P<later_minus>-)? ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' _]*\d)?)[.,]?(?P<power>[eE][+-]?\d{1,3})? ?"
    rf"(?:(?P<scale>{_SCALE}|T(?=EUR|€|CHF|USD)|[bB](?![a-zA-Z]))\.?)?? ?"
    rf"(?P<after>{CURRENCY})? ?(?P<trailing_minus>-)?"
)
_REMARK = re.compile(r"(?i) ?(?<![a-z])\(?(?:approx\.?|est\.?|estimated?|tbc)\)?$")
_LAST_WORD = re.compile(r"(.*\d.*?) ?(?<![^\W\d_])([^\W\d_]+)\.?")
_LONGEST = 100
"""No amount takes more characters, and a longer text is not worth matching."""
_THREE_DECIMALS = ("BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND", "BTC", "ETH")
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?")
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' _]\d{{2,3}})*[{other}' _]\d{{3}})(?:[{mark}]\d+)?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Numbers:
    values: FloatArray
    """NaN where a cell is blank or unreadable. A percentage is a fraction."""
    currency: str
    """The one that the cells state. Empty if they state none, or several."""
    decimal: str | None
    """The decimal mark, where the column shows it."""
    currencies: Sequence[str]
    """For each row, the code or sign in its text or number format. Empty where it has none."""
    percent: BoolArray
    """For each row, whether it is typed or formatted as a percentage."""
    scaled: BoolArray
    """For each row, whether it states a scale of its own, as `1.2m` does."""


@dataclass(frozen=True)
class _Typed:
    digits: str
    power: str
    factor: float
    currency: str


def _split(text: str, measures: Collection[str] = ()) -> _Typed | None:
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = re.sub(r"[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).replace("’", "'")
    text = re.sub(r"(?<=\d)[.,]--?(?!\d)", "", text)  # 1.200,- has no cents, and is not negative
    if found := _amount(text):
        return found
    if (counted := _LAST_WORD.fullmatch(text)) and counted[2].casefold().removesuffix("s") in measures:
        return _amount(counted[1])
    return _amount(_REMARK.sub("", text))


def _amount(text: str) -> _Typed | None:
    text, brackets = re.subn(r"^([^()\d]*)\((.*)\)([^()\d]*)$", r"\1\2\3", text.lstrip("'"))
    if not (match := _AMOUNT.fullmatch(text.strip())):
        return None
    currencies = distinct_currencies([currency_named(sign) for sign in match.group("before", "after") if sign])
    word = (match["scale"] or "").lower()
    if len(currencies) > 1 or (word == "b" and not currencies):
        return None
    negative = brackets or match["minus"] or match["later_minus"] or match["trailing_minus"]
    word = {"t": "k", "b": "bn"}.get(word, word)
    factor = (SCALES.get(word) or SCALES.get(word.removesuffix("s"), 1)) * (-1 if negative else 1)
    return _Typed(match["digits"], match["power"] or "", factor, "".join(currencies))


def _vote(digits: str) -> str:
    """The one decimal mark that these digits allow; `?` if they mean different numbers under each, else nothing."""
    if _EITHER_WAY.fullmatch(digits):
        return "?"
    allowed = [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(digits)]
    return allowed[0] if len(allowed) == 1 else ""


def _vote_of_money(typed: _Typed) -> str:
    """Money has at most two decimals, so the mark in `£1,200` or `1.200 €` parts thousands. `$1.200` stays open."""
    if typed.currency in ("", *_THREE_DECIMALS) or abs(typed.factor) != 1 or not _EITHER_WAY.fullmatch(typed.digits):
        return ""
    return "." if "," in typed.digits else "," if typed.currency == "EUR" else ""


def read_numbers(
    table: Columns,
    role: str,
    decimal: str | None = None,
    scale: float = 1.0,
    *,
    mixed: bool = False,
    measures: Collection[str] = (),
) -> Numbers:
    """The column counts in units of `scale`. So in a column of millions, `500k` is 0.5.

    Several currencies are refused, unless `mixed`. `measures` are words that may follow a figure, such as `day`.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"'{decimal}' is not a decimal mark. Give --decimal . or --decimal ,")
    cells = table.cells[role]
    texts = dict.fromkeys(cell for cell in cells if type(cell) is not Stored)
    typed = {text: _split(text, measures) for text in texts if not _PLAIN.fullmatch(text)}
    votes = {text: _vote(found.digits) for text, found in typed.items() if found}
    votes |= {text: "?" if _EITHER_WAY.fullmatch(text) else "." for text in texts if "." in text and text not in typed}
    if scale == 1 and not {".", ","} & set(votes.values()):
        votes |= {text: vote for text, found in typed.items() if found and (vote := _vote_of_money(found))}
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
    currencies, factors = [""] * len(cells), np.ones(len(cells))
    if marked := {text: found for text, found in typed.items() if found and (found.currency or abs(found.factor) != 1)}:
        for row, cell in enumerate(cells):
            if found := marked.get(cell):
                currencies[row], factors[row] = found.currency, abs(found.factor)
    for row, cell in enumerate(cells if table.header.sheet.name else ()):
        if type(cell) is Stored and (shown := cell.shown) is not PLAIN:
            currencies[row], factors[row] = shown.currency, 0.01 if shown.percent else shown.scale or shown.divisor
            values[row] *= _format_factor(shown, scale, table, role, row)
    named = distinct_currencies(dict.fromkeys(currencies))
    if len(named) > 1 and not mixed:
        raise InputError(
            f"{table.place(currencies.index(named[1]))}: '{table.heading(role)}' mixes {listing(named)}. Convert the "
            "amounts to one currency."
        )
    return Numbers(
        np.where(np.abs(values) < 1e100, values, np.nan),
        named[0] if len(named) == 1 else "",
        mark if mark in votes.values() else None,
        currencies,
        factors < 1,
        factors > 1,
    )


def refuse_errors(table: Columns, role: str, rows: BoolArray) -> None:
    """For a column in which a blank counts as zero, and a failed formula must not."""
    cells = table.cells[role]
    for row in () if ERRORS.isdisjoint(cells) else np.flatnonzero(rows).tolist():
        if cells[row] in ERRORS:
            raise InputError(
                f"{table.place(row)}: the formula under '{table.heading(role)}' gives the error {cells[row]}. Mend it, "
                "or write 0 if there is none."
            )


def _format_factor(shown: NumberFormat, scale: float, table: Columns, role: str, row: int) -> float:
    """From a stored value to units of `scale`. A heading of thousands over `#,##0,` tells how the cells are shown."""
    if shown.scale:
        return shown.scale / shown.divisor / (scale if shown.scale > 1 else 1)
    if shown.divisor == 1 or scale <= 1:
        return 1.0
    if shown.divisor == scale:
        return 1 / scale
    stored = float(table.cells[role][row])
    raise InputError(
        f"{table.place(row)}: this cell holds {stored:,.15g} and shows {stored / shown.divisor:,.15g}, and the unit of "
        f"'{table.heading(role)}' may be that of either. Give the column a plain number format, and head it with the "
        "unit of what it then shows."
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
