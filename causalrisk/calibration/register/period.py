"""The period that a register covers, which turns its counts into yearly rates."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from causalrisk.arrays import BoolArray, DateArray, IntArray
from causalrisk.calibration.register.losses import OUTSIDE_PERIOD, Register
from causalrisk.errors import InputError, Notice

_UNLIKELY = 7.0
"""A stretch with no loss is taken for missing data if this many were to be expected in it: exp(-7) is 0.1%."""
_SHORTEST_GAP = 45
"""In days. A register that is posted once a month has shorter gaps with nothing missing."""
_THIN_YEAR_P = 1e-3
"""A first or last year under half the usual count is doubted if a Poisson would be so low this rarely."""

StatedPeriod = str | tuple[int | str | date, int | str | date]
"""As text, or as its first and last year or day. Both ends count."""


@dataclass(frozen=True)
class Period:
    first: date
    last: date
    pooled: bool = False
    """Whether its losses have no dates, so that it is one stretch of time and not a row of years."""

    def shares(self) -> dict[int, float]:
        """How much of each calendar year it covers. Whole financial years add up whole, whatever their leap days."""

        def share(year: int) -> float:
            start, end = date(year, 1, 1), date(year, 12, 31)
            return ((min(end, self.last) - max(start, self.first)).days + 1) / ((end - start).days + 1)

        shares = {year: share(year) for year in range(self.first.year, self.last.year + 1)}
        if self.is_whole_years and shares[self.first.year] < 1:
            shares[self.last.year] = 1 - shares[self.first.year]
        return {self.first.year: sum(shares.values())} if self.pooled else shares

    @property
    def is_whole_years(self) -> bool:
        return self.last < date.max and f"{self.last + timedelta(1):%m%d}" == f"{self.first:%m%d}"

    @property
    def years(self) -> float:
        years = sum(self.shares().values())
        return float(round(years)) if self.is_whole_years else years

    def year_of(self, days: DateArray) -> IntArray:
        """The position of each day's year in `shares`."""
        return days.astype("datetime64[Y]").astype(np.int64) + 1970 - self.first.year

    def holds(self, first: DateArray, last: DateArray, lines: IntArray, source: str) -> BoolArray:
        """Which rows lie in it. A year or month across one of its ends does if the register goes no further."""
        start, end = np.datetime64(self.first), np.datetime64(self.last)
        before, after = last < start, first > end
        across = ~before & ~after & (((first < start) & before.any()) | ((last > end) & after.any()))
        if across.any():
            row = int(np.argmax(across))
            raise InputError(
                f"{source}: line {lines[row]} is dated only as {first[row]} to {last[row]}, so it may be inside or "
                f"outside {self}. Give the period in whole years, or the row its day."
            )
        return ~before & ~after

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


def period_text(period: object) -> str | None:
    """A period from Python, which may be a pair of years or days, as `parse_period` takes it."""
    if period is None or isinstance(period, str):
        return period
    if not isinstance(period, tuple | list) or len(period) != 2:
        raise InputError(
            f"`period` is {period!r:.60}, where it needs the first and last year or day, such as (2015, 2024) or "
            '"2015-04-01:2025-03-31".'
        )
    return ":".join(end.isoformat()[:10] if isinstance(end, date) else str(end) for end in period)


def parse_period(text: str) -> Period:
    """`2015:2024` or `2015-04-01:2025-03-31`. Both ends count."""
    try:
        start, end = (np.datetime64(part.strip()) for part in text.split(":"))
        period = Period(start.astype("datetime64[D]").item(), ((end + 1).astype("datetime64[D]") - 1).item())
        if (
            re.fullmatch(r"\s*\d{4}[-\d]*\s*:\s*\d{4}[-\d]*\s*", text)
            and date(1800, 1, 1) <= period.first <= period.last
        ):
            return period
    except (ValueError, TypeError):
        pass
    raise InputError(
        f"'{text}' is not a period. Give its first and last year or day, as 2015:2024 or 2015-04-01:2025-03-31."
    )


