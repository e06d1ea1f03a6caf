"""Reading a loss register, and a table of exposure."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.calibration.register.losses import Labels, Register, checked
from causalrisk.errors import InputError, listing, warn
from causalrisk.formats.numbers import Numbers, read_numbers
from causalrisk.formats.register_dates import DATE_HEADINGS, NEEDED_DATES, best_dated, register_dates
from causalrisk.formats.sheets import TableSource, carried_down, read_sheets
from causalrisk.formats.tables import (
    BLANKS,
    TOTAL,
    Columns,
    Wanted,
    find_header,
    heading_key,
    missing_columns,
    read_columns,
    sheets_named,
)
from causalrisk.model.units import distinct_currencies, heading_unit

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
_CONVERTED = ("EUR", "USD", "GBP", "CHF", "JPY", "€", "$", "£", "¥", "BASE", "REPORTING", "CONVERTED")
_TOTAL_SLACK = 1e-4
"""How far, relatively, a total may be from the sum of rows that were rounded one by one."""
_EXPOSURE_SLACK = 0.02
"""The same for an exposure, whose rows are often whole percentages."""


def _names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _table(
    source: TableSource, wanted: Wanted, options: Mapping[str, str], sheet: str | None, encoding: str | None
) -> Columns:
    sheets = sheets_named(read_sheets(source, encoding), sheet)
    headers = best_dated([header for one in sheets if (header := find_header(one, wanted, options))])
    if not headers:
        raise missing_columns(max(sheets, key=lambda one: bool(find_header(one, wanted))), wanted, options)
    if len(headers) > 1:
        names = ", ".join(repr(header.sheet.name) for header in headers)
        raise InputError(f"{sheets[0].source}: the sheets {names} all have these columns. Choose one with --sheet.")
    return read_columns(headers[0])


def _with_merged_figures(table: Columns) -> Columns:
    """A merged year, reference or threshold holds for each of its rows. A merged amount counts once."""
    if not table.header.sheet.name:
        return table
    held = {role: carried_down(cells) for role, cells in table.cells.items() if role not in ("amount", "recovery")}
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


def _check_currency(table: Columns) -> None:
    """A column of several currencies is harmless only if the amount's heading says that it is converted."""
    codes = sorted({cell.upper() for cell in set(table.cells["currency"]) if cell.casefold() not in BLANKS})
    heading = table.heading("amount")
    if len(codes) > 1 and not {*codes, *_CONVERTED} & set(re.findall(r"[A-Z]+|\W", heading.upper())):
        raise InputError(
            f"{table.header.sheet.place()}: '{table.heading('currency')}' mixes {listing(codes)}. Convert the amounts "
            f"to one currency, and name it in their heading, as '{heading} ({codes[0]})'."
        )


def _like_amounts(table: Columns, role: str, amounts: Numbers, decimal: str | None) -> FloatArray:
    """Recoveries or thresholds in the unit of the amounts. A heading with no unit is taken to share theirs."""
    ours, theirs = (heading_unit(table.heading(one)).scale for one in ("amount", role))
    numbers = read_numbers(table, role, decimal, theirs or ours or 1.0)
    place, heading = table.header.sheet.place(table.header.line), table.heading(role)
    currency = numbers.currency or heading_unit(heading).currency
    if len(distinct_currencies([amounts.currency, currency])) > 1:
        raise InputError(
            f"{place}: '{table.heading('amount')}' is in {amounts.currency}, and '{heading}' in {currency}. "
            "Convert them to one currency."
        )
    if ours is None and theirs not in (None, 1):
        raise InputError(
            f"{place}: '{heading}' states a unit, and '{table.heading('amount')}' does not. State it in both headings."
        )
    return numbers.values * (theirs / ours if ours and theirs else 1)


def _recoveries(table: Columns, amounts: Numbers, decimal: str | None) -> FloatArray:
    """A percentage, in the cell or in the heading, is a share of the row's loss."""
    cells = table.cells["recovery"]
    marked = np.array([text.endswith("%") for text in cells], dtype=bool)
    if "%" in table.heading("recovery"):
        shares = read_numbers(table, "recovery", decimal).values
        in_hundreds = (np.abs(shares[~marked]) > 1).any()  # a workbook stores 20% as 0.2
        recovered = shares / np.where(~marked & in_hundreds, 100, 1) * amounts.values
    else:
        recovered = _like_amounts(table, "recovery", amounts, decimal)
        if marked.any():
            recovered = np.where(marked, read_numbers(table, "recovery", decimal).values * amounts.values, recovered)
    return np.where([text.casefold() in BLANKS for text in cells], 0, recovered)


