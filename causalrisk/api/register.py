"""A register that is loaded or still a table, and `describe_losses` on it."""

from collections.abc import Iterable
from typing import TypedDict, Unpack

from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import StatedPeriod, period_text
from causalrisk.calibration.register.quality import RegisterReport, describe_register
from causalrisk.errors import InputError, listing, warn
from causalrisk.formats.register import load_register
from causalrisk.formats.sheets import TableSource
from causalrisk.model.arguments import real_number
from causalrisk.model.literals import parse_number
from causalrisk.results.result import keeps_warnings


class RegisterOptions(TypedDict, total=False):
    """The arguments of `load_register` that other functions pass on to it."""

    amount: str | None
    date: str | None
    by: str | Iterable[str]
    drivers: str | Iterable[str]
    recovery: str | Iterable[str] | None
    event_id: str | None
    drop_duplicates: bool
    sheet: str | None
    date_order: str | None
    decimal: str | None
    encoding: str | None
    rates: TableSource | None
    index: TableSource | None
    loss_sign: str | None


def as_register(source: Register | TableSource, options: RegisterOptions) -> Register:
    """A loaded register as it is, and a table as `load_register` reads it."""
    if unknown := [key for key in options if key not in RegisterOptions.__annotations__]:
        raise TypeError(f"got an unexpected keyword argument '{unknown[0]}'")
    if not isinstance(source, Register):
        return load_register(source, **options)
    if options:
        raise InputError(
            f"the register is loaded already. Give {listing(f'`{key}`' for key in options)} to `load_register`."
        )
    for message in source.warnings:
        warn(message)
    return source


def as_threshold(threshold: object) -> float | None:
    if isinstance(threshold, str) and threshold and parse_number(threshold) is None:
        raise InputError(
            f"the threshold is {threshold!r:.60}, where it needs one number, such as 10000. For a column of "
            "thresholds, give its heading to `load_register`."
        )
    return None if threshold is None else real_number(threshold, "the threshold")


@keeps_warnings
def describe_losses(
    register: Register | TableSource, *, period: StatedPeriod | None = None, **reading: Unpack[RegisterOptions]
) -> RegisterReport:
    """Check a loss register, and break its losses down by size, year and each labelled column.

    Parameters
    ----------
    register : Register, DataFrame or path
        A row for each loss. A DataFrame or a file is read by `load_register`.
    period : str or pair, optional
        The years or days observed, as (2015, 2024), "2015:2024" or "2015-04-01:2025-03-31". Both ends count. By
        default, as the dates suggest.
    **reading
        How to read a DataFrame or a file: `amount`, `date`, `by` and the other arguments of `load_register`.

    Returns
    -------
    RegisterReport
        The breakdowns, the rows that are doubtful or left out, and any gaps in time.

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, chapter 10.

    Examples
    --------
    >>> import pandas as pd
    >>> losses = pd.DataFrame({"year": [2022, 2022, 2023], "paid": [100, 250, 40]})
    >>> cr.describe_losses(losses, amount="paid").by_year["2022"]["gross"]
    350.0
    """
    return describe_register(as_register(register, reading), period_text(period))
