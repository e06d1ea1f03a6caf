"""The quality and shape of a loss register (Corrigan and Luraschi 2013, chapter 10)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from causalrisk.arrays import IntArray
from causalrisk.calibration.register.losses import BY_CHOICE, UNREADABLE, Register
from causalrisk.calibration.register.period import Period, timing_doubts, within
from causalrisk.errors import Notice, listing, warn
from causalrisk.results import Column, Result, Section, Table, digits

_ROWS_SHOWN = 25
_MUCH_MONEY = 0.01
"""`losses` warns of faulty rows that hold this share of the money that is used. Its table lists the rest."""
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
Breakdown = Mapping[str, Mapping[str, float]]


def row_facts(register: Register) -> dict[str, Any]:
    """Which rows are used, for JSON."""
    return {key: getattr(register, key) for key in ("rows", "joined", "left_out", "doubtful")} | {
        "events": len(register.amounts),
        **reading_facts(register),
    }


def reading_facts(register: Register) -> dict[str, Any]:
    """How the file was read, and the money that is not used, for JSON."""
    reading = asdict(register.reading) | {"currency": register.currency}
    return {"reading": reading, "left_out_amounts": register.left_out_amounts}


def _money(register: Register, amount: float) -> str:
    return digits.amount(amount, register.reading.unit)


def how_read(register: Register) -> str:
    """The columns, unit, currency and date order that were used, and the money that was not."""
    reading, left_out = register.reading, sum(register.left_out_amounts.values())
    columns = [f"{what} {' + '.join(map(repr, headings))}" for what, headings in reading.columns.items()]
    unit = (
        f"in {reading.unit}"
        if register.currency
        else f"in no stated {f'currency ({reading.unit})' if reading.unit else 'unit or currency'}"
    )
    unit += f", converted from {listing(reading.converted_from)} by {reading.rates}" * bool(reading.converted_from)
    unit += f", at the prices of {reading.prices_of} by {reading.index}" * bool(reading.index)
    unit += ", with losses negative in the file" * (reading.loss_sign == "negative")
    order = f" Dates are {_ORDERS[reading.date_order]}." if reading.date_order else ""
    money = f"Rows that hold {_money(register, left_out)} are left out." if left_out else "No money is left out."
    if not left_out and UNREADABLE in register.left_out:
        money = "No amount that can be read is left out."
    return f"Columns read: {', '.join(columns)}. Amounts are {unit}.{order} {money}"


def _line_numbers(lines: IntArray) -> str:
    return f"line{'s' * (len(lines) > 1)} {listing(map(str, lines.tolist()), most=3)}"


def doubtful_rows(register: Register) -> list[Notice]:
    return [Notice(f"used although {why}: {_line_numbers(lines)}.", "data") for why, lines in register.doubtful.items()]


def faulty_rows(register: Register, least: float = 0) -> list[Notice]:
    """The rows that are left out for a fault of their own, and not by a choice, if they hold at least this much."""
    notices = []
    for why, lines in register.left_out.items():
        if why not in BY_CHOICE and (amount := register.left_out_amounts.get(why, 0)) >= least:
            held = f" {'They hold' if len(lines) > 1 else 'It holds'} {_money(register, amount)}." * bool(amount)
            notices.append(Notice(f"left out because {why}: {_line_numbers(lines)}.{held}", "data"))
    return notices


def restated_threshold(register: Register, threshold: float) -> float:
    """A threshold that stayed the same while prices moved is, once restated, highest where prices were lowest."""
    if not len(factors := register.numbers.get("inflation", np.zeros(0))):
        return threshold
    restated = threshold * float(factors.max())
    warn(
        Notice(
            f"the threshold of {threshold:,.10g} is up to {restated:,.10g} at the prices of "
            f"{register.reading.prices_of}, so losses are taken from there.",
            "data",
        )
    )
    return restated


def row_table(register: Register) -> Table:
    rows = [
        [
            treatment,
            reason,
            len(lines),
            register.left_out_amounts.get(reason) or None,
            listing(map(str, lines.tolist()), most=5),
        ]
        for treatment, reasons in (("left out", register.left_out), ("used", register.doubtful))
        for reason, lines in reasons.items()
    ]
    columns = [
        Column("rows"),
        Column("because" if not register.doubtful else "finding"),
        Column("number", "count"),
        Column("amount", "number"),
        Column("lines"),
    ]
    return Table("Rows to check; the JSON lists every line", columns, rows)


@dataclass(frozen=True, repr=False)
class RegisterReport(Result):
    """The quality and shape of a loss register.

    Attributes
    ----------
    register : Register
        The losses of the period, with the lines that are `left_out` or `doubtful` under each reason.
    period : Period
        Its `first` and `last` day, and its length in `years`.
    timing : list of str
        Gaps and part years, which would bias a yearly rate.
    by_size, by_year : dict
        For each band or year: its `events`, and their `gross`, `net` and `largest` amounts.
    by_column : dict
        The same for each label, under its column's heading.
    """

    register: Register = field()  # not the `register` that an abstract class has
    period: Period
    timing: Sequence[str]
    by_size: Breakdown
    by_year: Breakdown
    by_column: Mapping[str, Breakdown]

    def _facts(self) -> dict[str, Any]:
        gross, recovered = self.register.amounts.sum(), self.register.recoveries.sum()
        return {
            **row_facts(self.register),
            "currency": self.register.currency,
            "unit": self.register.unit,
            "gross": gross,
            "net": gross - recovered,
            "period": {"from": str(self.period.first), "to": str(self.period.last), "years": self.period.years},
            **{key: getattr(self, key) for key in ("timing", "by_size", "by_year", "by_column")},
        }

    def _finding(self) -> str:
        register, amounts = self.register, np.sort(self.register.amounts)
        left_out, top = sum(map(len, register.left_out.values())), math.ceil(len(amounts) / 100)
        net = f", or {digits.amount(amounts.sum() - register.recoveries.sum(), register.unit)} net" * bool(
            register.recoveries.any()
        )
        return (
            f"The register has {len(amounts):,} losses from {self.period}, {len(amounts) / self.period.years:,.1f} a "
            "year. Its "
            f"'{register.amount_heading}' comes to {digits.amount(amounts.sum(), register.unit)}{net}. The largest "
            f"{f'{top:,} make' if top > 1 else 'one makes'} up {digits.chance(amounts[-top:].sum() / amounts.sum())}. "
            f"Of {register.rows:,} rows, {left_out:,} {'is' if left_out == 1 else 'are'} left out"
            f"{f' and {register.joined:,} joined to an earlier row of their event' * bool(register.joined)}."
        )

    def _table(self, heading: str, breakdown: Breakdown, most: int | None = None) -> Table:
        events, gross, with_net = (
            len(self.register.amounts),
            self.register.amounts.sum(),
            bool(self.register.recoveries.any()),
        )
        rows = [
            [
                name,
                row["events"],
                row["events"] / events,
                row["gross"],
                row["gross"] / gross,
                *[row["net"]] * with_net,
                row["largest"],
            ]
            for name, row in list(breakdown.items())[:most]
        ]
        columns = [Column(heading), Column("events", "count"), Column("of events", "chance"), Column("gross", "number")]
        columns += [Column("of gross", "chance"), *[Column("net", "number")] * with_net, Column("largest", "number")]
        return Table(f"By {heading}" + digits.first_of(len(rows), len(breakdown)), columns, rows)

    def _main_table(self) -> Table:
        return self._table("year", self.by_year)

    def sections(self) -> list[Section]:
        tables = [row_table(self.register), self._table("size", self.by_size), self._main_table()]
        tables += [self._table(heading, breakdown, _ROWS_SHOWN) for heading, breakdown in self.by_column.items()]
        timing = [" ".join(doubt[0].upper() + doubt[1:] for doubt in self.timing)] * bool(self.timing)
        return [self._finding(), how_read(self.register), *timing, *(table for table in tables if table.rows)]


def describe_register(register: Register, period: str | None) -> RegisterReport:
    """What is doubtful in a register, and its losses by size band, year and each labelled column."""
    register, span = within(register, period)
    powers = np.floor(np.log10(register.amounts) + 1e-12).astype(int)
    bands = [f"{10.0**power:,.10g} to {10.0 ** (power + 1):,.10g}" for power in range(powers.min(), powers.max() + 1)]
    by_column = {
        heading: dict(
            sorted(_breakdown(register, labels.names, labels.codes).items(), key=lambda item: -item[1]["gross"])
        )
        for heading, labels in register.labels.items()
    }
    by_size = _breakdown(register, bands, powers - powers.min())
    by_year = {} if span.pooled else _breakdown(register, list(map(str, span.shares())), span.year_of(register.days))
    timing, much = timing_doubts(register, span, bool(period)), _MUCH_MONEY * register.amounts.sum()
    return RegisterReport(
        register, span, timing, by_size, by_year, by_column, warnings=tuple(faulty_rows(register, much))
    )


def _breakdown(register: Register, names: Sequence[str], codes: IntArray) -> Breakdown:
    largest = np.zeros(len(names))
    np.maximum.at(largest, codes, register.amounts)
    sums = (
        np.bincount(codes, weights, len(names))
        for weights in (None, register.amounts, register.amounts - register.recoveries)
    )
    rows = zip(*(column.tolist() for column in (*sums, largest)), strict=True)
    return {
        name: dict(zip(("events", "gross", "net", "largest"), row, strict=True))
        for name, row in zip(names, rows, strict=True)
    }
