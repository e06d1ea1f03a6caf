"""Where a register's dates come from, and which of them only stand for an empty cell."""

from dataclasses import dataclass

import numpy as np

from causalrisk.arrays import BoolArray, DateArray, FloatArray, IntArray

_PLACEHOLDERS = np.array(
    ["1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01", "1904-01-01", "1970-01-01"], "datetime64[D]"
)
"""What spreadsheets and databases show for an empty date."""
_NEAR_DAY, _NEAR_YEAR = 366, 3660
"""In days. Such a day is real within a year of the real dates. A bare year is less suspect, and gets ten."""


@dataclass(frozen=True, eq=False)
class DateColumn:
    """A column's first and last day for each row of the file, or why it cannot be read."""

    heading: str
    lines: IntArray
    first: DateArray
    last: DateArray
    fault: str = ""

    def at(self, lines: IntArray) -> tuple[DateArray, DateArray]:
        rows = np.searchsorted(self.lines, lines)
        return self.first[rows], self.last[rows]


@dataclass(frozen=True, eq=False)
class Dating:
    """The columns that date a register."""

    dates: DateColumn | None = None
    completed_by: tuple[str, ...] = ()
    """`year` or `month`, if that column completed some dates."""
    booked: DateColumn | None = None
    """The accounting dates."""
    recovered: DateColumn | None = None
    event_heading: str = ""
    """A column that seems to say which rows are one event."""
    undated: bool = False
    """The register has no dates. Its days are NaT until a period is given."""


@dataclass(frozen=True, eq=False)
class Postings:
    """The rows that were added into events."""

    lines: IntArray
    event_lines: IntArray
    """For each row, the line under which its event stands in the register."""
    amounts: FloatArray
    recoveries: FloatArray


def placeholders(first: DateArray, last: DateArray) -> BoolArray:
    """The dates that stand for an empty cell: a usual stand-in or a very early day, far before the real dates."""
    stand_in, distant = np.isin(first, _PLACEHOLDERS), first >= np.datetime64("2099-01-01")
    suspect = stand_in | (first < _PLACEHOLDERS[0])
    real = first[~suspect & ~distant & ~np.isnat(first)]
    old = np.unique(first[suspect & ~(stand_in & (first == last))])
    earliest = real.min() if len(real) else old[-1] if len(old) > 1 else np.datetime64("2099-01-01")
    exact = np.unique(first[stand_in & (first == last)])
    for day in np.unique(first[suspect])[::-1]:
        if day >= earliest - (_NEAR_DAY if day in exact else _NEAR_YEAR):
            earliest = min(earliest, day)
    empty: BoolArray = (suspect & (first < earliest)) | distant
    return empty
