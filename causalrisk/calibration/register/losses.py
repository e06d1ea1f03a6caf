"""A loss register after checking: every row is either used, or listed with its reason."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from causalrisk.arrays import BoolArray, DateArray, FloatArray, IntArray
from causalrisk.calibration.register.dating import Dating, Postings, placeholders
from causalrisk.calibration.register.reading import Reading

OUTSIDE_PERIOD, RECOVERED, BELOW_THRESHOLD = BY_CHOICE = (
    "outside the period",
    "recovered in full",
    "below the threshold",
)
"""Reasons to leave a row out that are no fault of the row."""
UNREADABLE = "the amount is blank or no number"


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of text, as the position of each row's label."""

    names: Sequence[str]
    codes: IntArray

    def take(self, rows: IntArray | BoolArray) -> "Labels":
        return Labels(self.names, self.codes[rows])


@dataclass(frozen=True, eq=False)
class Totals:
    """The rows that are sums of other rows."""

    rows: BoolArray
    of_rows_above: BoolArray


@dataclass(frozen=True, eq=False, repr=False)
class Register:
    """The events of a loss register, with the rows that were set aside.

    Attributes
    ----------
    amounts, recoveries, days : ndarray
        Each event's gross loss, what came back, and its date.
    lines : ndarray
        Where each event stands in the file.
    left_out, doubtful : dict
        Under each reason, the lines that are not used, and those that are used all the same.
    unit : str
        The currency and scale, as far as the file states them.
    warnings : tuple of str
        Those of reading it. A fit, a backtest and a report repeat them.
    """

    source: str
    amount_heading: str
    currency: str
    rows: int
    """How many the file has under its header."""
    lines: IntArray
    """The line of each event, or of its first row."""
    amounts: FloatArray
    recoveries: FloatArray
    days: DateArray
    last_days: DateArray
    """Later than `days` where a date is a whole month or year."""
    by: tuple[str, ...] = ()
    drivers: tuple[str, ...] = ()
    labels: Mapping[str, Labels] = field(default_factory=dict)
    numbers: Mapping[str, FloatArray] = field(default_factory=dict)
    """Further columns by their role: `threshold`, `size`, or the factor of `inflation` that each amount includes."""
    left_out: Mapping[str, IntArray] = field(default_factory=dict)
    doubtful: Mapping[str, IntArray] = field(default_factory=dict)
    """The lines that are used all the same, for each doubt."""
    joined: int = 0
    """How many rows were added to an earlier row of their event."""
    whole: "Register | None" = None
    """The register that this is a selection from, which shows the period that was observed."""
    scale: float = 1.0
    """What the amounts count in: 1e6 if they are millions."""
    reading: Reading = field(default_factory=Reading)
    left_out_amounts: Mapping[str, float] = field(default_factory=dict)
    """The money under each reason of `left_out`, in the unit of `reading`. Totals of other rows count as none."""
    dating: Dating = field(default_factory=Dating)
    postings: Postings | None = None
    warnings: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        multiple = {1.0: "", 1e3: "k", 1e6: "m", 1e9: "bn"}.get(self.scale, f"× {self.scale:,.10g}")
        return f"{self.currency} {multiple}".strip()

    def take(self, rows: IntArray | BoolArray) -> "Register":
        columns = {key: getattr(self, key)[rows] for key in ("lines", "amounts", "recoveries", "days", "last_days")}
        labels = {heading: column.take(rows) for heading, column in self.labels.items()}
        return replace(
            self, **columns, labels=labels, numbers={role: values[rows] for role, values in self.numbers.items()}
        )

    def without(self, unwanted: BoolArray, reason: str) -> "Register":
        if not unwanted.any():
            return self
        counted = unwanted & (self.numbers.get("total", 0) == 0)
        return replace(
            self.take(~unwanted),
            left_out={**self.left_out, reason: self.lines[unwanted]},
            left_out_amounts={**self.left_out_amounts, reason: float(np.nansum(np.abs(self.amounts[counted])))},
        )

    def doubting(self, rows: BoolArray, reason: str) -> "Register":
        return replace(self, doubtful={**self.doubtful, reason: self.lines[rows]}) if rows.any() else self

    def cells(self) -> dict[str, IntArray]:
        """The positions of the events of each combination of the `by` columns."""
        if not self.by:
            return {"all": np.arange(len(self.amounts))}
        columns, codes = [self.labels[heading] for heading in self.by], np.zeros(len(self.amounts), dtype=np.int64)
        for column in columns:
            codes = np.unique(codes * len(column.names) + column.codes, return_inverse=True)[1]
        order = np.argsort(codes, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(order) else []
        return dict(sorted((" / ".join(c.names[c.codes[rows[0]]] for c in columns), rows) for rows in groups))

    def __repr__(self) -> str:
        return f"<Register {self.source!r}: {len(self.amounts):,} events from {self.rows:,} rows>"


def checked(
    raw: Register, repeated: BoolArray, totals: Totals, event_ids: Labels | None, drop_duplicates: bool
) -> Register:
    """Set aside the rows that cannot be used, and join the rows of each event."""
    extra: dict[str, Any] = {
        "repeated": repeated,
        "total": totals.rows,
        "above": totals.of_rows_above,
        "event": event_ids.codes if event_ids else np.arange(len(repeated)),
    }
    register = replace(raw, numbers={**raw.numbers, **extra})
    register = register.without(np.isnan(register.amounts), UNREADABLE)
    register = register.without(np.isnat(register.days) & (not raw.dating.undated), "the date is blank or no date")
    register = register.without(register.numbers["above"] > 0, "the row is a total of the rows above it")
    register = register.without(register.numbers["total"] > 0, "the row is a total of other rows")
    register = register.without(placeholders(register.days, register.last_days), "the date is a placeholder")
    register = register.without(register.days > np.datetime64(date.today()), "the date is in the future")
    for role in raw.numbers:
        register = register.without(~(register.numbers[role] >= 0), f"the {role} is blank, negative or no number")
    duplicate = register.numbers["repeated"] > 0, "the row repeats an earlier one"
    register = register.without(*duplicate) if drop_duplicates else register.doubting(*duplicate)
    register = register.doubting(np.isnan(register.recoveries), "the recovery is no number, and counts as none")
    register = replace(register, recoveries=np.abs(np.nan_to_num(register.recoveries)))
    register = _joined(register) if event_ids else register
    register = register.without(register.amounts == 0, "the amount is zero")
    is_ledger = raw.reading.loss_sign == "negative"
    register = register.without(register.amounts < 0, "the amount is a gain" if is_ledger else "the amount is negative")
    register = register.doubting(
        register.recoveries > register.amounts, "the recovery is above the loss, and counts as all of it"
    )
    numbers = {role: register.numbers[role] for role in raw.numbers}
    return replace(register, recoveries=np.minimum(register.recoveries, register.amounts), numbers=numbers)


def _joined(register: Register) -> Register:
    """An event has the sum of its rows' amounts, and the date and labels of the earliest."""
    order = np.argsort(register.days, kind="stable")
    _, first, which = np.unique(register.numbers["event"][order], return_index=True, return_inverse=True)
    sums: dict[str, Any] = {
        key: np.bincount(which, getattr(register, key)[order], len(first)) for key in ("amounts", "recoveries")
    }
    lines = register.lines[order]
    events = replace(
        register.take(order[first]),
        amounts=sums["amounts"],
        recoveries=sums["recoveries"],
        joined=len(order) - len(first),
        postings=Postings(lines, lines[first][which], register.amounts[order], register.recoveries[order]),
    )
    return events.take(np.argsort(events.lines))
