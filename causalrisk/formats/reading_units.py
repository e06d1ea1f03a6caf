"""A quantity's readings in the model's unit, from the units of their heading and their cells."""

import itertools
import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray
from causalrisk.distributions import Amount
from causalrisk.errors import InputError, Notice, listing, warn
from causalrisk.formats.numbers import read_numbers
from causalrisk.formats.register_money import amount_unit
from causalrisk.formats.tables import Columns
from causalrisk.model.nodes import Quantity
from causalrisk.model.units import SCALES, Unit, distinct_currencies, heading_unit

_TAIL = 1e-4
_MARGIN = 2.0
"""A reading is plausible within this factor of the quantiles at `_TAIL`: a stress is, and a slip of 1,000 is not."""
_PERCENT = SCALES["%"]
_TIME_UNITS = {"second": "sec", "minute": "min", "hour": "hr h", "day": "", "week": "wk", "month": "", "year": "yr"}
_TIME_UNIT_OF = {word: unit for unit, short in _TIME_UNITS.items() for word in (unit, *short.split())}


def in_unit_of(table: Columns, quantity: Quantity, money: str, decimal: str | None) -> tuple[FloatArray, str]:
    """The readings, with NaN for what is no number, and words for what was done to them.

    A quantity is in the unit that its label or name states. Without one, money is in the model's unit, `money`.
    """
    name, heading = quantity.name, table.heading(quantity.name)
    own = next((text for text in (quantity.label, name) if heading_unit(text).scale), "")
    headed = heading_unit(heading)
    theirs = headed if headed.scale else _title_unit(table, name)
    scale, ours = theirs.scale or 1.0, heading_unit(own or money)
    numbers = read_numbers(table, name, decimal, scale, measures=_measure(table, quantity))
    currency = _currency(table, name, [theirs.currency, numbers.currency], ours)
    if headed.currency and numbers.percent.any():
        place = table.place(int(np.argmax(numbers.percent)))
        raise InputError(f"{place}: this is a percentage, and '{heading}' is money. Write the amount.")
    bare = ~numbers.percent & ~numbers.scaled
    if scale == _PERCENT:
        of_bare = _of_percent(quantity, marked=False)
    elif theirs.scale or any(itertools.compress(numbers.currencies, bare)):
        of_bare = _factors(scale, currency, ours, bool(own), sure=bool(headed.scale))
    else:
        of_bare = [1.0]
    factors, done = np.ones(len(bare)), []
    for rows, candidates, five_percent in (
        (numbers.percent, _of_percent(quantity, marked=True), 0.05),
        (numbers.scaled, _factors(scale, currency, ours, bool(own), sure=True), None),
        (bare, of_bare, 5 if scale == _PERCENT else None),
    ):
        if (rows := rows & ~np.isnan(numbers.values)).any():
            factors[rows] = factor = _settled(table, quantity, numbers.values, rows, candidates, bool(five_percent))
            done.append(f"5% as {five_percent * factor:g}" if five_percent else _described(factor))
    # Rounding keeps 0.0012 * 1000 at 1.2.
    values = np.array([float(f"{value:.15g}") for value in numbers.values * factors])
    unit = f"in {money}" if (headed.currency or numbers.currency) and not own and ours.scale else ""
    return values, ", ".join(filter(None, dict.fromkeys([*done, unit])))


def _title_unit(table: Columns, name: str) -> Unit:
    """A title such as `Amounts in EUR thousands` may be meant for any column without a unit."""
    header = replace(table.header, positions={"amount": table.header.positions[name]})
    return amount_unit(replace(table, header=header, cells={"amount": []}))


def _described(factor: float) -> str:
    if factor == 1:
        return ""
    return f"times {factor:,.10g}" if factor > 1 else f"divided by {1 / factor:,.10g}"


