"""A register's years, and its unit against the model's."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from causalrisk.arrays import IntArray
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import Period
from causalrisk.errors import InputError, Notice, warn
from causalrisk.model.units import Unit, distinct_currencies, stated_unit, units_agree

MAX_YEARS = 200


@dataclass(frozen=True)
class Year:
    name: str
    share: float
    """How much of it was observed."""


def up_to_today(period: Period) -> Period:
    """Days to come would count as days with no loss."""
    if period.last <= date.today():
        return period
    warn(Notice(f"the period runs past today, so it is cut to end on {date.today()}.", "data"))
    return replace(period, last=date.today())


def years_of(register: Register, period: Period) -> tuple[list[Year], IntArray]:
    """The years, and the position of each event's. A period of whole years keeps its own year-end."""
    if period.years > MAX_YEARS:
        raise InputError(f"{register.source}: {period} is more than {MAX_YEARS} years. Give a shorter --period.")
    if period.pooled:
        if period.years > 1:
            raise InputError(
                f"{register.source}: the losses have no dates, so the years of {period} cannot be told apart. Name "
                "their column with --date."
            )
        return [Year(str(period.first.year), period.years)], np.zeros(len(register.days), dtype=np.int64)
    if not period.is_whole_years or f"{period.first:%m%d}" == "0101":
        years = [Year(str(year), share) for year, share in period.shares().items()]
        starts = [date(int(year.name), 1, 1) for year in years]
    else:
        firsts = range(period.first.year, period.first.year + int(period.years))
        years = [Year(f"{year}/{(year + 1) % 100:02}", 1.0) for year in firsts]
        starts = [date(year, period.first.month, 1) + timedelta(period.first.day - 1) for year in firsts]
    edges = np.array(starts, dtype="datetime64[D]")
    first, last = (np.searchsorted(edges, days, side="right") - 1 for days in (register.days, register.last_days))
    for row in np.flatnonzero(first != last)[:1]:
        raise InputError(
            f"{register.source}: line {register.lines[row]} is dated only as {register.days[row]} to "
            f"{register.last_days[row]}, so it may be in {years[first[row]].name} or {years[last[row]].name}. Give a "
            "--period with the register's own year-end, or the row its day."
        )
    return years, first


def divisor(register: Register, unit: str, divide_by: float | None) -> float:
    """What brings the register's amounts to the model's unit. The two units decide, where both are stated."""
    if divide_by is not None and not 0 < divide_by < math.inf:
        raise InputError(f"cannot divide the amounts by {divide_by:g}. Give --divide-by above 0, such as 1e6.")
    try:
        wanted = stated_unit(unit)
    except InputError:  # such as `hours`
        wanted = Unit()
    if len(distinct_currencies([wanted.currency, register.currency])) > 1:
        raise InputError(
            f"the model is in {unit}, and {register.source} in {register.unit}. Convert its amounts with --rates."
        )
    if wanted.scale and register.unit:
        by_units = wanted.scale / register.scale
        if divide_by is not None and not math.isclose(divide_by, by_units):
            raise InputError(
                f"the model is in {unit} and {register.source} in {register.unit}, which means dividing by "
                f"{by_units:,.10g}, not {divide_by:,.10g}. Drop --divide-by, or correct the unit that is wrong."
            )
        return by_units
    if divide_by is not None:
        return divide_by
    if unit and not units_agree(unit, register.unit):
        raise InputError(
            f"the model is in {unit}, and {register.source} in {register.unit or 'no stated unit'}. Say what to divide "
            "its amounts by, such as --divide-by 1e6, or 1 if they are in the model's unit."
        )
    if register.unit:
        warn(Notice(f"the model has no `unit`, so it is taken to be in {register.unit}, as the register is.", "input"))
    return 1.0
