"""The rows of a register that are sums of other rows, and the sign that its losses have."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from causalrisk.arrays import BoolArray, FloatArray, IntArray
from causalrisk.calibration.register.losses import Totals
from causalrisk.errors import InputError, Notice, warn
from causalrisk.formats.tables import TOTAL, Columns

_SLACK = 1e-4
"""How far, relatively, any total may be from the sum of its rows."""
_ROUNDING_SIGMAS = 4
"""Rounding n rows to a step moves their sum by step * sqrt(n / 12). This many of those are passed once in 16,000."""
_COARSEST = 0.05
"""A total that is rounded further than its rows keeps at least two digits."""
_FEWEST_UNLABELLED, _COINCIDENCE = 5, 1e-3
"""An unlabelled row is a total only of this many rows or more, and if a loss would match their sum this rarely."""
_COMMON = 8
"""So many rows with the same word are enough to tell a label from totals, by whether most are sums."""
_MOST_STARTS = 100
"""Past this many places where a run may start, a loss that is described as total would match one by chance."""
_LEDGER_SHARE = 0.8
"""If this share of the amounts is negative, they are the losses: reversals and gains are never so common."""
_BARE = re.compile(rf"(?i)\W*(?:(?:FY ?)?[\d/-]+ |year(?:ly)? |annual )?{TOTAL.pattern[4:]}(?: for| of)?[\W\dQHFY]*")
_AN_EVENT = re.compile(r"(?i)\btotal (?:loss|outage|failure|write|destruction|blackout)\b|lump sum|sum insured")


def _step(amounts: FloatArray) -> float:
    """The power of ten that all these amounts are rounded to, or 0."""
    for step in 10.0 ** np.arange(9, -7, -1):
        steps = amounts[:1000] / step
        if steps.any() and (np.abs(steps - np.round(steps)) <= 1e-9 * np.abs(steps)).all():
            return float(step)
    return 0.0


def _rounding(step: float, count: float) -> float:
    return step * min(count / 2, _ROUNDING_SIGMAS * (count / 12) ** 0.5)


def find_totals(table: Columns, amounts: FloatArray, years: IntArray, groups: Sequence[IntArray]) -> Totals:
    """A total is called so, and is the sum of a run of rows above or below it, or of the rows of its year or label.

    `years` is negative where a row has no date, and `groups` number the rows' labels.
    """
    values, called = np.nan_to_num(amounts), np.zeros(len(amounts), dtype=bool)
    called[list(table.called_total)] = True
    bare = {row for row, cell in table.called_total.items() if _BARE.fullmatch(cell)}
    totals, above = np.zeros_like(called), np.zeros_like(called)
    # A loss may have the word in its description, so the second pass counts what the first took for no total.
    sure = np.zeros_like(called)
    sure[[row for row, cell in table.called_total.items() if not _AN_EVENT.search(cell)]] = True
    for aside in (called, sure, None) if called.any() else ():
        skipped = totals | np.isin(np.arange(len(values)), list(bare)) if aside is None else aside
        for row, is_above in _matches(values, skipped, called & ~totals, sure, bare, [years, *groups]):
            totals[row], above[row] = True, is_above
        for rows in _labels(table, totals):
            totals[rows] = above[rows] = called[rows] = sure[rows] = False
            bare -= set(rows)
    for row in sorted(bare):
        totals[row] |= years[row] < 0
    _check_unmatched(table, values, totals, bare)
    return Totals(totals | _unlabelled(np.where(totals, 0, values), years), above)


def _labels(table: Columns, totals: BoolArray) -> list[list[int]]:
    """The rows of each text that is common and mostly no sum: an extent of damage, say, or a firm's name."""
    rows: dict[str, list[int]] = {}
    for row, cell in table.called_total.items():
        rows.setdefault(cell, []).append(row)
    return [same for same in rows.values() if len(same) >= _COMMON and totals[same].mean() < 0.5]


