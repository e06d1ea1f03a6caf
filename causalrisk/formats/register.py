"""Reading a loss register, and a table of exposure."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from os import PathLike
from pathlib import PurePath
from typing import Any

import numpy as np

from causalrisk.arrays import FloatArray
from causalrisk.calibration.register.dating import placeholders
from causalrisk.calibration.register.losses import Labels, Register, checked
from causalrisk.calibration.register.reading import Reading
from causalrisk.errors import InputError, noting_warnings, warn
from causalrisk.formats.dates import Dates
from causalrisk.formats.numbers import read_numbers
from causalrisk.formats.rates import load_index, load_rates
from causalrisk.formats.register_columns import (
    amounts_with_units,
    recovery_roles,
    warn_of_sides,
    with_amount,
    with_rivals,
)
from causalrisk.formats.register_dates import DATE_HEADINGS, best_dated, register_dates
from causalrisk.formats.register_money import amount_unit, converted, factors_at, like_amounts, read_money, recovered
from causalrisk.formats.register_totals import find_totals, sign_of_losses
from causalrisk.formats.sheets import TableSource, carried_down
from causalrisk.formats.table_source import read_sheets
from causalrisk.formats.tables import (
    BLANKS,
    TOTAL,
    Columns,
    find_header,
    heading_key,
    only_header,
    read_columns,
    sheets_named,
)
from causalrisk.model.arguments import P, check_switches, check_texts

USUAL = {
    "amount": [
        "gross loss amount",
        "gross loss",
        "gross amount",
        "loss amount",
        "amount",
        "loss",
        "gross",
        "size",
        "cost",
        "all costs",
        "total",
    ],
    **DATE_HEADINGS,
    "recovery": ["recovery", "recoveries", "recovery amount", "recovered", "total recovery"],
    "currency": ["currency", "ccy", "currency code", "loss currency", "währung", "devise"],
    "business line": ["business line", "line of business", "business unit"],
    "event type": ["event type", "risk category", "event category", "risk type", "cause category", "category"],
}
_TYPED_DATE = re.compile(r"(\d{1,4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,4})(?!\d)")
_EXPOSURE_SLACK = 0.02
"""How far, relatively, the total of an exposure may be from the sum of its rows, which are often whole percentages."""


def _names(names: str | Iterable[str] | None, argument: str) -> list[str]:
    found: list[Any] = [] if names is None else [*names] if isinstance(names, Iterable) else [names]
    if not all(isinstance(name, str) for name in found):
        raise InputError(f"`{argument}` is {names!r:.60}, where it needs a heading as text, or a list of them.")
    return [names] if isinstance(names, str) else found


def _is_table(source: object) -> bool:
    return isinstance(source, str | PathLike) or hasattr(source, "itertuples")


def _with_merged_figures(table: Columns) -> Columns:
    """A merged year, reference or threshold holds for each of its rows. A merged amount counts once."""
    if not table.header.sheet.name:
        return table

    def is_added(role: str) -> bool:
        return role.startswith(("amount", "recovery", "named recovery"))

    held = {role: carried_down(cells) for role, cells in table.cells.items() if not is_added(role)}
    fingerprints = list(map(hash, zip(table.fingerprints, *held.values(), strict=True)))
    return replace(table, cells={**table.cells, **held}, fingerprints=fingerprints)


def _labels(cells: Sequence[str]) -> Labels:
    """Spellings that differ in case or spacing are one label, under the commonest."""
    counts, numbers, names = Counter(cells), dict[str, int](), list[str]()
    code = {}
    for text, _ in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        key = heading_key(text).rstrip(".")
        code[text] = numbers.setdefault(key, len(numbers))
        names += [text or "(blank)"] * (len(numbers) > len(names))
    return Labels(names, np.array([code[text] for text in cells], dtype=np.int64))


def _event_ids(cells: Sequence[str]) -> Labels:
    numbers: dict[object, int] = {}
    codes = [
        numbers.setdefault(row if text.casefold() in BLANKS else text.casefold(), len(numbers))
        for row, text in enumerate(cells)
    ]
    return Labels((), np.array(codes, dtype=np.int64))


def _date_order(table: Columns, dates: Dates) -> str | None:
    """As it shows in the first date that is typed as three numbers, and whose day differs from its month."""
    for text, found in zip(table.cells.get("date", ()), dates.first[:1000].tolist(), strict=False):
        if isinstance(found, datetime.date) and found.day != found.month and (typed := _TYPED_DATE.match(text)):
            numbers, year = tuple(int(part) % 100 for part in typed.groups()), found.year % 100
            parts = {"y": year, "m": found.month, "d": found.day}
            for order in ["ymd"] if len(typed[1]) == 4 else ["dmy", "mdy", "ymd"]:
                if numbers == tuple(parts[letter] for letter in order):
                    return order
    return None


def _read_table(
    source: TableSource, named: Mapping[str, str], sheet: str | None, encoding: str | None, *, converting: bool
) -> Columns:
    """`named` has the heading of each role that the user gave."""
    wanted = USUAL | {role: [heading] for role, heading in named.items()}
    options = {role: f"--{role}" for role in ("amount", *named)}
    sheets = sheets_named(read_sheets(source, encoding), sheet)
    if "amount" not in named and not any(find_header(one, wanted, ["amount"]) for one in sheets):
        wanted["amount"] = [*wanted["amount"], *amounts_with_units(sheets)]
    header = only_header(sheets, wanted, options, best_dated)
    is_recovery_named = any(role.startswith("named recovery") for role in named)
    table = read_columns(with_rivals(header, [*named, *["recovery"] * is_recovery_named]))
    return _with_merged_figures(with_amount(table, converting=converting))


def _holding_warnings(load: Callable[P, Register]) -> Callable[P, Register]:
    @wraps(load)
    def call(*args: P.args, **kwargs: P.kwargs) -> Register:
        with noting_warnings() as raised:
            return replace(load(*args, **kwargs), warnings=tuple(raised))

    return call


@_holding_warnings
def load_register(
    source: TableSource,
    *,
    amount: str | None = None,
    date: str | None = None,
    by: str | Iterable[str] = (),
    drivers: str | Iterable[str] = (),
    recovery: str | Iterable[str] | None = None,
    event_id: str | None = None,
    threshold: str | None = None,
    size: str | None = None,
    drop_duplicates: bool = False,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    rates: TableSource | None = None,
    index: TableSource | None = None,
    loss_sign: str | None = None,
) -> Register:
    """Read and check a loss register. Every row is either used, or listed with the reason why not.

    Parameters
    ----------
    source : path or DataFrame
        A CSV file, a workbook or a frame, with a row for each loss.
    amount, date, recovery : str, optional
        The columns of the gross loss, its date or year, and what came back. Usual headings are found unaided.
        Several columns of recoveries, given as a list, are added up.
    by : str or list of str, optional
        The columns that split the register into cells.
    drivers : str or list of str, optional
        The columns of drivers' states, for `fit` to estimate their effects.
    event_id : str, optional
        Rows that share this column's value are added into one event, at the earliest date.
    threshold : str, optional
        The column of the amount from which each loss had to be recorded.
    size : str, optional
        The column of firms' sizes, by which `combine` scales external losses.
    drop_duplicates : bool, default False
        Leave out the rows that repeat an earlier one.
    sheet, date_order, decimal, encoding : str, optional
        How to read the table, where it does not show that itself (docs/tables.md).
    rates : path or DataFrame, optional
        Exchange rates that bring the losses to one currency: `currency`, `rate in EUR`, and perhaps a year or date.
    index : path or DataFrame, optional
        A price `index` by year or date. The losses are restated in the prices of its latest row.
    loss_sign : {"positive", "negative"}, optional
        The sign of a loss, where the amounts leave it open.

    Returns
    -------
    Register
        For `describe_losses`, `fit` and `combine`.

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, chapter 10.

    Examples
    --------
    >>> list(cr.load_register("payments_losses.csv", by="event type").cells())
    ['Fraud loss', 'Outages loss', 'Payment errors loss']
    """
    if not _is_table(source):
        raise InputError(
            f"a register is a table, not a {type(source).__name__}. Give a file or a DataFrame of amounts and dates."
        )
    for argument, value in {"rates": rates, "index": index}.items():
        if value is not None and not _is_table(value):
            raise InputError(f"`{argument}` needs a file or a DataFrame, and not {type(value).__name__}.")
    check_texts(amount=amount, date=date, event_id=event_id, threshold=threshold, size=size, sheet=sheet)
    check_texts(date_order=date_order, decimal=decimal, encoding=encoding, loss_sign=loss_sign)
    check_switches(drop_duplicates=drop_duplicates)
    by, drivers = _names(by, "by"), _names(drivers, "drivers")
    given = {"amount": amount, "date": date, "event id": event_id, "threshold": threshold, "size": size}
    labelled = {f"label {heading}": heading for heading in (*by, *drivers)}
    named = {role: heading for role, heading in given.items() if heading} | labelled
    named |= {f"named recovery {heading_key(heading)}": heading for heading in _names(recovery, "recovery") if heading}
    table = _read_table(source, named, sheet, encoding, converting=rates is not None)
    money = read_money(table, "amount", amount_unit(table), decimal)
    dates, dating = register_dates(table, date_order, named=bool(date))
    money.values[list(table.overlong)] = np.nan
    if table.overlong:
        warn(
            f"{table.place(min(table.overlong))}: this row has more cells than the header, so its amount cannot be "
            "trusted."
        )
    roles = [*labelled, *(role for role in ("business line", "event type") if role in table.cells)]
    labels = {table.heading(role): _labels(table.cells[role]) for role in roles}
    years = np.where(np.isnat(dates.first), -1, dates.first.astype("datetime64[Y]").astype(np.int64) + 1970)
    totals = find_totals(table, money.values, years, [money.codes, *(one.codes for one in labels.values())])
    events = _event_ids(table.cells["event id"]) if event_id else None
    counted = np.where(totals.rows, 0, np.nan_to_num(money.values))
    is_dated = (dates.first <= np.datetime64(datetime.date.today())) & ~placeholders(dates.first, dates.last)
    used = (counted != 0) & (is_dated if is_dated.any() else True)
    how = converted(table, money, None if rates is None else load_rates(rates, decimal, date_order), dates, used)
    counted = np.nan_to_num(counted * how.factors)
    sign = sign_of_losses(table, np.bincount(events.codes, counted).astype(float) if events else counted, loss_sign)
    warn_of_sides(table, signed=bool((counted < 0).any() and (counted > 0).any()))
    prices: FloatArray = np.ones(len(used))
    prices_of = None
    if index is not None:
        series, prices_of = load_index(index, decimal, date_order)
        prices = factors_at(table, series, dates, np.ones_like(used), used, f"{_name(index)} has no index")
    decimal, recoveries = decimal or money.numbers.decimal, recovery_roles(table)
    numbers: dict[str, FloatArray] = {}
    numbers |= {"threshold": like_amounts(table, "threshold", how, decimal)[0] * prices} if threshold else {}
    numbers |= {"size": read_numbers(table, "size", decimal).values} if size else {}
    numbers |= {} if index is None else {"inflation": prices}
    raw = Register(
        table.header.sheet.place(),
        table.heading("amount"),
        how.currency,
        len(table.lines),
        np.array(table.lines, dtype=int),
        sign * money.values * np.nan_to_num(how.factors, nan=1) * prices,
        _added([recovered(table, role, how, decimal) for role in recoveries], len(used)) * prices,
        dates.first,
        dates.last,
        tuple(dict.fromkeys(table.heading(f"label {heading}") for heading in by)),
        tuple(dict.fromkeys(table.heading(f"label {heading}") for heading in drivers)),
        labels,
        numbers,
        scale=money.scale or 1.0,
        dating=dating,
    )
    if events:  # a posting of a recovery alone belongs to its event
        raw.amounts[(np.array(table.cells["amount"]) == "") & (raw.recoveries > 0)] = 0
    read = {role: [role] for role in given if role in table.cells} | {"recovery": recoveries}
    read |= {"date": ["date", *dating.completed_by]} if dating.dates else {}
    read |= {"currency": [money.column] if money.column else []}
    reading = Reading(
        {what: list(map(table.heading, held)) for what, held in read.items() if held},
        raw.unit,
        _date_order(table, dates),
        "negative" if sign < 0 else "positive",
        None if rates is None else _name(rates),
        [code for code in money.first_rows(used) if code != how.currency] if how.rates else [],
        None if index is None else _name(index),
        prices_of,
    )
    repeated = np.ones(len(table.lines), dtype=bool)
    repeated[np.unique(np.array(table.fingerprints, dtype=np.int64), return_index=True)[1]] = False
    return checked(replace(raw, reading=reading), repeated, totals, events, drop_duplicates)


def _name(source: TableSource) -> str:
    return PurePath(source).name if isinstance(source, str | PathLike) else "the DataFrame"


def _added(recoveries: Sequence[FloatArray], rows: int) -> FloatArray:
    """Recoveries of either sign, added up. NaN where one is unreadable."""
    return sum(map(np.abs, recoveries), np.zeros(rows))


def load_exposure(
    source: TableSource, drivers: Sequence[str], decimal: str | None = None
) -> dict[tuple[str, ...], float]:
    """A table with a column for each driver and one headed `exposure`: the time or volume spent in each combination."""
    wanted = {"\0exposure": ["exposure", "years", "volume", "share"], **{name: [name] for name in drivers}}
    table = read_columns(only_header(read_sheets(source, None), wanted, dict.fromkeys(wanted, "that heading")))
    exposure: dict[tuple[str, ...], float] = {}
    for row, value in enumerate(read_numbers(table, "\0exposure", decimal).values.tolist()):
        states = tuple(table.cells[name][row] for name in drivers)
        if any(map(TOTAL.fullmatch, states)) and math.isclose(value, sum(exposure.values()), rel_tol=_EXPOSURE_SLACK):
            continue
        if not value >= 0 or not all(states) or row in table.overlong:
            raise InputError(
                f"{table.place(row)}: a row needs a state for each driver, and an exposure of 0 or more. Complete or "
                "remove it."
            )
        exposure[states] = exposure.get(states, 0) + value
    return exposure
