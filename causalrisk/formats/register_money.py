"""The money of a register: the currency and scale of each figure, from all that the file says of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray, IntArray
from causalrisk.errors import InputError, listing
from causalrisk.formats.dates import Dates
from causalrisk.formats.numbers import Numbers, read_numbers, refuse_errors
from causalrisk.formats.rates import Rates, Series
from causalrisk.formats.register_columns import (
    ORIGINAL,
    currency_in,
    currency_role,
    listed_scale,
    says_converted,
    words_of,
)
from causalrisk.formats.tables import BLANKS, Columns
from causalrisk.model.units import Unit, distinct_currencies, heading_unit, stated_unit

_TITLE_UNIT = re.compile(r"(?i)(?:\bin |^(?:units?|currency) ?[:=] ?|\()(?=([^().;:]{1,30})(?:[).;]|$))")
_UNIT_NOTE = re.compile(r"(?i)\W*(?:notes?\W+)?(?:all )?(?:amounts|figures|values|losses) (?:\w+ ){0,2}in ")


@dataclass(frozen=True)
class Money:
    """A column of amounts in one scale, each in its own currency."""

    role: str
    numbers: Numbers
    values: FloatArray
    scale: float | None
    currencies: Sequence[str]
    """The different ones. An empty one is that of the rows that state none."""
    codes: IntArray
    """The position of each row's currency."""
    column: str | None
    """The role of the column of currencies that was used."""

    def first_rows(self, rows: BoolArray) -> dict[str, int]:
        """The currencies of these rows, and where each first stands."""
        codes, at = np.unique(self.codes[rows], return_index=True)
        return {self.currencies[code]: row for code, row in zip(codes, np.flatnonzero(rows)[at].tolist(), strict=True)}


def amount_unit(table: Columns) -> Unit:
    """By the heading, the titles, the footnotes and a column of units."""
    unit = _written_unit(table)
    return Unit(unit.currency, listed_scale(table, unit.scale))


def _footnotes(table: Columns) -> list[str]:
    """The rows under the header that hold only a remark such as `Amounts in EUR thousands`."""
    alone = table.cells["amount"] if len(table.header.cells) == 1 else table.remarks
    return [remark.strip() for remark in alone if _UNIT_NOTE.match(remark)]


def _written_unit(table: Columns) -> Unit:
    """That of the heading, or else of a title such as `All amounts in EUR thousands`, or of a row of units."""
    own = heading_unit(table.heading("amount"))
    if (own.scale or 1) != 1:
        return own
    titles = (" ".join(cells).strip() for line, cells in table.header.sheet.head if line < table.header.line)
    phrases = [found[1] for title in (*titles, *_footnotes(table)) for found in _TITLE_UNIT.finditer(title)]
    phrases += [cell for cell in table.cells["amount"][:1] if not re.search(r"(?<!0)00?(?!0)", cell)]  # not `€0`
    stated: dict[Unit, str] = {}
    for words in phrases:
        try:
            if heading_unit(words).scale and not re.search("[1-9%]", words):
                stated[stated_unit(words)] = words.strip()
        except InputError:
            continue
    if own.scale:  # a heading's `EUR` leaves room for a title's `in thousands`
        stated = {unit: words for unit, words in stated.items() if unit.scale != 1}
    if len(stated) > 1 or (own.scale and stated):
        readings = listing(map(repr, [*[own.currency] * bool(own.scale), *stated.values()]), "or")
        raise InputError(
            f"{table.header.sheet.place(table.header.line)}: by its heading and the title, '{table.heading('amount')}' "
            f"may be in {readings}. State the whole unit in the heading, or correct the title."
        )
    return next(iter(stated), own)


def _numbered(cells: Sequence[str]) -> tuple[list[str], IntArray]:
    numbers = {text: number for number, text in enumerate(dict.fromkeys(cells))}
    if len(numbers) == 1:
        return list(numbers), np.zeros(len(cells), dtype=np.int64)
    return list(numbers), np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells))