def usual_period(register: Register) -> Period:
    """Whole calendar years, except where the losses start or stop too far into a year for that to be chance.

    If their months then make whole financial years, it is those.
    """
    first, last = register.days.min(), register.last_days.max()
    daily = len(register.days) / (int((last - first).astype(int)) + 1)

    def edges(day: np.datetime64, later: int) -> tuple[Any, Any]:
        """The likeliest edge, and that of the month."""
        year, month = (((day.astype(f"datetime64[{unit}]") + later).astype("datetime64[D]") - later) for unit in "YM")
        return (month if daily * abs(int((year - day).astype(int))) > _UNLIKELY else year).item(), month.item()

    likeliest, by_month = map(Period, edges(first, 0), edges(last, 1))
    period = by_month if by_month.is_whole_years and not likeliest.is_whole_years else likeliest
    return Period(period.first, min(period.last, date.today()))


def timing_doubts(register: Register, period: Period, stated: bool) -> list[Notice]:
    """Gaps in time and part years, which bias a yearly rate."""
    from scipy import special

    if register.dating.undated:
        words = f"the losses have no dates, so all are taken to lie in {period}, and years cannot be compared."
        return [Notice(words, "data")]
    doubts, shares = [], period.shares()
    if not stated and not period.is_whole_years:
        doubts += [
            f"{year} is a part year ({share:.0%}), and counts as such." for year, share in shares.items() if share < 1
        ]
    order = np.argsort(register.days)
    starts = np.concatenate([[np.datetime64(period.first) - 1], np.maximum.accumulate(register.last_days[order])])
    ends = np.concatenate([register.days[order], [np.datetime64(period.last) + 1]])
    gaps = (ends - starts).astype(int) - 1
    daily = len(order) / max(period.years * 365.25 - gaps.max(), 1)
    # The longest of n random gaps holds about ln n expected losses. Losses cluster, so twice the margin is asked.
    for at in sorted(np.argsort(-gaps)[:3]):
        if gaps[at] > _SHORTEST_GAP and daily * gaps[at] > 2 * (_UNLIKELY + np.log(len(gaps))) - 4:
            doubts.append(
                f"no loss is recorded from {starts[at] + 1} to {ends[at] - 1}. If data is missing, the yearly rate is "
                "too low."
            )
    counts, covered = np.bincount(period.year_of(register.days), minlength=len(shares)), np.array(list(shares.values()))
    for at in (0, -1) if len(shares) > 3 else ():
        expected = np.median(counts / covered) * covered[at]
        if counts[at] < expected / 2 and special.pdtr(counts[at], expected) < _THIN_YEAR_P:
            doubts.append(
                f"{list(shares)[at]} has {counts[at]:,} losses where {expected:,.0f} are usual, and may be incomplete. "
                "If so, set the period."
            )
    return [Notice(doubt, "data") for doubt in doubts]


def within(register: Register, period: str | None) -> tuple[Register, Period]:
    """The events of the stated period, or of the one that the dates suggest."""
    if len(register.amounts) and register.dating.undated:
        if not period:
            raise InputError(
                f"{register.source}: there is no column 'date' or 'year'. Name it with --date. If the losses have no "
                "dates, give the years that they cover with --period."
            )
        span = replace(parse_period(period), pooled=True)
        first, last = (np.full(len(register.days), np.datetime64(day)) for day in (span.first, span.last))
        return replace(register, days=first, last_days=last), span
    if len(register.amounts):
        span = parse_period(period) if period else usual_period(register.whole or register)
        inside = span.holds(register.days, register.last_days, register.lines, register.source)
        register = register.without(~inside, OUTSIDE_PERIOD)
        register = replace(register, days=np.maximum(register.days, np.datetime64(span.first)))
    if not len(register.amounts):
        reasons = (
            "; ".join(f"{len(lines):,}: {reason}" for reason, lines in register.left_out.items()) or "it has no rows"
        )
        raise InputError(f"{register.source}: no loss can be used ({reasons}). Check the columns and the period.")
    return register, span
