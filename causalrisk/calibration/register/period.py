"""The period that a register covers, which turns its counts into yearly rates."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from causalrisk.arrays import DateArray, IntArray
from causalrisk.calibration.register.losses import OUTSIDE_PERIOD, Register
from causalrisk.errors import InputError, Notice

_UNLIKELY = 7.0
"""A stretch with no loss is taken for missing data if this many were to be expected in it: exp(-7) is 0.1%."""
_SHORTEST_GAP = 45
"""In days. A register that is posted once a month has shorter gaps with nothing missing."""
_THIN_YEAR_P = 1e-3
"""A first or last year under half the usual count is doubted if a Poisson would be so low this rarely."""


@dataclass(frozen=True)
class Period:
    first: date
    last: date

    def shares(self) -> dict[int, float]:
        """How much of each calendar year it covers."""

        def share(year: int) -> float:
            start, end = date(year, 1, 1), date(year, 12, 31)
            return ((min(end, self.last) - max(start, self.first)).days + 1) / ((end - start).days + 1)

        return {year: share(year) for year in range(self.first.year, self.last.year + 1)}

    @property
    def years(self) -> float:
        return sum(self.shares().values())

    def year_of(self, days: DateArray) -> IntArray:
        """The position of each day's year in `shares`."""
        return days.astype("datetime64[Y]").astype(np.int64) + 1970 - self.first.year

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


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
    """Whole calendar years, except where the losses start or stop too far into a year for that to be chance."""
    first, last = register.days.min(), register.last_days.max()
    daily = len(register.days) / (int((last - first).astype(int)) + 1)

    def edge(day: np.datetime64, later: int) -> Any:
        year, month = (((day.astype(f"datetime64[{unit}]") + later).astype("datetime64[D]") - later) for unit in "YM")
        return month if daily * abs(int((year - day).astype(int))) > _UNLIKELY else year

    return Period(edge(first, 0).item(), min(edge(last, 1).item(), date.today()))


def timing_doubts(register: Register, period: Period, stated: bool) -> list[Notice]:
    """Gaps in time and part years, which bias a yearly rate."""
    from scipy import special

    doubts, shares = [], period.shares()
    if not stated:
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
    if len(register.amounts):
        span = parse_period(period) if period else usual_period(register.whole or register)
        register = register.without(
            (register.days < np.datetime64(span.first)) | (register.days > np.datetime64(span.last)),
            OUTSIDE_PERIOD,
        )
    if not len(register.amounts):
        reasons = (
            "; ".join(f"{len(lines):,}: {reason}" for reason, lines in register.left_out.items()) or "it has no rows"
        )
        raise InputError(f"{register.source}: no loss can be used ({reasons}). Check the columns and the period.")
    return register, span