def read_money(table: Columns, role: str, unit: Unit, decimal: str | None) -> Money:
    """A row's currency is that of its cell, else of the heading, else of a column of currencies."""
    heading, scale = table.heading(role), unit.scale or 1.0
    numbers = read_numbers(table, role, decimal, scale, mixed=True)
    column = currency_role(table, role)
    if column and says_converted(heading) and not says_converted(table.heading(column)):
        column = None  # it tells what the amounts were converted from
    signs, sign_codes = _numbered(numbers.currencies)
    if column and ORIGINAL.intersection(words_of(table.heading(column))) and numbers.currency:
        column = None if all(np.array(signs)[sign_codes[~np.isnan(numbers.values)]]) else column
    column = None if heading_unit(heading).currency else column
    texts, text_codes = _numbered(table.cells[column]) if column else ([""], np.zeros_like(sign_codes))
    pairs, first, which = np.unique(sign_codes * len(texts) + text_codes, return_index=True, return_inverse=True)
    names, factors = [], []
    for pair, row in zip(pairs.tolist(), first.tolist(), strict=True):
        sign, text = signs[pair // len(texts)], texts[pair % len(texts)]
        listed = "" if text.casefold() in BLANKS else currency_in(text) or text.upper()
        both = distinct_currencies([sign, listed])
        if len(both) > 1 and column:
            raise InputError(
                f"{table.place(row)}: the currency is {sign} by '{heading}', and {listed} by "
                f"'{table.heading(column)}'. If the amounts are converted, name their currency in the heading, as "
                f"'{heading} ({sign})'. If not, correct the cell."
            )
        names.append(both[0] if both else unit.currency)
        own_scale = (heading_unit(text).scale or 1) if currency_in(text) else 1
        factors.append(own_scale / scale if own_scale != 1 else 1)
    currencies, codes = _numbered(names)
    values = numbers.values * np.where(numbers.scaled, 1, np.array(factors)[which])
    return Money(role, numbers, values, unit.scale, currencies, codes[which], column)


def one_currency(table: Columns, money: Money, rows: BoolArray) -> str:
    """The currency of these rows, which must be the heading's too."""
    heading, found = table.heading(money.role), money.first_rows(rows)
    named = distinct_currencies([heading_unit(heading).currency, *found])
    if len(named) > 1:
        is_listed = money.column and not any(money.numbers.currencies)
        where = table.heading(money.column) if money.column and is_listed else heading
        raise InputError(
            f"{table.place(found.get(named[1], 0))}: '{where}' mixes {listing(named)}. Give --rates, a table that "
            "converts them to one currency."
            + f" If they are converted, name it in their heading, as '{heading} ({named[0]})'."
            * bool(is_listed)
        )
    return "".join(named)


def factors_at(table: Columns, series: Series, dates: Dates, rows: BoolArray, used: BoolArray, lack: str) -> FloatArray:
    """The factor for each of these rows. One that is not used takes the latest, to say how much is left out."""
    factors = series.during(dates.first[rows], dates.last[rows])
    factors[np.isnat(dates.first[rows])] = series.values[0] if len(series.values) == 1 else np.nan
    for row in np.flatnonzero(rows)[np.isnan(factors) & used[rows]][:1].tolist():
        if np.isnat(dates.first[row]):
            raise InputError(f"{table.place(row)}: {lack} for a loss with no date. Name the dates with --date.")
        raise InputError(f"{table.place(row)}: {lack} on {dates.first[row]}. Add a row for that time.")
    return np.where(np.isnan(factors), series.values[-1], factors)


def exchange(table: Columns, money: Money, rates: Rates, dates: Dates, used: BoolArray) -> FloatArray:
    """What each row is multiplied by, to be in the currency of the rates. NaN where it states no currency."""
    factors, needed = np.full(len(used), np.nan), money.first_rows(used)
    for code, sign in enumerate(money.currencies):
        if sign and (sign in needed or sign in rates.worth or sign == rates.currency):
            rows, series = money.codes == code, rates.of(sign)
            lack = f"{rates.source} has no rate for {sign}"
            factors[rows] = factors_at(table, series, dates, rows, used, lack) if series else 1
    return factors


@dataclass(frozen=True)
class Conversion:
    """How the amounts were brought to one currency, which the other columns of money follow."""

    amounts: Money
    currency: str
    factors: FloatArray
    rates: Rates | None
    dates: Dates
    used: BoolArray


def converted(table: Columns, amounts: Money, rates: Rates | None, dates: Dates, used: BoolArray) -> Conversion:
    if rates is None:
        return Conversion(amounts, one_currency(table, amounts, used), np.ones(len(used)), None, dates, used)
    if (row := amounts.first_rows(used).get("")) is not None:
        raise InputError(
            f"{table.place(row)}: this row states no currency, so --rates cannot convert it. State it in the cell, in "
            f"a column 'currency', or in the heading '{table.heading('amount')}'."
        )
    return Conversion(amounts, rates.currency, exchange(table, amounts, rates, dates, used), rates, dates, used)


def like_amounts(table: Columns, role: str, how: Conversion, decimal: str | None) -> tuple[FloatArray, Numbers]:
    """Recoveries or thresholds in the unit of the amounts. A column with no unit is taken to share theirs."""
    heading, amount = table.heading(role), table.heading("amount")
    ours, theirs, place = how.amounts.scale, heading_unit(heading), table.header.sheet.place(table.header.line)
    if ours is None and theirs.scale not in (None, 1):
        raise InputError(f"{place}: '{heading}' states a unit, and '{amount}' does not. State it in both headings.")
    money = read_money(table, role, Unit(theirs.currency, theirs.scale or ours), decimal)
    rows = how.used & (np.nan_to_num(money.values) != 0) & ~money.numbers.percent
    values = money.values * (theirs.scale / ours if ours and theirs.scale else 1)
    shares_theirs = not any(money.numbers.currencies) and not theirs.currency
    if shares_theirs and (not money.column or (not how.amounts.column and not _is_own_column(table, money))):
        return values * how.factors, money.numbers
    if how.rates:
        factors = exchange(table, money, how.rates, how.dates, rows)
        return values * np.where(np.isnan(factors), how.factors, factors), money.numbers
    if len(distinct_currencies([how.currency, currency := one_currency(table, money, rows)])) > 1:
        raise InputError(
            f"{place}: '{amount}' is in {how.currency}, and '{heading}' in {currency}. Give --rates, a table that "
            "converts them to one currency."
        )
    return values, money.numbers


def _is_own_column(table: Columns, money: Money) -> bool:
    """Whether the headings tie this column to its currencies, as `recovery (local)` or `recovery currency` do."""
    says_original = ORIGINAL.intersection(words_of(table.heading(money.role)))
    return bool(says_original) or money.column != currency_role(table, "amount")


def recovered(table: Columns, role: str, how: Conversion, decimal: str | None) -> FloatArray:
    """A percentage, in the cell or in the heading, is a share of the row's loss."""
    refuse_errors(table, role, how.used)
    losses = how.amounts.values * how.factors
    values: FloatArray
    if "%" in table.heading(role):
        shares = read_numbers(table, role, decimal)
        in_hundreds = (np.abs(shares.values[~shares.percent]) > 1).any()  # a workbook stores 20% as 0.2
        values = shares.values / np.where(~shares.percent & in_hundreds, 100, 1) * losses
    else:
        values, numbers = like_amounts(table, role, how, decimal)
        values = np.where(numbers.percent, numbers.values * losses, values)
    return np.where([text.casefold() in BLANKS for text in table.cells[role]], 0, values)
