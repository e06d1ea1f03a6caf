"""A loss register after checking: every row is either used, or listed with its reason."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from causalrisk.distributions import Array

_PLACEHOLDERS = np.array(
    ["1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01", "1904-01-01", "1970-01-01"], "datetime64[D]"
)


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of text, as the position of each row's label."""

    names: Sequence[str]
    codes: Array

    def take(self, rows: Array) -> "Labels":
        return Labels(self.names, self.codes[rows])


@dataclass(frozen=True, eq=False, repr=False)
class Register:
    source: str
    amount_heading: str
    currency: str
    rows: int
    """How many the file has under its header."""
    lines: Array
    """The line of each event, or of its first row."""
    amounts: Array
    recoveries: Array
    days: Array
    last_days: Array
    """Later than `days` where a date is a whole month or year."""
    by: tuple[str, ...] = ()
    drivers: tuple[str, ...] = ()
    labels: Mapping[str, Labels] = field(default_factory=dict)
    numbers: Mapping[str, Array] = field(default_factory=dict)
    """Further columns by their role: `threshold` or `size`."""
    left_out: Mapping[str, Array] = field(default_factory=dict)
    doubtful: Mapping[str, Array] = field(default_factory=dict)
    """The lines that are used all the same, for each doubt."""
    joined: int = 0
    """How many rows were added to an earlier row of their event."""
    whole: "Register | None" = None
    """The register that this is a selection from, which shows the period that was observed."""
    scale: float = 1.0
    """What the amounts count in: 1e6 if they are millions."""

    @property
    def unit(self) -> str:
        words = {1.0: "", 1e3: "k", 1e6: "m", 1e9: "bn"}.get(self.scale, f"× {self.scale:,.10g}")
        return f"{self.currency} {words}".strip()

    def take(self, rows: Array) -> "Register":
        columns = {key: getattr(self, key)[rows] for key in ("lines", "amounts", "recoveries", "days", "last_days")}
        labels = {heading: column.take(rows) for heading, column in self.labels.items()}
        return replace(
            self, **columns, labels=labels, numbers={role: values[rows] for role, values in self.numbers.items()}
        )

    def without(self, unwanted: Array, reason: str) -> "Register":
        if not unwanted.any():
            return self
        return replace(self.take(~unwanted), left_out={**self.left_out, reason: self.lines[unwanted]})

    def doubting(self, rows: Array, reason: str) -> "Register":
        return replace(self, doubtful={**self.doubtful, reason: self.lines[rows]}) if rows.any() else self

    def cells(self) -> dict[str, Array]:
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


def checked(raw: Register, repeated: Array, totals: Array, event_ids: Labels | None, drop_duplicates: bool) -> Register:
    """Set aside the rows that cannot be used, and join the rows of each event."""
    extra = {"repeated": repeated, "total": totals, "event": event_ids.codes if event_ids else np.arange(len(repeated))}
    found = replace(raw, numbers={**raw.numbers, **extra})
    found = found.without(np.isnan(found.amounts), "the amount is blank or no number")
    found = found.without(np.isnat(found.days), "the date is blank or no date")
    found = found.without(found.numbers["total"], "the row is a total of the rows above it")
    ancient, distant = found.days < np.datetime64("1899-12-30"), found.days >= np.datetime64("2099-01-01")
    real = found.days[~np.isin(found.days, _PLACEHOLDERS) & ~ancient]
    isolated = found.days < (real.min() - 366 if len(real) else np.datetime64("1971-01-01"))
    found = found.without(
        (np.isin(found.days, _PLACEHOLDERS) & isolated) | ancient | distant, "the date is a placeholder"
    )
    found = found.without(found.days > np.datetime64(date.today()), "the date is in the future")
    for role in raw.numbers:
        found = found.without(~(found.numbers[role] >= 0), f"the {role} is blank, negative or no number")
    duplicate = found.numbers["repeated"], "the row repeats an earlier one"
    found = found.without(*duplicate) if drop_duplicates else found.doubting(*duplicate)
    found = found.doubting(np.isnan(found.recoveries), "the recovery is no number, and counts as none")
    found = replace(found, recoveries=np.abs(np.nan_to_num(found.recoveries)))
    found = _joined(found) if event_ids else found
    found = found.without(found.amounts == 0, "the amount is zero")
    found = found.without(found.amounts < 0, "the amount is negative")
    found = found.doubting(found.recoveries > found.amounts, "the recovery is above the loss, and counts as all of it")
    numbers = {role: found.numbers[role] for role in raw.numbers}
    return replace(found, recoveries=np.minimum(found.recoveries, found.amounts), numbers=numbers)


def _joined(register: Register) -> Register:
    """An event has the sum of its rows' amounts, and the date and labels of the earliest."""
    order = np.argsort(register.days, kind="stable")
    _, first, which = np.unique(register.numbers["event"][order], return_index=True, return_inverse=True)
    sums = {key: np.bincount(which, getattr(register, key)[order], len(first)) for key in ("amounts", "recoveries")}
    events = replace(
        register.take(order[first]),
        amounts=sums["amounts"],
        recoveries=sums["recoveries"],
        joined=len(order) - len(first),
    )
    return events.take(np.argsort(events.lines))