def _totals(amounts: FloatArray, called_total: Sequence[int]) -> BoolArray:
    """The rows that are called a total, and are the sum of the rows back to the top or to an earlier such row."""
    called = np.isin(np.arange(len(amounts)), called_total)
    sums = np.cumsum(np.where(called, 0, np.nan_to_num(amounts)))[called]
    starts, wanted, slack = np.sort(np.append(sums, 0)), sums - amounts[called], _TOTAL_SLACK * np.abs(amounts[called])
    called[called] = np.searchsorted(starts, wanted - slack) < np.searchsorted(starts, wanted + slack)
    return called


def load_register(
    source: TableSource,
    *,
    amount: str | None = None,
    date: str | None = None,
    by: str | Iterable[str] = (),
    drivers: str | Iterable[str] = (),
    recovery: str | None = None,
    event_id: str | None = None,
    threshold: str | None = None,
    size: str | None = None,
    drop_duplicates: bool = False,
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Register:
    """Read and check a loss register. Every row is either used, or listed with the reason why not.

    Parameters
    ----------
    source : path or DataFrame
        A CSV file, a workbook or a frame, with a row for each loss.
    amount, date, recovery : str, optional
        The columns of the gross loss, its date or year, and what came back. Usual headings are found unaided.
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
    ['errors', 'fraud', 'outages']
    """
    if not isinstance(source, str | PathLike) and not hasattr(source, "itertuples"):
        raise InputError(
            f"a register is a table, not a {type(source).__name__}. Give a file or a DataFrame of amounts and dates."
        )
    named = {
        "amount": amount,
        "date": date,
        "recovery": recovery,
        "event id": event_id,
        "threshold": threshold,
        "size": size,
    }
    labelled = {f"label {heading}": [heading] for heading in (*_names(by), *_names(drivers))}
    wanted = USUAL | {role: [heading] for role, heading in named.items() if heading} | labelled
    required = ["amount", *NEEDED_DATES, *(role for role, heading in named.items() if heading), *labelled]
    table = _with_merged_figures(_table(source, wanted, {role: f"--{role}" for role in required}, sheet, encoding))
    scale = heading_unit(table.heading("amount")).scale or 1.0
    amounts = read_numbers(table, "amount", decimal, scale)
    dates = register_dates(table, date_order)
    if "currency" in table.cells and not amounts.currency:
        _check_currency(table)
    amounts = replace(amounts, currency=amounts.currency or heading_unit(table.heading("amount")).currency)
    decimal = decimal or amounts.decimal
    amounts.values[list(table.overlong)] = np.nan
    if table.overlong:
        warn(
            f"{table.place(min(table.overlong))}: this row has more cells than the header, so its amount cannot be "
            "trusted."
        )
    recoveries = _recoveries(table, amounts, decimal) if "recovery" in table.cells else np.zeros(len(table.lines))
    numbers = {"threshold": _like_amounts(table, "threshold", amounts, decimal)} if threshold else {}
    numbers |= {"size": read_numbers(table, "size", decimal).values} if size else {}
    roles = [*labelled, *(role for role in ("business line", "event type") if role in table.cells)]
    raw = Register(
        table.header.sheet.place(),
        table.heading("amount"),
        amounts.currency,
        len(table.lines),
        np.array(table.lines, dtype=int),
        amounts.values,
        recoveries,
        dates.first,
        dates.last,
        tuple(dict.fromkeys(table.heading(f"label {heading}") for heading in _names(by))),
        tuple(dict.fromkeys(table.heading(f"label {heading}") for heading in _names(drivers))),
        {table.heading(role): _labels(table.cells[role]) for role in roles},
        numbers,
        scale=scale,
    )
    repeated = np.ones(len(table.lines), dtype=bool)
    repeated[np.unique(np.array(table.fingerprints, dtype=np.int64), return_index=True)[1]] = False
    totals = _totals(amounts.values, table.called_total)
    return checked(raw, repeated, totals, _event_ids(table.cells["event id"]) if event_id else None, drop_duplicates)


def load_exposure(
    source: TableSource, drivers: Sequence[str], decimal: str | None = None
) -> dict[tuple[str, ...], float]:
    """A table with a column for each driver and one headed `exposure`: the time or volume spent in each combination."""
    wanted = {"\0exposure": ["exposure", "years", "volume", "share"], **{name: [name] for name in drivers}}
    table = _table(source, wanted, dict.fromkeys(wanted, "that heading"), None, None)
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