def _matches(
    values: FloatArray,
    skipped: BoolArray,
    asked: BoolArray,
    sure: BoolArray,
    bare: set[int],
    groups: Sequence[IntArray],
) -> Iterator[tuple[int, bool]]:
    """Each asked row that is a sum of rows that are not skipped, and whether they are those just above it."""
    parts = np.where(skipped, 0, values)
    step, edges = _step(parts[parts != 0]), np.concatenate([[0], np.flatnonzero(skipped), [len(values)]])
    sums, counts = (np.concatenate([[0], np.cumsum(column)]) for column in (parts, parts != 0))
    starts = np.sort(sums[edges])
    pairs = [groups[0] * (group.max() + 1) + group for group in groups[1:]]
    keys = [np.unique(group, return_inverse=True)[1] for group in (*groups, *pairs)]
    by_key = [(key, np.bincount(key, parts), np.bincount(key, parts != 0)) for key in keys]
    for row in np.flatnonzero(asked & skipped & (values != 0)).tolist():
        total, slack = values[row], _SLACK * abs(values[row])
        low, high = np.searchsorted(starts, sums[row] - total + np.array([-slack, slack]))
        if low < high and (sure[row] or len(edges) < _MOST_STARTS):
            yield row, True
        elif sure[row]:
            before, after = (
                edges[max(int(np.searchsorted(edges, row)) - 1, 0)],
                edges[np.searchsorted(edges, row, "right")],
            )
            runs = [(before, row), (0, row), (row, after), (row, len(values)), (0, len(values))]
            options = [(sums[end] - sums[start], counts[end] - counts[start]) for start, end in runs]
            options += [(added[key[row]], count[key[row]]) for key, added, count in by_key]
            slack += min(_step(values[row : row + 1]) / 2, _COARSEST * abs(total)) if row in bare else step / 2
            fits = [
                count >= 2 - (row in bare) and abs(added - total) <= slack + _rounding(step, count)
                for added, count in options
            ]
            if any(fits):
                yield row, any(fits[:2])


def _check_unmatched(table: Columns, values: FloatArray, totals: BoolArray, bare: set[int]) -> None:
    """A row called `Total` that outweighs each row beside it is either a stale sum or a very large loss."""
    edges = [-1, *sorted(bare), len(values)]
    for before, row, after in zip(edges, edges[1:], edges[2:], strict=False):
        for run in (values[before + 1 : row], values[row + 1 : after]) if not totals[row] else ():
            size, added = abs(values[row]), abs(run.sum())
            if len(run) > 1 and size > np.abs(run).max() and added / 2 < size < 2 * added:
                raise InputError(
                    f"{table.place(row)}: '{table.called_total[row]}' is {size:,.10g}, and the rows beside it add up "
                    f"to {added:,.10g}. If it is their total, correct or remove it. If it is a loss, rename it."
                )
    for row in [row for row in sorted(bare) if values[row] and not totals[row]][:1]:
        doubt = f"'{table.called_total[row]}' is no sum of other rows, so its {values[row]:,.10g} is read as a loss"
        warn(Notice(f"{table.place(row)}: {doubt}. If it is a total, remove it.", "data"))


def _unlabelled(values: FloatArray, years: IntArray) -> BoolArray:
    """The first or last row of the table or of a year, if it is the sum of the others beyond coincidence."""
    used, found = np.flatnonzero(values), np.zeros(len(values), dtype=bool)
    step = _step(values[used])

    def sum_among(rows: IntArray) -> list[tuple[int, float]]:
        """The row, and the chance that a loss comes so near."""
        slack, whole = _rounding(step, len(rows)) + step / 2, values[rows].sum()
        ends = (rows[-1], rows[0]) if len(rows) > _FEWEST_UNLABELLED and whole else ()
        near = [row for row in ends if abs(whole - 2 * values[row]) <= slack + 1e-12 * abs(whole)]
        return [(row, min(2 * slack / abs(whole), 1)) for row in near[:1]]

    found[[row for row, chance in sum_among(used) if chance < _COINCIDENCE]] = True
    dated = used[~found[used] & (years[used] >= 0)]
    order = dated[np.argsort(years[dated], kind="stable")]
    runs = np.split(order, np.flatnonzero(np.diff(years[order])) + 1)
    yearly = [match for rows in runs for match in sum_among(rows)]
    if 2 * len(yearly) > len(runs) and np.prod([chance for _, chance in yearly]) < _COINCIDENCE:
        found[[row for row, _ in yearly]] = True
    return found


def sign_of_losses(table: Columns, amounts: FloatArray, stated: str | None) -> int:
    """-1 for a ledger, in which a loss is negative and a gain positive."""
    if stated not in (None, "positive", "negative"):
        raise InputError(f"'{stated}' is not a sign. Give --loss-sign positive or --loss-sign negative.")
    if stated:
        return -1 if stated == "negative" else 1
    below, above = amounts[amounts < 0], amounts[amounts > 0]
    share, outweighs = len(below) / max(len(below) + len(above), 1), -below.sum() > above.sum()
    found = f"{table.header.sheet.place()}: '{table.heading('amount')}' has {len(below):,} negative amounts"
    if share >= _LEDGER_SHARE and outweighs:
        if len(above):
            taken = f"{found}, which are read as the losses, and {len(above):,} positive, which are read as gains."
            warn(Notice(f"{taken} If that is wrong, give --loss-sign positive.", "input"))
        return -1
    if share > 0.5 or (outweighs and share > 1 - _LEDGER_SHARE and len(below) > 2):
        raise InputError(
            f"{found} that come to {-below.sum():,.10g}, and {len(above):,} positive that come to {above.sum():,.10g}. "
            "Say which are the losses with --loss-sign negative or --loss-sign positive."
        )
    return 1