def _words(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", text.casefold())}


def _measure(table: Columns, quantity: Quantity) -> Collection[str]:
    """The words that may follow a reading: those of its heading and of the quantity, as in `12 days`."""
    theirs, ours = _words(table.heading(quantity.name)), _words(f"{quantity.name} {quantity.label}")
    their_time, our_time = ({_TIME_UNIT_OF[w] for w in words if w in _TIME_UNIT_OF} for words in (theirs - ours, ours))
    if their_time and our_time and not their_time & our_time:
        raise InputError(
            f"{table.header.sheet.place(table.header.line)}: '{table.heading(quantity.name)}' is in "
            f"{min(their_time)}s, and the model's '{quantity.name}' in {min(our_time)}s. Convert the column."
        )
    return theirs | ours | {word for word, unit in _TIME_UNIT_OF.items() if unit in their_time | our_time}


def _currency(table: Columns, name: str, stated: list[str], ours: Unit) -> str:
    """That of the readings, which must be the model's."""
    place, heading = table.header.sheet.place(table.header.line), table.heading(name)
    if len(theirs := distinct_currencies(stated)) > 1:
        raise InputError(f"{place}: the cells of '{heading}' are in {theirs[1]}. Correct them or the heading.")
    if len(distinct_currencies([*theirs, ours.currency])) > 1:
        raise InputError(
            f"{place}: '{heading}' is in {theirs[0]}, and the model in {ours.currency}. Convert the column, or state "
            f"its currency in the label of '{name}'."
        )
    return "".join(theirs)


def _factors(scale: float, currency: str, ours: Unit, is_own: bool, sure: bool) -> list[float]:
    """What figures in units of `scale` may be multiplied by. Unless `sure`, they may be in the model's unit already."""
    if ours.scale and (is_own or currency):
        return [scale / ours.scale] + [1.0] * (not sure)
    # Without a currency it may be money, or a count in ones, or a count in the heading's scale.
    return [scale / (ours.scale or 1), scale, 1.0]


def _of_percent(quantity: Quantity, marked: bool) -> list[float]:
    """A model holds 5% as 0.05 or as 5. The usual factor, and the other where the model's values call for it."""
    medians = [abs(float(case.then.quantile(0.5))) for case in quantity.cases if isinstance(case.then, Amount)]
    if marked:
        return [1.0] + [100.0] * (max(medians, default=0) > 1)
    return [1.0] + [_PERCENT] * (0 < max(medians, default=0) < 1)


def _plausible(quantity: Quantity, value: float) -> bool | None:
    """Whether the model allows about this value. None where a formula leaves that open."""
    amounts = [case.then for case in quantity.cases if isinstance(case.then, Amount)]
    if len(amounts) < len(quantity.cases):
        return None
    ends = np.array([amount.quantile(np.array([_TAIL, 1 - _TAIL])) for amount in amounts])
    least = np.abs(ends).min() if ends.min() * ends.max() > 0 else 0
    return bool(least / _MARGIN <= value <= np.abs(ends).max() * _MARGIN)


def _settled(
    table: Columns, quantity: Quantity, values: FloatArray, rows: BoolArray, candidates: list[float], is_percent: bool
) -> float:
    """The only factor, or the only one that gives values which the model allows."""
    if not (rows := rows & (values != 0)).any():
        return candidates[0]
    row, typical = int(np.argmax(rows)), float(np.median(np.abs(values[rows])))
    fits = {factor: _plausible(quantity, typical * factor) for factor in candidates}
    fitting = [factor for factor, fit in fits.items() if fit]
    cell = f"{table.place(row)}: '{table.cells[quantity.name][row]}' under '{table.heading(quantity.name)}'"
    if len(fitting) == 1:
        return fitting[0]
    if len(fits) > 1:
        readings = listing((f"{values[row] * factor:,.10g}" for factor in fitting or fits), "or")
        fix = "" if is_percent else f"State the unit in the heading and in the label of '{quantity.name}', or w"
        raise InputError(
            f"{cell} may be {readings} in the model. {fix or 'W'}rite plain figures as the model has them, with no "
            "unit in the heading."
        )
    factor = candidates[0]
    if fits[factor] is False and factor != 1:
        doubt = f"is {values[row] * factor:,.10g} in the model's unit, far from what the model expects"
        warn(Notice(f"{cell} {doubt}. If '{quantity.name}' has a unit of its own, state it in its label.", "input"))
    elif fits[factor] is None and is_percent:
        doubt = f"is taken as {values[row] * factor:,.10g}"
        warn(Notice(f"{cell} {doubt}. Check that the model holds '{quantity.name}' in that way.", "input"))
    return factor
