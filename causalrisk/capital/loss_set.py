"""The loss data set of Basel III (OPE25): ten years of net losses, each posting in the year of its accounting date."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from causalrisk.arrays import BoolArray, DateArray, FloatArray, IntArray
from causalrisk.calibration.register.dating import DateColumn, Postings
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import Period, parse_period, timing_doubts, usual_period
from causalrisk.errors import InputError

_YEARS = 10
_WEEK = 7 / 365
"""Financial years of 52 or 53 weeks end within a week of the same day, and count whole."""


@dataclass(frozen=True)
class LossSet:
    average: float
    """The net loss a year, in the register's unit."""
    years: float
    events: int
    basis: str
    """The period and the columns of dates, in words."""
    doubts: list[str]


def loss_set(register: Register, stated: str | None, threshold: float) -> LossSet:
    """An event counts if its whole net loss reaches the threshold. Only what was posted in the period is added."""
    dating = register.dating
    if dating.undated and not stated:
        raise InputError(f"finds no dates in {register.source}. Name their column under 'date', or give the 'period'.")
    if fault := next((column.fault for column in (dating.booked, dating.recovered) if column and column.fault), None):
        raise InputError(f"cannot date its losses: {fault}")
    rows, event = _postings(register)
    period = _last_ten_years(parse_period(stated) if stated else usual_period(_as_booked(register.whole or register)))
    booked = _as_booked(register)
    if not dating.undated:
        posted = period.holds(booked.days, booked.last_days, rows.lines, register.source)
        paid = _dated(dating.recovered, rows.lines, booked.days, booked.last_days)
        came_back = period.holds(*paid, rows.lines, register.source)
    elif stated and period != parse_period(stated):
        raise InputError(f"finds no dates in {register.source}, so cannot take its last ten years. Add them.")
    else:
        posted = came_back = np.ones(len(event), dtype=bool)
    counts: BoolArray = (register.amounts - register.recoveries >= threshold * (1 - 1e-12))[event]
    net = rows.amounts[counts & posted].sum() - rows.recoveries[counts & came_back].sum()
    years = (
        float(round(period.years)) if abs(period.years - round(period.years)) < _WEEK < period.years else period.years
    )
    events = len(np.unique(event[counts & posted]))
    doubts: list[str] = [*timing_doubts(booked.take(posted), period, bool(stated))] if posted.any() else []
    doubts += [] if events else ["no loss of the period reaches EUR 20,000. Check its unit."]
    doubts += ["the period's recoveries are above its losses, which count as none."] * bool(net < 0)
    doubts += [f"the dates suggest {period}, which is not whole years. State the 'period'."] * bool(
        not stated and years % 1
    )
    column = dating.booked or dating.dates
    basis = str(period) + (f", by '{column.heading}'" if column else "")
    basis += f" and '{dating.recovered.heading}'" if dating.recovered else ""
    return LossSet(max(float(net), 0) / years, years, events, basis, doubts + _date_doubts(register, rows.lines))


def _postings(register: Register) -> tuple[Postings, IntArray]:
    """The rows of the register's events, and the position of each one's event."""
    rows = register.postings or Postings(register.lines, register.lines, register.amounts, register.recoveries)
    kept = np.isin(rows.event_lines, register.lines)
    order = np.argsort(register.lines)
    event = order[np.searchsorted(register.lines, rows.event_lines[kept], sorter=order)]

    def scaled(parts: FloatArray, wholes: FloatArray) -> FloatArray:
        """The parts add up to the event's figure, which may have been capped or converted since."""
        sums = np.bincount(event, parts, len(wholes))
        return parts * (wholes / np.where(sums == 0, 1, sums))[event]

    amounts, recoveries = (
        scaled(rows.amounts[kept], register.amounts),
        scaled(rows.recoveries[kept], register.recoveries),
    )
    return Postings(rows.lines[kept], rows.event_lines[kept], amounts, recoveries), event


def _dated(
    column: DateColumn | None, lines: IntArray, first: DateArray, last: DateArray
) -> tuple[DateArray, DateArray]:
    """The column's days for these lines, and the given ones where it has none."""
    if not column:
        return first, last
    own_first, own_last = column.at(lines)
    return np.where(np.isnat(own_first), first, own_first), np.where(np.isnat(own_last), last, own_last)


def _as_booked(register: Register) -> Register:
    """A row for each posting, at its accounting date."""
    rows, event = _postings(register)
    each = register.take(event)
    own = _dated(register.dating.dates, rows.lines, each.days, each.last_days)
    first, last = _dated(register.dating.booked, rows.lines, *own)
    return replace(each, lines=rows.lines, days=first, last_days=last)


def _last_ten_years(period: Period) -> Period:
    after = period.last + timedelta(1)
    start = date(after.year - _YEARS, after.month, 1) + timedelta(after.day - 1)
    return period if period.years < _YEARS + _WEEK else Period(start, period.last)


def _date_doubts(register: Register, lines: IntArray) -> list[str]:
    dating, doubts = register.dating, []
    if dating.dates and not dating.booked:
        doubts.append(
            f"the only date is '{dating.dates.heading}', and the rule goes by the accounting date. Add a column "
            "'accounting date', or name the one that holds it under 'date'."
        )
    elif dating.dates and dating.booked and (blank := np.isnat(dating.booked.at(lines)[0])).any():
        doubts.append(
            f"rows with no '{dating.booked.heading}' ({blank.sum():,}, from line {lines[blank][0]}) go by "
            f"'{dating.dates.heading}'. Fill them in."
        )
    if dating.event_heading and not register.postings:
        doubts.append(
            f"each row is held to the threshold alone. If rows with one '{dating.event_heading}' are one event, name "
            "that column under 'event_id'."
        )
    return doubts
