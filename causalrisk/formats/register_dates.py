"""The dates of a loss register: which columns hold them, and what they say together."""

from collections.abc import Sequence

from causalrisk.formats.dates import Dates, read_dates
from causalrisk.formats.tables import Columns, Header

DATE_HEADINGS = {
    "date": [
        "date",
        "event date",
        "date of event",
        "first date of event",
        "occurrence date",
        "date of occurrence",
        "loss date",
        "accounting date",
        "year",
    ],
}
NEEDED_DATES = ("date",)


def best_dated(headers: Sequence[Header]) -> Sequence[Header]:
    """Of the sheets that have amounts, those with dates too, if there are any."""
    return [header for header in headers if "date" in header.positions] or headers


def register_dates(table: Columns, order: str | None) -> Dates:
    return read_dates(table, "date", order)
